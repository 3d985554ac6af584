"""Auctions and incidents in the organised trading facility."""

from playwright.sync_api import expect

from tests.gateway.console.support import get, post, refusal, rows
from tests.support.member import BUY, SELL, cross

SAMPLE = "cimd"
M = 1_000_000
ENDS = "2026-12-21T10:30"


def test_the_indicative_price_follows_the_orders(venue):
    post(venue, "/api/auctions", symbol="OB56", kind="variable", ends_at=ENDS)
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.order(BUY, 3 * M, 102, "OB56")
    brio.order(SELL, M, 102.5, "OB56")
    (row,) = rows(venue, "/api/auctions")
    assert (row["price"], row["bid"], row["offer"]) == (None, "102", "102.5")
    brio.order(SELL, 2 * M, 102, "OB56")
    auction = get(venue, "/api/instruments/OB56")["auction"]
    assert (auction["price"], auction["volume"]) == ("102", 2 * M)
    venue.move_clock(ENDS)
    assert [row["result"] for row in rows(venue, "/api/auction-results")] == ["resolved at 102, for 2000000"]


def test_optional_terms_are_kept_and_bad_ones_refused(venue):
    assert refusal(venue, "/api/auctions", symbol="OB56", kind="dutch", ends_at=ENDS)[0] == 400
    assert refusal(venue, "/api/auctions", symbol="OB56", kind="fixed", ends_at=ENDS)[0] == 422
    assert refusal(venue, "/api/auctions", symbol="OB56", kind="variable", ends_at="2026-12-21T09:00")[0] == 409
    terms = {"minimum": 12 * M, "multiple": 2 * M, "value_date": "2026-12-28"}
    terms["spread"] = {"symbol": "OB36", "price": "100", "ratio_percent": 150}
    post(venue, "/api/auctions", symbol="OB56", kind="variable", starts_at="2026-12-21T10:10", ends_at=ENDS, **terms)
    (row,) = rows(venue, "/api/auctions")
    assert not row["started"] and terms.items() <= row["terms"].items()
    assert rows(venue, "/api/audit")[0]["details"]["spread"] == "against OB36 at 100"


def test_a_halt_ends_through_a_reopening_auction(venue):
    post(venue, "/api/instruments/OB36/halt")
    post(venue, "/api/instruments/OB36/resume", auction_ends_at=ENDS)
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.order(BUY, M, 100)
    brio.order(SELL, M, 100)
    assert get(venue, "/api/instruments/OB36")["instrument"]["phase"] == "auction" and not alba.drain("150=F")
    venue.move_clock(ENDS)
    alba.expect("150=F|31=100")


def test_a_trade_is_reassigned(venue):
    cross(*venue.log_on("ALBA", "BRIO"), M, 100)
    post(venue, "/api/trades/1/reassign", side="buy", member="CIMA", reason="misheard")
    assert [(row["number"], row["new_number"]) for row in rows(venue, "/api/reassignments")] == [(1, 2)]
    assert get(venue, "/api/trades/2")["buyer"]["member"] == "CIMA"


def test_theoretical_prices_decide_when_the_poll_fails(console, venue):
    cross(*venue.log_on("ALBA", "BRIO"), M, 101)
    post(venue, "/api/trades/1/review", side="buy")
    venue.move_clock("2026-12-21T10:25")
    console.open("Incidents")
    console.press("Theoretical prices")
    console.page.get_by_label("Bid").fill("99.9")
    console.page.get_by_label("Offer").fill("100.1")
    console.confirm("our curve")
    expect(console.rows("Decisions")).to_contain_text("Cancelled")


def test_the_page_calls_and_cancels_an_auction(console, venue):
    console.open("Auctions")
    console.press("Auction a spread")
    for label, text in {"First leg": "OB56", "Second leg": "OB36", "Its price": "100", "Minimum": "12m"}.items():
        console.page.get_by_label(label, exact=True).fill(text)
    console.confirm("client demand")
    console.rows("Auctions", "OB56 against OB36").filter(has_text="12,000,000").click()
    console.press("Cancel auction")
    console.confirm("stale")
    expect(console.rows("Results")).to_contain_text("stale")


def test_the_page_resumes_through_an_auction(console, venue):
    post(venue, "/api/instruments/OB36/halt")
    console.sign_in()
    console.press("Resume")
    console.page.get_by_label("Reopening auction until").fill("10:30")
    console.confirm("the news is out")
    expect(console.page.locator("main")).to_contain_text("Auction until 10:30:00")

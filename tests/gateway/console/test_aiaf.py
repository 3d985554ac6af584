"""What the blind-broker and matador systems add to the API and the page."""

from playwright.sync_api import expect

from tests.gateway.console.support import get, post, propose, rows
from tests.support.member import BUY, SELL, cross

SAMPLE = "aiaf"
LOT = 1_000_000


def test_a_trade_is_public_only_from_the_daily_publication(venue):
    cross(*venue.log_on("ALBA", "BRIO"), LOT, 100, "RIOS33")
    for moment, count in [("12:29:50", 0), ("12:30", 1)]:  # article 47
        venue.move_clock(f"2026-12-21T{moment}")
        assert len(get(venue, "/public/trades", None)) == count


def test_the_matador_screen_is_public_and_the_members_screen_is_not(console, venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    propose(alba, "BOREAL34", 99.5, 100.4, LOT)
    propose(brio, "BOREAL34", 99.6, 100.5, LOT)
    propose(alba, "RIOS33", 99, 101, LOT, "537=0")
    screens = {row["symbol"]: row for row in rows(venue, "/public/screens", None)}
    assert "RIOS33" not in screens and (screens["BOREAL34"]["best_bid"], screens["BOREAL34"]["best_offer"]) == (
        "BRIO",
        "ALBA",
    )
    assert [line["binding"] for line in get(venue, "/api/instruments/RIOS33/screen")["lines"]] == [False]
    console.page.goto(f"{console.url}public")
    expect(console.page.get_by_role("row").filter(has_text="BRIO")).to_contain_text("99.6000")


def test_a_waived_spread_admits_a_wide_proposal(venue):
    post(venue, "/api/markets/MATADOR/spread-waiver")
    propose(venue.log_on("ALBA"), "BOREAL34", 98, 102, LOT)
    assert [row["price"] for row in rows(venue, "/api/instruments/BOREAL34/orders")] == ["98", "102"]


def test_a_clients_request_is_passed_on(venue):
    alba = venue.log_on("ALBA")
    post(venue, "/api/client-bids", member="ALBA", client="C1", symbol="RIOS33", quantity=50_000)
    alba.expect("35=R|55=RIOS33")
    assert [(row["binding"], row["answered"]) for row in rows(venue, "/api/client-bids")] == [(True, False)]


def test_late_settlement_names_who_pays(venue):
    cross(*venue.log_on("ALBA", "BRIO"), LOT, 100, "RIOS33")
    venue.move_clock("2026-12-24T10:00")
    post(venue, "/api/trades/1/late-settlement", side="buy", settled_on="2026-12-24")
    (row,) = rows(venue, "/api/late-settlements")
    assert (row["payer"], row["payee"], row["days"], row["cash"]) == (
        "BRIO",
        "ALBA",
        2,
        get(venue, "/api/trades/1")["cash"],
    )


def test_one_order_is_withdrawn_from_the_page(console, venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.order(SELL, LOT, 100.2, "RIOS33")
    brio.order(BUY, LOT, 99.8, "RIOS33")
    console.sign_in()
    console.press("Orders")
    console.rows("Orders", "ALBA").click()
    console.press("Withdraw order")
    console.confirm("off the market")
    assert "off the market" in alba.expect("150=4")[58]
    expect(console.rows("Orders")).to_have_count(1)


def test_every_report_is_offered_and_downloads(console, venue):
    reports = get(venue, "/api/reports")
    console.open("Venue")
    options = console.page.get_by_role("combobox", name="Report").get_by_role("option")
    expect(options).to_have_count(sum(map(len, reports.values())))
    assert len(reports) > 3
    venue.move_clock("2026-12-21T18:00")
    for report, formats in reports.items():
        get(venue, f"/api/reports/{report}?format={formats[-1]}")

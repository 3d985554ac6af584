"""Supervision of a quote-driven market, through the API and the page."""

import pytest
from playwright.sync_api import expect

from tests.gateway.console.support import get, post, propose, refusal, rows
from tests.support.member import BUY

SAMPLE = "medip"
SIZE = 10_000_000


def accept(venue, price=100.1):
    """DUNA buys ALBA's offer."""
    alba, duna = venue.log_on("ALBA", "DUNA")
    propose(alba, "OT36", price - 0.1, price)
    duna.order(BUY, SIZE, price, "OT36", "59=3")
    duna.expect("150=F")
    return alba, duna


def market(venue):
    return next(each for each in get(venue, "/api/status")["markets"] if each["name"] == "OT")


def test_compliance_is_live_and_then_final(venue):
    propose(venue.log_on("ALBA"), "OT36", 100, 100.1)
    venue.move_clock("2026-12-21T12:00")
    (live,) = rows(venue, "/api/compliance?member=ALBA&symbol=OT36")
    assert (live["standing"], live["spread"], live["met"], live["final"]) == ("met", "0.3", False, False)  # Annex G
    assert (live["earned_seconds"], live["required_seconds"]) == (pytest.approx(7200, abs=30), 5 * 3600)
    venue.move_clock("2026-12-22T10:00")
    closed = {row["member"]: row["met"] for row in rows(venue, "/api/compliance?date=2026-12-21&symbol=OT36")}
    assert closed == {"ALBA": True, "BRIO": False, "CIMA": False, "EBRO": False}
    breaches = rows(venue, "/api/breaches?date=2026-12-21")
    assert {row["member"] for row in breaches if row["symbol"] == "OT36"} == {"BRIO", "CIMA", "EBRO"}
    assert {row["member"] for row in rows(venue, "/api/allocations") if row["market"] == "OT"} == set(closed)


def test_a_waiver_is_granted_audited_and_ended(venue):
    assert refusal(venue, "/api/markets/OT/waive-obligations", last_day="2026-12-20")[1] == "2026-12-20 has passed"
    post(venue, "/api/markets/OT/waive-obligations", member="BRIO", last_day="2026-12-22", reason="outage")
    assert [row["waiver"] for row in rows(venue, "/api/compliance?member=BRIO&symbol=OT36")] == ["outage"]
    assert rows(venue, "/api/audit")[0]["details"] == {"market": "OT", "member": "BRIO", "last_day": "2026-12-22"}
    assert len(rows(venue, "/api/waivers")) == 1
    post(venue, "/api/markets/OT/end-waiver", member="BRIO")
    assert rows(venue, "/api/waivers") == []


def test_a_market_is_halted_and_its_hours_changed(venue):
    assert refusal(venue, "/api/markets/OT/halt")[0] == 400
    assert refusal(venue, "/api/markets/NOPE/resume")[0] == 404
    post(venue, "/api/markets/OT/halt", reason="news")
    assert get(venue, "/api/instruments/OT36")["instrument"]["why"] == market(venue)["halt_reason"] == "news"
    post(venue, "/api/markets/OT/resume")
    post(venue, "/api/markets/OT/hours", opens="08:00", closes="18:00")
    venue.move_clock("2026-12-21T17:45")
    assert (market(venue)["phase"], market(venue)["closes"]) == ("open", "18:00:00")
    assert [row["closes"] for row in get(venue, "/api/changed-hours")] == ["2026-12-21T18:00:00+01:00"]


def test_a_failure_cancels_its_trades(venue):
    accept(venue)
    post(venue, "/api/markets/OT/declare-failure", since="2026-12-21T09:59")
    assert market(venue)["failure_since"] == "2026-12-21T09:59:00+01:00"
    post(venue, "/api/markets/OT/end-failure")
    assert [row["cancelled"] for row in rows(venue, "/api/failures")] == [[1]]


def test_firms_and_securities_are_taken_out(venue):
    propose(venue.log_on("ALBA"), "OT36", 100, 100.1)
    post(venue, "/api/markets/OT/suspend", firm="ALBA", last_day="2026-12-22")
    assert get(venue, "/api/suspensions") == [{"market": "OT", "firm": "ALBA", "last_day": "2026-12-22"}]
    assert rows(venue, "/api/instruments/OT36/orders") == []
    post(venue, "/api/markets/OT/reinstate", firm="ALBA")
    assert get(venue, "/api/suspensions") == []
    post(venue, "/api/instruments/OT56/exclude")
    assert get(venue, "/api/instruments/OT56")["instrument"]["excluded_from"] == "2026-12-22"


def test_an_odd_lot_is_seen_waiting_for_its_maker(venue):
    alba, duna = venue.log_on("ALBA", "DUNA")
    propose(alba, "OT36", 100, 100.1)
    duna.order(BUY, 100_000, 100.1, "OT36", "59=3")
    (row,) = rows(venue, "/api/referrals")
    assert (row["kind"], row["member"], row["quantity"], row["asked"]) == ("odd lot", "DUNA", 100_000, ["ALBA"])
    assert get(venue, "/public/screens", None)["rows"] == []  # this book is anonymous


def test_a_panel_finds_a_price_off_the_market(venue):
    accept(venue, 101)
    post(venue, "/api/trades/1/review", side="buy")
    path, panel = f"/api/reviews/{rows(venue, '/api/reviews')[0]['id']}", ["BRIO", "CIMA", "EBRO", "GAIA", "HAYA"]
    assert refusal(venue, f"{path}/panel", members=["ALBA", *panel[1:]])[0] == 422
    post(venue, f"{path}/panel", members=panel)
    post(venue, f"{path}/answer", agrees=False)
    for member in panel:
        post(venue, f"{path}/opinion", member=member, bid=100, offer="100.1")
    (decision,) = rows(venue, "/api/review-decisions")
    assert decision["cancelled"] and decision["review"]["panel"][0] == {
        "member": "BRIO",
        "bid": "100",
        "offer": "100.1",
    }


def test_the_page_takes_a_review_to_its_end(console, venue):
    _, duna = accept(venue)
    console.open("Trades")
    console.rows("Trades").first.click()
    console.press("Review price")
    console.confirm("by telephone")
    console.page.get_by_role("link", name="Incidents").click()
    console.press("Record agreement")
    console.confirm("by telephone")
    expect(console.rows("Decisions")).to_contain_text("Both parties agree")
    duna.expect("150=H")


def test_the_page_waives_halts_and_suspends(console, venue):
    console.open("Quoting")
    console.press("Waive")
    console.page.get_by_label("Last day").fill("2026-12-21")
    console.confirm("volatile")
    expect(console.rows("Quoting obligations", "OT36").first).to_contain_text("Waived: volatile")
    console.page.get_by_role("link", name="Venue").click()
    console.press("Halt market")
    console.confirm("news")
    expect(console.rows("Markets", "Halted")).to_contain_text("News")
    console.rows("Markets", "BT").click()
    console.press("Declare failure")
    console.confirm("the network is down")
    console.press("End failure")
    console.confirm("it is back")
    expect(console.rows("Markets", "BT")).to_contain_text("Open")
    console.press("Suspend")
    console.page.get_by_role("textbox", name="Firm").fill("DUNA")
    console.confirm("unpaid fees")
    expect(console.rows("Suspensions")).to_contain_text("Excluded")


def test_anyone_reads_the_best_bid_and_offer_live_but_not_before_the_open(venue):
    def best():
        (row,) = [row for row in rows(venue, "/public/best-prices", None) if row["symbol"] == "OT36"]
        return [level and (level["price"], level["quantity"]) for level in (row["bid"], row["offer"])]

    venue.move_clock("2026-12-22T07:45")
    alba, brio = venue.log_on("ALBA", "BRIO")
    propose(alba, "OT36", 99.9, 100.1), propose(brio, "OT36", 99.9, 100.05)
    assert best() == [None, None]
    venue.move_clock("2026-12-22T08:00")
    assert best() == [("99.9", 2 * SIZE), ("100.05", SIZE)]


def test_the_page_for_the_public_has_the_best_prices(console, venue):
    propose(venue.log_on("ALBA"), "OT36", 99.9, 100.15)
    console.page.goto(f"{console.url}public")
    expect(console.rows("Best prices", "OT36")).to_contain_text("100.15")

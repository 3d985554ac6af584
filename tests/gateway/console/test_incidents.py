"""Supervision of voice trades: the theoretical curve, a longer review, and new settlement instructions."""

import pytest
from playwright.sync_api import expect

from tests.gateway.console.support import get, post, refusal, rows
from tests.support.member import cross

SAMPLE = "cimd"
M = 1_000_000


def dispute(venue):
    """OB36 trades at 104, a day after its neighbours. The poll brings nothing. Returns the review's path."""
    cross(*venue.log_on("ALBA", "BRIO"), M, 99.5, "BO29")
    cross(*venue.log_on("CIMA", "DUNA"), M, 102, "OB56")
    venue.move_clock("2026-12-22T10:00")
    number = cross(*venue.log_on("EBRO", "NOVA"), M, 104, "OB36")[527]
    post(venue, f"/api/trades/{number}/review", side="buy")
    venue.move_clock("2026-12-22T10:25")
    return f"/api/reviews/{rows(venue, '/api/reviews')[0]['id']}"


def test_supervision_is_offered_theoretical_prices_and_may_give_its_own(venue):
    path = dispute(venue)
    offered = get(venue, f"{path}/theoretical")
    assert [each["symbol"] for each in offered["trades"]] == ["BO29", "OB56"] and not offered["extrapolated"]
    short, long = (float(each["rate"]) for each in offered["trades"])
    assert float(offered["rate"]) == pytest.approx(short + (long - short) * 2710 / 10_015, abs=1e-6)  # in days
    assert 101 < float(offered["bid"]) < float(offered["offer"]) < 103  # a 3.3% coupon, at a yield just above 3%
    post(venue, f"{path}/opinion", bid=103.9, offer=104.1)
    assert [row["cancelled"] for row in rows(venue, "/api/review-decisions")] == [False]
    assert venue.http("GET", f"{path}/theoretical")[0] == 404


def test_there_is_no_curve_without_recent_trades(venue):
    cross(*venue.log_on("ALBA", "BRIO"), M, 99.5, "BO29")
    venue.restart("2026-12-30T10:00")  # six trading days on
    cross(*venue.log_on("ALBA", "BRIO"), M, 104, "OB36")
    post(venue, "/api/trades/2/review", side="buy")
    path = f"/api/reviews/{rows(venue, '/api/reviews')[0]['id']}"
    assert get(venue, f"{path}/theoretical")["bid"] is None
    assert refusal(venue, f"{path}/extend", until="2026-12-30T12:00")[0] == 400  # it needs a reason


def test_the_page_extends_a_review_and_decides_it_on_the_curve(console, venue):
    offered = get(venue, f"{dispute(venue)}/theoretical")
    console.open("Incidents")
    console.press("Extend")
    console.page.get_by_label("Decide by").fill("12:00")
    console.confirm("no prices to be had")
    expect(console.rows("Price reviews")).to_contain_text("12:00:00")
    console.press("Theoretical prices")
    expect(console.page.get_by_label("Bid")).to_have_value(offered["bid"])
    console.confirm("the curve")
    expect(console.rows("Decisions")).to_contain_text("Cancelled")


def test_the_page_asks_for_new_instructions_and_records_the_consent(console, venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, M, 102, "OB56")
    console.open("Trades")
    console.rows("Trades").first.click()
    console.press("New instructions")
    console.page.get_by_label("Party that asks").select_option("buy")
    console.page.get_by_role("textbox", name="Account").fill("00002")
    console.confirm("by telephone")
    alba.expect("35=AE|856=1")
    console.page.get_by_role("link", name="Incidents").click()
    console.press("Record consent")
    console.confirm("by telephone")
    alba.expect("35=AE|150=G|523=BRIO-TERCEROS")

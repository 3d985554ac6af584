"""The clearing house through the API."""

import re
from itertools import count

import pytest

from gateway.console import dispatch
from gateway.console.routes import ROUTES, clearing
from tests.gateway.console.support import clock, deposit, enter_price, get, pick, post, refusal, register, rows
from tests.support.member import BUY, SELL, cross
from tests.support.venue import Harness
from venue.clearing.commands import TransferTrade
from venue.clearing.position import Holder
from venue.side import Side

SAMPLE = "meff"
FUTURE = "FIBXF7"  # ten euros a point, and a scan range of 10%


@pytest.fixture
def traded(venue):
    """BRIO is long 10 futures at 12,000, and ALBA is short."""
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    return venue


def act(venue, path, **body):
    return post(venue, f"/api/{path}", reason="as agreed", **body)


def member(venue, code):
    return pick(rows(venue, "/api/clearing-members"), code=code)


def held(venue, query=""):
    found = rows(venue, f"/api/positions?{query}")
    return [(row["member"], row["account"], row["symbol"], row["long"], row["short"]) for row in found]


def alerts(venue):
    return [alert["text"] for alert in get(venue, "/api/status")["alerts"]]


def metric(venue, name):
    return float(re.search(rf"^lonja_{name} (.+)$", venue.http("GET", "/metrics")[1].decode(), re.MULTILINE)[1])


def last_action(venue):
    return rows(venue, "/api/audit")[0]["details"]


def test_a_venue_without_a_clearing_house_refuses_and_says_why(tmp_path):
    venue, refused = Harness(tmp_path, "send"), (422, "no market of this venue has a central counterparty")
    venue.start()
    try:
        for route in clearing.routes:
            if route.method == "GET":
                status, reply = venue.http("GET", re.sub(r"{\w+}", "ALBA", route.path))
                assert (status, reply["error"]) == refused, route.path
        assert refusal(venue, "/api/settlement-prices", symbol="OB36", price=100) == refused
        assert refusal(venue, "/api/prices/import") == refused
        assert "clearing" not in get(venue, "/api/status")["features"]
    finally:
        venue.stop()


def test_only_settlement_prices_are_open_to_all():
    assert [route.path for route in clearing.routes if route.roles is None] == ["/public/settlement-prices"]
    assert len({route.handler.__name__ for route in ROUTES}) == len(ROUTES)  # they are OpenAPI's operation ids


def test_members_have_their_class_clearers_and_limit(venue):
    alba, duna, ebro = (member(venue, code) for code in ("ALBA", "DUNA", "EBRO"))
    assert [each["member_class"] for each in (alba, duna, ebro)] == [
        "general clearing",
        "non-clearing",
        "non-clearing, own account",
    ]
    assert (duna["clearers"], duna["risk_limit"], duna["state"]) == (["ALBA", "BRIO"], "10000000.00", "active")
    assert duna["accounts"][1] == {"code": "00002", "kind": "segregated", "clearer": "BRIO"}


def test_positions_are_paged_and_filtered(traded):
    cross(*traded.log_on("CIMA", "NOVA"), 4, 12000, "FMIXF7")
    everything = [
        ("ALBA", "00001", FUTURE, 0, 10),
        ("BRIO", "00001", FUTURE, 10, 0),
        ("CIMA", "00001", "FMIXF7", 0, 4),
        ("NOVA", "00001", "FMIXF7", 4, 0),
    ]
    assert held(traded) == held(traded, "account=00001") == everything
    assert held(traded, "offset=1&limit=2") == everything[1:3]
    assert get(traded, "/api/positions?limit=1")["total"] == 4
    assert held(traded, "member=CIMA") == held(traded, "member=CIMA&symbol=FMIXF7") == everything[2:3]
    assert held(traded, "member=CIMA&account=00002") == held(traded, "symbol=NONE") == []
    assert rows(traded, "/api/open-interest") == [
        {"symbol": FUTURE, "open_interest": 10},
        {"symbol": "FMIXF7", "open_interest": 4},
    ]


def test_a_costly_answer_is_shared_for_longer_until_an_operator_acts(traded, monkeypatch):
    def polled():
        return traded.http("GET", "/api/positions", headers={"Cache-Control": "max-stale"})[1]["total"]

    monkeypatch.setattr(dispatch, "thread_time", count().__next__)  # each answer seems to take a second
    monkeypatch.setattr(dispatch, "_SHARED_SECONDS", 0)
    assert polled() == 2
    cross(*traded.log_on("CIMA", "NOVA"), 4, 12000, FUTURE)
    assert (polled(), len(held(traded))) == (2, 4)
    enter_price(traded, "VELA", "close", 25)
    assert polled() == 4


def test_positions_are_transferred_and_netted_down(traded):
    omnibus = {"symbol": FUTURE, "to_member": "CIMA", "to_account": "00002"}
    act(traded, "positions/transfer", member="BRIO", long=4, **omnibus)
    assert last_action(traded) == {"account": "BRIO", "to": "CIMA 00002", "symbol": FUTURE, "long": 4, "short": 0}
    act(traded, "positions/transfer", member="ALBA", short=3, **omnibus)
    assert held(traded, "member=CIMA") == [("CIMA", "00002", FUTURE, 4, 3)]
    act(traded, "positions/net-down", member="CIMA", account="00002", symbol=FUTURE, quantity=3)
    assert held(traded, "member=CIMA") == [("CIMA", "00002", FUTURE, 1, 0)]
    assert refusal(traded, "/api/positions/transfer", member="BRIO", long=1, **omnibus) == (
        400,
        "reason: Field required",
    )


def test_a_give_up_is_listed_while_it_waits(traded):
    trader = traded._node.engine.core.seats["BRIO"].trader
    traded.execute(TransferTrade(trader, "A1", 1, Side.BUY, 6, Holder("CIMA", "00003")))
    assert (
        pick(rows(traded, "/api/give-ups"), trade=1, giver="BRIO", taker="CIMA", taker_account="00003")["quantity"] == 6
    )


def test_margin_is_the_scan_less_what_collateral_covers(traded):
    deposit(traded, "BRIO", "20000.50")
    assert last_action(traded)["quantity"] == "20000.50"
    deposit(traded, "BRIO", 1000, asset="VELA")
    (pool,) = rows(traded, "/api/margins?member=BRIO")
    # 10 contracts x 10 euros x 1,200 points. The shares count for 1,000 x 24.60, less 25%.
    assert (pool["scan"], pool["required"], pool["collateral"]) == ("120000.00", "120000.00", "38450.50")
    assert pool["uncovered"] == member(traded, "BRIO")["uncovered"] == "81549.50"
    assert pick(rows(traded, "/api/guarantees?member=BRIO"), purpose="position")["lacking"] == "81549.50"
    shares = pick(rows(traded, "/api/collateral?member=BRIO"), asset="VELA")
    assert (shares["quantity"], shares["haircut"], shares["value"]) == ("1000", "25", "18450.00")
    assert rows(traded, "/api/collateral?member=ALBA") == []


def test_collateral_is_released_only_beyond_what_is_required(traded):
    deposit(traded, "BRIO", 130_000)
    pot = {"member": "BRIO", "group": "financial", "reason": "asked"}
    for body, cause in [
        ({"quantity": "10000.01"}, "short"),
        ({"quantity": "0.001"}, "more than 2 decimals"),
        ({"quantity": -5}, "quantity: Input should be greater than"),
        ({"quantity": 1.5, "asset": "VELA"}, "whole number"),
    ]:
        assert cause in refusal(traded, "/api/collateral/release", **pot, **body)[1]
    post(traded, "/api/collateral/release", quantity=10_000, **pot)
    assert rows(traded, "/api/collateral?member=BRIO")[0]["quantity"] == "120000.00"


def test_a_call_that_is_not_met_in_time_is_an_alert(venue):
    act(venue, "guarantees/extraordinary", member="CIMA", group="energy", amount=5000)
    cima = member(venue, "CIMA")
    assert (cima["call"], cima["call_due"][:16], alerts(venue)) == ("5000.00", "2026-12-21T11:00", [])
    clock(venue, "2026-12-21T11:05")
    assert (alerts(venue), metric(venue, "overdue_calls")) == (["The margin call of CIMA is overdue"], 1)
    deposit(venue, "CIMA", 5000, purpose="extraordinary", group="energy")
    assert (alerts(venue), member(venue, "CIMA")["call"]) == ([], "0.00")


def test_the_end_of_day_runs_once_after_the_close(traded):
    post(traded, "/api/settlement-prices", symbol=FUTURE, price=12025)
    enter_price(traded, "VELA", "close", 25)
    state = get(traded, "/api/end-of-day")
    assert (state["may_run"], state["unpriced"], state["next_run"][:16]) == (
        False,
        ["IBEX35", "RIOS"],
        "2026-12-21T22:30",
    )
    assert "after the close" in refusal(traded, "/api/end-of-day")[1]
    clock(traded, "2026-12-21T21:00")
    assert (get(traded, "/api/end-of-day")["may_run"], metric(traded, "end_of_day_due")) == (True, 1)
    assert act(traded, "end-of-day") == {"warning": None}
    assert refusal(traded, "/api/end-of-day")[0] == 409
    state, (summary,) = get(traded, "/api/end-of-day"), get(traded, "/api/end-of-day/summaries")
    assert (state["has_run"], state["next_run"][:16]) == (True, "2026-12-22T22:30")
    assert summary["net_cash"] == {"ALBA": "-2500.00", "BRIO": "2500.00"}  # 10 x 10 x 25
    assert (summary["paid_in"], summary["paid_out"], summary["value_date"]) == ("2500.00", "2500.00", "2026-12-22")
    assert get(traded, "/api/end-of-day/summaries?date=2026-12-20") == []


def test_an_expiry_that_lacks_its_price_is_an_alert_until_it_has_one(venue):
    register(*venue.log_on("ALBA", "BRIO"), 2, 60, "SBASE-20261222")
    clock(venue, "2026-12-22T21:00")
    assert "1 series wait" in act(venue, "end-of-day")["warning"]
    assert get(venue, "/api/end-of-day/summaries")[0]["waiting"][0].startswith("SBASE-20261222")
    assert pick(get(venue, "/api/end-of-day")["expiring"], overdue=True)["open_interest"] == 2
    assert "Past expiry, for want of a final price or a decision: SBASE-20261222" in alerts(venue)
    enter_price(venue, "POWER", "hour", 65, hour=12)
    act(venue, "underlyings/POWER/estimate-hours", first="2026-12-22", last="2026-12-22")
    clock(venue, "2026-12-23T23:00")
    assert get(venue, "/api/end-of-day/summaries")[0]["net_cash"]["BRIO"] == "240.00"  # 2 x 24 hours x 5 euros
    assert metric(venue, "waiting_expiries") == 0


def test_a_power_disruption_has_its_committee_and_ends_in_a_decision(venue):
    register(*venue.log_on("ALBA", "BRIO"), 1, 60, "FBASE-2027M02")
    clock(venue, "2026-12-22T10:00")
    assert get(venue, "/api/power-disruption") is None
    act(venue, "power-disruption", first="2027-02-10", last="2027-02-11")
    disruption = get(venue, "/api/power-disruption")
    assert (sorted(disruption["committee"]), disruption["open_interest"]["FBASE-2027M02"]) == (["ALBA", "BRIO"], 1)
    act(venue, "power-disruption/decide", decision="settle", prices={"FBASE-2027M02": 61})
    assert last_action(venue) == {"decision": "settle", "prices": "FBASE-2027M02 61"}
    assert rows(venue, "/api/positions?member=BRIO")[0]["cash"] == {"expiry": "672.00"}  # 28 days x 24 hours
    assert get(venue, "/api/power-disruption") is None


def exercise_two_calls(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5, 1.05, "CVELA24F7")
    act(venue, "exercise-instructions", member="BRIO", symbol="CVELA24F7", quantity=2)
    assert pick(rows(venue, "/api/exercise-instructions"), member="BRIO", abandon=0)["exercise"] == 2
    clock(venue, "2026-12-22T10:00")


def test_an_exercise_becomes_a_delivery_which_may_fail(venue):
    exercise_two_calls(venue)
    delivery = pick(rows(venue, "/api/deliveries"), member="ALBA")
    assert (delivery["symbol"], delivery["side"], delivery["quantity"], delivery["cash"]) == (
        "VELA",
        "sell",
        200,
        "4800.00",
    )
    clock(venue, f"{delivery['value_date']}T12:00")
    act(venue, "fails", member="ALBA", symbol="VELA", side="sell", quantity=50)
    fail = pick(rows(venue, "/api/fails"), member="ALBA", quantity=50)
    assert "A delivery has failed" in alerts(venue)
    assert "has until" in refusal(venue, f"/api/fails/{fail['id']}/end", price=25, reason="early")[1]
    act(venue, f"fails/{fail['id']}/end")
    assert (rows(venue, "/api/fails"), metric(venue, "open_fails")) == ([], 0)


def test_a_suspended_stock_is_settled_in_cash(venue):
    act(venue, "underlyings/VELA/suspend")
    exercise_two_calls(venue)
    assert {row["hold"] for row in rows(venue, "/api/deliveries")} == {"postponed"}
    act(venue, "underlyings/VELA/settle-in-cash", price=25)
    assert rows(venue, "/api/positions?member=BRIO&symbol=VELA")[0]["cash"] == {"expiry": "200.00"}  # 200 x (25 - 24)
    act(venue, "underlyings/VELA/resume")
    assert not pick(rows(venue, "/api/underlyings"), code="VELA")["suspended"]


def test_a_bono_seller_chooses_its_bond(venue):
    clock(venue, "2027-03-08T10:00")
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.order(SELL, 3, 123, "FB10H7")
    brio.order(BUY, 3, 123, "FB10H7")
    notice = {"member": "ALBA", "account": "00001", "symbol": "FB10H7", "bond": "OB37", "quantity": 2}
    act(venue, "delivery-notices", **notice)
    assert rows(venue, "/api/delivery-notices") == [notice]


def test_a_corporate_action_waits_for_its_day_or_is_withdrawn(venue):
    split = {"underlying": "VELA", "effective": "2026-12-23"}
    act(venue, "corporate-actions", action="split", after=2, **split)
    act(
        venue,
        "corporate-actions",
        underlying="RIOS",
        effective="2026-12-28",
        action="rights",
        amount=0.2,
        expected_dividends={"2027-01-11": "0.15"},
    )
    assert (last_action(venue)["amount"], last_action(venue)["expected_dividends"]) == ("0.2", "2027-01-11 0.15")
    first, second = rows(venue, "/api/corporate-actions")
    assert (first["after"], second["amount"], second["expected_dividends"]) == (2, "0.2", {"2027-01-11": "0.15"})
    act(venue, "corporate-actions/withdraw", **split)
    assert rows(venue, "/api/corporate-actions") == [second]
    act(venue, "underlyings/RIOS/takeover-bid")
    assert last_action(venue) == {"underlying": "RIOS"}


def test_a_suspended_member_cannot_trade_until_it_is_reinstated(venue):
    act(venue, "clearing-members/CIMA/suspend", groups=["financial"])
    cima = venue.log_on("CIMA")
    assert (member(venue, "CIMA")["state"], member(venue, "CIMA")["suspended_from"]) == ("suspended", ["financial"])
    assert "150=8" in cima.order(BUY, 1, 12000, FUTURE)
    act(venue, "clearing-members/CIMA/reinstate")
    assert "150=0" in cima.order(BUY, 1, 12000, FUTURE)


def test_what_if_spends_each_layer_before_the_next(traded):
    deposit(traded, "BRIO", 120_000)
    for code in ("BRIO", "ALBA"):
        deposit(traded, code, 250_000, purpose="default-fund")
    waterfall = get(traded, "/api/clearing-members/BRIO/what-if?move=-50&costs=800000")
    # Half of 10 x 10 x 12,000 is lost, and with the costs that is 1,400,000.
    assert (waterfall["results"][0]["amount"], waterfall["loss"], waterfall["mutualised"]) == (
        "-600000.00",
        "1400000.00",
        "30000.00",
    )
    assert [(layer["layer"], layer["used"], layer["left"]) for layer in waterfall["layers"]] == [
        ("position margin", "120000.00", "1280000.00"),
        ("own default fund contribution", "250000.00", "1030000.00"),
        ("the clearing house's guarantee", "1000000.00", "30000.00"),
        ("other members' default fund", "30000.00", "0.00"),
        ("the clearing house's resources", "0.00", "0.00"),
    ]
    assert member(traded, "BRIO")["state"] == "active"
    assert traded.http("GET", "/api/clearing-members/BRIO/what-if?move=-100")[0] == 400


def test_a_default_is_declared_ported_closed_out_and_settled(traded):
    act(traded, "positions/transfer", member="BRIO", symbol=FUTURE, long=4, to_member="BRIO", to_account="00003")
    act(traded, "defaults", member="BRIO")
    assert alerts(traded) == ["BRIO is in default, and that is not settled yet"]
    act(traded, "defaults/port", member="BRIO", account="00003", to_member="CIMA", to_account="00003")
    assert held(traded, "member=CIMA") == [("CIMA", "00003", FUTURE, 4, 0)]
    assert "still has positions" in refusal(traded, "/api/defaults/BRIO/settle", reason="early")[1]
    act(traded, "defaults/BRIO/close-out", to_member="NOVA", prices={FUTURE: 11900})
    act(traded, "defaults/BRIO/settle", costs={"financial": "500"})
    assert last_action(traded) == {"member": "BRIO", "costs": "financial 500.00"}
    certificate = get(traded, "/api/clearing-members/BRIO/what-if")
    assert (certificate["settled"], certificate["loss"]) == (True, "6500.00")  # 6 x 10 x 100, and the costs
    assert (get(traded, "/api/defaults")[0]["settled"], member(traded, "BRIO")["state"]) == (True, "default settled")
    assert pick(get(traded, "/api/default-resources"), group="financial")["house_guarantee"] == "993500.00"
    act(traded, "default-resources/replenish", group="financial")
    assert pick(get(traded, "/api/default-resources"), group="financial")["house_guarantee"] == "1000000.00"
    clock(traded, "2026-12-21T23:00")
    assert get(traded, "/api/end-of-day/summaries")[0]["net_cash"]["NOVA"] == "6000.00"

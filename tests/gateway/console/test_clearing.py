"""The clearing house through the API."""

import re
from itertools import count

import pytest

from gateway.console import dispatch
from gateway.console.routes import ROUTES, clearing
from tests.gateway.console.support import (
    act,
    clock,
    deposit,
    enter_price,
    get,
    metric,
    pick,
    post,
    refusal,
    register,
    rows,
)
from tests.support.member import BUY, SELL, cross
from tests.support.venue import Harness
from venue.common.side import Side
from venue.model.clearing.commands import TransferTrade
from venue.model.clearing.position import Holder

SAMPLE = "meff"
FUTURE = "FIBXF7"  # ten euros a point, and a scan range of 10%


@pytest.fixture
def traded(venue):
    """BRIO is long 10 futures at 12,000, and ALBA is short."""
    cross(*venue.log_on("ALBA", "BRIO"), 10, 12000, FUTURE)
    return venue


def member(venue, code):
    return pick(rows(venue, "/api/clearing-members"), code=code)


def held(venue, query=""):
    found = rows(venue, f"/api/positions?{query}")
    return [(row["member"], row["account"], row["symbol"], row["long"], row["short"]) for row in found]


def alerts(venue):
    return [alert["text"] for alert in get(venue, "/api/status")["alerts"]]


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


def test_positions_are_found_in_any_letter_case_and_by_part_of_a_symbol(traded):
    cross(*traded.log_on("CIMA", "NOVA"), 4, 12000, "FMIXF7")
    assert held(traded, "member=nova") == [("NOVA", "00001", "FMIXF7", 4, 0)]
    for query in ("symbol=fibxf7", "symbol=FIBX", "search=ibx"):
        assert [row[:3:2] for row in held(traded, query)] == [("ALBA", FUTURE), ("BRIO", FUTURE)]
    assert len(held(traded, "search=f7&account=00001")) == 4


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
    trader = traded._node.engine.core.sessions["BRIO"].trader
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
    collateral_account = {"member": "BRIO", "group": "financial", "reason": "asked"}
    for body, cause in [
        ({"quantity": "10000.01"}, "short"),
        ({"quantity": "0.001"}, "more than 2 decimals"),
        ({"quantity": -5}, "quantity: Input should be greater than"),
        ({"quantity": 1.5, "asset": "VELA"}, "whole number"),
    ]:
        assert cause in refusal(traded, "/api/collateral/release", **collateral_account, **body)[1]
    post(traded, "/api/collateral/release", quantity=10_000, **collateral_account)
    assert rows(traded, "/api/collateral?member=BRIO")[0]["quantity"] == "120000.00"


def test_a_call_that_is_not_met_in_time_is_an_alert(venue):
    act(venue, "guarantees/extraordinary", member="CIMA", group="energy", amount=5000)
    cima = member(venue, "CIMA")
    assert (cima["call"], cima["call_due"][:16], alerts(venue)) == ("5000.00", "2026-12-21T11:00", [])
    clock(venue, "2026-12-21T11:05")
    assert (alerts(venue), metric(venue, "overdue_calls")) == (["The margin call of CIMA is overdue"], 1)
    deposit(venue, "CIMA", 5000, purpose="extraordinary", group="energy")
    assert (alerts(venue), member(venue, "CIMA")["call"]) == ([], "0.00")


def test_each_call_has_its_own_deadline(traded):
    act(traded, "margin-calls", member="BRIO")
    assert "has been called" in refusal(traded, "/api/margin-calls", member="BRIO", reason="again")[1]
    clock(traded, "2026-12-21T10:40")
    act(traded, "guarantees/extraordinary", member="BRIO", group="financial", amount=5000)
    clock(traded, "2026-12-21T11:10")
    calls = rows(traded, "/api/margin-calls?member=brio")
    assert [(each["kind"], each["due"][11:16], each["lacking"], each["overdue"]) for each in calls] == [
        ("intraday", "11:00", "120000.00", True),
        ("extraordinary", "11:40", "5000.00", False),
    ]
    deposit(traded, "BRIO", 120_000)
    assert [each["kind"] for each in rows(traded, "/api/margin-calls")] == ["extraordinary"]


def test_exposure_is_given_with_the_open_orders_too(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    cross(alba, brio, 10, 12000, FUTURE)
    brio.order(BUY, 5, 12000, FUTURE)
    (pool,), whole = rows(venue, "/api/margins?member=BRIO"), member(venue, "BRIO")
    assert (pool["required"], pool["with_orders"]) == (whole["uncovered"], whole["with_orders"])
    assert (whole["uncovered"], whole["with_orders"]) == ("120000.00", "180000.00")  # 12,000 euros a contract


def test_what_other_guarantees_cover_is_not_short(traded):
    deposit(traded, "BRIO", 300_000, purpose="other")
    deposit(traded, "BRIO", 50_000, purpose="other", group=None)
    deposit(traded, "BRIO", 900_000, purpose="other", group="energy")
    found = rows(traded, "/api/guarantees?member=BRIO")
    lacking, covered, short = (
        sum(float(row[name]) for row in found) for name in ("lacking", "covered_by_other", "short")
    )
    assert (covered, short) == (350_000, lacking - 350_000)


def test_a_clearer_limits_suspends_and_declares_a_member_that_it_clears(venue):
    def by(clearer):
        return pick(rows(venue, "/api/cleared-members?member=DUNA"), clearer=clearer)

    duna = venue.log_on("DUNA")
    act(venue, "cleared-members/DUNA/limit", clearer="ALBA", limit=20_000)
    assert last_action(venue) == {"clearer": "ALBA", "member": "DUNA", "limit": "20000.00"}
    assert "150=0" in duna.order(BUY, 1, 12000, FUTURE) and "150=8" in duna.order(BUY, 1, 12000, FUTURE)
    assert (by("ALBA")["limit"], by("BRIO")["limit"], by("BRIO")["with_orders"]) == ("20000.00", None, "0.00")
    assert 0 < float(by("ALBA")["with_orders"]) <= 20_000
    act(venue, "cleared-members/DUNA/limit", clearer="ALBA", limit=None)
    assert (by("ALBA")["limit"], last_action(venue)["limit"]) == (None, "none")
    act(venue, "cleared-members/DUNA/suspend", clearer="ALBA", groups=["financial"])
    assert (by("ALBA")["suspended_from"], by("ALBA")["with_orders"]) == (["financial"], "0.00")
    assert member(venue, "DUNA")["suspended_by_clearers"] == {"ALBA": ["financial"]}
    act(venue, "cleared-members/DUNA/reinstate", clearer="ALBA")
    assert (by("ALBA")["suspended_from"], last_action(venue)["reinstated"]) == ([], True)
    assert refusal(venue, "/api/defaults", member="DUNA", clearer="CIMA", reason="not its own")[0] == 403
    act(venue, "defaults", member="DUNA", clearer="BRIO")
    assert (member(venue, "DUNA")["state"], last_action(venue)["clearer"]) == ("in default", "BRIO")


def test_the_end_of_day_says_what_it_lacks_before_it_runs_and_after(venue):
    cross(*venue.log_on("ALBA", "BRIO"), 5, 1.05, "CVELA24F7")
    act(venue, "corporate-actions", underlying="VELA", action="rights", effective="2026-12-22", amount="0.2")
    enter_price(venue, "VELA", "last", 25)
    clock(venue, "2026-12-21T21:00")
    (lack,) = get(venue, "/api/end-of-day")["lacks"]
    assert (lack["need"], lack["subject"], "close" in lack["text"]) == ("corporate action", "VELA", True)
    assert act(venue, "end-of-day")["warning"].splitlines()[1:] == [f"VELA: {lack['text']}"]
    enter_price(venue, "VELA", "close", 25)
    assert (get(venue, "/api/end-of-day")["lacks"], rows(venue, "/api/corporate-actions")) == ([], [])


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


def test_shares_are_transferred_and_fail_by_the_series_that_they_come_from(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    for symbol, premium in [("CVELA23F7", 1.8), ("CVELA24F7", 1.05)]:
        cross(alba, brio, 5, premium, symbol)
        act(venue, "exercise-instructions", member="BRIO", symbol=symbol, quantity=2)
    clock(venue, "2026-12-22T10:00")
    assert [row[2] for row in held(venue, "symbol=vela&member=BRIO")] == ["VELA", "VELA"]  # and not its options
    day = rows(venue, "/api/deliveries")[0]["value_date"]
    shares = {"member": "BRIO", "symbol": "VELA", "value_date": day, "long": 100, "to_member": "CIMA"}
    act(venue, "positions/transfer", series="CVELA23F7", **shares)
    assert pick(rows(venue, "/api/deliveries"), member="CIMA", series="CVELA23F7")["cash"] == "-2300.00"
    clock(venue, f"{day}T12:00")
    fail = {"member": "ALBA", "symbol": "VELA", "side": "sell"}
    assert "one of CVELA23F7, CVELA24F7" in refusal(venue, "/api/fails", reason="which", **fail)[1]
    act(venue, "fails", series="CVELA24F7", **fail)
    assert pick(rows(venue, "/api/fails"), series="CVELA24F7")["quantity"] == 200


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
    again = {"member": "BRIO", "account": "00003", "to_member": "CIMA", "to_account": "00003", "reason": "again"}
    assert "nothing to port" in refusal(traded, "/api/defaults/port", **again)[1]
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


def test_a_close_out_among_two_takers_shows_each_result_before_it_is_made(traded):
    deposit(traded, "BRIO", 5000)
    act(traded, "defaults", member="BRIO")
    first = {"to_member": "NOVA", "percent": 40, "prices": {FUTURE: 11800}}
    plan = post(traded, "/api/defaults/BRIO/close-out/preview", **first)
    (lot,) = plan["lots"]
    assert (lot["long"], lot["left"], lot["live_price"], plan["result"]) == (4, 6, "12000", "-8000.00")  # 4 x 10 x 200
    assert [each["used"] for each in plan["waterfall"]["layers"]][:2] == ["5000.00", "3000.00"]
    assert held(traded, "member=NOVA") == []
    act(traded, "defaults/BRIO/close-out", **first)
    assert get(traded, "/api/clearing-members/BRIO/what-if") == plan["waterfall"]
    act(traded, "defaults/BRIO/close-out", to_member="CIMA", quantities={FUTURE: 5})
    assert last_action(traded) == {"member": "BRIO", "to": "CIMA", "quantities": f"{FUTURE} 5"}
    assert [(row[0], row[3]) for row in held(traded)][1:] == [("BRIO", 1), ("CIMA", 5), ("NOVA", 4)]
    assert refusal(traded, "/api/defaults/BRIO/close-out", reason="to nobody")[0] == 400


def test_a_defaulters_deliveries_are_dealt_for_in_the_market(venue):
    exercise_two_calls(venue)
    act(venue, "defaults", member="BRIO")
    deal = {"in_market": True, "prices": {"VELA": "23.5"}}
    assert post(venue, "/api/defaults/BRIO/close-out/preview", **deal)["result"] == "-100.00"  # 200 x (23.5 - 24)
    act(venue, "defaults/BRIO/close-out", **deal)
    assert last_action(venue)["to"] == "the market"
    assert {row["member"] for row in rows(venue, "/api/deliveries")} == {"", "ALBA"}


def test_a_defaulter_is_hedged_and_what_is_recovered_meets_the_claims(traded):
    act(traded, "defaults", member="BRIO")
    hedge = {"member": "BRIO", "counterparty": "CIMA", "symbol": FUTURE, "quantity": 10, "price": 11950}
    assert "no hedge" in refusal(traded, "/api/defaults/hedge", side="buy", reason="wrong way", **hedge)[1]
    act(traded, "defaults/hedge", side="sell", **hedge)
    assert last_action(traded).items() >= {"account": "BRIO", "counterparty": "CIMA", "price": "11950"}.items()
    clock(traded, "2026-12-22T09:00")
    act(traded, "defaults/BRIO/settle")
    act(traded, "defaults/BRIO/recovery", amount=2000)
    (claim,) = get(traded, "/api/claims")
    assert (claim["used"], claim["recovered"], claim["left"]) == ("5000.00", "2000.00", "3000.00")  # 10 x 10 x 50
    assert pick(get(traded, "/api/default-resources"), group="financial")["house_guarantee"] == "997000.00"

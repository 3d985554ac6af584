"""Position limits (MEFF Financial 5.8, MEFF Fixed Income 2.9) and risk limits (MEFF Clearing 24)."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import CLIENT, IBEX, VELA, Cleared, breaches, clearing_member, non_clearing_member
from tests.venue.support import BUY, SELL, refused
from venue.book.order import TimeInForce
from venue.breaches import Breach
from venue.clearing.records import Purpose
from venue.post_trade.amendment import CorrectTrade
from venue.reference.underlying import Kind, Underlying
from venue.refusal import Reason

AT_ONCE = {"time_in_force": TimeInForce.IMMEDIATE_OR_CANCEL}


def order(bench, firm, side=BUY, quantity=1, price=12000, **more):
    return bench.order(firm, side, quantity, price, "FIBXF7", **more)


def over_its_limit(limited, firm="ALBA"):
    """With 120,000 euros of margin."""
    bench = Cleared(limited)
    bench.price("FIBXF7", 12000)
    bench.trade(firm, "BRIO", 10, 12000)
    return bench


def test_the_latent_position_adds_bought_calls_to_sold_puts_and_takes_off_the_rest():
    bench = Cleared(replace(VELA, position_limit=1000))
    bench.trade("ALBA", "BRIO", 6, 0.5, "CVELA24F7")
    bench.trade("CIMA", "ALBA", 4, 0.5, "PVELA24F7")
    for side, symbol, price in ((BUY, "CVELA24G7", 0.8), (SELL, "PVELA24G7", 0.8), (BUY, "FVELAF7", 24)):
        with refused(Reason.LIMIT, "its limit is 1000"):
            bench.order("ALBA", side, 1, price, symbol)
    bench.trade(("ALBA", CLIENT), "DUNA", 10, 24, "FVELAF7")  # a client has a limit of its own
    bench.trade("ALBA", "CIMA", 1, 0.8, "PVELA24G7")
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    assert bench.held("ALBA", "FVELAF7") == (1, 0)


def test_an_account_past_its_position_limit_is_told_and_may_only_reduce():
    bench = Cleared(replace(IBEX, position_limit=100))
    for _ in range(2):
        order(bench, "ALBA", BUY, 7)
    for firm in ("BRIO", "CIMA"):
        order(bench, firm, SELL, 7)
    bench.next_day()
    assert breaches(bench, Breach.POSITION_LIMIT) == ["ALBA"]
    with refused(Reason.LIMIT):
        order(bench, "ALBA")
    assert order(bench, "ALBA", SELL).leaves == 1


def test_a_limit_of_nothing_is_a_limit():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.reconfigure(replace(IBEX, position_limit=0))
    bench.end_day()
    assert breaches(bench, Breach.POSITION_LIMIT) == ["ALBA", "BRIO"]


def test_a_bonds_limit_is_on_its_nominal_and_holds_for_a_correction_too():
    bench = Cleared(Underlying(code="BOND", kind=Kind.DEBT, position_limit=5000))
    bench.trade("ALBA", "BRIO", 4000, 100, "BOND")
    with refused(Reason.LIMIT):
        bench.trade("ALBA", "CIMA", 2000, 100, "BOND", value_date=date(2027, 1, 20))
    with refused(Reason.LIMIT, "one of its sides"):
        bench.do(CorrectTrade(1, "an error", quantity=6000))


@pytest.mark.parametrize("purpose", [Purpose.POSITION, Purpose.INDIVIDUAL, Purpose.EXTRAORDINARY, Purpose.OTHER])
def test_a_member_over_its_risk_limit_enters_no_order_until_it_deposits(purpose):
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000))
    bench.deposit("ALBA", 10**6, Purpose.FUND)
    bench.deposit("ALBA", 19_999.99, purpose)
    with refused(Reason.LIMIT, "ALBA is over its risk limit"):
        order(bench, "ALBA")
    bench.deposit("ALBA", 0.01, purpose)
    assert order(bench, "ALBA").leaves == 1


def test_a_member_over_its_risk_limit_may_close_out_at_once():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000))
    order(bench, "CIMA", BUY, 20)
    for quantity, more in ((2, {}), (11, AT_ONCE)):
        with refused(Reason.LIMIT):
            order(bench, "ALBA", SELL, quantity, **more)
    order(bench, "ALBA", SELL, 2, **AT_ONCE)
    assert (bench.held("ALBA"), order(bench, "ALBA").leaves) == ((8, 0), 1)


def test_a_forward_position_can_be_closed_over_the_limit():
    bench, forward = Cleared(clearing_member("ALBA", risk_limit=1000)), {"value_date": date(2027, 1, 20)}
    bench.trade("ALBA", "BRIO", 10**6, 100, "BOND", **forward)
    with refused(Reason.LIMIT):
        bench.trade("BRIO", "ALBA", 10**6, 100, "BOND")
    bench.trade("BRIO", "ALBA", 10**6, 100, "BOND", **forward)
    assert bench.positions("ALBA") == []


def test_a_clearers_limit_stops_its_members_too():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=100_000), "DUNA")
    for firm in ("ALBA", "DUNA"):
        with refused(Reason.LIMIT, "ALBA is over its risk limit"):
            order(bench, firm)


def test_a_non_clearing_members_limit_stops_it_alone():
    bench = over_its_limit(non_clearing_member("DUNA", "ALBA", risk_limit=100_000), "DUNA")
    with refused(Reason.LIMIT, "DUNA is over"):
        order(bench, "DUNA")
    assert order(bench, "ALBA").leaves == 1


def test_a_new_price_can_take_a_member_over():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=120_000))
    resting = order(bench, "ALBA", price=11900)
    bench.price("FIBXF7", 11_999)
    with refused(Reason.LIMIT):
        bench.replace(resting, quantity=2)


def test_the_other_side_of_a_report_is_not_told_why_the_clearing_house_refuses_it():
    bench = Cleared(clearing_member("ALBA", risk_limit=100_000))
    alleged = bench.report("ALBA", "ALBA", "CIMA", 1000, 100)
    bench.trade("ALBA", "BRIO", 10, 12000)
    with refused(Reason.LIMIT, "does not accept this trade for one of its sides"):
        bench.agree("CIMA", alleged)


def test_an_overdue_call_stops_a_member_that_has_a_risk_limit():
    bench = over_its_limit(clearing_member("ALBA", risk_limit=10**7))
    bench.next_day()
    with refused(Reason.LIMIT, "has not met its margin call"):
        order(bench, "DUNA")
    bench.deposit("ALBA", 370_000, Purpose.OTHER, None)
    assert order(bench, "DUNA").leaves == 1


def test_members_without_a_risk_limit_or_collateral_go_on_trading():
    bench = Cleared()
    for _ in range(3):
        bench.trade("ALBA", "BRIO", 10, 12000)
        bench.next_day()
    assert (bench.held("ALBA"), bench.house.guarantees.is_overdue("ALBA")) == ((30, 0), True)

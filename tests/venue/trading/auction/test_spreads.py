"""CIMD 6.2: auctions on the spread between two instruments."""

from datetime import date

import pytest

from tests.venue.support import BUY, LIS_POST, MARKET, SELL, bill, px, refused
from tests.venue.trading.voice.support import CimdBench, M, client
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.auction import Spread
from venue.model.market_control import DeclareFailure, EndFailure
from venue.model.special_terms import SpecialTerms
from venue.model.supervision import Halt
from venue.model.voice import Reassign

AGAINST = Spread("NEAR", px(2.2), 200)


@pytest.fixture
def bench():
    return CimdBench(bill("NEAR", maturity_date=date(2027, 3, 12)))


def order(bench, firm, side, basis_points=None, symbol="BILL"):
    return bench.order(firm, side, M, basis_points, symbol, special_terms=SpecialTerms(spread=True))


def crossed(bench):
    bench.call("BILL", 25.5, spread=AGAINST)
    order(bench, "ALBA", BUY), order(bench, "BRIO", SELL)


def test_buying_a_spread_buys_the_first_leg_and_sells_the_second(bench):
    crossed(bench)
    assert bench.standing() == [("ALBA", "BRIO", M, px(2.455)), ("BRIO", "ALBA", 2 * M, px(2.2))]
    assert [trade.deal.symbol for trade in bench.trades] == ["BILL", "NEAR"]
    assert "BRIO" not in repr(bench.heard_by("ALBA"))


def test_a_bond_leg_is_priced_at_the_other_legs_yield_plus_the_spread(bench):
    """On a coupon date, a 3% bond at par yields 3%. Nine years at 3.5% are worth 3 x 7.607687 + 73.3731."""
    bench.call("BOND", 50, spread=Spread("STATE", px(100)), value_date=date(2027, 4, 30))
    order(bench, "ALBA", BUY, symbol="BOND"), order(bench, "BRIO", SELL, symbol="BOND")
    assert [(trade.deal.price, trade.deal.value_date) for trade in bench.trades] == [
        (px(96.1962), date(2027, 4, 30)),
        (px(100), date(2027, 4, 30)),
    ]


def test_a_spreads_buyer_wants_it_high_and_it_may_be_negative(bench):
    bench.call("BILL", spread=AGAINST)
    for firm, side, level in (("ALBA", BUY, -5.25), ("BRIO", BUY, 10), ("CIMA", SELL, -5.25)):
        order(bench, firm, side, level)
    bench.restart("10:30")
    assert bench.standing() == [("ALBA", "CIMA", M, px(2.1475)), ("CIMA", "ALBA", 2 * M, px(2.2))]


def test_a_spreads_last_level_is_the_difference_of_the_yields(bench):
    bench.call("BILL", spread=AGAINST)  # the first leg's reference is 2.5%
    order(bench, "ALBA", BUY), order(bench, "BRIO", SELL)
    assert bench.screen("BILL") == [[(px(30), M)]] * 2


def test_a_spread_order_says_so_and_has_two_decimals(bench):
    bench.call("BILL", spread=AGAINST)
    with refused(Reason.UNSUPPORTED, "is on a spread"):
        bench.order("ALBA", BUY, M, 2.5, "BILL")
    with refused(Reason.PRICE):
        order(bench, "ALBA", BUY, 25.125)


def test_a_liquid_second_leg_is_large_in_scale_too(bench):
    bench.call("BOND", spread=Spread("LIQUID", px(100), 50), multiple=2000)
    assert f"Minimum {2 * LIS_POST}," in bench.news()


@pytest.mark.parametrize(("fixed", "limit"), [(25, None), (None, 25)])
def test_neither_leg_registers_if_one_cannot(bench, fixed, limit):
    bench.call("BILL", fixed, spread=AGAINST)
    order(bench, "ALBA", BUY, limit)
    bench.do(Halt("NEAR"))
    order(bench, "BRIO", SELL, limit)
    assert "NEAR is halted" in repr(bench.events + bench.move_to("10:30"))
    assert not bench.trades and not bench.listing("BILL").orders()


@pytest.mark.parametrize("leg", [0, 1])
def test_both_legs_are_cancelled_together(bench, leg):
    crossed(bench)
    order(bench, "CIMA", BUY), order(bench, "DUNA", SELL)
    bench.do(CancelTrade(bench.trades[leg].deal.number, "it cannot settle"))
    assert [trade.cancelled for trade in bench.trades] == [True, True, False, False]


def test_a_system_failure_cancels_a_spread_once(bench):
    crossed(bench)
    bench.do(DeclareFailure(MARKET, bench.time("09:00")))
    bench.do(EndFailure(MARKET))
    assert [(trade.cancelled, trade.deal.revision) for trade in bench.trades] == [(True, 1), (True, 1)]


@pytest.mark.parametrize(("leg", "side"), [(0, BUY), (1, SELL)])
def test_both_legs_are_reassigned_together(bench, leg, side):
    crossed(bench)
    bench.do(Reassign(bench.trades[leg].deal.number, side, "CIMA", "the wrong client"))
    assert bench.standing() == [("CIMA", "BRIO", M, px(2.455)), ("BRIO", "CIMA", 2 * M, px(2.2))]
    assert "CIMA" not in repr(bench.heard_by("BRIO") + bench.heard_by("ALBA"))
    bench.do(CancelTrade(bench.trades[2].deal.number, "it cannot settle"))
    assert not bench.standing()


def test_a_firms_largest_order_holds_for_the_second_leg_too():
    bench = CimdBench(client("ALBA", max_order_quantity=3 * M))
    bench.call(price=10, spread=Spread("SHORT", px(100), 200))
    with refused(Reason.LIMIT):
        bench.order("ALBA", BUY, 2 * M, None, special_terms=SpecialTerms(spread=True))

"""The limits on an order's price (MEFF Contracts 1.4): ten percent about the last settlement price."""

from datetime import date

import pytest

from tests.venue.clearing.support import IBEX, VELA, Cleared
from tests.venue.support import BUY, SELL, refused
from venue.common.refusal import Reason
from venue.model.order import OrderStatus


def settled_at(symbol, price):
    bench = Cleared(IBEX, VELA)
    bench.price(symbol, price)
    bench.next_day()
    bench.restart()
    return bench


@pytest.mark.parametrize(
    ("symbol", "price", "lowest", "highest", "tick"),
    [
        ("FIBXF7", 12003.7, 10804, 13204, 1),  # 10803.33 and 13204.07, each rounded inwards
        ("FMIXF7", 12003.7, 10805, 13200, 5),
        ("CIBX12000F7", 1500, 300, 2700, 1),  # an option's is ten percent of its strike
        ("FVELAZ7D", 0.008, 0.003, 0.013, 0.001),  # never less than five ticks
    ],
)
def test_an_order_may_not_reach_beyond_the_filter(symbol, price, lowest, highest, tick):
    bench = settled_at(symbol, price)
    with refused(Reason.PRICE_OUTSIDE_BAND, f"is {highest}"):
        bench.order("ALBA", BUY, 1, round(highest + tick, 3), symbol)
    with refused(Reason.PRICE_OUTSIDE_BAND, f"is {lowest}"):
        bench.order("ALBA", SELL, 1, round(lowest - tick, 3), symbol)
    for edge in (lowest, highest):
        bench.trade("ALBA", "BRIO", 1, edge, symbol)
    assert bench.held("ALBA", symbol) == (2, 0)


def test_an_option_that_settled_at_nothing_can_still_trade():
    assert str(settled_at("CVELA26F7", 0).listing("CVELA26F7").band) == "0.01 to 2.6"


def test_an_order_that_the_next_days_filter_would_refuse_is_cancelled_before_the_auction():
    bench = Cleared(IBEX)
    bids = [bench.order("ALBA", BUY, 1, price, "FIBXF7", expire_date=date(2027, 1, 8)) for price in (11001, 11000, 1)]
    bench.price("FIBXF7", 10000)
    bench.move_to("2026-12-22T08:55")
    assert [bench.current(each).status for each in bids] == [OrderStatus.CANCELLED, OrderStatus.OPEN, OrderStatus.OPEN]

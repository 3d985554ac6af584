"""SEND Smart 4.1 and 4.3.1.1: how orders meet."""

from datetime import date

import pytest

from tests.venue.support import BUY, SELL, Bench, encode, px, refused
from venue.common.refusal import Reason
from venue.model.order import Change, OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.publication import TradePublished
from venue.model.trade import TradeCaptured, TradeType


def test_the_best_price_trades_first_and_then_the_earliest_order(bench):
    bench.order("ALBA", SELL, 5000, 100.1)
    bench.order("BRIO", SELL, 3000, 100.1)
    bench.order("CIMA", SELL, 2000, 100.05)
    bench.order("DUNA", BUY, 8000, 100.2)
    assert [(each.seller.member, each.deal.quantity, each.deal.price) for each in bench.trades] == [
        ("CIMA", 2000, px(100.05)),
        ("ALBA", 5000, px(100.1)),
        ("BRIO", 1000, px(100.1)),
    ]


def test_an_order_trades_only_at_its_limit_or_better_and_its_rest_waits(bench):
    bench.order("ALBA", SELL, 1000, 100)
    bench.order("ALBA", SELL, 1000, 100.0001)
    assert bench.order("BRIO", BUY, 3000, 100).filled == 1000
    assert (bench.depth(BUY), bench.depth(SELL)) == ([(px(100), 2000, 1)], [(px(100.0001), 1000, 1)])


def test_a_level_shows_the_sum_and_the_number_of_its_orders(bench):
    for quantity, price in ((1000, 99), (2000, 99), (4000, 99.5)):
        bench.order("ALBA", BUY, quantity, price)
    assert bench.depth(BUY) == [(px(99.5), 4000, 1), (px(99), 3000, 2)]


def test_an_order_is_accepted_before_it_trades(bench):
    bench.cross()
    assert [event.change for event in bench.told(OrderChanged)] == [Change.ACCEPTED, Change.FILLED, Change.FILLED]


def test_in_a_book_of_yields_the_lowest_bid_and_the_highest_offer_are_best(bench):
    for side, rate in ((BUY, 2.7), (BUY, 2.6), (SELL, 2.3), (SELL, 2.4)):
        bench.order("ALBA", side, 1000, rate, "BILL")
    assert [level[0] for side in (BUY, SELL) for level in bench.depth(side, "BILL")] == [
        px(rate) for rate in (2.6, 2.7, 2.4, 2.3)
    ]
    bench.order("BRIO", SELL, 2000, 2.65, "BILL")
    assert [trade.deal.price for trade in bench.trades] == [px(2.6)]


def test_a_minimum_volume_that_is_not_there_removes_the_order(bench):
    bench.order("ALBA", SELL, 2000, 100)
    bench.order("ALBA", SELL, 9000, 101)
    assert bench.order("BRIO", BUY, 5000, 100, min_quantity=3000).status is OrderStatus.CANCELLED
    assert not bench.trades


def test_once_the_minimum_has_traded_the_rest_trades_in_any_amount(bench):
    bench.order("ALBA", SELL, 2000, 99.9)
    bench.order("CIMA", SELL, 1000, 100)
    order = bench.order("BRIO", BUY, 9000, 100, min_quantity=3000)
    bench.order("ALBA", SELL, 1000, 100)
    assert (order.filled, order.leaves) == (4000, 5000)


@pytest.mark.parametrize(("quantity", "filled"), [(3000, 3000), (4000, 0)])
def test_fill_or_kill_trades_whole_or_not_at_all(bench, quantity, filled):
    bench.order("ALBA", SELL, 2000, 99.9)
    bench.order("CIMA", SELL, 1000, 100)
    assert bench.order("BRIO", BUY, quantity, 100, time_in_force=TimeInForce.FILL_OR_KILL).filled == filled
    assert not bench.depth(BUY)


def test_immediate_or_cancel_takes_what_there_is_and_leaves_nothing(bench):
    bench.order("ALBA", SELL, 2000, 100)
    order = bench.order("BRIO", BUY, 5000, 100, time_in_force=TimeInForce.IMMEDIATE_OR_CANCEL)
    assert (order.filled, order.status, bench.depth(BUY)) == (2000, OrderStatus.CANCELLED, [])


def test_the_book_is_blind(bench):
    bench.cross()
    copies = {event.to.firm: encode(event.trade) for event in bench.told(TradeCaptured)}
    assert b"ALBA" in copies["ALBA"] and b"BRIO" not in copies["ALBA"] and b"ALBA" not in copies["BRIO"]
    (public,) = map(encode, bench.told(TradePublished))
    assert b"ALBA" not in public and b"BRIO" not in public


@pytest.mark.parametrize(
    ("today", "value_date"),
    [
        ("2026-12-21", date(2026, 12, 23)),
        ("2026-12-23", date(2026, 12, 28)),  # over Christmas Day and a weekend
        ("2027-03-25", date(2027, 3, 31)),  # over Good Friday and Easter Monday
    ],
)
def test_a_book_trade_settles_two_target_days_later(today, value_date):
    deal = Bench(clock=f"{today}T10:00").cross().deal
    assert (deal.value_date, deal.type, deal.mic) == (value_date, TradeType.MARKET, "SEND")


@pytest.mark.parametrize("quantity", [0, -1000, 1500, 10**13])
def test_a_quantity_is_a_positive_multiple_of_the_unit_nominal(bench, quantity):
    with refused(Reason.QUANTITY):
        bench.order("ALBA", BUY, quantity, 100)


@pytest.mark.parametrize("minimum", [500, 3000])
def test_a_minimum_volume_is_whole_units_within_the_order(bench, minimum):
    with refused(Reason.QUANTITY, "minimum volume"):
        bench.order("ALBA", BUY, 2000, 100, min_quantity=minimum)


@pytest.mark.parametrize(("price", "symbol"), [(99.00001, "BOND"), (0, "BOND"), (-1, "BOND"), (2.50005, "BILL")])
def test_a_price_is_positive_and_has_four_decimals(bench, price, symbol):
    with refused(Reason.PRICE):
        bench.order("ALBA", BUY, 1000, price, symbol)


def test_every_order_has_a_limit(bench):
    with refused(Reason.UNSUPPORTED, "limit orders only"):
        bench.order("ALBA", BUY, 1000, None)

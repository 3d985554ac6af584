"""SEND Smart 4.3.1.1: changing and cancelling orders, and how long they last."""

from datetime import date

import pytest

from tests.venue.support import BUY, CLIENTS, SELL, Bench, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.mass_cancel import CancelOrders
from venue.model.order import Change, OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.supervision import Halt
from venue.trading.book.average import average_price


def first_seller(bench):
    bench.order("DUNA", BUY, 1000, 100)
    return bench.trades[-1].seller.member


@pytest.fixture
def ahead(bench):
    """ALBA's offer, with BRIO's behind it."""
    order = bench.order("ALBA", SELL, 5000, 100)
    bench.order("BRIO", SELL, 5000, 100)
    return order


def test_lowering_the_quantity_keeps_time_priority(bench, ahead):
    assert bench.replace(ahead, 2000).history == 1
    assert (bench.depth(SELL), first_seller(bench)) == ([(px(100), 7000, 2)], "ALBA")


def test_raising_the_quantity_loses_time_priority(bench, ahead):
    assert bench.replace(ahead, 6000).history == 2
    bench.restart()
    assert first_seller(bench) == "BRIO"


def test_changing_the_price_loses_time_priority_and_takes_the_next_history_number(bench, ahead):
    number = ahead.number
    bench.replace(ahead, price=100.1)
    back = bench.replace(ahead, price=100)
    assert (back.number, back.history, first_seller(bench)) == (number, 3, "BRIO")


def test_changing_the_account_or_the_validity_keeps_time_priority(bench, ahead):
    bench.replace(ahead, account=CLIENTS, time_in_force=TimeInForce.GOOD_TILL_DATE, expire_date=date(2026, 12, 22))
    assert (first_seller(bench), bench.trades[-1].seller.account) == ("ALBA", CLIENTS)


def test_a_new_price_that_crosses_trades_at_once(bench, ahead):
    bench.order("CIMA", BUY, 2000, 99.5)
    assert bench.replace(ahead, price=99).leaves == 3000
    assert bench.trades[-1].deal.price == px(99.5)


@pytest.mark.parametrize("change", [{"side": BUY}, {"symbol": "LIQUID"}, {"member": "BRIO"}])
def test_side_instrument_and_member_cannot_change(bench, ahead, change):
    with refused(Reason.OTHER, "cannot change"):
        bench.replace(ahead, **change)


@pytest.mark.parametrize("change", [{"time_in_force": TimeInForce.FILL_OR_KILL}, {"min_quantity": 1000}])
def test_a_replacement_cannot_add_an_execution_condition(bench, ahead, change):
    with refused(Reason.UNSUPPORTED):
        bench.replace(ahead, **change)


def test_only_what_has_not_traded_can_be_changed_or_cancelled(bench, ahead):
    bench.order("CIMA", BUY, 3000, 100)
    bench.cancel(ahead)
    assert (ahead.filled, ahead.leaves, bench.depth(SELL)) == (3000, 0, [(px(100), 5000, 1)])
    with refused(Reason.TOO_LATE):
        bench.cancel(ahead)
    with refused(Reason.TOO_LATE):
        bench.replace(ahead, 9000)


@pytest.mark.parametrize("quantity", [3000, 1000])
def test_a_replacement_down_to_what_has_traded_ends_the_order_even_in_a_halt(bench, ahead, quantity):
    bench.order("CIMA", BUY, 3000, 100)
    bench.do(Halt("BOND"))
    order = bench.replace(ahead, quantity)
    assert (order.status, order.quantity, order.leaves) == (OrderStatus.FILLED, 3000, 0)
    assert ([told.change for told in bench.events], bench.depth(SELL)) == ([Change.REPLACED], [(px(100), 5000, 1)])


def test_a_mass_cancel_takes_the_orders_that_fit_every_filter(bench):
    wanted = bench.order("ALBA", BUY, 1000, 99)
    bench.order("ALBA", SELL, 1000, 101)
    bench.order("ALBA", BUY, 1000, 99, "LIQUID")
    bench.order("ALBA/2", BUY, 1000, 99)
    bench.do(CancelOrders("asked", session="ALBA", symbol="BOND", side=BUY))
    assert [event.order.number for event in bench.told(OrderChanged)] == [wanted.number]


def test_a_day_order_ends_with_the_session(bench, ahead):
    bench.move_to("17:29:59")
    assert ahead.status is OrderStatus.OPEN
    bench.move_to("17:30")
    assert (ahead.status, bench.depth(SELL)) == (OrderStatus.EXPIRED, [])


def test_a_dated_order_keeps_its_priority_overnight_and_ends_with_its_last_session(bench):
    order = bench.order("ALBA", SELL, 5000, 100, expire_date=date(2026, 12, 22))
    bench.restart("2026-12-22T09:00")
    bench.order("BRIO", SELL, 5000, 100)
    assert first_seller(bench) == "ALBA"
    bench.move_to("17:30")
    assert bench.current(order).status is OrderStatus.EXPIRED


def test_an_order_dated_on_a_closing_day_ends_with_the_session_before_it(bench):
    order = bench.order("ALBA", SELL, 5000, 100, expire_date=date(2026, 12, 27))
    bench.move_to("2026-12-24T17:29")
    assert order.status is OrderStatus.OPEN
    bench.move_to("17:30")
    assert order.status is OrderStatus.EXPIRED


def test_an_order_lasts_thirty_calendar_days_at_most_however_it_is_replaced(bench):
    order = bench.order("ALBA", BUY, 1000, 99, expire_date=date(2027, 1, 20))
    for day in (date(2027, 1, 21), date(2026, 12, 20), None):
        with refused(Reason.OTHER, "to 2027-01-20"):
            bench.order("ALBA", BUY, 1000, 99, expire_date=day)
    bench.move_to("2026-12-23T10:00")
    with refused(Reason.OTHER, "to 2027-01-20"):
        bench.replace(order, expire_date=date(2027, 1, 21))


def test_a_resting_order_trades_with_the_figures_of_the_day_of_its_fill(bench):
    bench.order("ALBA", SELL, 365_000, 99, expire_date=date(2026, 12, 22))
    bench.move_to("2026-12-22T10:00")
    bench.order("BRIO", BUY, 365_000, 99)
    days = (date(2026, 12, 24) - date(2026, 4, 30)).days
    assert bench.trades[-1].deal.figures.accrued == days * 30_00  # 3% of 365,000 is 30.00 a day


def test_a_session_has_a_limit_of_open_orders():
    bench = Bench(open_orders=1)
    order = bench.order("ALBA", BUY, 1000, 99)
    with refused(Reason.LIMIT):
        bench.order("ALBA", BUY, 1000, 99)
    bench.cancel(order)
    assert bench.order("ALBA", BUY, 1000, 99).status is OrderStatus.OPEN


def test_numbers_and_ids_are_not_given_again_after_a_restart(bench):
    trade, request = bench.cross(), bench.request("ALBA", "BRIO")
    bench.restart()
    later = bench.cross()
    assert (later.deal.number, later.seller.order) == (trade.deal.number + 1, trade.buyer.order + 1)
    assert bench.request("ALBA", "BRIO") != request


def test_the_average_of_an_order_in_yield_is_a_price_and_follows_its_trades(bench):
    """SEND Smart 5.2: 261 days from 23 December to 10 September, Act/360."""

    def price(rate):
        return 100 / (1 + rate / 100 * 261 / 360)

    def average():
        return average_price(bench.current(order), bench.listing("BILL")) / px(1)

    bench.order("ALBA", SELL, 1000, 2.6, "BILL"), bench.order("ALBA", SELL, 3000, 2.4, "BILL")
    order = bench.order("BRIO", BUY, 4000, 2.4, "BILL")
    assert average() == pytest.approx((price(2.6) + 3 * price(2.4)) / 4, abs=1e-6)
    bench.restart()
    bench.do(CancelTrade(2, "in error"))
    assert average() == pytest.approx(price(2.6), abs=1e-6)

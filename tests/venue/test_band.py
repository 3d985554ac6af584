"""SEND Smart 5.3."""

from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, SELL, Bench, bill, bond, px, refused
from venue.common.refusal import Reason
from venue.model.order import OrderStatus
from venue.model.supervision import SetBand

TOMORROW = date(2026, 12, 22)


def band(bench, symbol="BOND"):
    return str(bench.listing(symbol).band)


@pytest.mark.parametrize(
    ("symbol", "side", "edge", "beyond"),
    [("BOND", BUY, 110, 110.0001), ("BOND", SELL, 90, 89.9999), ("BILL", BUY, 2, 1.9999), ("BILL", SELL, 3, 3.0001)],
)
def test_an_order_may_go_as_far_as_ten_percent_or_fifty_basis_points(bench, symbol, side, edge, beyond):
    order = bench.order("ALBA", side, 1000, edge, symbol)
    with refused(Reason.PRICE_OUTSIDE_BAND, str(edge)):
        bench.order("ALBA", side, 1000, beyond, symbol)
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.replace(order, price=beyond)


def test_a_passive_order_may_rest_outside_the_band_but_cannot_be_reached(bench):
    assert bench.order("ALBA", BUY, 1000, 80).status is OrderStatus.OPEN
    assert bench.order("ALBA", BUY, 1000, 4.5, "BILL").status is OrderStatus.OPEN
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.order("BRIO", SELL, 1000, 80)


def test_the_edges_round_inwards_to_a_tick():
    assert band(Bench(bond("BOND", reference_price=px(99.9999)))) == "90 to 109.9998"  # 89.99991 and 109.99989


def test_yields_may_be_negative_zero_or_positive():
    bench = Bench(bill("BILL", reference_price=px(-0.1)))
    assert band(bench, "BILL") == "-0.6 to 0.4"
    prices = [bench.cross(price=rate, symbol="BILL").deal.figures.price for rate in (-0.35, 0, 0.35)]
    assert prices[0] > prices[1] == px(100) > prices[2]


@pytest.mark.parametrize("price", [89.9999, 110.0001])
def test_bilateral_trades_and_firm_rfq_prices_stay_inside_both_edges(bench, price):
    request = bench.request("ALBA", "BRIO", price=price)  # an indication binds nobody
    quote = bench.quote("BRIO", request)
    for attempt in (
        lambda: bench.report("ALBA", "ALBA", "BRIO", price=price),
        lambda: bench.request("ALBA", "BRIO", price=price, firm=True),
        lambda: bench.quote("BRIO", request, price),
        lambda: bench.counter("ALBA", quote, price),
    ):
        with refused(Reason.PRICE_OUTSIDE_BAND, "90 to 110"):
            attempt()


def test_the_band_stays_all_day_and_then_moves_to_the_closing_price(bench):
    bench.cross(price=108)
    bench.cross(price=105)
    bench.cross(price=2.9, symbol="BILL")
    assert band(bench) == "90 to 110"
    for clock in ("2026-12-22T09:00", "2026-12-28T09:00"):  # a day without trades keeps the reference
        bench.restart(clock)
        assert (band(bench), band(bench, "BILL")) == ("94.5 to 115.5", "2.4 to 3.4")


def test_the_open_cancels_the_orders_that_the_new_band_would_refuse(bench):
    bench.order("CIMA", SELL, 1000, 91, expire_date=TOMORROW)
    inside = bench.order("CIMA", SELL, 1000, 94.5, expire_date=TOMORROW)
    bench.report("ALBA", "ALBA", "ALBA", price=105)
    bench.restart("2026-12-22T09:00")
    assert bench.listing().book.orders() == [inside]


def test_supervision_moves_the_band_and_what_is_left_outside_cannot_trade(bench):
    order, alleged = bench.order("ALBA", BUY, 1000, 103), bench.report("ALBA", "ALBA", "BRIO", price=103)
    quote = bench.quote("BRIO", bench.request("ALBA", "BRIO"), 103)
    bench.do(SetBand("BOND", px(101), Decimal(1)))
    bench.restart()
    assert (band(bench), bench.current(order).status) == ("99.99 to 102.01", OrderStatus.CANCELLED)
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.accept("ALBA", quote)
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.agree("BRIO", alleged)


def test_a_reference_that_supervision_sets_after_the_close_holds_for_the_next_session(bench):
    bench.cross(price=105)
    bench.move_to("18:00")
    bench.do(SetBand("BOND", px(80)))
    bench.restart("2026-12-22T09:00")
    assert band(bench) == "72 to 88"


@pytest.mark.parametrize("command", [SetBand("BOND", px(-1)), SetBand("BOND", px(99), Decimal(101))])
def test_an_impossible_band_is_refused(bench, command):
    with refused(Reason.PRICE):
        bench.do(command)


def test_without_a_reference_there_is_no_band_until_the_first_close():
    bench = Bench(bond("BOND", reference_price=None))
    bench.cross(price=50)
    bench.move_to("2026-12-22T09:00")
    assert band(bench) == "45 to 55"


@pytest.mark.parametrize("rate", [-49.9999, -20, 500, 999_999])
def test_without_a_band_a_yield_must_still_give_a_price(rate):
    bench = Bench(bill("STRIP", reference_price=None, maturity_date=date(2076, 10, 31)))
    with refused(Reason.PRICE):
        bench.order("ALBA", BUY, 1000, rate, "STRIP")
    assert bench.cross(price=4, symbol="STRIP").deal.figures.principal > 0

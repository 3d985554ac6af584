"""A wrong settlement price is put right, and the difference goes with the next net cash."""

from datetime import date

import pytest

from tests.venue.clearing.support import IBEX, POWER, RIOS, VELA, Cleared, euros, news
from tests.venue.derivatives.support import EXPIRY_DAY, JANUARY, cash_to_date, deliveries, enter_hours, mark
from tests.venue.support import BUY, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.clearing.derivatives import PriceKind, Source
from venue.model.clearing.position import Cash
from venue.model.clearing.statement import PRICE_CORRECTION

MONDAY = date(2026, 12, 21)


@pytest.mark.parametrize("when", ["2026-12-21T23:30", "2026-12-22T09:30"])
def test_a_wrong_daily_price_is_replaced_with_all_that_was_worked_out_from_it(when):
    right, wrong = Cleared(), Cleared()
    for bench, price in ((right, 12000), (wrong, 1200)):
        bench.trade("ALBA", "BRIO", 10, 12000)
        bench.price("FIBXF7", price)
        bench.move_to(when)
    wrong.restart()
    wrong.price("FIBXF7", 12000, day=MONDAY)
    assert "FIBXF7 of 2026-12-21 is 12000" in news(wrong, "CIMA")[0]
    assert ["FIBXF7", "2026-12-21", px(1200), px(12000), "given"] in wrong.notes(PRICE_CORRECTION)
    assert [mark(wrong, each) for each in right.symbols()] == [mark(right, each) for each in right.symbols()]
    wrong.move_to("2026-12-22T10:00")
    assert wrong.order("CIMA", BUY, 1, 12000, "FIBXH7").leaves == 1
    assert wrong.end_day().net_cash["ALBA"] == euros(1_080_000) and cash_to_date(wrong, "ALBA") == 0


def test_a_wrong_close_no_longer_binds_the_price_that_the_market_made():
    bench = Cleared(RIOS)
    bench.move_to("17:20")
    bench.trade("ALBA", "BRIO", 1, 8.05, "FRIOSF7C")
    bench.close("RIOS", 800)
    bench.next_day()
    bench.price("RIOS", 8, PriceKind.CLOSE, day=MONDAY)
    assert mark(bench, "FRIOSF7C") == (px(8.05), Source.WINDOW)


def test_a_wrong_final_price_is_paid_back_on_the_future_its_mini_and_its_options():
    bench = Cleared(IBEX, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 100, 12000)
    bench.trade("CIMA", "BRIO", 10, 12000, "FMIXF7")
    bench.trade("DUNA", "BRIO", 3, 50, "PIBX12000F7")
    bench.price("FIBXF7", 1200)
    bench.next_day()
    bench.restart()
    bench.price("FIBXF7", 11990)
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.CORRECTION: euros(1000 * 10790)}
    assert [cash_to_date(bench, firm) for firm in ("ALBA", "CIMA")] == [-euros(10_000 + 3 * 40), -euros(100)]


def test_a_final_price_follows_a_corrected_hour():
    bench, day = Cleared(POWER), date(2026, 12, 22)
    bench.trade("ALBA", "BRIO", 2, 60, "SBASE-20261222")
    enter_hours(bench, day, lambda hour: 60 + 2400 * (hour == 5))
    bench.next_day("2026-12-23")
    bench.price("POWER", 84, PriceKind.HOUR, day=day, hour=5)
    bench.end_day()
    assert cash_to_date(bench, "ALBA") == euros(2 * 24)


def test_a_correction_and_an_annulment_in_either_order_leave_nothing():
    for steps in ((0, 1), (1, 0)):
        bench = Cleared(IBEX, clock=EXPIRY_DAY)
        bench.trade("ALBA", "BRIO", 100, 13000)
        bench.price("FIBXF7", 12000)
        bench.next_day()
        for step in steps:
            bench.do(CancelTrade(1, "an error")) if step else bench.price("FIBXF7", 12100)
        bench.end_day()
        assert cash_to_date(bench, "ALBA") == 0


@pytest.mark.parametrize(
    ("wrong", "right", "paid", "shares"), [(2.5, 25, 100, 0), (25, 23.5, 50, 100), (26, 25, 0, 100)]
)
def test_an_option_by_delivery_that_a_wrong_close_took_across_its_strike_is_made_up_in_cash(wrong, right, paid, shares):
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 1, 0.5, "CVELA24F7")
    bench.close("VELA", wrong)
    bench.next_day()
    bench.price("VELA", right, PriceKind.CLOSE, day=JANUARY)
    assert bench.end_day().net_cash.get("ALBA", 0) == euros(paid)
    assert sum(each[2] for each in deliveries(bench, "ALBA")) == shares


def test_only_the_last_daily_price_is_corrected():
    bench = Cleared()
    bench.next_day("2026-12-23")
    with refused(Reason.OTHER, "or corrects that of 2026-12-22"):
        bench.price("FIBXF7", 12000, day=MONDAY)

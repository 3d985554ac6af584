"""AIAF 43: a trade of an earlier day is reported, and keeps its own dates. The bench starts on Tuesday at 10:00."""

from datetime import date

import pytest

from tests.venue.support import BUY, px, refused
from tests.venue.trading.quotes.support import M, blind, matador
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.publication import Release
from venue.model.trade import TradeType

MONDAY, TUESDAY = date(2026, 12, 21), date(2026, 12, 22)
TEN_O_CLOCK = "2026-12-22T10:00"


def report(bench, day=MONDAY, at=None, price=100, **terms):
    agreed_at = at and bench.time(at)
    return bench.report("FARO", "ALBA", "BRIO", M, price, trade_date=day, agreed_at=agreed_at, **terms).deal


def test_yesterday_afternoons_trade_registers_with_its_own_dates_and_is_published_today():
    bench = blind(clock=TEN_O_CLOCK)
    deal = report(bench, at="2026-12-21T15:00")
    assert (deal.trade_date, deal.time, deal.value_date) == (MONDAY, bench.time("2026-12-21T15:00"), TUESDAY)
    assert deal.figures.accrued == 19_397_26  # 236 days since 30 April, of 30,000 a year
    assert deal.type is TradeType.AGREED_PRICE
    assert not bench.prints() and not bench.breaches(Breach.LATE_REPORT)
    bench.restart("12:30")
    assert bench.prints() == [(Release.NEW, px(100), M)]
    assert bench.listing().state.statistics.trades == 0


def test_yesterday_mornings_trade_registers_as_a_breach():
    bench = blind(clock=TEN_O_CLOCK)
    assert report(bench, at="2026-12-21T11:00").embargo == bench.time("12:30")
    assert bench.breaches(Breach.LATE_REPORT) == [("ALBA", "BOND")]


@pytest.mark.parametrize("stamp", [None, TEN_O_CLOCK])
def test_without_a_time_on_the_trade_date_it_was_made_at_that_days_close(stamp):
    bench = blind(clock=TEN_O_CLOCK)
    assert report(bench, at=stamp).time == bench.time("2026-12-21T17:30")


def test_the_trade_date_is_one_of_the_last_ten_trading_days():
    bench, forward = blind(clock=TEN_O_CLOCK), date(2027, 1, 15)
    for day in (date(2026, 12, 7), date(2026, 12, 19), date(2026, 12, 23)):
        with refused(Reason.OTHER, "a trading day from 2026-12-08 to 2026-12-22"):
            report(bench, day, value_date=forward)
    assert report(bench, date(2026, 12, 8), value_date=forward).trade_date == date(2026, 12, 8)


def test_a_trade_whose_value_date_has_passed_is_not_registered():
    with refused(Reason.OTHER, "earliest value date is 2026-12-22"):
        report(blind(clock=TEN_O_CLOCK), date(2026, 12, 18))


def test_the_buyer_is_told_the_trade_date_and_cannot_accept_another():
    bench = blind(clock=TEN_O_CLOCK)
    alleged = bench.report("ALBA", "ALBA", "BRIO", M, trade_date=MONDAY)
    assert alleged.trade_date == MONDAY
    with refused(Reason.OTHER, "trade date differs"):
        bench.agree("BRIO", alleged, trade_date=TUESDAY)
    bench.restart()
    assert bench.agree("BRIO", alleged, trade_date=None).deal.trade_date == MONDAY


@pytest.mark.parametrize(("made", "close"), [("09:30", 100.1), ("16:00", 101)])
def test_a_late_matador_trade_makes_its_days_close_only_if_it_was_that_days_last(made, close):
    bench = matador()
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    bench.move_to(TEN_O_CLOCK)
    assert report(bench, at=f"2026-12-21T{made}", price=101).value_date == date(2026, 12, 31)  # seven business days
    bench.move_to("17:30")
    assert bench.listing().close == px(close)


def test_an_agreed_value_date_that_falls_today_is_no_same_day_value():
    bench = blind(clock=TEN_O_CLOCK)
    assert report(bench, date(2026, 12, 18), value_date=TUESDAY).type is TradeType.AGREED_PRICE

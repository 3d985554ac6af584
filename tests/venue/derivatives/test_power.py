"""Power futures and swaps: their hours, their cascade and their expiry (MEFF Energy 2.3 to 2.8)."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import POWER, Cleared, euros
from tests.venue.derivatives.support import cash_to_date, enter_hours, holdings, mark
from tests.venue.support import px, refused
from venue.common.refusal import Reason
from venue.model.clearing.commands import EstimateHours
from venue.model.clearing.derivatives import PriceKind, Source
from venue.model.clearing.position import Cash
from venue.reference.calendar import Calendar
from venue.reference.instrument import Product
from venue.reference.power import Period, average_price, interpolate, open_periods
from venue.reference.underlying import Load, Payoff
from venue.rulebooks.meff import FAMILIES

TARGET = Calendar("TARGET")
NEW_YEARS_EVE = "2026-12-31T10:00"
JANUARY = [f"SBASE-202701{day:02}" for day in range(1, 32)]
LATER = ["2027M02", "2027M03", "2027Q2", "2027Q3", "2027Q4"]


def period(first, last=None):
    return Period(date.fromisoformat(first), date.fromisoformat(last or first))


@pytest.mark.parametrize(
    ("first", "last", "base", "peak"),
    [
        ("2027-03-28", None, 23, 0),
        ("2027-10-31", None, 25, 0),
        ("2027-01-01", None, 24, 12),  # a holiday has its peak, like any Friday
        ("2027-03-22", "2027-03-28", 167, 60),
        ("2027-03-01", "2027-03-31", 31 * 24 - 1, 23 * 12),
        ("2027-10-01", "2027-12-31", 92 * 24 + 1, 66 * 12),
        ("2028-01-01", "2028-12-31", 366 * 24, 260 * 12),
    ],
)
def test_the_hours_of_a_period(first, last, base, peak):
    assert [period(first, last).hours(load) for load in Load] == [base, peak]


def test_the_rulebooks_examples_all_cascade_on_30_december_2011():
    year, week = period("2012-01-01", "2012-12-31"), period("2012-01-02", "2012-01-08")
    quarters = [part for _, part in year.cascade(Payoff.FUTURE)]
    months = [part for _, part in quarters[0].cascade(Payoff.SWAP)]
    assert [each.code for each in quarters] == ["2012Q1", "2012Q2", "2012Q3", "2012Q4"]
    assert [each.code for each in months] == ["2012M01", "2012M02", "2012M03"]
    assert months[0].cascade(Payoff.FUTURE) == [(Payoff.SWAP, period(f"2012-01-{day:02}")) for day in range(1, 32)]
    assert (len(week.cascade(Payoff.FUTURE)), week.cascade(Payoff.SWAP), months[0].cascade(Payoff.SWAP)) == (7, [], [])
    assert {each.expiry(Payoff.FUTURE, TARGET) for each in (year, quarters[0], months[0], week)} == {date(2011, 12, 30)}
    assert week.expiry(Payoff.SWAP, TARGET) == date(2012, 1, 9)  # 2.6.3.1: it ends on a Sunday


def test_the_open_periods_are_those_that_can_still_be_registered_and_have_hours():
    family = next(each for each in FAMILIES if each.name == "peak-swap")
    assert " ".join(each.code for each in open_periods(family, date(2027, 1, 4), TARGET)) == (
        "20270105 20270106 20270107 20270108 20270111 20270112 20270113 2027W02 2027W03 "
        "2027M02 2027M03 2027M04 2027Q2 2027Q3 2027Q4 2028Q1 2028 2029"
    )


def test_the_final_price_is_the_mean_of_the_relevant_hours():
    hours = {hour: px(hour) for hour in range(1, 26)}
    assert average_price(period("2027-10-29"), Load.PEAK, lambda _: hours) == px(14.5)  # of 9 to 20
    assert average_price(period("2027-10-30", "2027-10-31"), Load.BASE, lambda _: hours) == px(12.76)  # 625 / 49
    assert average_price(period("2027-10-29"), Load.BASE, lambda _: {1: 0}) is None


def test_a_gap_is_a_straight_line_and_an_open_end_repeats_its_neighbour():
    assert interpolate([None, 10, None, None, -20, None]) == [10, 10, 0, -10, -20, -20]


@pytest.mark.parametrize("lists", [POWER.lists, ()], ids=["its parts are listed", "they are not"])
def test_a_years_future_cascades_to_januarys_days_on_one_evening_at_its_final_price(lists):
    bench = Cleared(replace(POWER, lists=lists), clock=NEW_YEARS_EVE)
    days = {"delivery_start": date(2027, 1, 1), "delivery_end": date(2027, 12, 31)}
    bench.trade("ALBA", "BRIO", 2, 60, bench.request_series("POWER", Product.FUTURE, **days))
    bench.price("FBASE-2027", 61)
    assert bench.end_day().waiting == []
    bench.restart()
    assert holdings(bench, "ALBA") == dict.fromkeys(JANUARY + [f"FBASE-{code}" for code in LATER], 2)
    assert bench.cash("ALBA") == {Cash.VARIATION: euros(2 * 8760)}
    for each in bench.positions("ALBA"):
        assert each.cost == euros(2 * 61 * bench.terms(each.contract.symbol).multiplier)


def test_the_profit_across_a_cascade_is_each_hours_price_less_the_trades():
    bench = Cleared(POWER, clock=NEW_YEARS_EVE)
    bench.trade("ALBA", "BRIO", 2, 60, "FBASE-2027")
    bench.trade("BRIO", "ALBA", 1, 70, "FBASE-2027Q1")
    prices = {"2027": 61.37, "2027Q1": 71.11, "2027M01": 80.03, "2027M02": 70, "2027M03": 65, "2027Q2": 40}
    for code, price in (prices | {"2027Q3": 55, "2027Q4": 66}).items():
        bench.price(f"FBASE-{code}", price)
    bench.next_day("2027-01-29")
    bench.restart()
    bench.trade("BRIO", "ALBA", 1, 72, "FBASE-2027M02")
    bench.next_day()
    for day in period("2027-01-01", "2027-01-31").days():
        enter_hours(bench, day, lambda _, day=day: 50 + day.day)
    assert bench.end_day().waiting == []
    first_quarter = 744 * 66 + 672 * 72 + 743 * 65  # January's days average 50 + 16
    rest = 2184 * 40 + 2208 * 55 + 2209 * 66
    expected = 2 * (first_quarter + rest - 8760 * 60) - (first_quarter - 2159 * 70)
    assert cash_to_date(bench, "ALBA") == euros(expected) == -cash_to_date(bench, "BRIO")


def test_a_years_swap_cascades_to_months_at_the_price_of_its_trades_and_pays_nothing():
    bench = Cleared(POWER, clock=NEW_YEARS_EVE)
    bench.trade("ALBA", "BRIO", 3, 60, "SBASE-2027")
    bench.trade("CIMA", "ALBA", 3, 62, "SBASE-2027")
    bench.end_day()
    assert holdings(bench, "CIMA") == dict.fromkeys([f"SBASE-{code}" for code in ("2027M01", *LATER)], 3)
    assert [each.cost for each in bench.positions("BRIO", "SBASE-2027M03")] == [-euros(3 * 743 * 60)]
    assert bench.cash("ALBA") == {}
    bench.next_day("2027-02-01")
    bench.price("SBASE-2027M01", 65)
    bench.end_day()
    assert (bench.cash("ALBA"), bench.cash("CIMA")) == tuple({Cash.EXPIRY: euros(3 * 744 * gain)} for gain in (2, 3))


def test_a_peak_week_cascades_into_its_five_weekdays():
    bench = Cleared(replace(POWER, lists=("peak-future",)), clock="2027-01-08T10:00")
    bench.trade("ALBA", "BRIO", 1, 80, "FPEAK-2027W02")
    bench.next_day()
    assert holdings(bench, "ALBA") == {f"SPEAK-202701{day}": 1 for day in range(11, 16)}
    enter_hours(bench, bench.today, lambda hour: 83 if 9 <= hour <= 20 else None)
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.EXPIRY: euros(12 * 3)}


SUNDAY = date(2027, 10, 31)


@pytest.fixture
def sunday():
    """Monday: ALBA has bought, at 40, two megawatts of the Sunday that had 25 hours."""
    bench = Cleared(POWER, clock="2027-10-29T10:00")
    bench.trade("ALBA", "BRIO", 2, 40, "SBASE-20271031")
    bench.price("SBASE-20271031", 45)
    bench.next_day()
    assert bench.cash("ALBA") == {}  # 2.8: a swap has no variation margin
    return bench


def test_a_swap_settles_once_after_its_delivery_even_at_a_negative_price(sunday):
    enter_hours(sunday, SUNDAY, lambda hour: -hour)
    assert sunday.end_day().value_date == date(2027, 11, 2)  # 2.6.3.3
    assert (sunday.cash("ALBA"), holdings(sunday, "ALBA")) == ({Cash.EXPIRY: euros(2 * 25 * (-13 - 40))}, {})


def test_a_provisional_price_is_paid_and_then_put_right(sunday):
    enter_hours(sunday, SUNDAY, lambda hour: 43 if hour < 25 else None)
    sunday.price("SBASE-20271031", 42, PriceKind.PROVISIONAL)
    assert sunday.end_day().waiting == [
        "SBASE-20271031: its final price waits for the hourly prices of POWER on 2027-10-31"
    ]
    assert sunday.cash("ALBA") == {Cash.EXPIRY: euros(2 * 25 * 2)}
    assert mark(sunday, "SBASE-20271031") == (px(42), Source.PROVISIONAL)
    sunday.next_day()
    sunday.restart()
    sunday.price("POWER", 68, PriceKind.HOUR, day=SUNDAY, hour=25)  # the mean is 44
    sunday.end_day()
    assert (sunday.cash("ALBA"), holdings(sunday, "ALBA")) == ({Cash.EXPIRY: euros(2 * 25 * 2)}, {})


def test_missing_hours_are_estimated_from_those_around_them(sunday):
    with refused(Reason.NOT_FOUND, "no price is known"):
        sunday.do(EstimateHours("POWER", SUNDAY, SUNDAY))
    with refused(Reason.OTHER, "up to today"):
        sunday.do(EstimateHours("POWER", SUNDAY, date.max))
    enter_hours(sunday, date(2027, 10, 30), lambda _: 30)
    enter_hours(sunday, sunday.today, lambda _: 56)
    sunday.do(EstimateHours("POWER", SUNDAY, SUNDAY))
    assert sunday.house.underlyings.hours("POWER", SUNDAY) == {hour: px(30 + hour) for hour in range(1, 26)}
    sunday.end_day()
    assert mark(sunday, "SBASE-20271031") == (px(43), Source.FINAL)

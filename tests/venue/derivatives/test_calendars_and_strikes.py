"""Expiry dates, and the table of strikes."""

from datetime import date

import pytest
import QuantLib as ql

from tests.venue.support import px
from venue.reference.calendar import Calendar
from venue.reference.expiries import dividend_period, open_expiries, standard_expiry, third_friday
from venue.reference.strikes import is_standard, strikes_around
from venue.reference.underlying import Kind
from venue.rulebooks.meff import FAMILIES

TARGET = Calendar("TARGET")
MONTHS = [(year, month) for year in range(2024, 2045) for month in range(1, 13)]


def open_codes(name, today):
    family = next(each for each in FAMILIES if each.name == name)
    return " ".join(each.code for each in open_expiries(family, date.fromisoformat(today), TARGET))


def test_shares_and_the_index_expire_on_the_third_friday_or_the_business_day_before():
    for year, month in MONTHS:
        friday = ql.Date.nthWeekday(3, ql.Friday, month, year)
        expected = ql.TARGET().adjust(friday, ql.Preceding).to_date()
        assert third_friday(year, month) == friday.to_date()
        assert standard_expiry(Kind.STOCK, year, month, TARGET)[:2] == (expected, expected)
    assert standard_expiry(Kind.INDEX, 2030, 4, TARGET).day == date(2030, 4, 18)  # the 19th is Good Friday


def test_the_bono_expires_on_the_tenth_or_the_business_day_after_and_stops_trading_two_before():
    for year, month in MONTHS:
        day = ql.TARGET().adjust(ql.Date(10, month, year), ql.Following)
        expected = day.to_date(), ql.TARGET().advance(day, -2, ql.Days).to_date()
        assert standard_expiry(Kind.NOTIONAL_BOND, year, month, TARGET)[:2] == expected


def test_a_markets_own_holidays_move_an_expiry():
    calendar = Calendar("TARGET", [date(2027, 12, 8), date(2027, 12, 10), date(2027, 12, 16), date(2027, 12, 17)])
    assert standard_expiry(Kind.INDEX, 2027, 12, calendar).day == date(2027, 12, 15)
    assert standard_expiry(Kind.NOTIONAL_BOND, 2027, 12, calendar)[:2] == (date(2027, 12, 13), date(2027, 12, 7))


@pytest.mark.parametrize(
    ("family", "today", "codes"),
    [
        ("ibex-future", "2027-01-15", "F7 G7 H7 M7 U7"),
        ("ibex-future", "2027-01-18", "G7 H7 J7 M7 U7"),
        ("ibex-future", "2027-03-31", "J7 K7 M7 U7 Z7"),
        ("dividend-future", "2027-12-17", "Z7 Z8 Z9"),
        ("dividend-future", "2027-12-20", "Z8 Z9 Z0"),
        ("bono-future", "2027-03-08", "H7 M7 U7"),
        ("bono-future", "2027-03-09", "M7 U7 Z7"),  # 7.3: the new one opens on the eve of the old one's expiry
    ],
)
def test_the_open_expiries(family, today, codes):
    assert open_codes(family, today) == codes


@pytest.mark.parametrize("expiry", [date(2027, 12, 17), date(2027, 12, 16), date(2027, 6, 18)])
def test_a_dividend_period_starts_after_the_last_decembers_third_friday(expiry):
    assert dividend_period(expiry) == (date(2026, 12, 19), expiry)


def test_a_shares_standard_strikes_are_those_of_the_table():
    columns = (  # of 5.6.1, in cents: the first, the last, and the step
        (5, 95, 5), (100, 490, 10), (500, 975, 25), (1000, 1950, 50), (2000, 4900, 100), (5000, 9800, 200),
        (10000, 19500, 500), (20000, 39000, 1000), (40000, 44000, 2000),
    )  # fmt: skip
    table = [cents * px(0.01) for first, last, step in columns for cents in range(first, last + 1, step)]
    assert [each for each in range(px(0.01), px(440.01), px(0.01)) if is_standard(Kind.STOCK, each)] == table
    for at in range(2, len(table) - 2):
        assert strikes_around(Kind.STOCK, table[at], 2) == table[at - 2 : at + 3]


@pytest.mark.parametrize(
    ("kind", "price", "strikes"),
    [
        (Kind.STOCK, 4.97, [4.8, 4.9, 5, 5.25, 5.5]),
        (Kind.STOCK, 20.49, [19, 19.5, 20, 21, 22]),
        (Kind.STOCK, 0.01, [0.05, 0.1, 0.15, 0.2, 0.25]),  # there are always five
        (Kind.INDEX, 12049.9, [11800, 11900, 12000, 12100, 12200]),
        (Kind.INDEX, 12050, [11900, 12000, 12100, 12200, 12300]),
    ],
)
def test_the_nearest_strike_is_listed_with_two_on_each_side(kind, price, strikes):
    assert strikes_around(kind, px(price), 2) == [px(each) for each in strikes]

"""When contracts expire, and which expiries are open."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import count, islice
from typing import Final, NamedTuple

from venue.reference.calendar import Calendar, add_months
from venue.reference.underlying import Family, Kind

_MONTH_CODES: Final = "FGHJKMNQUVXZ"


class Expiry(NamedTuple):
    day: date
    last_trading_day: date
    standard: bool = True

    @property
    def code(self) -> str:
        return f"{_MONTH_CODES[self.day.month - 1]}{self.day.year % 10}" if self.standard else f"-{self.day:%y%m%d}"


def third_friday(year: int, month: int) -> date:
    fifteenth = date(year, month, 15)
    return fifteenth + timedelta(days=(4 - fifteenth.weekday()) % 7)


def standard_expiry(kind: Kind, year: int, month: int, calendar: Calendar) -> Expiry:
    if kind is Kind.NOTIONAL_BOND:  # MEFF Contracts 7.3
        day = calendar.following(date(year, month, 10))
        return Expiry(day, last_trading_day(kind, day, calendar))
    day = calendar.preceding(third_friday(year, month))  # 2.3.1, 3.2.1, 4.3.1, 5.3.1, 6.3
    return Expiry(day, day)


def last_trading_day(kind: Kind, expiry: date, calendar: Calendar) -> date:
    return calendar.add(expiry, -2) if kind is Kind.NOTIONAL_BOND else expiry


def expiry_on(kind: Kind, day: date, calendar: Calendar) -> Expiry:
    usual = standard_expiry(kind, day.year, day.month, calendar)
    return usual if usual.day == day else Expiry(day, last_trading_day(kind, day, calendar), standard=False)


def open_expiries(family: Family, today: date, calendar: Calendar) -> list[Expiry]:
    """The nearest months, then the next of March, June, September and December, then the next Decembers."""
    coming = _coming(family.kind, today, calendar)
    return [
        expiry
        for how_many, step in ((family.months, 1), (family.quarters, 3), (family.years, 12))
        for expiry in islice((each for each in coming if each.day.month % step == 0), how_many)
    ]


def dividend_period(expiry: date) -> tuple[date, date]:
    """Its first and last days (MEFF Contracts 6.3, 6.4). It starts after the last December's third Friday."""
    opened = third_friday(expiry.year, 12)
    return (opened if opened < expiry else third_friday(expiry.year - 1, 12)) + timedelta(days=1), expiry


def _coming(kind: Kind, today: date, calendar: Calendar) -> Iterator[Expiry]:
    for ahead in count():
        month = add_months(today, ahead)
        expiry = standard_expiry(kind, month.year, month.month, calendar)
        if expiry.last_trading_day >= today:
            yield expiry

"""Business days."""

from collections.abc import Callable, Container, Iterable
from datetime import date, timedelta
from functools import cache
from typing import Final

import holidays

DAY = timedelta(days=1)
EVERY_DAY = "every-day"

CLOSING_DAYS: dict[str, Callable[[], Container[date]]] = {
    "TARGET": lambda: holidays.financial_holidays("XECB"),
    "weekdays": frozenset,
    EVERY_DAY: frozenset,
}


@cache
def _closing_days(name: str) -> Container[date]:
    return CLOSING_DAYS[name]()


class Calendar:
    def __init__(self, name: str, extra_holidays: Iterable[date] = ()) -> None:
        if name not in CLOSING_DAYS:
            raise ValueError(f"{name!r} is not a calendar: use one of {', '.join(CLOSING_DAYS)}")
        self.name = name
        self._holidays = _closing_days(name)
        self._extra = frozenset(extra_holidays)

    def is_business_day(self, day: date) -> bool:
        weekend = day.weekday() >= 5 and self.name != EVERY_DAY
        return not (weekend or day in self._extra or day in self._holidays)

    def following(self, day: date) -> date:
        """The day itself, or else the next business day."""
        while not self.is_business_day(day):
            day += DAY
        return day

    def preceding(self, day: date) -> date:
        """The day itself, or else the business day before it."""
        return day if self.is_business_day(day) else self.add(day, -1)

    def add(self, day: date, business_days: int) -> date:
        step = DAY if business_days > 0 else -DAY
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day


@cache
def national_holidays(country: str) -> Container[date]:
    """Raises NotImplementedError for a code that is no country's."""
    return holidays.country_holidays(country) if country else frozenset()


def add_months(day: date, months: int, end_of_month: bool = False) -> date:
    count = day.year * 12 + day.month - 1 + months
    year, month = count // 12, count % 12 + 1
    last = _days_in(year, month)
    stays_last = end_of_month and day.day == _days_in(day.year, day.month)
    return date(year, month, last if stays_last else min(day.day, last))


_DAYS: Final = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]


def _days_in(year: int, month: int) -> int:
    return _DAYS[month - 1] + (month == 2 and year % 4 == 0 and (year % 100 != 0 or year % 400 == 0))

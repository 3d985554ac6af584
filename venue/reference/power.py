"""Power's delivery periods: their hours, their cascade and their final price (MEFF Energy 2.3 to 2.6)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, time
from enum import StrEnum
from itertools import count, islice
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from venue.common.units import CENT, HOUR, divide, to_time
from venue.reference.calendar import DAY, Calendar, add_months
from venue.reference.underlying import Family, Load, Payoff

_ZONE: Final = ZoneInfo("Europe/Madrid")  # 2.3.1 c
_PEAK: Final = range(9, 21)  # the ninth hour to the twentieth. Clocks change on Sundays, which have no peak.


class Span(StrEnum):
    DAY = "day"
    WEEKEND = "weekend"
    WORKING_WEEK = "working week"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"


_MONTHS: Final = {Span.MONTH: 1, Span.QUARTER: 3, Span.YEAR: 12}
_WEEKS: Final = {(5, 2): Span.WEEKEND, (0, 5): Span.WORKING_WEEK, (0, 7): Span.WEEK}  # by first weekday and length


class Period(NamedTuple):
    first: date
    last: date

    @property
    def span(self) -> Span | None:
        """None where the two days make no delivery period."""
        first, length = self.first, (self.last - self.first).days + 1
        for span, months in _MONTHS.items():
            if first.day == 1 and (first.month - 1) % months == 0 and self == _months(first, months):
                return span
        return Span.DAY if length == 1 else _WEEKS.get((first.weekday(), length))

    @property
    def code(self) -> str:
        first, (year, week, _) = self.first, self.first.isocalendar()
        codes: dict[Span | None, str] = {
            Span.YEAR: f"{first:%Y}",
            Span.QUARTER: f"{first:%Y}Q{first.month // 3 + 1}",
            Span.MONTH: f"{first:%Y}M{first:%m}",
            Span.WEEK: f"{year}W{week:02}",
            Span.WORKING_WEEK: f"{year}WD{week:02}",
            Span.WEEKEND: f"{year}WE{week:02}",
        }
        return codes.get(self.span, f"{first:%Y%m%d}")

    def days(self) -> list[date]:
        return [self.first + DAY * ahead for ahead in range((self.last - self.first).days + 1)]

    def hours(self, load: Load) -> int:
        return sum(len(relevant_hours(day, load)) for day in self.days())

    def last_registration_day(self, calendar: Calendar) -> date:
        return calendar.add(self.first, -1)

    def expiry(self, payoff: Payoff, calendar: Calendar) -> date:
        """2.6.1.5, 2.6.2.3 and 2.6.3.1."""
        return self.last_registration_day(calendar) if self.cascade(payoff) else calendar.following(self.last)

    def cascade(self, payoff: Payoff) -> list[tuple[Payoff, "Period"]]:
        """What a contract turns into (2.6.1, 2.6.2). Nothing, for one that settles in cash."""
        if self.span in (Span.YEAR, Span.QUARTER):
            parts, months = (4, 3) if self.span is Span.YEAR else (3, 1)
            return [(payoff, _months(add_months(self.first, part * months), months)) for part in range(parts)]
        return [(Payoff.SWAP, Period(day, day)) for day in self.days()] if payoff is Payoff.FUTURE else []


def relevant_hours(day: date, load: Load) -> range:
    """Numbered from 1, as the day-ahead market numbers them. A day has 23, 24 or 25."""
    if load is Load.PEAK:
        return _PEAK if day.weekday() < 5 else range(0)
    start, end = (to_time(datetime.combine(each, time(), _ZONE)) for each in (day, day + DAY))
    return range(1, (end - start) // HOUR + 1)


def open_periods(family: Family, today: date, calendar: Calendar) -> list[Period]:
    def months(length: int) -> Iterator[Period]:
        return (_months(add_months(date(today.year, 1, 1), ahead * length), length) for ahead in count())

    monday = today - DAY * today.weekday()
    candidates = (
        (family.days, (Period(today + DAY * ahead, today + DAY * ahead) for ahead in count())),
        (family.weeks, (Period(monday + DAY * ahead, monday + DAY * (ahead + 6)) for ahead in count(0, 7))),
        (family.months, months(1)),
        (family.quarters, months(3)),
        (family.years, months(12)),
    )

    def is_open(period: Period) -> bool:
        return period.last_registration_day(calendar) >= today and period.hours(family.load or Load.BASE) > 0

    return [period for how_many, periods in candidates for period in islice(filter(is_open, periods), how_many)]


def average_price(period: Period, load: Load, prices_of: Callable[[date], Mapping[int, int]]) -> int | None:
    """2.5, to the cent. None while an hour's price is missing."""
    prices = [prices_of(day).get(hour) for day in period.days() for hour in relevant_hours(day, load)]
    known = [price for price in prices if price is not None]
    return divide(sum(known), len(known) * CENT) * CENT if known and len(known) == len(prices) else None


def interpolate(prices: Sequence[int | None]) -> list[int]:
    """2.7.8 b: a gap is a straight line between its neighbours, and an open end repeats the nearest price."""
    known = [(at, price) for at, price in enumerate(prices) if price is not None]
    filled = [known[0][1]] * known[0][0]
    for (start, low), (end, high) in zip(known, [*known[1:], (len(prices), known[-1][1])], strict=True):
        filled += [low + divide((high - low) * step, end - start) for step in range(end - start)]
    return filled


def _months(first: date, months: int) -> Period:
    return Period(first, add_months(first, months) - DAY)

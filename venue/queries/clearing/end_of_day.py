"""The end of the day: whether it has run, when it will, and what it lacks."""

from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext
from venue.model.clearing.lack import Lack
from venue.queries.clearing.positions import PositionQueries
from venue.reference.underlying import Kind


class Timetable(NamedTuple):
    closes_at: int | None  # None unless today is a business day
    has_run: bool
    may_run: bool  # now, at an operator's request
    next_run: int


class ExpiringSeries(NamedTuple):
    symbol: str
    expiry: date
    open_interest: int
    is_overdue: bool  # an end of day has had to leave it open


class EndOfDayQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse, positions: PositionQueries) -> None:
        self._clock = context.clock
        self._day = house.day
        self._end = house.end_of_day
        self._underlyings = house.underlyings
        self._positions = positions

    def last_day(self) -> date | None:
        """The latest that has ended."""
        return self._end.last_day

    def is_due(self) -> bool:
        """Today is a business day, and its end has yet to run."""
        return self._is_business_day() and not self._end.has_run

    def open_day(self) -> date:
        """The business day that what happens now will be settled with."""
        return self._day.today if self.is_due() else self._day.next_trading_day

    def is_still_open(self, day: date) -> bool:
        """Whether a question about that day is about things as they stand, and not about a statement."""
        return day == self.open_day() or (day == self._day.today and not self._end.has_run)

    def timetable(self) -> Timetable:
        day, is_due = self._day, self.is_due()
        usual = day.market.at(self.open_day(), day.market.rules.end_of_day)
        return Timetable(
            closes_at=day.closes_at if self._is_business_day() else None,
            has_run=self._end.has_run,
            may_run=is_due and self._clock.now >= day.closes_at,
            next_run=max(usual, day.closes_at) if is_due else usual,
        )

    def lacks(self) -> list[Lack]:
        """What today's run would lack; or, if there is none to come today, what the last has left waiting."""
        return self._end.lacks()

    def unpriced(self) -> list[str]:
        """The indices and shares for which today's run has no price yet."""
        known = self._underlyings
        quoted = (code for code, each in known.by_code.items() if each.kind in (Kind.INDEX, Kind.STOCK))
        return [code for code in quoted if not known.has_price_today(code)] if self.is_due() else []

    def expiring(self) -> list[ExpiringSeries]:
        """Those that are open, and expire today or should have expired before. The earliest comes first."""
        ended = self._end.last_day or date.min
        found = [
            ExpiringSeries(terms.symbol, terms.expiry, interest, is_overdue=terms.expiry <= ended)
            for terms, interest in self._positions.open_series()
            if terms.expiry <= self._day.today
        ]
        return sorted(found, key=lambda each: (each.expiry, each.symbol))

    def files_due(self) -> list[date]:
        """The days whose statement files are yet to be written."""
        return sorted(date.fromisoformat(key.rpartition(" ")[2]) for key in self._end.files_due.rows)

    def _is_business_day(self) -> bool:
        return self._day.market.calendar.is_business_day(self._day.today)

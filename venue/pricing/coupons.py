"""Coupon periods, and the share of a year's interest that each earns."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from venue.reference.calendar import add_months
from venue.reference.instrument import DayCount, Instrument


class Coupons:
    """Dates run back from maturity, unadjusted. Irregular periods are measured against that same regular grid."""

    def __init__(self, bond: Instrument) -> None:
        anchor = bond.last_coupon_date or bond.maturity_date or bond.first_coupon_date or bond.issue_date
        if anchor is None:
            raise ValueError(f"{bond.symbol} has no date to count its coupons from")
        self.bond = bond
        self._anchor = anchor
        self._months = 12 // bond.coupon_frequency
        self._basis = bond.basis
        self._dates: dict[int, date] = {}

    def period(self, day: date) -> tuple[date, date]:
        """The coupon period that is running on a day. A coupon date starts a new one."""
        bond = self.bond
        issued, first, last = bond.issue_date or date.min, bond.first_coupon_date, bond.last_coupon_date
        day = max(day, issued)
        if first and day < first:
            return issued, first
        if last and bond.maturity_date and day >= last:
            return last, bond.maturity_date
        index = self._index(day)
        return max(self._grid(index), issued), self._grid(index + 1)

    def remaining(self, day: date, maturity: date) -> Iterator[tuple[date, date]]:
        while day < maturity:
            start, day = self.period(day)
            yield start, day

    def years(self, start: date, end: date) -> Fraction:
        return Fraction(*self.year_ratio(start, end))

    def year_ratio(self, start: date, end: date) -> tuple[int, int]:
        """The same as a numerator and a denominator, which cost a twentieth as much."""
        if self._basis is DayCount.ACT_ACT:  # ICMA: each day weighs by the regular period that holds it
            (first, first_days), (last, last_days) = self._position(start), self._position(end)
            return last * first_days - first * last_days, first_days * last_days * (12 // self._months)
        if self._basis is DayCount.THIRTY_E_360:
            months = (end.year - start.year) * 12 + end.month - start.month
            return 30 * months + min(end.day, 30) - min(start.day, 30), 360
        return (end - start).days, 360 if self._basis is DayCount.ACT_360 else 365

    def accrued(self, day: date) -> Fraction:
        """In percent of the nominal, from the start of the period to the value date (SEND Smart 5.1)."""
        start, _ = self.period(day)
        return Fraction(self.bond.coupon) * self.years(start, max(start, day))

    def _grid(self, index: int) -> date:
        day = self._dates.get(index)
        if day is None:
            day = self._dates[index] = add_months(self._anchor, index * self._months, self.bond.end_of_month)
        return day

    def _index(self, day: date) -> int:
        index = ((day.year - self._anchor.year) * 12 + day.month - self._anchor.month) // self._months
        return index if self._grid(index) <= day else index - 1

    def _position(self, day: date) -> tuple[int, int]:
        """In periods from the anchor, as a ratio."""
        index = self._index(day)
        start = self._grid(index)
        if start == day:
            return index, 1
        days = (self._grid(index + 1) - start).days
        return index * days + (day - start).days, days

"""Coupon periods, and the share of a year's interest that each earns."""

import calendar
from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from venue.reference.instrument import DayCount, Instrument


def add_months(day: date, months: int, end_of_month: bool = False) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    stays_last = end_of_month and day.day == calendar.monthrange(day.year, day.month)[1]
    return date(year, month + 1, last if stays_last else min(day.day, last))


class Coupons:
    """Dates run back from maturity, unadjusted. Irregular periods are measured against that same regular grid."""

    def __init__(self, bond: Instrument) -> None:
        anchor = bond.last_coupon_date or bond.maturity_date or bond.first_coupon_date or bond.issue_date
        if anchor is None:
            raise ValueError(f"{bond.symbol} has no date to count its coupons from")
        self.bond = bond
        self._anchor = anchor
        self._months = 12 // bond.coupon_frequency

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
        basis = self.bond.basis
        if basis is DayCount.ACT_ACT:  # ICMA: each day weighs by the regular period that holds it
            return (self._position(end) - self._position(start)) / self.bond.coupon_frequency
        if basis is DayCount.THIRTY_E_360:
            months = (end.year - start.year) * 12 + end.month - start.month
            return Fraction(30 * months + min(end.day, 30) - min(start.day, 30), 360)
        return Fraction((end - start).days, 360 if basis is DayCount.ACT_360 else 365)

    def accrued(self, day: date) -> Fraction:
        """In percent of the nominal, from the start of the period to the value date (SEND Smart 5.1)."""
        start, _ = self.period(day)
        return Fraction(self.bond.coupon) * self.years(start, max(start, day))

    def _grid(self, index: int) -> date:
        return add_months(self._anchor, index * self._months, self.bond.end_of_month)

    def _index(self, day: date) -> int:
        index = ((day.year - self._anchor.year) * 12 + day.month - self._anchor.month) // self._months
        return index if self._grid(index) <= day else index - 1

    def _position(self, day: date) -> Fraction:
        index = self._index(day)
        start, end = self._grid(index), self._grid(index + 1)
        return index + Fraction((day - start).days, (end - start).days)

"""Between price and yield. Both are in percent."""

import math
from datetime import date
from fractions import Fraction

from venue.pricing.coupons import Coupons, add_months
from venue.reference.instrument import DayCount, Instrument

_HIGHEST_RATE = 1_000_000  # from here on, no yield is given
_HIGHEST_LOG_RATE = math.log1p(_HIGHEST_RATE / 100)


class Discount:
    """Paper without coupons: simple interest up to a calendar year, and compound beyond (SEND Smart 5.2)."""

    def __init__(self, paper: Instrument, value_date: date, maturity: date) -> None:
        self._years = Coupons(paper).years(value_date, maturity)
        self._simple = maturity <= add_months(value_date, 12) and paper.basis is not DayCount.ACT_ACT

    def price(self, rate: Fraction) -> Fraction:
        if self._simple:
            return 100 / (1 + rate / 100 * self._years)
        return Fraction(100 * math.exp(-float(self._years) * math.log1p(rate / 100)))

    def rate(self, price: Fraction) -> Fraction | None:
        if self._simple and self._years:
            rate = (100 / price - 1) * 100 / self._years
            return rate if abs(rate) < _HIGHEST_RATE else None
        return _solve([(float(self._years), 100.0)], float(price))


class CashFlows:
    """A fixed-rate bond's remaining payments, at an annually compounded yield. Prices here include accrued interest."""

    def __init__(self, coupons: Coupons, value_date: date, maturity: date) -> None:
        self._flows = [
            (float(coupons.years(value_date, end)), float(Fraction(coupons.bond.coupon) * coupons.years(start, end)))
            for start, end in coupons.remaining(value_date, maturity)
        ]
        self._flows.append((float(coupons.years(value_date, maturity)), 100.0))

    def price(self, rate: Fraction) -> Fraction:
        log_rate = math.log1p(rate / 100)
        return Fraction(math.fsum(amount * math.exp(-years * log_rate) for years, amount in self._flows))

    def rate(self, price: Fraction) -> Fraction | None:
        return _solve(self._flows, float(price))


def _solve(flows: list[tuple[float, float]], price: float) -> Fraction | None:
    """Newton's method on log price against log(1 + yield), which is convex and so converges from anywhere."""
    log_rate = 0.0
    for _ in range(100):
        value = weighted = 0.0
        for years, amount in flows:
            present = amount * math.exp(min(-years * log_rate, 600.0))
            value += present
            weighted += present * years
        if not weighted:
            return None
        step = math.log(value / price) * value / weighted
        log_rate += step
        if abs(step) < 1e-12:
            return Fraction(100 * math.expm1(log_rate)) if log_rate < _HIGHEST_LOG_RATE else None
    return None

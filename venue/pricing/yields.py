"""Between price and yield. Both are in percent."""

import math
from datetime import date
from fractions import Fraction
from typing import Final

from venue.pricing.coupons import Coupons
from venue.reference.calendar import add_months
from venue.reference.instrument import DayCount, Instrument

_HIGHEST_RATE: Final = 1_000_000  # from here on, no yield is given
_HIGHEST_LOG_RATE: Final = math.log1p(_HIGHEST_RATE / 100)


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
        return _exact(_solve([(float(self._years), 100.0)], float(price)))


class CashFlows:
    """A fixed-rate bond's remaining payments, at an annually compounded yield. Prices here include accrued interest."""

    def __init__(self, coupons: Coupons, value_date: date, maturity: date) -> None:
        coupon, scale = coupons.bond.coupon.as_integer_ratio()
        self._flows: list[tuple[float, float]] = []  # years from now, and the amount
        for start, end in coupons.remaining(value_date, maturity):
            (wait, wait_scale), (share, share_scale) = (
                coupons.year_ratio(value_date, end),
                coupons.year_ratio(start, end),
            )
            self._flows.append((wait / wait_scale, coupon * share / (scale * share_scale)))
        wait, wait_scale = coupons.year_ratio(value_date, maturity)
        self._flows.append((wait / wait_scale, 100.0))

    def price(self, rate: Fraction) -> Fraction:
        log_rate = math.log1p(rate / 100)
        return Fraction(math.fsum(amount * math.exp(-years * log_rate) for years, amount in self._flows))

    def rate(self, price: Fraction) -> Fraction | None:
        return _exact(self.solve(float(price)))

    def solve(self, price: float) -> float | None:
        return _solve(self._flows, price)


def _exact(rate: float | None) -> Fraction | None:
    return None if rate is None else Fraction(rate)


def _solve(flows: list[tuple[float, float]], price: float) -> float | None:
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
            return 100 * math.expm1(log_rate) if log_rate < _HIGHEST_LOG_RATE else None
    return None

"""What the simulated members think that bonds are worth: the reference prices, moved by one wandering yield curve."""

import math
from datetime import date
from random import Random
from typing import Final

from venue.common.units import PRICE_SCALE
from venue.reference.instrument import Instrument, Quotation

# In basis points. The limits keep a ten-year bond within 0.7 of its reference price, far inside any band.
_LEVEL_LIMIT: Final = 6.0
_SLOPE_LIMIT: Final = 3.0
_STEP: Final = 0.06
_PULL: Final = 0.9995  # back towards the reference, at each step
_SPREAD_YEARS: Final = 3.0  # how a price that follows no fixed rate moves
_PERPETUAL_YEARS: Final = 50.0


class Curve:
    def __init__(self, random: Random, today: date) -> None:
        self._random = random
        self._today = today
        self._level = 0.0
        self._slope = 0.0

    def drift(self) -> None:
        self._level = self._wander(self._level, _LEVEL_LIMIT)
        self._slope = self._wander(self._slope, _SLOPE_LIMIT)

    def quotation(self, bond: Instrument, cheaper_by: float = 0.0) -> int:
        """A price or a yield, as the bond is quoted, some basis points of yield above the curve."""
        years = _PERPETUAL_YEARS if bond.maturity_date is None else (bond.maturity_date - self._today).days / 365
        shift = self._level + self._slope * (0.5 - math.exp(-years / 5)) + cheaper_by
        reference = 100 * PRICE_SCALE if bond.reference_price is None else bond.reference_price
        if bond.quoted is Quotation.YIELD:
            return round(reference + shift * PRICE_SCALE / 100)
        return round(reference * math.exp(-_duration(bond, years) * shift / 10_000))

    def _wander(self, value: float, limit: float) -> float:
        return max(-limit, min(limit, value * _PULL + self._random.gauss(0, _STEP)))


def _duration(bond: Instrument, years: float) -> float:
    """That of a bond at par, which is near enough."""
    if bond.floating:
        return _SPREAD_YEARS
    rate = float(bond.coupon) / 100
    return (1 - (1 + rate) ** -years) / rate if rate else years

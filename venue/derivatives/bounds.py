"""No-arbitrage bounds: how far a price from the market may lie from what other prices imply."""

from bisect import bisect_left
from typing import Final, NamedTuple

from venue.derivatives.valuation import Model
from venue.reference.underlying import Kind, Underlying

_CARRY_PERCENT: Final = 2  # for the costs of the arbitrage, and as much again for each year's rate and dividends
_VOLATILITY_FACTOR: Final = 4


class Bounds(NamedTuple):
    low: int
    high: int

    def hold(self, price: int, tick: int = 1) -> int:
        """The price, or the nearest tick inside the bounds. Where they hold no tick, the one below them."""
        if price < self.low:
            price = -(-self.low // tick) * tick
        return self.high // tick * tick if price > self.high else price


def future_bounds(forward: int, days: int, underlying: Underlying) -> Bounds:
    """A share may pay a whole year's dividend before the expiry, so its future may be lower by that too."""
    percent = _CARRY_PERCENT * (1 + max(0, days) / 365)
    dividend = float(underlying.dividend_yield) if underlying.kind is Kind.STOCK else 0
    return Bounds(round(forward * (1 - (percent + dividend) / 100)), round(forward * (1 + percent / 100)))


def option_bounds(model: Model, usual_volatility: float) -> Bounds:
    """From its value with no volatility, which is what exercising is worth, to its value with four times the usual."""
    return Bounds(model.least(), model._replace(volatility=usual_volatility * _VOLATILITY_FACTOR).value())


class Chain:
    """The options of one kind and expiry that have their price. A spread between two is worth from nothing to the
    difference between their strikes.
    """

    def __init__(self, sign: int) -> None:
        self._sign = sign  # 1 for calls, -1 for puts
        self._priced: list[tuple[int, int]] = []  # by signed strike, so that prices fall along it

    def add(self, strike: int, price: int, tick: int, is_bound: bool) -> int:
        """Returns the price, brought into line with its two neighbours if it is bound by them."""
        place = strike * self._sign
        at = bisect_left(self._priced, (place,))
        for other, its_price in self._priced[max(0, at - 1) : at + 1] if is_bound else ():
            edge = its_price + other - place
            price = Bounds(max(0, min(its_price, edge)), max(its_price, edge)).hold(price, tick)
        self._priced.insert(at, (place, price))
        return price

"""What a set of trades comes to: its turnover, and the range and weighted average of its prices and yields."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Final

from gateway.back_office.sheets import price
from venue.common.units import divide
from venue.model.publication import public_print
from venue.model.trade import Deal, Trade
from venue.reference.instrument import Product


def moves_cash(product: str) -> bool:
    """Nothing is paid for a future or a swap. The figure that its deal has is a notional."""
    return product not in (Product.FUTURE, Product.SWAP)


def is_public(trade: Trade, now: int) -> bool:
    """It stands, and anyone may know its price and its volume."""
    public = public_print(trade.deal, now)
    return not trade.cancelled and now >= trade.deal.embargo and public is not None and public.quantity is not None


@dataclass(slots=True)
class Range:
    """Of prices or of yields, weighted by nominal. Its figures are None until it has one."""

    _low: int | None = None
    _high: int | None = None
    _sum: int = 0
    _weight: int = 0

    def add(self, value: int | None, quantity: int) -> None:
        if value is not None:
            self._low = value if self._low is None else min(self._low, value)
            self._high = value if self._high is None else max(self._high, value)
            self._sum += value * quantity
            self._weight += quantity

    @property
    def low(self) -> Decimal | None:
        return price(self._low)

    @property
    def high(self) -> Decimal | None:
        return price(self._high)

    @property
    def average(self) -> Decimal | None:
        return price(divide(self._sum, self._weight)) if self._weight else None


@dataclass(slots=True)
class Turnover:
    trades: int = 0
    volume: int = 0
    cash: int = 0
    prices: Range = field(default_factory=Range)  # in percent of the nominal, also for paper quoted in yield
    yields: Range = field(default_factory=Range)

    def add(self, deal: Deal) -> None:
        self.trades += 1
        self.volume += deal.quantity
        self.cash += deal.figures.net
        self.prices.add(deal.figures.price, deal.quantity)
        self.yields.add(deal.figures.yield_rate, deal.quantity)


_HUNDREDTHS: Final = 100 * 100


def percent(part: int, whole: int) -> Decimal | None:
    return Decimal(divide(part * _HUNDREDTHS, whole)).scaleb(-2) if whole else None

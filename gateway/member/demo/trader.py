"""A simulated member with a view of what bonds are worth."""

from datetime import datetime
from typing import Final, NamedTuple

from gateway.member import messages
from gateway.member.demo.curve import Curve
from gateway.member.demo.robot import NO_BAND, Robot, Stage
from gateway.member.messages import IMMEDIATE_OR_CANCEL, Deal, TwoWay
from gateway.translate.fields import read_price
from venue.common.side import Side
from venue.common.units import PRICE_SCALE, price_text, to_price
from venue.reference.instrument import Quotation
from venue.reference.rulebook import Rulebook, System

_STEP: Final = PRICE_SCALE // 1000  # they quote three decimals
_HALF_SPREAD: Final = 0.4  # basis points of yield; an illiquid issue has three times as much
_REASONABLE_PERCENT: Final = 2  # how far from the market a reported price may be
_REASONABLE_YIELD: Final = PRICE_SCALE // 4


class Outlook(NamedTuple):
    """What the members of one simulation share."""

    curve: Curve
    dealers: tuple[str, ...]  # those that ask each other for quotes
    favourites: tuple[str, ...]  # the symbols that trade most

    @classmethod
    def of(cls, stage: Stage, dealers: tuple[str, ...], *favourites: str) -> "Outlook":
        return cls(Curve(stage.random, datetime.now(stage.config.directory.zone).date()), dealers, favourites)


class Trader(Robot):
    def __init__(self, stage: Stage, comp_id: str, outlook: Outlook) -> None:
        super().__init__(stage, comp_id)
        self.bonds = stage.config.directory.instruments
        self.participant = stage.config.directory.participants[self.firm]
        self.outlook = outlook
        self.curve = outlook.curve
        self._markets = stage.config.directory.markets

    def rules(self, symbol: str) -> Rulebook:
        return self._markets[self.bonds[symbol].market].rules

    def trading_by(self, *systems: System) -> list[str]:
        return [symbol for symbol in self.trading if self.rules(symbol).system in systems]

    def pick(self, among: list[str] | None = None) -> str:
        symbols, favourites = sorted(among or self.trading), self.outlook.favourites
        weights = [12 if symbol in favourites else 4 if self.bonds[symbol].liquid else 1 for symbol in symbols]
        return self.random.choices(symbols, weights)[0]

    def price(self, symbol: str, side: Side = Side.BUY, half_spreads: float = 0.0, step: int = _STEP) -> str:
        """So far from fair value in the favour of `side`, but within the band."""
        bond, (low, high) = self.bonds[symbol], self.trading.get(symbol, NO_BAND)
        margin = half_spreads * _HALF_SPREAD * (1 if bond.liquid else 3)
        fair, price = (self.curve.quotation(bond, x) for x in (0, margin if side is Side.BUY else -margin))
        if not low < fair < high:  # supervision has moved the band, so the market follows it
            price += (low + high) // 2 - fair
        step = max(step, bond.tick or to_price(self.rules(symbol).tick))
        return price_text(max(low, min(high, round(price / step) * step)))

    def two_way(self, symbol: str, half_spreads: float, step: int = _STEP) -> TwoWay:
        bid, offer = (self.price(symbol, side, half_spreads, step) for side in (Side.BUY, Side.SELL))
        return TwoWay(symbol, self.size(symbol), bid, offer)

    def size(self, symbol: str) -> int:
        """Enough for the instrument's class, if it has one, and for its quoting obligation."""
        bond = self.bonds[symbol]
        if row := self.rules(symbol).class_of(bond.category, bond.quoted is Quotation.YIELD):
            return max(bond.lot, row.minimum_size, *row.sizes) * self.random.randint(1, 3)
        if bond.ssti_pre:  # the minimum, and the only size that is shown in full (CIMD 5.1 and 5.2)
            return bond.ssti_pre * self.random.choice((1, 1, 1, 2, 6))
        return max(bond.lot, 250_000 if bond.liquid else 100_000) * self.random.randint(1, 8)

    def take(self, symbol: str, quantity: int, time_in_force: str = IMMEDIATE_OR_CANCEL) -> None:
        side = self.random.choice(list(Side))
        self.send(messages.order(side, quantity, symbol, self.price(symbol, side, -3), time_in_force))

    def report(self, symbol: str, seller: str, buyer: str) -> None:
        """A block. That of an illiquid issue, or one large enough, has its publication deferred (SEND Smart 4.4)."""
        bond = self.bonds[symbol]
        quantity = (bond.lis_pre or self.size(symbol)) * self.random.randint(1, 5)
        may_defer = not bond.liquid or quantity >= (bond.lis_post or quantity + 1)
        deal = Deal(symbol, quantity, self.price(symbol), seller, buyer)
        self.send(messages.trade_report(deal, deferred=may_defer and self.rules(symbol).deferral_on_request))

    def suits(self, symbol: str, side: Side, price: str) -> bool:
        """Whether it is no worse than fair value."""
        wants_low = (side is Side.BUY) != (self.bonds[symbol].quoted is Quotation.YIELD)
        return (read_price(self.price(symbol)) - read_price(price)) * (1 if wants_low else -1) >= 0

    def is_reasonable(self, deal: Deal) -> bool:
        fair = read_price(self.price(deal.symbol))
        in_yield = self.bonds[deal.symbol].quoted is Quotation.YIELD
        tolerance = _REASONABLE_YIELD if in_yield else fair * _REASONABLE_PERCENT // 100
        return abs(read_price(deal.price) - fair) <= tolerance

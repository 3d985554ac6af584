"""An instrument's terms of trading today, as those outside the venue see them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from venue.model.band import PriceBand
from venue.pricing.figures import Figures
from venue.pricing.pricer import DayPricer
from venue.reference.instrument import Instrument
from venue.reference.market import Market


@dataclass(frozen=True, eq=False)
class ListedInstrument:
    """It holds until the day, the reference data or supervision changes it, so keep the symbol and ask again."""

    symbol: str
    instrument: Instrument
    market: Market
    today: date
    in_yield: bool
    is_cleared: bool
    opens_by_auction: bool
    lot: int
    negotiated_lot: int
    minimum_size: int
    tick: int
    reference: int | None
    band_width: Decimal | None
    band: PriceBand | None
    first_value_date: date
    value_date: date  # the usual one
    is_conditional: bool  # it trades before its admission
    excluded_from: date | None
    halt_reason: str  # its own or its market's; empty unless it is halted
    unlisted: str  # why it does not trade today, if it does not
    obstacle: str  # why its book takes no orders today, if it takes none
    _pricer: DayPricer

    def figures(self, price: int, quantity: int, value_date: date) -> Figures:
        return self._pricer.figures(price, quantity, value_date)

    def yield_at(self, price: int, value_date: date | None = None) -> int | None:
        """Of an order at this price, for its own value date or the usual one. Not every security has one."""
        return self.figures(price, self.lot, value_date or self.value_date).yield_rate

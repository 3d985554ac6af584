"""What is stored about an instrument's trading."""

from datetime import date
from decimal import Decimal

from msgspec import Struct, field

from venue.events import Public
from venue.post_trade.statistics import Statistics


class ListingState(Struct, array_like=True):
    statistics: Statistics = field(default_factory=Statistics)
    reference: int | None = None  # the last close, or what supervision set since
    band_width: Decimal | None = None  # set by supervision
    halted: bool = False
    halt_reason: str = ""
    not_admitted: bool = False
    overrides_close: bool = False  # supervision set the reference after today's close
    period: Statistics = field(default_factory=Statistics)  # where the live statistics cover less than the day
    halted_on: date | None = None
    excluded_from: date | None = None
    last_traded: int | None = None  # of a deferred trade, where that is later than any official price; never shown
    published_from: date | None = None  # the earliest day of a trade in a daily publication since the last close
    pre_arranged_volume: int = 0

    @property
    def volume(self) -> int:
        """Of the day, with the trades that set no price (MEFF Exchange 10.2 D)."""
        return self.statistics.volume + self.pre_arranged_volume


class ListingChanged(Public):
    symbol: str

"""What is stored about underlyings and prices, and what can be asked about them."""

from datetime import date
from enum import StrEnum

from msgspec import Struct, field

from venue.model.messages import Command, Private, Public
from venue.reference.instrument import Product
from venue.reference.participant import Trader
from venue.reference.underlying import Load


class ClearingCommand(Command):
    """It needs a market with a central counterparty."""


class PriceKind(StrEnum):
    # Of a series or a bond
    SETTLEMENT = "settlement"  # today's; on or after its last day, the final one; once it is fixed, a correction
    PROVISIONAL = "provisional"  # for an expired power swap, until its hours are known (MEFF Energy 2.7.8 a)
    # Of an underlying
    LAST = "last"
    CLOSE = "close"
    DIVIDEND = "dividend"  # an ordinary one, by its ex-date
    HOUR = "hour"  # of the day-ahead power market
    VOLATILITY = "volatility"  # in percent


class PriceEntry(Struct, frozen=True):
    kind: PriceKind
    symbol: str  # or the code of an underlying
    price: int
    day: date | None = None  # today, if None
    time: int | None = None  # of a last price; now, if None
    hour: int = 0  # from 1


class EnterPrices(ClearingCommand):
    """All of them, or none."""

    entries: tuple[PriceEntry, ...]


class SuspendUnderlying(ClearingCommand):
    """Its own market has stopped trading it, or has resumed (MEFF Contracts 4.8)."""

    code: str
    suspended: bool = True


class StopListing(ClearingCommand):
    """No new series on an underlying. The open ones trade until they expire (MEFF Exchange 12)."""

    code: str
    stopped: bool = True


class RequestSeries(ClearingCommand):
    """What is None follows the usual family. A power contract has a load and a delivery period, and no expiry."""

    trader: Trader | None  # None for supervision
    request_id: str
    underlying: str
    product: Product
    expiry: date | None = None
    strike: int | None = None
    american: bool | None = None
    physical: bool | None = None
    on_dividends: bool = False
    multiplier: int = 0  # chooses between families, as between IBEX 35 and Mini
    load: Load | None = None
    delivery_start: date | None = None
    delivery_end: date | None = None


class SeriesDefined(Private):
    request_id: str
    symbol: str


class SettlementPricesFixed(Public):
    market: str


class Resizing(Struct, array_like=True, frozen=True):
    """Series that open later, with an expiry up to `until`, take the adjusted size (MEFF Contracts 4.7.9.1)."""

    until: date
    numerator: int
    denominator: int
    on_dividends: bool = False  # dividend futures are adjusted apart from the rest (6.6.11.1)


class UnderlyingState(Struct, array_like=True):
    last: int | None = None
    last_time: int = 0
    closes: dict[date, int] = field(default_factory=dict)  # the latest few
    volatility: int | None = None
    suspended: bool = False
    unlisted: bool = False
    dividends: dict[date, int] = field(default_factory=dict)
    resizings: tuple[Resizing, ...] = ()
    # Only the first release wrote these two: by minute of the expiry average, its first and last times and values.
    minutes: dict[int, tuple[int, int, int, int]] = field(default_factory=dict)
    minutes_day: date | None = None
    adjusted: tuple[date, int] | None = None  # the eve of a corporate action, and that day's price on the new terms
    action_overdue: date | None = None  # an action took effect on this day, and its contracts are not yet adjusted
    price_before_action: int | None = None  # it stands for as long as the action is overdue
    closed_at: int = 0  # when today's close was entered
    ratios: tuple[tuple[date, int, int], ...] = ()  # of its recent adjustments, as in Mark
    suspended_on: tuple[date, ...] = ()  # the latest days that ended with it suspended


class Level(Struct, array_like=True, frozen=True):
    """Where an index or a share stands, by its own latest price or by what a trade in its futures implies."""

    price: int
    day: date
    time: int
    trade: int = 0  # that implied it, if any
    opening: int | None = None  # where it stood before that day


class Evidence(Struct, array_like=True):
    """Today's trades in one series or bond that count for its price."""

    last_price: int | None = None
    last_time: int = 0
    last_number: int = 0
    volatility: float | None = None  # that an option's last trade implies
    window_end: int = 0  # the close that the next two were counted for
    window_volume: int = 0
    window_turnover: int = 0


class Source(StrEnum):
    """Where a settlement price comes from."""

    GIVEN = "given"
    FINAL = "final"
    FOLLOWED = "main future"
    WINDOW = "closing trades"
    MID = "closing mid"
    NEARER = "nearer expiry"
    TRADE = "last trade"
    KNOWN_HOURS = "known hours"
    THEORETICAL = "theoretical"
    PREVIOUS = "previous"
    ADJUSTED = "adjusted"
    PROVISIONAL = "provisional"


class Mark(Struct, array_like=True):
    """A series' or a bond's settlement price, and what goes into the next."""

    price: int | None = None
    day: date | None = None
    source: Source = Source.PREVIOUS
    given: int | None = None  # until the end of the day uses it
    provisional: int | None = None
    mid: int | None = None  # at today's close
    implied: float | None = None  # an option's volatility, at its last market price
    volatilities: tuple[float, ...] = ()  # of the last five days
    bid_volatility: float | None = None  # their mean when a takeover was announced (MEFF Contracts 5, Annex 1)
    # A dividend future after an adjustment (6.4): the adjusted sum, and the ex-dates that it stands for.
    carried: int = 0
    carried_days: tuple[date, ...] = ()
    carried_until: date | None = None  # after a merger, the acquirer's dividends count from this day
    ratios: tuple[tuple[date, int, int], ...] = ()  # each adjustment's day and ratio, for a dividend entered late
    bid_price: int | None = None  # a dividend future's when a takeover was announced (6, Annex 1)
    settled_early: bool = False
    previous: int | None = None  # the settlement price before this one
    found: tuple[int, Source] | None = None  # what the market or an operator said that day, before any bound
    basis: tuple[float, ...] | None = None  # the underlying's price, and an option's volatility, that `price` goes with
    undelivered: int | None = None  # a power swap's price for the hours that are not known yet
    derived: bool = False  # a final price that follows its inputs when they are corrected
    adjusted_after: int = 0  # the last trade's number when a corporate action changed the terms

    @property
    def is_final(self) -> bool:
        return self.source is Source.FINAL

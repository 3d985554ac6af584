"""An instrument as it trades today: its state, its book, and the checks that every trading mode shares."""

from datetime import date
from typing import Protocol

from venue.common.side import Side
from venue.common.units import to_price
from venue.market.day import MarketDay
from venue.market.order_book import OrderBook
from venue.model.band import PriceBand, band_around
from venue.model.depth import Depth
from venue.model.listed_instrument import ListedInstrument
from venue.model.listing_state import ListingState
from venue.model.order import Order
from venue.pricing.figures import Figures
from venue.pricing.pricer import DayPricer
from venue.reference.instrument import Instrument, Quotation
from venue.reference.participant import Status
from venue.reference.rulebook import System
from venue.reference.underlying import Group

_FEWEST_BAND_TICKS = 5  # each way, for a derivative


class Screen(Protocol):
    def depth(self, side: Side, count: int) -> Depth: ...


class RunningAuction(Screen, Protocol):
    @property
    def value_date(self) -> date: ...

    @property
    def withholds_until(self) -> int:
        """When its trades become public. 0 if they do at once."""


class Listing:
    def __init__(self, instrument: Instrument, day: MarketDay, state: ListingState) -> None:
        self.symbol = instrument.symbol
        self.day = day
        self.market = day.market
        self.state = state
        self.in_yield = instrument.quoted is Quotation.YIELD
        self.book = OrderBook(self.in_yield)
        self.held: dict[int, Order] = {}  # open orders that wait outside the book
        self.special_positions: dict[tuple[Side, int], dict[int, Order]] = {}  # in the book, by side and price
        self.screen: Screen | None = None  # what is shown in place of the book
        self.auction: RunningAuction | None = None
        self.has_moved = False
        self.refresh(instrument)

    def refresh(self, instrument: Instrument) -> None:
        """Works out what holds until the day, the reference data or supervision changes it."""
        rules, day = self.market.rules, self.day
        self.instrument = instrument
        self.mic = rules.mic
        self.is_cleared = rules.central_counterparty
        self.opens_by_auction = rules.opening_auction
        self.in_contracts = instrument.is_derivative  # as against nominal
        self.lot = instrument.lot
        self.negotiated_lot = rules.negotiated_lot or instrument.lot
        self.system = "" if rules.system is System.CONTINUOUS else rules.system.value
        self.security_class = rules.class_of(instrument.category, self.in_yield)
        self.minimum_size = self.security_class.minimum_size if self.security_class else 0
        if rules.minimum_is_ssti and instrument.liquid:
            self.minimum_size = instrument.ssti_pre or 0
        self.forbids_self_trades = rules.forbids_self_trades
        own_halt = (self.state.halt_reason or "by supervision") if self.state.halted else ""
        self.halt_reason = day.state.halt_reason or own_halt
        self.has_periods = rules.statistics_hours is not None
        self.own_account_only = rules.own_account_only
        self.restricts_orders = not rules.brokers_enter_orders or set(rules.may_enter_orders) != set(Status)
        self.limits_yield = rules.off_market_basis_points is not None
        self.prevents_self_trades = rules.allows_self_trade_prevention
        self.tick = instrument.tick or to_price(rules.tick)
        # As against the configured one. Where there is a settlement price, no last trade takes its place.
        self.own_reference = self.state.reference if self.is_cleared else self.state.reference_on(day.today)
        self.reference = instrument.reference_price if self.own_reference is None else self.own_reference
        self.band_width = self.state.band_width or (rules.band_basis_points if self.in_yield else rules.band_percent)
        self.band: PriceBand | None = None
        if self.reference is not None and self.band_width and instrument.standard:  # MEFF Contracts 5.3.2.1
            fewest = _FEWEST_BAND_TICKS if instrument.is_derivative else 0
            self.band = band_around(
                self.reference, self.band_width, self.in_yield, self.tick, instrument.strike, fewest
            )
        # 4.5: a conditional trade cannot settle before its security exists and is admitted.
        first = max(instrument.issue_date or date.min, instrument.admission_date or date.min, day.today)
        self.first_value_date = self.market.settlement_calendar.following(first)
        self.value_date = max(self.usual_value_date(day.today), self.first_value_date)
        self.awaits_admission = day.today <= (instrument.admission_date or date.min)  # it may yet be refused today
        self.is_conditional = day.today < (instrument.admission_date or date.min)
        self.unlisted = self._why_unlisted()
        self.obstacle = self.unlisted  # why the book takes no orders today, if it takes none
        has_book = not self.is_cleared or (instrument.group is Group.FINANCIAL and instrument.standard)
        if not self.unlisted and not has_book:  # MEFF Contracts 3.5.2, MEFF Energy 2.9, MEFF Fixed Income 2.5
            self.obstacle = f"{self.symbol} has no book: agree the trade, and report it"
        elif not self.unlisted and not instrument.is_derivative and self.value_date >= instrument.expiry:
            self.obstacle = f"{self.symbol} matures before a trade made today would settle"
        self._pricer = DayPricer(instrument, self.value_date)
        self._snapshot: ListedInstrument | None = None

    def snapshot(self) -> ListedInstrument:
        """What `refresh` worked out. It is made once, when it is first asked for."""
        if self._snapshot is None:
            self._snapshot = ListedInstrument(
                symbol=self.symbol,
                instrument=self.instrument,
                market=self.market,
                today=self.day.today,
                in_yield=self.in_yield,
                is_cleared=self.is_cleared,
                opens_by_auction=self.opens_by_auction,
                lot=self.lot,
                negotiated_lot=self.negotiated_lot,
                minimum_size=self.minimum_size,
                tick=self.tick,
                reference=self.reference,
                band_width=self.band_width,
                band=self.band,
                first_value_date=self.first_value_date,
                value_date=self.value_date,
                is_conditional=self.is_conditional,
                excluded_from=self.state.excluded_from,
                halt_reason=self.halt_reason,
                unlisted=self.unlisted,
                obstacle=self.obstacle,
                _pricer=self._pricer,
            )
        return self._snapshot

    def usual_value_date(self, trade_date: date) -> date:
        if self.market.rules.when_issued_on_issue and trade_date < (self.instrument.issue_date or date.min):
            return self.first_value_date
        if self.in_yield or trade_date != self.day.today:
            return self.market.value_date(trade_date, self.in_yield)
        return self.day.value_date

    def _why_unlisted(self) -> str:
        instrument, today = self.instrument, self.day.today
        if self.state.not_admitted:
            return f"{self.symbol} was not admitted to trading"
        if today >= (self.state.excluded_from or date.max):
            return f"{self.symbol} has been excluded from trading"
        if today < (instrument.trading_from or date.min):
            return f"{self.symbol} trades from {instrument.trading_from}"
        if instrument.is_derivative:
            last = instrument.last_trading_date or instrument.expiry
            return f"the last trading day of {self.symbol} was {last}" if today > last else ""
        if today >= (instrument.maturity_date or date.max):
            return f"{self.symbol} matured on {instrument.maturity_date}"
        return ""

    @property
    def phase(self) -> str:
        if self.unlisted:
            return "unlisted"
        if self.halt_reason:
            return "halted"
        return "auction" if self.auction else "trading" if self.day.is_open else "closed"

    @property
    def close(self) -> int | None:
        """The latest closing price. In a cleared market, the settlement price takes its place overnight."""
        closes = self.state.closes
        if self.is_cleared and not (closes and closes[-1].day == self.day.today):
            return self.reference
        return closes[-1].price if closes else self.instrument.reference_price

    def figures(self, price: int, quantity: int, value_date: date) -> Figures:
        return self._pricer.figures(price, quantity, value_date)

    def yield_at(self, price: int, value_date: date | None = None) -> int | None:
        """Of an order at this price, for its own value date or today's (4.3.1.1). Not every security has one."""
        return self.figures(price, self.lot, value_date or self.value_date).yield_rate

    def orders(self) -> list[Order]:
        return [*self.book.orders(), *self.held_orders()]

    def held_orders(self) -> list[Order]:
        return sorted(self.held.values(), key=lambda order: order.priority)

"""An instrument as it trades today: its state, its book, and the checks that every trading mode shares."""

from datetime import date
from typing import Protocol

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import PRICE_LIMIT, PRICE_SCALE, QUANTITY_LIMIT, price_text, to_price
from venue.market.band import PriceBand
from venue.market.day import MarketDay
from venue.market.order_book import Depth, OrderBook
from venue.model.listing_state import ListingState
from venue.model.market_state import Phase
from venue.model.order import Order
from venue.pricing.auction_price import Interest, auction_price
from venue.pricing.coupons import Coupons
from venue.pricing.figures import Figures
from venue.pricing.pricer import Pricer
from venue.reference.instrument import Instrument, Quotation
from venue.reference.participant import Status
from venue.reference.rulebook import System
from venue.reference.underlying import Group

_LOWEST_YIELD = -50 * PRICE_SCALE  # far enough from -100% for every discount formula to hold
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
            self.band = PriceBand(self.reference, self.band_width, self.in_yield, self.tick, instrument.strike, fewest)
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
        self._pricer: Pricer | None = None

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
        if value_date != self.value_date:
            return Pricer(self.instrument, value_date).figures(price, quantity)
        if self._pricer is None:
            self._pricer = Pricer(self.instrument, value_date)
        return self._pricer.figures(price, quantity)

    def yield_at(self, price: int, value_date: date | None = None) -> int | None:
        """Of an order at this price, for its own value date or today's (4.3.1.1). Not every security has one."""
        return self.figures(price, self.lot, value_date or self.value_date).yield_rate

    def orders(self) -> list[Order]:
        return [*self.book.orders(), *self.held_orders()]

    def held_orders(self) -> list[Order]:
        return sorted(self.held.values(), key=lambda order: order.priority)

    def depth(self, side: Side, count: int) -> Depth:
        """What others are shown. Proposals entered before the open are not (MEDIP 18.6)."""
        screen = self.auction or self.screen
        if screen is not None:
            return screen.depth(side, count)
        if self.day.phase is Phase.PRE_MARKET:
            if not self.opens_by_auction:
                return []
            if (price := self.opening_price()) is not None:
                levels = list(self.book.own(side).levels(price))
                return [(price, sum(level.volume for level in levels), sum(level.count for level in levels))]
        return self.book.own(side).depth(count)

    def opening_price(self) -> int | None:
        """Where a crossed book would trade most. Between equal prices it is the nearest to the reference."""
        bids, offers, sign = self.book.bids, self.book.offers, self.book.bids.sign
        bid, offer = bids.best(), offers.best()
        if bid is None or offer is None or bid.price * sign < offer.price * sign:
            return None
        buys = {level.price * sign: level.volume for level in bids.levels(offer.price)}
        sells = {level.price * sign: level.volume for level in offers.levels(bid.price)}
        middle = (bid.price + offer.price) // 2 if self.reference is None else self.reference
        reference = (middle + self.tick // 2) // self.tick * self.tick * sign
        buys.setdefault(reference, 0)  # a candidate too, though no order names it
        found = auction_price(Interest(0, buys), Interest(0, sells), reference, True)
        return None if found is None else found.rank * sign

    def check_trading(self, or_pre_market: bool = False) -> None:
        if not self.day.is_open and not (or_pre_market and self.day.phase is Phase.PRE_MARKET):
            raise Refusal(Reason.MARKET_CLOSED, f"{self.market.name} is closed: it trades from {self.day.hours}")
        if self.halt_reason:
            raise Refusal(Reason.MARKET_CLOSED, f"{self.symbol} is halted: {self.halt_reason}")
        if self.unlisted:
            raise Refusal(Reason.MARKET_CLOSED, self.unlisted)

    def check_quantity(self, quantity: int) -> None:
        """Of a negotiated trade."""
        _check_multiple(quantity, self.negotiated_lot, "quantity")

    def check_lots(self, quantity: int, name: str = "quantity") -> None:
        """In the book."""
        _check_multiple(quantity, self.lot, name)

    def check_minimum(self, quantity: int) -> None:
        if quantity < self.minimum_size:
            raise Refusal(Reason.QUANTITY, f"the minimum size in {self.symbol} is {self.minimum_size}")

    def check_price(self, price: int) -> None:
        """5.1 and 5.2."""
        if self.in_yield and not _LOWEST_YIELD < price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, "a yield must be above -50 and below 1000000 percent")
        if not self.in_yield and not 0 < price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, "a price must be positive and below 1000000")
        if price % self.tick:
            raise Refusal(Reason.PRICE, f"{self.symbol} is quoted in steps of {price_text(self.tick)}")
        unbounded = self.in_yield and self.band is None
        if unbounded and not self.tick <= self.figures(price, self.lot, self.value_date).price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, "at this yield the price would be nothing, or 1000000 or more")

    def check_trade_price(self, price: int) -> None:
        """For a price that would be the trade's own, as in an RFQ or a bilateral trade (5.3)."""
        self.check_price(price)
        if self.band:
            self.band.check_trade(price)

    def negotiated_value_date(self, wanted: date | None, now: int, trade_date: date | None = None) -> date:
        """The parties' own value date, or the usual one (6.1.2). `trade_date` is for a trade of an earlier day."""
        instrument, market, today = self.instrument, self.market, self.day.today
        usual = self.usual_value_date(trade_date) if trade_date else self.value_date
        day = wanted or usual
        if instrument.is_derivative:
            if day != self.value_date:
                raise Refusal(Reason.OTHER, f"a trade in {self.symbol} settles on {self.value_date}")
            return day
        if day < self.first_value_date:
            raise Refusal(Reason.OTHER, f"the earliest value date is {self.first_value_date}")
        self.check_settlement_day(day, "value date")
        if day == today != usual and trade_date is None and market.rules.same_day_cut_off is None:
            raise Refusal(Reason.TOO_LATE, "same-day value is accepted at no hour in this market")
        self.check_cut_off(day, now)
        if instrument.floating and instrument.quoted is Quotation.CLEAN:
            next_coupon = Coupons(instrument).period(today)[1]
            if day > next_coupon:
                raise Refusal(Reason.OTHER, f"a floater settles by its next coupon date, {next_coupon}")
        return day

    def check_cut_off(self, value_date: date, now: int) -> None:
        """6.1.2: what settles today is final from the cut-off. One at the close moves with a later close (CIMD 9)."""
        cut_off, today = self.market.rules.same_day_cut_off, self.day.today
        if cut_off is not None and cut_off >= self.market.rules.closes:
            cut_off = max(cut_off, self.day.hours_on(today)[1])
        if cut_off is not None and value_date == today != self.value_date and now > self.market.at(today, cut_off):
            raise Refusal(Reason.TOO_LATE, f"same-day value is accepted only until {cut_off:%H:%M}")

    def check_settlement_day(self, day: date, name: str) -> None:
        maturity = self.instrument.maturity_date
        if maturity and day >= maturity:
            raise Refusal(Reason.OTHER, f"the {name} must fall before {self.symbol} matures on {maturity}")
        if day.year > self.day.today.year + 70 or not self.market.settlement_calendar.is_business_day(day):
            raise Refusal(Reason.OTHER, f"the {name} must be a business day within 70 years, and {day} is not")


def _check_multiple(quantity: int, lot: int, name: str) -> None:
    """SEND Smart 4.1."""
    if not 0 < quantity < QUANTITY_LIMIT or quantity % lot:
        raise Refusal(Reason.QUANTITY, f"the {name} must be a positive multiple of {lot}, below 10^13")

"""What every trading mode shares: the time, the listings, the firms, the numbering, and where results go."""

from collections.abc import Callable
from datetime import date
from hashlib import blake2b

from venue.common.refusal import Reason, Refusal
from venue.common.units import to_datetime
from venue.market.clearer import Clearer
from venue.market.day import MarketDay
from venue.market.firms import Firms
from venue.market.listing import Listing
from venue.market.schedule import Schedule
from venue.model.inputs import VenueLimits
from venue.model.listing_state import ListingState
from venue.model.market_state import MarketState, Phase
from venue.model.messages import Announcement, Audience
from venue.model.order_commands import AnyEvent
from venue.model.records import Counters, Note
from venue.model.store import History, Store
from venue.model.trade import Trade
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.rulebook import Rulebook


class VenueContext:
    def __init__(
        self, directory: Directory, now: int, store: Store, history: History, limits: VenueLimits, salt: str
    ) -> None:
        self.now = now
        self.zone = directory.zone
        self.today = to_datetime(now, self.zone).date()
        self.restored = False  # until then, orders come to rest without anything having happened
        self.store = store
        self.history = history
        self.limits = limits
        self.schedule = Schedule()
        self.events: list[AnyEvent] = []
        self.firms = Firms(store)
        self._market_states = store.table("market", MarketState)
        self.days = {
            name: MarketDay(market, self._market_states.rows.get(name) or MarketState(), now)
            for name, market in directory.markets.items()
        }
        # For mechanisms that follow what others do.
        self.on_phase: list[Callable[[MarketDay, Phase], None]] = []  # after the change, with the phase before it
        self.on_day: list[Callable[[MarketDay], None]] = []  # after midnight, in the market's own time
        self.on_closed: list[Callable[[MarketDay], None]] = []  # after the close has done all its own work
        self.on_listing: list[Callable[[Listing], None]] = []  # after supervision has changed it
        self.on_trade: list[Callable[[Trade, Listing], None]] = []
        self.on_amendment: list[Callable[[Trade, Trade], None]] = []  # with the trade as it was, and as it is
        self.listings: dict[str, Listing] = {}
        self.by_isin: dict[str, list[Listing]] = {}
        self.central_counterparty: Clearer | None = None
        # Those that the venue has listed by itself, and configured ones whose terms a corporate action has changed.
        self.series = store.table("series", Instrument)
        self._states = store.table("listing", ListingState)
        self._counter_table = store.table("counters", Counters)
        self._counters = self._counter_table.rows.get("venue") or Counters(salt)
        self.last_order_number = self._counters.order
        self.last_trade_number = self._counters.trade
        self._moved: list[Listing] = []
        self.configure(directory)

    @property
    def clearer(self) -> Clearer:
        assert self.central_counterparty is not None, "only a listing that is cleared asks for it"
        return self.central_counterparty

    def configure(self, directory: Directory) -> None:
        self.directory = directory
        for participant in directory.participants.values():
            self.firms.configure(participant)
        for day in self.days.values():
            self._apply_suspensions(day)
        self.by_isin.clear()
        for instrument in (directory.instruments | self.series.rows).values():
            if instrument.market in self.days:
                listing = self._list(instrument)
                if instrument.isin:
                    self.by_isin.setdefault(instrument.isin, []).append(listing)

    def list_series(self, instrument: Instrument) -> Listing:
        """A new series, or new terms for any."""
        self.series.put(instrument.symbol, instrument)
        return self._list(instrument)

    def delist(self, symbol: str) -> None:
        """Forgets a series that the venue listed, once nothing refers to it."""
        self.series.remove(symbol)
        del self.listings[symbol]
        if symbol in self._states.rows:
            self._states.remove(symbol)

    def _list(self, instrument: Instrument) -> Listing:
        listing = self.listings.get(instrument.symbol)
        if listing is None:
            state = self._states.rows.get(instrument.symbol) or ListingState()
            listing = self.listings[instrument.symbol] = Listing(instrument, self.days[instrument.market], state)
        elif listing.instrument != instrument:
            listing.refresh(instrument)
        return listing

    def listing(self, symbol: str) -> Listing:
        listing = self.listings.get(symbol)
        if listing is None:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"no instrument has the symbol {symbol}")
        return listing

    def day(self, market: str) -> MarketDay:
        day = self.days.get(market)
        if day is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no market {market}")
        return day

    def any_market(self, has: Callable[[Rulebook], object]) -> bool:
        return any(has(day.market.rules) for day in self.days.values())

    def listed_in(self, market: str) -> list[Listing]:
        return [listing for listing in self.listings.values() if listing.market.name == market]

    def save(self, listing: Listing) -> None:
        self._states.put(listing.symbol, listing.state)

    def save_market(self, day: MarketDay) -> None:
        self._market_states.put(day.market.name, day.state)
        self._apply_suspensions(day)

    def _apply_suspensions(self, day: MarketDay) -> None:
        for code, firm in self.firms.by_code.items():
            if code in day.state.suspended:
                firm.suspended.add(day.market.name)
            else:
                firm.suspended.discard(day.market.name)

    def tell(self, firm: str, headline: str, text: str) -> None:
        self.events.append(Announcement(Audience(firm), headline, text))

    def announce(self, market: Market, headline: str, text: str) -> None:
        """To every participant of a market."""
        for firm in self.firms.by_code.values():
            if firm.status_in(market) is not None:
                self.tell(firm.code, headline, text)

    def announce_to_book(self, market: Market, headline: str, text: str) -> None:
        """What gives a price or a volume of the book goes only to the participants that may see it."""
        for firm in self.firms.by_code.values():
            if firm.status_in(market) is not None and firm.may_see_book(market):
                self.tell(firm.code, headline, text)

    def note(self, kind: str, body: object, day: date | None = None) -> None:
        """It is looked up under today, unless it revises a note of another `day`."""
        self.store.changes.notes.append(Note(kind, day or self.today, self.now, body))

    def moved(self, listing: Listing) -> None:
        if not listing.has_moved:
            listing.has_moved = True
            self._moved.append(listing)

    def take_moved(self) -> list[Listing]:
        """The listings whose book changed since the last call."""
        moved, self._moved = self._moved, []
        for listing in moved:
            listing.has_moved = False
        return moved

    def next_order_number(self) -> int:
        self.last_order_number += 1
        return self.last_order_number

    def next_trade_number(self) -> int:
        self.last_trade_number += 1
        return self.last_trade_number

    def next_reference(self, prefix: str) -> str:
        """An id that does not show how many others there are (SEND Smart 4.3.2)."""
        reference = self.peek_reference(prefix)
        self._counters.reference += 1
        self._counter_table.put("venue", self._counters)
        return reference

    def peek_reference(self, prefix: str) -> str:
        counters = self._counters
        return (
            prefix
            + blake2b(str(counters.reference + 1).encode(), key=counters.salt.encode(), digest_size=9)
            .hexdigest()
            .upper()
        )

    def save_counters(self) -> None:
        counters = self._counters
        if counters.order != self.last_order_number or counters.trade != self.last_trade_number:
            counters.order, counters.trade = self.last_order_number, self.last_trade_number
            self._counter_table.put("venue", counters)

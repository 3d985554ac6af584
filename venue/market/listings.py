"""Every instrument that is listed: the configured ones, and the series that the venue lists by itself."""

from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.market.markets import Markets
from venue.model.listing_state import ListingState
from venue.model.store import Store
from venue.reference.instrument import Instrument


class Listings:
    def __init__(self, markets: Markets, store: Store) -> None:
        self.by_symbol: dict[str, Listing] = {}
        self.by_isin: dict[str, list[Listing]] = {}
        # Those that the venue has listed by itself, and configured ones whose terms a corporate action has changed.
        self.series = store.table("series", Instrument)
        self._days = markets.by_name
        self._states = store.table("listing", ListingState)
        self._moved: list[Listing] = []

    def configure(self, instruments: dict[str, Instrument]) -> None:
        self.by_isin.clear()
        for instrument in (instruments | self.series.rows).values():
            if instrument.market in self._days:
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
        del self.by_symbol[symbol]
        if symbol in self._states.rows:
            self._states.remove(symbol)

    def get(self, symbol: str) -> Listing:
        listing = self.by_symbol.get(symbol)
        if listing is None:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"no instrument has the symbol {symbol}")
        return listing

    def in_market(self, market: str) -> list[Listing]:
        return [listing for listing in self.by_symbol.values() if listing.market.name == market]

    def save(self, listing: Listing) -> None:
        self._states.put(listing.symbol, listing.state)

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

    def _list(self, instrument: Instrument) -> Listing:
        listing = self.by_symbol.get(instrument.symbol)
        if listing is None:
            state = self._states.rows.get(instrument.symbol) or ListingState()
            listing = self.by_symbol[instrument.symbol] = Listing(instrument, self._days[instrument.market], state)
        elif listing.instrument != instrument:
            listing.refresh(instrument)
        return listing

"""Which instruments are listed, and on what terms they trade today."""

from venue.market.listings import Listings
from venue.model.listed_instrument import ListedInstrument


class InstrumentQueries:
    def __init__(self, listings: Listings) -> None:
        self._listings = listings

    def get(self, symbol: str) -> ListedInstrument:
        """Refuses a symbol that is not listed."""
        return self._listings.get(symbol).snapshot()

    def find(self, symbol: str) -> ListedInstrument | None:
        listing = self._listings.by_symbol.get(symbol)
        return None if listing is None else listing.snapshot()

    def all(self) -> list[ListedInstrument]:
        return [listing.snapshot() for listing in self._listings.by_symbol.values()]

    def in_market(self, market: str) -> list[ListedInstrument]:
        return [listing.snapshot() for listing in self._listings.in_market(market)]

    def with_isin(self, isin: str) -> list[ListedInstrument]:
        """A security may be listed in several markets."""
        return [listing.snapshot() for listing in self._listings.by_isin.get(isin, [])]

    def phase(self, symbol: str) -> str:
        """One of "unlisted", "halted", "auction", "trading" and "closed"."""
        return self._listings.get(symbol).phase

    def close(self, symbol: str) -> int | None:
        """The latest closing price. In a cleared market, the settlement price takes its place overnight."""
        return self._listings.get(symbol).close

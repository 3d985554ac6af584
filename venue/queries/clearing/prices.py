"""Live and settlement prices, and what the clearing house would make of a price that is entered."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext
from venue.model.clearing.commands import Decision
from venue.model.clearing.derivatives import PriceEntry, Source
from venue.reference.underlying import Kind


class Settled(NamedTuple):
    price: int
    day: date | None
    source: Source

    @property
    def is_final(self) -> bool:
        return self.source is Source.FINAL


class SeriesPrices(NamedTuple):
    live: int | None
    settled: Settled | None
    given: int | None  # today, for the end of the day to fix
    provisional: int | None
    volume: int
    open_interest: int


class Appraisal(NamedTuple):
    """Of a price that may be entered."""

    previous: int | None  # what it is compared with, which for a dividend is the share's price
    doubt: str  # why it looks like a slip, if it does
    corrects: bool  # it replaces a settlement price that is fixed


class PriceQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._listings = context.listings
        self._house = house
        self._valuation = house.valuation

    def live(self, symbol: str) -> int | None:
        """What margin uses for a series, a bond, a share or an index."""
        listing = self._listings.by_symbol.get(symbol)
        return self._valuation.price(listing) if listing else self._valuation.spot(symbol)

    def settled(self, symbol: str) -> Settled | None:
        """The last settlement price of a series or a bond."""
        mark = self._valuation.mark(symbol)
        return None if mark.price is None else Settled(mark.price, mark.day, mark.source)

    def has_final(self, symbol: str) -> bool:
        return self._valuation.mark(symbol).is_final

    def of_series(self, symbol: str) -> SeriesPrices:
        """Or of a cleared bond."""
        listing, mark = self._listings.get(symbol), self._valuation.mark(symbol)
        return SeriesPrices(
            live=self._valuation.price(listing),
            settled=self.settled(symbol),
            given=mark.given,
            provisional=mark.provisional,
            volume=listing.state.volume,
            open_interest=self._house.ledger.open_interest[symbol],
        )

    def fair_value(self, symbol: str) -> int | None:
        """What a series is worth by its underlying alone, whatever it has traded at. Some kinds have no such value."""
        valuation, terms = self._valuation, self._listings.get(symbol).instrument
        kind = valuation.kind(terms)
        if kind is Kind.NOTIONAL_BOND:
            cheapest = valuation.cheapest(terms)
            return cheapest[0] if cheapest else None
        if not valuation.follows_level(terms):
            return None
        forward = valuation.forward(terms.underlying, terms.expiry)
        if not terms.is_option:
            return forward
        model = valuation.model(terms)  # it values an index option on its future's price, and not on the forward
        if model is None or forward is None:
            return None
        price = forward if kind is Kind.INDEX else model.underlying_price
        return round(model.option.value(price, self._house.underlyings.volatility(terms.underlying)))

    # Before a price is entered

    def names(self) -> list[str]:
        """The symbols and the codes of underlyings that an entry may name."""
        return [*self._listings.by_symbol, *self._house.underlyings.by_code]

    def appraise(self, entry: PriceEntry) -> Appraisal:
        """Refuses what entering it would refuse."""
        house = self._house
        house.prices.check(entry)
        return Appraisal(house.doubts.last(entry), house.doubts.about_entry(entry), house.prices.corrects(entry))

    def doubt(self, symbol: str, price: int) -> str:
        """Why a price at which the clearing house is to deal looks like a slip, if it does."""
        return self._house.doubts.about(symbol, price)

    def doubts_about_decision(self, decision: Decision, prices: Mapping[str, int]) -> list[str]:
        """On a disruption. An adjustment is a change, so it is judged by the price that it leads to."""
        if decision is Decision.NONE:
            return []
        if decision is Decision.ADJUST:
            prices = {symbol: (self.live(symbol) or 0) + change for symbol, change in prices.items()}
        return [doubt for symbol, price in prices.items() if (doubt := self.doubt(symbol, price))]

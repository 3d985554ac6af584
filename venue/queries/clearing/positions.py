"""Positions and open interest."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext
from venue.model.clearing.membership import Standing
from venue.model.clearing.position import OUTSIDE, Contract, Holder, Position
from venue.queries.clearing.paging import EVERY_ROW, Paged, paged
from venue.queries.clearing.prices import PriceQueries
from venue.reference.instrument import Instrument


class PricedPosition(NamedTuple):
    position: Position
    standing: Standing | None  # None for the clearing house's own
    is_option: bool
    live_price: int | None


class OpenSeries(NamedTuple):
    terms: Instrument
    open_interest: int


class PositionQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse, prices: PriceQueries) -> None:
        self._listings = context.listings
        self._members = house.members
        self._ledger = house.ledger
        self._prices = prices

    def of(self, holder: Holder, symbol: str) -> Position:
        """In a series. It is empty if the account has none."""
        return self._ledger.get(holder, Contract(symbol, self._listings.get(symbol).instrument.group)).copy()

    def search(
        self, member: str = "", account: str = "", symbol: str = "", part: str = "", rows: slice = EVERY_ROW
    ) -> Paged[PricedPosition]:
        """With those that were closed today. They come by symbol, or by account within one member.

        Letter case does not matter. A `symbol` that names nothing serves as `part` of one.
        """
        ledger, member, account = self._ledger, member.casefold(), account.casefold()
        found: Iterable[Position]
        if symbol or part:
            found = chain.from_iterable(map(ledger.in_symbol, self._symbols(symbol.casefold(), part.casefold())))
        elif member or account:
            codes = (each.code for each in self._members.everyone() if member in ("", each.code.casefold()))
            found = chain.from_iterable(map(ledger.of_member, codes))
        else:  # only the symbols up to these rows are sorted
            found = islice(chain.from_iterable(map(ledger.in_symbol, ledger.symbols())), rows.start, rows.stop)
            return Paged(len(ledger.everything()), tuple(map(self._priced, found)))
        kept = [
            each
            for each in found
            if member in ("", each.holder.member.casefold()) and account in ("", each.holder.account.casefold())
        ]
        return paged(kept, rows, self._priced)

    def is_held(self, symbol: str) -> bool:
        """Now, or at any time since the last end of day."""
        return self._ledger.is_held(symbol)

    def open_interest(self, symbol: str) -> int:
        return self._ledger.open_interest[symbol]

    def open_series(self) -> list[OpenSeries]:
        """The most held first. Deliveries of shares and bonds are left out."""
        found = [
            OpenSeries(listing.instrument, interest)
            for symbol, interest in self._ledger.open_interest.items()
            if interest and (listing := self._listings.by_symbol.get(symbol)) and listing.instrument.is_derivative
        ]
        return sorted(found, key=lambda each: (-each.open_interest, each.terms.symbol))

    def _symbols(self, whole: str, part: str) -> list[str]:
        held = self._ledger.symbols()
        found = [each for each in held if whole in each.casefold() and part in each.casefold()]
        is_whole = whole and any(each.casefold() == whole for each in chain(held, self._prices.names()))
        return [each for each in found if each.casefold() == whole] if is_whole else found

    def _priced(self, position: Position) -> PricedPosition:
        holder, symbol = position.holder, position.contract.symbol
        listing = self._listings.by_symbol.get(symbol)
        return PricedPosition(
            position=position.copy(),
            standing=None if holder == OUTSIDE else self._members.standing(holder),
            is_option=listing is not None and listing.instrument.is_option,
            live_price=self._prices.live(symbol),
        )

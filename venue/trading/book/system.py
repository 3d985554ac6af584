"""How a market that is not a plain continuous book takes its orders."""

from typing import Protocol

from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.model.order import Order
from venue.model.order_commands import NewOrder
from venue.model.special_terms import SpecialTerms


class TradingSystem(Protocol):
    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> SpecialTerms | None:
        """Refuses the order, or gives the terms that it keeps. The checks that all markets share have passed."""

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        """Trades, rests, holds or ends an order that has just been accepted, or has lost its priority."""

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """Refuses its owner's replacement or cancellation."""

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        """The quantity has come to rest, or has gone if it is negative."""

    def ended(self, order: Order) -> None:
        """An order that was held outside the book is no longer open."""

"""What the trading modes ask of a market's central counterparty."""

from datetime import date
from typing import NamedTuple, Protocol

from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.order import Order
from venue.model.trade import BuyBack, Deal, Party, Trade


class Bargain(NamedTuple):
    """The terms of a trade that is not registered yet."""

    quantity: int
    price: int
    value_date: date | None = None  # the usual one, if None
    buy_back: BuyBack | None = None


class Admission(Protocol):
    """Each refuses what the clearing house would not accept (MEFF Exchange 9.10 a)."""

    def admit_order(
        self, listing: Listing, party: Party, side: Side, quantity: int, price: int | None, may_rest: bool
    ) -> None:
        """The party has an order's number if this is to replace it."""

    def admit_side(self, listing: Listing, party: Party, side: Side, bargain: Bargain) -> None: ...

    def admit_trade(self, listing: Listing, buyer: Party, seller: Party, bargain: Bargain) -> None:
        """Both sides at once. Its refusal, like the next one's, tells nothing about either."""

    def admit_amendment(self, trade: Trade, new: Deal | None) -> None:
        """A correction; or, with None, a reversal that the parties have agreed."""


class Clearer(Protocol):
    @property
    def admission(self) -> Admission: ...

    def follow_order(self, order: Order, listing: Listing) -> None:
        """It has come to rest, changed or left."""

    def novate(self, trade: Trade) -> None: ...

    def check_amendment(self, trade: Trade, new: Deal | None) -> None:
        """Whether all that has followed from it can be undone. None is a cancellation."""

    def amend(self, before: Trade, after: Trade) -> None: ...

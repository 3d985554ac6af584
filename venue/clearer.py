"""What the trading modes ask of a market's central counterparty."""

from datetime import date
from typing import Protocol

from venue.listing import Listing
from venue.post_trade.trade import Party, Trade
from venue.side import Side


class Clearer(Protocol):
    def admit(
        self, listing: Listing, member: str, account: str, side: Side, quantity: int, may_rest: bool,
        value_date: date | None = None,
    ) -> None:  # fmt: skip
        """Refuses an order, or one side of a report, whose trade it would not accept (MEFF Exchange 9.10 a)."""

    def admit_trade(
        self, listing: Listing, buyer: Party, seller: Party, quantity: int, value_date: date | None = None
    ) -> None:
        """The same for both sides at once. Its refusal tells nothing about either."""

    def novate(self, trade: Trade) -> None: ...

    def check_amendment(self, trade: Trade, cancelling: bool) -> None: ...

    def amend(self, before: Trade, after: Trade) -> None: ...

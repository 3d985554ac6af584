"""What can be asked of the book, and what it answers.

These pass with every order, so they are plain classes, whose fields compiled code reads far faster than a record's.
"""

from datetime import date

from mypy_extensions import mypyc_attr

from venue.common.side import Side
from venue.model.messages import Command, Event
from venue.model.order import Change, Order, TimeInForce
from venue.model.special_terms import SpecialTerms
from venue.model.trade import Deal, Party
from venue.reference.participant import Trader


@mypyc_attr(acyclic=True)
class NewOrder:
    def __init__(
        self, trader: Trader, client_id: str, symbol: str, side: Side, quantity: int, price: int | None,
        time_in_force: TimeInForce = TimeInForce.DAY, account: str = "", expire_date: date | None = None,
        min_quantity: int = 0, member: str = "", external_reference: str = "", ccv: str = "",
        special_terms: SpecialTerms | None = None,
    ) -> None:  # fmt: skip
        self.trader = trader
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.quantity = quantity
        self.price = price  # None asks for a market order
        self.time_in_force = time_in_force
        self.account = account
        self.expire_date = expire_date
        self.min_quantity = min_quantity
        self.member = member  # whom a broker acts for
        self.external_reference = external_reference
        self.ccv = ccv
        self.special_terms = special_terms


@mypyc_attr(acyclic=True)
class ReplaceOrder:
    def __init__(self, order: Order, terms: NewOrder) -> None:
        self.order = order
        self.terms = terms


@mypyc_attr(acyclic=True)
class CancelOrder:
    def __init__(self, order: Order, client_id: str) -> None:
        self.order = order
        self.client_id = client_id


@mypyc_attr(acyclic=True)
class OrderChanged:
    """For the session that owns the order, and nobody else. `order` is a copy, as it stood at that moment."""

    def __init__(
        self, change: Change, order: Order, deal: Deal | None = None, previous_client_id: str = "", text: str = "",
        counterparty: Party | None = None,
    ) -> None:  # fmt: skip
        self.change = change
        self.order = order
        self.deal = deal
        self.previous_client_id = previous_client_id
        self.text = text
        self.counterparty = counterparty  # only where the market names it


AnyCommand = Command | NewOrder | ReplaceOrder | CancelOrder
AnyEvent = Event | OrderChanged

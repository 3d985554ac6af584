"""What can be asked of the book, and what it answers."""

from datetime import date

from venue.book.order import Change, Order, TimeInForce
from venue.book.special import Special
from venue.events import Command, Event
from venue.post_trade.trade import Deal, Party
from venue.reference.participant import Trader
from venue.side import Side


class NewOrder(Command):
    trader: Trader
    client_id: str
    symbol: str
    side: Side
    quantity: int
    price: int | None  # None asks for a market order
    time_in_force: TimeInForce = TimeInForce.DAY
    account: str = ""
    expire_date: date | None = None
    min_quantity: int = 0
    member: str = ""  # whom a broker acts for
    external_reference: str = ""
    ccv: str = ""
    special: Special | None = None


class ReplaceOrder(Command):
    order: Order
    terms: NewOrder


class CancelOrder(Command):
    order: Order
    client_id: str


class CancelOrders(Command):
    """Every open order that fits all the given filters."""

    reason: str
    session: str = ""
    firm: str = ""  # as the member, or as the broker that entered it
    symbol: str = ""
    side: Side | None = None
    member: str = ""


class OrderChanged(Event):
    """For the session that owns the order, and nobody else. `order` is a copy, as it stood at that moment."""

    change: Change
    order: Order
    deal: Deal | None = None
    previous_client_id: str = ""
    text: str = ""
    counterparty: Party | None = None  # only where the market names it

"""An order, and what is said about one."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from venue.events import Command, Event
from venue.post_trade.trade import Deal
from venue.reference.participant import Trader
from venue.side import Side


class TimeInForce(StrEnum):
    """SEND Smart 4.3.1.1: validez día, validez hasta una fecha, ejecutar y anular, todo/nada."""

    DAY = "day"
    GOOD_TILL_DATE = "gtd"
    IMMEDIATE_OR_CANCEL = "ioc"
    FILL_OR_KILL = "fok"


class OrderStatus(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Order(Struct, array_like=True, gc=False):
    status: OrderStatus
    number: int  # stays for the order's life
    priority: int  # the lower trades first at one price
    history: int  # counts the changes that cost the order its priority, from 1
    entered_at: int
    session: str
    entered_by: str
    member: str
    account: str
    client_id: str
    symbol: str
    side: Side
    price: int
    quantity: int
    leaves: int
    filled: int
    turnover: int  # the sum of price times quantity over the fills
    time_in_force: TimeInForce
    expire_date: date | None = None
    min_quantity: int = 0
    external_reference: str = ""
    ccv: str = ""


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


class Change(StrEnum):
    ACCEPTED = "accepted"
    REPLACED = "replaced"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    TRADE_CANCELLED = "trade cancelled"
    TRADE_CORRECTED = "trade corrected"


class OrderChanged(Event):
    """For the session that owns the order, and nobody else. `order` is a copy, as it stood at that moment."""

    change: Change
    order: Order
    deal: Deal | None = None
    previous_client_id: str = ""
    text: str = ""

"""An order as the journal holds it."""

from datetime import date

from msgspec import Struct
from msgspec.structs import astuple

from venue.common.side import Side
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.special_terms import SpecialTerms


class StoredOrder(Struct, array_like=True, gc=False):
    """The arguments of Order, in order. A new one goes at the end with a default, so that older records still load."""

    status: OrderStatus
    number: int
    priority: int
    history: int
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
    turnover: int
    time_in_force: TimeInForce
    expire_date: date | None
    min_quantity: int
    external_reference: str
    ccv: str
    special_terms: SpecialTerms | None
    held: bool
    par_turnover: int = 0
    return_address: str = ""

    def order(self) -> Order:
        return Order(*astuple(self))

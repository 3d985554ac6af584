"""An order."""

from datetime import date
from enum import StrEnum

from mypy_extensions import mypyc_attr

from venue.common.side import Side
from venue.model.special_terms import SpecialTerms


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


class Change(StrEnum):
    ACCEPTED = "accepted"
    REPLACED = "replaced"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    TRADE_CANCELLED = "trade cancelled"
    TRADE_CORRECTED = "trade corrected"


@mypyc_attr(acyclic=True)  # the collector need not visit a million orders: leaving the book undoes an order's links
class Order:
    """A plain class and no msgspec record, because compiled code reads its fields ten times as fast."""

    __slots__ = (
        "account", "ahead", "behind", "ccv", "client_id", "entered_at", "entered_by", "expire_date",
        "external_reference", "filled", "held", "history", "leaves", "member", "min_quantity", "number",
        "par_turnover", "price", "priority", "quantity", "return_address", "session", "side", "special_terms", "status",
        "symbol", "time_in_force", "turnover",
    )  # fmt: skip

    def __init__(
        self, status: OrderStatus, number: int, priority: int, history: int, entered_at: int, session: str,
        entered_by: str, member: str, account: str, client_id: str, symbol: str, side: Side, price: int, quantity: int,
        leaves: int, filled: int, turnover: int, time_in_force: TimeInForce, expire_date: date | None = None,
        min_quantity: int = 0, external_reference: str = "", ccv: str = "",
        special_terms: SpecialTerms | None = None, held: bool = False, par_turnover: int = 0, return_address: str = "",
    ) -> None:  # fmt: skip
        self.status = status
        self.number = number  # stays for the order's life
        self.priority = priority  # the lower trades first at one price
        self.history = history  # counts the changes that cost the order its priority, from 1
        self.entered_at = entered_at
        self.session = session
        self.entered_by = entered_by
        self.member = member
        self.account = account
        self.client_id = client_id
        self.symbol = symbol
        self.side = side
        self.price = price
        self.quantity = quantity
        self.leaves = leaves
        self.filled = filled
        self.turnover = turnover  # the sum of price times quantity over the fills
        self.time_in_force = time_in_force
        self.expire_date = expire_date
        self.min_quantity = min_quantity
        self.external_reference = external_reference
        self.ccv = ccv
        self.special_terms = special_terms
        self.held = held  # it is open, but waits outside the book
        self.par_turnover = par_turnover  # as `turnover`, in percent of par; kept only where yields are quoted
        self.return_address = return_address  # see Trader
        self.ahead: Order | None = None  # its neighbours in the queue at its price
        self.behind: Order | None = None

    @property
    def own_id(self) -> str:
        """What its owner calls it."""
        return self.client_id if self.special_terms is None else self.special_terms.quote_id or self.client_id

    def record(self) -> tuple[object, ...]:
        """The fields of a StoredOrder."""
        return (
            self.status, self.number, self.priority, self.history, self.entered_at, self.session, self.entered_by,
            self.member, self.account, self.client_id, self.symbol, self.side, self.price, self.quantity, self.leaves,
            self.filled, self.turnover, self.time_in_force, self.expire_date, self.min_quantity,
            self.external_reference, self.ccv,
            self.special_terms, self.held, self.par_turnover, self.return_address,
        )  # fmt: skip

    def copy(self) -> "Order":
        return Order(
            self.status, self.number, self.priority, self.history, self.entered_at, self.session, self.entered_by,
            self.member, self.account, self.client_id, self.symbol, self.side, self.price, self.quantity, self.leaves,
            self.filled, self.turnover, self.time_in_force, self.expire_date, self.min_quantity,
            self.external_reference, self.ccv,
            self.special_terms, self.held, self.par_turnover, self.return_address,
        )  # fmt: skip

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Order) and self.record() == other.record()

    def __repr__(self) -> str:
        return f"Order{self.record()}"

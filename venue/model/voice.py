"""What clients and brokers can ask of the voice desk, what it answers, and what it stores."""

from datetime import date

from msgspec import Struct

from venue.common.side import Side
from venue.model.messages import Command, Private
from venue.reference.participant import Trader


class Broker(Struct, frozen=True):
    """Who uses the desk, and why. Both are recorded with each use."""

    operator: str
    reason: str
    clients: frozenset[str] | None = None  # None for a supervisor, who may act for any


class Indication(Struct, array_like=True, frozen=True):
    """An indication of interest (CIMD 5.1). It cannot trade, only the desk sees it, and it lasts for the day."""

    id: str
    client: str
    own_id: str
    time: int
    symbol: str
    side: Side
    quantity: int | None = None
    price: int | None = None
    text: str = ""


class Indicate(Command):
    """From a client's own session, or from a broker for `client`."""

    by: Trader | Broker
    symbol: str
    side: Side
    quantity: int | None = None
    price: int | None = None
    text: str = ""
    own_id: str = ""
    replaces: str = ""  # an earlier `own_id`
    client: str = ""


class WithdrawIndication(Command):
    by: Trader | Broker
    id: str  # the client's own, or for a broker the venue's


class EnterForClient(Command):
    """Its reports go to the client's first trading session. During an auction it is an order for that (6.2.1)."""

    by: Broker
    client: str
    symbol: str
    side: Side
    quantity: int
    price: int | None
    value_date: date | None = None
    account: str = ""
    held: bool = False  # kept from automatic matching from the start
    spread: bool = False


class Show(Command):
    """5.3: passes orders and indications on, unnamed, to some participants or to all. Several are grouped into one."""

    by: Broker
    orders: tuple[int, ...] = ()
    indications: tuple[str, ...] = ()
    to: tuple[str, ...] = ()


class Hold(Command):
    """5.3: when to trade. A held order waits for `Match`; a released one joins the back of the book."""

    by: Broker
    order: int
    held: bool = True


class Match(Command):
    """5.3: trades chosen orders, or groups of them, within their limits, and for as much as the broker decides."""

    by: Broker
    orders: tuple[int, ...]
    price: int | None = None  # by default the oldest order's (5.4)
    quantity: int | None = None


class Remove(Command):
    """5.3: withdraws an order, or takes it to the other venue that `route_to` names."""

    by: Broker
    order: int
    route_to: str = ""


class RegisterVoiceTrade(Command):
    """A trade that the broker negotiated between two clients. A `key` booked before is refused."""

    by: Broker
    symbol: str
    quantity: int
    price: int
    seller: str
    buyer: str
    value_date: date | None = None
    key: str = ""


class VoiceTrade(Struct, array_like=True, frozen=True):
    number: int
    day: date


class Reassign(Command):
    """10.1 a and 10.2: the trade is cancelled, and registered again for the right participant or account."""

    number: int
    side: Side
    member: str
    reason: str
    account: str = ""


class AskNewInstructions(Command):
    """8: one side of a trade asks to settle it in another of its accounts."""

    number: int
    side: Side
    account: str
    trader: Trader | None = None  # None where supervision takes the request by telephone
    client_id: str = ""


class AnswerNewInstructions(Command):
    """From the counterparty. A no from the firm that asked withdraws its request."""

    id: str
    agrees: bool
    trader: Trader | None = None


class InstructionRequest(Struct, array_like=True, frozen=True):
    id: str
    number: int
    side: Side
    account: str
    firm: str
    counterparty: str
    client_id: str
    deadline: int


class Interest(Struct, array_like=True, frozen=True):
    """What has been shown. It is withdrawn as soon as any of its sources changes."""

    id: str
    symbol: str
    side: Side
    quantity: int | None
    price: int | None
    sources: tuple[str, ...]
    to: tuple[str, ...]
    value_date: date | None = None  # other than the usual one


class InterestShown(Private):
    id: str
    symbol: str
    side: Side
    quantity: int | None
    price: int | None
    withdrawn: bool = False
    value_date: date | None = None

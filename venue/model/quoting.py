"""What can be asked of the quoting mechanisms, what they answer, and what they store."""

from datetime import date
from enum import StrEnum

from msgspec import Struct, field

from venue.model.messages import Command, Event, Private
from venue.reference.participant import Trader


class Propose(Command):
    """A quote that answers no request: a firm proposal in the book, or an indicative entry on the standard screen."""

    trader: Trader
    quote_id: str
    symbol: str
    bid: int | None
    offer: int | None
    bid_size: int | None
    offer_size: int | None
    account: str = ""
    indicative: bool = False


class ProposalWithdrawn(Private):
    quote_id: str
    symbol: str


class ScreenEntry(Struct, array_like=True, frozen=True):
    """One firm's line for one instrument. Without prices, the line has been cleared."""

    symbol: str
    firm: str
    session: str
    quote_id: str
    time: int
    bid: int | None = None
    offer: int | None = None
    bid_size: int = 0
    offer_size: int = 0
    firm_prices: bool = False


class ScreenChanged(Event):
    """For those whom `Screens.may_see` allows."""

    entry: ScreenEntry


class Standing(StrEnum):
    MET = "met"
    ABSENT = "absent"  # withdrawn, or traded away
    DEFICIENT = "deficient"  # entered too wide or too small
    EXCUSED = "excused"  # the instrument is halted, or the member suspended


class Clock(Struct, array_like=True, gc=False):
    """One member's obligation in one instrument, today. Times are microseconds."""

    symbol: str
    member: str
    started: int
    spread: int | None
    size: int
    standing: Standing
    since: int
    earned: int = 0
    lapsed_at: int | None = None  # when it was last met, or started
    bridges: bool = False  # the present absence followed a sound quote, and counts if another follows in time
    lapses: int = 0  # longer than the allowance
    called: bool = False  # for the present lapse


class Compliance(Struct, frozen=True):
    market: str
    symbol: str
    member: str
    standing: Standing
    spread: int | None
    size: int
    earned_seconds: int
    required_seconds: int
    lapses: int
    waiver: str
    met: bool


class Waiver(Struct, array_like=True, frozen=True):
    market: str
    member: str  # empty for all, as is the symbol
    symbol: str
    last_day: date
    reason: str


class WaiveObligations(Command):
    """MEDIP 12.2, AIAF 54.2. A last day in the past ends the waiver."""

    waiver: Waiver


class Allocation(Struct, array_like=True, frozen=True):
    market: str
    month: date  # its first day
    binding_from: date
    securities: dict[str, list[str]]  # by maker
    added: dict[str, date] = field(default_factory=dict)  # securities listed since, and when each binds


class ReferralKind(StrEnum):
    ODD_LOT = "odd lot"
    REMAINDER = "remainder"
    TIMED_ORDER = "timed order"


class Referral(Struct, array_like=True):
    """An order that is held outside the book while some firms are asked to take it."""

    id: str
    kind: ReferralKind
    symbol: str
    order: int
    price: int | None
    asked: list[str]
    queue: list[str]  # to be asked next, one at a time
    deadline: int | None = None
    turn: int = 0  # the time that each of the queue gets
    quantity: int = 0  # as it was offered: what the order has traded with others is its owner's business


class RequestClientBid(Command):
    """AIAF 31 and 32: a client asks the member that keeps its securities for a bid."""

    member: str
    client: str
    symbol: str
    quantity: int
    trader: Trader | None = None  # the member's own session, or None where supervision passes the request on


class ClientRequest(Struct, array_like=True):
    id: str
    member: str
    client: str
    symbol: str
    quantity: int
    answered: bool = False
    trade: int = 0  # the purchase from the client, where that is the only answer


class NilReport(Command):
    trader: Trader

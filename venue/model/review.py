"""A request to cancel an erroneous trade, and the commands that move it on."""

from enum import StrEnum

from msgspec import Struct, field

from venue.common.side import Side
from venue.model.messages import Command
from venue.reference.participant import Trader


class Stage(StrEnum):
    AWAITING_COUNTERPARTY = "awaiting the counterparty"
    POLLING = "polling"
    AWAITING_SUPERVISION = "awaiting supervision"


class Review(Struct, array_like=True):
    id: str
    number: int
    symbol: str
    claimant: Side
    firm: str  # the claimant's, and the other party's
    counterparty: str
    client_id: str
    contestable: bool  # asked in time for a poll; otherwise only agreement cancels
    stage: Stage
    deadline: int  # of this stage
    decision_due: int
    poll_id: str = ""
    panel: list[str] = field(default_factory=list)
    quotes: dict[str, tuple[int, int]] = field(default_factory=dict)


class RequestReview(Command):
    number: int
    trader: Trader | None = None  # None where supervision takes the request by telephone, and then names the side
    client_id: str = ""
    side: Side | None = None
    symbol: str = ""  # if given, the trade's: a check against a mistyped number


class AnswerReview(Command):
    """From the other party. A no from the claimant withdraws its request."""

    id: str
    agrees: bool
    trader: Trader | None = None


class SetPanel(Command):
    """MEDIP, Annex O, e 2: the committee names the panel. Without this the venue takes members in rotation."""

    id: str
    members: list[str]


class EnterOpinion(Command):
    """Supervision enters a panellist's quote that came another way or, without a member, decides on its own curve."""

    id: str
    bid: int
    offer: int
    member: str = ""


class ExtendReview(Command):
    """CIMD 10.1 b 7: exceptional circumstances put the decision off. Both parties are told which."""

    id: str
    until: int
    reason: str

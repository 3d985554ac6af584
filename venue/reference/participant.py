"""Who trades."""

from dataclasses import dataclass, field
from enum import StrEnum

from venue.reference.underlying import Group


class Role(StrEnum):
    """SEND Smart 2.1 and 2.2: a miembro, or an entidad mediadora that enters orders for members."""

    MEMBER = "member"
    BROKER = "broker"


class Status(StrEnum):
    """What a participant is in one market."""

    MEMBER = "member"
    MAKER = "maker"
    DEALER = "dealer"
    ADHERENT = "aderente"
    CLEARING = "clearing"


class Capacity(StrEnum):
    """SEND Smart, Annex II."""

    OWN = "P"
    CLIENTS = "A"
    SPECIALIST = "E"


class AccountKind(StrEnum):
    """The accounts of the central register (MEFF Clearing 13.11)."""

    DAILY = "daily"
    OWN = "own"
    SPONSORED = "sponsored"
    INDIVIDUAL = "individual"
    SEGREGATED = "segregated"
    UNSEGREGATED = "unsegregated"

    @property
    def is_omnibus(self) -> bool:
        """It holds many clients' positions, so its longs and shorts do not offset."""
        return self in (AccountKind.SEGREGATED, AccountKind.UNSEGREGATED)

    @property
    def is_protected(self) -> bool:
        """Its collateral answers for its own positions alone (37.4 A)."""
        return self in (AccountKind.INDIVIDUAL, AccountKind.SEGREGATED)


class SelfTrade(StrEnum):
    """What happens when a member's order meets one of its own."""

    ALLOW = "allow"
    CANCEL_INCOMING = "cancel_incoming"
    CANCEL_RESTING = "cancel_resting"


@dataclass(frozen=True, slots=True, kw_only=True)
class Account:
    """SEND Smart 4.2 and Annex II."""

    code: str
    short_name: str = ""
    capacity: Capacity = Capacity.OWN
    holder: str = ""
    holder_id: str = ""  # LEI or DNI; a client account without one is a general account
    settlement_bic: str = ""
    settlement_account: str = ""
    ccv: str = ""
    kind: AccountKind | None = None  # follows the capacity and the holder, if None
    clearer: str = ""  # which of its member's two clearing members answers for it; the first, if empty

    @property
    def clearing_kind(self) -> AccountKind:
        if self.kind or self.capacity is not Capacity.CLIENTS:
            return self.kind or AccountKind.OWN
        return AccountKind.INDIVIDUAL if self.holder_id else AccountKind.SEGREGATED

    @property
    def is_general(self) -> bool:
        return self.capacity is Capacity.CLIENTS and not self.holder_id


@dataclass(frozen=True, slots=True, kw_only=True)
class Participant:
    code: str
    name: str = ""
    role: Role = Role.MEMBER
    lei: str = ""
    country: str = ""  # whose national holidays excuse a maker (MEDIP, Annex F)
    settlement_agent: str = ""  # the direct member of the depository that settles for it, if any (MEDIP 27.4 b)
    markets: dict[str, Status] = field(default_factory=dict)
    acts_for: frozenset[str] = frozenset()
    accounts: dict[str, Account] = field(default_factory=dict)  # the first is the default
    max_order_quantity: int | None = None
    max_open_quantity: int | None = None
    max_order_contracts: int | None = None  # in derivatives. Without it, or the next, the one above serves there too.
    max_open_contracts: int | None = None
    self_trade: SelfTrade = SelfTrade.ALLOW
    clears_through: tuple[str, ...] = ()  # one or two general clearing members (MEFF Clearing 4.2)
    own_account_only: bool = False  # MEFF Clearing 4.3
    groups: tuple[Group, ...] = tuple(Group)
    own_funds: int | None = None  # in euros, as is the next
    risk_limit: int | None = None  # MEFF Clearing 24


@dataclass(frozen=True, slots=True)
class Trader:
    """The sender of a command: one session of one participant.

    `return_address` says who behind the session sent it, such as a hub's client. The venue does not read it, and gives
    it back with all that it later says about the same order, request or report.
    """

    session: str
    firm: str
    return_address: str = ""

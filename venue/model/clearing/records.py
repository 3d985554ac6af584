"""What is stored about guarantees, transfers, deliveries and defaults."""

from datetime import date
from enum import StrEnum
from typing import Final

from msgspec import Struct, field
from msgspec.structs import astuple

from venue.common.side import Side
from venue.model.clearing.position import Contract, Holder
from venue.reference.underlying import Group

CASH: Final = "EUR"  # this asset and the next are counted in cents, a bond in nominal, and a stock in shares
BANK_GUARANTEE: Final = "bank-guarantee"
LARGEST_AMOUNT: Final = 10**15


class Purpose(StrEnum):
    """MEFF Clearing 20.1."""

    POSITION = "position"
    EXTRAORDINARY = "extraordinary"
    INDIVIDUAL = "individual"
    FUND = "default-fund"
    OTHER = "other"  # it covers any shortfall: of its group, or of all if it has none (37.4 D and E)


class CollateralAccount(Struct, array_like=True, frozen=True, gc=False):
    """Collateral for one purpose. Only position margin belongs to an account."""

    member: str
    purpose: Purpose
    group: Group | None
    account: str = ""


class Holdings(Struct, array_like=True):
    collateral_account: CollateralAccount
    assets: dict[str, int] = field(default_factory=dict)


class Guarantee(Struct, array_like=True, frozen=True):
    collateral_account: CollateralAccount
    required: int
    value: int = 0  # of its collateral, after haircuts

    @property
    def lacking(self) -> int:
        return max(0, self.required - self.value)


class Balance(Struct, array_like=True, frozen=True):
    pool: Holder
    group: Group
    amount: int  # positive in the member's favour


class CallKind(StrEnum):
    DAILY = "daily"
    INTRADAY = "intraday"
    EXTRAORDINARY = "extraordinary"


class MarginCall(Struct, array_like=True):
    """What a clearing member must have in place by `due`. A daily call also has that day's net cash."""

    due: int
    required: list[Guarantee]
    cash: list[Balance] = field(default_factory=list)
    overdue: bool = False
    kind: CallKind = CallKind.DAILY


class PaymentState(StrEnum):
    DUE = "due"
    OVERDUE = "overdue"  # its time has passed, and nobody has recorded it
    FAILED = "failed"  # it is known not to have arrived
    PAID = "paid"
    IN_DEFAULT = "in default"  # the member's default has taken it over


class Payment(Struct, array_like=True):
    """One day's net cash of a clearing member (MEFF Clearing 26.2). Amounts are positive in its favour."""

    member: str
    day: date
    due: int
    balances: list[Balance]
    paid: int = 0
    state: PaymentState = PaymentState.DUE
    references: tuple[str, ...] = ()  # of the transfers that were recorded
    default_at: int = 0  # when a failed one becomes a default

    @property
    def amount(self) -> int:
        return sum(each.amount for each in self.balances)

    @property
    def is_open(self) -> bool:
        return self.state not in (PaymentState.PAID, PaymentState.IN_DEFAULT)


class Instruction(Struct, array_like=True):
    holder: Holder
    symbol: str
    exercise: int = 0
    abandon: int = 0  # at expiry, though in the money
    day: date | None = None  # on which it was given


class GiveUp(Struct, array_like=True, frozen=True):
    """It waits for the other member's answer until the end of the day."""

    id: str
    trade: int
    side: Side
    quantity: int
    giver: Holder
    taker: str
    account: str  # of the taker, as the giver proposes it
    session: str
    request_id: str


class Moved(Struct, array_like=True):
    """The parts of one side of a trade that went to other accounts, for as long as it can be annulled."""

    value_date: date
    parts: list[tuple[Holder, int]] = field(default_factory=list)


class Step(Struct, array_like=True):
    """Contracts have left one side of a position, while a trade behind them could still be annulled."""

    day: date
    after_trade: int  # the last trade's number at the time
    holder: Holder
    contract: Contract
    side: Side
    quantity: int
    left: int  # on that side afterwards
    to: Holder | None = None  # None where they were exercised or assigned
    cash: int = 0  # what they were transferred at


class Expired(Struct, array_like=True):
    """Who held a series when it ended, for a correction of its final price."""

    nets: list[tuple[Holder, int]]
    had_instructions: bool = False  # so that not all of it was exercised, or not all of it lapsed
    lapsed: bool = False  # it is an option that was out of the money
    made_up: int = 0  # for each share of an option by delivery, after a correction took it across its strike


class Fail(Struct, array_like=True):
    """MEFF Financial 7.4.2, MEFF Fixed Income 2.7.2."""

    id: str
    holder: Holder
    side: Side  # a seller lacks the securities, and a buyer the cash
    contract: Contract  # on hold
    charged_until: date


class Disruption(Struct, array_like=True, frozen=True):
    """MEFF Energy 2.7. It affects the contracts that deliver on any of its days."""

    first: date
    last: date
    reason: str
    declared: date
    committee: list[str]


class Layer(StrEnum):
    """In the order of MEFF Clearing 37.4."""

    POSITION = "position margin"
    EXTRAORDINARY = "extraordinary guarantee"
    INDIVIDUAL = "individual guarantee"
    OWN_FUND = "own default fund contribution"
    OTHER = "other guarantees of the group"
    OTHER_GROUPS = "surplus of other groups"
    GENERAL = "general guarantees"
    HOUSE_GUARANTEE = "the clearing house's guarantee"
    FUND = "other members' default fund"
    HOUSE_RESOURCES = "the clearing house's resources"
    CLEARER = "the general clearing member"  # after its position margin, for a non-clearing member (37.3)


class Use(Struct, array_like=True, frozen=True):
    layer: Layer
    group: Group | None  # None for what serves all the groups together
    owner: str  # a member; empty for the clearing house
    available: int | None  # None for what has no limit
    used: int
    account: str = ""


class Certificate(Struct, array_like=True, frozen=True):
    """How a default's losses are met."""

    member: str
    losses: list[Balance]  # before any collateral
    costs: dict[Group, int]
    uses: list[Use]
    to_clients: list[Balance]  # 37.4 A
    to_member: int


class Default(Struct, array_like=True):
    member: str
    declared: date
    reason: str
    is_clearing: bool
    balances: list[Balance] = field(default_factory=list)  # its cash since then
    certificate: Certificate | None = None  # once it is settled


class Claim(Struct, array_like=True):
    """What a default has cost another party, which may recover it (MEFF Clearing 37.3 C, 37.4 H)."""

    layer: Layer
    group: Group | None
    owner: str  # empty for the clearing house
    used: int
    recovered: int = 0


def pot_key(collateral_account: CollateralAccount) -> str:
    member, purpose, group, account = astuple(collateral_account)
    return f"{member} {purpose} {group or ''} {account}"

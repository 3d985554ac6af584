"""What can be asked of the clearing house, and what it answers. A trader of None is supervision."""

from datetime import date
from enum import StrEnum

from msgspec import Struct, field

from venue.common.side import Side
from venue.model.clearing.adjustments import CorporateAction
from venue.model.clearing.derivatives import ClearingCommand
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import CASH, CallKind, CollateralAccount, GiveUp
from venue.model.messages import Private
from venue.model.trade import Trade
from venue.reference.participant import Trader
from venue.reference.underlying import Group


class RunEndOfDay(ClearingCommand):
    """Now, after the close, instead of at its usual time."""


class DayEnded(Private):
    """The firm's statement of that day is ready."""

    day: date


# Positions


class InstructExercise(ClearingCommand):
    """Sets how many contracts to exercise, or not to. It replaces the last such instruction, and 0 withdraws it."""

    trader: Trader | None
    holder: Holder
    symbol: str
    quantity: int
    abandon: bool = False


class NetDown(ClearingCommand):
    """Offsets longs against shorts in an omnibus account (MEFF Clearing 13.7, 13.13 B)."""

    trader: Trader | None
    holder: Holder
    symbol: str
    quantity: int


class TransferPosition(ClearingCommand):
    """13.13 C. A member moves positions between its own accounts, and supervision between any."""

    trader: Trader | None
    holder: Holder
    to: Holder
    symbol: str
    long: int = 0
    short: int = 0
    value_date: date | None = None  # of a bond, or of shares
    series: str = ""  # that the shares come from, if the account has more than one trade in them for that day


class TransferTrade(ClearingCommand):
    """13.6. To the member's own account it moves at once. To another member it is a give-up, which waits."""

    trader: Trader
    request_id: str
    trade: int
    side: Side
    quantity: int
    to: Holder


class AnswerGiveUp(ClearingCommand):
    """The taker accepts or declines, and the giver may withdraw."""

    trader: Trader
    id: str
    accept: bool
    account: str = ""


class Stage(StrEnum):
    OFFERED = "offered"
    TAKEN = "taken"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


class GiveUpNotice(Private):
    """Each firm sees only its own account. The giver's `account` is what it proposed."""

    stage: Stage
    give_up: GiveUp
    symbol: str
    price: int
    trade_date: date


# Guarantees


class MoveCollateral(ClearingCommand):
    """Records what the custodian has received or, with a negative quantity, releases it."""

    collateral_account: CollateralAccount = field(name="pot")  # as the audit trail has always stored it
    quantity: int
    asset: str = CASH


class DemandGuarantee(ClearingCommand):
    """Sets the extraordinary guarantee, in cents, of a clearing member or of all (MEFF Clearing 20.4)."""

    group: Group
    amount: int
    member: str = ""


class CallMargin(ClearingCommand):
    """Calls the position margin that a clearing member, or each, lacks now. It is due in an hour."""

    member: str = ""


class MarginCalled(Private):
    """The firm has to deposit this many cents by then."""

    kind: CallKind
    amount: int
    due: int


class PaymentOutcome(StrEnum):
    PAID = "paid"
    FAILED = "failed"  # it has not arrived: the member is suspended, and has a day to pay
    UNPAID = "unpaid"  # what was recorded was a mistake


class PaymentEntry(Struct, frozen=True):
    member: str
    day: date | None = None  # of the statement. It may be left out while only one is open.
    outcome: PaymentOutcome = PaymentOutcome.PAID
    amount: int | None = None  # in cents, whichever way it goes; all that is left, if None
    reference: str = ""


class RecordPayments(ClearingCommand):
    """What the payment system has reported of net cash: all of them, or none."""

    entries: tuple[PaymentEntry, ...]


class ReplenishHouseGuarantee(ClearingCommand):
    """MEFF Clearing 23.3."""

    group: Group


# Deliveries


class NotifyDelivery(ClearingCommand):
    """A Bono 10 seller chooses a bond for some contracts. The rest deliver the cheapest."""

    trader: Trader | None
    holder: Holder
    symbol: str
    bond: str
    quantity: int


class ReportFail(ClearingCommand):
    """The depository could not settle today's delivery, or some of it, for want of this holder's side."""

    holder: Holder
    contract: Contract
    side: Side
    quantity: int | None = None


class EndFail(ClearingCommand):
    """It has settled after all; or the clearing house has bought the securities in, or sold them, at `price`."""

    id: str
    price: int | None = None


class SettleDeliveriesInCash(ClearingCommand):
    """MEFF Contracts 4.8.2: the postponed deliveries of a stock cannot be made."""

    underlying: str
    price: int


# Corporate actions


class AnnounceAction(ClearingCommand):
    action: CorporateAction


class WithdrawAction(ClearingCommand):
    underlying: str
    effective: date


class AnnounceBid(ClearingCommand):
    """A takeover bid is public: its options' volatilities are fixed for a settlement at theoretical value."""

    underlying: str


# Power


class DeclareDisruption(ClearingCommand):
    first: date
    last: date
    reason: str


class Decision(StrEnum):
    """MEFF Energy 2.7.19 c and 2.7.20."""

    NONE = "none"
    ADJUST = "adjust"
    SETTLE = "settle"


class DecideDisruption(ClearingCommand):
    """`prices` has, by symbol, the change to the registered price, or the price of an early settlement."""

    decision: Decision
    prices: dict[str, int] = field(default_factory=dict)


class EstimateHours(ClearingCommand):
    underlying: str
    first: date
    last: date


# A general clearing member and the members that it clears. Supervision may act in its name.


class SetMemberLimit(ClearingCommand):
    """On the uncovered exposure of the member's accounts that it clears, in cents. None lifts it."""

    clearer: str
    member: str
    limit: int | None


class SuspendClearedMember(ClearingCommand):
    """MEFF Clearing 32.2. It holds for the accounts that the clearer answers for. With no groups, it ends."""

    clearer: str
    member: str
    groups: tuple[Group, ...] = tuple(Group)


class TradeCleared(Private):
    """A clearer's copy of one side of a trade that was registered, corrected or cancelled. The other has no name."""

    trade: Trade
    side: Side


# Default


class SuspendMember(ClearingCommand):
    """MEFF Clearing 32. With no groups, it is reinstated."""

    member: str
    groups: tuple[Group, ...] = tuple(Group)


class DeclareDefault(ClearingCommand):
    """A clearing member's default takes in all its net cash that is not recorded as paid."""

    member: str
    reason: str
    unpaid: bool = False  # the net cash of its last statement was not settled, whatever is recorded
    clearer: str = ""  # that declares it (33.4); the clearing house, if empty


class PortAccount(ClearingCommand):
    """MEFF Clearing 35: a defaulter's client account moves to another member's, with its collateral."""

    holder: Holder
    to: Holder


class CloseOut(ClearingCommand):
    """Another member takes a defaulter's positions at these prices, by symbol, or else at the market's.

    Each taker has a command of its own. With OUTSIDE as `to`, the clearing house has dealt in the market for the
    defaulter's deliveries (MEFF Fixed Income 2.7.2).
    """

    member: str
    to: Holder
    account: str = ""  # all of them, if empty
    prices: dict[str, int] = field(default_factory=dict)
    quantities: dict[str, int] = field(default_factory=dict)  # if there are any, only so much of these symbols
    percent: int = 100  # of each position, where there are no quantities


class Hedge(ClearingCommand):
    """MEFF Clearing 34.1 C: a trade in a defaulter's account that lowers its risk, agreed with another member."""

    holder: Holder
    counterparty: Holder
    symbol: str
    side: Side  # the defaulter's
    quantity: int
    price: int


class SettleDefault(ClearingCommand):
    """MEFF Clearing 37. `costs` are expenses and penalties, in cents."""

    member: str
    costs: dict[Group, int] = field(default_factory=dict)


class RecordRecovery(ClearingCommand):
    """MEFF Clearing 37.4 H: cents that were recovered from a member whose default is settled."""

    member: str
    amount: int

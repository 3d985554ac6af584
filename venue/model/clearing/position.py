"""A position: one account's holding in one contract, with what happened to it since the last end of day."""

from datetime import date
from enum import StrEnum
from typing import Final

from msgspec import Struct, field
from msgspec.structs import replace

from venue.common.side import Side
from venue.common.units import divide
from venue.reference.underlying import Group


class Holder(Struct, array_like=True, frozen=True, order=True, gc=False):
    member: str
    account: str

    def key(self, symbol: str) -> str:
        """Under which its instructions about a series are stored."""
        return f"{self.member} {self.account} {symbol}"


OUTSIDE: Final = Holder("", "")  # the other side of cash that does not come from, or go to, a member's positions
POSTPONED: Final = "postponed"
DEFAULTED: Final = "default"  # the clearing house has settled in a defaulter's place (MEFF Fixed Income 2.7)


class Contract(Struct, array_like=True, frozen=True, gc=False):
    """A series; or, with a value date, the delivery of a bond or of shares (MEFF Fixed Income 2.3.3)."""

    symbol: str
    group: Group
    value_date: date | None = None
    hold: str = ""  # why a delivery waits: POSTPONED, DEFAULTED, or the id of a fail
    series: str = ""  # that a share trade comes from: each has its own, at its price (MEFF Financial 5.4.5.1)

    @property
    def key(self) -> str:
        text = f"{self.symbol} {self.group} {self.value_date} {self.hold}"
        return f"{text} {self.series}" if self.series else text


class Cash(StrEnum):
    VARIATION = "variation"
    PREMIUM = "premium"
    EXPIRY = "expiry"  # a settlement by differences
    PENALTY = "penalty"
    BUY_IN = "buy-in"
    CLOSE_OUT = "close-out"
    DEFAULT = "default"  # withheld from a defaulter, or paid out when its default is settled
    CORRECTION = "correction"  # of a final price
    ROUNDING = "rounding"  # of an adjustment for a corporate action


class Position(Struct, array_like=True):
    """`cost` is what the net position is registered at, in cents, and it adds up to nothing over a contract.

    A future's is brought to the settlement price each day. An option's is the premium that is still to be paid. A
    swap's stays at the trades' prices, and a delivery's is the cash that goes against the securities.
    """

    holder: Holder
    contract: Contract
    long: int = 0
    short: int = 0
    cost: int = 0
    start_long: int = 0
    start_short: int = 0
    bought: int = 0
    sold: int = 0
    exercised: int = 0
    assigned: int = 0
    cash: dict[Cash, int] = field(default_factory=dict)  # positive when the member receives it
    long_cost: int = 0  # what the longs alone were bought for, and the shorts sold for
    short_cost: int = 0

    @property
    def net(self) -> int:
        return self.long - self.short

    @property
    def is_open(self) -> bool:
        return bool(self.long or self.short or self.cost)

    @property
    def realised(self) -> int:
        """The part of `cost` that comes from contracts which are no longer held."""
        return self.cost - self.long_cost + self.short_cost

    def copy(self) -> "Position":
        return replace(self, cash=dict(self.cash))

    def held(self, side: Side) -> int:
        return self.long if side is Side.BUY else self.short

    def cost_of(self, side: Side, quantity: int) -> int:
        """Of some of one side, at its average price."""
        whole = self.long_cost if side is Side.BUY else self.short_cost
        return divide(whole * quantity, self.held(side)) if quantity else 0

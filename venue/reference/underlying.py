"""What derivatives are written on, the families of contracts that are listed on it, and the groups that clear them."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


class Group(StrEnum):
    """A contract group has its own guarantees and its own default fund (MEFF Clearing 20.5)."""

    FINANCIAL = "financial"
    ENERGY = "energy"
    FIXED_INCOME = "fixed-income"


class Kind(StrEnum):
    INDEX = "index"
    DIVIDEND_INDEX = "dividend-index"
    STOCK = "stock"
    NOTIONAL_BOND = "notional-bond"
    POWER = "power"
    DEBT = "debt"  # a real bond or bill, by its symbol


class Load(StrEnum):
    """MEFF Energy 2.3.1."""

    BASE = "base"
    PEAK = "peak"


class Payoff(StrEnum):
    FUTURE = "future"
    OPTION = "option"
    SWAP = "swap"


@dataclass(frozen=True, slots=True, kw_only=True)
class Underlying:
    """Circulars set every figure here. What is None follows the kind."""

    code: str
    kind: Kind = Kind.STOCK
    name: str = ""
    price: int | None = None  # serves until one is entered
    volatility: Decimal = Decimal(20)  # percent a year, as is the next
    dividend_yield: Decimal = Decimal(0)
    lists: tuple[str, ...] = ()  # the families whose series are listed automatically
    price_scan: Decimal | None = None  # the largest move that margin covers, in percent of the price
    volatility_scan: Decimal = Decimal(25)  # in percent of the volatility
    short_option_minimum: Decimal = Decimal("0.5")  # the least margin of a sold option, in percent of the price
    spread_charge: Decimal = Decimal(10)  # on opposite positions in two expiries, in percent of one's margin
    offset_group: str = ""  # underlyings that move together
    offset_percent: Decimal = Decimal(0)  # of the margin of opposite positions in that group
    position_limit: int | None = None  # in units of the underlying (MEFF Financial 5.8, MEFF Fixed Income 2.9)
    haircut: Decimal | None = None  # percent, as collateral
    monthly_turnover: int = 0  # a bond's least of the last four months (MEFF Financial 7.4.1 c)


@dataclass(frozen=True, slots=True, kw_only=True)
class Family:
    """A class of contracts, as its general conditions describe it."""

    name: str
    kind: Kind
    payoff: Payoff
    symbol: str  # with {code}, {right}, {strike} and {expiry} in place of what differs from series to series
    multiplier: int  # euros for a point of price; for power, the hours of delivery take its place
    tick: Decimal
    american: bool = False
    physical: bool = False
    on_dividends: bool = False
    load: Load | None = None
    # How many of each are open at a time. Quarters and years follow the months, except in power.
    days: int = 0
    weeks: int = 0
    months: int = 0
    quarters: int = 0
    years: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class GroupRules:
    """Amounts are in euros."""

    name: Group
    house_guarantee: int  # MEFF Clearing 23
    fund_minimum: int  # of one clearing member (20.5 C)
    fund_percent: Decimal = Decimal(10)  # of its position margin, where that is more
    individual_minimum: int = 0  # 20.3 B
    omnibus_minimum: int = 100_000  # the individual guarantee of a member that clears omnibus accounts (20.3 C 1)
    omnibus_percent: Decimal = Decimal(5)  # of its position margin, where that is more
    bank_guarantees: bool = False  # are taken as position margin
    guarantees_first: bool = False  # the two minimums are deposited before any trade (MEFF Fixed Income 2.2.3, 2.2.4)
    price_setting_size: int = 1  # in contracts or nominal: a reported trade below it counts for no price

"""What is traded."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from venue.reference.underlying import Group, Load


class Quotation(StrEnum):
    """SEND Smart 5.1 and 5.2."""

    CLEAN = "clean"
    DIRTY = "dirty"
    YIELD = "yield"


class Product(StrEnum):
    """SEND Smart 7, Tipos de Producto, and MEFF's contracts."""

    BOND = "BO"
    CONVERTIBLE = "BC"
    STRIPPED_PRINCIPAL = "PS"
    STRIPPED_COUPON = "CA"
    TREASURY_BILL = "LT"
    COMMERCIAL_PAPER = "PG"
    COVERED_BOND = "CD"
    SECURITISATION = "TZ"
    PREFERRED = "PP"
    FUTURE = "FUTURE"
    CALL = "CALL"
    PUT = "PUT"
    SWAP = "SWAP"


class DayCount(StrEnum):
    ACT_ACT = "ACT/ACT"
    ACT_360 = "ACT/360"
    ACT_365 = "ACT/365"
    THIRTY_E_360 = "30E/360"


DISCOUNT_PRODUCTS = frozenset(
    {Product.TREASURY_BILL, Product.COMMERCIAL_PAPER, Product.STRIPPED_PRINCIPAL, Product.STRIPPED_COUPON}
)
OPTIONS = frozenset({Product.CALL, Product.PUT})
DERIVATIVES = OPTIONS | {Product.FUTURE, Product.SWAP}


@dataclass(frozen=True, slots=True, kw_only=True)
class Instrument:
    market: str
    symbol: str
    isin: str  # empty for a series that the venue lists by itself
    product: Product
    issuer: str = ""
    quoted: Quotation = Quotation.CLEAN
    lot: int = 1
    tick: int | None = None  # the rulebook's, if None
    reference_price: int | None = None  # serves until there is a close

    issue_date: date | None = None  # interest runs from here
    maturity_date: date | None = None  # None for a perpetual
    coupon: Decimal = Decimal(0)  # percent a year; the current rate of a floater
    coupon_frequency: int = 1
    first_coupon_date: date | None = None  # only where the first period is irregular
    last_coupon_date: date | None = None  # the coupon before maturity, only where the last period is irregular
    end_of_month: bool = True  # a schedule anchored on a month's last day stays on last days
    day_count: DayCount | None = None
    floating: bool = False
    pool_factor: Decimal = Decimal(1)  # the share of the nominal that is still outstanding
    outstanding: int | None = None  # the nominal in circulation (AIAF 46.1 a)

    liquid: bool = False
    sovereign: bool = False
    ssti_pre: int | None = None  # size specific to the instrument, before the trade
    lis_pre: int | None = None  # large in scale, before the trade
    ssti_post: int | None = None  # size specific to the instrument, after the trade
    lis_post: int | None = None

    category: str = ""  # column `class`: one of the rulebook's classes of security
    max_spread: int | None = None  # in place of its class's (MEDIP, Annex G)
    lead_manager: str = ""  # AIAF 14.1

    trading_from: date | None = None  # final terms published (SEND Smart 4.5)
    admission_date: date | None = None  # trades before it are conditional

    # A derivative expires on its maturity date. What is 0 or None is filled in from its family when it is loaded.
    underlying: str = ""
    multiplier: int = 0
    strike: int | None = None
    american: bool | None = None
    physical: bool | None = None
    on_dividends: bool = False
    last_trading_date: date | None = None
    standard: bool = True  # in its expiry and its strike
    load: Load | None = None
    delivery_start: date | None = None
    delivery_end: date | None = None

    @property
    def is_derivative(self) -> bool:
        return self.product in DERIVATIVES

    @property
    def is_option(self) -> bool:
        return self.product in OPTIONS

    @property
    def expiry(self) -> date:
        return self.maturity_date or date.max

    @property
    def group(self) -> Group:
        """Where its market has a central counterparty."""
        if self.load:
            return Group.ENERGY
        return Group.FINANCIAL if self.product in DERIVATIVES else Group.FIXED_INCOME

    @property
    def basis(self) -> DayCount:
        """SEND Smart 5.2: Act/360 for Letras and Act/365 for other discount paper. Coupon bonds use Act/Act (ICMA)."""
        if self.day_count:
            return self.day_count
        if self.product is Product.TREASURY_BILL:
            return DayCount.ACT_360
        return DayCount.ACT_365 if self.product in DISCOUNT_PRODUCTS else DayCount.ACT_ACT

"""The Bono 10 future: its basket, conversion factors and invoice (MEFF Financial 7.4.1, MEFF Contracts 7.3)."""

from collections.abc import Iterable
from datetime import date, timedelta
from fractions import Fraction
from typing import Final, NamedTuple

from venue.common.units import PRICE_SCALE, divide, nearest
from venue.pricing.coupons import Coupons
from venue.pricing.yields import CashFlows
from venue.reference.calendar import add_months
from venue.reference.instrument import Instrument, Product, Quotation

NOTIONAL_COUPON: Final = Fraction(6)
_MILLION: Final = 1_000_000
_TEN_YEAR_ISSUE: Final = 114, 132  # months. Ten-year bonds are issued with some months more or less.
_LEAST_LIFE: Final = 102  # months from delivery, as is the next
_MOST_LIFE: Final = 126  # of a bond that was issued for longer


class Deliverable(NamedTuple):
    symbol: str
    factor: int  # in millionths, like a price
    accrued: Fraction  # in percent, on the day of delivery

    def invoice(self, price: int, nominal: int) -> int:
        """For one contract, in cents: the price times the factor, plus the accrued interest."""
        return nearest((Fraction(price * self.factor, PRICE_SCALE**2) + self.accrued) * nominal)

    def implied_price(self, clean_price: int) -> int:
        """Of the future. The bond that gives the lowest is the cheapest to deliver."""
        return divide(clean_price * PRICE_SCALE, self.factor)


def conversion_factor(bond: Instrument, delivery: date) -> int:
    """The clean price of one euro of the bond at a yield of 6%, to six decimals."""
    coupons = Coupons(bond)
    clean = CashFlows(coupons, delivery, bond.expiry).price(NOTIONAL_COUPON) - coupons.accrued(delivery)
    return nearest(clean * PRICE_SCALE / 100)


def is_deliverable(bond: Instrument, monthly_turnover: int, delivery: date, last_trading_day: date) -> bool:
    """A State bond with eight and a half years to run. One that was issued for over ten must meet stricter tests."""
    issued, maturity, outstanding = bond.issue_date, bond.maturity_date, bond.outstanding or 0
    is_plain = bond.product is Product.BOND and bond.coupon and not bond.floating and bond.quoted is Quotation.CLEAN
    if not (bond.sovereign and is_plain and issued and maturity) or maturity < add_months(delivery, _LEAST_LIFE):
        return False
    shortest, longest = (add_months(issued, months) for months in _TEN_YEAR_ISSUE)
    if maturity <= longest:
        old_enough = issued <= last_trading_day - timedelta(days=100)  # when its outstanding amount is measured
        return maturity >= shortest and old_enough and outstanding >= 2_500 * _MILLION
    is_traded = outstanding >= 5_000 * _MILLION and monthly_turnover >= 600 * _MILLION
    return is_traded and maturity <= add_months(delivery, _MOST_LIFE)


def basket(future: Instrument, bonds: Iterable[tuple[Instrument, int]]) -> list[Deliverable]:
    """Each bond comes with its least monthly turnover."""
    delivery = future.expiry
    return [
        Deliverable(bond.symbol, conversion_factor(bond, delivery), Coupons(bond).accrued(delivery))
        for bond, turnover in bonds
        if is_deliverable(bond, turnover, delivery, future.last_trading_date or delivery)
    ]

"""The cash and the yield of a trade (SEND Smart 5.1 and 5.2)."""

from datetime import date
from fractions import Fraction
from math import gcd
from typing import Final

from venue.common.units import PRICE_SCALE, contract_cash, divide
from venue.pricing.coupons import Coupons
from venue.pricing.figures import Figures
from venue.pricing.yields import CashFlows, Discount
from venue.reference.instrument import Instrument, Quotation

_YIELD_STEP: Final = PRICE_SCALE // 10_000  # four decimals (5.1)
_CACHED_PRICES: Final = 4096


def _scaled(value: Fraction | float, step: int = 1) -> int:
    numerator, denominator = value.as_integer_ratio()
    return divide(numerator * PRICE_SCALE, denominator * step) * step


class Pricer:
    """Prices one instrument for one value date. Cash comes from exact fractions, rounded once to the cent."""

    def __init__(self, instrument: Instrument, value_date: date) -> None:
        self._instrument = instrument
        self._pool = Fraction(instrument.pool_factor)
        self._accrued = Fraction(0)
        self._curve: CashFlows | Discount | None = None
        maturity = None if instrument.is_derivative else instrument.maturity_date
        value_date = min(value_date, maturity or date.max)  # time and interest stop at maturity
        if instrument.coupon and instrument.quoted is not Quotation.DIRTY and value_date != maturity:
            self._accrued = Coupons(instrument).accrued(value_date)
        # A yield needs known payments: floaters, pools and perpetuals have none, and dirty prices get none by rule.
        known = not instrument.floating and self._pool == 1 and instrument.quoted is not Quotation.DIRTY
        if maturity and known and instrument.coupon:
            self._curve = CashFlows(Coupons(instrument), value_date, maturity)
        elif maturity and known:
            self._curve = Discount(instrument, value_date, maturity)
        self._accrues = (instrument.quoted is Quotation.CLEAN and not instrument.is_derivative) or bool(self._accrued)
        self._accrued_cash = (self._accrued * self._pool).as_integer_ratio()
        self._accrued_ratio = self._accrued.as_integer_ratio()
        self._usual = self._curve if instrument.quoted is Quotation.CLEAN else None
        self._accrued_percent = _scaled(self._accrued)
        self._known: dict[int, tuple[int, int, int, int | None]] = {}

    def figures(self, quote: int, quantity: int) -> Figures:
        known = self._known.get(quote)
        if known is None:
            if len(self._known) >= _CACHED_PRICES:
                self._known.clear()
            known = self._known[quote] = self._work_out(quote)
        numerator, denominator, price, rate = known
        principal = divide(quantity * numerator, denominator)  # a percentage of euros is a number of cents
        if not self._accrues:
            return Figures(price, principal, None, None, rate)
        accrued = divide(quantity * self._accrued_cash[0], self._accrued_cash[1])
        return Figures(price, principal, accrued, self._accrued_percent, rate)

    def _work_out(self, quote: int) -> tuple[int, int, int, int | None]:
        """The cash of one unit as a ratio, the price, and the yield."""
        if self._instrument.is_derivative:
            return contract_cash(quote, self._instrument.multiplier), 1, quote, None
        if isinstance(self._usual, CashFlows):  # a plain bond, spared the cost of fractions
            interest, scale = self._accrued_ratio
            found = self._usual.solve((quote * scale + interest * PRICE_SCALE) / (scale * PRICE_SCALE))
            common = gcd(quote, PRICE_SCALE)
            return quote // common, PRICE_SCALE // common, quote, None if found is None else _scaled(found, _YIELD_STEP)
        price = Fraction(quote, PRICE_SCALE)
        rate: int | None = None
        if self._curve and self._instrument.quoted is Quotation.YIELD:
            price, rate = self._curve.price(price) - self._accrued, quote
        elif self._curve and (exact := self._curve.rate(price + self._accrued)) is not None:
            rate = _scaled(exact, _YIELD_STEP)
        cash = price * self._pool
        return cash.numerator, cash.denominator, _scaled(price), rate


class DayPricer:
    """Prices one instrument for any value date. The pricer of the usual one is kept once it is needed."""

    def __init__(self, instrument: Instrument, usual_value_date: date) -> None:
        self._instrument = instrument
        self._usual_value_date = usual_value_date
        self._usual: Pricer | None = None

    def figures(self, quote: int, quantity: int, value_date: date) -> Figures:
        if value_date != self._usual_value_date:
            return Pricer(self._instrument, value_date).figures(quote, quantity)
        if self._usual is None:
            self._usual = Pricer(self._instrument, value_date)
        return self._usual.figures(quote, quantity)

"""What QuantLib is no oracle for, worked out from the terms."""

import math
from datetime import date
from decimal import Decimal

import pytest

from venue.common.units import PRICE_SCALE, to_price
from venue.pricing.pricer import Pricer
from venue.reference.instrument import DayCount, Instrument, Product, Quotation

VALUE_DATE = date(2026, 12, 23)
MILLION = 1_000_000


def figures(quote, quantity=MILLION, value_date=VALUE_DATE, **changes):
    """By default a 3.65% annual bond, 100 days into a period of 365: it has accrued 1%."""
    terms = {
        "product": Product.BOND,
        "coupon": Decimal("3.65"),
        "issue_date": date(2025, 9, 14),
        "maturity_date": date(2036, 9, 14),
    }
    instrument = Instrument(market="SEND", symbol="X", isin="", **terms | changes)
    return Pricer(instrument, value_date).figures(to_price(Decimal(quote)), quantity)


def test_cash_is_principal_plus_accrued_interest():
    trade = figures("99.5")
    assert (trade.principal, trade.accrued, trade.net) == (995_000_00, 10_000_00, 1_005_000_00)
    assert trade.accrued_percent == PRICE_SCALE


def test_at_par_on_a_coupon_date_the_yield_is_the_coupon():
    trade = figures("100", value_date=date(2027, 9, 14))
    assert (trade.accrued, trade.yield_rate) == (0, 3_650_000)


def test_a_floater_accrues_its_current_rate_and_has_no_yield():
    trade = figures("100", floating=True, coupon=Decimal("3.6"), coupon_frequency=4, day_count=DayCount.ACT_360)
    assert (trade.accrued, trade.yield_rate) == (900_00, None)  # 9 days since 14 December, at 100 euros a day


def test_a_pool_pays_on_what_is_outstanding_and_has_no_yield():
    trade = figures("98", pool_factor=Decimal("0.25"))
    assert (trade.principal, trade.accrued, trade.yield_rate) == (245_000_00, 2_500_00, None)


def test_a_perpetual_counts_coupons_from_its_issue_and_has_no_yield():
    trade = figures("80", maturity_date=None)
    assert (trade.accrued, trade.yield_rate) == (10_000_00, None)


def test_a_dirty_price_is_all_the_cash():
    """SEND Smart 5.1: neither accrued interest nor a yield is worked out."""
    trade = figures("101.25", quoted=Quotation.DIRTY)
    assert (trade.net, trade.accrued, trade.yield_rate) == (1_012_500_00, None, None)


def test_nothing_accrues_before_the_issue_date():
    assert figures("100", value_date=date(2025, 9, 10)).accrued == 0


def test_half_a_cent_rounds_up():
    assert [figures(quote, quantity=1).principal for quote in ("99.4999", "99.5")] == [99, 100]


def test_notional_periods_keep_the_bonds_day_of_the_month():
    """The regular period before 30 April starts on 31 October, and so has 181 days."""
    terms = {"issue_date": date(2026, 12, 13), "maturity_date": date(2036, 10, 31), "coupon_frequency": 2}
    assert figures("100", coupon=Decimal("3.62"), end_of_month=False, **terms).accrued == 1_000_00


@pytest.mark.parametrize("quote", ["0.0001", "999999"])
@pytest.mark.parametrize("coupon", [Decimal(0), Decimal("3.65")])
def test_an_extreme_price_has_exact_cash_and_a_yield_that_gives_it_back(quote, coupon):
    trade = figures(quote, coupon=coupon)
    assert trade.principal == Decimal(quote) * MILLION
    growth = 1 + trade.yield_rate / PRICE_SCALE / 100
    value = sum((float(coupon) + 100 * (year == 9)) / growth ** (year + 265 / 365) for year in range(10))
    assert math.isclose(value, float(quote) + trade.accrued_percent / PRICE_SCALE, rel_tol=1e-4)


@pytest.mark.parametrize(
    "terms", [{}, {"coupon": Decimal(0)}, {"coupon": Decimal(0), "product": Product.TREASURY_BILL}]
)
def test_a_yield_of_a_million_percent_or_more_is_not_given(terms):
    """A day before maturity, the lowest price multiplies the money many times overnight."""
    assert figures("0.0001", value_date=date(2036, 9, 13), **terms).yield_rate is None


@pytest.mark.parametrize("value_date", [date(2036, 9, 14), date(2036, 9, 16)])
@pytest.mark.parametrize(
    "terms", [{}, {"coupon": Decimal(0)}, {"coupon": Decimal(0), "product": Product.TREASURY_BILL}]
)
def test_time_and_interest_stop_at_maturity(terms, value_date):
    trade = figures("99", value_date=value_date, **terms)
    assert (trade.accrued, trade.yield_rate) == (0, None)
    assert figures("3", value_date=value_date, quoted=Quotation.YIELD, **terms).net == MILLION * 100

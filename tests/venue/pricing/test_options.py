"""Option values against QuantLib's analytic, Barone-Adesi and Whaley, and binomial engines, and at the extremes."""

import itertools
import math
import random

import pytest
import QuantLib as ql

from venue.pricing.options import Option

TODAY = ql.Date(21, 12, 2026)
DAYS = ql.Actual365Fixed()
STRIKE = 100.0


@pytest.fixture(autouse=True)
def evaluation_date():
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = TODAY
        yield


def grid(american, on_future=False, count=400):
    generator = random.Random(7)
    for _ in range(count):
        rate = generator.uniform(0.001 if american else -0.02, 0.08)  # QuantLib's approximation needs a positive one
        carry = 0.0 if on_future else rate - generator.choice([0, generator.uniform(0, 0.1)])
        option = Option(generator.choice([1, -1]), american, STRIKE, generator.randint(1, 1825) / 365, rate, carry)
        yield option, generator.uniform(50, 170), generator.uniform(0.05, 0.9)


def in_quantlib(option, price, volatility, engine):
    def curve(rate):
        return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAYS))

    surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, DAYS))
    spot, expiry = ql.QuoteHandle(ql.SimpleQuote(price)), TODAY + round(option.years * 365)
    process = ql.BlackScholesMertonProcess(spot, curve(option.rate - option.carry), curve(option.rate), surface)
    exercise = ql.AmericanExercise(TODAY, expiry) if option.american else ql.EuropeanExercise(expiry)
    theirs = ql.VanillaOption(ql.PlainVanillaPayoff(option.sign, option.strike), exercise)
    theirs.setPricingEngine(engine(process))
    return theirs


def test_a_european_option_on_a_future_is_worth_what_blacks_formula_gives():
    for option, price, volatility in grid(american=False, on_future=True):
        spread, discount = volatility * math.sqrt(option.years), math.exp(-option.rate * option.years)
        expected = ql.blackFormula(option.sign, STRIKE, price, spread, discount)
        assert option.value(price, volatility) == pytest.approx(expected, abs=1e-11)


def test_a_european_option_on_a_share_agrees():
    for option, price, volatility in grid(american=False):
        expected = in_quantlib(option, price, volatility, ql.AnalyticEuropeanEngine).NPV()
        assert option.value(price, volatility) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("on_future", [False, True])
def test_an_american_option_agrees_with_barone_adesi_and_whaley(on_future):
    """QuantLib stops looking for the critical price within a millionth of the strike, which sets the tolerance."""
    for option, price, volatility in grid(american=True, on_future=on_future):
        expected = in_quantlib(option, price, volatility, ql.BaroneAdesiWhaleyApproximationEngine).NPV()
        assert option.value(price, volatility) == pytest.approx(expected, abs=1e-6 * STRIKE)


@pytest.mark.parametrize("rate", [0.0, -0.01])
@pytest.mark.parametrize("sign", [1, -1])
def test_without_a_positive_rate_an_american_option_is_near_a_binomial_tree(rate, sign):
    for price in (80, 100, 120):
        option = Option(sign, True, STRIKE, 146 / 365, rate, rate - 0.04)
        tree = in_quantlib(option, price, 0.25, lambda process: ql.BinomialVanillaEngine(process, "lr", 401))
        assert option.value(price, 0.25) == pytest.approx(tree.NPV(), abs=0.001 * STRIKE)


@pytest.mark.parametrize(
    ("american", "engine", "tolerance"),
    [(False, ql.AnalyticEuropeanEngine, 1e-7), (True, ql.BaroneAdesiWhaleyApproximationEngine, 1e-5)],
)
def test_quantlibs_premium_implies_the_volatility_that_made_it(american, engine, tolerance):
    checked = 0
    for option, price, volatility in grid(american, count=150):
        premium, higher = (in_quantlib(option, price, each, engine).NPV() for each in (volatility, volatility + 0.01))
        if higher - premium > 0.1 and premium > option.sign * (price - STRIKE) + 0.01:  # it tells volatilities apart
            assert option.implied_volatility(price, premium) == pytest.approx(volatility, abs=tolerance)
            checked += 1
    assert checked > 90


@pytest.mark.parametrize(("years", "premium"), [(1, 0), (1, 19), (1, 121), (0, 20), (0, 21)])
def test_no_volatility_gives_a_premium_out_of_bounds_or_on_the_day_of_expiry(years, premium):
    assert Option(1, True, STRIKE, years, 0.02, 0.02).implied_volatility(120, premium) is None


@pytest.mark.parametrize("american", [False, True])
def test_on_its_last_day_an_option_is_worth_what_exercise_pays(american):
    call, put = (Option(sign, american, STRIKE, 0, 0.02, 0.02) for sign in (1, -1))
    assert [each.value(price, 0.2) for each in (call, put) for price in (93, 100, 104)] == [0, 0, 4, 7, 0, 0]


def test_with_no_volatility_an_option_is_worth_its_discounted_forward_payoff():
    assert Option(1, False, STRIKE, 2, 0.05, 0.05).value(100, 0) == pytest.approx(100 - 100 * math.exp(-0.1))


def test_a_put_on_a_worthless_share_is_worth_its_strike_when_it_can_be_exercised():
    european, american = (Option(-1, style, STRIKE, 2, 0.05, 0.05).value(0, 0.2) for style in (False, True))
    assert (european, american) == pytest.approx((100 * math.exp(-0.1), 100))


@pytest.mark.parametrize("strike", [1e4, 1e12])  # a cent, and the highest price, in the engine's units
@pytest.mark.parametrize("sign", [1, -1])
def test_extremes_stay_within_the_bounds_that_arbitrage_sets(sign, strike):
    for years, rate, dividends, volatility, moneyness in itertools.product(
        (1 / 365, 1, 30),
        (-0.1, -1e-18, 0, 1e-18, 1e-6, 0.02, 1),
        (0, 1e-12, 0.05, 1),
        (-0.1, 0, 1e-4, 0.2, 5, 50),
        (-0.5, 0, 1e-9, 0.5, 1, 2, 1e8),
    ):
        terms, price = (strike, years, rate, rate - dividends), strike * moneyness
        european, american = (Option(sign, style, *terms).value(price, volatility) for style in (False, True))
        price = max(0, price)
        forward = sign * (price * math.exp(-dividends * years) - strike * math.exp(-rate * years))
        most = price if sign > 0 else strike * max(1, math.exp(-rate * years))
        slack, case = 1e-7 * max(price, strike), (terms, price, volatility)
        assert max(0, forward) - slack <= european <= american + slack, case
        assert max(0, sign * (price - strike)) <= american <= most + slack, case

"""Position margin (MEFF Clearing 20.2, MEFF Financial 5.6, MEFF Energy 2.10, MEFF Fixed Income 2.8)."""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import product

import pytest
import QuantLib as ql

from tests.venue.clearing.support import IBEX, POWER, RIOS, VELA, Cleared, euros, margin
from tests.venue.support import BUY, OWN, SELL, px
from venue.clearing.margin import Margin
from venue.model.clearing.position import Contract, Holder
from venue.reference.instrument import Product
from venue.reference.underlying import Group


def option_value(terms, today, price, volatility, dividend_yield):
    """By QuantLib, at 2% a year. An option on a future is one on a share that yields the interest rate."""
    start, end = (ql.Date(day.day, day.month, day.year) for day in (today, terms.expiry))
    ql.Settings.instance().evaluationDate = start
    days = ql.Actual365Fixed()
    curves = (ql.YieldTermStructureHandle(ql.FlatForward(start, rate, days)) for rate in (dividend_yield, 0.02))
    surface = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(start, ql.NullCalendar(), volatility, days))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(price)), *curves, surface)
    right = ql.Option.Call if terms.product is Product.CALL else ql.Option.Put
    exercise = ql.AmericanExercise(start, end) if terms.american else ql.EuropeanExercise(end)
    option = ql.VanillaOption(ql.PlainVanillaPayoff(right, terms.strike / px(1)), exercise)
    engine = ql.BaroneAdesiWhaleyApproximationEngine if terms.american else ql.AnalyticEuropeanEngine
    option.setPricingEngine(engine(process))
    return option.NPV()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("underlying", "scan", "dividend_yield"), [(IBEX, 0.10, 0.02), (VELA, 0.15, 0), (RIOS, 0.15, 0)]
)
def test_the_scan_is_the_worst_loss_of_a_full_revaluation(underlying, scan, dividend_yield, seed):
    bench = Cleared(replace(underlying, short_option_minimum=Decimal(0)))
    choose, spot = random.Random(seed), underlying.price / px(1)
    bench.close(underlying.code, spot)
    series = [each for each in map(bench.terms, bench.symbols()) if each.is_derivative and not each.on_dividends]
    for terms in series:
        if not terms.is_option:
            bench.price(terms.symbol, spot)
    book = [(terms, choose.choice([-1, 1]) * choose.randint(1, 30)) for terms in choose.sample(series, 7)]
    for terms, net in book:
        for firm, side in zip(("ALBA", "BRIO"), (BUY, SELL) if net > 0 else (SELL, BUY), strict=True):
            bench.house.ledger.add(Holder(firm, OWN), Contract(terms.symbol, terms.group), side, abs(net), 0)

    def worth(price, volatility):
        def unit(terms):
            return option_value(terms, bench.today, price, volatility, dividend_yield) if terms.is_option else price

        return sum(net * terms.multiplier * unit(terms) for terms, net in book)

    scenarios = product(range(-5, 6), (0.15, 0.25))
    changes = [worth(spot * (1 + scan * step / 5), volatility) - worth(spot, 0.2) for step, volatility in scenarios]
    assert margin(bench, "ALBA").scan / 100 == pytest.approx(max(0, -min(changes)), abs=0.25)
    assert margin(bench, "BRIO").scan / 100 == pytest.approx(max(0, *changes), abs=0.25)


def test_a_futures_margin_takes_in_its_loss_until_that_is_paid():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 3, 12100)
    bench.price("FIBXF7", 12000)
    assert (margin(bench, "ALBA").required, margin(bench, "BRIO").required) == (euros(39_000), euros(33_000))
    bench.end_day()
    assert margin(bench, "ALBA") == margin(bench, "BRIO") == Margin(scan=euros(3 * 10 * 1200))


def test_minis_offset_the_main_future():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.trade("BRIO", "ALBA", 10, 12000, "FMIXF7")
    bench.end_day()
    assert margin(bench, "ALBA") == Margin()


def test_a_calendar_spread_pays_a_tenth_of_the_smaller_leg():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 5, 12000)
    bench.trade("BRIO", "ALBA", 3, 12100, "FIBXH7")
    bench.end_day()
    assert margin(bench, "ALBA") == Margin(scan=euros(5 * 12_000 - 3 * 12_100), spreads=euros(3 * 1210))


def test_a_long_option_needs_no_margin_and_a_short_one_its_value_as_well():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 4, 260, "CIBX12000F7")
    bench.end_day()
    short = margin(bench, "BRIO")
    assert (margin(bench, "ALBA").required, short.required - short.scan) == (0, euros(4 * 260))


@pytest.mark.parametrize(("rios_buyer", "offsets"), [("BRIO", 1200 * (0.5 + 0.3)), ("ALBA", 0)])
def test_opposite_positions_in_related_underlyings_earn_an_offset(rios_buyer, offsets):
    vela = replace(VELA, offset_group="banks", offset_percent=Decimal(50))
    bench = Cleared(vela, replace(RIOS, offset_group="banks", offset_percent=Decimal(30)))
    bench.trade("ALBA", "BRIO", 10, 24, "FVELAF7")  # 15% of 24,000 euros
    bench.trade(rios_buyer, ({"ALBA", "BRIO"} - {rios_buyer}).pop(), 10, 8, "FRIOSF7C")  # and of 8,000
    bench.end_day()
    assert margin(bench, "ALBA") == Margin(scan=euros(3600 + 1200), offsets=euros(offsets))


def test_unrelated_underlyings_do_not_offset():
    bench = Cleared(VELA, RIOS)
    bench.trade("ALBA", "BRIO", 10, 24, "FVELAF7")
    bench.trade("BRIO", "ALBA", 10, 8, "FRIOSF7C")
    bench.end_day()
    assert margin(bench, "ALBA").required == euros(3600 + 1200)


def test_a_swap_pays_no_variation_and_is_marked_to_market_in_its_margin():
    bench, swap = Cleared(POWER), "SBASE-2027M02"  # 672 hours
    bench.trade("ALBA", "BRIO", 2, 60, swap)
    bench.price(swap, 56)
    assert not any(bench.end_day().net_cash.values())
    scan, loss = euros(Decimal("0.15") * 56 * 1344), euros(4 * 1344)
    assert [margin(bench, firm, Group.ENERGY).required for firm in ("ALBA", "BRIO")] == [scan + loss, scan - loss]


def test_the_first_trade_in_a_series_without_a_price_is_margined_at_its_own():
    bench = Cleared(replace(POWER, position_limit=10**6), risk_limit=10**6)
    bench.trade("ALBA", "BRIO", 1, 60, "FBASE-2027M02")
    assert [bench.house.risk.uncovered(firm) for firm in ("ALBA", "BRIO")] == [euros(9 * 672)] * 2


@pytest.mark.parametrize("scans", [{"price_scan": Decimal(100)}, {"volatility_scan": Decimal(100)}])
def test_the_widest_scans_can_be_worked_out(scans):
    bench = Cleared(replace(VELA, **scans))
    bench.trade("ALBA", "BRIO", 1, 0.5, "PVELA24F7")
    bench.end_day()
    assert 0 < margin(bench, "BRIO").scan <= euros(2400)

"""The theoretical curve, against QuantLib's interpolation and its own bond prices."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
import QuantLib as ql

from tests.venue.support import BUY, bill, bond, px
from tests.venue.trading.voice.support import CimdBench
from venue.common.units import PRICE_SCALE
from venue.model.amendment import CancelTrade
from venue.model.voice import Reassign
from venue.queries.theoretical import Point, curve, theoretical
from venue.rulebooks.cimd import CIMD

VALUE_DATE = date(2026, 12, 23)
TICK = 0.0001


def points(*pairs):
    return [Point(maturity, px(rate), None) for maturity, rate in pairs]


def clean_price(issue, percent):
    ends = map(ql.Date.from_date, (issue.issue_date, issue.maturity_date))
    rule = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
    basis = ql.ActualActual(ql.ActualActual.ISMA)
    priced = ql.FixedRateBond(
        0, 100, ql.Schedule(*ends, ql.Period(ql.Annual), *rule), [float(issue.coupon) / 100], basis
    )
    return priced.cleanPrice(percent / 100, basis, ql.Compounded, ql.Annual, ql.Date.from_date(VALUE_DATE))


def test_theoretical_prices_agree_with_quantlibs_interpolation_and_bond_prices():
    generator = random.Random(9)
    for _ in range(100):
        days = sorted(generator.sample(range(400, 11_000), generator.randint(2, 6)))
        rates = [generator.randrange(-5_000, 70_000) / 10_000 for _ in days]
        maturity = date(generator.randint(2028, 2058), generator.randint(1, 11), generator.randint(1, 27))
        coupon = Decimal(generator.randrange(1, 60)) / 10
        issue = bond("OWN", issue_date=maturity.replace(year=2025), maturity_date=maturity, coupon=coupon)
        life = (maturity - VALUE_DATE).days
        rate = ql.LinearInterpolation(days, rates)(min(max(life, days[0]), days[-1]))
        known = points(*zip((VALUE_DATE + timedelta(each) for each in days), rates, strict=True))
        found = theoretical(issue, VALUE_DATE, known, CIMD)
        assert found.rate / PRICE_SCALE == pytest.approx(rate, abs=1e-6)
        assert found.extrapolated == (not days[0] <= life <= days[-1])
        rate = found.rate / PRICE_SCALE
        assert -1e-6 <= clean_price(issue, rate + 0.025) - found.bid / PRICE_SCALE < TICK + 1e-6
        assert -1e-6 <= found.offer / PRICE_SCALE - clean_price(issue, rate - 0.025) < TICK + 1e-6


def test_a_bills_theoretical_bid_is_the_higher_yield():
    known = points((date(2027, 9, 1), 2), (date(2027, 10, 1), 2.3))  # 10 September is 9 days into 30
    found = theoretical(bill("OWN"), VALUE_DATE, known, CIMD)
    assert (found.bid, found.rate, found.offer) == (px(2.115), px(2.09), px(2.065))


@pytest.mark.parametrize("terms", [{"floating": True}, {"maturity_date": None}, {"pool_factor": Decimal("0.5")}])
def test_an_issue_without_a_yield_has_no_theoretical_price(terms):
    assert theoretical(bond("OWN", **terms), VALUE_DATE, points((date(2030, 1, 1), 2)), CIMD) is None


def test_the_curve_has_the_last_earlier_trade_of_each_comparable_issue():
    def issue(symbol, year, issuer="State"):
        return bond(symbol, issuer=issuer, maturity_date=date(year, 4, 30))

    others = issue("ALIEN", 2035, "Another"), bill("BILL", issuer="State")
    bench = CimdBench(issue("OWN", 2036), issue("A", 2030), issue("B", 2040), *others)
    for symbol, price in (("B", 99), ("A", 98), ("A", 99), ("A", 50), ("ALIEN", 99), ("BILL", 2), ("OWN", 99)):
        bench.register(price=price, symbol=symbol)
    bench.do(CancelTrade(4, "an error"))
    disputed = bench.register(price=105, symbol="OWN").deal
    bench.register(price=97, symbol="B")
    found = curve(disputed, bench.directory.instruments, bench.trades)
    assert [(each.deal.symbol, each.deal.number) for each in found] == [("A", 3), ("B", 1)]
    assert theoretical(issue("OWN", 2036), VALUE_DATE, [], CIMD) is None


def test_a_reassigned_trade_keeps_its_place_on_the_curve():
    bench = CimdBench(bond("OWN", issuer="State"), bond("A", issuer="State", maturity_date=date(2030, 4, 30)))
    for symbol, price in (("A", 98), ("A", 99), ("OWN", 105), ("A", 97)):
        bench.register(price=price, symbol=symbol)
    for number in (2, 1, 3):
        bench.do(Reassign(number, BUY, "CIMA", "misheard"))
    assert [each.deal.price for each in curve(bench.trades[-1].deal, bench.directory.instruments, bench.trades)] == [
        px(99)
    ]

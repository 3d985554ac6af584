"""The Bono 10 (MEFF Contracts 7.3, MEFF Financial 7.4.1). March 2027 last trades on the 8th, for the 10th."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
import QuantLib as ql

from tests.venue.clearing.support import BONO, TEN_YEAR, Cleared, euros, holder_of
from tests.venue.derivatives.support import deliveries, holdings, mark
from tests.venue.support import bond, px, refused, trader
from venue.common.refusal import Reason
from venue.model.clearing.commands import NotifyDelivery
from venue.model.clearing.derivatives import Source
from venue.model.clearing.position import Cash
from venue.pricing.bond_future import conversion_factor, is_deliverable

LAST_DAY, DELIVERY = date(2027, 3, 8), date(2027, 3, 10)
MILLION = 10**6
# On a coupon date, a 6% bond is worth par at 6%, so its factor is 1 and it has no accrued interest.
PAR = bond("PAR", coupon=Decimal(6), issue_date=date(2026, 3, 10), maturity_date=date(2036, 3, 10), **TEN_YEAR)
# BOND pays 3% each 30 April until 2036. At delivery 314 days of 365 have run, and 51 are to go.
ACCRUED = 3 * 314 / 365
FACTOR = round((sum(3 / 1.06 ** (n + 51 / 365) for n in range(10)) + 100 / 1.06 ** (9 + 51 / 365) - ACCRUED) / 100, 6)


def test_a_conversion_factor_is_quantlibs_clean_price_at_six_percent():
    generator, days = random.Random(10), ql.ActualActual(ql.ActualActual.ISMA)
    for _ in range(300):
        delivery = date(generator.randint(2027, 2035), generator.choice([3, 6, 9, 12]), generator.randint(10, 13))
        maturity = delivery + timedelta(days=generator.randint(3100, 3830))
        coupon, frequency = Decimal(generator.randint(10, 900)) / 100, generator.choice([1, 1, 2])
        end, tenor = ql.Date.from_date(maturity), ql.Period(12 // frequency, ql.Months)
        start = end - ql.Period(15, ql.Years)
        schedule = ql.Schedule(
            start, end, tenor, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, False
        )
        theirs = ql.FixedRateBond(0, 100, schedule, [float(coupon) / 100], days)
        clean = theirs.cleanPrice(0.06, days, ql.Compounded, ql.Annual, ql.Date.from_date(delivery))
        terms = {"coupon": coupon, "coupon_frequency": frequency, "end_of_month": False}
        ours = bond("B", issue_date=start.to_date(), maturity_date=maturity, **terms)
        assert conversion_factor(ours, delivery) == round(clean * 10_000)


@pytest.mark.parametrize(
    ("issued", "matures", "outstanding", "turnover", "deliverable"),
    [
        ("2025-09-10", "2035-09-10", 2_500, 0, True),  # eight years and six months are left
        ("2025-09-09", "2035-09-09", 2_500, 0, False),
        ("2025-09-10", "2035-09-10", 2_499, 0, False),
        ("2026-11-28", "2036-11-28", 2_500, 0, True),  # issued 100 days before the last trading day
        ("2026-11-29", "2036-11-29", 2_500, 0, False),
        ("2026-11-01", "2035-11-01", 9_000, 900, False),  # a nine-year bond
        ("2007-09-10", "2037-09-10", 5_000, 600, True),  # a long bond with ten years and six months left
        ("2007-09-11", "2037-09-11", 5_000, 600, False),
        ("2007-09-10", "2037-09-10", 4_999, 600, False),
        ("2007-09-10", "2037-09-10", 5_000, 599, False),
    ],
)
def test_the_basket(issued, matures, outstanding, turnover, deliverable):
    days = {"issue_date": date.fromisoformat(issued), "maturity_date": date.fromisoformat(matures)}
    candidate = bond("B", sovereign=True, outstanding=outstanding * MILLION, **days)
    assert is_deliverable(candidate, turnover * MILLION, DELIVERY, LAST_DAY) is deliverable


@pytest.mark.parametrize("terms", [{"sovereign": False}, {"floating": True}, {"coupon": 0}, {"maturity_date": None}])
def test_only_the_states_fixed_rate_bonds_are_delivered(terms):
    assert not is_deliverable(bond("B", **TEN_YEAR | terms), 0, DELIVERY, LAST_DAY)


@pytest.fixture
def bench():
    """On the last trading day BRIO sells six to ALBA and two to CIMA. BOND, at 100, implies 126.3."""
    bench = Cleared(BONO, PAR, clock=f"{LAST_DAY}T10:00")
    bench.trade("ALBA", "BRIO", 6, 125, "FB10H7")
    bench.trade("CIMA", "BRIO", 2, 125, "FB10H7")
    bench.price("BOND", 100)
    return bench


def notify(bench, symbol, quantity, firm="BRIO"):
    bench.do(NotifyDelivery(trader(firm), holder_of(firm), "FB10H7", symbol, quantity))


@pytest.mark.parametrize(("par", "final"), [(125.504, 125.5), (130, round(100 / FACTOR, 2))])
def test_the_final_price_is_the_cheapest_bonds_over_its_factor(bench, par, final):
    bench.price("PAR", par)
    bench.end_day()
    assert mark(bench, "FB10H7") == (px(final), Source.FINAL)
    assert bench.cash("CIMA") == {Cash.VARIATION: round(2 * 1000 * 100 * (final - 125))}


def test_sellers_deliver_what_they_notify_and_else_the_cheapest_and_buyers_share_each_bond(bench):
    bench.price("PAR", 125.5)
    bench.next_day()
    notify(bench, "BOND", 4)
    bench.price("PAR", 125.6)  # the final price is already fixed
    bench.restart()
    bench.end_day()
    invoice, par = round(100_000 * (125.5 * FACTOR + ACCRUED)), euros(125_500)
    for firm, contracts in {"ALBA": 3, "CIMA": 1, "BRIO": -4}.items():
        nominal = contracts * 100_000
        expected = [("BOND", DELIVERY, nominal, contracts * invoice), ("PAR", DELIVERY, nominal, contracts * par)]
        assert (deliveries(bench, firm), bench.held(firm, "FB10H7")) == (expected, (0, 0))
    bench.next_day()
    bench.end_day()
    assert bench.house.ledger.everything() == []


def test_the_final_price_waits_for_that_days_price_of_every_bond_in_the_basket(bench):
    assert bench.end_day().waiting == [f"FB10H7: its final price waits for the price on {LAST_DAY} of PAR"]
    bench.next_day()
    bench.price("PAR", 125.5, day=LAST_DAY)
    assert mark(bench, "FB10H7") == (px(125.5), Source.FINAL)


def test_on_other_days_the_cheapest_bond_prices_a_future_that_has_not_traded():
    bench = Cleared(BONO, PAR)
    bench.trade("ALBA", "BRIO", 1, 125, "FB10H7")
    bench.next_day()
    bench.price("PAR", 99)
    assert bench.house.end_of_day.lacks() == []
    bench.end_day()
    assert mark(bench, "FB10H7") == (px(99), Source.THEORETICAL)


def test_a_notice_names_a_bond_of_the_basket_and_no_more_than_the_account_is_short(bench):
    with refused(Reason.UNKNOWN_INSTRUMENT, "BOND, PAR"):
        notify(bench, "LIQUID", 1)
    with refused(Reason.QUANTITY, "has 0 contracts"):
        notify(bench, "BOND", 1, "ALBA")
    notify(bench, "BOND", 5)
    for quantity in (4, -1):
        with refused(Reason.QUANTITY, "has 8 contracts"):
            notify(bench, "PAR", quantity)
    with refused(Reason.OTHER, "from 2027-03-08"):
        notify(Cleared(BONO), "BOND", 1)


def test_a_notice_counts_for_as_much_as_the_account_is_still_short(bench):
    notify(bench, "BOND", 8)
    bench.trade("BRIO", "ALBA", 6, 125, "FB10H7")
    bench.price("PAR", 125)
    bench.next_day(DELIVERY)
    assert holdings(bench, "BRIO") == {"BOND": -200_000}


def test_with_an_empty_basket_the_delivery_waits_and_interest_accrues_until_it_is_made():
    bench = Cleared(BONO, bond("BOND"), clock=f"{LAST_DAY}T10:00")
    bench.trade("ALBA", "BRIO", 1, 125, "FB10H7")
    bench.next_day(DELIVERY)
    assert "FB10H7: its final price waits for the price on 2027-03-08 of a bond" in bench.end_day().waiting[0]
    bench.next_day()
    bench.reconfigure(PAR)
    bench.price("PAR", 100)
    assert deliveries(bench, "ALBA") == [("PAR", date(2027, 3, 12), 100_000, round(100_000 * (100 + 6 * 2 / 366)))]


def test_a_closing_trade_is_held_near_what_the_cheapest_bond_implies():
    bench = Cleared(BONO, PAR)
    bench.move_to("17:25")
    bench.trade("ALBA", "BRIO", 1, 80, "FB10H7")
    bench.price("PAR", 100)  # its conversion factor is 1
    bench.end_day()
    assert mark(bench, "FB10H7") == (px(97.57), Source.WINDOW)  # 2% off, and 2% a year for 79 days

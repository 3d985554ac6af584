"""Generated bonds and bills, priced by Pricer and by QuantLib, which builds its own schedules from the same terms."""

import random
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
import QuantLib as ql

from venue.common.units import PRICE_SCALE
from venue.pricing.pricer import Pricer
from venue.reference.instrument import DayCount, Instrument, Product, Quotation

CASES = 200  # of each kind
NOMINAL = 10_000_000
HALF_A_CENT = 0.5001  # QuantLib's cash is a float that is not rounded
DAY_COUNTS = {
    DayCount.ACT_ACT: ql.ActualActual(ql.ActualActual.ISMA),
    DayCount.ACT_360: ql.Actual360(),
    DayCount.ACT_365: ql.Actual365Fixed(),
    DayCount.THIRTY_E_360: ql.Thirty360(ql.Thirty360.European),
}
NO_HOLIDAYS = ql.NullCalendar()


def some_day(generator, month_end=False):
    day = ql.Date(1, 1, 2027) + generator.randrange(4 * 365)
    return ql.Date.endOfMonth(day) if month_end else day


def some_yield(generator):
    return generator.randrange(-15_000, 120_000) / 10_000


def make_bond(generator, first, last, month_end):
    """`first` and `last` say whether that coupon period is regular, short or long."""
    frequency = generator.choice([1, 1, 2, 2, 3, 4, 6, 12])
    months = 12 // frequency
    end_of_month = generator.random() < 0.7
    periods = generator.randint(3, min(30 * frequency, 60))
    anchor = some_day(generator, month_end) + ql.Period(generator.randrange(30), ql.Years)

    def grid(index):
        return NO_HOLIDAYS.advance(anchor, index * months, ql.Months, ql.Unadjusted, end_of_month)

    def within(index):
        return grid(index) + generator.randrange(1, grid(index + 1) - grid(index))

    issue = grid(-periods) if first == "regular" else within(-periods - (first == "long"))
    maturity = anchor if last == "regular" else within(last == "long")
    first_coupon = grid(1 - periods) if first == "long" or (first == "short" and generator.random() < 0.5) else None
    last_coupon = None if last == "regular" else anchor
    terms = Instrument(
        market="SEND",
        symbol="BOND",
        isin="",
        product=Product.BOND,
        coupon=Decimal(generator.randrange(1, 10_000)) / 1000,
        coupon_frequency=frequency,
        issue_date=issue.to_date(),
        maturity_date=maturity.to_date(),
        first_coupon_date=first_coupon and first_coupon.to_date(),
        last_coupon_date=last_coupon and last_coupon.to_date(),
        end_of_month=end_of_month,
        day_count=generator.choice([None, None, None, *DayCount]),
    )
    schedule = ql.Schedule(
        *(issue, maturity, ql.Period(months, ql.Months), NO_HOLIDAYS, ql.Unadjusted, ql.Unadjusted),
        *(ql.DateGeneration.Backward, end_of_month and ql.Date.isEndOfMonth(anchor)),
        *(first_coupon or ql.Date(), last_coupon or ql.Date()),
    )
    day_count = DAY_COUNTS[terms.day_count or DayCount.ACT_ACT]
    if terms.basis is DayCount.ACT_ACT and (anchor.dayOfMonth() > 28 or ql.Date.isEndOfMonth(anchor)):
        # Left alone, QuantLib counts an irregular period's notional dates from a date that a short month has clipped:
        # six months before 30 April is 30 October, also for a bond that pays on the 31st. So it is given them.
        notional = [grid(index) for index in range(-periods - 2, 4)]
        rules = (NO_HOLIDAYS, ql.Unadjusted, ql.Unadjusted, schedule.tenor(), ql.DateGeneration.Backward, end_of_month)
        day_count = ql.ActualActual(ql.ActualActual.ISMA, ql.Schedule(notional, *rules, [True] * (len(notional) - 1)))
    bond = ql.FixedRateBond(0, 100, schedule, [float(terms.coupon) / 100], day_count, ql.Unadjusted)
    return terms, bond, day_count, list(schedule)


def compare(terms, bond, convention, value_date, rate):
    """Checks both directions: a book in yield, and a book in price."""
    accrued = bond.accruedAmount(value_date)
    price = ql.BondFunctions.cleanPrice(bond, rate / 100, *convention, value_date)
    case = f"{terms} for value {value_date.ISO()} at {rate}"

    in_yield = Pricer(replace(terms, quoted=Quotation.YIELD), value_date.to_date())
    figures = in_yield.figures(round(rate * PRICE_SCALE), NOMINAL)
    assert (figures.accrued or 0) == pytest.approx(accrued * NOMINAL, abs=HALF_A_CENT), case
    assert figures.principal == pytest.approx(price * NOMINAL, abs=HALF_A_CENT), case
    assert figures.price / PRICE_SCALE == pytest.approx(price, abs=1e-6), case

    quote = round(price, 4)
    clean = ql.BondPrice(quote, ql.BondPrice.Clean)
    expected = 100 * ql.BondFunctions.bondYield(bond, clean, *convention, value_date, 1e-12, 200, rate / 100)
    figures = Pricer(terms, value_date.to_date()).figures(round(quote * PRICE_SCALE), NOMINAL)
    assert figures.accrued == pytest.approx(accrued * NOMINAL, abs=HALF_A_CENT), case
    assert figures.yield_rate / PRICE_SCALE == pytest.approx(expected, abs=0.0001), case


@pytest.mark.parametrize("month_end", [False, True])
@pytest.mark.parametrize("last", ["regular", "short", "long"])
@pytest.mark.parametrize("first", ["regular", "short", "long"])
def test_coupon_bonds(first, last, month_end):
    generator = random.Random(f"{first} {last} {month_end}")
    for _ in range(CASES):
        terms, bond, day_count, dates = make_bond(generator, first, last, month_end)
        period = generator.choice([0, len(dates) - 2, generator.randrange(len(dates) - 1)])
        start, end = dates[period : period + 2]
        value_date = generator.choice([start, end - 1, *(start + generator.randrange(end - start) for _ in range(4))])
        if day_count.dayCount(value_date, dates[-1]):  # 30E/360 has no day between the 30th and the 31st
            compare(terms, bond, (day_count, ql.Compounded, ql.Annual), value_date, some_yield(generator))


@pytest.mark.parametrize(
    ("product", "day_count", "longest"),
    [
        (Product.TREASURY_BILL, ql.Actual360(), 550),
        (Product.COMMERCIAL_PAPER, ql.Actual365Fixed(), 730),
        (Product.STRIPPED_PRINCIPAL, ql.Actual365Fixed(), 30 * 365),
    ],
)
def test_discount_paper(product, day_count, longest):
    """SEND Smart 5.2: simple interest up to a calendar year, and compound beyond."""
    generator = random.Random(product.value)
    for _ in range(CASES):
        value_date = some_day(generator)
        maturity = value_date + generator.choice([365, 366, 367, *(generator.randint(1, longest) for _ in range(9))])
        terms = Instrument(market="SEND", symbol="BILL", isin="", product=product, maturity_date=maturity.to_date())
        bond = ql.ZeroCouponBond(0, NO_HOLIDAYS, 100, maturity, ql.Unadjusted)
        compounding = ql.Simple if maturity <= value_date + ql.Period(1, ql.Years) else ql.Compounded
        compare(terms, bond, (day_count, compounding, ql.Annual), value_date, some_yield(generator))


def test_zero_coupon_bonds():
    """To QuantLib, these are bonds with an annual coupon of nothing."""
    generator = random.Random("zero")
    for _ in range(CASES):
        value_date = some_day(generator)
        maturity = value_date + generator.randint(1, generator.choice([365, 30 * 365]))
        terms = Instrument(
            market="SEND", symbol="ZERO", isin="", product=Product.BOND, maturity_date=maturity.to_date()
        )
        start = ql.Date.from_date(date(2020, 1, 1))
        schedule = ql.MakeSchedule(start, maturity, ql.Period(ql.Annual), backwards=True, endOfMonth=True)
        day_count = DAY_COUNTS[DayCount.ACT_ACT]
        bond = ql.FixedRateBond(0, 100, schedule, [0.0], day_count, ql.Unadjusted)
        compare(terms, bond, (day_count, ql.Compounded, ql.Annual), value_date, some_yield(generator))

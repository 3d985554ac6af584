"""SEND Smart 4.3.1.2 and 6.1.2."""

from datetime import date

import pytest

from tests.venue.support import CLIENTS, LIS_PRE, OWN, SELL, Bench, bond, encode, px, refused, trader
from venue.common.refusal import Reason
from venue.model.bilateral import AnswerReport, Outcome, ReportNotice, ReportTrade, Terms, WithdrawReport
from venue.model.rfq import QuotePublished
from venue.model.trade import BuyBack, TradeCaptured, TradeType
from venue.reference.instrument import Quotation
from venue.rulebooks.marf import MARF

TODAY, TOMORROW = date(2026, 12, 21), date(2026, 12, 22)
LEGS = BuyBack(990_00, date(2027, 1, 22), 992_50)
TYPES = [
    (24, "ALBA", TODAY, None),
    (18, "BRIO", TODAY, None),
    (44, "ALBA", TODAY, LEGS),
    (38, "BRIO", TODAY, LEGS),
    (14, "ALBA", TOMORROW, None),
    (8, "BRIO", TOMORROW, None),
    (34, "ALBA", TOMORROW, LEGS),
    (28, "BRIO", TOMORROW, LEGS),
]


def outcomes(bench):
    return [(notice.to.firm, notice.outcome) for notice in bench.told(ReportNotice)]


@pytest.mark.parametrize(("code", "buyer", "value_date", "legs"), TYPES)
def test_the_terms_give_each_type_of_the_table(bench, code, buyer, value_date, legs):
    result = bench.report("ALBA", "ALBA", buyer, value_date=value_date, buy_back=legs)
    bench.restart()
    deal = (result if buyer == "ALBA" else bench.agree(buyer, result)).deal
    assert (deal.type, deal.value_date, deal.buy_back, deal.mic) == (code, value_date, legs, "SEND")


@pytest.mark.parametrize(("code", "buyer", "value_date", "legs"), TYPES)
def test_every_type_is_started_by_the_seller_or_its_broker(bench, code, buyer, value_date, legs):
    terms = {"value_date": value_date, "buy_back": legs, "type": TradeType(code)}
    for other in ("BRIO", "CIMA"):
        with refused(Reason.NOT_AUTHORISED, "reported by its seller"):
            bench.report(other, "ALBA", buyer, **terms)
    assert bench.report("FARO", "ALBA", buyer, **terms).deal.type == code


def test_a_stated_type_must_fit_the_terms(bench):
    with refused(Reason.OTHER, "08 (agreed price), not 14"):
        bench.report("ALBA", "ALBA", "BRIO", type=TradeType.APPLICATION)


def test_an_agreed_price_registers_when_the_buyer_accepts_and_only_once(bench):
    alleged = bench.report("ALBA", "ALBA", "BRIO", accounts=(CLIENTS, CLIENTS))
    assert (outcomes(bench), bench.trades, bench.prints()) == ([("BRIO", Outcome.ALLEGED)], [], [])
    trade = bench.agree("BRIO/2", alleged)
    assert (trade.seller.account, trade.buyer.account) == (CLIENTS, OWN)  # each side chooses its own
    assert trade.deal.value_date == date(2026, 12, 23)
    assert CLIENTS.encode() not in encode([alleged, *bench.heard_by("BRIO")])
    with refused(Reason.NOT_FOUND):
        bench.agree("BRIO", alleged)


@pytest.mark.parametrize("other", ["ALBA", "CIMA", "FARO"])
def test_nobody_but_the_buyer_answers_a_report(bench, other):
    alleged = bench.report("ALBA", "ALBA", "BRIO")
    with refused(Reason.NOT_FOUND):
        bench.agree(other, alleged)
    with refused(Reason.NOT_FOUND):
        bench.do(AnswerReport(trader(other), "own", alleged.report_id, None))


@pytest.mark.parametrize(
    "change",
    [
        {"price": px(99)},
        {"quantity": 2000},
        {"symbol": "BILL"},
        {"seller": "CIMA"},
        {"value_date": TOMORROW},
        {"buy_back": LEGS},
        {"deferred": True},
        {"amends": 1, "type": TradeType.REVERSAL},
    ],
)
def test_an_acceptance_repeats_the_terms(bench, change):
    alleged = bench.report("ALBA", "ALBA", "BRIO")
    with refused(Reason.OTHER):
        bench.agree("BRIO", alleged, **change)


def test_a_declined_report_is_gone(bench):
    alleged = bench.report("ALBA", "ALBA", "BRIO")
    bench.do(AnswerReport(trader("BRIO"), "own", alleged.report_id, None))
    assert ("ALBA", Outcome.DECLINED) in outcomes(bench)
    bench.restart()
    with refused(Reason.NOT_FOUND):
        bench.agree("BRIO", alleged)


def test_only_the_reporter_withdraws_a_report(bench):
    bench.do(ReportTrade(trader("ALBA"), "own", Terms("BOND", 1000, px(100), "ALBA", "BRIO")))
    bench.restart()
    with refused(Reason.NOT_FOUND):
        bench.do(WithdrawReport(trader("BRIO"), "own"))
    bench.do(WithdrawReport(trader("ALBA"), "own"))
    assert (outcomes(bench), bench.venue.trading.bilateral.pending()) == ([("BRIO", Outcome.WITHDRAWN)], [])


def test_an_unanswered_report_lapses_at_the_close(bench):
    bench.report("ALBA", "ALBA", "BRIO")
    bench.restart("17:30")
    assert outcomes(bench) == [("ALBA", Outcome.WITHDRAWN), ("BRIO", Outcome.WITHDRAWN)]


def test_a_broker_registers_at_once_with_both_mandates_and_waits_for_the_buyer_with_one(bench):
    bench.report("FARO", "ALBA", "BRIO")
    assert {event.to.firm for event in bench.told(TradeCaptured)} == {"ALBA", "BRIO", "FARO"}
    bench.report("FARO", "ALBA", "CIMA")
    assert (outcomes(bench), len(bench.trades)) == ([("CIMA", Outcome.ALLEGED)], 1)
    with refused(Reason.NOT_AUTHORISED):
        bench.report("FARO", "CIMA", "ALBA")


@pytest.mark.parametrize("buyer", ["NOBODY", "FARO"])
def test_the_buyer_is_a_member(bench, buyer):
    with refused(Reason.PARTY):
        bench.report("ALBA", "ALBA", buyer)


@pytest.mark.parametrize("flagged", [True, False])
@pytest.mark.parametrize("quantity", [LIS_PRE, LIS_PRE + 1000])
def test_a_liquid_issue_trades_bilaterally_from_the_large_in_scale_size(bench, quantity, flagged):
    deal = bench.report("FARO", "ALBA", "BRIO", quantity, symbol="LIQUID", large_in_scale=flagged).deal
    assert (deal.type, deal.mic) == (TradeType.AGREED_PRICE, "SEND")


def test_a_flagged_trade_below_that_size_registers_in_the_rfq_system(bench):
    alleged = bench.report("ALBA", "ALBA", "BRIO", LIS_PRE - 1000, symbol="LIQUID", large_in_scale=True)
    deal = bench.agree("BRIO", alleged).deal
    assert (deal.type, deal.mic) == (TradeType.RFQ, "XDRF")


def test_an_unflagged_trade_below_that_size_is_refused(bench):
    with refused(Reason.QUANTITY, "large-in-scale"):
        bench.report("ALBA", "ALBA", "BRIO", LIS_PRE - 1000, symbol="LIQUID")


def test_an_illiquid_issue_trades_bilaterally_in_any_size():
    bench = Bench(bond("BOND", lis_pre=LIS_PRE), rules=MARF)
    deal = bench.report("FARO", "ALBA", "BRIO", large_in_scale=True).deal
    assert (deal.type, deal.mic) == (TradeType.AGREED_PRICE, "MARF")


def test_same_day_value_is_reported_and_accepted_until_two_o_clock(bench):
    bench.move_to("14:00")
    alleged = bench.report("ALBA", "ALBA", "BRIO", value_date=TODAY)
    bench.move_to("14:00:01")
    with refused(Reason.TOO_LATE, "14:00"):
        bench.report("ALBA", "ALBA", "ALBA", value_date=TODAY)
    with refused(Reason.TOO_LATE, "14:00"):
        bench.agree("BRIO", alleged)


@pytest.mark.parametrize("day", [date(2026, 12, 18), date(2026, 12, 25), date(2026, 12, 27), date(2036, 4, 30)])
def test_a_value_date_is_a_business_day_from_today_and_before_maturity(bench, day):
    with refused(Reason.OTHER, "value date"):
        bench.report("ALBA", "ALBA", "ALBA", value_date=day)


def test_a_fixed_coupon_may_settle_past_a_coupon_date_and_accrues_from_it(bench):
    deal = bench.report("ALBA", "ALBA", "ALBA", 366_000, value_date=date(2027, 5, 10)).deal
    assert deal.figures.accrued == 10 * 30_00  # the period has 366 days, so 3% of 366,000 is 30.00 a day


def test_a_floater_quoted_clean_settles_by_its_next_coupon_date():
    bench = Bench(bond("BOND", floating=True), bond("DIRTY", floating=True, quoted=Quotation.DIRTY))
    assert bench.report("ALBA", "ALBA", "ALBA", value_date=date(2027, 4, 30))
    assert bench.report("ALBA", "ALBA", "ALBA", symbol="DIRTY", value_date=date(2027, 5, 3))
    with refused(Reason.OTHER, "2027-04-30"):
        bench.report("ALBA", "ALBA", "ALBA", value_date=date(2027, 5, 3))


def test_a_sell_buy_back_has_whole_units_but_the_parties_own_cash_and_no_band(bench):
    legs = BuyBack(1_00, date(2027, 1, 22), 5_000_00)
    assert bench.report("ALBA", "ALBA", "ALBA", price=50, buy_back=legs).deal.figures.net == 1_00
    with refused(Reason.QUANTITY):
        bench.report("ALBA", "ALBA", "ALBA", 1500, buy_back=legs)


@pytest.mark.parametrize(
    "legs",
    [
        BuyBack(1, date(2026, 12, 23), 1),
        BuyBack(1, date(2027, 1, 1), 1),
        BuyBack(1, date(2036, 5, 2), 1),
        BuyBack(0, date(2027, 1, 22), 1),
    ],
)
def test_the_second_leg_settles_on_a_later_business_day_and_both_have_cash(bench, legs):
    with refused(Reason.OTHER):
        bench.report("ALBA", "ALBA", "ALBA", buy_back=legs)


def test_a_firm_has_a_limit_of_unanswered_reports():
    bench = Bench(open_requests=1)
    alleged = bench.report("ALBA", "ALBA", "BRIO")
    bench.restart()
    with refused(Reason.LIMIT):
        bench.report("ALBA", "ALBA", "CIMA")
    bench.agree("BRIO", alleged)
    assert bench.report("ALBA", "ALBA", "CIMA")


@pytest.mark.parametrize("session", ["ALBA", "FARO"])
def test_a_flagged_trade_below_that_size_is_public_as_a_firm_price_before_it_registers(bench, session):
    """4.3.2. FARO has both mandates, so its report registers at once."""
    bench.report(session, "ALBA", "BRIO", LIS_PRE - 1000, 100.5, "LIQUID", large_in_scale=True)
    [published] = bench.told(QuotePublished)
    assert (published.quote.side, published.quote.quantity, published.quote.price) == (SELL, LIS_PRE - 1000, px(100.5))
    assert not any(isinstance(event, TradeCaptured) for event in bench.events[: bench.events.index(published)])
    bench.report(session, "ALBA", "BRIO", LIS_PRE, 100.5, "LIQUID", large_in_scale=True)
    assert not bench.told(QuotePublished)


def test_a_trade_is_reported_on_its_own_day(bench):
    with refused(Reason.OTHER, "the trade date must be 2026-12-21"):
        bench.report("ALBA", "ALBA", "ALBA", trade_date=date(2026, 12, 18))
    assert not bench.report("ALBA", "ALBA", "ALBA", trade_date=TODAY).deal.reported_late

"""SEND Smart 7: reversal (retrocesión) and correction."""

from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, LIS_POST, LIS_PRE, MARKET, SELL, Bench, member, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.market_control import Suspend
from venue.model.messages import FollowUp
from venue.model.order import Change, OrderStatus
from venue.model.order_commands import OrderChanged
from venue.model.publication import Release
from venue.model.rfq import QuotePublished
from venue.model.supervision import Halt, KillSwitch, SetBand
from venue.model.trade import BuyBack, Executed, TradeCaptured, TradeType
from venue.rulebooks.marf import MARF
from venue.rulebooks.send import SEND

REVERSAL = {"type": TradeType.REVERSAL, "amends": 1}
CORRECTION = {"type": TradeType.CORRECTION, "amends": 1}


def agreed(bench, *terms, **more):
    """Trade 1, in which ALBA sells to BRIO."""
    return bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO", *terms, **more))


@pytest.mark.parametrize(("proposer", "other"), [("ALBA", "BRIO"), ("BRIO", "ALBA")])
def test_either_party_proposes_a_reversal_and_the_other_must_accept_it(bench, proposer, other):
    agreed(bench)
    alleged = bench.report(proposer, "ALBA", "BRIO", **REVERSAL)
    bench.restart()
    assert not bench.trades[0].cancelled
    with refused(Reason.NOT_FOUND):
        bench.agree(proposer, alleged)
    assert bench.agree(other, alleged).cancelled
    assert bench.prints() == [(Release.CANCELLED, px(100), 1000)]
    assert {event.to.firm for event in bench.told(TradeCaptured)} == {"ALBA", "BRIO"}
    with refused(Reason.TOO_LATE, "already cancelled"):
        bench.report(proposer, "ALBA", "BRIO", **REVERSAL)


def test_a_correction_keeps_the_number_and_works_the_cash_out_again(bench):
    agreed(bench)
    deal = bench.agree("ALBA", bench.report("BRIO", "ALBA", "BRIO", 2000, 101, **CORRECTION)).deal
    assert (deal.number, deal.revision, deal.figures.principal) == (1, 1, 2020_00)
    assert bench.prints() == [(Release.CHANGED, px(101), 2000)]


def test_whoever_entered_both_sides_amends_alone(bench):
    bench.report("FARO", "ALBA", "BRIO")
    assert bench.report("FARO", "ALBA", "BRIO", price=101, **CORRECTION).deal.price == px(101)
    assert bench.report("FARO", "ALBA", "BRIO", price=101, **REVERSAL).cancelled


@pytest.mark.parametrize("stranger", ["CIMA", "FARO"])
def test_a_stranger_cannot_tell_a_trade_from_one_that_does_not_exist(bench, stranger):
    agreed(bench)
    for number in (1, 2):
        with refused(Reason.NOT_FOUND, f"you have no trade {number}"):
            bench.report(stranger, "ALBA", "BRIO", type=TradeType.REVERSAL, amends=number)


def test_the_reversal_of_an_rfq_trade_reaches_the_sessions_that_got_its_fills(bench):
    bench.accept("BRIO/2", bench.request("ALBA", "BRIO", side=SELL, price=100, firm=True))
    bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO", **REVERSAL))
    assert [(told.to.session, told.trade.cancelled) for told in bench.told(Executed)] == [
        ("ALBA", True),
        ("BRIO/2", True),
    ]


def test_only_supervision_amends_a_book_trade(bench):
    bench.cross()
    with refused(Reason.NOT_AUTHORISED, "supervision"):
        bench.report("ALBA", "ALBA", "BRIO", **REVERSAL)


def test_a_cancelled_book_trade_comes_off_its_orders_and_does_not_rest_again(bench):
    resting = bench.order("ALBA", SELL, 5000, 100)
    bench.order("BRIO", BUY, 2000, 100)
    bench.restart()
    bench.do(CancelTrade(1, "in error"))
    orders = [told.order for told in bench.told(OrderChanged, change=Change.TRADE_CANCELLED)]
    assert [(order.filled, order.leaves, order.status) for order in orders] == [
        (0, 3000, OrderStatus.OPEN),
        (0, 0, OrderStatus.CANCELLED),
    ]
    bench.restart()
    assert (bench.current(resting).quantity, bench.depth(SELL), bench.depth(BUY)) == (3000, [(px(100), 3000, 1)], [])


def test_the_fills_of_an_order_that_has_left_the_journals_view_can_each_be_cancelled(bench):
    bench.order("ALBA", SELL, 3000, 100)
    bench.order("BRIO", BUY, 1000, 100)
    bench.order("CIMA", BUY, 2000, 100)
    bench.journal.orders.clear()
    for number in (1, 2):
        bench.do(CancelTrade(number, "in error"))
        assert [(told.order.filled, told.order.turnover) for told in bench.told(OrderChanged)] == [(0, 0)] * 2


def test_a_book_trade_is_corrected_only_downwards_and_while_it_is_held(bench):
    bench.order("ALBA", SELL, 5000, 100), bench.order("BRIO", BUY, 5000, 101)
    for change in ({"quantity": 6000}, {"value_date": date(2026, 12, 24)}, {}):
        with refused(Reason.OTHER):
            bench.do(CorrectTrade(1, "in error", **change))
    bench.do(CorrectTrade(1, "in error", px(101), 2000))
    assert [(told.order.filled, told.order.turnover) for told in bench.told(OrderChanged)] == [
        (2000, 2000 * px(101))
    ] * 2
    bench.move_to("11:00")
    with refused(Reason.TOO_LATE, "gone to settlement"):
        bench.do(CorrectTrade(1, "in error", px(100)))


def test_a_trade_can_be_amended_until_the_end_of_its_value_date(bench):
    agreed(bench)
    bench.move_to("2026-12-23T14:00")
    bench.do(CorrectTrade(1, "in error", px(101)))
    bench.move_to("2026-12-23T20:00")
    with refused(Reason.TOO_LATE, "until 14:00"):
        bench.do(CorrectTrade(1, "in error", px(102)))
    assert bench.venue.trading.amendments.standing(1).deal.price == px(101)
    bench.move_to("2026-12-24T00:00")
    with refused(Reason.TOO_LATE, "settled"):
        bench.do(CancelTrade(1, "in error"))


def test_a_sell_buy_back_is_reversed_and_never_corrected(bench):
    legs = BuyBack(990_00, date(2027, 1, 22), 992_50)
    bench.report("ALBA", "ALBA", "ALBA", buy_back=legs)
    with refused(Reason.UNSUPPORTED):
        bench.report("ALBA", "ALBA", "ALBA", 2000, buy_back=legs, **CORRECTION)
    assert bench.report("ALBA", "ALBA", "ALBA", buy_back=legs, **REVERSAL).cancelled


@pytest.mark.parametrize("clock", ["2026-12-21T11:00", "2026-12-22T11:00"])
def test_a_correction_is_no_way_round_the_band(bench, clock):
    bench.report("ALBA", "ALBA", "ALBA")
    bench.move_to(clock)
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.report("ALBA", "ALBA", "ALBA", price=150, **CORRECTION)


@pytest.mark.parametrize("rules", [SEND, MARF], ids=["send", "marf"])
def test_a_correction_is_no_way_round_the_large_in_scale_size(rules):
    bench = Bench(rules=rules)
    agreed(bench, LIS_PRE, symbol="LIQUID")
    with refused(Reason.QUANTITY):
        bench.report("ALBA", "ALBA", "BRIO", 1000, symbol="LIQUID", **CORRECTION)


def test_a_correction_is_no_way_round_the_size_that_a_deferral_needs(bench):
    agreed(bench, LIS_POST, symbol="LIQUID", deferred=True)
    with refused(Reason.QUANTITY, "deferred"):
        bench.report("ALBA", "ALBA", "BRIO", LIS_PRE, symbol="LIQUID", **CORRECTION)


def test_a_correction_is_no_way_round_either_firms_largest_order():
    bench = Bench(member("BRIO", max_order_quantity=5000))
    bench.report("FARO", "ALBA", "BRIO")
    for proposer in ("BRIO", "FARO"):
        with refused(Reason.LIMIT):
            bench.report(proposer, "ALBA", "BRIO", 6000, **CORRECTION)
    alleged = bench.report("ALBA", "ALBA", "BRIO", 6000, **CORRECTION)
    with refused(Reason.LIMIT):
        bench.agree("BRIO", alleged)


def test_a_broker_amends_nothing_for_a_member_whose_kill_switch_is_on(bench):
    bench.report("FARO", "ALBA", "BRIO")
    bench.do(KillSwitch("BRIO"))
    with refused(Reason.NOT_AUTHORISED):
        bench.report("FARO", "ALBA", "BRIO", 9000, **CORRECTION)


def test_the_parties_amend_nothing_during_a_halt(bench):
    agreed(bench)
    alleged = bench.report("ALBA", "ALBA", "BRIO", 9000, **CORRECTION)
    bench.do(Halt("BOND"))
    with refused(Reason.MARKET_CLOSED):
        bench.agree("BRIO", alleged)


def test_the_type_follows_a_corrected_value_date(bench):
    bench.report("ALBA", "ALBA", "ALBA")
    for day, code in ((21, 24), (22, 14)):
        assert bench.report("ALBA", "ALBA", "ALBA", value_date=date(2026, 12, day), **CORRECTION).deal.type == code


def test_the_reversal_of_a_deferred_trade_may_repeat_its_terms_and_is_never_published(bench):
    bench.report("ALBA", "ALBA", "ALBA", deferred=True)
    assert bench.report("ALBA", "ALBA", "ALBA", deferred=True, **REVERSAL).cancelled
    assert not bench.prints()
    bench.move_to("2027-02-01T10:00")
    assert not bench.prints()


def test_a_correction_that_keeps_its_price_cannot_grow_outside_todays_band(bench):
    agreed(bench, 100_000, 109)
    bench.do(SetBand("BOND", width=Decimal(5)))
    for attempt in (
        lambda: bench.report("ALBA", "ALBA", "BRIO", 50_000_000, 109, **CORRECTION),
        lambda: bench.do(CorrectTrade(1, "in error", quantity=50_000_000)),
        lambda: bench.do(CorrectTrade(1, "in error", value_date=date(2027, 1, 15))),
    ):
        with refused(Reason.PRICE_OUTSIDE_BAND, "95 to 105"):
            attempt()


def test_a_correction_that_only_lowers_the_quantity_needs_neither_the_band_nor_the_parties_admission(bench):
    agreed(bench, 100_000, 109)
    bench.do(SetBand("BOND", width=Decimal(5)))
    bench.do(Suspend(MARKET, "BRIO", date(2026, 12, 21)))
    with refused(Reason.NOT_AUTHORISED, "the buyer may not"):
        bench.do(CorrectTrade(1, "in error", px(104)))
    bench.do(CorrectTrade(1, "in error", quantity=40_000))
    assert bench.trades[0].deal.quantity == 40_000


def test_a_quantity_rises_only_in_the_session_of_the_trades_own_day(bench):
    agreed(bench, 2000)
    for clock, reason in (("17:30", Reason.MARKET_CLOSED), ("2026-12-22T10:00", Reason.TOO_LATE)):
        bench.move_to(clock)
        with refused(reason):
            bench.do(CorrectTrade(1, "in error", quantity=3000))


def test_on_a_later_day_a_corrected_price_stays_within_both_days_bands(bench):
    """Monday's band is 90 to 110. Its close of 109 makes Tuesday's 98.1 to 119.9."""
    agreed(bench, price=109)
    bench.restart("2026-12-22T10:00")
    for price, band in ((110.01, "on 2026-12-21 trades had to be from 90 to 110"), (98, "98.1 to 119.9")):
        with refused(Reason.PRICE_OUTSIDE_BAND, band):
            bench.do(CorrectTrade(1, "in error", px(price)))
    bench.do(CorrectTrade(1, "in error", px(110)))
    assert bench.listing().band.maximum == px(121)


def test_a_book_trade_is_corrected_only_within_both_orders_limits(bench):
    bench.order("ALBA", SELL, 1000, 100)
    bench.order("BRIO", BUY, 1000, 101)
    for price, order in ((99.99, 1), (101.01, 2)):
        with refused(Reason.PRICE, f"outside the limit of order {order}"):
            bench.do(CorrectTrade(1, "in error", px(price)))
    bench.do(CorrectTrade(1, "in error", px(101)))
    assert bench.trades[0].deal.price == px(101)


def test_the_limit_that_binds_a_correction_is_the_one_that_the_order_had_when_it_traded(bench):
    order = bench.order("BRIO", BUY, 2000, 100)
    bench.order("ALBA", SELL, 1000, 99)
    bench.replace(order, price=105)
    with refused(Reason.PRICE, "outside the limit"):
        bench.do(CorrectTrade(1, "in error", px(101)))


def test_from_two_o_clock_on_the_value_date_only_supervision_undoes_a_trade(bench):
    """SEND Smart 6.1.2."""
    agreed(bench, 2000)
    bench.move_to("2026-12-23T14:00")
    reversal = bench.report("ALBA", "ALBA", "BRIO", 2000, **REVERSAL)
    bench.move_to("14:00:01")
    for attempt in (
        lambda: bench.agree("BRIO", reversal),
        lambda: bench.report("BRIO", "ALBA", "BRIO", 1000, **CORRECTION),
        lambda: bench.do(CorrectTrade(1, "in error", px(101))),
    ):
        with refused(Reason.TOO_LATE, "until 14:00"):
            attempt()
    bench.do(CancelTrade(1, "it cannot settle"))
    assert bench.trades[0].cancelled


def test_the_parties_new_price_for_a_small_trade_in_a_liquid_issue_is_published_first(bench):
    """SEND Smart 4.3.2. A lower quantity is no new price."""
    agreed(bench, 2000, symbol="LIQUID", large_in_scale=True)
    bench.report("BRIO", "ALBA", "BRIO", 1000, 100, "LIQUID", **CORRECTION)
    assert not bench.told(QuotePublished)
    bench.report("BRIO", "ALBA", "BRIO", 2000, 101, "LIQUID", **CORRECTION)
    assert [(e.quote.side, e.quote.quantity, e.quote.price) for e in bench.told(QuotePublished)] == [
        (BUY, 2000, px(101))
    ]


def test_a_proposed_correction_does_not_find_out_the_other_firms_limit():
    bench = Bench(member("BRIO", max_order_quantity=5000))
    agreed(bench)
    assert bench.report("ALBA", "ALBA", "BRIO", 9000, **CORRECTION).outcome is Outcome.ALLEGED


def test_a_proposed_amendment_ends_when_the_trade_is_amended_meanwhile(bench):
    agreed(bench)
    proposal = bench.report("ALBA", "ALBA", "BRIO", price=101, **CORRECTION)
    bench.do(CorrectTrade(1, "in error", px(99)))
    assert {notice.to.firm for notice in bench.told(ReportNotice, outcome=Outcome.WITHDRAWN)} == {"ALBA", "BRIO"}
    with refused(Reason.NOT_FOUND):
        bench.agree("BRIO", proposal)


def test_supervision_is_told_when_it_cancels_a_trade_whose_instructions_have_gone(bench):
    bench.cross(), bench.cross()
    bench.do(CancelTrade(1, "in error"))
    assert not bench.told(FollowUp)
    bench.move_to("11:00")
    bench.do(CancelTrade(2, "in error"))
    [follow_up] = bench.told(FollowUp)
    assert "trade 2 has already gone to settlement: cancel its instructions" in follow_up.text

"""CIMD 8 and 10: the wrong participant, a trade that cannot settle, and evident errors of price."""

from dataclasses import replace
from datetime import date, time

import pytest

from tests.venue.support import BUY, CLIENTS, MARKET, SELL, SSTI_POST, px, refused, trader
from tests.venue.trading.voice.support import CimdBench, M, client
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.market_control import DeclareFailure, EndFailure, Suspend
from venue.model.publication import Release
from venue.model.review import AnswerReview, EnterOpinion, ExtendReview, RequestReview
from venue.model.rfq import News, Quote, RfqNotice
from venue.model.supervision import Halt
from venue.model.trade import DeferralFlag, Mode, TradeCaptured, TradeType
from venue.model.voice import Reassign
from venue.rulebooks.cimd import CIMD


def auction_trade(bench):
    bench.call(price=100)
    bench.order("ALBA", SELL, M, None), bench.order("BRIO", BUY, M, None)
    return bench.trades[-1]


def claim(bench):
    bench.do(RequestReview(1, trader("BRIO"), "mine"))
    [notice] = bench.told(ReportNotice, outcome=Outcome.ALLEGED)
    assert notice.to.firm == "ALBA"
    return notice.report_id


def contest(bench):
    review = claim(bench)
    bench.do(AnswerReview(review, False, trader("ALBA")))
    return review, {notice.to.firm: notice.request_id for notice in bench.told(RfqNotice, news=News.REQUESTED)}


def test_a_voice_trade_moves_to_the_right_participant_within_30_minutes(bench):
    first, second = bench.cross(M), bench.register(2 * M)
    bench.move_to("10:30")
    with refused(Reason.PARTY):
        bench.do(Reassign(first.deal.number, BUY, "ALBA", "the seller itself"))
    bench.do(Reassign(first.deal.number, BUY, "CIMA", "the wrong client"))
    assert bench.standing() == [("BRIO", "ALBA", 2 * M, px(100)), ("CIMA", "ALBA", M, px(100))]
    assert "CIMAESMMXXX" in repr(bench.heard_by("ALBA")) and "CIMA" not in repr(bench.heard_by("BRIO"))
    bench.move_to("10:30:01")
    with refused(Reason.TOO_LATE):
        bench.do(Reassign(second.deal.number, BUY, "CIMA", "the wrong client"))


def test_new_settlement_instructions_reach_the_counterparty(bench):
    number = bench.cross(M).deal.number
    with refused(Reason.UNSUPPORTED, "reassign"):
        bench.do(ChangeAccount(number, BUY, CLIENTS))
    bench.do(Reassign(number, BUY, "BRIO", "ALBA agrees", CLIENTS))
    copy = [each.trade for each in bench.heard_by("ALBA") if isinstance(each, TradeCaptured)][-1]
    assert (copy.buyer.settlement_account, copy.cancelled) == ("BRIO-00002", False)


def test_an_auction_trade_is_reassigned_that_day_and_stays_anonymous(bench):
    number = auction_trade(bench).deal.number
    bench.move_to("17:00")
    bench.do(Reassign(number, SELL, "CIMA", "the wrong client"))
    assert bench.standing() == [("BRIO", "CIMA", M, px(100))]
    assert "CIMA" not in repr(bench.heard_by("BRIO")) and "BRIO" not in repr(bench.heard_by("CIMA"))


@pytest.mark.parametrize("make", [auction_trade, lambda bench: bench.cross(M), lambda bench: bench.register()])
def test_supervision_cancels_a_trade_of_either_mode_that_cannot_settle(bench, make):
    number = make(bench).deal.number
    bench.restart("2026-12-23T12:00")
    bench.do(CancelTrade(number, "it cannot settle"))
    assert not bench.standing() and bench.heard_by("ALBA") and bench.heard_by("BRIO")
    bench.move_to("2027-02-01T10:00")
    assert not bench.prints()


def test_the_parties_cannot_amend_a_trade_themselves(bench):
    number = bench.register().deal.number
    with refused(Reason.NOT_AUTHORISED, "only supervision"):
        bench.report("ALBA", "ALBA", "BRIO", M, 101, type=TradeType.CORRECTION, amends=number)


def test_an_auctions_price_is_neither_reviewed_nor_corrected(bench):
    number = auction_trade(bench).deal.number
    for command in (RequestReview(number, trader("ALBA")), CorrectTrade(number, "a slip", px(101))):
        with refused(Reason.UNSUPPORTED):
            bench.do(command)


def test_a_price_error_is_claimed_within_30_minutes_and_agreement_cancels_the_trade(bench):
    bench.register(), bench.register()
    bench.move_to("10:30")
    review = claim(bench)
    bench.move_to("10:30:01")
    with refused(Reason.TOO_LATE):
        bench.do(RequestReview(2, trader("BRIO")))
    bench.do(AnswerReview(review, True, trader("ALBA")))
    assert [trade.cancelled for trade in bench.trades] == [True, False]


# The means are 99.9 and 100.1, so 30% of the spread is 0.06. In yield they are 2.55 and 2.45, so 50% is 0.05.
OPINIONS = {"BOND": [(99.7, 100), (100, 100.1), (100, 100.2)], "BILL": [(2.53, 2.43), (2.53, 2.46), (2.59, 2.46)]}


@pytest.mark.parametrize(
    ("symbol", "price", "cancelled"),
    [
        *(("BOND", price, False) for price in (99.84, 100.16)),
        *(("BOND", price, True) for price in (99.8399, 100.1601)),
        *(("BILL", price, False) for price in (2.4, 2.6)),
        *(("BILL", price, True) for price in (2.3999, 2.6001)),
    ],
)
def test_three_outsiders_quotes_widened_by_30_percent_or_50_in_bills_decide(bench, symbol, price, cancelled):
    bench.register(price=price, symbol=symbol)
    _, panel = contest(bench)
    assert set(panel) == {"CIMA", "DUNA", "EBRO"}
    for (firm, poll), (bid, offer) in zip(panel.items(), OPINIONS[symbol], strict=True):
        bench.do(Quote(trader(firm), bench.own_id(), poll, px(bid), px(offer)))
    assert bench.trades[0].cancelled == cancelled and not bench.venue.trading.reviews.by_id


def test_without_quotes_the_theoretical_curve_decides(bench):
    bench.register(price=100.17)
    review, _ = contest(bench)
    bench.restart("10:20")
    bench.do(EnterOpinion(review, px(99.9), px(100.1)))
    assert not bench.standing()


def test_a_review_is_decided_within_60_minutes_of_the_trade(bench):
    bench.register()
    bench.move_to("10:25")
    claim(bench)
    bench.move_to("10:59:59")
    assert bench.venue.trading.reviews.by_id
    bench.move_to("11:00")
    assert {notice.to.firm for notice in bench.told(ReportNotice)} == {"ALBA", "BRIO"} and bench.standing()


@pytest.mark.parametrize("asked_at", ["10:01", "10:59"])
def test_exceptional_circumstances_extend_a_review_and_both_parties_hear_why(bench, asked_at):
    bench.register()
    review, _ = contest(bench)
    bench.move_to(asked_at)
    for until in ("11:00", "2026-12-22T09:00"):
        with refused(Reason.OTHER, "after 11:00:00"):
            bench.do(ExtendReview(review, bench.time(until), "no prices"))
    bench.do(ExtendReview(review, bench.time("12:00"), "no prices"))
    assert bench.news("ALBA") == bench.news("BRIO") == "It will be decided by 12:00:00: no prices"
    bench.move_to("11:30")
    bench.restart("11:59:59")
    assert bench.venue.trading.reviews.by_id
    bench.move_to("12:00")
    assert not bench.venue.trading.reviews.by_id and bench.standing()


def test_a_review_is_extended_only_where_the_rulebook_allows():
    bench = CimdBench(rules=replace(CIMD, review_may_be_extended=False))
    bench.register()
    review = claim(bench)
    with refused(Reason.UNSUPPORTED):
        bench.do(ExtendReview(review, bench.time("12:00"), "no prices"))


def test_a_reassigned_trade_keeps_its_time_its_mode_and_its_place_among_the_days_trades(bench):
    first = bench.cross(M, 101, "LIQUID").deal
    bench.move_to("10:10")
    bench.cross(M, 102, "LIQUID")
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    again, day = bench.trades[-1].deal, bench.listing("LIQUID").state.statistics
    assert (again.number, again.time, again.mode) == (3, first.time, Mode.BOOK)
    assert (day.trades, day.low, day.last_price) == (2, px(101), px(102))
    bench.move_to("18:00")
    assert bench.listing("LIQUID").close == px(102)
    bench.do(CancelTrade(2, "in error"))
    assert bench.listing("LIQUID").close == px(101)


def test_the_last_trade_still_makes_the_close_when_it_is_reassigned_after_it():
    bench = CimdBench(clock="2026-12-21T17:50")
    bench.cross(M, 101, "LIQUID"), bench.cross(M, 102, "LIQUID")
    bench.move_to("18:05")
    for number in (2, 1):
        bench.do(Reassign(number, BUY, "CIMA", "misheard"))
        assert bench.listing("LIQUID").close == px(102)


def test_a_reassignment_starts_none_of_the_thirty_minutes_afresh(bench):
    bench.register()
    bench.move_to("10:20")
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    bench.move_to("10:30:01")
    for command in (Reassign(2, BUY, "DUNA", "misheard again"), RequestReview(2, trader("CIMA"))):
        with refused(Reason.TOO_LATE):
            bench.do(command)


def test_the_right_participant_passes_the_gate_but_a_halt_does_not_stop_a_reassignment():
    bench = CimdBench(client("DUNA", max_order_quantity=M - 1000))
    bench.register()
    bench.do(Suspend(MARKET, "EBRO", date(2026, 12, 21)))
    bench.do(Halt("BOND"))
    for firm, reason in (("DUNA", Reason.LIMIT), ("EBRO", Reason.NOT_AUTHORISED), ("FARO", Reason.PARTY)):
        with refused(reason):
            bench.do(Reassign(1, BUY, firm, "misheard"))
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    assert bench.standing() == [("CIMA", "ALBA", M, px(100))]


def test_a_reassigned_trade_is_corrected_within_the_first_orders_limit_and_its_new_party_is_told(bench):
    bench.order("ALBA", SELL, M, 100), bench.order("BRIO", BUY, M, 101)
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    with refused(Reason.PRICE, "outside the limit"):
        bench.do(CorrectTrade(2, "in error", px(101.5)))
    bench.do(CorrectTrade(2, "in error", px(101)))
    assert {each.to.firm for each in bench.told(TradeCaptured) if each.to.trading} == {"ALBA", "CIMA"}


def test_a_trade_that_is_reassigned_to_a_client_account_loses_the_deferral_that_rested_on_own_account(bench):
    """CIMD 5.5 c."""
    size = SSTI_POST + M
    bench.order("ALBA", SELL, size, 100, "LIQUID", account=CLIENTS), bench.order("BRIO", BUY, size, 100, "LIQUID")
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    assert bench.trades[-1].deal.deferral.flag is DeferralFlag.SIZE and not bench.prints()
    bench.do(Reassign(2, BUY, "CIMA", "it was for a client", CLIENTS))
    assert bench.prints() == [(Release.NEW, px(100), size)]


def test_a_claim_goes_on_against_the_new_party_and_ends_with_the_claimants_own_side(bench):
    bench.register()
    claim(bench)
    bench.do(Reassign(1, SELL, "CIMA", "misheard"))
    [notice] = bench.told(ReportNotice, outcome=Outcome.ALLEGED)
    assert (notice.to.firm, notice.terms.amends) == ("CIMA", 2)
    bench.restart()
    bench.do(Reassign(2, BUY, "DUNA", "misheard"))
    assert not bench.venue.trading.reviews.by_id


def test_a_failure_cancels_trades_by_their_own_time_whenever_they_were_reassigned(bench):
    bench.register()
    bench.move_to("10:10")
    bench.register(price=101)
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    bench.do(DeclareFailure(MARKET, bench.time("10:05")))
    bench.do(EndFailure(MARKET))
    assert bench.standing() == [("CIMA", "ALBA", M, px(100))]


def test_a_trade_whose_instructions_have_gone_is_not_reassigned():
    bench = CimdBench(rules=replace(CIMD, settlement_batches=(time(10, 10),)))
    bench.cross(M)
    bench.move_to("10:10")
    with refused(Reason.TOO_LATE, "gone to settlement"):
        bench.do(Reassign(1, BUY, "CIMA", "misheard"))

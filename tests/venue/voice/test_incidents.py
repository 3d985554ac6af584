"""CIMD 8 and 10: the wrong participant, a trade that cannot settle, and evident errors of price."""

from dataclasses import replace

import pytest

from tests.venue.support import BUY, CLIENTS, SELL, px, refused, trader
from tests.venue.voice.support import CimdBench, M
from venue.bilateral.report import Outcome, ReportNotice
from venue.post_trade.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.post_trade.review_records import AnswerReview, EnterOpinion, ExtendReview, RequestReview
from venue.post_trade.trade import TradeCaptured, TradeType
from venue.refusal import Reason
from venue.rfq.request import News, Quote, RfqNotice
from venue.rulebooks.cimd import CIMD
from venue.voice.records import Reassign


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
    assert bench.trades[0].cancelled == cancelled and not bench.venue.desks.reviews.by_id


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
    assert bench.venue.desks.reviews.by_id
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
    assert bench.venue.desks.reviews.by_id
    bench.move_to("12:00")
    assert not bench.venue.desks.reviews.by_id and bench.standing()


def test_a_review_is_extended_only_where_the_rulebook_allows():
    bench = CimdBench(rules=replace(CIMD, review_may_be_extended=False))
    bench.register()
    review = claim(bench)
    with refused(Reason.UNSUPPORTED):
        bench.do(ExtendReview(review, bench.time("12:00"), "no prices"))

"""CIMD 8: new settlement instructions, by the counterparty's consent."""

import pytest

from tests.venue.support import BUY, CLIENTS, MARKET, OWN, SELL, SSTI_POST, refused, trader
from tests.venue.trading.voice.support import M
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.market_control import Suspend
from venue.model.supervision import KillSwitch
from venue.model.trade import TradeCaptured
from venue.model.voice import AnswerNewInstructions, AskNewInstructions


def ask(bench):
    bench.do(AskNewInstructions(1, BUY, CLIENTS, trader("BRIO"), "mine"))
    [notice] = bench.told(ReportNotice, outcome=Outcome.ALLEGED)
    assert (notice.to.firm, notice.text) == ("ALBA", "BRIO asks to settle at BRIOESMMXXX BRIO-00002")
    return notice.report_id


@pytest.mark.parametrize("make", [lambda bench: bench.cross(M), lambda bench: bench.register()])
def test_new_instructions_hold_only_once_the_counterparty_accepts_them(bench, make):
    make(bench)
    request = ask(bench)
    bench.restart("10:29")
    for firm in ("BRIO", "CIMA"):
        with refused(Reason.NOT_FOUND):
            bench.do(AnswerNewInstructions(request, True, trader(firm)))
    assert bench.trades[0].buyer.settlement_account == "BRIO-00001"
    bench.do(AnswerNewInstructions(request, True, trader("ALBA")))
    copies = {
        each.to.firm: each.trade.buyer.settlement_account for each in bench.told(TradeCaptured) if each.to.trading
    }
    assert copies == {"ALBA": "BRIO-00002", "BRIO": "BRIO-00002"}
    assert [(trade.buyer.account, trade.cancelled) for trade in bench.trades] == [(CLIENTS, False)]
    bench.move_to("11:00")
    assert not bench.told(ReportNotice)


@pytest.mark.parametrize("ended_by", ["ALBA", "BRIO", None])
def test_a_refusal_a_withdrawal_or_silence_leaves_the_instructions(bench, ended_by):
    bench.register()
    request = ask(bench)
    if ended_by:
        bench.do(AnswerNewInstructions(request, False, trader(ended_by)))
    else:
        bench.restart("10:30")
    told = [(notice.to.firm, notice.outcome, notice.known_as) for notice in bench.told(ReportNotice)]
    assert told == [("BRIO", Outcome.DECLINED, "mine"), ("ALBA", Outcome.WITHDRAWN, request)]
    assert bench.trades[0].buyer.account == OWN and ask(bench) != request


def test_new_instructions_are_for_ones_own_side_of_a_voice_trade_just_made(bench):
    bench.register(), bench.register()
    bench.call(price=100)
    bench.order("ALBA", SELL, M, None), bench.order("BRIO", BUY, M, None)
    request = ask(bench)
    for reason, number, side, account in (
        (Reason.DUPLICATE, 1, BUY, CLIENTS),
        (Reason.NOT_FOUND, 2, SELL, CLIENTS),
        (Reason.NOT_FOUND, 9, BUY, CLIENTS),
        (Reason.ACCOUNT, 2, BUY, OWN),
        (Reason.ACCOUNT, 2, BUY, "99999"),
        (Reason.UNSUPPORTED, 3, BUY, CLIENTS),
    ):
        with refused(reason):
            bench.do(AskNewInstructions(number, side, account, trader("BRIO")))
    bench.do(CancelTrade(1, "it cannot settle"))
    with refused(Reason.NOT_FOUND):
        bench.do(AnswerNewInstructions(request, True, trader("ALBA")))
    bench.move_to("10:30:01")
    with refused(Reason.TOO_LATE):
        bench.do(AskNewInstructions(2, BUY, CLIENTS, trader("BRIO")))


def test_a_request_for_new_instructions_ends_with_its_trade(bench):
    bench.register()
    bench.do(AskNewInstructions(1, BUY, CLIENTS, trader("BRIO")))
    bench.do(CancelTrade(1, "in error"))
    told = {(notice.to.firm, notice.outcome) for notice in bench.told(ReportNotice)}
    assert told == {("BRIO", Outcome.DECLINED), ("ALBA", Outcome.WITHDRAWN)}


def test_new_instructions_cannot_take_away_the_own_account_that_a_deferral_rests_on(bench):
    """CIMD 5.5 c."""
    size = SSTI_POST + 1000
    bench.order("ALBA", SELL, size, 100, "LIQUID", account=CLIENTS), bench.order("BRIO", BUY, size, 100, "LIQUID")
    with refused(Reason.ACCOUNT, "deferred because it is on own account"):
        bench.do(AskNewInstructions(1, BUY, CLIENTS, trader("BRIO")))


@pytest.mark.parametrize("bar", [Suspend(MARKET, "BRIO"), KillSwitch("BRIO")])
def test_a_firm_that_may_not_trade_moves_no_trade_to_another_account(bench, bar):
    bench.cross(M)
    request = ask(bench)
    bench.do(bar)
    with refused(Reason.NOT_AUTHORISED):
        bench.do(AnswerNewInstructions(request, True, trader("ALBA")))
    bench.do(AnswerNewInstructions(request, False, trader("ALBA")))
    with refused(Reason.NOT_AUTHORISED):
        ask(bench)

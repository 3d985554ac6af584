"""Transfers, give-ups, and amendments of cleared trades (MEFF Clearing 13.6 and 13.13)."""

from dataclasses import replace

import pytest

from tests.venue.clearing.support import CLIENT, DAILY, IBEX, POWER, Cleared, euros, holder_of
from tests.venue.support import BUY, CLIENTS, OWN, SELL, px, refused, trader
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.clearing.commands import (
    AnswerGiveUp,
    DeclareDefault,
    GiveUpNotice,
    NetDown,
    Stage,
    SuspendMember,
    TransferPosition,
    TransferTrade,
)
from venue.model.clearing.position import Cash, Holder


@pytest.fixture
def bench():
    """In trade 1, ALBA has bought 10 futures from BRIO at 12,000."""
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 12000)
    return bench


def offer(bench, quantity, to=("CIMA", OWN), firm="ALBA", side=BUY, trade=1):
    bench.do(TransferTrade(trader(firm), bench.own_id(), trade, side, quantity, Holder(*to)))
    return bench.told(GiveUpNotice)[0].give_up.id


def answer(bench, give_up, accept=True, firm="CIMA", account=""):
    bench.do(AnswerGiveUp(trader(firm), give_up, accept, account))


def stages(bench):
    return {each.to.firm: each.stage for each in bench.told(GiveUpNotice)}


def settle(bench, price):
    bench.price("FIBXF7", price)
    return {firm: cash / 100 for firm, cash in bench.end_day().net_cash.items() if cash}


def test_a_trade_moves_to_another_account_of_its_member_at_once_with_its_price(bench):
    offer(bench, 4, ("ALBA", CLIENT))
    assert stages(bench) == {"ALBA": Stage.TAKEN}
    with refused(Reason.QUANTITY, "6 of trade 1 are left"):
        offer(bench, 7, ("ALBA", CLIENTS))
    with refused(Reason.ACCOUNT, "another account"):
        offer(bench, 1, ("ALBA", OWN))
    with refused(Reason.UNSUPPORTED, "by a transfer"):
        bench.do(ChangeAccount(1, BUY, CLIENTS))
    settle(bench, 12050)
    assert (bench.cash("ALBA"), bench.cash(("ALBA", CLIENT))) == ({Cash.VARIATION: 300_000}, {Cash.VARIATION: 200_000})


def test_a_give_up_moves_nothing_until_it_is_taken_and_neither_firm_sees_the_others_account(bench):
    give_up = offer(bench, 4, ("CIMA", ""))
    assert (stages(bench), bench.held("ALBA")) == ({"ALBA": Stage.OFFERED, "CIMA": Stage.OFFERED}, (10, 0))
    bench.restart()
    with refused(Reason.QUANTITY, "6 of trade 1 are left"):
        offer(bench, 7)
    answer(bench, give_up, account=CLIENT)
    seen = {each.to.firm: (each.give_up.giver.account, each.give_up.account) for each in bench.told(GiveUpNotice)}
    assert (seen, bench.heard_by("BRIO")) == ({"ALBA": (OWN, ""), "CIMA": ("", CLIENT)}, [])
    assert bench.held(("CIMA", CLIENT)) == (4, 0)
    assert settle(bench, 12050) == {"ALBA": 3000, "BRIO": -5000, "CIMA": 2000}


@pytest.mark.parametrize(("firm", "stage"), [("CIMA", Stage.DECLINED), ("ALBA", Stage.WITHDRAWN)])
def test_a_give_up_that_is_turned_down_frees_its_quantity(bench, firm, stage):
    answer(bench, offer(bench, 10), False, firm)
    assert stages(bench) == {"ALBA": stage, "CIMA": stage}
    answer(bench, offer(bench, 10))
    assert (bench.held("ALBA"), bench.held("CIMA")) == ((0, 0), (10, 0))


def test_only_its_parties_act_on_a_give_up(bench):
    for firm, side, trade in (("CIMA", BUY, 1), ("ALBA", SELL, 1), ("ALBA", BUY, 2)):
        with refused(Reason.NOT_FOUND):
            offer(bench, 1, ("DUNA", OWN), firm, side, trade)
    with refused(Reason.PARTY):
        offer(bench, 1, ("FARO", ""))
    give_up = offer(bench, 1)
    for firm, accept in (("ALBA", True), ("BRIO", True), ("BRIO", False)):
        with refused(Reason.NOT_FOUND):
            answer(bench, give_up, accept, firm)


def test_a_give_up_lapses_at_the_end_of_the_day_and_can_be_made_again_on_the_next(bench):
    offer(bench, 4)
    assert settle(bench, 12050) == {"ALBA": 5000, "BRIO": -5000}
    assert stages(bench) == {"ALBA": Stage.LAPSED, "CIMA": Stage.LAPSED}
    bench.next_day()
    answer(bench, offer(bench, 4))
    assert settle(bench, 12050) == {"ALBA": -2000, "CIMA": 2000}  # yesterday's gain goes with the trade
    with refused(Reason.TOO_LATE, "settled"):
        offer(bench, 1)


def test_the_taker_must_be_able_to_hold_the_position():
    bench = Cleared(replace(IBEX, position_limit=100))
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.trade("CIMA", "DUNA", 8, 12000)
    with refused(Reason.LIMIT, "its limit is 100"):
        answer(bench, offer(bench, 3))
    give_up = offer(bench, 2)
    bench.do(SuspendMember("CIMA"))
    with refused(Reason.NOT_AUTHORISED, "suspended"):
        answer(bench, give_up)


def test_a_give_up_does_not_show_that_the_other_side_is_in_default(bench):
    bench.do(DeclareDefault("BRIO", "insolvent"))
    answer(bench, offer(bench, 4))
    assert bench.held("CIMA") == (4, 0)
    with refused(Reason.TOO_LATE, "in default"):
        offer(bench, 1, firm="BRIO", side=SELL)
    with refused(Reason.TOO_LATE, "in default"):
        bench.do(CancelTrade(1, "an error"))


@pytest.mark.parametrize("amendment", [CancelTrade(1, "an error"), CorrectTrade(1, "an error", px(12100))])
def test_a_give_up_lapses_when_its_trade_is_amended(bench, amendment):
    give_up = offer(bench, 4)
    bench.do(amendment)
    assert stages(bench) == {"ALBA": Stage.LAPSED, "CIMA": Stage.LAPSED}
    with refused(Reason.NOT_FOUND):
        answer(bench, give_up)


def test_an_annulment_on_the_day_leaves_nothing(bench):
    bench.do(CancelTrade(1, "an error"))
    assert (settle(bench, 12050), bench.house.ledger.everything()) == ({}, [])


def test_an_annulment_on_the_next_day_returns_the_cash_from_whoever_took_the_trade(bench):
    answer(bench, offer(bench, 4))
    assert settle(bench, 12050) == {"ALBA": 3000, "BRIO": -5000, "CIMA": 2000}
    bench.restart("2026-12-22T10:30")
    with refused(Reason.UNSUPPORTED, "only be cancelled"):
        bench.do(CorrectTrade(1, "an error", px(12010)))
    bench.do(CancelTrade(1, "an error"))
    assert settle(bench, 11900) == {"ALBA": -3000, "BRIO": 5000, "CIMA": -2000}
    assert (bench.house.ledger.everything(), bench.house.ledger.open_interest) == ([], {})


def test_a_correction_on_the_next_day_pays_the_difference(bench):
    settle(bench, 12050)
    bench.next_day()
    bench.do(CorrectTrade(1, "an error", px(12020), 7))
    assert settle(bench, 12050) == {"ALBA": 7 * 30 * 10 - 5000, "BRIO": 5000 - 7 * 30 * 10}
    with refused(Reason.TOO_LATE, "settled"):
        bench.do(CancelTrade(1, "an error"))


def test_an_annulled_premium_is_returned():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 3, 250, "CIBX12000F7")
    assert bench.end_day().net_cash["ALBA"] == euros(-750)
    bench.next_day()
    bench.do(CancelTrade(1, "an error"))
    assert bench.end_day().net_cash["ALBA"] == euros(750)


def test_a_trade_that_the_daily_account_has_passed_on_is_taken_out_of_the_own_account():
    bench = Cleared()
    bench.trade(("ALBA", DAILY), "BRIO", 10, 12000)
    bench.next_day()
    offer(bench, 4, ("ALBA", CLIENT))
    assert [bench.held(("ALBA", each)) for each in (DAILY, OWN, CLIENT)] == [(0, 0), (6, 0), (4, 0)]
    bench.do(CancelTrade(1, "an error"))
    assert [bench.held(("ALBA", each)) for each in (DAILY, OWN, CLIENT)] == [(0, 0)] * 3


def test_an_annulment_reopens_what_the_trade_had_been_offset_against():
    bench, clients = Cleared(), ("ALBA", CLIENTS)
    bench.trade(clients, "BRIO", 5, 12000)
    bench.trade("CIMA", clients, 3, 12000)
    bench.do(NetDown(None, holder_of(clients), "FIBXF7", 3))
    bench.do(CancelTrade(1, "an error"))
    assert (bench.held(clients), bench.house.ledger.open_interest["FIBXF7"]) == ((0, 3), 3)


def move(bench, firm, source, to, symbol="FIBXF7", **sizes):
    bench.do(TransferPosition(firm and trader(firm), holder_of(source), holder_of(to), symbol, **sizes))


def test_a_future_is_transferred_at_its_last_settlement_price(bench):
    settle(bench, 12050)
    bench.next_day()
    move(bench, "ALBA", "ALBA", ("ALBA", CLIENT), long=3)
    move(bench, None, "ALBA", "CIMA", long=2)
    assert settle(bench, 12060) == {"ALBA": 800, "BRIO": -1000, "CIMA": 200}
    assert bench.cash(("ALBA", CLIENT)) == {Cash.VARIATION: euros(300)}


def test_a_swap_is_transferred_at_its_average_price():
    bench, swap = Cleared(POWER), "SBASE-20261223"
    bench.trade("BRIO", "ALBA", 1, 50, swap)
    bench.trade("BRIO", "ALBA", 3, 54, swap)
    move(bench, None, "ALBA", "CIMA", swap, short=1)
    assert [bench.positions(firm)[0].cost for firm in ("ALBA", "CIMA")] == [euros(-3 * 53 * 24), euros(-53 * 24)]


def test_what_a_transfer_of_a_position_is_refused_for(bench):
    with refused(Reason.NOT_AUTHORISED, "neither holds nor clears"):
        move(bench, "CIMA", "ALBA", "CIMA", long=1)
    with refused(Reason.NOT_AUTHORISED, "only supervision"):
        move(bench, "ALBA", "ALBA", "DUNA", long=1)
    for sizes in ({}, {"long": 11}, {"short": 1}, {"long": 2, "short": -1}):
        with refused(Reason.QUANTITY, "10 long and 0 short"):
            move(bench, None, "ALBA", "CIMA", **sizes)
    bench.do(DeclareDefault("ALBA", "insolvent"))
    with refused(Reason.NOT_AUTHORISED, "ported or closed out"):
        move(bench, None, "ALBA", "CIMA", long=1)

"""A general clearing member sees, limits and suspends the members that it answers for (MEFF Clearing 32.2 and 33.4)."""

from dataclasses import replace

import pytest

from tests.venue.clearing.support import ACCOUNTS, CLIENT, Cleared, euros, holder_of, news, non_clearing_member
from tests.venue.support import BUY, SELL, refused, trader
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.clearing import commands as c

AT_BRIO = ("DUNA", CLIENT)


@pytest.fixture
def bench():
    """ALBA clears DUNA, but for one account that BRIO does."""
    accounts = ACCOUNTS | {CLIENT: replace(ACCOUNTS[CLIENT], clearer="BRIO")}
    bench = Cleared(non_clearing_member("DUNA", "ALBA", "BRIO", accounts=accounts))
    bench.price("FIBXF7", 12000)
    return bench


def order(bench, quantity=1, account=""):
    return bench.order("DUNA", BUY, quantity, 12000, "FIBXF7", account=account)


def copies(bench):
    return [
        (each.to.firm, each.side, each.trade.buyer.account, each.trade.seller.account, each.trade.cancelled)
        for each in bench.told(c.TradeCleared)
    ]


def test_each_clearer_gets_a_copy_of_the_side_that_it_answers_for(bench):
    bench.trade("DUNA", AT_BRIO, 1, 12000)
    assert copies(bench) == [("BRIO", SELL, "", CLIENT, False), ("ALBA", BUY, "00001", "", False)]
    bench.do(CancelTrade(1, "an error"))
    assert [each[-1] for each in copies(bench)] == [True, True]
    bench.trade("ALBA", "CIMA", 1, 12000)
    assert copies(bench) == []


def test_and_hears_of_a_trade_that_moves_into_or_out_of_its_accounts(bench):
    bench.trade("DUNA", "CIMA", 1, 12000)
    bench.do(c.TransferTrade(trader("DUNA"), "t", 1, BUY, 1, holder_of(AT_BRIO)))
    told = {each.to.firm: (each.give_up.giver.account, each.give_up.account) for each in bench.told(c.GiveUpNotice)}
    assert (told["ALBA"], told["BRIO"]) == (("00001", ""), ("", CLIENT))
    bench.do(CancelTrade(1, "an error"))
    assert sorted(copies(bench)) == [("ALBA", BUY, "00001", "", True), ("BRIO", BUY, CLIENT, "", True)]


def test_a_clearers_limit_holds_for_its_own_accounts_and_takes_out_orders_at_once(bench):
    first, second = order(bench, 2), order(bench, 2)
    bench.do(c.SetMemberLimit("ALBA", "DUNA", euros(24_000)))
    assert (bench.current(first).leaves, bench.current(second).leaves) == (2, 0)
    bench.restart()
    with refused(Reason.LIMIT, "the limit that its clearing member has set"):
        order(bench)
    assert order(bench, 50, CLIENT).leaves == 50
    bench.do(c.SetMemberLimit("ALBA", "DUNA", None))
    assert order(bench).leaves == 1


def test_a_clearers_suspension_does_too_and_the_other_is_told_without_a_name(bench):
    resting = order(bench)
    bench.do(c.SuspendClearedMember("ALBA", "DUNA"))
    assert news(bench, "BRIO")[0].startswith("Clearing membership: Its other clearing member has suspended DUNA")
    assert bench.current(resting).leaves == 0
    bench.do(c.SuspendMember("DUNA", ()))  # the clearing house lifts only its own
    bench.restart()
    with refused(Reason.NOT_AUTHORISED, "its clearing member has suspended DUNA"):
        order(bench)
    with refused(Reason.NOT_FOUND):
        bench.do(c.SuspendClearedMember("BRIO", "DUNA", ()))
    assert order(bench, 1, CLIENT).leaves == 1
    bench.do(c.SuspendClearedMember("ALBA", "DUNA", ()))
    assert order(bench).leaves == 1


@pytest.mark.parametrize(
    ("clearer", "member"), [("CIMA", "DUNA"), ("ALBA", "BRIO"), ("DUNA", "DUNA"), ("ALBA", "ALBA")]
)
def test_nobody_has_these_powers_over_any_other_member(bench, clearer, member):
    commands = c.SetMemberLimit(clearer, member, 0), c.SuspendClearedMember(clearer, member)
    for command in (*commands, c.DeclareDefault(member, "unpaid", clearer=clearer)):
        with refused(Reason.NOT_AUTHORISED):
            bench.do(command)


def test_a_clearer_declares_its_members_default(bench):
    bench.do(c.DeclareDefault("DUNA", "It has not paid", clearer="ALBA"))
    assert bench.house.members.has_open_default("DUNA")

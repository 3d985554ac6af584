"""Novation, members and their accounts (MEFF Clearing 4, 13 and 15)."""

from dataclasses import replace

import pytest

from tests.venue.clearing.support import (
    ACCOUNTS,
    CLIENT,
    DAILY,
    Cleared,
    clearing_member,
    euros,
    holder_of,
    margin,
    news,
    non_clearing_member,
)
from tests.venue.support import BUY, CLIENTS, OWN, SELL, encode, member, refused, trader
from venue.common.refusal import Reason
from venue.model.clearing.commands import NetDown
from venue.model.clearing.membership import MemberClass
from venue.model.clearing.position import Cash, Holder
from venue.model.clearing.records import Purpose
from venue.reference.participant import Account, AccountKind, Capacity
from venue.reference.underlying import Group

SECOND = "00009"
TWO_CLEARERS = non_clearing_member(
    "DUNA", "ALBA", "BRIO", accounts=ACCOUNTS | {SECOND: Account(code=SECOND, clearer="BRIO")}
)


def test_each_side_faces_the_clearing_house_so_a_position_is_closed_with_anyone():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 5, 12000)
    assert (bench.held("ALBA"), bench.held("BRIO")) == ((5, 0), (0, 5))
    bench.restart()
    bench.trade("CIMA", "ALBA", 5, 12000)
    assert [bench.held(firm) for firm in ("ALBA", "BRIO", "CIMA")] == [(0, 0), (0, 5), (5, 0)]


def test_open_interest_counts_the_longs():
    bench, seen = Cleared(), []
    for buyer, seller, quantity in (("ALBA", "BRIO", 5), ("CIMA", "ALBA", 2), ("BRIO", "CIMA", 2), ("BRIO", "DUNA", 7)):
        bench.trade(buyer, seller, quantity, 12000)
        seen.append(bench.house.ledger.open_interest["FIBXF7"])
    assert seen == [5, 5, 3, 7]
    bench.restart()
    assert bench.house.ledger.open_interest["FIBXF7"] == 7


def test_a_class_follows_from_the_contracts():
    bench = Cleared(non_clearing_member("EBRO", "ALBA", own_account_only=True))
    assert {firm: bench.house.members.class_of(firm) for firm in ("ALBA", "BRIO", "DUNA", "EBRO")} == {
        "ALBA": MemberClass.GENERAL,
        "BRIO": MemberClass.INDIVIDUAL,
        "DUNA": MemberClass.NON_CLEARING,
        "EBRO": MemberClass.OWN_ACCOUNT,
    }


@pytest.mark.parametrize("clearers", [(), ("DUNA",), ("GONE",)])
def test_a_member_without_a_clearing_member_does_not_trade(clearers):
    bench = Cleared(member("EBRO", clears_through=clearers))
    with refused(Reason.NOT_AUTHORISED, "no clearing member"):
        bench.order("EBRO", BUY, 1, 12000, "FIBXF7")
    bench.deposit("EBRO", 100)
    assert bench.end_day().calls == {}


def test_a_member_trades_only_in_the_groups_that_it_and_its_clearer_belong_to():
    bench = Cleared(clearing_member("ALBA", groups=(Group.ENERGY,)))
    for firm in ("ALBA", "DUNA"):
        with refused(Reason.NOT_AUTHORISED, "ALBA is not a member for the financial group"):
            bench.order(firm, SELL, 1, 12000, "FIBXF7")


@pytest.mark.parametrize(("account", "held"), [(OWN, (2, 0)), (CLIENT, (2, 0)), (DAILY, (2, 0)), (CLIENTS, (5, 3))])
def test_only_an_omnibus_account_is_gross(account, held):
    bench = Cleared()
    bench.trade(("ALBA", account), "BRIO", 5, 12000)
    bench.trade("BRIO", ("ALBA", account), 3, 12000)
    assert bench.held(("ALBA", account)) == held


def test_an_omnibus_account_is_margined_net_and_offset_by_its_member():
    bench, clients = Cleared(), ("DUNA", CLIENTS)
    bench.price("FIBXF7", 12000)
    bench.trade(clients, "BRIO", 5, 12000)
    bench.trade("BRIO", clients, 3, 12000)
    assert margin(bench, clients).required == euros(2 * 12_000)  # 20.2 D
    with refused(Reason.QUANTITY, "5 long and 3 short"):
        bench.do(NetDown(trader("DUNA"), holder_of(clients), "FIBXF7", 4))
    with refused(Reason.NOT_AUTHORISED):
        bench.do(NetDown(trader("BRIO"), holder_of(clients), "FIBXF7", 1))
    bench.do(NetDown(trader("DUNA"), holder_of(clients), "FIBXF7", 1))
    bench.do(NetDown(trader("ALBA"), holder_of(clients), "FIBXF7", 2))  # its clearer may too
    assert (bench.held(clients), bench.house.ledger.open_interest["FIBXF7"]) == ((2, 0), 2)


def test_the_daily_account_is_emptied_into_the_own_account():
    bench = Cleared()
    bench.trade(("ALBA", DAILY), "BRIO", 5, 12000)
    bench.trade("BRIO", "ALBA", 2, 12010)
    bench.price("FIBXF7", 12020)
    bench.end_day()
    assert (bench.held(("ALBA", DAILY)), bench.held("ALBA")) == ((0, 0), (3, 0))
    assert bench.cash("ALBA") == {Cash.VARIATION: euros(5 * 20 * 10 - 2 * 10 * 10)}


def test_own_daily_and_unsegregated_accounts_are_margined_together_and_the_others_apart():
    loose = Account(code=SECOND, capacity=Capacity.CLIENTS, kind=AccountKind.UNSEGREGATED)
    bench = Cleared(clearing_member("ALBA", accounts={SECOND: loose} | ACCOUNTS))
    bench.price("FIBXF7", 12000)
    bench.trade(("ALBA", OWN), ("ALBA", SECOND), 4, 12000)
    bench.trade(("ALBA", DAILY), ("ALBA", CLIENT), 1, 12000)
    bench.trade(("ALBA", CLIENTS), "BRIO", 2, 12000)
    margins = {line.pool.account: line.required for line in bench.house.statements.so_far("ALBA").margins}
    assert margins == {OWN: euros(12_000), CLIENT: euros(12_000), CLIENTS: euros(24_000)}


def test_two_clearers_each_answer_for_their_own_accounts_and_see_no_others():
    bench = Cleared(TWO_CLEARERS)
    bench.trade("DUNA", "CIMA", 3, 12000)
    bench.trade("CIMA", ("DUNA", SECOND), 2, 12000)
    bench.deposit("DUNA", 777, account=SECOND)
    bench.price("FIBXF7", 12100)
    assert bench.end_day().net_cash == {"ALBA": euros(3000), "BRIO": euros(-2000), "CIMA": euros(-1000)}
    for clearer, other, account, contracts in (("ALBA", "BRIO", OWN, 3), ("BRIO", "ALBA", SECOND, 2)):
        for statement in (bench.statement(clearer), bench.house.statements.so_far(clearer)):
            assert {line.position.holder for line in statement.lines} == {Holder("DUNA", account)}
            assert [line.required for line in statement.margins] == [euros(contracts * 12_100)]  # 20.2 E: no offset
            assert other.encode() not in encode(statement)
    assert bench.statement("ALBA").holdings == []
    own = bench.statement("DUNA")
    assert (own.net_cash, {each.collateral_account.purpose for each in own.guarantees}) == (
        euros(1000),
        {Purpose.POSITION},
    )
    with refused(Reason.NOT_AUTHORISED, "neither holds nor clears"):
        bench.do(NetDown(trader("ALBA"), Holder("DUNA", SECOND), "FIBXF7", 1))


def test_two_clearers_are_told_once_that_there_is_another_and_not_which():
    bench = Cleared()
    bench.reconfigure(TWO_CLEARERS)
    told = ["Clearing membership: DUNA also has another clearing member."]
    assert (news(bench, "ALBA"), news(bench, "BRIO"), news(bench, "CIMA")) == (told, told, [])
    bench.restart()
    assert news(bench, "ALBA") == []
    bench.reconfigure(replace(TWO_CLEARERS, accounts=ACCOUNTS, clears_through=("ALBA", "CIMA")))
    assert (news(bench, "ALBA"), news(bench, "CIMA")) == ([], told)

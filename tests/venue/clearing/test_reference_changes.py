"""Reference data that changes under the clearing house, in a running venue or across a restart."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import (
    ACCOUNTS,
    CLIENT,
    IBEX,
    Cleared,
    breaches,
    clearing_member,
    euros,
    non_clearing_member,
)
from tests.venue.support import BUY, MARKET, OWN, SELL, bond, broker, member, refused, trader
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.breach import Breach
from venue.model.clearing.commands import CloseOut, DeclareDefault, DemandGuarantee, SettleDefault, TransferTrade
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Purpose
from venue.reference.market import Market
from venue.reference.participant import Account
from venue.reference.underlying import Group, Kind, Underlying
from venue.rulebooks.send import SEND

ONLY_OWN = {OWN: ACCOUNTS[OWN]}


def restart_with(bench, *changed, without="", clock=""):
    directory = bench.directory_with(*changed)
    participants = {code: each for code, each in directory.participants.items() if code != without}
    instruments = {symbol: each for symbol, each in directory.instruments.items() if symbol != without}
    bench.directory = replace(directory, participants=participants, instruments=instruments)
    bench.restart(clock)


@pytest.fixture
def bench():
    bench = Cleared()
    bench.trade(("DUNA", CLIENT), "BRIO", 10, 12000)
    bench.trade("BRIO", "DUNA", 1000, 100, "BOND", value_date=date(2027, 1, 20))
    bench.deposit("CIMA", 1, account=CLIENT)
    return bench


@pytest.mark.parametrize("change", [Cleared.reconfigure, restart_with])
@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        (non_clearing_member("DUNA", "ALBA", accounts=ONLY_OWN), Reason.NOT_FOUND),
        (non_clearing_member("DUNA", "ALBA", markets={}), Reason.NOT_FOUND),
        (broker("DUNA"), Reason.NOT_FOUND),
        (clearing_member("CIMA", accounts=ONLY_OWN), Reason.NOT_FOUND),
        (non_clearing_member("DUNA"), Reason.PARTY),
        (non_clearing_member("DUNA", "GONE"), Reason.PARTY),
        (non_clearing_member("ALBA", "BRIO"), Reason.PARTY),
        (member("ALBA", markets={}), Reason.PARTY),
        (bond("BOND", maturity_date=date(2027, 1, 4)), Reason.UNSUPPORTED),
        (replace(IBEX, kind=Kind.STOCK, lists=()), Reason.UNSUPPORTED),
        (Underlying(code="BOND", kind=Kind.STOCK), Reason.UNSUPPORTED),
    ],
)
def test_what_positions_or_collateral_rest_on_cannot_change(bench, change, changed, reason):
    with refused(reason):
        change(bench, changed)


@pytest.mark.parametrize(
    ("without", "reason"), [("DUNA", Reason.NOT_FOUND), ("ALBA", Reason.PARTY), ("BOND", Reason.UNSUPPORTED)]
)
def test_nor_can_it_be_left_out(bench, without, reason):
    with refused(reason):
        restart_with(bench, without=without)


def test_nor_can_the_clearing_house(bench):
    bench.directory = replace(bench.directory, markets={MARKET: Market(MARKET, SEND)})
    with refused(Reason.NOT_FOUND, "central counterparty"):
        bench.restart()


def test_an_account_stays_while_a_default_has_cash_in_it():
    bench = Cleared()
    bench.trade(("CIMA", CLIENT), "BRIO", 10, 12000)
    bench.do(DeclareDefault("CIMA", "insolvent"))
    bench.do(CloseOut("CIMA", Holder("BRIO", OWN)))
    bench.end_day()
    with refused(Reason.NOT_FOUND, "in default"):
        bench.reconfigure(clearing_member("CIMA", accounts=ONLY_OWN))


def test_a_defaulters_positions_do_not_move_to_a_clearer_that_is_wound_up(bench):
    for command in (DeclareDefault("DUNA", "insolvent"), DeclareDefault("CIMA", "insolvent"), SettleDefault("CIMA")):
        bench.do(command)
    with refused(Reason.PARTY, "not in default"):
        bench.reconfigure(non_clearing_member("DUNA", "CIMA"))


def test_a_new_clearer_takes_over_the_days_cash(bench):
    bench.reconfigure(non_clearing_member("DUNA", "CIMA"))
    bench.price("FIBXF7", 12010)
    assert bench.end_day().net_cash == {"BRIO": euros(-1000), "CIMA": euros(1000)}


def test_a_new_first_account_leaves_a_call_met():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.deposit("ALBA", 120_000)
    bench.deposit("ALBA", 250_000, Purpose.FUND)
    bench.end_day()
    bench.reconfigure(clearing_member("ALBA", accounts={"00000": Account(code="00000")} | ACCOUNTS))
    bench.next_day()
    assert breaches(bench, Breach.MARGIN_CALL) == ["BRIO"]


@pytest.mark.parametrize(
    "changed", [non_clearing_member("DUNA", "ALBA", accounts=ONLY_OWN), non_clearing_member("DUNA")]
)
def test_an_order_that_can_no_longer_be_cleared_misses_the_auction_of_a_venue_that_catches_up(changed):
    bench = Cleared(clock="2026-12-21T08:56")
    bench.order("DUNA", BUY, 1, 12000, "FIBXF7", account=CLIENT)
    bench.order("BRIO", SELL, 1, 12000, "FIBXF7")
    restart_with(bench, changed, clock="23:00")
    assert (bench.trades, bench.summaries()[0].positions) == ([], 0)


def test_a_member_that_is_flat_can_leave_and_its_trades_stay_as_they_are():
    bench = Cleared()
    bench.trade("CIMA", "BRIO", 10, 12000)
    bench.trade("ALBA", "CIMA", 10, 12000)
    bench.do(DemandGuarantee(Group.FINANCIAL, 100, "CIMA"))
    bench.next_day()
    bench.do(TransferTrade(trader("ALBA"), "t", 2, BUY, 1, Holder("CIMA", OWN)))
    restart_with(bench, without="CIMA")
    with refused(Reason.TOO_LATE, "closed"):
        bench.do(CancelTrade(1, "an error"))
    assert bench.end_day().calls.keys() == {"ALBA", "BRIO"}
    assert "CIMA" not in bench.house.calls.daily.rows


def test_a_trade_in_a_bond_that_is_no_longer_listed_is_not_transferred():
    bench = Cleared()
    bench.trade("ALBA", "ALBA", 1000, 100, "BOND")
    bench.next_day()
    restart_with(bench, without="BOND")
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.do(TransferTrade(trader("ALBA"), "t", 1, BUY, 1000, Holder("ALBA", CLIENT)))

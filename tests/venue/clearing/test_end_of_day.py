"""The day's cash (MEFF Clearing 25 and 26), and the run that works it out once a day."""

from dataclasses import replace
from datetime import date, time

import pytest

from tests.venue.clearing.support import CLIENT, IBEX, POWER, Cleared, euros
from tests.venue.support import MARKET, px, refused
from venue.common.refusal import Reason
from venue.model.clearing import statement
from venue.model.clearing.commands import DayEnded, RunEndOfDay
from venue.model.clearing.position import Cash
from venue.model.market_control import SetHours
from venue.reference.market import Market

MONDAY = date(2026, 12, 21)


@pytest.fixture
def bench():
    """ALBA has gained 5,000 euros from BRIO."""
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 10, 12000)
    bench.price("FIBXF7", 12050)
    return bench


def runs(bench):
    return [(each.day.day, each.net_cash.get("ALBA", 0) / 100) for each in bench.summaries()]


def test_variation_is_from_the_trades_price_on_its_day_and_from_the_last_settlement_price_after(bench):
    bench.next_day()
    bench.trade("CIMA", "ALBA", 4, 12080)
    bench.price("FIBXF7", 12020)
    summary = bench.end_day()
    assert summary.net_cash == {"ALBA": euros(4 * 300 - 6 * 300), "BRIO": euros(3000), "CIMA": euros(-4 * 600)}
    [line] = bench.statement("ALBA").lines
    assert (line.position.start_long, line.position.sold, line.position.long) == (10, 4, 6)
    assert (line.previous_price, line.price, summary.value_date) == (px(12050), px(12020), date(2026, 12, 23))


def test_a_premium_is_paid_once_and_an_option_has_no_variation():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 4, 250, "CIBX12000F7")
    bench.trade("CIMA", "ALBA", 1, 260, "CIBX12000F7")
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.PREMIUM: euros(260 - 1000)}
    bench.next_day()
    bench.price("CIBX12000F7", 400)
    assert bench.end_day().net_cash == {}


def test_a_clearing_member_has_one_net_amount_for_its_clients_its_members_and_all_the_groups():
    bench = Cleared(POWER, IBEX)
    bench.trade(("ALBA", CLIENT), "BRIO", 1, 12000)
    bench.trade("BRIO", "DUNA", 3, 12000)
    bench.trade("ALBA", "BRIO", 2, 60, "FBASE-2027M02")
    bench.price("FIBXF7", 12050)
    bench.price("FBASE-2027M02", 60.5)
    total = euros(500 - 1500 + 672)
    assert bench.end_day().net_cash == {"ALBA": total, "BRIO": -total}
    assert [bench.statement(firm).net_cash for firm in ("ALBA", "DUNA", "CIMA")] == [total, euros(-1500), 0]
    assert {each.to.firm for each in bench.told(DayEnded)} == {"ALBA", "BRIO", "CIMA", "DUNA"}
    assert {line.position.holder.member for line in bench.statement("DUNA").lines} == {"DUNA"}


def test_a_price_with_a_fraction_of_a_cent_leaves_none_over():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.trade("ALBA", "CIMA", 1, 12000)
    bench.price("FIBXF7", 12000.0005)  # half a cent a contract
    assert bench.end_day().net_cash == {"ALBA": 2, "BRIO": -1, "CIMA": -1}


def test_the_largest_trade_goes_through_a_restart_and_an_end_of_day():
    bench, size = Cleared(POWER), 10**13 - 1
    bench.trade("ALBA", "BRIO", size, 999_999.99, "FBASE-2027")
    bench.price("FBASE-2027", -999_999.99)
    bench.restart("23:00")
    bench.restart()
    assert bench.summaries()[0].net_cash["BRIO"] == size * 8760 * 2 * 99_999_999


def test_a_long_statement_is_cut_into_notes_and_read_back_whole(bench, monkeypatch):
    monkeypatch.setattr(statement, "LINES_IN_A_NOTE", 2)
    for symbol in ("FIBXG7", "FIBXH7", "FIBXM7", "FMIXF7"):
        bench.trade("ALBA", "BRIO", 1, 12050, symbol)
    bench.end_day()
    assert (len(bench.notes(statement.statement_kind("ALBA"))), len(bench.statement("ALBA").lines)) == (3, 5)


def test_a_run_by_hand_takes_the_place_of_the_scheduled_one(bench):
    with refused(Reason.OTHER, "after the close"):
        bench.do(RunEndOfDay())
    bench.move_to("17:30")
    bench.do(RunEndOfDay())
    bench.restart()
    with refused(Reason.TOO_LATE):
        bench.do(RunEndOfDay())
    bench.move_to("2026-12-22T10:00")
    assert runs(bench) == [(21, 5000)]


@pytest.mark.parametrize("stopped", ["17:30", "22:29", "22:30", "23:59"])
def test_a_restart_neither_repeats_nor_skips_it(bench, stopped):
    bench.move_to(stopped)
    bench.restart()
    bench.restart("2026-12-22T10:00")
    assert runs(bench) == [(21, 5000)]


def test_a_run_that_was_not_committed_is_done_again_from_the_start(bench):
    bench.move_to("22:29")
    stopped_at = bench.venue.context.clock.now
    list(bench.venue.advance(bench.time("22:31")))
    bench.venue.context.clock.now = stopped_at  # as the journal has it
    bench.restart("22:40")
    assert runs(bench) == [(21, 5000)]


def test_each_business_day_of_a_long_stop_gets_its_run(bench):
    bench.restart("2026-12-27T23:00")
    with refused(Reason.OTHER, "business day"):
        bench.do(RunEndOfDay())
    bench.restart("2026-12-29T10:00")
    assert runs(bench) == [(21, 5000), (22, 0), (23, 0), (24, 0), (28, 0)]
    assert len(bench.house.end_of_day.files_due.rows) == 5


@pytest.mark.parametrize("closes", [time(22, 30), time(23, 15)])
def test_it_waits_for_a_late_close(bench, closes):
    bench.do(SetHours(MARKET, MONDAY, time(9), closes))
    bench.restart("22:29")
    bench.trade("ALBA", "BRIO", 1, 12040)
    bench.restart("23:14")
    assert len(runs(bench)) == (closes < time(23))
    bench.move_to("2026-12-22T10:00")
    assert runs(bench) == [(21, 5100)]


def test_a_restart_with_an_earlier_time_for_it_does_not_skip_the_day(bench):
    bench.move_to("21:00")
    market = Market(MARKET, replace(bench.market.rules, end_of_day=time(20, 30)))
    bench.directory = replace(bench.directory, markets={MARKET: market})
    bench.restart("21:05")
    assert runs(bench) == [(21, 5000)]

"""Files follow the day's own hours, and are written again when an amendment or a late report outdates them."""

import csv
import io
from datetime import datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from tests.gateway.back_office.back_office import (
    MILLION,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    accept,
    day_files,
    outbox,
    pick,
    propose,
    records,
    report,
    rows,
    trade,
)
from tests.support.member import BUY
from tests.support.venue import Harness
from tests.venue.support import px, trader
from venue.common.side import Side
from venue.common.units import to_time
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.bilateral import ReportTrade, Terms
from venue.model.market_control import SetHours
from venue.model.voice import AnswerNewInstructions, AskNewInstructions, Reassign


@pytest.fixture
def start(tmp_path):
    started = []

    def start(sample):
        started.append(Harness(tmp_path, sample))
        started[0].start()
        return started[0]

    yield start
    started[0].stop()


def sheet(content, names):
    return pick(csv.DictReader(io.StringIO(content.decode(), newline="")), names)


def closes(content):
    return {symbol: close for symbol, close in sheet(content, "symbol close") if close}


def report_late(venue, symbol, price, clock):
    """FARO reports that ALBA sold a million to BRIO on Monday."""
    agreed_at = to_time(datetime.combine(MONDAY, clock, ZoneInfo("Europe/Madrid")))
    terms = Terms(symbol, MILLION, px(price), "ALBA", "BRIO", agreed_at=agreed_at, trade_date=MONDAY)
    venue.execute(ReportTrade(trader("FARO"), "late", terms))


def test_an_early_close_of_every_market_brings_the_files_and_the_last_batch_at_once(start):
    venue = start("send")
    venue.execute(SetHours("MARF", MONDAY, time(9), time(10, 15)))
    venue.execute(SetHours("SEND", MONDAY, time(9), time(10, 30)))
    trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T10:15")
    assert outbox(venue) == []
    venue.move_clock("2026-12-21T10:30")
    assert {file.parent.name for file in outbox(venue)} == {"2026-12-21", "settlement-SEND-20261221T093000Z"}
    assert pick(records(day_files(venue)["FALBA20261221ALBANEGSEND.DAT"]), "number") == [("000000001",)]


def test_the_files_wait_for_a_market_that_closes_late_and_hold_its_last_trade(start):
    venue = start("send")
    venue.execute(SetHours("SEND", MONDAY, time(9), time(19)))
    venue.move_clock("2026-12-21T18:50")
    trade(*venue.log_on("ALBA", "BRIO"), price=100.5)
    assert outbox(venue) == []
    venue.move_clock("2026-12-21T19:00")
    assert closes(day_files(venue)["summary-2026-12-21.csv"]) == {"OB36": "100.5"}
    assert "settlement-SEND-20261221T180000Z" in {file.parent.name for file in outbox(venue)}


@pytest.mark.parametrize(("close", "in_next_file"), [(time(12), [("B",)]), (time(19), [])])
def test_a_cancellation_reaches_the_next_trade_file_only_if_it_came_after_the_days_own_close(
    start, close, in_next_file
):
    venue = start("send")
    for market in ("SEND", "MARF"):
        venue.execute(SetHours(market, MONDAY, time(9), close))
    number = trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T13:00" if in_next_file else "2026-12-21T18:00")
    venue.execute(CancelTrade(number, "in error"))
    venue.move_clock("2026-12-22T17:30")
    assert pick(records(day_files(venue, "2026-12-22")["FALBA20261222ALBANEGSEND.DAT"]), "state") == in_next_file


def test_an_amendment_before_the_close_writes_no_file(start):
    venue = start("aiaf")
    venue.execute(CancelTrade(trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33"), "in error"))
    assert outbox(venue) == []


def test_an_amendment_on_a_later_day_writes_that_days_summary_and_statistics_again(start):
    venue = start("medip")
    alba, duna = venue.log_on("ALBA", "DUNA")
    for offer in (100, 100.1):
        propose(alba, "OT36", 99.9, offer, 10 * MILLION, f"Q{offer}")
        number = accept(duna, BUY, 10 * MILLION, offer, "OT36")
    venue.move_clock("2026-12-22T10:00")
    sent = day_files(venue)
    venue.execute(CancelTrade(number, "in error"))
    again = day_files(venue, "2026-12-22")
    assert set(again) == {f"{name}-2026-12-21.csv" for name in ("summary", "statistics", "debt-agency")}
    assert [closes(files["summary-2026-12-21.csv"]) for files in (sent, again)] == [{"OT36": "100.1"}, {"OT36": "100"}]
    assert sheet(again["statistics-2026-12-21.csv"], "high_price trades volume") == [("100", "1", "10000000")]
    assert day_files(venue) == sent


def test_an_amendment_writes_the_net_balances_and_the_bulletin_again_even_across_a_restart(start):
    venue = start("aiaf")
    number = trade(*venue.log_on("ALBA", "BRIO"), quantity=3 * MILLION, price=100, symbol="RIOS33")
    venue.move_clock("2026-12-22T09:00")
    assert sheet(day_files(venue)["net-settlement-2026-12-22-BRIO.csv"], "nominal") == [("3000000",)]
    venue.execute(CorrectTrade(number, "in error", quantity=MILLION))
    venue.restart("2026-12-22T09:01")
    again = day_files(venue, "2026-12-22")
    # 282 days of a 4% coupon since 15 March are 30,904.11.
    assert sheet(again["net-settlement-2026-12-22-BRIO.csv"], "nominal cash") == [("1000000", "-1030904.11")]
    assert sheet(again["bulletin-2026-12-21.csv"], "symbol volume") == [("RIOS33", "1000000")]


def test_a_value_date_that_is_corrected_leaves_the_balances_that_have_gone(start):
    venue = start("aiaf")
    assert "939=0" in venue.log_on("FARO").report("ALBA", "BRIO", MILLION, 100, "RIOS33")
    venue.move_clock("2026-12-21T18:00")
    assert sheet(day_files(venue)["net-settlement-2026-12-22.csv"], "member") == [("ALBA",), ("BRIO",)]
    venue.execute(CorrectTrade(1, "in error", value_date=TUESDAY.replace(day=23)))
    files = day_files(venue)
    assert sheet(files["net-settlement-2026-12-22.csv"], "member") == []
    assert "net-settlement-2026-12-23.csv" not in files


def test_a_late_report_reaches_its_own_days_trade_files_todays_balances_and_todays_bulletin(start):
    """AIAF 43.1 and 49.3."""
    venue = start("aiaf")
    venue.move_clock("2026-12-22T10:00")
    trade(*venue.log_on("CIMA", "NOVA"), price=101.25, symbol="VIAS36")
    outbox(venue)
    report_late(venue, "RIOS33", 100, time(15))
    again = day_files(venue, "2026-12-22")
    own = sheet(again["trades-2026-12-21-ALBA.csv"], "trade trade_date value_date accrued")
    assert own == [("2", "2026-12-21", "2026-12-22", "30904.11")]
    assert sheet(again["net-settlement-2026-12-22-ALBA.csv"], "nominal cash") == [("-1000000", "1030904.11")]
    venue.move_clock("2026-12-22T17:30")
    files = day_files(venue, "2026-12-22")
    assert sheet(files["bulletin-2026-12-22.csv"], "symbol trades") == [("RIOS33", "1"), ("VIAS36", "1")]
    assert sheet(files["trades-2026-12-22.csv"], "trade") == [("1",), ("1",)]
    published = venue.http("GET", "/public/trades?date=2026-12-21", user=None)[1]
    assert [(each["number"], each["price"]) for each in published] == [(2, "100")]


def test_a_late_report_takes_its_place_in_the_summary_by_the_time_of_its_trade(start):
    venue = start("aiaf")
    alba, duna = venue.log_on("ALBA", "DUNA")
    propose(alba, "BOREAL34", 99.5, 100, MILLION)
    accept(duna, BUY, MILLION, 100, "BOREAL34")
    venue.move_clock("2026-12-22T10:00")
    report_late(venue, "BOREAL34", 101, time(9, 30))
    venue.move_clock("2026-12-22T12:31")
    assert ("BOREAL34", "101", "100") in pick(rows(venue, "summary"), "symbol open close")


def test_a_trade_that_is_reassigned_after_the_close_reaches_its_new_partys_file(start):
    venue = start("cimd")
    venue.move_clock("2026-12-21T17:50")
    number = trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T18:05")
    assert sheet(day_files(venue)["trades-2026-12-21-CIMA.csv"], "trade") == []
    venue.execute(Reassign(number, Side.BUY, "CIMA", "misheard"))
    files = day_files(venue)
    assert sheet(files["trades-2026-12-21-CIMA.csv"], "trade status counterparty") == [("2", "standing", "ALBA")]
    assert sheet(files["trades-2026-12-21-ALBA.csv"], "trade status") == [("1", "cancelled"), ("2", "standing")]


def test_a_cancellation_between_two_markets_closes_is_in_one_trade_file_only(start):
    venue = start("send")
    number = trade(*venue.log_on("ALBA", "BRIO"))
    venue.execute(SetHours("SEND", TUESDAY, time(9), time(14)))
    venue.move_clock("2026-12-22T15:00")
    venue.execute(CancelTrade(number, "in error"))
    venue.move_clock("2026-12-23T17:30")
    for day, reversals in (("22", [("09",)]), ("23", [])):
        files = day_files(venue, f"2026-12-{day}")
        assert pick(records(files[f"FALBA202612{day}ALBANEGSEND.DAT"]), "type") == reversals
        assert sheet(files[f"trades-2026-12-{day}.csv"], "type_code") == 2 * reversals


def test_a_change_of_account_after_the_files_have_gone_reaches_that_sides_next_file(start):
    venue = start("aiaf")
    number = trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33")
    venue.move_clock("2026-12-22T10:00")
    sent = day_files(venue)["trades-2026-12-21-ALBA.csv"]
    venue.execute(ChangeAccount(number, Side.SELL, "00002"))
    venue.restart("2026-12-22T17:30")
    files = day_files(venue, "2026-12-22")
    assert sheet(files["trades-2026-12-22-ALBA.csv"], "type_code account") == [("09", "00001"), ("19", "00002")]
    assert sheet(files["trades-2026-12-22-BRIO.csv"], "trade") == []
    assert report(venue, "trades", "csv", "ALBA") == sent
    assert rows(venue, "trades", day=WEDNESDAY) == []


def test_new_instructions_after_the_close_reverse_the_old_ones_in_both_sides_next_files(start):
    venue = start("cimd")
    venue.move_clock("2026-12-21T17:50")
    number = trade(*venue.log_on("ALBA", "BRIO"))
    venue.move_clock("2026-12-21T18:05")
    venue.execute(AskNewInstructions(number, Side.SELL, "00002"))
    [request] = venue.http("GET", "/api/instruction-requests")[1]["rows"]
    venue.execute(AnswerNewInstructions(request["id"], True))
    wanted = [("09", "ALBA-PROPIA"), ("19", "ALBA-TERCEROS")]
    assert pick(rows(venue, "trades", "ALBA", TUESDAY), "type_code settlement_account") == wanted
    assert pick(rows(venue, "trades", "BRIO", TUESDAY), "type_code counterparty_account") == wanted


def test_a_file_that_is_written_again_arrives_before_those_of_a_later_close(start, monkeypatch):
    venue = start("aiaf")
    number = trade(*venue.log_on("ALBA", "BRIO"), price=100, symbol="RIOS33")
    venue.move_clock("2026-12-22T10:00")
    outbox(venue)
    arrived, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda file, target: arrived.append(file.name) or replace(file, target))

    def cancel_and_close():  # in one turn, so that both are due together
        venue._engine.core.router.execute(CancelTrade(number, "in error"))
        venue._engine.move_clock(to_time(datetime.combine(TUESDAY, time(17, 31), ZoneInfo("Europe/Madrid"))))

    venue.operate(lambda _: venue._engine.perform(cancel_and_close))
    outbox(venue)
    assert arrived.index("net-settlement-2026-12-22.csv") < arrived.index("net-settlement-2026-12-23.csv")

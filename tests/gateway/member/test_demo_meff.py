"""The demo of the cleared market."""

import asyncio
import re
import signal
import time
from contextlib import asynccontextmanager
from datetime import date, timedelta
from random import Random

import pytest

from gateway.app.server import running
from gateway.common.clock import market_time, wall_time
from gateway.config import load_config
from gateway.journal.reader import JournalReader
from gateway.member.demo.meff import collateral
from gateway.member.demo.meff.simulation import MAKERS, SIMULATION
from gateway.member.demo.robot import Stage
from gateway.member.demo.timeless import first_day, keep_first_day, write_timeless
from gateway.member.wording import refusal
from gateway.node.node import Launch
from gateway.sequencer.operations import Operations
from tests.gateway.member.test_demo import deals, demo, ending
from tests.gateway.member.tools import client
from tests.venue.clearing.support import Cleared
from venue.common.units import MINUTE
from venue.model.clearing.commands import DemandGuarantee
from venue.model.clearing.lack import Need
from venue.model.clearing.statement import END_OF_DAY
from venue.model.notes import BREACH
from venue.reference.underlying import Group

# Each kind of contract that the demo promises, by how its symbols begin.
KINDS = "FIBX", "FMIX", "CIBX", "PIBX", "FVELA", "CVELA", "FRIOS", "PRIOS", "FB10", r"[FS](BASE|PEAK)", "OB36"


def suggestions(welcome):
    port = re.search(r"FIX +127.0.0.1:(\d+)", welcome)[1]
    commands = re.findall(rf" client (.*--port {port}) ", welcome)
    return [client(port, command + " --once" * command.startswith("watch")) for command in commands]


def test_a_newcomer_finds_a_day_cleared_and_keeps_its_positions_over_a_restart(tmp_path):
    for bought in (1, 2):
        with demo("--market", "meff", "--data", tmp_path) as (process, welcome):
            expected = "Trade", "Bid", "Trade", rf"FIBX\w+: long {bought}.*FMIX\w+: long 2", "No margin call"
            for (code, output), words in zip(suggestions(welcome), expected, strict=True):
                assert code == 0 and re.search(words, output, re.DOTALL), output
            process.send_signal(signal.SIGINT)
            assert ending(process) == (0, [])
    first, *_, last = deals(tmp_path)
    assert last.trade_date > first.trade_date
    assert abs(last.time - wall_time()) < MINUTE
    assert any(deal.buy_back and deal.buy_back.end_cash > deal.buy_back.start_cash for deal in deals(tmp_path))
    with JournalReader(tmp_path) as journal:
        assert len(list(journal.notes(END_OF_DAY, first.trade_date))) == 1
        assert journal.notes(BREACH, first.trade_date, last.trade_date) == []


def test_kept_data_remembers_the_day_for_which_its_bonds_were_dated(tmp_path):
    assert first_day(tmp_path / "none", date(2027, 1, 4)) == date(2027, 1, 4)
    keep_first_day(tmp_path, date(2027, 1, 4))
    assert first_day(tmp_path, date(2029, 6, 1)) == date(2027, 1, 4)


class Play:
    """The members and the staff at a fast pace, in a venue on this event loop."""

    def __init__(self, config, node):
        self.stage = Stage(config, node.fix.port, Random(3), pause=0.05)
        self.engine, self.house = node.engine, node.engine.core.venue.clearing
        self.operations = Operations(node.engine, "test")
        self.heard = []

    async def start(self):
        self.names = await SIMULATION.eve(self.stage, self.engine)
        robots = SIMULATION.cast(self.stage)
        for robot in robots:
            robot.react = lambda message, react=robot.react: (self.heard.append(message), react(message))
        work = *(robot.run() for robot in robots), SIMULATION.staff(self.stage, self.engine)
        self.tasks = [asyncio.create_task(each) for each in work]

    async def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            assert not any(task.done() and task.result() for task in self.tasks)
            await asyncio.sleep(0.02)

    def traded(self, day):
        return {m.get(55) for m in self.heard if m.get(150) == "F" and m.get(75) == f"{day:%Y%m%d}"}

    async def trade_on(self, day):
        await self.operations.move_clock(market_time(f"{day}T12:00", self.stage.config.directory.zone))
        await self.until(lambda: len(self.traded(day)) > 4)

    def held(self):
        return {each.contract.symbol for each in self.house.ledger.everything() if each.is_open}

    def refusals(self):
        return {why for why in map(refusal, self.heard) if why}


@asynccontextmanager
async def playing(folder, clock):
    write_timeless("meff", folder / "config", date.fromisoformat(clock[:10]))
    config = load_config(folder / "config")
    async with running(config, Launch(folder / "data", 0, 0, market_time(clock, config.directory.zone))) as node:
        play = Play(config, node)
        await play.start()
        try:
            yield play
        finally:
            for task in play.tasks:
                task.cancel()
            await asyncio.wait(play.tasks)


@pytest.mark.parametrize(
    "clock",
    [
        "2060-12-10T03:00",  # the bonds are at their oldest, and a Bono 10 future is delivered
        "2061-04-15T23:50",  # a third Friday
        "2061-12-31T00:00",
    ],
)
async def test_every_kind_of_contract_trades_unrefused_on_any_day(tmp_path, clock):
    async with playing(tmp_path, clock) as play:
        start = play.house.underlyings.price("IBEX35")
        await play.until(lambda: all(any(re.match(kind, each) for each in play.held()) for kind in KINDS))
        await play.until(lambda: len(play.traded(play.house.day.today)) > 8)
        assert play.refusals() == set()
        assert 0 < abs(play.house.underlyings.price("IBEX35") / start - 1) < 0.02
        listings = play.engine.core.venue.context.listings.by_symbol.values()
        assert sum(len(each.orders()) for each in listings) <= 2 * len(MAKERS) * len(play.stage.board.quoted)


async def test_they_see_every_contract_through_its_expiry_and_meet_their_calls(tmp_path):
    """In March 2061 the Bono 10 is delivered on the 10th, and the third Friday is the 18th."""
    async with playing(tmp_path, "2061-03-01T10:00") as play:
        await play.until(lambda: all(any(re.match(kind, each) for each in play.held()) for kind in KINDS))
        await play.operations.execute(DemandGuarantee(Group.FINANCIAL, 90_000_000_00, "BRIO"))
        await play.until(lambda: not play.house.calls.outstanding("BRIO"))
        for day in (date(2061, 3, 18), date(2061, 3, 19)):
            await play.trade_on(day)
        assert not [symbol for symbol in play.held() if "H1" in symbol]
        assert [each for each in play.house.end_of_day.lacks() if each.need is not Need.PRICE] == []
        await play.until(lambda: not play.house.payments.members())
        for day in (date(2061, 5, 2), date(2061, 5, 3)):  # an expiry that the clock jumps over settles a day later
            await play.trade_on(day)
        expiries = [play.engine.core.venue.context.listings.by_symbol.get(symbol) for symbol in play.held()]
        assert min(each.instrument.expiry for each in expiries if each) > day - timedelta(days=1)
        assert not any(play.house.calls.is_overdue(member) for member in (*MAKERS, "NOVA"))
        assert not [why for why in play.refusals() if "limit" in why or "margin" in why]
        assert not [message for message in play.heard if message.type in ("3", "j")]


def test_the_staff_frees_a_member_near_its_limit_and_a_visitor_once_it_is_stopped():
    bench = Cleared(risk_limit=100_000)
    bench.trade("DUNA", "CIMA", 5, 12000)  # 60,000 euros of margin each

    def top_up():
        for command in list(collateral.top_ups(bench.house, ("ALBA", "DUNA"))):
            bench.do(command)

    top_up()
    assert (bench.house.risk.uncovered("DUNA"), bench.house.risk.uncovered("CIMA")) == (0, 60_000_00)
    bench.next_day()
    assert bench.house.calls.is_overdue("CIMA")
    top_up()
    assert bench.house.calls.overdue_members() == []


async def test_they_accept_a_reported_price_only_near_their_own(tmp_path):
    async with playing(tmp_path, "2061-03-01T10:00") as play:
        symbol = play.stage.board.reported[0]
        fair = play.stage.board.values[symbol].fair / 1e6
        for price, words in ((fair, "Trade"), (fair * 1.04, "ALBA declines")):
            command = f"report 2 {symbol} {price:.2f} --buyer ALBA"
            assert words in (await asyncio.to_thread(client, play.stage.port, command))[1]

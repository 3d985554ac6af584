import asyncio
import re
import signal
import socket
import time
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from random import Random

import pytest

from gateway.common.resources import sample_config
from gateway.config import load_config
from gateway.config.settings import Listener
from gateway.journal.reader import JournalReader
from gateway.member.demo.curve import Curve
from gateway.member.demo.robot import Stage
from gateway.member.demo.run import choose_port
from gateway.member.demo.simulations import SIMULATIONS
from gateway.member.demo.timeless import write_timeless
from gateway.member.messages import screen_request
from gateway.member.wording import refusal
from tests.gateway.member.tools import MANUAL, client, read_until, spawn
from tests.support.member import party
from venue.common.units import to_time
from venue.model.supervision import Halt, Resume, SetBand
from venue.model.trade import Mode

TODAY = date(2026, 12, 21)


@contextmanager
def demo(*options, env=None):
    with spawn("demo", "--fix-port", 0, "--http-port", 0, *options, env=env) as process:
        try:
            yield process, read_until(process, "Ctrl-C")
        finally:
            process.kill()


def ending(process):
    """The exit code, and what was logged. A source tree that is not compiled says so, which is no fault."""
    return process.wait(20), [line for line in process.stderr if "slow path" not in line]


def deals(data):
    with JournalReader(data) as journal:
        return [trade.deal for trade in journal.trades(date(2000, 1, 1), date(2099, 1, 1))]


def test_the_demo_trades_in_all_three_ways_and_its_suggestions_work(tmp_path):
    with demo("--data", tmp_path) as (process, welcome):
        assert "ops / ops-secret" in welcome
        assert "nova-secret" in welcome
        deadline = time.monotonic() + 30
        while {deal.mode for deal in deals(tmp_path)} != {Mode.BOOK, Mode.RFQ, Mode.BILATERAL}:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        assert any(deal.deferral for deal in deals(tmp_path))
        port = re.search(r"FIX +127.0.0.1:(\d+)", welcome)[1]
        suggested = re.findall(rf" client (.*--port {port}) ", welcome)
        assert len(suggested) == 5
        for command in suggested:
            code, output = client(port, command + " --once" * command.startswith("watch"))
            assert code == 0, output
        assert "Found: 3" in output
        for line in re.findall(r"^lonja client ([^#\n]*)", MANUAL, re.MULTILINE):
            assert client(port, line)[0] == 0, line
        process.send_signal(signal.SIGINT)
        assert ending(process) == (0, [])


SUGGESTED = {
    "medip": ["Trade", "Bid", "Trade", "the trade stands: by the panel's quotes", "NOVA sells 500,000 OT36"],
    "aiaf": ["Trade", "Bid", "BOREAL34: ALBA bids", "with ", "in RIOS33 is open", "to client:C1", "Found"],
    "cimd": ["with ", "Bid", "The desk has", "OB56 at market", "", "to NOVA"],
}


@pytest.mark.parametrize("sample", SUGGESTED)
def test_the_suggestions_of_each_further_market_work(sample):
    with demo("--market", sample) as (process, welcome):
        port = re.search(r"FIX +127.0.0.1:(\d+)", welcome)[1]
        suggested = re.findall(rf" client (.*--port {port}) ", welcome)
        for command, words in zip(suggested, SUGGESTED[sample], strict=True):
            brief = " --wait 0.1" if command.startswith("listen") or "--wait" in command else ""
            code, output = client(port, command + (" --once" if command.startswith("watch") else brief))
            assert code == 0 and words in output, output
        process.send_signal(signal.SIGINT)
        assert ending(process) == (0, [])


def test_sigterm_stops_it_and_leaves_nothing_behind(tmp_path):
    with demo(env={"TMPDIR": str(tmp_path)}) as (process, welcome):
        assert Path(re.search(r"Data +(\S+)", welcome)[1]).is_relative_to(tmp_path)
        process.terminate()
        assert ending(process) == (0, [])
    assert list(tmp_path.iterdir()) == []


def test_a_taken_port_gives_way_unless_it_was_asked_for():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        usual = Listener(port=taken.getsockname()[1])
        assert (choose_port(usual, None), choose_port(usual, usual.port)) == (0, usual.port)
    assert choose_port(usual, None) == usual.port


@pytest.mark.parametrize("today", [TODAY, date(2027, 9, 9), date(2027, 12, 25), date(2032, 2, 29), date(2061, 11, 6)])
@pytest.mark.parametrize(
    ("sample", "ten_year"), [("send", "OB36"), ("medip", "OT36"), ("aiaf", "VIAS36"), ("cimd", "OB36")]
)
def test_the_sample_is_open_and_young_in_any_year(tmp_path, today, sample, ten_year):
    write_timeless(sample, tmp_path, today)
    directory = load_config(tmp_path).directory
    night = to_time(datetime(today.year, today.month, today.day, 3, tzinfo=directory.zone))
    assert all(market.is_open(night) for market in directory.markets.values())
    assert all(bond.issue_date <= today < bond.maturity_date for bond in directory.instruments.values())
    assert 8 < (directory.instruments[ten_year].maturity_date - today).days / 365 < 10


def test_the_curve_moves_but_the_first_trade_always_works():
    bond, curve, offers = load_config(sample_config()).directory.instruments["OB36"], Curve(Random(1), TODAY), []
    for _ in range(50_000):
        curve.drift()
        offers.append(curve.quotation(bond, -2) / 1e6)  # the widest offer of a dealer
    assert 99 < min(offers) < max(offers) - 0.3 < 100.7


class Play:
    """The simulated members at a fast pace, with all that they hear."""

    def __init__(self, venue, sample):
        self.heard = []
        self.stage = Stage(load_config(venue.config), venue.fix_port, Random(7), pause=0.03)
        self.robots = SIMULATIONS[sample].cast(self.stage)
        for robot in self.robots:
            robot.react = lambda message, react=robot.react: (self.heard.append(message), react(message))

    async def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline
            assert not any(task.done() and task.result() for task in self.tasks)
            await asyncio.sleep(0.02)

    def fills(self, tag):
        return {message.get(tag) for message in self.heard if message.get(150) == "F"}


@pytest.fixture
def sample():
    return "send"


@pytest.fixture
async def play(unstarted, sample):
    write_timeless(sample, unstarted.config, TODAY)
    unstarted.start()
    play = Play(unstarted, sample)
    play.tasks = [asyncio.create_task(robot.run()) for robot in play.robots]
    await play.until(lambda: all(robot.ready.is_set() for robot in play.robots))
    yield play
    for task in play.tasks:
        task.cancel()
    await asyncio.wait(play.tasks)


async def test_they_trade_unrefused_with_a_bounded_number_of_orders(play, unstarted):
    def kinds():
        return {(message.type, message.get(30)) for message in play.heard if message.get(150) == "F"}

    await play.until(lambda: len(play.fills(527)) > 60 and kinds() >= {("8", "SEND"), ("8", "XDRF"), ("AE", "SEND")})
    assert refusals(play) == set()
    left = {message.get(37): message.get(151) for message in play.heard if message.type == "8"}
    assert 100 < sum(leaves != "0" for leaves in left.values()) <= 4 * (13 * 4 + 1) < len(left)


async def test_they_follow_a_halt_a_new_band_and_midnight(play, unstarted):
    unstarted.execute(Halt("OB36"))
    await play.until(lambda: not any("OB36" in robot.trading for robot in play.robots))
    unstarted.execute(SetBand("OB36", 80_000_000))
    unstarted.execute(Resume("OB36"))
    await play.until(lambda: any(m.get(55) == "OB36" and 79 < float(m.get(31) or 0) < 81 for m in play.heard))
    unstarted.move_clock("2026-12-26T00:00:01")  # a Saturday, and a holiday
    await play.until(lambda: any(m.get(75) == "20261226" and m.get(30) == "XDRF" for m in play.heard))
    assert not [message for message in play.heard if message.type in ("3", "j")]


async def test_they_answer_nova(play, unstarted):
    def negotiate():
        nova = unstarted.log_on("NOVA")
        for own_id, price, answer in (("low", 99, "35=S"), ("high", 101, "35=8|150=F|31=101")):
            nova.send("R", f"131={own_id}|146=1|55=OB36|537=1|54=1|38=1000|44={price}|453=1|{party('DUNA', 17)}")
            assert nova.expect(answer)
        for price, answer in ((2.5, "573=0"), (2.9, "856=3")):
            nova.report("NOVA", "DUNA", 5_000_000, price, "LT0927")
            assert nova.expect(f"35=AE|31={price}|{answer}")

    await asyncio.to_thread(negotiate)


def refusals(play):
    """At this pace, what a member answers may have ended meanwhile."""
    return {why for why in map(refusal, play.heard) if why and "is not open to you" not in why}


@pytest.mark.parametrize("sample", ["medip"])
async def test_medip_makers_meet_their_obligations_and_odd_lots_and_polls_are_answered(play, unstarted):
    def texts():
        return " ".join(message.raw.decode() for message in play.heard if message.type in ("R", "AE"))

    await play.until(lambda: all(words in texts() for words in ("odd lot", "poll: ", "by the panel's quotes")))
    assert refusals(play) == set()
    assert any(int(quantity) < 2_500_000 for quantity in play.fills(32))
    play.robots[0].send(screen_request())
    await play.until(lambda: sum(bool(message.get(649)) for message in play.heard) == 8)
    standings = [message.get(58) for message in play.heard if message.get(649) and message.get(58)]
    assert len(standings) >= 3 and not [text for text in standings if "deficient" in text]


@pytest.mark.parametrize("sample", ["aiaf"])
async def test_aiaf_members_trade_in_every_way_and_answer_remainders(play, unstarted):
    def is_done():
        with_client = any(b"\x01452=3\x01" in message.raw for message in play.heard)
        return with_client and len(play.fills(527)) > 150 and any(each.get(58) == "remainder" for each in play.heard)

    await play.until(is_done)
    assert refusals(play) == set()
    assert {"RIOS33", "BOREAL34"} <= play.fills(55)


@pytest.mark.parametrize("sample", ["cimd"])
async def test_cimd_clients_are_shown_interests_and_trade_in_each_kind_of_auction(play, unstarted):
    def is_done():
        news = {f"{m.get(148)}: {line.get(58)}" for m in play.heard if m.type == "B" for line in m.group(33)}
        results = ("OB56: Orders cross", "OB56: The auction is over: resolved", "BO29: The auction is over: resolved")
        return any(m.type == "6" for m in play.heard) and all(result in " ".join(news) for result in results)

    staff = asyncio.run_coroutine_threadsafe(SIMULATIONS["cimd"].staff(play.stage, unstarted._engine), unstarted._loop)
    try:
        await play.until(lambda: is_done() or staff.done())
        assert not staff.done(), staff.result()
    finally:
        staff.cancel()
    at_the_turn = ("this auction", "a fixed-price auction", "an auction order", "the book of")  # just begun, or ended
    assert not [why for why in refusals(play) if not why.startswith(at_the_turn)]
    for command, words in (("order buy 1m RIOS33 105", "Trade"), ("dispute --last", "by the panel's quotes")):
        assert words in (await asyncio.to_thread(client, unstarted.fix_port, command))[1]

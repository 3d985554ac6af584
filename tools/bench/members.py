"""The load generator: a venue's members, and three ways for them to send a script."""

import select
from bisect import bisect_right
from itertools import count
from time import monotonic, perf_counter, perf_counter_ns, sleep
from typing import NamedTuple

from tools.bench.errors import BenchError
from tools.bench.flow import Script
from tools.bench.latency import Arrival, Latencies, delays, schedule
from tools.bench.line import Line
from tools.bench.setting import PASSWORD, Setting
from tools.bench.wire import PUBLIC_TRADE, check_reports

IN_FLIGHT = 10_000  # at saturation, shared equally among the sessions

_PATIENCE = 60.0  # seconds without an answer
_NAP = 0.002  # seconds. Answers gather meanwhile, so that a venue does not pay to wake the generator for each
_LOGON = "98=0|108=3600|141=Y|553=%s|554=%s|"
_SUBSCRIBE = "262=1|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55=%s|"


class Load(NamedTuple):
    """A script, encoded. Loads are numbered as they are made, and must be sent in that order."""

    frames: list[list[bytes]]  # by session
    senders: list[int]  # the session of each message, in the script's order
    trades: int
    closing: list[bytes]  # for each line, a TestRequest
    marker: bytes  # which its answer echoes


class Paced(NamedTuple):
    latencies: Latencies
    own_lag: float  # the generator's worst lateness in microseconds, which the latencies include


class Members:
    def __init__(self) -> None:
        self._traders: list[Line] = []
        self._watchers: list[Line] = []
        self._lines: dict[int, Line] = {}
        self._poll = select.epoll()
        self._markers = count(1)

    def log_on(self, port: int, setting: Setting) -> None:
        for group, comp_ids in ((self._traders, setting.traders), (self._watchers, setting.watchers)):
            for comp_id in comp_ids:
                line = Line(port, comp_id)
                group.append(line)
                self._lines[line.fileno()] = line
                self._poll.register(line, select.EPOLLIN)
                line.say("A", _LOGON % (comp_id, PASSWORD))
                self._await(b"\x0135=A\x01", [line])
        for line in self._watchers:
            line.say("V", _SUBSCRIBE % setting.symbols[0])
        self._await(b"\x0135=W\x01", self._watchers)

    def close(self) -> None:
        self._poll.close()
        for line in self._lines.values():
            line.socket.close()

    def encode(self, script: Script) -> Load:
        messages: list[list[tuple[str, str]]] = [[] for _ in self._traders]
        for session, msg_type, body in script.requests:
            messages[session].append((msg_type, body))
        frames = [line.encoder.encode(own) for line, own in zip(self._traders, messages, strict=True)]
        marker = f"112={next(self._markers)}\x01"
        closing = [line.encoder.encode([("1", marker)])[0] for line in self._lines.values()]
        senders = [request[0] for request in script.requests]
        return Load(frames, senders, script.trades, closing, b"\x01" + marker.encode())

    def saturate(self, load: Load) -> float:
        """Seconds from the first byte sent until the last answer, fill and market data update has been read."""
        self._begin(load)
        window, busy = IN_FLIGHT // len(self._traders), {line for line in self._traders if line.frames}
        began = perf_counter()
        for line in busy:
            line.send_until(window)
        while busy:
            sleep(_NAP)
            for line in self._readable():
                line.read()
                if line.tally.answers >= len(line.frames):
                    busy.discard(line)
                else:
                    line.send_until(line.tally.answers + window)
        self._drain(load)
        seconds = perf_counter() - began
        self._audit(load)
        return seconds

    def one_by_one(self, load: Load) -> Latencies:
        """Each message is sent when the one before it has been answered."""
        self._begin(load)
        times = []
        for session in load.senders:
            line = self._traders[session]
            began = perf_counter_ns()
            line.send_until(line.sent + 1)
            while line.tally.answers < line.sent:
                for ready in self._readable():
                    ready.read()
            times.append(perf_counter_ns() - began)
        self._drain(load)
        self._audit(load)
        return Latencies(times)

    def pace(self, load: Load, rate: float) -> Paced:
        """Messages leave on a fixed schedule, whether or not the venue keeps up."""
        self._begin(load)
        lines = self._traders
        due = dict(zip(lines, schedule(load.senders, len(lines), rate), strict=True))
        arrivals: dict[Line, list[Arrival]] = {line: [] for line in lines}
        lag, began = 0, perf_counter_ns()
        while waiting := [line for line in lines if line.sent < len(line.frames)]:
            wait = min(due[line][line.sent] for line in waiting) - (perf_counter_ns() - began)
            for line in select.select(lines, [], [], max(wait, 0) / 1e9)[0]:  # epoll waits whole milliseconds
                line.read()
                arrivals[line].append((perf_counter_ns() - began, line.tally.answers))
            now = perf_counter_ns() - began
            for line in waiting:
                lag = max(lag, now - due[line][line.sent])
                line.send_until(bisect_right(due[line], now, line.sent))
        while any(line.tally.answers < line.sent for line in lines):
            for line in self._readable():
                line.read()
                arrivals[line].append((perf_counter_ns() - began, line.tally.answers))
                line.send_until(line.sent)
        self._drain(load)
        self._audit(load)
        return Paced(Latencies(delay for line in lines for delay in delays(due[line], arrivals[line])), lag / 1000)

    def _begin(self, load: Load) -> None:
        for line, frames in zip(self._traders, load.frames, strict=True):
            line.load(frames)
        for line in self._watchers:
            line.load([])

    def _readable(self) -> list[Line]:
        deadline = monotonic() + _PATIENCE
        while not (events := self._poll.poll(1)):
            for line in self._lines.values():
                line.audited()  # a Reject is no answer, and the usual cause of silence
                line.write(b"")
            if monotonic() > deadline:
                raise BenchError(f"no answer came for {_PATIENCE:.0f} seconds")
        return [self._lines[number] for number, _ in events]

    def _drain(self, load: Load) -> None:
        """The Heartbeat that answers a TestRequest follows all that was already caused for its session."""
        for line, request in zip(self._lines.values(), load.closing, strict=True):
            line.write(request)
        self._await(load.marker, list(self._lines.values()))

    def _await(self, text: bytes, lines: list[Line]) -> None:
        waiting = set(lines)
        while waiting:
            for line in self._readable():
                line.read()
                if line.has_just_read(text):
                    waiting.discard(line)

    def _audit(self, load: Load) -> None:
        check_reports([line.audited() for line in self._traders], len(load.senders), 2 * load.trades)
        for line in self._watchers:
            if (seen := line.audited().count(PUBLIC_TRADE)) != load.trades:
                raise BenchError(f"{line.comp_id} was shown {seen:,} trades of {load.trades:,}")

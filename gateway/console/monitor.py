"""Once a second, reads the counters that the engine keeps anyway. Nothing here runs for each message."""

import asyncio
import shutil
from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from math import ceil
from time import monotonic, thread_time
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.common.clock import wall_time
from gateway.node.node import Node
from gateway.sequencer.engine import Engine

KEPT_SECONDS: Final = 300
BUCKETS: Final = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0)  # seconds
_BUSY_LOAD: Final = 0.5


class Spread(Struct, frozen=True):
    """Percentiles, in microseconds."""

    p50: int
    p90: int
    p99: int
    max: int


class Second(Struct, frozen=True):
    """`time` is in milliseconds since 1970. `load` is the percentage of a core that the trading thread used."""

    time: int
    messages_in: int
    messages_out: int
    rejects: int
    commits: int
    load: int
    latency: Spread | None
    commit: Spread | None


class Traffic(NamedTuple):
    messages_in: int = 0
    messages_out: int = 0
    rejects: int = 0


def spread(ordered: Sequence[float]) -> Spread | None:
    """By nearest rank."""
    if not ordered:
        return None
    return Spread(*(round(ordered[ceil(len(ordered) * rank / 100) - 1] * 1e6) for rank in (50, 90, 99, 100)))


class Histogram:
    def __init__(self) -> None:
        self.at_most = [0] * len(BUCKETS)
        self.count = 0
        self.total = 0.0

    def add(self, ordered: Sequence[float]) -> None:
        self.at_most = [had + bisect_right(ordered, bound) for had, bound in zip(self.at_most, BUCKETS, strict=True)]
        self.count += len(ordered)
        self.total += sum(ordered)


class Monitor:
    def __init__(self, node: Node) -> None:
        self.seconds: deque[Second] = deque(maxlen=KEPT_SECONDS)
        self.rates: dict[str, Traffic] = {}  # of each session, a second
        self.latency = Histogram()
        self.commit = Histogram()
        self.busy = False  # trading needs the processor, so queries should hold back
        self.disk_free = self.disk_total = 0
        self._node = node
        self._counted: dict[str, Traffic] = {}
        self._at, self._processor = monotonic(), thread_time()
        self._read_disk()

    async def run(self) -> None:
        while True:
            await asyncio.sleep(1)
            now, processor = monotonic(), thread_time()
            load = (processor - self._processor) / (now - self._at)
            if engine := self._node.engine:
                self._sample(engine, now - self._at, load)
            self._at, self._processor, self.busy = now, processor, load > _BUSY_LOAD
            self._read_disk()

    def _sample(self, engine: Engine, elapsed: float, load: float) -> None:
        self.rates = {}
        for comp_id, session in engine.core.sessions.items():
            counted = Traffic(session.fix.messages_in, session.fix.messages_out, session.fix.rejects)
            before = self._counted.get(comp_id, Traffic())
            if counted != before:
                rates = (round(max(0, new - old) / elapsed) for new, old in zip(counted, before, strict=True))
                self._counted[comp_id], self.rates[comp_id] = counted, Traffic(*rates)
        turns = list(takewhile(lambda sample: sample.ended > self._at, reversed(engine.samples)))
        latencies, commits = sorted([turn.latency for turn in turns]), sorted([turn.commit for turn in turns])
        self.latency.add(latencies)
        self.commit.add(commits)
        total = Traffic(*map(sum, zip(*self.rates.values(), strict=True)))
        counts = (*total, round(len(turns) / elapsed), round(100 * load))
        self.seconds.append(Second(wall_time() // 1000, *counts, spread(latencies), spread(commits)))

    def _read_disk(self) -> None:
        with suppress(OSError):  # a standby may have no data folder yet
            self.disk_total, _, self.disk_free = shutil.disk_usage(self._node.data)

"""What every row is built from: a server with its members, and rounds in which the contenders take turns."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

from tools.bench.errors import BenchError
from tools.bench.flow import Flow, Script
from tools.bench.machine import describe_python
from tools.bench.members import Members
from tools.bench.servers import Lonja, Peer, Server, build_peer
from tools.bench.setting import Setting

_DISK_BYTES_A_MESSAGE = 1200

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Sizes:
    rounds: int = 3
    messages: int = 100_000  # in a round at saturation
    single_orders: int = 2000  # in a round with one in flight
    paced_seconds: float = 5
    book: int = 10_000
    deep_book: int = 1_000_000
    instruments: int = 10_000
    sessions: int = 500
    subscribers: int = 50
    soak: int = 10_000_000
    positions: int = 100_000


QUICK = Sizes(1, 5000, 200, 0.5, 500, 20_000, 200, 20, 5, 50_000, 10_000)


class Round(NamedTuple):
    rate: float  # messages a second
    cpu_micros: float  # the server's, for a message, until it is idle again


class Contender:
    def __init__(self, server: Server, setting: Setting) -> None:
        self.server = server
        self.flow = Flow(setting.symbols, setting.sessions)
        self.members = Members()
        self._setting = setting

    def start(self) -> float:
        """Seconds until the server accepted logons."""
        seconds = self.server.start_and_wait()
        self.members.log_on(self.server.fix_port, self._setting)
        return seconds

    def crash(self) -> None:
        self.close()
        self.members = Members()

    def close(self) -> None:
        self.server.kill()
        self.members.close()

    def play(self, script: Script) -> Round:
        load, count = self.members.encode(script), len(script.requests)
        before = self.server.cpu_seconds()
        seconds = self.members.saturate(load)
        self.server.settle()
        return Round(count / seconds, (self.server.cpu_seconds() - before) / count * 1e6)

    def mixed(self, count: int) -> Round:
        return self.play(self.flow.mixed(count))


@dataclass(eq=False)
class Rig:
    program: Path
    out: Path
    sizes: Sizes
    python: str = ""  # the one that ran Lonja, which need not be the one that runs this

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """Under the results rather than /tmp, which may be in memory."""
        with TemporaryDirectory(prefix="run-", dir=self.out) as name:
            yield Path(name)

    @contextmanager
    def lonja(self, setting: Setting, warm: bool = True, journal: str = "") -> Iterator[Contender]:
        with self.folder() as folder, self._running(Lonja(self.program, folder, setting, journal), setting) as venue:
            self.python = self.python or describe_python(Path(f"/proc/{venue.server.pid}/exe").resolve())
            yield self._warmed(venue) if warm else venue

    @contextmanager
    def peer(self, setting: Setting, nagle: bool = False) -> Iterator[Contender]:
        """Nagle's algorithm raises its throughput and harms its latency, so each row takes what suits it best."""
        program = build_peer(self.out)
        with self.folder() as folder, self._running(Peer(program, folder, setting, nagle), setting) as peer:
            yield self._warmed(peer)

    def in_turns(self, *runs: Callable[[], Outcome]) -> list[list[Outcome]]:
        """The outcomes of each run. They alternate, so that a slow spell of the machine falls on all."""
        rounds = [[run() for run in runs] for _ in range(self.sizes.rounds)]
        return [list(outcomes) for outcomes in zip(*rounds, strict=True)]

    def race(self, first: Contender, second: Contender) -> list[list[Round]]:
        count = self.sizes.messages
        return self.in_turns(lambda: first.mixed(count), lambda: second.mixed(count))

    def need_disk(self, messages: int) -> None:
        needed, free = messages * _DISK_BYTES_A_MESSAGE, shutil.disk_usage(self.out).free
        if free < needed:
            raise BenchError(f"{messages:,} messages need {needed / 1e9:.1f} GB, and {self.out} has {free / 1e9:.1f}")

    @contextmanager
    def _running(self, server: Server, setting: Setting) -> Iterator[Contender]:
        with closing(Contender(server, setting)) as contender:
            contender.start()
            yield contender

    def _warmed(self, contender: Contender) -> Contender:
        contender.play(contender.flow.resting(self.sizes.book))
        contender.mixed(self.sizes.book)
        return contender


def median_rate(rounds: list[Round]) -> float:
    return median(each.rate for each in rounds)

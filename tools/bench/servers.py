"""The processes under test, and what Linux knows of them."""

import os
import socket
import subprocess
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tools.bench.errors import BenchError
from tools.bench.setting import CLOCK_SKEW_SECONDS, ROOT, Setting, write_config
from tools.bench.wire import VENUE
from tools.cluster import Child, free_port, is_healthy

_CLOCK = "2026-12-21T09:00"  # two hours before the first settlement batch
_PATIENCE = 300.0  # seconds
_PEER_SETTINGS = """\
[DEFAULT]
ConnectionType=acceptor
BeginString=FIX.4.4
SenderCompID={venue}
SocketAcceptPort={port}
SocketNodelay={nodelay}
StartTime={start:%H:%M:%S}
EndTime={end:%H:%M:%S}
FileStorePath={store}
UseDataDictionary=Y
DataDictionary={dictionary}
MaxLatency={skew}
"""


class Server(Child):
    fix_port: int

    def is_ready(self) -> bool:
        raise NotImplementedError

    def start_and_wait(self) -> float:
        """Seconds until it accepts logons."""
        began = time.perf_counter()
        self.start()
        while not self.is_ready():
            if not self.is_running or time.perf_counter() - began > _PATIENCE:
                raise BenchError(f"{self.command[0]} did not start: {self.log.read_text()[-1000:].strip()}")
            time.sleep(0.02)
        return time.perf_counter() - began

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    def cpu_seconds(self) -> float:
        """Of all its threads, in user and kernel mode."""
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def settle(self) -> None:
        """Waits for work that outlasts the answers, such as indexing, so that the next run does not pay for it.

        The peer leaves its files for the kernel to write, and the next sync on that disk would wait for them.
        """
        for _ in range(100):
            before = self.cpu_seconds()
            time.sleep(0.15)
            if self.cpu_seconds() - before < 0.025:
                break
        os.sync()


class Lonja(Server):
    def __init__(self, program: Path, folder: Path, setting: Setting, journal: str = "") -> None:
        self.fix_port, self.http_port = free_port(), free_port()
        write_config(setting, folder / "config")
        places = ["--config", folder / "config", "--data", folder / "data"]
        ports = ["--fix-port", self.fix_port, "--http-port", self.http_port]
        shared = ["--journal", journal] if journal else []
        super().__init__([program, "serve", *places, *ports, "--clock", _CLOCK, *shared], folder / "lonja.log")

    def is_ready(self) -> bool:
        return is_healthy(self.http_port)


class Standby(Lonja):
    def is_ready(self) -> bool:
        """It serves HTTP once it has joined the cluster."""
        return _is_listening(self.http_port)


class Peer(Server):
    def __init__(self, program: Path, folder: Path, setting: Setting, nagle: bool) -> None:
        self.fix_port = free_port()
        start = datetime.now(UTC) - timedelta(minutes=1)  # so that the session's day does not end during the run
        settings = _PEER_SETTINGS.format(
            venue=VENUE,
            port=self.fix_port,
            nodelay="N" if nagle else "Y",
            start=start,
            end=start - timedelta(minutes=1),
            store=folder / "store",
            dictionary=ROOT / "fix_specs" / "FIX44.xml",
            skew=CLOCK_SKEW_SECONDS,
        )
        sessions = "".join(f"[SESSION]\nTargetCompID={comp_id}\n" for comp_id in setting.traders)
        (folder / "peer.cfg").write_text(settings + sessions)
        super().__init__([program, folder / "peer.cfg"], folder / "peer.log")

    def is_ready(self) -> bool:
        return _is_listening(self.fix_port)


def build_peer(folder: Path) -> Path:
    source, program = Path(__file__).with_name("peer.cpp"), folder / "peer"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        # QuickFIX 1.15 declares exceptions in a way that C++17 dropped.
        command = ["g++", "-O2", "-std=c++14", "-w", str(source), "-o", str(program), "-lquickfix", "-pthread"]
        built = subprocess.run(command, capture_output=True, text=True, check=False)
        if built.returncode:
            raise BenchError(f"the peer needs g++ and libquickfix-dev, and did not compile: {built.stderr[-1000:]}")
    return program


def _is_listening(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False

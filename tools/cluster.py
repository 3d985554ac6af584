"""Three NATS servers and two venues on loopback, to try failover by hand. Ctrl-C stops them all.

Example: `make cluster`
"""

import argparse
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from random import SystemRandom
from tempfile import TemporaryDirectory
from typing import Self

from gateway.member.demo.timeless import write_timeless

_PATIENCE = 60.0  # seconds
_PORTS = range(10_000, 32_000)  # below those of outgoing connections, which could take one while its server is down

_handed_out: set[int] = set()


class ClusterError(Exception):
    pass


def free_port() -> int:
    for port in SystemRandom().sample(_PORTS, 100):
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            if port not in _handed_out:
                _handed_out.add(port)
                return port
    raise ClusterError("no port is free")


def is_healthy(http_port: int) -> bool:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(f"http://127.0.0.1:{http_port}/healthz", timeout=2):
            return True
    except OSError:
        return False


class Child:
    """A process that can be started again. It has its own session, so that Ctrl-C reaches only its owner."""

    def __init__(self, command: list[object], log: Path) -> None:
        self.command = [str(word) for word in command]
        self.log = log
        self.process: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int:
        return self.process.pid if self.process else 0

    @property
    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def start(self) -> None:
        """Unless it runs already."""
        if not self.is_running:
            with self.log.open("ab") as log:
                self.process = subprocess.Popen(self.command, stdout=log, stderr=log, start_new_session=True)

    def signal(self, number: signal.Signals) -> None:
        if self.process:
            self.process.send_signal(number)

    def pause(self) -> None:
        """Returns once every thread has stopped."""
        self.signal(signal.SIGSTOP)
        os.waitpid(self.pid, os.WUNTRACED)

    def resume(self) -> None:
        self.signal(signal.SIGCONT)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()

    def stop(self) -> None:
        """SIGTERM, and SIGKILL if that takes ten seconds."""
        self.signal(signal.SIGTERM)
        self.resume()
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(10)
        self.kill()


def wait_until(is_done: Callable[[], bool], children: list[Child]) -> None:
    deadline = time.monotonic() + _PATIENCE
    while not is_done():
        for child in children:
            if not child.is_running or time.monotonic() > deadline:
                raise ClusterError(f"{child.log.stem} did not start:\n{child.log.read_text()[-2000:]}")
        time.sleep(0.05)


class NatsServers:
    """One JetStream server, or a cluster of them. Each keeps its port and its store when it is started again.

    `settings` is added to each server's configuration file.
    """

    def __init__(self, folder: Path, count: int = 3, settings: str = "") -> None:
        program = shutil.which("nats-server", path=f"{os.environ.get('PATH', '')}:/usr/sbin")
        if program is None:
            raise ClusterError("nats-server is not installed: Debian's package has that name")
        self.ports = [free_port() for _ in range(count)]
        self.monitor_ports = [free_port() for _ in range(count)]
        self.stores = [folder.absolute() / f"nats-{number}" for number in range(count)]
        self.url = ",".join(f"nats://127.0.0.1:{port}" for port in self.ports)
        self.servers: list[Child] = []
        peers = [f"127.0.0.1:{free_port()}" for _ in range(count)]
        routes = ", ".join(f'"nats://{peer}"' for peer in peers)
        for store, port, monitor_port, peer in zip(self.stores, self.ports, self.monitor_ports, peers, strict=True):
            lines = [
                f"server_name: {store.name}",
                f'listen: "127.0.0.1:{port}"',
                f'http: "127.0.0.1:{monitor_port}"',
                f'jetstream {{ store_dir: "{store}" }}',
                f'cluster {{ name: lonja, listen: "{peer}", routes: [{routes}] }}' if count > 1 else "",
                settings,
            ]
            store.mkdir(parents=True, exist_ok=True)
            store.with_suffix(".conf").write_text("\n".join(lines) + "\n")
            self.servers.append(Child([program, "-c", store.with_suffix(".conf")], store.with_suffix(".log")))

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            undo.callback(self.stop)
            self.start()
            undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Starts those that are not running, and returns once JetStream is ready on all."""
        for server in self.servers:
            server.start()
        wait_until(lambda: all(map(is_healthy, self.monitor_ports)), self.servers)

    def kill(self, *numbers: int) -> None:
        for number in numbers:
            self.servers[number].kill()

    def stop(self) -> None:
        for server in self.servers:
            server.stop()


class VenueNode(Child):
    """`lonja serve --journal`, on ports of its own."""

    def __init__(self, config: Path, data: Path, url: str, *flags: str) -> None:
        self.data, self.fix_port, self.http_port = data, free_port(), free_port()
        places = ["--config", config, "--data", data, "--fix-port", self.fix_port, "--http-port", self.http_port]
        serve = [sys.executable, "-P", "-m", "gateway", "serve"]
        super().__init__([*serve, *places, "--journal", url, *flags], data.with_suffix(".log"))


def welcome(folder: Path, nats: NatsServers, nodes: list[VenueNode]) -> str:
    leader, standby = sorted(nodes, key=lambda node: not is_healthy(node.http_port))
    lonja, pids = Path(sys.executable).with_name("lonja"), [server.pid for server in nats.servers]
    rows = [f"  NATS     127.0.0.1:{port}  pid {pid}" for port, pid in zip(nats.ports, pids, strict=True)]
    for role, node in (("leader ", leader), ("standby", standby)):
        rows.append(f"  {role}  FIX 127.0.0.1:{node.fix_port}  http://127.0.0.1:{node.http_port}/  pid {node.pid}")
    tries = {
        f"{lonja} client order buy 1000 OB36 99 --port {leader.fix_port}": "an order; `client orders` lists them",
        f"curl http://127.0.0.1:{standby.http_port}/healthz": "503 while it stands by",
        f"kill -KILL {leader.pid}": "the standby takes over",
        f"kill -STOP {leader.pid}; sleep 5; kill -CONT {leader.pid}": "the leader wakes up fenced, and stands by",
        f"kill -KILL {pids[0]}": "trading goes on with two NATS servers",
        f"kill -STOP {pids[1]} {pids[2]}": "no quorum: /healthz says so, until kill -CONT",
    }
    return "\n".join(
        [
            "A fictional venue, open at any hour. The console's login is ops, with the password ops-secret.\n",
            *rows,
            "\nIn another terminal, try:\n",
            *(f"  {command}\n      {outcome}" for command, outcome in tries.items()),
            f"\nA process that ends is started again after ten seconds. Logs and data are in {folder}.",
            "Ctrl-C stops everything, and removes that folder.",
        ]
    )


def revive(children: list[Child]) -> None:
    ended: dict[Child, float] = {}
    while True:
        time.sleep(0.2)
        for child in children:
            if not child.is_running and time.monotonic() - ended.setdefault(child, time.monotonic()) > 10:
                del ended[child]
                child.start()
                print(f"{child.log.stem} has been started again: pid {child.pid}", flush=True)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    endings = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def interrupt(*_: object) -> None:
        for number in endings:  # a second Ctrl-C must not leave processes behind
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in endings:
        signal.signal(number, interrupt)
    try:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="lonja-cluster-")))
            write_timeless("send", folder / "config", datetime.now(UTC).date())
            nats = stack.enter_context(NatsServers(folder))
            nodes = [VenueNode(folder / "config", folder / name, nats.url) for name in ("venue-a", "venue-b")]
            for node in nodes:
                stack.callback(node.stop)
                node.start()
            wait_until(lambda: any(is_healthy(node.http_port) for node in nodes), [*nodes])
            print(welcome(folder, nats, nodes), flush=True)
            revive([*nats.servers, *nodes])
    except KeyboardInterrupt:
        print("\nAll stopped.")
    except ClusterError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()

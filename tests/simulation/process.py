"""`lonja serve` as a child process."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

from tests.support.member import Member
from tests.support.venue import MONDAY


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def lonja(*words, **how):
    command = [sys.executable, "-m", "gateway", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **how)


class Process:
    """It keeps its port from one start to the next, and appends to one log."""

    def __init__(self, config, data, *flags):
        self.data, self.port, self.child = data, free_ports(1)[0], None
        self._log = data.with_name(f"{data.name}-{self.port}.log")
        ports = ["--fix-port", self.port, "--http-port", 0]
        self._words = ["serve", "--config", config, "--data", data, *ports, "--clock", MONDAY, *flags]

    @property
    def log(self):
        return self._log.read_text()

    def launch(self):
        with self._log.open("a") as log:
            self.child = subprocess.Popen([sys.executable, "-m", "gateway", *map(str, self._words)], stderr=log)

    def start(self):
        """Returns once it accepts logons."""
        starts = self.log.count("accepting logons") if self._log.exists() else 0
        self.launch()
        while self.log.count("accepting logons") == starts:
            assert self.child.poll() is None, self.log[-2000:]
            time.sleep(0.02)

    def kill(self):
        if self.child:
            self.child.kill()
            self.child.wait()

    def connect(self, comp_id, seq=1):
        return Member(self.port, comp_id, seq=seq)


@contextmanager
def killed_after(harness, *firms):
    """The firms' sessions with a real process on the harness's journal, which then gets SIGKILL."""
    harness.stop()
    process = Process(harness.config, harness.data)
    try:
        process.start()
        harness.members += [process.connect(firm).log_on() for firm in firms]
        yield harness.members[-len(firms) :]
    finally:
        process.kill()

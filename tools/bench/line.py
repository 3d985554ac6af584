"""One member's connection. It never blocks, and parses nothing."""

import socket
from contextlib import suppress

from tools.bench.errors import BenchError
from tools.bench.wire import Encoder, Tally, check_accepted

_READ_BYTES = 256 * 1024


class Line:
    def __init__(self, port: int, comp_id: str) -> None:
        self.comp_id = comp_id
        self.socket = socket.create_connection(("127.0.0.1", port), 10)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.encoder = Encoder(comp_id)
        self.tally = Tally()
        self.sent = 0
        self.unsent = b""  # what the socket had no room for
        self.frames: list[bytes] = []
        self._received: list[bytes] = []

    def fileno(self) -> int:
        return self.socket.fileno()

    def load(self, frames: list[bytes]) -> None:
        """Starts a run, and forgets the last one."""
        self.frames, self.sent, self.tally, self._received = frames, 0, Tally(), []

    def send_until(self, count: int) -> None:
        """Sees that the first `count` frames of the run are on their way."""
        frames = self.frames[self.sent : count]
        self.sent += len(frames)
        self.write(b"".join(frames))

    def say(self, msg_type: str, body: str) -> None:
        self.write(self.encoder.encode([(msg_type, body)])[0])

    def read(self) -> None:
        chunk = self.socket.recv(_READ_BYTES)
        if not chunk:
            self.audited()
            raise BenchError(f"{self.comp_id} was disconnected")
        self._received.append(chunk)
        if self.frames:  # a subscriber is owed no answers, and reads much
            self.tally.add(chunk)

    def has_just_read(self, text: bytes) -> bool:
        return text in b"".join(self._received[-2:])

    def audited(self) -> bytes:
        """All that this run received, if nothing was refused."""
        received = b"".join(self._received)
        check_accepted(self.comp_id, received)
        return received

    def write(self, data: bytes) -> None:
        self.unsent += data
        if self.unsent:
            with suppress(BlockingIOError):
                self.unsent = self.unsent[self.socket.send(self.unsent) :]

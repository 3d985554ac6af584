"""What all sessions share between two commits: the time, and what they have to store and to send."""

from typing import TYPE_CHECKING

from gateway.fix.builder import MessageBuilder
from gateway.fix.timestamps import timestamp

if TYPE_CHECKING:
    from gateway.fix.session.outbox import Outbox
    from gateway.fix.session.session import Session


class SessionContext:
    def __init__(self) -> None:
        self.wall = 0  # microseconds since 1970, for SendingTime
        self.elapsed = 0.0  # seconds on a clock that never steps, for timers
        self.stamp = ""  # the wall clock as FIX writes it, to the millisecond
        self.sending_time = b""  # the stamp as a field
        self.builder = MessageBuilder()  # of the one message that is being written
        self.sessions: list[Session] = []  # those with something to store
        self.outboxes: list[Outbox] = []  # those with something to send

    def begin(self, wall: int, elapsed: float) -> None:
        if wall // 1000 != self.wall // 1000 or not self.stamp:
            self.stamp = timestamp(wall)
            self.sending_time = f"52={self.stamp}\x01".encode()
        self.wall = wall
        self.elapsed = elapsed

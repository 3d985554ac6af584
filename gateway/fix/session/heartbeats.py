"""When a quiet connection needs a Heartbeat or a TestRequest, and when it is dead."""

from enum import Enum, auto
from typing import Final

# In heartbeat intervals. FIX suggests 20% for transmission; the same wait again gives the member time to answer.
_TEST_AFTER: Final = 1.2
_GIVE_UP_AFTER: Final = 2.4


class Due(Enum):
    NOTHING = auto()
    HEARTBEAT = auto()
    TEST_REQUEST = auto()
    DISCONNECT = auto()


class Heartbeats:
    def __init__(self, interval: int, now: float) -> None:
        self.interval = interval
        self.last_heard = now
        self._test_request_sent = False

    def heard(self, now: float) -> None:
        self.last_heard = now
        self._test_request_sent = False

    def due(self, now: float, last_sent: float) -> Due:
        silence = now - self.last_heard
        if not self.interval:
            return Due.NOTHING
        if self._test_request_sent:
            return Due.DISCONNECT if silence >= _GIVE_UP_AFTER * self.interval else Due.NOTHING
        if silence >= _TEST_AFTER * self.interval:
            # Counted from the TestRequest, so that a pause of the venue's own is not held against the member.
            self.last_heard = now - _TEST_AFTER * self.interval
            self._test_request_sent = True
            return Due.TEST_REQUEST
        return Due.HEARTBEAT if now - last_sent >= self.interval else Due.NOTHING

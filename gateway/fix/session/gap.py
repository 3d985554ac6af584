"""Messages that came early, and when to ask for those before them."""

from heapq import heappop, heappush
from typing import Final

ALREADY_HANDLED: Final = b""  # held in place of a message that was acted on at once, and only needs counting
_RESEND_PATIENCE: Final = 10.0  # seconds without progress, before a gap is asked for again


class Gap:
    def __init__(self) -> None:
        self.count = 0
        self.size = 0  # bytes
        self._held: dict[int, bytes] = {}
        self._numbers: list[int] = []  # a heap
        self._requested_until = 0
        self._waiting_for = 0
        self._waiting_since = 0.0
        self.released = range(0)  # the last numbers to come out in a row

    def hold(self, number: int, raw: bytes) -> None:
        if number not in self._held:
            self._held[number] = raw
            heappush(self._numbers, number)
            self.count += 1
            self.size += len(raw)

    def release(self, expected: int) -> bytes | None:
        """The expected message, if it is here. Those that a resend or a gap fill has overtaken are dropped."""
        while self._numbers and self._numbers[0] <= expected:
            number = heappop(self._numbers)
            raw = self._held.pop(number)
            self.count -= 1
            self.size -= len(raw)
            if number == expected:
                first = self.released.start if self.released.stop == number else number
                self.released = range(first, number + 1)
                return raw
        return None

    def is_request_due(self, expected: int, now: float) -> bool:
        """Once for each gap, and again only if its resend has stalled. Asking per message makes resend storms."""
        if not self._numbers or self._numbers[0] <= expected:
            return False
        if expected != self._waiting_for:  # the resend has made progress
            self._waiting_for, self._waiting_since = expected, now
        return expected > self._requested_until or now - self._waiting_since >= _RESEND_PATIENCE

    def note_request(self, expected: int, now: float) -> None:
        """A request runs to infinity, so it covers every hole below the highest number that is held."""
        self._requested_until = max(self._numbers)
        self._waiting_for, self._waiting_since = expected, now

"""Messages that came early, and when to ask for those before them."""

from heapq import heappop, heappush


class Gap:
    def __init__(self) -> None:
        self.count = 0
        self.size = 0  # bytes
        self._held: dict[int, bytes] = {}  # empty for a message that was acted on at once, and only needs counting
        self._numbers: list[int] = []
        self._asked_until = 0
        self._waiting_for = 0
        self._since = 0.0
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
                self.released = range(self.released.start if self.released.stop == number else number, number + 1)
                return raw
        return None

    def should_ask(self, expected: int, now: float, patience: float) -> bool:
        """Once for each gap, and again only if its resend has stalled. Asking per message makes resend storms."""
        if not self._numbers or self._numbers[0] <= expected:
            return False
        if expected != self._waiting_for:
            self._waiting_for, self._since = expected, now
        if expected > self._asked_until or now - self._since >= patience:
            # A request runs to infinity, so it covers every hole below the highest number that is held.
            self._asked_until, self._since = max(self._numbers), now
            return True
        return False

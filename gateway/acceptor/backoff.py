"""Slowing down whoever guesses passwords, without ever locking anyone out."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Final

LONGEST_DELAY: Final = 4.0  # seconds
_FREE_FAILURES: Final = 2
_FIRST_DELAY: Final = 0.25
_FORGET_SECONDS: Final = 600.0
_REMEMBERED: Final = 10_000


class Backoff:
    """A key is an address and the name that it tries, so failures elsewhere never delay the real owner."""

    def __init__(self) -> None:
        self._failures: OrderedDict[Hashable, tuple[int, float]] = OrderedDict()

    def delay(self, key: Hashable, now: float) -> float:
        beyond = self._count(key, now) - _FREE_FAILURES
        return min(LONGEST_DELAY, _FIRST_DELAY * (1 << min(beyond - 1, 8))) if beyond > 0 else 0.0

    def attempt(self, key: Hashable, now: float) -> float:
        """The delay before this attempt. It counts as failed until `succeeded`, so trying in parallel gains nothing."""
        delay = self.delay(key, now)
        self._failures[key] = self._count(key, now) + 1, now
        self._failures.move_to_end(key)
        if len(self._failures) > _REMEMBERED:
            self._failures.popitem(last=False)
        return delay

    def succeeded(self, key: Hashable) -> None:
        self._failures.pop(key, None)

    def _count(self, key: Hashable, now: float) -> int:
        count, last = self._failures.get(key, (0, now))
        return count if now - last < _FORGET_SECONDS else 0

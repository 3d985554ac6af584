"""Slowing down whoever guesses passwords, without ever locking anyone out."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Final, NamedTuple

LONGEST_DELAY: Final = 4.0  # seconds
_FREE_FAILURES: Final = 2
_FIRST_DELAY: Final = 0.25
_MOST_DOUBLINGS: Final = 8  # enough to pass the longest delay, and no power overflows
_FORGET_SECONDS: Final = 600.0
_REMEMBERED: Final = 10_000


class _Failures(NamedTuple):
    number: int
    last_at: float


class Backoff:
    """A key is an address and the name that it tries, so failures elsewhere never delay the real owner."""

    def __init__(self) -> None:
        self._failures: OrderedDict[Hashable, _Failures] = OrderedDict()

    def delay(self, key: Hashable, now: float) -> float:
        beyond = self._count(key, now) - _FREE_FAILURES
        if beyond <= 0:
            return 0.0
        doublings = min(beyond - 1, _MOST_DOUBLINGS)
        return min(LONGEST_DELAY, _FIRST_DELAY * 2.0**doublings)

    def attempt(self, key: Hashable, now: float) -> float:
        """The delay before this attempt. It counts as failed until `succeeded`, so trying in parallel gains nothing."""
        delay = self.delay(key, now)
        self._failures[key] = _Failures(self._count(key, now) + 1, now)
        self._failures.move_to_end(key)
        if len(self._failures) > _REMEMBERED:
            self._failures.popitem(last=False)
        return delay

    def succeeded(self, key: Hashable) -> None:
        self._failures.pop(key, None)

    def _count(self, key: Hashable, now: float) -> int:
        failures = self._failures.get(key)
        if failures is None or now - failures.last_at >= _FORGET_SECONDS:
            return 0
        return failures.number

"""What falls due, and when.

Nothing here is stored. Each mechanism books its work again from its records and from the journal's last time, so work
runs exactly once, however long the venue was down.
"""

import heapq
from collections.abc import Callable

from venue.common.units import NEVER


class Schedule:
    def __init__(self) -> None:
        self._heap: list[tuple[int, int, Callable[[], None]]] = []
        self._booked = 0

    @property
    def next_due(self) -> int:
        return self._heap[0][0] if self._heap else NEVER

    def at(self, due: int, work: Callable[[], None]) -> None:
        """Work that is due at the same moment runs in the order in which it was booked."""
        self._booked += 1
        heapq.heappush(self._heap, (due, self._booked, work))

    def every(self, following: Callable[[int], int], after: int, work: Callable[[], None]) -> None:
        due = following(after)

        def run() -> None:
            work()
            self.every(following, due, work)

        self.at(due, run)

    def pop(self) -> Callable[[], None]:
        return heapq.heappop(self._heap)[2]

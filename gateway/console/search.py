"""Searching the journal's FIX traffic within a time budget. All of this runs on worker threads."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from time import monotonic, thread_time
from typing import Final, NamedTuple

from gateway.console.workers import Pace
from gateway.fix.tags import Tag
from gateway.journal.reader import JournalReader, Logged

BUDGET_SECONDS: Final = 2.0
_FIRST_WINDOW: Final = 16  # batches
_WINDOW_SECONDS: Final = 0.01


def field(tag: int, value: object) -> bytes:
    return f"\x01{tag}={value}\x01".encode("latin-1", "replace")


def value_of(raw: bytes, tag: int) -> str:
    return raw.partition(b"\x01%d=" % tag)[2].partition(b"\x01")[0].decode("latin-1")


class Cursor(NamedTuple):
    """The batch to go on from, and how many of its matches have been given."""

    batch: int
    given: int = 0

    @classmethod
    def of(cls, text: str) -> "Cursor | None":
        return cls(*map(int, text.split("."))) if text else None

    def __str__(self) -> str:
        return f"{self.batch}.{self.given}"


@dataclass(frozen=True, slots=True)
class Search:
    first: date
    last: date
    containing: bytes  # the reader looks for this, and `keeps` judges what it finds
    keeps: Callable[[Logged], bool] = lambda _: True
    session: str = ""
    times: tuple[int, int] = (0, 2**62)
    latest_first: bool = True

    def page(
        self, reader: JournalReader, pace: Pace, cursor: Cursor | None, limit: int, budget: float = BUDGET_SECONDS
    ) -> tuple[list[Logged], Cursor | None]:
        """It ends at the limit or when the time is up, and the cursor is None only if nothing is left to search."""
        deadline, found = monotonic() + budget, list[Logged]()
        for progress, window in enumerate(self._windows(reader, cursor)):
            if progress and monotonic() > deadline:
                return found, Cursor(window[0])
            span = min(window[0], window[-1]), max(window[0], window[-1])
            messages = reader.messages(
                self.first, self.last, self.containing, self.session, self.times, span, self.latest_first
            )
            for done, (batch, of_batch) in enumerate(groupby(messages, lambda message: message.batch)):
                if done and monotonic() > deadline:
                    return found, Cursor(batch)
                matches = list(filter(self.keeps, of_batch))
                given, room = cursor.given if cursor and cursor.batch == batch else 0, limit - len(found)
                found += matches[given : given + room]
                if len(matches) > given + room:
                    return found, Cursor(batch, given + room)
                pace.rest()
            pace.rest()
        return found, None

    def _windows(self, reader: JournalReader, cursor: Cursor | None) -> Iterator[range]:
        """A batch may hold one message or thousands, so a window grows or shrinks to take about the same time."""
        numbers = reader.batch_numbers(self.first, self.last)
        low, high = numbers.start, numbers.stop - 1
        if cursor:
            low, high = (low, min(high, cursor.batch)) if self.latest_first else (max(low, cursor.batch), high)
        left, size = range(low, high + 1)[:: -1 if self.latest_first else 1], _FIRST_WINDOW
        while left:
            began = thread_time()
            yield left[:size]
            left = left[size:]
            size = size * 2 if thread_time() - began < _WINDOW_SECONDS else max(1, size // 2)


def with_requests(reader: JournalReader, pace: Pace, answers: list[Logged]) -> list[Logged]:
    """Puts before each answer the request that caused it, which is in the same batch or one just before."""
    life: list[Logged] = []
    asked: set[str] = set()
    for answer in answers:
        client_id = value_of(answer.raw, Tag.CL_ORD_ID)
        if client_id not in asked:
            asked.add(client_id)
            wanted, near = field(Tag.CL_ORD_ID, client_id), (answer.batch - 1, answer.batch)
            found = reader.messages(date.min, date.max, wanted, answer.session, batches=near)
            life += [message for message in found if message.received]
            pace.rest()
        life.append(answer)
    return life

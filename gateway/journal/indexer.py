"""The thread that brings committed batches into the view."""

import threading
from typing import Final

from gateway.journal.frame import Frame
from gateway.journal.view import ViewWriter

_GATHER_SECONDS: Final = 0.05
_MOST_AT_ONCE: Final = 2 * 1024 * 1024  # bytes of facts in one transaction
_MOST_WAITING: Final = 32 * 1024 * 1024  # beyond this, trading waits for the view


def facts_size(frame: Frame) -> int:
    batch = frame.batch
    return len(batch.live) + len(batch.orders) + len(batch.trades) + len(batch.ids) + len(batch.notes) + len(batch.runs)


class Indexer:
    def __init__(self, view: ViewWriter) -> None:
        self.indexed = view.head.batch
        self.failure: Exception | None = None
        self._view = view
        self._waiting: list[Frame] = []
        self._size = 0
        self._hurry = False
        self._stopping = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="indexer", daemon=True)
        self._thread.start()

    def add(self, frames: list[Frame]) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._size < _MOST_WAITING or self.failure)
            if not self._waiting:
                self._changed.notify_all()
            self._waiting += frames
            self._size += sum(map(facts_size, frames))

    def wait_for(self, number: int) -> None:
        with self._changed:
            self._hurry = True
            self._changed.notify_all()
            self._changed.wait_for(lambda: self.indexed >= number or self.failure)
            self._hurry = False

    def close(self) -> None:
        with self._changed:
            self._stopping = self._hurry = True
            self._changed.notify_all()
        self._thread.join()
        self._view.close()

    def _run(self) -> None:
        try:
            while frames := self._take():
                self._view.apply(frames)
                with self._changed:
                    self.indexed = frames[-1].batch.number
                    self._size -= sum(map(facts_size, frames))
                    self._changed.notify_all()
        except Exception as error:
            with self._changed:
                self.failure = error
                self._changed.notify_all()

    def _take(self) -> list[Frame]:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._stopping)
            self._changed.wait_for(lambda: self._hurry or self._size >= _MOST_AT_ONCE, _GATHER_SECONDS)
            count = size = 0
            while count < len(self._waiting) and size < _MOST_AT_ONCE:
                size += facts_size(self._waiting[count])
                count += 1
            frames, self._waiting = self._waiting[:count], self._waiting[count:]
            return frames

"""Committing to the embedded journal from the event loop."""

import asyncio
from collections.abc import Awaitable
from concurrent.futures import ThreadPoolExecutor
from typing import Final

from gateway.journal.batch import Batch
from gateway.journal.local import LocalJournal

_SMALL: Final = 24 * 1024  # bytes of traffic


class LocalCommitter:
    """A small batch is quickest written on the spot. A large one goes to a thread while the next is processed."""

    def __init__(self, journal: LocalJournal) -> None:
        self._journal = journal
        self._thread = ThreadPoolExecutor(1, "journal")

    def commit(self, batches: list[Batch]) -> Awaitable[None] | None:
        if len(batches) == 1 and len(batches[0].wire) < _SMALL:
            self._journal.commit(batches)
            return None
        return asyncio.get_running_loop().run_in_executor(self._thread, self._journal.commit, batches)

    def check(self) -> None:
        self._journal.check()

    def close(self) -> None:
        self._thread.shutdown()

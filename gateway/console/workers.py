"""The threads that read the journal.

They share the interpreter lock with trading, so they rest between pieces of work: a little when the venue is quiet,
and most of the time when it is busy.
"""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from time import thread_time
from typing import Final, TypeVar

from gateway.console.errors import HttpError

_PIECE_SECONDS: Final = 0.002
_SHARE_WHEN_BUSY: Final = 0.03  # of a core, for all the threads together
_SHARE_WHEN_QUIET: Final = 0.7
_LONGEST_REST: Final = 2.0

Result = TypeVar("Result")


class Pace:
    def __init__(self, is_busy: Callable[[], bool]) -> None:
        self._is_busy = is_busy
        self._own = threading.local()
        self._resting = threading.Lock()  # rests are taken in turn, so more threads get no more time
        self._stopped = threading.Event()

    def rest(self) -> None:
        """For a worker to call often. It also ends the work when the venue stops."""
        now = thread_time()
        used = now - vars(self._own).setdefault("rested_at", now)
        if used >= _PIECE_SECONDS:
            share = _SHARE_WHEN_BUSY if self._is_busy() else _SHARE_WHEN_QUIET
            with self._resting:
                if self._stopped.wait(min(_LONGEST_REST, used / share - used)):
                    raise HttpError(HTTPStatus.SERVICE_UNAVAILABLE, "the venue is stopping")
            self._own.rested_at = thread_time()

    def stop(self) -> None:
        self._stopped.set()


class Workers:
    """Each kind of reader has its own, so that the public or a long report cannot keep an operator waiting."""

    def __init__(self, name: str, threads: int, most_waiting: int, pace: Pace) -> None:
        self._name = name
        self._pool = ThreadPoolExecutor(threads, name)
        self._room = most_waiting
        self._pace = pace

    async def run(self, work: Callable[[], Result]) -> Result:
        def paced() -> Result:
            self._pace.rest()
            return work()

        if not self._room:
            raise HttpError(HTTPStatus.TOO_MANY_REQUESTS, f"too many {self._name} are waiting: try again shortly")
        self._room -= 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, paced)
        finally:
            self._room += 1

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

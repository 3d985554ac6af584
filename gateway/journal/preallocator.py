"""A thread that keeps zeros written ahead of the log's writer.

A write that makes a file longer, or fills a hole in it, has to sync the file system's own journal too. One that only
replaces bytes does not. `fallocate` is no help, because the blocks that it gives are still marked as unwritten.
"""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import Final

_PAGE: Final = 4096  # written one at a time, or the kernel would cache larger units, and each sync would cost more
_STEP: Final = 512 * 1024  # a commit may have to wait while one step is synced
_AHEAD: Final = 2 * 1024 * 1024
_ZEROS: Final = bytes(_PAGE)


class Preallocator:
    """It only saves time. If it falls behind or the disk is full, the writer lengthens the file itself, or fails."""

    def __init__(self, path: Path, end: int) -> None:
        # The kernel reports a failed write once to each descriptor, and the writer must not miss that.
        self._descriptor = os.open(path, os.O_WRONLY)
        self._used = self._filled = end
        self._filling = threading.Lock()
        self._wanted = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="preallocator", daemon=True)
        self._thread.start()

    def reserve(self, end: int) -> None:
        """Once this returns, no zero is written before that offset."""
        if end > self._filled:
            with self._filling:
                self._filled = max(self._filled, end)
        self._used = end
        if self._is_short():
            self._wanted.set()

    def close(self) -> None:
        self._stopping = True
        self._wanted.set()
        self._thread.join()
        os.close(self._descriptor)

    def _is_short(self) -> bool:
        return self._filled - self._used < _AHEAD

    def _run(self) -> None:
        while self._wanted.wait():
            self._wanted.clear()
            if self._stopping:
                return
            with suppress(OSError):
                while self._is_short() and not self._stopping:
                    self._fill_a_step()

    def _fill_a_step(self) -> None:
        for _ in range(_STEP // _PAGE):
            with self._filling:
                self._filled += os.pwrite(self._descriptor, _ZEROS[self._filled % _PAGE :], self._filled)
        os.fdatasync(self._descriptor)

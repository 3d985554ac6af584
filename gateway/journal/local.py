"""The journal in one data folder."""

import fcntl
import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gateway.journal.batch import Batch
from gateway.journal.chain import Chained, chain
from gateway.journal.database import JournalError, sync_folder
from gateway.journal.frame import Place
from gateway.journal.indexer import Indexer
from gateway.journal.log import read_frames
from gateway.journal.log_writer import LogWriter
from gateway.journal.recovery import check_before_writing
from gateway.journal.view import ViewWriter, view_path


@contextmanager
def locked(data: Path) -> Iterator[None]:
    """The lock is on the folder itself, and the kernel drops it however the process ends."""
    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor = os.open(data, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise JournalError(f"{data} cannot be the data folder: {error.strerror}") from error
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise JournalError(f"another process is using the journal in {data}") from None
        yield
    finally:
        os.close(descriptor)


class LocalJournal:
    """Its caller holds the folder's lock, and has upgraded the folder if it was of an earlier format."""

    def __init__(self, data: Path) -> None:
        self.data = data
        end = check_before_writing(data)
        with self._writing(), ExitStack() as undo:
            self._log = LogWriter(data, end.head, end.last_write)
            undo.callback(self._log.close)
            sync_folder(data)
            sync_folder(data.absolute().parent)
            view = ViewWriter(view_path(data))
            undo.callback(view.close)
            view.catch_up(read_frames(data, view.head))
            undo.pop_all()
        self.indexer = Indexer(view)

    @property
    def head(self) -> Place:
        return self._log.head

    @property
    def last_batch(self) -> int:
        return self._log.head.batch

    def commit(self, batches: list[Batch]) -> None:
        """As one commit. Raises JournalError, after which nothing more may be acknowledged."""
        self.append(chain(batches, self._log.head.hash))

    def append(self, commits: list[Chained]) -> None:
        """The same, for commits that have been chained elsewhere."""
        self.check()
        with self._writing():
            frames = self._log.append(commits)
        self.indexer.add(frames)

    def check(self) -> None:
        if self.indexer.failure:
            raise self._failed(self.indexer.failure)

    def settle(self) -> None:
        """Waits until the view holds all that is committed."""
        self.indexer.wait_for(self.last_batch)
        self.check()

    def close(self) -> None:
        self.indexer.close()
        self._log.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._failed(error) from error

    def _failed(self, error: Exception) -> JournalError:
        return JournalError(
            f"the journal in {self.data} cannot be written: {error}. Nothing unwritten was acknowledged. "
            "Free or repair the disk, then start again"
        )

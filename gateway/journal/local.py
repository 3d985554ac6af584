"""The journal in one data folder."""

import fcntl
import os
import sqlite3
from collections import deque
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from gateway.journal.batch import Batch
from gateway.journal.database import JournalError, check_structure, damaged, open_reader, reading, sync_folder
from gateway.journal.indexer import Indexer, facts_size
from gateway.journal.log import LogWriter, log_folder, read_batches, read_segment, segments
from gateway.journal.view import ViewWriter, read_head, view_path

_CATCH_UP_BYTES: Final = 8 * 1024 * 1024
_CHECKED_WHOLE: Final = 256 * 1024 * 1024  # in a larger view, past days' trades are left to `lonja journal verify`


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


def check_before_writing(data: Path) -> None:
    """Reads all that a start depends on, and changes no byte."""
    path, viewed, logged = view_path(data), 0, 0
    if path.exists():
        with closing(open_reader(path, alone=True)) as connection, reading(path):
            in_part = (f"quick_check({table})" for table in ("head", "live", "orders", "ids"))
            check_structure(connection, path, ["quick_check"] if path.stat().st_size < _CHECKED_WHOLE else in_part)
            viewed = read_head(connection).batch
    if found := segments(data):
        today = found[-1]
        with closing(open_reader(today.path, alone=True)) as connection:
            check_structure(connection, today.path)
        whole = read_segment(today, alone=True) if viewed >= today.first else read_batches(data, viewed, alone=True)
        logged = max([today.first - 1, *(batch.number for batch in deque(whole, maxlen=1))])
    if viewed > logged:
        raise damaged(log_folder(data), f"it ends at batch {logged}, but batch {viewed} was once committed")


def catch_up(view: ViewWriter, batches: Iterator[Batch]) -> None:
    gathered: list[Batch] = []
    size = 0
    for batch in batches:
        gathered.append(batch._replace(wire=b""))
        size += facts_size(batch)
        if size > _CATCH_UP_BYTES:
            view.apply(gathered)
            gathered, size = [], 0
    if gathered:
        view.apply(gathered)


class LocalJournal:
    """Its caller holds the folder's lock."""

    def __init__(self, data: Path) -> None:
        self.data = data
        check_before_writing(data)
        with self._writing():
            log_folder(data).mkdir(exist_ok=True)
            sync_folder(data.absolute().parent)
            self._log = LogWriter(data)
            view = ViewWriter(view_path(data))
            catch_up(view, read_batches(data, view.head.batch))
        self.last_batch = view.head.batch
        self.indexer = Indexer(view)

    def commit(self, batches: list[Batch]) -> None:
        """Raises JournalError, after which nothing more may be acknowledged."""
        with self._writing():
            self.check()
            self._log.append(batches)
        self.last_batch = batches[-1].number
        self.indexer.add(batches)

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

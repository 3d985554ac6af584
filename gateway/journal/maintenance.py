"""Verifying, backing up and rebuilding a journal."""

import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import NamedTuple

from gateway.journal.batch import Batch
from gateway.journal.database import JournalError, check_structure, damaged, open_reader, reading, sync_folder
from gateway.journal.local import catch_up, locked
from gateway.journal.log import Segment, log_folder, read_batches, segments
from gateway.journal.view import IS_OPEN, ViewWriter, read_head, view_path

Progress = Callable[[int, int], None]  # files done, and files in all

_FACTS = (
    "SELECT key, record FROM live ORDER BY key",
    f"SELECT number, record FROM orders WHERE {IS_OPEN} ORDER BY number",
    "SELECT number, record FROM trades ORDER BY number",
)


class Verified(NamedTuple):
    files: int
    first_batch: int
    last_batch: int
    view_compared: bool  # only a log that goes back to batch 1 can show what the view should hold


def verify(data: Path, progress: Progress) -> Verified:
    """Safe while the venue runs."""
    _existing(data)
    path = view_path(data)
    with closing(open_reader(path)) as view, reading(path), tempfile.TemporaryDirectory(prefix="lonja-") as scratch:
        view.execute("BEGIN")  # one snapshot, however far the venue moves on
        viewed = read_head(view).batch
        check_structure(view, path, ["integrity_check"])
        found = segments(data)
        first = last = found[0].first - 1 if found else 0
        for done, segment in enumerate(found):
            with closing(open_reader(segment.path)) as log:
                check_structure(log, segment.path, ["integrity_check"])
            progress(done + 1, len(found))

        def checked() -> Iterator[Batch]:
            nonlocal last
            for batch in read_batches(data, first):
                last = batch.number
                yield batch

        batches = checked()
        if first == 0:
            with closing(ViewWriter(Path(scratch, "view.db"))) as expected:
                catch_up(expected, takewhile(lambda batch: batch.number <= viewed, batches))
                if last >= viewed:
                    _compare(view, expected.connection, path)
        for _ in batches:
            pass
    if not first <= viewed <= last:
        raise damaged(log_folder(data), f"it holds batches {first + 1} to {last}, but the view is at batch {viewed}")
    return Verified(len(found), first + 1, last, first == 0)


def backup(data: Path, target: Path, progress: Progress) -> None:
    """Safe while the venue runs. The view is copied first, so that the copied log is never behind it."""
    _existing(data)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise JournalError(f"{target} is not an empty folder")
    try:
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        log_folder(target).mkdir()
        _copy(view_path(data), view_path(target))
        done = 0
        while pending := segments(data)[done:]:  # a day may end while its file is being copied
            if done:
                _copy(segments(data)[done - 1].path, log_folder(target) / segments(data)[done - 1].path.name)
            for segment in pending:
                _copy(segment.path, log_folder(target) / segment.path.name)
                done += 1
                progress(done, len(segments(data)))
        sync_folder(log_folder(target))
        sync_folder(target)
    except (OSError, sqlite3.Error) as error:
        raise JournalError(f"the backup in {target} is incomplete: {error}") from error


def rebuild(data: Path) -> Path | None:
    """Makes the view again from the whole log. Returns where the old view was put."""
    _existing(data)
    path = view_path(data)
    try:
        with locked(data), tempfile.TemporaryDirectory(dir=data) as scratch:
            with closing(ViewWriter(Path(scratch, path.name))) as view:
                catch_up(view, read_batches(data, 0, alone=True))
            if (viewed := _last_viewed(path)) > view.head.batch:
                raise JournalError(
                    f"the log ends at batch {view.head.batch}, but batch {viewed} was once committed. Put the missing "
                    f"files back in {log_folder(data)}, or, to give up what they held, move {path}* away"
                )
            old = Path(tempfile.mkdtemp(prefix="old-view-", dir=data)) if path.exists() else None
            for file in sorted(data.glob(path.name + "*"), reverse=True):
                file.rename((old or Path(scratch)) / file.name)
            Path(scratch, path.name).rename(path)
            sync_folder(data)
    except (OSError, sqlite3.Error) as error:
        raise JournalError(f"the view in {data} was not rebuilt: {error}") from error
    return old


def _last_viewed(path: Path) -> int:
    """0 if the view is too damaged to say."""
    try:
        with closing(open_reader(path, alone=True)) as view:
            return read_head(view).batch
    except (JournalError, sqlite3.Error, IndexError):
        return 0


def _existing(data: Path) -> list[Segment]:
    found = segments(data)
    if not found and not view_path(data).exists():
        raise JournalError(f"there is no journal in {data}")
    return found


def _compare(view: sqlite3.Connection, expected: sqlite3.Connection, path: Path) -> None:
    for query in _FACTS:
        for held, logged in zip_longest(view.execute(query), expected.execute(query)):
            if held != logged:
                raise damaged(path, f"its record {(held or logged)[0]} is not what the log says")


def _copy(source: Path, target: Path) -> None:
    with closing(open_reader(source)) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)  # in one step, so a busy writer cannot make it start over

"""Verifying, backing up and rebuilding a journal."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from gateway.common.progress import Advance
from gateway.journal import verification
from gateway.journal.database import JournalError, copy_database, open_reader, sync_folder, writing
from gateway.journal.frame import Place
from gateway.journal.local import locked
from gateway.journal.log import log_folder, read_frames, segments
from gateway.journal.segment import SEGMENT_HEADER_SIZE, Segment, SegmentReader
from gateway.journal.tail import committed_end
from gateway.journal.view import ViewWriter, read_head, view_path

_COPIED_AT_ONCE: Final = 1024 * 1024


def verify(data: Path, progress: Advance, sought: bytes = b"") -> verification.Verified:
    _require_journal(data)
    return verification.verify(data, progress, sought)


def backup(data: Path, target: Path, progress: Advance) -> None:
    """Safe while the venue runs. The view is copied first, so that the copied log is never behind it."""
    _require_journal(data)
    with new_backup(target):
        with closing(open_reader(view_path(data))) as view:
            copy_database(view, view_path(target))
        found = segments(data)
        for done, segment in enumerate(found, 1):
            _copy_segment(segment, log_folder(target) / segment.path.name)
            progress(done, len(found))


@contextmanager
def new_backup(target: Path) -> Iterator[None]:
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise JournalError(f"{target} is not an empty folder")
    with writing(f"the backup in {target} is incomplete"):
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        log_folder(target).mkdir()
        yield
        sync_folder(log_folder(target))
        sync_folder(target)


def rebuild(data: Path) -> Path | None:
    """Makes the view again from the whole log. Returns where the old view was put."""
    _require_journal(data)
    path = view_path(data)
    with writing(f"the view in {data} was not rebuilt"), locked(data), tempfile.TemporaryDirectory(dir=data) as scratch:
        with closing(ViewWriter(Path(scratch, path.name))) as view:
            view.catch_up(read_frames(data, Place()))
        refuse_shorter_log(data, view.head.batch, _last_viewed(path))
        for latest in segments(data)[-1:]:  # a venue that was killed may not have synced all that the view now holds
            with latest.path.open("rb") as file:
                os.fsync(file.fileno())
        old = Path(tempfile.mkdtemp(prefix="old-view-", dir=data)) if path.exists() else None
        for part in sorted(data.glob(path.name + "*"), reverse=True):
            part.rename((old or Path(scratch)) / part.name)
        Path(scratch, path.name).rename(path)
        sync_folder(data)
    return old


def refuse_shorter_log(data: Path, logged: int, viewed: int) -> None:
    if viewed > logged:
        raise JournalError(
            f"the log ends at batch {logged}, but batch {viewed} was once committed. Put the missing "
            f"files back in {log_folder(data)}, or, to give up what they held, move {view_path(data)}* away"
        )


def _last_viewed(path: Path) -> int:
    """0 if the view is too damaged to say."""
    try:
        with closing(open_reader(path, alone=True)) as view:
            return read_head(view).batch
    except (JournalError, sqlite3.Error, TypeError):
        return 0


def _require_journal(data: Path) -> None:
    if not segments(data) and not view_path(data).exists():
        raise JournalError(f"there is no journal in {data}")


def _copy_segment(segment: Segment, target: Path) -> None:
    """As far as it is committed. The copy is marked as after a clean stop."""
    with closing(SegmentReader(segment)) as original, target.open("xb") as copy:
        end = committed_end(original)
        copy.write(original.header._replace(closed_at=end).pack())
        for offset in range(SEGMENT_HEADER_SIZE, end, _COPIED_AT_ONCE):
            copy.write(original.read(offset, min(_COPIED_AT_ONCE, end - offset)))
        copy.flush()
        os.fsync(copy.fileno())

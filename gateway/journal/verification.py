"""Checking a whole journal: every frame, the chain, and that the view is what the log adds up to."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import Final

from gateway.common.progress import Advance
from gateway.journal.chain import NO_HASH
from gateway.journal.database import JournalError, check_structure, damaged, open_reader, reading, writing
from gateway.journal.frame import Frame, Place
from gateway.journal.log import log_folder, oldest_place, read_frames, segments
from gateway.journal.recovery import check_place
from gateway.journal.view import IS_OPEN, ViewWriter, has_place, places_around, read_head, view_path

_FACTS: Final = (
    "SELECT key, record FROM live ORDER BY key",
    f"SELECT number, record FROM orders WHERE {IS_OPEN} ORDER BY number",
    "SELECT number, record FROM trades ORDER BY number",
)


@dataclass
class Verified:
    files: int
    first_batch: int
    last_batch: int
    head: bytes
    chain_start: int = 0  # 0 if the head's chain starts in a file that has been moved away
    sought: int = 0  # the batch that ends the commit with the hash that was asked for, or 0
    is_sought_whole: bool = False  # its chain is here from its start

    @property
    def view_compared(self) -> bool:
        """Only a log that goes back to batch 1 can show what the view should hold."""
        return self.first_batch == 1


def verify(data: Path, progress: Advance, sought: bytes = b"") -> Verified:
    """Safe while the venue runs, and on a folder that cannot be written."""
    path = view_path(data)
    if not path.exists():
        raise JournalError(f"{path} is missing: see `lonja journal rebuild --help`")
    with closing(open_reader(path)) as view:
        with reading(path):
            view.execute("BEGIN")  # one snapshot, however far the venue moves on
            viewed = read_head(view)
        check_structure(view, path, ["integrity_check"])
        oldest = oldest_place(data)
        found = Verified(len(segments(data)), oldest.batch + 1, oldest.batch, oldest.hash)
        frames = _checked(data, view, viewed, found, sought, progress)
        if found.view_compared:
            with writing("the journal was not verified, because the scratch space (TMPDIR) cannot be written"):
                _compare(view, path, takewhile(lambda frame: frame.batch.number <= viewed.batch, frames), viewed)
        for _ in frames:
            pass
    if not oldest.batch <= viewed.batch <= found.last_batch:
        held = f"it holds batches {found.first_batch} to {found.last_batch}"
        raise damaged(log_folder(data), f"{held}, but the view is at batch {viewed.batch}")
    return found


def _checked(
    data: Path, view: sqlite3.Connection, viewed: Place, found: Verified, sought: bytes, progress: Advance
) -> Iterator[Frame]:
    """Every frame of the log. What they show is noted in `found`."""
    for frame in read_frames(data, oldest_place(data)):
        number = frame.batch.number
        found.last_batch, found.head = number, frame.hash
        if frame.batch.previous == NO_HASH:
            found.chain_start = number
        if frame.hash == sought and not frame.batch.continues:
            found.sought, found.is_sought_whole = number, found.chain_start > 0
        if number == viewed.batch:
            check_place(data, viewed, frame)
        if has_place(frame.offset, frame.end):
            with reading(view_path(data)):
                for place in places_around(view, frame.segment, number, number):
                    if place.batch == number:
                        check_place(data, place, frame)
            progress(number - found.first_batch, max(number, viewed.batch) - found.first_batch)
        yield frame


def _compare(view: sqlite3.Connection, path: Path, frames: Iterator[Frame], viewed: Place) -> None:
    with tempfile.TemporaryDirectory(prefix="lonja-") as scratch, closing(ViewWriter(view_path(Path(scratch)))) as made:
        made.catch_up(frames)
        if made.head.batch < viewed.batch:
            return  # the log is the one that lacks something
        for query in _FACTS:
            for held, logged in zip_longest(_rows(view, path, query), made.connection.execute(query)):
                if held != logged:
                    raise damaged(path, f"its record {(held or logged)[0]} is not what the log says")


def _rows(view: sqlite3.Connection, path: Path, query: str) -> Iterator[tuple[object, ...]]:
    with reading(path):
        for row in view.execute(query):  # noqa: UP028 (`yield from` would close the cursor after its connection)
            yield row

"""Reading format 1, in which each day's file was a SQLite table of batches with a CRC-32 each. No file is changed."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Final, NamedTuple
from zlib import crc32

from gateway.journal.database import JournalError, damaged, open_reader, reading
from gateway.journal.log import missing_before, segments
from gateway.journal.segment import Segment
from gateway.journal.view import view_path

VERSION: Final = 1
# An upgraded journal/ keeps an empty SQLite file of the new format under this name. An earlier release takes it for the
# latest day and refuses it, where it would otherwise see no log at all.
GUARD: Final = "999999999999-9999-12-31.db"

_USER_VERSION: Final = slice(60, 64)  # of a SQLite file: sqlite.org/fileformat2.html, 1.3
_PAGE: Final = 64  # batches read at once: a long read would stop a running venue from recycling its WAL


class OldBatch(NamedTuple):
    number: int
    time: int
    day: str
    live: bytes
    orders: bytes
    trades: bytes
    ids: bytes
    notes: bytes
    runs: bytes
    wire: bytes

    def has_checksum(self, checksum: int) -> bool:
        try:
            value = crc32(b"%d %d %b" % (self.number, self.time, self.day.encode()))
            for part in self[3:]:
                value = crc32(part, value)
        except (TypeError, AttributeError):  # damage can change a column's type
            return False
        return value == checksum


def old_segments(data: Path) -> list[Segment]:
    return [segment for segment in segments(data, ".db") if segment.path.name != GUARD]


def holds_format_1(data: Path) -> bool:
    """As its journal, and not just in days that have been put back beside a later one."""
    if segments(data):
        return False
    if old_segments(data):
        return True
    with suppress(OSError), view_path(data).open("rb") as view:  # of a node that has never had a batch
        return int.from_bytes(view.read(_USER_VERSION.stop)[_USER_VERSION]) == VERSION
    return False


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(open_reader(path, alone=True, version=VERSION)) as connection:
        yield connection


def rows(connection: sqlite3.Connection, path: Path, query: str) -> Iterator[tuple[Any, ...]]:
    """An error in reading them names the file, and cannot be taken for one of whoever writes them."""
    with reading(path):
        cursor = connection.execute(query)
        while row := cursor.fetchone():
            yield row


def last_viewed(data: Path) -> int:
    """0 if the view is missing, or too damaged to say."""
    with suppress(JournalError, sqlite3.Error, TypeError), opened(view_path(data)) as view:
        return int(view.execute("SELECT batch FROM head").fetchone()[0])
    return 0


def last_logged(segment: Segment) -> int:
    with opened(segment.path) as log, reading(segment.path):
        return int(log.execute("SELECT max(number) FROM batch").fetchone()[0] or segment.first - 1)


def read_segment(segment: Segment, after: int) -> Iterator[OldBatch]:
    """Checks each batch, and that none is missing since the given one."""
    expected = after + 1
    if segment.first > expected:
        raise missing_before(segment, after)
    with opened(segment.path) as log, reading(segment.path):
        query = "SELECT * FROM batch WHERE number >= ? ORDER BY number LIMIT ?"
        while page := log.execute(query, (expected, _PAGE)).fetchall():
            for *columns, checksum in page:
                batch = OldBatch(*columns)
                if batch.number != expected:
                    raise damaged(segment.path, f"batch {expected} is missing")
                if not batch.has_checksum(checksum):
                    raise damaged(segment.path, f"batch {expected} does not match its checksum")
                yield batch
                expected += 1

"""The log of batches: one file a day, named by its first batch and its day. A closed day's file is its archive."""

import re
import sqlite3
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple

from gateway.journal.batch import Batch
from gateway.journal.database import create, damaged, open_reader, open_writer, reading

_SCHEMA: Final = """
CREATE TABLE batch (
    number INTEGER PRIMARY KEY, time INTEGER NOT NULL, day TEXT NOT NULL,
    live BLOB NOT NULL, orders BLOB NOT NULL, trades BLOB NOT NULL, ids BLOB NOT NULL, notes BLOB NOT NULL,
    runs BLOB NOT NULL, wire BLOB NOT NULL, checksum INTEGER NOT NULL
);
"""
_INSERT: Final = "INSERT INTO batch VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
_NAME: Final = re.compile(r"(\d{12})-(\d{4}-\d\d-\d\d)\.db")
_PAGE: Final = 64  # batches read at once: a long read would stop the writer from recycling its WAL


class Segment(NamedTuple):
    first: int
    day: date
    path: Path


def log_folder(data: Path) -> Path:
    return data / "journal"


def segments(data: Path) -> list[Segment]:
    named = ((path, _NAME.fullmatch(path.name)) for path in log_folder(data).glob("*.db"))
    return sorted(Segment(int(name[1]), date.fromisoformat(name[2]), path) for path, name in named if name)


def segments_from(data: Path, number: int) -> list[Segment]:
    """The one that would hold a batch, and those after it."""
    found = segments(data)
    return found[max(0, bisect_right(found, number, key=lambda segment: segment.first) - 1) :]


def read_segment(segment: Segment, after: int = 0, alone: bool = False) -> Iterator[Batch]:
    """Checks each batch, and that none is missing."""
    expected = max(after + 1, segment.first)
    with closing(open_reader(segment.path, alone)) as connection, reading(segment.path):
        query = "SELECT * FROM batch WHERE number >= ? ORDER BY number LIMIT ?"
        while rows := connection.execute(query, (expected, _PAGE)).fetchall():
            for *columns, checksum in rows:
                batch = Batch(*columns)
                if batch.number != expected:
                    raise damaged(segment.path, f"batch {expected} is missing")
                if not _is_sound(batch, checksum):
                    raise damaged(segment.path, f"batch {expected} does not match its checksum")
                yield batch
                expected += 1


def read_batches(data: Path, after: int, alone: bool = False) -> Iterator[Batch]:
    for segment in segments_from(data, after + 1):
        if segment.first > after + 1:
            raise damaged(
                segment.path, f"batches {after + 1} to {segment.first - 1}, which come before it, are missing"
            )
        for batch in read_segment(segment, after, alone):
            yield batch
            after = batch.number


def last_checksum(data: Path) -> int | None:
    for segment in segments(data)[-1:]:
        with closing(open_reader(segment.path)) as connection:
            for (checksum,) in connection.execute("SELECT checksum FROM batch ORDER BY number DESC LIMIT 1").fetchall():
                return int(checksum)
    return None


def _is_sound(batch: Batch, checksum: int) -> bool:
    try:
        return batch.checksum == checksum
    except (TypeError, AttributeError):  # damage can change a column's type
        return False


class LogWriter:
    def __init__(self, data: Path) -> None:
        self._data = data
        self._connection: sqlite3.Connection | None = None
        self._day = ""
        if found := segments(data):
            self._connection, self._day = open_writer(found[-1].path, "FULL"), str(found[-1].day)

    def append(self, batches: list[Batch]) -> None:
        """One transaction, on disk when this returns."""
        connection = self._connection
        if connection is None or batches[-1].day > self._day:
            connection = self.start_day(batches[0].number, batches[-1].day)
        if len(batches) == 1:
            connection.execute(_INSERT, (*batches[0], batches[0].checksum))
        else:
            connection.execute("BEGIN")
            connection.executemany(_INSERT, ((*batch, batch.checksum) for batch in batches))
            connection.execute("COMMIT")

    def close(self) -> None:
        if self._connection:
            self._connection.close()

    def start_day(self, first: int, day: str) -> sqlite3.Connection:
        if self._connection:
            self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            with suppress(sqlite3.OperationalError):  # a reader may hold it in WAL mode, which does no harm
                self._connection.executescript("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE")
            self._connection.close()
        path = log_folder(self._data) / f"{first:012}-{day}.db"
        create(path, _SCHEMA)
        self._connection, self._day = open_writer(path, "FULL"), day
        return self._connection


class WireReader:
    """Reads stretches of traffic by batch, keeping one file open."""

    def __init__(self, data: Path) -> None:
        self._data = data
        self._connection: sqlite3.Connection | None = None

    def oldest_batch(self) -> int:
        return min((segment.first for segment in segments(self._data)), default=0)

    def read(self, batch: int, start: int, length: int) -> bytes:
        """Empty if that day's file has been taken away."""
        for fresh in (False, True):
            if fresh:
                self.close()
                found = segments_from(self._data, batch)
                self._connection = open_reader(found[0].path) if found else None
            query = "SELECT substr(wire, ?, ?) FROM batch WHERE number = ?"
            if self._connection and (rows := self._connection.execute(query, (start + 1, length, batch)).fetchall()):
                return bytes(rows[0][0])
        return b""

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

"""The view: what the log adds up to, and where in the log to seek.

It is fed with frames and nothing else. SQLite unpacks each batch's JSON itself, so that the work needs neither Python
nor its interpreter lock.
"""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from datetime import date, timedelta
from itertools import groupby, takewhile
from pathlib import Path
from typing import Final

from gateway.journal.chain import agree
from gateway.journal.database import CHECKPOINT_PAGES, JournalError, copy_database, create, open_reader, open_writer
from gateway.journal.frame import Frame, Place
from gateway.journal.log import oldest_place, read_frames

KEPT_DAYS: Final = 4  # finished orders can be asked about this long, which bridges Easter
PLACE_SPACING: Final = 64 * 1024  # the view keeps a place for each frame that reaches a multiple of this offset

_PLACE: Final = """time INTEGER NOT NULL, day TEXT NOT NULL, hash BLOB NOT NULL,
    segment INTEGER NOT NULL, offset INTEGER NOT NULL"""
_SCHEMA: Final = f"""
CREATE TABLE head (batch INTEGER NOT NULL, {_PLACE});
INSERT INTO head VALUES (0, 0, '', zeroblob(32), 0, 0);
CREATE TABLE places (batch INTEGER PRIMARY KEY, {_PLACE});
CREATE TABLE live (key TEXT PRIMARY KEY, record TEXT) WITHOUT ROWID;
CREATE INDEX gone ON live (key) WHERE record IS NULL;
CREATE TABLE orders (number INTEGER PRIMARY KEY, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE TABLE ids (key TEXT PRIMARY KEY, day TEXT NOT NULL, number INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE sent (
    session TEXT, epoch INTEGER, last INTEGER,
    segment INTEGER NOT NULL, offset INTEGER NOT NULL, length INTEGER NOT NULL,
    PRIMARY KEY (session, epoch, last)
) WITHOUT ROWID;
CREATE TABLE trades (number INTEGER PRIMARY KEY, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE INDEX trades_by_day ON trades (day);
CREATE TABLE notes (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE INDEX notes_by_day ON notes (kind, day);
"""
_GATHERED: Final = 8 * 1024 * 1024  # bytes of frames in one transaction, when there are many to take in
_SATURATED: Final = 256 * 1024  # bytes of traffic in a batch
_SATURATED_PAGES: Final = 7 * CHECKPOINT_PAGES
IS_OPEN: Final = """substr(record, 1, 7) = '["open"'"""
_TRADE_DATE: Final = """substr(value, instr(value, '"') + 1, 10)"""  # a trade's first string, found without parsing it
_EACH: Final = "FROM json_each(CAST(:json AS TEXT))"
_APPLY: Final = {
    "live": f"""REPLACE INTO live SELECT key, CASE type
        WHEN 'text' THEN json_quote(value) WHEN 'true' THEN type WHEN 'false' THEN type ELSE value END {_EACH}""",
    "orders": f"REPLACE INTO orders SELECT key, :day, value {_EACH}",
    "ids": f"REPLACE INTO ids SELECT key, :day, value {_EACH}",
    "trades": f"REPLACE INTO trades SELECT key, {_TRADE_DATE}, value {_EACH}",
    "notes": f"""INSERT INTO notes (kind, day, record)
        SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]'), value {_EACH}""",
}
# Its JSON is an object from the offset of each batch's wire to that batch's runs.
_LOCATE_SENT: Final = """REPLACE INTO sent
    SELECT json_extract(run.value, '$[1]'), json_extract(run.value, '$[2]'), json_extract(run.value, '$[3]'), :segment,
           wire.key + json_extract(run.value, '$[4]') + json_extract(run.value, '$[5]'),
           json_extract(run.value, '$[6]') AS length
    FROM json_each(CAST(:json AS TEXT)) AS wire, json_each(wire.value) AS run WHERE length > 0"""
_PRUNE: Final = (
    f"DELETE FROM orders WHERE day < :oldest AND NOT {IS_OPEN}",
    "DELETE FROM ids WHERE day < :oldest AND number NOT IN (SELECT number FROM orders)",
)
_PRUNE_SENT: Final = """DELETE FROM sent WHERE epoch + 1 <
    (SELECT json_extract(record, '$[0]') FROM live WHERE key = 'session/' || sent.session)"""


def view_path(data: Path) -> Path:
    return data / "view.db"


def read_head(connection: sqlite3.Connection) -> Place:
    """The place after the last batch that the view holds."""
    rows = connection.execute("SELECT * FROM head").fetchall()
    if not rows:
        raise sqlite3.DatabaseError("it has no head")
    return Place(*rows[0])


def place_before(connection: sqlite3.Connection, segment: int, offset: int) -> Place | None:
    query = "SELECT * FROM places WHERE batch >= ?1 AND segment = ?1 AND offset <= ?2 ORDER BY batch DESC LIMIT 1"
    rows = connection.execute(query, (segment, offset)).fetchall()
    return Place(*rows[0]) if rows else None


def places_around(connection: sqlite3.Connection, segment: int, low: int, high: int) -> list[Place]:
    """A file's places from the last one before batch `low` to the first one after batch `high`."""
    query = """SELECT * FROM places WHERE segment = :segment AND batch BETWEEN
        coalesce((SELECT max(batch) FROM places WHERE batch < :low), 0) AND
        coalesce((SELECT min(batch) FROM places WHERE batch >= :high), :high) ORDER BY batch"""
    return [Place(*row) for row in connection.execute(query, {"segment": segment, "low": low, "high": high}).fetchall()]


def has_place(start: int, end: int) -> bool:
    """Whether the view keeps the place after a frame that lies between these offsets."""
    return start // PLACE_SPACING != end // PLACE_SPACING


def copy_view(data: Path, target: Path) -> int:
    """Returns the last batch that the copy holds."""
    with closing(open_reader(view_path(data))) as original:
        copy_database(original, target)
    with closing(sqlite3.connect(target)) as copy:
        return read_head(copy).batch


class ViewWriter:
    def __init__(self, path: Path) -> None:
        if not path.exists():
            create(path, _SCHEMA)
        self.connection = open_writer(path, "NORMAL")  # what a power cut takes from it, the log gives back
        self.connection.execute("PRAGMA cache_size = -32000")
        self.head = read_head(self.connection)

    def apply(self, frames: list[Frame]) -> None:
        """Those that follow the head, in one transaction."""
        connection, last_day = self.connection, self.head.day
        batches = [frame.batch for frame in frames]
        # Large batches mean that members are queueing anyway, and rarer checkpoints then write each page less often.
        is_saturated = sum(len(batch.wire) for batch in batches) > _SATURATED * len(batches)
        connection.execute(f"PRAGMA wal_autocheckpoint = {_SATURATED_PAGES if is_saturated else CHECKPOINT_PAGES}")
        connection.execute("BEGIN")
        for day, group in groupby(batches, key=lambda batch: batch.day):
            of_day = list(group)
            for column, statement in _APPLY.items():
                if merged := _merge([getattr(batch, column) for batch in of_day]):
                    connection.execute(statement, {"json": merged, "day": day})
        connection.execute("DELETE FROM live WHERE record IS NULL")
        self._locate(frames)
        head = frames[-1].place
        if head.day != last_day:
            for statement in (*_PRUNE, _PRUNE_SENT):
                connection.execute(statement, {"oldest": str(date.fromisoformat(head.day) - timedelta(KEPT_DAYS))})
        self.commit(head)
        if head.day != last_day:  # from here on, the files of earlier days are not needed for a restart
            connection.execute("PRAGMA wal_checkpoint(FULL)").fetchall()

    def catch_up(self, frames: Iterable[Frame]) -> None:
        for gathered in _gather(frames):
            self.apply(gathered)

    def locate(self, frames: Iterable[Frame], reached: Callable[[int], None] = lambda batch: None) -> Place | None:
        """Learns where frames lie whose records it has already. Returns the place after the last."""
        last = None
        for gathered in _gather(frames):
            self.connection.execute("BEGIN")
            self._locate(gathered)
            self.connection.execute("COMMIT")
            last = gathered[-1].place
            reached(last.batch)
        self.connection.execute(_PRUNE_SENT)
        return last

    def relocate(self, data: Path, reached: Callable[[int], None] = lambda batch: None) -> None:
        """For a view that was not made from that folder's log: it forgets every offset, and learns them from there."""
        oldest = oldest_place(data)
        frames = takewhile(lambda frame: frame.batch.number <= self.head.batch, read_frames(data, oldest))
        self.connection.executescript("DELETE FROM sent; DELETE FROM places")
        end = self.locate(frames, reached) or oldest
        if end.batch != self.head.batch or not agree(end.hash, self.head.hash):
            raise JournalError(f"the view's batch {self.head.batch} is not one of the log's")
        self.connection.execute("BEGIN")
        self.commit(self.head._replace(hash=end.hash, segment=end.segment, offset=end.offset))

    def commit(self, head: Place) -> None:
        self.connection.execute("UPDATE head SET (batch, time, day, hash, segment, offset) = (?, ?, ?, ?, ?, ?)", head)
        self.connection.execute("COMMIT")
        self.head = head

    def close(self) -> None:
        self.connection.close()

    def _locate(self, frames: list[Frame]) -> None:
        for segment, of_file in groupby(frames, key=lambda frame: frame.segment):
            runs = b",".join([b'"%d":%b' % (frame.wire_offset, frame.batch.runs) for frame in of_file])
            self.connection.execute(_LOCATE_SENT, {"json": b"{%b}" % runs, "segment": segment})
        places = [frame.place for frame in frames if has_place(frame.offset, frame.end)]
        self.connection.executemany("REPLACE INTO places VALUES (?, ?, ?, ?, ?, ?)", places)


def _gather(frames: Iterable[Frame]) -> Iterator[list[Frame]]:
    gathered: list[Frame] = []
    size = 0
    for frame in frames:
        gathered.append(frame)
        size += frame.end - frame.offset
        if size > _GATHERED:
            yield gathered
            gathered, size = [], 0
    if gathered:
        yield gathered


def _merge(documents: list[bytes]) -> bytes:
    """JSON objects, or arrays, as one. SQLite visits a repeated key each time, so the last value stands."""
    inner = b",".join([memoryview(document)[1:-1] for document in documents if len(document) > 2])
    return b"%c%b%c" % (documents[0][0], inner, documents[0][-1]) if inner else b""

"""The view: what the log adds up to.

SQLite unpacks each batch's JSON itself, so that the work needs neither Python nor its interpreter lock.
"""

import sqlite3
from contextlib import closing
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import Final, NamedTuple

from gateway.journal.batch import Batch
from gateway.journal.database import CHECKPOINT_PAGES, create, open_reader, open_writer

KEPT_DAYS: Final = 4  # finished orders can be asked about this long, which bridges Easter

_SCHEMA: Final = """
CREATE TABLE head (batch INTEGER NOT NULL, time INTEGER NOT NULL, day TEXT NOT NULL);
INSERT INTO head VALUES (0, 0, '');
CREATE TABLE live (key TEXT PRIMARY KEY, record TEXT) WITHOUT ROWID;
CREATE INDEX gone ON live (key) WHERE record IS NULL;
CREATE TABLE orders (number INTEGER PRIMARY KEY, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE TABLE ids (key TEXT PRIMARY KEY, day TEXT NOT NULL, number INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE sent (
    session TEXT, epoch INTEGER, last INTEGER, batch INTEGER NOT NULL, start INTEGER NOT NULL, length INTEGER NOT NULL,
    PRIMARY KEY (session, epoch, last)
) WITHOUT ROWID;
CREATE TABLE trades (number INTEGER PRIMARY KEY, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE INDEX trades_by_day ON trades (day);
CREATE TABLE notes (number INTEGER PRIMARY KEY, kind TEXT NOT NULL, day TEXT NOT NULL, record TEXT NOT NULL);
CREATE INDEX notes_by_day ON notes (kind, day);
"""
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
    "runs": f"""INSERT INTO sent
        SELECT json_extract(value, '$[1]'), json_extract(value, '$[2]'), json_extract(value, '$[3]'),
               json_extract(value, '$[0]'), json_extract(value, '$[4]') + json_extract(value, '$[5]'),
               json_extract(value, '$[6]') AS length {_EACH} WHERE length > 0""",
}
_PRUNE: Final = (
    f"DELETE FROM orders WHERE day < :oldest AND NOT {IS_OPEN}",
    "DELETE FROM ids WHERE day < :oldest AND number NOT IN (SELECT number FROM orders)",
    """DELETE FROM sent WHERE epoch + 1 <
        (SELECT json_extract(record, '$[0]') FROM live WHERE key = 'session/' || sent.session)""",
)


class Head(NamedTuple):
    """The last batch that the view holds."""

    batch: int
    time: int
    day: str


def view_path(data: Path) -> Path:
    return data / "view.db"


def read_head(connection: sqlite3.Connection) -> Head:
    rows = connection.execute("SELECT batch, time, day FROM head").fetchall()
    if not rows:
        raise sqlite3.DatabaseError("it has no head")
    return Head(*rows[0])


def copy_view(data: Path, target: Path) -> int:
    """Returns the last batch that the copy holds."""
    with closing(open_reader(view_path(data))) as original, closing(sqlite3.connect(target)) as copy:
        original.backup(copy)
        return read_head(copy).batch


class ViewWriter:
    def __init__(self, path: Path) -> None:
        if not path.exists():
            create(path, _SCHEMA)
        self.connection = open_writer(path, "NORMAL")  # what a power cut takes from it, the log gives back
        self.connection.execute("PRAGMA cache_size = -32000")
        self.head = read_head(self.connection)

    def apply(self, batches: list[Batch]) -> None:
        connection, last_day = self.connection, self.head.day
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
        head = Head(*batches[-1][:3])
        connection.execute("UPDATE head SET batch = ?, time = ?, day = ?", head)
        if head.day != last_day:
            for statement in _PRUNE:
                connection.execute(statement, {"oldest": str(date.fromisoformat(head.day) - timedelta(KEPT_DAYS))})
        connection.execute("COMMIT")
        if head.day != last_day:  # from here on, the files of earlier days are not needed for a restart
            connection.execute("PRAGMA wal_checkpoint(FULL)").fetchall()
        self.head = head

    def close(self) -> None:
        self.connection.close()


def _merge(documents: list[bytes]) -> bytes:
    """JSON objects, or arrays, as one. SQLite visits a repeated key each time, so the last value stands."""
    inner = b",".join([memoryview(document)[1:-1] for document in documents if len(document) > 2])
    return b"%c%b%c" % (documents[0][0], inner, documents[0][-1]) if inner else b""

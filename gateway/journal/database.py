"""Creating, opening and checking the journal's SQLite files, and saying what is wrong with any of its files."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from gateway.common.errors import LonjaError

FORMAT: Final = 2  # of the log, the view and the stream
# A checkpoint fills the disk's queue, and the log's next sync waits behind it. Small ones keep that wait short.
CHECKPOINT_PAGES: Final = 600
_APPLICATION_ID: Final = int.from_bytes(b"LNJA")
_PAGE_SIZE: Final = 8192
_WAL_HEADER: Final = 32  # bytes: sqlite.org/fileformat2.html, 4.1
_WAL_MAGIC: Final = (bytes.fromhex("377f0682"), bytes.fromhex("377f0683"))
_UNSHARED: Final = "&vfs=unix-none"  # with exclusive locking, it reads a WAL and makes no -shm: sqlite.org/wal.html, 8
# These tell of the machine, and nothing of what a file holds.
_NOT_DAMAGE: Final = tuple(
    f"SQLITE_{code}" for code in ("BUSY", "CANTOPEN", "FULL", "IOERR", "NOMEM", "PERM", "PROTOCOL", "READONLY")
)


class JournalError(LonjaError):
    pass


def damaged(path: Path, why: object) -> JournalError:
    return JournalError(
        f"the journal is damaged, and was left untouched: {path}: {why}. "
        "`lonja journal verify` tells more; restore a backup, or see `lonja journal rebuild --help`"
    )


def unreadable(path: Path, why: object) -> JournalError:
    return JournalError(f"the journal cannot be read: {path}: {why}")


def is_damage(error: Exception) -> bool:
    return not isinstance(error, OSError) and not getattr(error, "sqlite_errorname", "").startswith(_NOT_DAMAGE)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise (damaged if is_damage(error) else unreadable)(path, error) from error


@contextmanager
def writing(what: str) -> Iterator[None]:
    """Says `what` could not be done if the disk fails, or is full."""
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise JournalError(f"{what}: {error}") from error


def refuse_later_format(path: Path, version: int) -> None:
    if version > FORMAT:
        raise JournalError(f"{path} has format {version}, and this release reads up to {FORMAT}: use a later release")


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def create(path: Path, schema: str) -> None:
    """The file appears whole or not at all, so one without our mark is damaged and never new."""
    draft = path.with_suffix(".new")
    for leftover in path.parent.glob(draft.name + "*"):
        leftover.unlink()
    with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
        marks = f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT};"
        connection.executescript(f"PRAGMA page_size = {_PAGE_SIZE}; BEGIN; {marks} {schema} COMMIT;")
    draft.rename(path)
    sync_folder(path.parent)


def open_writer(path: Path, synchronous: str) -> sqlite3.Connection:
    """In WAL mode, FULL syncs each commit. NORMAL may lose the last ones in a power cut, but never corrupts."""
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False, timeout=30)
    connection.executescript(
        f"PRAGMA journal_mode = WAL; PRAGMA synchronous = {synchronous}; PRAGMA fullfsync = ON;"
        f"PRAGMA journal_size_limit = {64 * 1024 * 1024}; PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES};"
    )
    return connection


def open_reader(path: Path, alone: bool = False, version: int = FORMAT) -> sqlite3.Connection:
    """`alone` is for the holder of the folder's lock. It keeps the WAL's index in memory, so no file changes at all."""
    try:
        if not path.stat().st_size:  # SQLite would take it for a new one, and delete its WAL
            raise damaged(path, "it is empty")
        options = _without_writing(path) if alone or not os.access(path.parent, os.W_OK) else ""
    except OSError as error:
        raise unreadable(path, error.strerror) from error
    with reading(path):
        uri = f"{path.absolute().as_uri()}?mode=ro{options}"
        connection = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False, timeout=30)
        try:
            if options == _UNSHARED:
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            _check_format(connection, path, version)
        except BaseException:
            connection.close()
            raise
    return connection


def copy_database(original: sqlite3.Connection, target: Path) -> None:
    with closing(sqlite3.connect(target)) as copy:
        original.backup(copy)  # in one step, so a busy writer cannot make it start over


def check_structure(connection: sqlite3.Connection, path: Path, checks: Iterable[str] = ("quick_check",)) -> None:
    with reading(path):
        for check in checks:
            if (verdict := connection.execute(f"PRAGMA {check}").fetchone()[0]) != "ok":
                raise damaged(path, " ".join(verdict.split()[:30]))


def _without_writing(path: Path) -> str:
    if not _has_frames(_beside(path, "-wal")):
        return "&immutable=1"
    return "&readonly_shm=1" if _beside(path, "-shm").exists() else _UNSHARED


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _has_frames(wal: Path) -> bool:
    """SQLite would pass over a WAL whose header it does not know, and with it every commit that it holds."""
    if not wal.exists() or wal.stat().st_size <= _WAL_HEADER:
        return False
    with wal.open("rb") as file:
        header = file.read(_WAL_HEADER)
    if header[:4] not in _WAL_MAGIC or int.from_bytes(header[8:12]) != _PAGE_SIZE:
        raise damaged(wal, "its header is not that of a WAL")
    return True


def _check_format(connection: sqlite3.Connection, path: Path, expected: int) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise damaged(path, "it is not a Lonja journal file")
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    refuse_later_format(path, version)
    if version != expected:
        raise damaged(path, f"it has format {version}, where format {expected} belongs")

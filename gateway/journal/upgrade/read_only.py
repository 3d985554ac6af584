"""What can be done with a folder of format 1 without upgrading it: reports, verifying and backing up."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gateway.common.errors import LonjaError
from gateway.common.progress import Advance, progress
from gateway.journal import maintenance
from gateway.journal.database import JournalError, check_structure, copy_database, writing
from gateway.journal.upgrade import format1
from gateway.journal.upgrade.copying import copy_journal
from gateway.journal.upgrade.folder import is_half_moved
from gateway.journal.verification import Verified
from gateway.journal.view import view_path


def is_format_1(data: Path) -> bool:
    """Refuses a folder that has some files of each format."""
    if is_half_moved(data):
        raise JournalError(f"the upgrade of the journal in {data} is not finished: a start of the venue finishes it")
    return format1.holds_format_1(data)


@contextmanager
def readable(data: Path) -> Iterator[Path]:
    """A folder of today's format that holds this one's journal."""
    with ExitStack() as stack:
        if is_format_1(data):
            with progress("Converting a copy") as advance:
                data = stack.enter_context(_converted_copy(data, advance))
        yield data


def verify(data: Path, advance: Advance, sought: bytes = b"") -> Verified:
    for path in (view_path(data), *(segment.path for segment in format1.old_segments(data))):
        with format1.opened(path) as connection:
            check_structure(connection, path, ["integrity_check"])
    with _converted_copy(data, advance) as copy:
        return maintenance.verify(copy, advance, sought)


def backup(data: Path, target: Path, advance: Advance) -> None:
    """It stays in format 1, so that the release that wrote it can start on it."""
    with maintenance.new_backup(target):
        _copy(view_path(data), data, target)  # first, so that the copied log is never behind it
        found = format1.old_segments(data)
        for done, segment in enumerate(found, 1):
            _copy(segment.path, data, target)
            advance(done, len(found))


def _copy(path: Path, data: Path, target: Path) -> None:
    with format1.opened(path) as original:
        copy_database(original, target / path.relative_to(data))


@contextmanager
def _converted_copy(data: Path, advance: Advance) -> Iterator[Path]:
    with ExitStack() as stack:
        with writing(f"the journal in {data} has format 1, and no copy can be made in the scratch space (TMPDIR)"):
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lonja-")))
            copy_journal(data, copy, {}, advance)
        try:
            yield copy
        except LonjaError as error:
            error.args = (str(error).replace(str(copy), str(data)),)  # the user knows nothing of the copy
            raise

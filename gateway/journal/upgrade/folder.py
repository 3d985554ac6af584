"""Upgrading a data folder, so that a kill at any point loses nothing.

1. A converted copy is made in `upgrading-to-format-2/`, and read back. A start that finds it begins again.
2. The guard goes into `journal/`. No earlier release runs here from now on, so the copy cannot fall behind.
3. The copy is renamed to `upgraded-to-format-2/`. A start that finds that goes on from here.
4. The old files move out, the new ones move in, and the old ones end in `format-1/`.
"""

import errno
import os
import shutil
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Final

import structlog

from gateway.common.progress import Advance, progress_or_log
from gateway.journal.chain import agree
from gateway.journal.database import FORMAT, JournalError, create, sync_folder, writing
from gateway.journal.log import log_folder, oldest_place, read_frames, segments
from gateway.journal.recovery import check_before_writing
from gateway.journal.upgrade.convert import Links
from gateway.journal.upgrade.copying import copy_journal, copy_log
from gateway.journal.upgrade.format1 import GUARD, holds_format_1, old_segments
from gateway.journal.view import ViewWriter, view_path

_UPGRADING: Final = "upgrading-to-format-2"
_UPGRADED: Final = "upgraded-to-format-2"
_OLD: Final = "format-1"

log: Final = structlog.get_logger()


def needs_upgrade(data: Path) -> bool:
    return is_half_moved(data) or holds_format_1(data) or bool(old_segments(data))


def is_half_moved(data: Path) -> bool:
    return (data / _UPGRADED).exists()


def upgrade_folder(data: Path, links: Links | None = None, without_view: bool = False) -> Path | None:
    """If it needs it. The caller holds the folder's lock. Returns where the old view was set aside, if one was."""
    if not needs_upgrade(data):
        return None
    if not is_half_moved(data):
        with writing(f"the journal in {data} was not upgraded. That takes as much free space as the journal has"):
            _prepare(data, links or {}, without_view)
    with writing(f"the upgrade of the journal in {data} was not finished, and the next start goes on with it"):
        old = _install(data)
    log.info("the journal has been upgraded", format=FORMAT, old_files=str(old))
    return old if view_path(old).exists() else None


def _prepare(data: Path, links: Links, without_view: bool) -> None:
    copy = data / _UPGRADING
    shutil.rmtree(copy, ignore_errors=True)
    copy.mkdir()
    try:
        with progress_or_log("upgrading the journal") as advance:
            if holds_format_1(data):
                copy_journal(data, copy, links, advance, without_view)
            else:
                _copy_days_put_back(data, copy, advance, without_view)
        log_folder(data).mkdir(exist_ok=True)
        create(log_folder(data) / GUARD, "")
    except BaseException:
        shutil.rmtree(copy, ignore_errors=True)
        raise
    sync_folder(copy)
    copy.rename(data / _UPGRADED)
    sync_folder(data)


def _copy_days_put_back(data: Path, copy: Path, progress: Advance, without_view: bool) -> None:
    """Days that were in an archive at the upgrade. They get a chain of their own, which ends where the log's starts."""
    old, oldest = old_segments(data), oldest_place(data)
    head = copy_log(old, copy, {}, progress)
    if head.batch != oldest.batch or not agree(head.hash, oldest.hash):
        raise JournalError(
            f"the files of format 1 in {log_folder(data)}, which end at batch {head.batch}, do not lead up to the "
            f"log, which starts at batch {oldest.batch + 1}. Put back all the days in between, or move these away"
        )
    frames = read_frames(copy, oldest_place(copy))  # which reads them back
    if without_view:
        for _ in frames:
            pass
        return
    check_before_writing(data)
    with closing(ViewWriter(view_path(data))) as view:
        view.locate(frames)


def _install(data: Path) -> Path:
    """Each step can be repeated."""
    new, old = data / _UPGRADED, data / _UPGRADED / _OLD
    if log_folder(new).exists():
        log_folder(old).mkdir(parents=True, exist_ok=True)
        sync_folder(new)
        _move([path for path in log_folder(data).glob("*.db*") if path.name != GUARD], log_folder(old))
        if view_path(new).exists():
            _move(list(data.glob(view_path(data).name + "*")), old)
            _move([view_path(new)], data)
        _move([segment.path for segment in segments(new)], log_folder(data))
        shutil.rmtree(log_folder(new))
    names = (data / (_OLD if n == 1 else f"{_OLD}.{n}") for n in count(1))
    aside = next(path for path in names if not path.exists())
    if old.exists():
        old.rename(aside)
        sync_folder(data)
    shutil.rmtree(new)
    sync_folder(data)
    return aside if aside.exists() else data / _OLD


def _move(paths: list[Path], folder: Path) -> None:
    for path in paths:
        try:
            path.rename(folder / path.name)
        except OSError as error:
            if error.errno != errno.EXDEV:  # journal/ may be on a disk of its own
                raise
            with shutil.copyfile(path, folder / path.name).open("rb") as copy:
                os.fsync(copy.fileno())
            sync_folder(folder)
            path.unlink()
    for changed in (folder, folder.parent, *{path.parent for path in paths}):
        sync_folder(changed)

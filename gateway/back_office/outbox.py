"""The folder from which back offices collect. Files are made in DATA/staging, and reach DATA/outbox only whole.

Nodes may share both folders. Each spell as the leader therefore writes under a name of its own, `writer`, so that a
leader that wakes up fenced cannot touch what its successor is making.
"""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Final

from gateway.back_office.instructions import instructions
from gateway.back_office.scope import Scope
from gateway.journal.database import sync_folder
from venue.common.units import to_datetime
from venue.model.settlement import SettlementBatch

OUTBOX: Final = "outbox"
STAGING: Final = "staging"
_ID: Final = ".id-"


def batch_folder(batch: SettlementBatch) -> str:
    """In UTC, so that no change of the configuration can rename a batch that is staged."""
    return f"settlement-{batch.market}-{to_datetime(batch.due):%Y%m%dT%H%M%SZ}"


def clearing_folder(market: str, day: date) -> str:
    return f"clearing-{market}-{day}"


def staging_id(data: Path) -> str:
    """Tells this staging folder from another node's. The id is a file's name, so it is never half written."""
    folder = data / STAGING
    folder.mkdir(exist_ok=True)
    if not any(folder.glob(f"{_ID}*")):
        (folder / f"{_ID}{secrets.token_hex(8)}").touch()
    _sync_folders(folder, data)
    return min(folder.glob(f"{_ID}*")).name


def stage_instructions(scope: Scope, batch: SettlementBatch, writer: str) -> int:
    """Returns how many there are. They are then on disk, and an empty batch has left nothing."""
    folder, documents = _cleared(scope, batch_folder(batch), writer), instructions(scope, batch)
    first = next(documents, None)
    if first is None:
        return 0
    folder.mkdir(parents=True)
    for name, document in chain([first], documents):
        scope.advance(0, 0)
        (folder / name).write_bytes(document)
    return _sync(scope, folder)


def stage(scope: Scope, name: str, write: Callable[[Path, Scope], None], writer: str) -> int:
    """`write` fills an empty folder. Returns how many files it has, which are then on disk. None leaves nothing."""
    folder = _cleared(scope, name, writer)
    folder.mkdir(parents=True)
    write(folder, scope)
    if not (count := _sync(scope, folder)):
        _remove_empty(folder)
    return count


def deliver(data: Path, name: str, writer: str) -> None:
    """One rename. If a folder that was staged here is gone, that rename has been made already."""
    staged, target = data / STAGING / name / writer, data / OUTBOX / name
    if staged.exists():
        target.parent.mkdir(exist_ok=True)
        if target.exists():  # from another staging folder, and perhaps partly collected
            _move(list(staged.iterdir()), target)
        else:
            staged.rename(target)
        _sync_folders(target.parent, staged.parent, data)
    shutil.rmtree(staged.parent, ignore_errors=True)  # with what earlier writers left unfinished


def deliver_day_files(scope: Scope, write: Callable[[Path, Scope], None], writer: str) -> None:
    """`write` fills an empty folder, whose files then join the day's others."""
    data, name = scope.journal.data, str(scope.day)
    if stage(scope, name, write, writer):
        folder = data / STAGING / name / writer
        _move(list(folder.iterdir()), data / OUTBOX / name)
        _remove_empty(folder)


def _remove_empty(folder: Path) -> None:
    folder.rmdir()
    with suppress(OSError):  # another writer's is there
        folder.parent.rmdir()


def _cleared(scope: Scope, name: str, writer: str) -> Path:
    """The path of a staging folder, without what an interrupted attempt left there."""
    folder = scope.journal.data / STAGING / name / writer
    if folder.exists():
        shutil.rmtree(folder)
    return folder


def _sync(scope: Scope, folder: Path) -> int:
    """Returns the number of files."""
    count = _sync_files(scope, folder)
    _sync_folders(folder.parent, folder.parent.parent, scope.journal.data)
    return count


def _sync_files(scope: Scope, folder: Path) -> int:
    count = 0
    with os.scandir(folder) as entries:
        for entry in entries:
            scope.advance(0, 0)
            if entry.is_dir():
                count += _sync_files(scope, Path(entry))
                continue
            with Path(entry).open("rb") as file:
                os.fsync(file.fileno())
            count += 1
    sync_folder(folder)
    return count


def _move(files: Iterable[Path], target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for file in files:
        if file.is_dir():
            _move(list(file.iterdir()), target / file.name)
        else:
            file.replace(target / file.name)
    _sync_folders(target, target.parent, target.parent.parent)


def _sync_folders(*folders: Path) -> None:
    for folder in folders:
        sync_folder(folder)

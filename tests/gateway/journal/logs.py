"""Logs that are written by hand, without a venue."""

import ctypes
import os
import tarfile
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random

from gateway.journal.batch import Batch
from gateway.journal.chain import chain
from gateway.journal.frame import Place
from gateway.journal.log import read_frames, segments
from gateway.journal.log_writer import LogWriter
from gateway.journal.recovery import check_before_writing

MONDAY, TUESDAY = "2026-12-21", "2026-12-22"
FORMAT_1 = Path(__file__).parents[2] / "fixtures" / "format1"

_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE = 24, 1


def batch(number, size=10, day=MONDAY):
    return Batch(number, number, day, b"{}", b"{}", b"{}", b"{}", b"[]", b"[]", Random(number).randbytes(size))


def commits(head, *sizes, day=MONDAY):
    """Each list of sizes is a commit, with a batch for each size."""
    made, previous = [], head.hash
    for commit in sizes:
        made += chain([batch(head.batch + len(made) + n, size, day) for n, size in enumerate(commit, 1)], previous)
        previous = made[-1].hash
    return made


def writer(data):
    """As a start opens it."""
    return closing(LogWriter(data, *check_before_writing(data)))


def numbers(data):
    return [frame.batch.number for frame in read_frames(data, Place())]


def today(data):
    return segments(data)[-1].path


def contents(data):
    return {str(path.relative_to(data)): path.read_bytes() for path in data.rglob("*") if path.is_file()}


def extract(name, folder):
    with tarfile.open(FORMAT_1 / f"{name}.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder)
    return folder


@contextmanager
def read_only(folder):
    """Gives the arguments for a child process that obeys the files' modes, as root otherwise would not."""
    modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    prctl = ctypes.CDLL(None).prctl
    try:
        yield {"preexec_fn": lambda: prctl(_PR_CAPBSET_DROP, _CAP_DAC_OVERRIDE, 0, 0, 0)} if os.getuid() == 0 else {}
    finally:
        for path, mode in modes.items():
            path.chmod(mode)

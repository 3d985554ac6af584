"""Reading the log: one file a day, named by its first batch and its day. A closed day's file is its archive."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Final

from gateway.journal.batch import Batch
from gateway.journal.chain import NO_HASH, agree
from gateway.journal.database import JournalError, damaged
from gateway.journal.frame import Frame, Place
from gateway.journal.segment import Segment, SegmentReader
from gateway.journal.tail import committed_end

_NAME: Final = re.compile(r"(\d{12})-(\d{4}-\d\d-\d\d)")


def log_folder(data: Path) -> Path:
    return data / "journal"


def new_segment(data: Path, first: int, day: date) -> Segment:
    return Segment(first, day, log_folder(data) / f"{first:012}-{day}.log")


def segments(data: Path, suffix: str = ".log") -> list[Segment]:
    named = ((path, _NAME.fullmatch(path.stem)) for path in log_folder(data).glob(f"*{suffix}"))
    return sorted(Segment(int(name[1]), date.fromisoformat(name[2]), path) for path, name in named if name)


def segments_from(data: Path, number: int) -> list[Segment]:
    """The one that would hold a batch, and those after it."""
    found = segments(data)
    return found[max(0, bisect_right(found, number, key=lambda segment: segment.first) - 1) :]


def oldest_place(data: Path) -> Place:
    """The start of the oldest file that has not been moved away."""
    for oldest in segments(data)[:1]:
        with closing(SegmentReader(oldest)) as file:
            return file.start
    return Place()


def read_frames(data: Path, after: Place) -> Iterator[Frame]:
    """All that is committed after a place. It checks each frame, that none is missing, and the chain between them."""
    last = after
    for segment in segments_from(data, after.batch + 1):
        if segment.first > last.batch + 1:
            raise missing_before(segment, last.batch)
        if segment.first <= last.batch and last is not after:
            raise damaged(segment.path, f"it starts at batch {segment.first}, which the file before it holds too")
        frame = None
        for frame in _read_segment(segment, last):
            yield frame
        if frame and frame.batch.continues:
            raise damaged(segment.path, f"the commit of batch {frame.batch.number} has lost its end")
        last = frame.place if frame else last


def read_batches(data: Path, after: int) -> Iterator[Batch]:
    """For a caller that has no place, and so pays for a scan of the batch's day."""
    return (frame.batch for frame in read_frames(data, Place(after)))


def missing_before(segment: Segment, last: int) -> JournalError:
    return damaged(segment.path, f"batches {last + 1} to {segment.first - 1}, which come before it, are missing")


def _read_segment(segment: Segment, after: Place) -> Iterator[Frame]:
    with closing(SegmentReader(segment)) as file:
        start = after if after.segment == segment.first else file.start
        if start.batch == after.batch and after.hash != NO_HASH:
            if not agree(start.hash, after.hash):
                raise damaged(segment.path, f"the chain is broken between batches {after.batch} and {segment.first}")
            start = start._replace(hash=after.hash)  # the first batch itself must name it, whatever the header says
        for frame in file.frames(start, committed_end(file, start.offset)):
            if frame.batch.number > after.batch:
                yield frame


class WireReader:
    """Reads stretches of traffic, keeping one file open."""

    def __init__(self, data: Path) -> None:
        self._data = data
        self._file: SegmentReader | None = None

    def oldest_batch(self) -> int:
        return min((segment.first for segment in segments(self._data)), default=0)

    def read(self, segment: int, offset: int, length: int) -> bytes:
        """Empty if that day's file has been taken away."""
        if self._file is None or self._file.header.first != segment:
            self.close()
            self._file = next((SegmentReader(one) for one in segments(self._data) if one.first == segment), None)
        if self._file is None:
            return b""
        wire = self._file.read(offset, length)
        if len(wire) < length:
            raise damaged(self._file.path, f"it ends before byte {offset + length}")
        return wire

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None

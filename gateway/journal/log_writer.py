"""Appending to the log. Only one write is ever unsynced, and `tail.py` depends on that."""

import os
import secrets
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from typing import Final

import structlog

from gateway.journal.chain import Chained, agree
from gateway.journal.database import JournalError, sync_folder
from gateway.journal.frame import FRAME_HEADER_SIZE, Frame, FrameHeader, Place
from gateway.journal.log import log_folder, new_segment, segments
from gateway.journal.preallocator import Preallocator
from gateway.journal.segment import SEGMENT_HEADER_SIZE, Segment, SegmentHeader, SegmentReader
from gateway.journal.synced import hold_from, release_to

_COPIED_AT_ONCE: Final = 1024 * 1024

log: Final = structlog.get_logger()


class LogWriter:
    def __init__(self, data: Path, head: Place, last_write: int = 0) -> None:
        """It goes on from `head`. If the log has files, `recovery.py` gives that, and the start of the last write."""
        self.head = head
        self._data = data
        self._file: _SegmentWriter | None = None
        self._day = ""
        self._has_failed = False
        log_folder(data).mkdir(exist_ok=True)
        sync_folder(log_folder(data))
        for latest in segments(data)[-1:]:
            if latest.first <= head.batch:
                self._open(latest, last_write, head.offset)
            else:
                self._open(latest)

    def append(self, commits: list[Chained]) -> list[Frame]:
        """One or more whole commits, on disk when this returns. After a failure it writes nothing more."""
        first, last = commits[0].batch, commits[-1].batch
        if self._has_failed:
            raise JournalError(f"the journal in {self._data} cannot be written, because an earlier write failed")
        if first.number != self.head.batch + 1 or not agree(first.previous, self.head.hash) or last.continues:
            raise JournalError(f"batches {first.number} to {last.number} are not the next commits of {self._data}")
        self._has_failed = True  # until it is known to have succeeded
        if last.day > self._day:
            self.start_day(last.day)
        assert self._file
        frames = self._file.append(commits)
        self.head, self._has_failed = frames[-1].place, False
        return frames

    def start_day(self, day: str) -> None:
        """The new file appears whole or not at all, and only once the one before it is finished."""
        segment = new_segment(self._data, self.head.batch + 1, date.fromisoformat(day))
        before, self._file = self._file, None
        if before:
            before.finish()
        if before and before.segment.first == segment.first:
            before.segment.path.rename(segment.path)  # it is empty, and no two files start at one batch
        else:
            _create(segment, SegmentHeader(secrets.token_bytes(8), segment.first, self.head.hash))
        sync_folder(segment.path.parent)
        self._open(segment)

    def close(self) -> None:
        file, self._file = self._file, None
        if file and self._has_failed:
            file.abandon()
        elif file:
            with suppress(OSError):  # every commit is on disk, and the next start takes this for a crash
                file.finish()

    def _open(self, segment: Segment, last_write: int = SEGMENT_HEADER_SIZE, end: int = SEGMENT_HEADER_SIZE) -> None:
        self._file, self._day = _SegmentWriter(segment, last_write, end), str(segment.day)


class _SegmentWriter:
    def __init__(self, segment: Segment, last_write: int, end: int) -> None:
        self.segment = segment
        self._end = end
        with closing(SegmentReader(segment)) as reader:
            self._header = reader.header
        self._descriptor = os.open(segment.path, os.O_RDWR)
        try:
            hold_from(self._descriptor, end)
            self._settle(last_write)
            self._ahead = Preallocator(segment.path, end)
        except BaseException:
            os.close(self._descriptor)
            raise

    def append(self, commits: list[Chained]) -> list[Frame]:
        start = offset = self._end
        frames: list[Frame] = []
        self._ahead.reserve(start + sum(FRAME_HEADER_SIZE + len(one.body) for one in commits))
        for batch, body, digest in commits:
            header = FrameHeader(self._header.marker, len(body), start, digest)
            self._write(header.pack(offset) + body, offset)
            frames.append(Frame.at(self.segment.first, offset, header, body, batch))
            offset = frames[-1].end
        os.fdatasync(self._descriptor)
        release_to(self._descriptor, offset)
        self._end = offset
        return frames

    def finish(self) -> None:
        """Cuts the zeros off, and marks the end: from now on, nothing before it can pass for a torn write."""
        self._ahead.close()
        try:
            os.ftruncate(self._descriptor, self._end)
            self._write(self._header._replace(closed_at=self._end).pack(), 0)
            os.fsync(self._descriptor)
        finally:
            os.close(self._descriptor)

    def abandon(self) -> None:
        self._ahead.close()
        os.close(self._descriptor)

    def _settle(self, last_write: int) -> None:
        """Makes the disk hold what recovery has read, and nothing after it.

        After a failed sync the kernel may keep the bytes in its cache, and count them as written. They reach the disk
        only if they are written again.
        """
        for offset in range(last_write, self._end, _COPIED_AT_ONCE):
            self._write(os.pread(self._descriptor, min(_COPIED_AT_ONCE, self._end - offset), offset), offset)
        rest = range(self._end, os.fstat(self._descriptor).st_size, _COPIED_AT_ONCE)
        if any(os.pread(self._descriptor, _COPIED_AT_ONCE, offset).strip(b"\0") for offset in rest):
            log.warning("an unfinished write is cut off the log", file=str(self.segment.path), at_byte=self._end)
        os.ftruncate(self._descriptor, self._end)
        os.fsync(self._descriptor)

    def _write(self, content: bytes, offset: int) -> None:
        written = os.pwrite(self._descriptor, content, offset)
        while written < len(content):  # the next attempt says why this one stopped short
            written += os.pwrite(self._descriptor, content[written:], offset + written)


def _create(segment: Segment, header: SegmentHeader) -> None:
    draft = segment.path.with_name("next.new")
    with draft.open("wb") as file:
        file.write(header.pack())
        file.flush()
        os.fsync(file.fileno())
    draft.rename(segment.path)

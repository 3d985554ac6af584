"""A segment is one day's file of the log: a header, and then frames end to end."""

import os
from collections.abc import Generator, Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from struct import Struct
from typing import Final, NamedTuple
from zlib import crc32

from gateway.journal.chain import PREAMBLE, agree, decode
from gateway.journal.database import FORMAT, damaged, refuse_later_format, unreadable
from gateway.journal.frame import FRAME_HEADER_SIZE, Frame, FrameHeader, Place

_MAGIC: Final = b"LONJALOG"
_FIELDS: Final = Struct("<8sI8sQ32sQ")  # the magic, the format, and the fields of SegmentHeader
_READ_AHEAD: Final = 128 * 1024
SEGMENT_HEADER_SIZE: Final = _FIELDS.size + 4


class Segment(NamedTuple):
    first: int
    day: date
    path: Path


class SegmentHeader(NamedTuple):
    marker: bytes  # each of the file's frames starts with it
    first: int
    previous: bytes  # the hash of the batch before the first
    closed_at: int = SEGMENT_HEADER_SIZE  # where the frames ended at the last clean stop, or at the end of the day

    def pack(self) -> bytes:
        fields = _FIELDS.pack(_MAGIC, FORMAT, *self)
        return fields + crc32(fields).to_bytes(4, "little")


class SegmentReader:
    def __init__(self, segment: Segment) -> None:
        self.path = segment.path
        try:
            self.descriptor = os.open(segment.path, os.O_RDONLY)
        except OSError as error:
            raise unreadable(self.path, error.strerror) from error
        try:
            self.header = self._read_header(segment.first)
        except BaseException:
            self.close()
            raise
        self.start = Place(segment.first - 1, 0, "", self.header.previous, segment.first, SEGMENT_HEADER_SIZE)
        self._buffer, self._buffered_at = b"", 0

    def read(self, offset: int, length: int) -> bytes:
        try:
            return os.pread(self.descriptor, length, offset)
        except OSError as error:
            raise unreadable(self.path, error.strerror) from error

    def frames(self, after: Place, end: int) -> Iterator[Frame]:
        """The frames of a stretch that is known to be synced, so that any fault in it is damage."""
        number, previous, offset = after.batch + 1, after.hash, after.offset
        with closing(self.sound_frames(offset)) as found:
            while offset < end:
                frame = next(found, None)
                if frame is None:
                    raise damaged(self.path, f"batch {number}, at byte {offset}, is cut off or fails its checksum")
                if frame.batch.number != number or not agree(frame.batch.previous, previous):
                    raise damaged(self.path, f"the chain is broken between batches {number - 1} and {number}")
                yield frame
                number, previous, offset = number + 1, frame.hash, frame.end

    def sound_frames(self, offset: int) -> Generator[Frame, None, None]:
        """As far as the first that is not."""
        self._buffer = b""  # the file may have been written since
        marker, first = self.header.marker, self.header.first
        while header := FrameHeader.unpack(self._read_ahead(offset, FRAME_HEADER_SIZE), offset, marker):
            body = self._read_ahead(offset + FRAME_HEADER_SIZE, header.length)
            if (batch := decode(body, header.hash)) is None:
                return
            frame = Frame.at(first, offset, header, body, batch)
            yield frame
            offset = frame.end

    def places(self, offset: int, end: int) -> Iterator[Place]:
        """The place after each frame of a synced stretch. It hops from header to header, and reads no section."""
        while offset < end:
            raw = self.read(offset, FRAME_HEADER_SIZE + PREAMBLE.size)
            header = FrameHeader.unpack(raw, offset, self.header.marker)
            if header is None or len(raw) < FRAME_HEADER_SIZE + PREAMBLE.size:
                raise damaged(self.path, f"the frame at byte {offset} is cut off or fails its checksum")
            number, time, day, *_ = PREAMBLE.unpack_from(raw, FRAME_HEADER_SIZE)
            offset += FRAME_HEADER_SIZE + header.length
            yield Place(number, time, day.decode("latin-1"), header.hash, self.header.first, offset)

    def body(self, frame: Frame) -> bytes:
        return self.read(frame.offset + FRAME_HEADER_SIZE, frame.end - frame.offset - FRAME_HEADER_SIZE)

    def close(self) -> None:
        os.close(self.descriptor)

    def _read_ahead(self, offset: int, length: int) -> bytes:
        start = offset - self._buffered_at
        if start < 0 or start + length > len(self._buffer):
            self._buffer, self._buffered_at, start = self.read(offset, max(length, _READ_AHEAD)), offset, 0
        return self._buffer[start : start + length]

    def _read_header(self, first: int) -> SegmentHeader:
        for _ in range(2):  # a venue that is stopping may be writing it at this moment
            raw = self.read(0, SEGMENT_HEADER_SIZE)
            if len(raw) < SEGMENT_HEADER_SIZE or not raw.startswith(_MAGIC):
                raise damaged(self.path, "it is not a file of a Lonja log")
            _magic, version, *fields = _FIELDS.unpack_from(raw)
            refuse_later_format(self.path, version)
            header = SegmentHeader(*fields)
            if header.pack() == raw:
                if header.first != first:
                    raise damaged(self.path, f"it starts at batch {header.first}, which is not what its name says")
                return header
        raise damaged(self.path, "its header fails its checksum")

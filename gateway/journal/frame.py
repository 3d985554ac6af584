"""A frame is a batch in a file: a header that belongs to that file alone, and then the batch's body."""

from struct import Struct
from typing import Final, NamedTuple
from zlib import crc32

from gateway.journal.batch import Batch
from gateway.journal.chain import NO_HASH, wire_start

_FIELDS: Final = Struct("<8sIQ32s")
FRAME_HEADER_SIZE: Final = _FIELDS.size + 4


class FrameHeader(NamedTuple):
    marker: bytes  # the file's own, and random, so that no text in a member's message can pass for a frame
    length: int  # of the body
    write_start: int  # the offset of the first frame that was synced together with this one
    hash: bytes  # of the body

    def pack(self, offset: int) -> bytes:
        fields = _FIELDS.pack(*self)
        return fields + _checksum(fields, offset)

    @classmethod
    def unpack(cls, raw: bytes, offset: int, marker: bytes) -> "FrameHeader | None":
        """None unless these bytes were written as a header at that offset of the file with that marker."""
        fields, checksum = raw[: _FIELDS.size], raw[_FIELDS.size : FRAME_HEADER_SIZE]
        is_sound = fields.startswith(marker) and checksum == _checksum(fields, offset)
        return cls(*_FIELDS.unpack(fields)) if is_sound else None


class Place(NamedTuple):
    """The point in the log just after a batch. Reading can go on from there, and check the chain as it goes."""

    batch: int = 0
    time: int = 0
    day: str = ""
    hash: bytes = NO_HASH
    segment: int = 0  # the first batch of the file in which `offset` counts. It means nothing in any other
    offset: int = 0


class Frame(NamedTuple):
    """A batch, and where it lies."""

    batch: Batch
    hash: bytes
    segment: int
    offset: int
    end: int
    wire_offset: int
    write_start: int

    @classmethod
    def at(cls, segment: int, offset: int, header: FrameHeader, body: bytes, batch: Batch) -> "Frame":
        start = offset + FRAME_HEADER_SIZE
        return cls(batch, header.hash, segment, offset, start + len(body), start + wire_start(body), header.write_start)

    @property
    def place(self) -> Place:
        return Place(self.batch.number, self.batch.time, self.batch.day, self.hash, self.segment, self.end)


def _checksum(fields: bytes, offset: int) -> bytes:
    return crc32(fields, crc32(offset.to_bytes(8, "little"))).to_bytes(4, "little")

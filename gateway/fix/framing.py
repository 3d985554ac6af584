"""Cutting a byte stream into messages, and wrapping a message for the wire."""

import re
from typing import Final

from gateway.fix.byte_ops import byte_sum, matches_at
from gateway.fix.charset import latin_1

SOH: Final = "\x01"
TRAILER_LENGTH: Final = 7  # of CheckSum (10): its tag, three digits and the delimiter

_TRAILERS: Final = [b"10=%03d\x01" % value for value in range(256)]
_HEAD: Final = re.compile(rb"8=FIX[^\x01]{0,12}\x019=(\d{1,20})\x01")
_LONGEST_HEAD: Final = 42
_USUAL_DIGITS: Final = 6
_ZERO: Final = 48
_DELIMITER: Final = 1


class Oversized(Exception):
    """Too many bytes have come without a sound message among them."""


def trailer(raw: bytes) -> bytes:
    return _TRAILERS[byte_sum(raw, 0, len(raw))]


def frame(begin_string: str, body: str) -> bytes:
    """`body` runs from MsgType (35) to the delimiter before CheckSum (10)."""
    body = latin_1(body)
    raw = f"8={begin_string}\x019={len(body)}\x01{body}".encode("latin-1")
    return raw + trailer(raw)


class Framer:
    """Yields the same messages however the stream is split. A garbled one is skipped, as FIX requires."""

    def __init__(self, limit: int) -> None:
        self.garbled = 0
        self._limit = limit
        self._buffer = b""
        self._position = 0
        self._skipped = 0  # since the last sound message
        self._opening = b"8=FIX.4.4\x019="  # as the last head had it

    @property
    def buffered(self) -> int:
        return len(self._buffer) - self._position

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._position :] + data
        self._position = 0

    def looks_like_fix(self) -> bool:
        return not self._skipped and b"8=FIX".startswith(self._buffer[self._position : self._position + 5])

    def next(self) -> bytes | None:
        buffer = self._buffer
        size = len(buffer)
        while self._position < size:
            end = self._usual_end() or self._search()
            if not end:
                break
            start, stop = self._position, end + TRAILER_LENGTH
            if self._skipped + stop - start > self._limit:
                raise Oversized
            if stop > size:
                break
            checksum = _TRAILERS[byte_sum(buffer, start, end)]
            if matches_at(buffer, end, checksum) and buffer[end - 1] == _DELIMITER:
                self._position, self._skipped = stop, 0
                return buffer[start:stop]
            # Like QuickFIX, give up everything as far as the first CheckSum at or after the declared end.
            checksum_start = buffer.find(b"\x0110=", end - 1)
            checksum_end = buffer.find(b"\x01", checksum_start + 1) if checksum_start >= 0 else -1
            if checksum_end < 0:
                break
            self.garbled += 1
            self._skip_to(checksum_end + 1)
        if self._skipped + size - self._position > self._limit:
            raise Oversized
        return None

    def _usual_end(self) -> int:
        """Where the body ends, if the next message follows at once and opens as the last did. Otherwise 0."""
        buffer = self._buffer
        first = self._position + len(self._opening)
        if not matches_at(buffer, self._position, self._opening):
            return 0
        length = 0
        for at in range(first, min(first + _USUAL_DIGITS + 1, len(buffer))):
            digit = buffer[at] - _ZERO
            if not 0 <= digit <= 9:
                is_sound = at > first and buffer[at] == _DELIMITER
                return at + 1 + length if is_sound else 0
            length = 10 * length + digit
        return 0

    def _search(self) -> int:
        """Skips to the next head, and gives the end of its body. Without one, 0."""
        head = _HEAD.search(self._buffer, self._position)
        if head is None:
            self._skip_to(max(self._position, len(self._buffer) - _LONGEST_HEAD))
            return 0
        self._skip_to(head.start())
        self._opening = self._buffer[head.start() : head.start(1)]
        return head.end() + int(head[1])

    def _skip_to(self, position: int) -> None:
        self._skipped += position - self._position
        self._position = position

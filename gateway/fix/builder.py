"""Writing fields straight into bytes, for the messages that are sent most."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from gateway.fix.byte_ops import put_decimal, put_number, put_text

_EQUALS: Final = 61
_DELIMITER: Final = 1
_ZERO: Final = 48
_USUAL_LENGTH: Final = b"000\x01"


@final
class MessageBuilder:
    """Its writer gives the fields in the dictionary's order, and no value that holds a delimiter."""

    def __init__(self) -> None:
        self._out = BytesWriter()
        self._length_at: i64 = 0

    def begin(self, start: bytes) -> None:
        """Starts a whole message. `start` runs as far as the value of BodyLength (9), which is left for `end`."""
        self._out.truncate(0)
        self._out.write(start)
        self._out.write(_USUAL_LENGTH)
        self._length_at = len(start)

    def text(self, tag: int, value: str) -> None:
        """An empty value is left out."""
        if value:
            put_text(self._open(tag), value)
            self._out.append(_DELIMITER)

    def number(self, tag: int, value: int) -> None:
        put_number(self._open(tag), value)
        self._out.append(_DELIMITER)

    def decimal(self, tag: int, value: int, scale: int, trim: bool = True) -> None:
        put_decimal(self._open(tag), value, scale, trim)
        self._out.append(_DELIMITER)

    def fields(self, text: str) -> None:
        """Whole fields, each with its delimiter."""
        put_text(self._out, text)

    def encoded(self, fields: bytes) -> None:
        self._out.write(fields)

    def take(self) -> bytes:
        written = self._out.getvalue()
        self._out.truncate(0)
        return written

    def end(self) -> bytes:
        """The message, but for its CheckSum (10)."""
        out, at = self._out, self._length_at
        length = len(out) - at - len(_USUAL_LENGTH)
        if not 100 <= length <= 999:  # `begin` left room for three digits
            written = self.take()
            return written[:at] + str(length).encode() + written[at + 3 :]
        out[at] = u8(_ZERO + length // 100)
        out[at + 1] = u8(_ZERO + length // 10 % 10)
        out[at + 2] = u8(_ZERO + length % 10)
        return self.take()

    def _open(self, tag: int) -> BytesWriter:
        out = self._out
        put_number(out, tag)
        out.append(_EQUALS)
        return out

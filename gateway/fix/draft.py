"""Writing fields straight into bytes, for the messages that are sent most."""

from typing import Final, final

from librt.strings import BytesWriter

from gateway.fix.framing import TRAILERS
from gateway.fix.octets import byte_sum, put_decimal, put_number, put_text

_EQUALS: Final = 61
_DELIMITER: Final = 1


@final
class Draft:
    """Its writer gives the fields in the dictionary's order, and no value that holds a delimiter."""

    def __init__(self) -> None:
        self._out = BytesWriter()

    def clear(self) -> None:
        self._out.truncate(0)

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

    def take_framed(self, start: bytes) -> bytes:
        """The fields from MsgType (35) on, as a whole message. `start` runs as far as the value of BodyLength (9)."""
        out, body = self._out, self.take()
        out.write(start)
        put_number(out, len(body))
        out.append(_DELIMITER)
        head = out.getvalue()
        out.write(body)
        out.write(TRAILERS[(byte_sum(head, 0, len(head)) + byte_sum(body, 0, len(body))) & 255])
        return self.take()

    def _open(self, tag: int) -> BytesWriter:
        out = self._out
        put_number(out, tag)
        out.append(_EQUALS)
        return out

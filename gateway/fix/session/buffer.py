"""Messages end to end, as a socket and the journal take them."""

from typing import Final, final

from librt.strings import BytesWriter

_MOST_KEPT: Final = 256 * 1024  # bytes of room that an emptied buffer holds on to


@final
class MessageBuffer:
    """It copies each message at once, so that the message's own memory is used again while it is still in the cache."""

    def __init__(self) -> None:
        self.count = 0
        self._out = BytesWriter()

    def add(self, raw: bytes, trailer: bytes) -> None:
        self._out.write(raw)
        self._out.write(trailer)
        self.count += 1

    def take(self) -> bytes:
        taken, self.count = self._out.getvalue(), 0
        if len(taken) > _MOST_KEPT:
            self._out = BytesWriter()
        self._out.truncate(0)
        return taken

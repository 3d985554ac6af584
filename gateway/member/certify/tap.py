"""The line between the member's engine and the private venue. It hears both, and loses a message when told to."""

import asyncio
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Final, NamedTuple

from gateway.acceptor.listener import cannot_listen
from gateway.acceptor.tls import server_context
from gateway.config.settings import Listener
from gateway.fix.framing import Framer, Oversized
from gateway.fix.message import Message
from gateway.fix.parser import Parser

LOOPBACK: Final = "127.0.0.1"
_READ_BYTES: Final = 1 << 16


class Passage(NamedTuple):
    from_member: bool
    message: Message
    lost: bool


class Tap:
    def __init__(self, parser: Parser, message_bytes: int) -> None:
        self.passages: list[Passage] = []
        self.garbled = 0
        self.lose_next: Callable[[Passage], bool] | None = None
        self.changed = asyncio.Event()
        self._parser = parser
        self._message_bytes = message_bytes
        self._carriers: set[asyncio.Task[None]] = set()
        self._server: asyncio.Server | None = None

    async def open(self, listener: Listener, venue_port: int) -> int:
        """Returns the port that the member connects to."""

        async def connect(from_member: asyncio.StreamReader, to_member: asyncio.StreamWriter) -> None:
            try:
                from_venue, to_venue = await asyncio.open_connection(LOOPBACK, venue_port)
            except OSError:  # the venue is stopping
                to_member.close()
                return
            for line in ((from_member, to_venue, True), (from_venue, to_member, False)):
                self._carriers.add(carrier := asyncio.create_task(self._carry(*line)))
                carrier.add_done_callback(self._carriers.discard)

        try:
            self._server = await asyncio.start_server(
                connect, listener.host, listener.port, ssl=server_context(listener)
            )
        except OSError as error:
            raise cannot_listen("fix", listener, error) from error
        return int(self._server.sockets[0].getsockname()[1])

    async def close(self) -> None:
        if self._server:
            self._server.close()
        for carrier in self._carriers:
            carrier.cancel()
        await asyncio.gather(*self._carriers, return_exceptions=True)

    async def _carry(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, from_member: bool) -> None:
        framer = Framer(self._message_bytes)
        with closing(writer), suppress(OSError, Oversized):
            while (data := await reader.read(_READ_BYTES)) and not writer.is_closing():
                framer.feed(data)
                writer.write(b"".join(raw for raw in iter(framer.next, None) if self._passes(raw, from_member)))
                self.garbled, framer.garbled = self.garbled + framer.garbled, 0
                self.changed.set()
                await writer.drain()

    def _passes(self, raw: bytes, from_member: bool) -> bool:
        message = self._parser.parse(raw)
        if message is None:
            self.garbled += 1
            return True
        passage = Passage(from_member, message, lost=False)
        if self.lose_next and self.lose_next(passage):
            self.lose_next, passage = None, passage._replace(lost=True)
        self.passages.append(passage)
        return not passage.lost

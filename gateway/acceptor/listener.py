"""The FIX port, and the connections that have not logged on yet."""

import asyncio
import errno
from collections import Counter
from contextlib import suppress
from typing import Final, cast

from gateway.acceptor.authentication import Authenticator
from gateway.acceptor.connection import Connection
from gateway.acceptor.tls import server_context
from gateway.config.settings import Listener
from gateway.engine import Engine, EngineStopped
from gateway.errors import LonjaError

_LOGOUT_SECONDS: Final = 3.0


def cannot_listen(name: str, listener: Listener, error: OSError) -> LonjaError:
    why = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
    return LonjaError(f"cannot listen on {listener.host}:{listener.port}: {why}. Choose another with --{name}-port")


class Acceptor:
    def __init__(self, engine: Engine, listener: Listener) -> None:
        self.port = listener.port
        self._engine = engine
        self._listener = listener
        self._limits = engine.core.config.limits
        self._tls = server_context(listener)
        self._authenticator = Authenticator(engine)
        self._strangers: dict[Connection, asyncio.Task[None]] = {}  # oldest first
        self._server: asyncio.Server | None = None

    async def open(self) -> None:
        try:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: Connection(self._engine, self._arrived), self._listener.host, self._listener.port, backlog=1024
            )
        except OSError as error:
            raise cannot_listen("fix", self._listener, error) from error
        self.port = self._server.sockets[0].getsockname()[1]

    async def close(self, why: str) -> None:
        """Logs everyone out, if the engine still runs, and waits a moment for their replies."""
        if self._server:
            self._server.close()
        for task in self._strangers.values():
            task.cancel()
        engine = self._engine

        def log_out() -> None:
            for seat in engine.core.seats.values():
                if seat.link:
                    seat.link.log_out(why)

        with suppress(EngineStopped, TimeoutError):
            async with asyncio.timeout(_LOGOUT_SECONDS):
                await engine.perform(log_out)
                while await engine.perform(lambda: any(seat.link for seat in engine.core.seats.values())):
                    await asyncio.sleep(0.02)
        for peer in list(engine.peers.values()):
            cast(Connection, peer).transport.close()

    def _arrived(self, connection: Connection) -> None:
        if len(self._strangers) >= self._limits.connections_before_logon:
            # Refusing the newcomer would let a flood shut the members out. The busiest address gives way instead.
            busiest = Counter(stranger.address for stranger in self._strangers).most_common(1)[0][0]
            oldest = next(stranger for stranger in self._strangers if stranger.address == busiest)
            self._strangers.pop(oldest).cancel()
        if self._tls:
            connection.transport.pause_reading()
        task = self._strangers[connection] = asyncio.create_task(self._greet(connection))
        task.add_done_callback(lambda _: self._part(connection))

    async def _greet(self, connection: Connection) -> None:
        with suppress(OSError, EngineStopped):  # TimeoutError and ssl.SSLError are among the first
            async with asyncio.timeout(self._limits.logon_seconds):
                if self._tls:
                    loop = asyncio.get_running_loop()
                    secure = await loop.start_tls(connection.transport, connection, self._tls, server_side=True)
                    connection.transport = secure or connection.transport
                raw = await connection.first_frame
            if raw or not connection.lost:
                await self._authenticator.log_on(connection, raw)

    def _part(self, connection: Connection) -> None:
        self._strangers.pop(connection, None)
        if not connection.is_seated:
            connection.lost = True
            connection.transport.abort()

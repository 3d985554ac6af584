"""The FIX port, and the connections that have not logged on yet."""

import asyncio
import errno
import socket
from collections import Counter
from contextlib import suppress
from typing import Final, cast

from gateway.acceptor.authentication import Authenticator
from gateway.acceptor.socket_connection import SocketConnection
from gateway.acceptor.tls import server_context
from gateway.common.errors import LonjaError
from gateway.config.settings import Listener
from gateway.fix.session.states import State
from gateway.sequencer.engine import Engine, EngineStopped

_LOGOUT_SECONDS: Final = 3.0
_RETRY_SECONDS: Final = 0.1
# A member whose network has gone is noticed in two minutes, even if it asked for no heartbeats.
_TCP_OPTIONS: Final = {"TCP_NODELAY": 1, "TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 10, "TCP_KEEPCNT": 6}


def cannot_listen(name: str, listener: Listener, error: OSError) -> LonjaError:
    why = "it is in use" if error.errno == errno.EADDRINUSE else error.strerror
    return LonjaError(f"cannot listen on {listener.host}:{listener.port}: {why}. Choose another with --{name}-port")


class Acceptor:
    """It accepts sockets itself, so that one in its TLS handshake already counts against the limits."""

    def __init__(self, engine: Engine, listener: Listener) -> None:
        self.port = listener.port
        self._engine = engine
        self._listener = listener
        self._limits = engine.core.config.limits
        self._tls = server_context(listener)
        self._authenticator = Authenticator(engine)
        self._logon_tasks: dict[SocketConnection, asyncio.Task[None]] = {}  # oldest first
        self._loop = asyncio.get_running_loop()
        self._listening: list[socket.socket] = []

    async def open(self) -> None:
        try:
            host = self._listener.host or None
            found = await self._loop.getaddrinfo(host, self.port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
            for family, address in dict.fromkeys((family, address) for family, *_, address in found):
                try:
                    listening = socket.create_server((address[0], self.port, *address[2:]), family=family, backlog=1024)
                except OSError as error:  # a name such as localhost may also stand for a family that is turned off
                    if len(found) > 1 and error.errno in (errno.EAFNOSUPPORT, errno.EADDRNOTAVAIL):
                        continue
                    raise
                listening.setblocking(False)
                self._listening.append(listening)
                self.port = listening.getsockname()[1]
                self._watch(listening)
            if not self._listening:
                raise OSError(errno.EADDRNOTAVAIL, "no address of it is this machine's")
        except OSError as error:
            self._stop_listening()
            raise cannot_listen("fix", self._listener, error) from error

    async def close(self, why: str) -> None:
        """Logs everyone out, if the engine still runs, and waits a moment for their replies."""
        self._stop_listening()
        for task in self._logon_tasks.values():
            task.cancel()
        engine = self._engine

        def log_out() -> None:
            for session in engine.core.sessions.values():
                if session.connection:
                    session.connection.log_out(why)

        with suppress(EngineStopped, TimeoutError):
            async with asyncio.timeout(_LOGOUT_SECONDS):
                await engine.perform(log_out)
                while await engine.perform(
                    lambda: any(session.connection for session in engine.core.sessions.values())
                ):
                    await asyncio.sleep(0.02)
        for peer in list(engine.peers.values()):
            cast(SocketConnection, peer).transport.close()

    def _stop_listening(self) -> None:
        while self._listening:
            listening = self._listening.pop()
            self._loop.remove_reader(listening)
            listening.close()

    def _watch(self, listening: socket.socket) -> None:
        if listening in self._listening:
            self._loop.add_reader(listening, self._accept, listening)

    def _accept(self, listening: socket.socket) -> None:
        try:
            accepted, address = listening.accept()
        except (BlockingIOError, ConnectionAbortedError):
            return
        except OSError:  # out of descriptors or memory: the connection waits in the kernel's queue
            self._loop.remove_reader(listening)
            self._loop.call_later(_RETRY_SECONDS, self._watch, listening)
            return
        if len(self._logon_tasks) >= self._limits.connections_before_logon:
            self._make_room()
        connection = SocketConnection(self._engine, address[0])
        task = self._logon_tasks[connection] = asyncio.create_task(self._await_logon(connection, accepted))
        task.add_done_callback(lambda _: self._end_logon_task(connection))

    def _make_room(self) -> None:
        """Refusing the newcomer would let a flood shut the members out. The busiest address gives way instead."""
        [(busiest, _)] = Counter(connection.address for connection in self._logon_tasks).most_common(1)
        oldest = next(connection for connection in self._logon_tasks if connection.address == busiest)
        self._logon_tasks.pop(oldest).cancel()

    async def _await_logon(self, connection: SocketConnection, accepted: socket.socket) -> None:
        with suppress(OSError, EngineStopped):  # TimeoutError and ssl.SSLError are among the first
            _tune(accepted)
            patience = self._limits.logon_seconds
            async with asyncio.timeout(patience):
                await self._loop.connect_accepted_socket(
                    lambda: connection, accepted, ssl=self._tls, ssl_handshake_timeout=patience if self._tls else None
                )
                raw = await connection.first_frame
            if raw or not connection.lost:
                await self._authenticator.log_on(connection, raw)

    def _end_logon_task(self, connection: SocketConnection) -> None:
        self._logon_tasks.pop(connection, None)
        if connection.state in (State.AWAITING_LOGON, State.VERIFYING):
            connection.abandon()


def _tune(accepted: socket.socket) -> None:
    accepted.setblocking(False)
    accepted.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _TCP_OPTIONS.items():
        if hasattr(socket, name):
            accepted.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

"""One socket, from its first byte to its last."""

import asyncio
from typing import Final, cast

from gateway.acceptor.sender import Sender
from gateway.common.clock import wall_time
from gateway.fix.framing import Framer, Oversized
from gateway.fix.session.connection import FixConnection
from gateway.fix.session.outbox import Close, Outbox, Output
from gateway.fix.session.resend import Resend
from gateway.fix.session.states import State, Trigger, next_state
from gateway.fix.timestamps import timestamp
from gateway.journal.database import JournalError
from gateway.sequencer.engine import Engine
from gateway.translate.member_session import MemberSession

_MOST_UNREAD: Final = 1024 * 1024  # above this the socket is left alone, and TCP slows the sender
_MOST_UNREAD_BEFORE_LOGON: Final = 64 * 1024
_BACKLOG_CHECK_SECONDS: Final = 1.0
_CLOSING_SECONDS: Final = 30.0  # for a member to read what was sent before its Logout


class SocketConnection(asyncio.Protocol):
    """It keeps the connection's state until `attach`, and the FixConnection keeps it from then on."""

    def __init__(self, engine: Engine, address: str) -> None:
        self.address = address
        self.lost = False  # the socket has gone, though what it delivered may still wait to be processed
        self.first_frame: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()  # empty if there is none
        self.transport: asyncio.Transport
        self._engine = engine
        self._state = State.AWAITING_LOGON
        self._has_transport = False  # with TLS, not until the handshake is over
        self._framer = Framer(engine.core.config.limits.message_bytes)
        self._reading = True
        self._session: MemberSession | None = None
        self._fix_connection: FixConnection | None = None
        self._sender: Sender | None = None
        self._checked_at = 0.0
        self._checked_backlog = 0
        self._closed_at = 0.0

    @property
    def state(self) -> State:
        return self._state if self._fix_connection is None else self._fix_connection.state

    @property
    def is_attached(self) -> bool:
        return self._fix_connection is not None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self._has_transport = True
        if self.lost:
            self.transport.abort()

    def abandon(self) -> None:
        """Drops a connection that has not logged on, and says nothing."""
        self._state = next_state(self._state, Trigger.DISCONNECT)
        self.lost = True
        if self._has_transport:
            self.transport.abort()

    def refuse_logon(self, logout: bytes) -> None:
        """Sends a Logout that says why, and closes. The session is not touched."""
        self._state = next_state(self._state, Trigger.LOGON_REFUSED)
        Sender(self.transport, self._read_resend).send([logout, Close()])

    def data_received(self, data: bytes) -> None:
        state, fix_connection = self.state, self._fix_connection
        if state is State.CLOSED:
            return
        self._framer.feed(data)
        if fix_connection is not None:
            self._engine.wake(self)
        elif state is State.AWAITING_LOGON and not self.first_frame.cancelled():
            self._look_for_first_frame()
        most_unread = _MOST_UNREAD_BEFORE_LOGON if fix_connection is None else _MOST_UNREAD
        if self._reading and self._framer.buffered > most_unread:
            self._reading = False
            self.transport.pause_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        self.lost = True
        if not self.first_frame.done():
            self.first_frame.set_result(b"")
        if self._fix_connection is not None:
            self._engine.peers.pop(self._fix_connection.outbox, None)
            self._engine.wake(self)

    def pause_writing(self) -> None:
        self._set_congested(True)

    def resume_writing(self) -> None:
        self._set_congested(False)
        self._engine.wake(self)
        if self._sender:
            asyncio.get_running_loop().call_soon(self._sender.send, [])

    def attach(self, session: MemberSession) -> FixConnection:
        """Inside a turn, once the Logon is authenticated."""
        core = self._engine.core
        self._session, self._sender = session, Sender(self.transport, self._read_resend)
        self._fix_connection = core.connect(session, self._framer, Outbox(core.session_context))
        self._engine.peers[self._fix_connection.outbox] = self
        self._engine.wake(self)
        return self._fix_connection

    def pump(self) -> bool:
        """Inside a turn, processes what has arrived. True if there is more to do at once."""
        session, core = self._session, self._engine.core
        if session is None or session.connection is not self._fix_connection:
            return False
        if self.lost:
            session.job = None
        busy = core.pump(session)
        if self.lost:
            if not busy and session.job is None:  # whatever arrived whole before the end has now been processed
                core.disconnect(session, "the connection was lost", say_so=False)
            return session.connection is not None
        if not self._reading and session.job is None and (not busy or self._framer.buffered < _MOST_UNREAD // 2):
            self._reading = True
            self.transport.resume_reading()
        return busy

    def deliver(self, items: list[Output]) -> None:
        if self._sender is not None:
            self._sender.send(items)

    def tick(self, now: float) -> None:
        session, fix_connection, sender = self._session, self._fix_connection, self._sender
        if session is None or fix_connection is None or sender is None:
            return
        if fix_connection.closed:
            self._closed_at = self._closed_at or now
            if now - self._closed_at > _CLOSING_SECONDS:
                self.transport.abort()
            return
        if session.job is not None:
            self._engine.wake(self)
            if not session.congested:  # its heartbeats are waiting behind the job
                fix_connection.heartbeats.heard(now)
        if now - self._checked_at >= _BACKLOG_CHECK_SECONDS:
            # One large answer may pass the limit. A member that is reading has less of it left a second later.
            backlog, limit = sender.backlog, self._engine.core.config.limits.backlog_bytes
            if self._checked_backlog > limit and backlog >= self._checked_backlog:
                fix_connection.close(f"it stopped reading, with more than {limit} bytes waiting")
                self.transport.abort()
            self._checked_at = now
            self._checked_backlog = session.backlog = backlog

    def _look_for_first_frame(self) -> None:
        framer = self._framer
        try:
            raw = framer.next() if framer.looks_like_fix() else b""
        except Oversized:
            raw = b""
        if framer.garbled:
            raw = b""
        if raw is not None:
            self._state = next_state(self._state, Trigger.FIRST_MESSAGE)
            self.first_frame.set_result(raw)

    def _set_congested(self, congested: bool) -> None:
        if self._sender and self._session and self._session.connection is self._fix_connection:
            self._session.congested = congested
        if self._sender:
            self._sender.paused = congested

    def _read_resend(self, resend: Resend) -> bytes:
        try:
            stored = self._engine.core.lookup.sent(resend.target, resend.epoch, resend.wanted)
            return resend.step(stored, timestamp(wall_time()))
        except Exception as error:  # a gap fill here would tell the member that there was nothing to resend
            what = f"{resend.target}'s messages from number {resend.wanted} cannot be read from the journal: {error}"
            self._engine.stop(JournalError(f"{what}. `lonja journal verify` names the file: restore it from a backup"))
            self.transport.abort()
            return b""

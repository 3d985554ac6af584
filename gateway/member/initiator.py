"""A member's end of a FIX session. It logs on with ResetSeqNumFlag, so it keeps no store and never resends."""

import asyncio
import os
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import Final

from gateway.common.clock import wall_time
from gateway.common.errors import LonjaError
from gateway.fix.dictionary import APPL_VER_ID, FIX44, dictionary
from gateway.fix.framing import Framer, Oversized, frame
from gateway.fix.message import Message
from gateway.fix.parser import Parser
from gateway.fix.session.heartbeats import Due, Heartbeats
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, template, write
from gateway.member.messages import new_id

PATIENCE: Final = 10.0  # seconds; the venue's back-off may hold a Logon for five
_HEARTBEAT: Final = 30
_LONGEST_MESSAGE: Final = 1 << 20
_HEADER: Final = template(Tag.MSG_TYPE, Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID, Tag.MSG_SEQ_NUM, Tag.SENDING_TIME)

Tap = Callable[[str, Message], None]  # is shown every message, after "sent" or "received"


class Disconnected(LonjaError):
    """There is no session, or no longer."""


class LogonRefused(Disconnected):
    """The venue did not say why, which it does only to a sender whose credentials are right."""


class LoggedOut(Disconnected):
    """The venue sent a Logout."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Login:
    host: str
    port: int
    sender: str
    target: str
    username: str
    password: str = field(repr=False)
    version: str = FIX44
    tls: ssl.SSLContext | None = None

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"


class Initiator:
    """One task at a time may receive. Heartbeats are kept up only while it does."""

    def __init__(
        self, login: Login, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, tap: Tap | None
    ) -> None:
        self._login = login
        self._reader = reader
        self._writer = writer
        self._tap = tap
        self._parser = Parser(dictionary(login.version))
        self._framer = Framer(_LONGEST_MESSAGE)
        self._heartbeats = Heartbeats(_HEARTBEAT, monotonic())
        self._last_sent = monotonic()
        self._next_in = 1
        self._next_out = 1
        self._leaving = False

    def send(self, msg_type: str, body: Body) -> None:
        login, spoken = self._login, self._parser.dictionary
        header = _HEADER % (msg_type, login.sender, login.target, self._next_out, timestamp(wall_time()))
        raw = frame(spoken.begin_string, header + write(spoken, msg_type, body))
        self._next_out += 1
        self._last_sent = monotonic()
        if not self._writer.is_closing():
            self._writer.write(raw)
        if self._tap and (message := self._parser.parse(raw)):
            self._tap("sent", message)

    async def during(self, seconds: float) -> AsyncIterator[Message]:
        """The application messages and Rejects that come in this time."""
        deadline = monotonic() + seconds
        while message := await self._receive(deadline):
            if message.type != MsgType.HEARTBEAT:
                yield message

    async def replies(self) -> list[Message]:
        """All that has been caused so far: the venue answers a TestRequest only after that."""
        token, messages = new_id(), list[Message]()
        self.send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: token})
        while message := await self._receive(monotonic() + PATIENCE):
            if message.type != MsgType.HEARTBEAT:
                messages.append(message)
            elif message.get(Tag.TEST_REQ_ID) == token:
                return messages
        raise Disconnected(f"the venue has not answered in {PATIENCE:g} s: what was sent may still take effect")

    async def log_on(self) -> None:
        login = self._login
        logon: Body = {
            Tag.ENCRYPT_METHOD: 0,
            Tag.HEART_BT_INT: _HEARTBEAT,
            Tag.RESET_SEQ_NUM_FLAG: True,
            Tag.USERNAME: login.username,
            Tag.PASSWORD: os.fsencode(login.password).decode("latin-1"),  # the bytes as they were typed
            Tag.DEFAULT_APPL_VER_ID: APPL_VER_ID,
        }
        self.send(MsgType.LOGON, logon)
        try:
            answer = await self._receive(monotonic() + PATIENCE)
        except LoggedOut as error:
            raise Disconnected(f"{login.address} refused the logon of {login.sender}: {error}") from None
        except Disconnected as error:
            raise LogonRefused(
                f"{login.address} refused the logon of {login.sender} to {login.target} ({login.version}, user "
                f"{login.username}): {error}. Check the session, the user, the password and TLS. The venue's console "
                "and log give the reason."
            ) from None
        if answer is None or answer.type != MsgType.LOGON:
            raise Disconnected(f"{login.address} did not answer with a Logon: is it the venue's FIX port?")

    async def log_out(self) -> None:
        """Waits for the answer, so that the session is free for the next logon."""
        if not self._leaving:
            self._leaving = True
            self.send(MsgType.LOGOUT, {})
            with suppress(Disconnected):
                async for _ in self.during(2):
                    pass

    async def _receive(self, deadline: float) -> Message | None:
        while True:
            while message := self._buffered():
                if message.type == MsgType.TEST_REQUEST:
                    self.send(MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: message.get(Tag.TEST_REQ_ID)})
                elif message.type == MsgType.LOGOUT:
                    if not self._leaving:
                        self.send(MsgType.LOGOUT, {})
                    self._leaving = True
                    raise LoggedOut(f"the venue logged out: {message.get(Tag.TEXT)!r}")
                else:
                    return message
            if monotonic() >= deadline:
                return None
            await self._read(min(1.0, deadline - monotonic()))
            self._keep_alive()

    def _buffered(self) -> Message | None:
        try:
            raw = self._framer.next()
        except Oversized:
            raise self._ended("the answer is not FIX") from None
        message = self._parser.parse(raw) if raw else None
        if message:
            self._heartbeats.heard(monotonic())
            if self._tap:
                self._tap("received", message)
            if message.number != self._next_in and message.type != MsgType.LOGOUT:
                raise self._ended(f"message {self._next_in} was expected, and {message.number} came")
            self._next_in += 1
        return message

    async def _read(self, seconds: float) -> None:
        try:
            async with asyncio.timeout(seconds):
                data = await self._reader.read(1 << 16)
        except TimeoutError:
            return
        except OSError:
            data = b""
        if not data:
            raise self._ended("the venue closed the connection")
        self._framer.feed(data)

    def _keep_alive(self) -> None:
        due = self._heartbeats.due(monotonic(), self._last_sent)
        if due is Due.DISCONNECT:
            raise self._ended("the venue has gone silent")
        if due is Due.TEST_REQUEST:
            self.send(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: new_id()})
        elif due is Due.HEARTBEAT:
            self.send(MsgType.HEARTBEAT, {})

    def _ended(self, why: str) -> Disconnected:
        self._leaving = True
        return Disconnected(why)


@asynccontextmanager
async def logged_on(login: Login, tap: Tap | None = None) -> AsyncIterator[Initiator]:
    reader, writer = await _connect(login)
    try:
        initiator = Initiator(login, reader, writer, tap)
        await initiator.log_on()
        try:
            yield initiator
        finally:
            await initiator.log_out()
    finally:
        writer.transport.abort()


async def _connect(login: Login) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    try:
        async with asyncio.timeout(PATIENCE):
            return await asyncio.open_connection(login.host, login.port, ssl=login.tls)
    except ConnectionRefusedError:
        why = "nothing listens there. Start a venue with `lonja demo`, or give its --host and --port"
    except ssl.SSLCertVerificationError as error:
        why = f"its certificate is not trusted ({error.verify_message}). Name its authority with --ca"
    except (ssl.SSLError, ConnectionResetError):
        why = "the TLS handshake failed. Does that port use TLS?"
    except TimeoutError:
        why = f"no answer in {PATIENCE:g} s"
    except (OSError, UnicodeError) as error:
        why = str(error)
    raise Disconnected(f"cannot connect to {login.address}: {why}")

"""Deciding on a connection's first message. Only a sender with the right credentials is told what is wrong."""

import asyncio
from collections import Counter
from ipaddress import IPv6Address, ip_address
from time import monotonic
from typing import Final

import structlog

from gateway.acceptor.backoff import Backoff
from gateway.acceptor.socket_connection import SocketConnection
from gateway.acceptor.tls import common_name
from gateway.common.clock import wall_time
from gateway.common.passwords import hash_password
from gateway.fix.framing import SOH
from gateway.fix.message import Message
from gateway.fix.session.address import return_address
from gateway.fix.session.logon import form_problem, refusal, sequence_problem
from gateway.fix.tags import MsgType, Tag
from gateway.sequencer.engine import Engine
from gateway.translate.member_session import MemberSession

_PASSWORD_CHANGED: Final = 1  # SessionStatus (1409)
_CHECKS_AT_ONCE: Final = 2  # for one address, which therefore cannot fill the hashing queue

log: Final = structlog.get_logger()


class Authenticator:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._core = engine.core
        self._credentials = engine.core.workflows.credentials
        self._backoff = Backoff()
        self._checks: dict[str, asyncio.Semaphore] = {}
        self._waiting: Counter[str] = Counter()

    async def log_on(self, connection: SocketConnection, raw: bytes) -> bool:
        logon = self._parse(raw)
        if logon is None or logon.type != MsgType.LOGON:
            log.info("logon failed", address=connection.address, why="the first message is not a sound Logon")
            return False
        sessions = self._core.sessions
        comp_id = logon.get(Tag.SENDER_COMP_ID)[:64]
        session, key = sessions.get(comp_id), (connection.address, comp_id)
        await asyncio.sleep(self._backoff.attempt(key, monotonic()))
        # An unknown sender costs a real session's hash too, so that it takes as long as a wrong password.
        stand_in = session or list(sessions.values())[hash(comp_id) % len(sessions)]
        is_password_right = await self._check_password(connection, stand_in, logon)
        if session is None:
            problem = "no session has this SenderCompID"
        else:
            problem = _credentials_problem(session, connection, is_password_right)
            if not problem:
                problem = await self._log_on_authenticated(session, connection, logon)
        if not problem:
            return True
        if session:
            session.last_failure, session.last_failure_at = f"{problem} (from {connection.address})", wall_time()
        log.warning("logon failed", session=comp_id, address=connection.address, why=problem)
        return False

    def _parse(self, raw: bytes) -> Message | None:
        """A version that no session speaks is read as any other, so that its sender can be told what is wrong."""
        parsers = self._core.parsers
        if not raw or not parsers:
            return None
        begin_string = raw.partition(SOH.encode())[0].removeprefix(b"8=").decode("latin-1")
        parser = parsers.get(begin_string) or next(iter(parsers.values()))
        return parser.parse(raw)

    async def _log_on_authenticated(self, session: MemberSession, connection: SocketConnection, logon: Message) -> str:
        """Returns the problem, if there is one. The sender has then been told it in a Logout."""
        problem = self._problem(session, connection, logon)
        if not problem:
            self._backoff.succeeded((connection.address, session.comp_id))
            new_hash = await self._new_hash(logon)
            problem = await self._engine.perform(lambda: self._admit(session, connection, logon, new_hash))
        if problem and not connection.is_attached:
            connection.refuse_logon(refusal(session.fix, logon, problem))
        return problem

    async def _check_password(self, connection: SocketConnection, session: MemberSession, logon: Message) -> bool:
        address, credentials = connection.address, self._credentials
        self._waiting[address] += 1
        try:
            async with self._checks.setdefault(address, asyncio.Semaphore(_CHECKS_AT_ONCE)):
                loop = asyncio.get_running_loop()
                return await loop.run_in_executor(credentials.hashing, credentials.are_right, session, logon)
        finally:
            self._waiting[address] -= 1
            if not self._waiting[address]:
                del self._waiting[address], self._checks[address]

    async def _new_hash(self, logon: Message) -> str:
        password = logon.get(Tag.NEW_PASSWORD)
        if not password or self._credentials.weakness(password):
            return ""
        return await asyncio.get_running_loop().run_in_executor(self._credentials.hashing, hash_password, password)

    def _problem(self, session: MemberSession, connection: SocketConnection, logon: Message) -> str:
        config = session.config
        address = ip_address(connection.address.partition("%")[0] or "::")  # without an IPv6 zone
        if isinstance(address, IPv6Address) and address.ipv4_mapped is not None:
            address = address.ipv4_mapped
        if config.allowed_addresses and not any(address in network for network in config.allowed_addresses):
            return "the address is not on the session's allow-list"
        return form_problem(session.fix, logon, self._core.config.limits.clock_skew_seconds)

    def _admit(self, session: MemberSession, connection: SocketConnection, logon: Message, new_hash: str) -> str:
        """Inside a turn."""
        if connection.lost:
            return "the connection ended before the answer"
        if session.connection is not None:
            return "the session is already logged on"
        if session.comp_id in self._core.disabled.rows:
            return "an operator has disabled the session"
        fix_connection = connection.attach(session)
        session.fix.record(logon)
        new_password = logon.get(Tag.NEW_PASSWORD)
        weakness = self._credentials.weakness(new_password) if new_password else ""
        if problem := sequence_problem(session.fix, logon) or weakness:
            with session.fix.answering(return_address(logon)):
                fix_connection.refuse_logon(problem)
            return problem
        if new_hash:
            self._credentials.change(session, new_hash)
        fix_connection.log_on(logon, {Tag.SESSION_STATUS: _PASSWORD_CHANGED} if new_hash else None)
        session.address, session.logged_on_at = connection.address, wall_time()
        log.info("logged on", session=session.comp_id, address=session.address)
        return ""


def _credentials_problem(session: MemberSession, connection: SocketConnection, is_password_right: bool) -> str:
    wanted = session.config.client_certificate
    if wanted and common_name(connection.transport) != wanted:
        return f"the client showed no certificate for {wanted}"
    return "" if is_password_right else "wrong user name or password"

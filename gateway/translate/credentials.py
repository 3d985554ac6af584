"""Sessions' passwords, and a member's change of its own with UserRequest."""

from concurrent.futures import Executor
from hmac import compare_digest
from typing import Final

from msgspec import Struct

from gateway.common.passwords import LONGEST, check_new_password, hash_password, verify_password
from gateway.config.settings import SessionKind
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter
from venue.common.refusal import Reason, Refusal

_CHANGE_PASSWORD: Final = "3"  # UserRequestType (924)
_PASSWORD_INCORRECT: Final = 4  # UserStatus (926)
_PASSWORD_CHANGED: Final = 5
_OTHER: Final = 6
_SHORTEST_IN_TRAINING: Final = 8
_REQUEST: Final = Reading({Tag.USER_REQUEST_ID, Tag.USER_REQUEST_TYPE, Tag.USERNAME, Tag.PASSWORD, Tag.NEW_PASSWORD})


class ChangedPassword(Struct, array_like=True, frozen=True):
    """It counts until the operator puts another hash in sessions.csv."""

    configured_hash: str
    hash: str


def wire_bytes(value: str) -> bytes:
    return value.encode("latin-1")


class Credentials:
    def __init__(self, router: MessageRouter, hashing: Executor, production: bool) -> None:
        self.hashing = hashing
        self._production = production
        self._changed = router.lookup.store.table("password", ChangedPassword)
        router.route(MsgType.USER_REQUEST, self._request, self._refuse, _REQUEST, frozenset(SessionKind))

    def hash_of(self, session: MemberSession) -> str:
        changed, configured = self._changed.rows.get(session.comp_id), session.config.password_hash
        return changed.hash if changed and changed.configured_hash == configured else configured

    def are_right(self, session: MemberSession, message: Message) -> bool:
        """Slow: for the hashing threads. It takes as long for a wrong user name as for a wrong password."""
        password = verify_password(self.hash_of(session), wire_bytes(message.get(Tag.PASSWORD)))
        return compare_digest(wire_bytes(message.get(Tag.USERNAME)), session.config.username.encode()) and password

    def weakness(self, password: str) -> str:
        if not (password.isascii() and password.isprintable()):
            return "a password is made of printable ASCII characters"
        if self._production or len(password) > LONGEST:
            return check_new_password(password) or ""
        too_short = len(password) < _SHORTEST_IN_TRAINING
        return f"a password needs at least {_SHORTEST_IN_TRAINING} characters" if too_short else ""

    def change(self, session: MemberSession, new_hash: str) -> None:
        self._changed.put(session.comp_id, ChangedPassword(session.config.password_hash, new_hash))

    def _request(self, session: MemberSession, message: Message) -> None:
        if message.get(Tag.USER_REQUEST_TYPE) != _CHANGE_PASSWORD:
            raise Refusal(Reason.UNSUPPORTED, "UserRequestType (924) must be 3 (change password)")
        if weakness := self.weakness(message.get(Tag.NEW_PASSWORD)):
            raise Refusal(Reason.OTHER, weakness)
        session.job = self._change(session, message)

    def _change(self, session: MemberSession, message: Message) -> Job:
        work = self.hashing.submit(
            lambda: self.are_right(session, message) and hash_password(message.get(Tag.NEW_PASSWORD))
        )
        while not work.done():
            yield False
        if new_hash := work.result():
            self.change(session, new_hash)
            self._respond(session, message, _PASSWORD_CHANGED, "the password has been changed")
        else:
            self._respond(session, message, _PASSWORD_INCORRECT, "wrong user name or password")

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        self._respond(session, message, _OTHER, refusal.text)

    def _respond(self, session: MemberSession, message: Message, status: int, text: str) -> None:
        body: Body = {Tag.USER_REQUEST_ID: message.get(Tag.USER_REQUEST_ID), Tag.USERNAME: session.config.username}
        session.fix.write(MsgType.USER_RESPONSE, body | {Tag.USER_STATUS: status, Tag.USER_STATUS_TEXT: text})

"""Who is signed in.

A token travels in a header and never in a cookie, so a browser attaches nothing to a request that another site makes.
"""

import asyncio
import secrets
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from http import HTTPStatus
from time import monotonic
from typing import Final

import structlog

from gateway.acceptor.backoff import Backoff
from gateway.common.passwords import verify_password
from gateway.config.settings import Operator
from gateway.console.errors import HttpError

IDLE_SECONDS: Final = 30 * 60
LIFE_SECONDS: Final = 12 * 60 * 60
TOKENS_EACH: Final = 100
LOGINS_AT_ONCE: Final = 16  # from one address
_HASHES_AT_ONCE: Final = 2

log: Final = structlog.get_logger()


@dataclass(slots=True)
class _Visit:
    username: str
    password_hash: str
    began: float
    used: float


class Access:
    def __init__(self, operators: Callable[[], Mapping[str, Operator]], clock: Callable[[], float] = monotonic) -> None:
        self._operators = operators
        self._clock = clock
        self._visits: dict[bytes, _Visit] = {}
        self._backoff = Backoff()
        self._waiting: Counter[str] = Counter()
        self._hashing = asyncio.Semaphore(_HASHES_AT_ONCE)

    async def sign_in(self, address: str, username: str, password: str) -> str:
        operator = await self._check(address, username, password)
        now, token = self._clock(), secrets.token_urlsafe(32)
        own = [key for key, visit in self._visits.items() if visit.username == username]
        if len(own) >= TOKENS_EACH:
            del self._visits[min(own, key=lambda key: self._visits[key].used)]
        self._visits[_key(token)] = _Visit(username, operator.password_hash, now, now)
        log.info("operator signed in", operator=username, address=address)
        return token

    def sign_out(self, token: str) -> None:
        self._visits.pop(_key(token), None)

    def operator(self, token: str) -> Operator:
        """As configured now: a new role holds at once, and a removal or a new password signs the operator out."""
        visit, now = self._visits.get(_key(token)), self._clock()
        if visit is None:
            raise HttpError(HTTPStatus.UNAUTHORIZED, "sign in, and send the token as Authorization: Bearer")
        operator = self._operators().get(visit.username)
        expired = now - visit.used > IDLE_SECONDS or now - visit.began > LIFE_SECONDS
        if expired or operator is None or operator.password_hash != visit.password_hash:
            self.sign_out(token)
            raise HttpError(HTTPStatus.UNAUTHORIZED, "the session has expired: sign in again")
        visit.used = now
        return operator

    async def _check(self, address: str, username: str, password: str) -> Operator:
        if self._waiting[address] >= LOGINS_AT_ONCE:
            raise HttpError(HTTPStatus.TOO_MANY_REQUESTS, "too many logins at once from this address")
        operators = self._operators()
        operator = operators.get(username)
        # An unknown name costs a real hash too, so that it takes as long as a wrong password.
        hashed = next((each.password_hash for each in ([operator] if operator else operators.values())), "")
        self._waiting[address] += 1
        try:
            await asyncio.sleep(self._backoff.attempt((address, username), self._clock()))
            async with self._hashing:
                right = await asyncio.to_thread(verify_password, hashed, password.encode())
        finally:
            self._waiting -= Counter([address])
        if operator is None or not right:
            # What is not a known name may be a password in the wrong box.
            log.warning("operator login failed", operator=operator and username, address=address)
            raise HttpError(HTTPStatus.UNAUTHORIZED, "wrong user name or password")
        self._backoff.succeeded((address, username))
        return operator


def _key(token: str) -> bytes:
    return sha256(token.encode(errors="replace")).digest()

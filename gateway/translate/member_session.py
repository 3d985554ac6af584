"""A configured session, with all that the gateway keeps about it."""

from collections.abc import Iterator

from gateway.config.settings import SessionConfig, SessionKind
from gateway.fix.dictionary_filter import DictionaryFilter
from gateway.fix.session.connection import FixConnection
from gateway.fix.session.session import Session
from venue.reference.participant import Trader

# A long answer, given a piece each turn so that it delays nobody else. It yields False while it waits for something.
Job = Iterator[bool]


class Throttle:
    """A token bucket that holds one second's worth."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._tokens = float(rate)
        self._filled_at = 0.0

    def allows(self, now: float) -> bool:
        if now != self._filled_at:
            self._tokens = min(float(self.rate), self._tokens + (now - self._filled_at) * self.rate)
            self._filled_at = now
        if self._tokens < 1.0:
            return False
        self._tokens -= 1.0
        return True


class MemberSession:
    def __init__(self, config: SessionConfig, fix: Session, default_rate: int) -> None:
        self.comp_id = config.comp_id
        self.firm = config.participant
        self.fix = fix
        self.trader = Trader(config.comp_id, config.participant)  # while a message is handled, with its address
        self.connection: FixConnection | None = None
        self.job: Job | None = None  # the session's input waits behind it
        self.subscriptions = 0
        self.congested = False  # its socket is not draining
        self.backlog = 0  # bytes
        self.address = ""
        self.logged_on_at = 0  # by the wall clock, as is the next
        self.last_failure_at = 0
        self.last_failure = ""  # of a logon, in plain words
        self.last_close_reason = ""
        self.configure(config, default_rate)

    def configure(self, config: SessionConfig, default_rate: int) -> None:
        self.config = config
        self.fix.dictionary_filter = None if config.extension_packs else DictionaryFilter(config.version)
        self.kind: SessionKind = config.kind
        self.throttle = Throttle(config.max_messages_per_second or default_rate)

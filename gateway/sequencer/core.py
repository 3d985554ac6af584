"""One turn of the gateway, without sockets or clocks: `begin`, any number of calls, then `finish`.

What `finish` returns must be committed before any of it is sent.
"""

import secrets
from concurrent.futures import Executor
from typing import Final, NamedTuple

import structlog

from gateway.common.errors import LonjaError
from gateway.config.settings import Config, Environment, SessionKind
from gateway.fix.dictionary import dictionary
from gateway.fix.framing import Framer
from gateway.fix.message import Message
from gateway.fix.parser import Parser
from gateway.fix.session.connection import ConnectionLimits, FixConnection
from gateway.fix.session.context import SessionContext
from gateway.fix.session.outbox import Outbox, Output
from gateway.fix.session.session import Session, SessionTraffic
from gateway.fix.tags import MsgType
from gateway.journal.batch import Batch
from gateway.journal.lookup import JournalLookup
from gateway.journal.receipts import Receipts
from gateway.journal.records import SequenceNumbers
from gateway.translate.member_session import MemberSession
from gateway.translate.router import MessageRouter, TooLateToRefuse
from gateway.translate.workflows import Workflows
from venue.common.refusal import Reason, Refusal
from venue.model.inputs import VenueLimits
from venue.model.messages import DayStarted
from venue.model.supervision import CancelOnDisconnect, Reconfigure
from venue.venue import Venue

MESSAGES_A_TURN: Final = 512  # of one session, so that a busy one cannot hold up the rest

log: Final = structlog.get_logger()


class Outcome(NamedTuple):
    batches: list[Batch]
    deliveries: list[tuple[Outbox, list[Output]]]


class Core:
    def __init__(self, config: Config, lookup: JournalLookup, hashing: Executor, now: int) -> None:
        """`now` matters only to a new venue. Another goes on from its last commit, and catches up in `start`."""
        limits, store = config.limits, lookup.store
        self.config = config
        self.lookup = lookup
        self.session_context = SessionContext()
        self.parsers: dict[str, Parser] = {}
        venue_limits = VenueLimits(limits.open_orders, limits.open_requests)
        try:
            self.venue = Venue(
                config.directory,
                lookup.last_time or now,
                store,
                lookup,
                venue_limits,
                secrets.token_hex(16),
                lookup.open_orders(),
            )
        except Refusal as refusal:
            raise LonjaError(f"the configuration does not fit the journal: {refusal.text}") from None
        lookup.start_day(self.venue.context.clock.today)
        self.router = MessageRouter(self.venue, lookup, limits, config.environment is Environment.TRAINING)
        self.sessions = self.router.sessions
        self._numbers = store.table("session", SequenceNumbers)
        self.disabled = store.table("disabled", bool)
        self.receipts = Receipts(store)
        self._connection_limits = ConnectionLimits(
            limits.clock_skew_seconds, limits.queued_behind_gap, limits.backlog_bytes
        )
        self._connections: dict[MemberSession, FixConnection] = {}
        self._batches: list[Batch] = []
        self._configure_sessions(config)
        self._check_owners()
        self.workflows = Workflows(self.router, hashing, config.environment is Environment.PRODUCTION)
        self.router.on(DayStarted, self._day_started)

    def start(self, wall: int, elapsed: float, now: int) -> None:
        """Begins the first turn. A stop disconnected everyone, and the configuration may have changed since."""
        self.session_context.begin(wall, elapsed)
        for session in self.sessions.values():
            if session.config.cancel_on_disconnect:
                self.router.execute(CancelOnDisconnect(session.comp_id))
        self.begin(wall, elapsed, now)
        self.router.execute(Reconfigure(self.config.directory))
        self.venue.context.output.note("start", None)  # so that the journal has the clock's time, whatever else happens

    def begin(self, wall: int, elapsed: float, now: int) -> None:
        self.session_context.begin(wall, elapsed)
        try:
            for events in self.venue.advance(now):
                self.router.deliver(events)
        except Refusal as refusal:  # it would pass for the answer to an operator who moves the clock
            raise TooLateToRefuse(refusal.text) from refusal

    def connect(self, session: MemberSession, framer: Framer, outbox: Outbox) -> FixConnection:
        connection = session.connection = self._connections[session] = FixConnection(
            session.fix, framer, outbox, self._connection_limits
        )
        return connection

    def pump(self, session: MemberSession) -> bool:
        """Works through a session's input. True if there is more to do at once."""
        connection, busy = session.connection, True
        if connection is None:
            return False
        for _ in range(MESSAGES_A_TURN):
            if session.job is not None:
                progress = False if session.congested or connection.closed else next(session.job, None)
                if progress is not None:
                    busy = progress
                    break
                session.job = None
            message = connection.next_message()
            if message is None:
                busy = False
                break
            if message.type == MsgType.TEST_REQUEST:
                self._answer_test_request(connection, message)
            else:
                self.router.receive(session, message)
        self._release_if_closed(session, connection)
        return busy

    def tick(self) -> None:
        for session, connection in list(self._connections.items()):
            connection.tick()
            self._release_if_closed(session, connection)

    def disconnect(self, session: MemberSession, why: str, say_so: bool = True) -> None:
        if connection := session.connection:
            if say_so:
                connection.log_out(why)
            connection.close(why)
            self._release_if_closed(session, connection)

    def reconfigure(self, config: Config) -> None:
        """Takes in new and changed instruments, participants, sessions and operators."""
        for session in self.sessions.values():
            new = config.sessions.get(session.comp_id)
            if new is None or (new.participant, new.version) != (session.config.participant, session.config.version):
                text = f"removing the session {session.comp_id}, or changing its firm or version, needs a restart"
                raise Refusal(Reason.UNSUPPORTED, text)
        for name in ("comp_id", "environment", "limits", "journal"):
            if getattr(config, name) != getattr(self.config, name):
                raise Refusal(Reason.UNSUPPORTED, f"a change to {name} in venue.toml needs a restart")
        self.router.execute(Reconfigure(config.directory))
        self.config = config
        self._configure_sessions(config)

    def finish(self) -> Outcome:
        self._seal()
        batches, self._batches = self._batches, []
        outboxes, self.session_context.outboxes = self.session_context.outboxes, []
        return Outcome(batches, [(outbox, outbox.take()) for outbox in outboxes])

    def _seal(self) -> None:
        self.workflows.market_data.flush()
        self.router.save_serial()
        runs: list[SessionTraffic] = []
        sessions, self.session_context.sessions = self.session_context.sessions, []
        for session in sessions:
            runs += session.take_traffic()
            self._numbers.put(session.comp_id, SequenceNumbers(session.epoch, session.next_in, session.next_out))
        self._batches += self.lookup.seal(self.venue.context.clock.now, self.venue.take_changes(), runs)

    def _answer_test_request(self, connection: FixConnection, message: Message) -> None:
        self.workflows.market_data.flush()  # the answer follows all that was already caused for the session
        connection.answer_test_request(message)

    def _release_if_closed(self, session: MemberSession, connection: FixConnection) -> None:
        if not connection.closed:
            return
        del self._connections[session]
        session.connection = session.job = None
        session.congested, session.backlog, session.last_close_reason = False, 0, connection.close_reason
        self.workflows.subscriptions.end_all(session)
        if session.config.cancel_on_disconnect:
            self.router.execute(CancelOnDisconnect(session.comp_id))
        log.info("disconnected", session=session.comp_id, why=connection.close_reason)

    def _day_started(self, event: DayStarted) -> None:
        daily = [session for session in self.sessions.values() if session.config.daily_reset]
        for session in daily:
            self.disconnect(session, "the day has ended: log on again with sequence number 1")
        self._seal()  # ids count against the day on which they were used
        self.lookup.start_day(self.venue.context.clock.today)
        self.workflows.orders.start_day()
        for session in daily:
            if (session.fix.next_in, session.fix.next_out) != (1, 1):
                session.fix.renumber()

    def _configure_sessions(self, config: Config) -> None:
        rate = config.limits.messages_per_second
        for comp_id, settings in config.sessions.items():
            if session := self.sessions.get(comp_id):
                if session.config != settings:
                    session.configure(settings, rate)
                continue
            rules = dictionary(settings.version)
            if rules.begin_string not in self.parsers:
                self.parsers[rules.begin_string] = Parser(rules, config.limits.group_entries)
            fix = Session(config.comp_id, comp_id, self.parsers[rules.begin_string], self.session_context)
            if saved := self._numbers.rows.get(comp_id):
                fix.epoch, fix.next_in, fix.next_out = saved.epoch, saved.next_in, saved.next_out
            self.router.add(MemberSession(settings, fix, rate))
        copied = {session.trader.firm for session in self.sessions.values() if session.kind is SessionKind.DROP_COPY}
        for firm in self.venue.context.firms.by_code.values():
            firm.takes_copies = firm.code in copied
        for session in reversed(self.sessions.values()):
            if session.kind is SessionKind.TRADING:
                self.venue.context.firms.by_code[session.firm].desk_session = session.comp_id

    def _check_owners(self) -> None:
        for comp_id, blotter in self.venue.trading.matching.blotters.items():
            order = next(iter(blotter.by_client_id.values()), None)
            is_desk = " " in comp_id  # of a client without a session; no CompID has a space
            if (
                order
                and not is_desk
                and (comp_id not in self.sessions or self.sessions[comp_id].trader.firm != order.entered_by)
            ):
                raise LonjaError(
                    f"the configuration does not fit the journal: the session {comp_id} of {order.entered_by} has open "
                    "orders. Put it back in sessions.csv, and cancel them before removing it"
                )

"""One turn of the gateway, without sockets or clocks: `begin`, any number of calls, then `finish`.

What `finish` returns must be committed before any of it is sent.
"""

import secrets
from concurrent.futures import Executor
from typing import Final, NamedTuple

import structlog

from gateway.config.settings import Config, Environment, SessionKind
from gateway.errors import LonjaError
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
from gateway.journal.recall import Recall
from gateway.journal.records import SequenceNumbers
from gateway.receipts import Receipts
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard, TooLateToRefuse
from gateway.translate.workflows import Workflows
from venue.events import DayStarted
from venue.floor import VenueLimits
from venue.refusal import Reason, Refusal
from venue.supervision import CancelOnDisconnect, Reconfigure
from venue.venue import Venue

MESSAGES_A_TURN: Final = 512  # of one session, so that a busy one cannot hold up the rest

log: Final = structlog.get_logger()


class Outcome(NamedTuple):
    batches: list[Batch]
    deliveries: list[tuple[Outbox, list[Output]]]


class Core:
    def __init__(self, config: Config, recall: Recall, hashing: Executor, now: int) -> None:
        """`now` matters only to a new venue. Another goes on from its last commit, and catches up in `start`."""
        limits, store = config.limits, recall.store
        self.config = config
        self.recall = recall
        self.session_context = SessionContext()
        self.parsers: dict[str, Parser] = {}
        venue_limits = VenueLimits(limits.open_orders, limits.open_requests)
        try:
            self.venue = Venue(
                config.directory,
                recall.last_time or now,
                store,
                recall,
                venue_limits,
                secrets.token_hex(16),
                recall.open_orders(),
            )
        except Refusal as refusal:
            raise LonjaError(f"the configuration does not fit the journal: {refusal.text}") from None
        recall.start_day(self.venue.floor.today)
        self.board = Switchboard(self.venue, recall, limits, config.environment is Environment.TRAINING)
        self.seats = self.board.seats
        self._numbers = store.table("session", SequenceNumbers)
        self.disabled = store.table("disabled", bool)
        self.receipts = Receipts(store)
        self._connection_limits = ConnectionLimits(
            limits.clock_skew_seconds, limits.queued_behind_gap, limits.backlog_bytes
        )
        self._connections: dict[Seat, FixConnection] = {}
        self._batches: list[Batch] = []
        self._seat_sessions(config)
        self._check_owners()
        self.workflows = Workflows(self.board, hashing, config.environment is Environment.PRODUCTION)
        self.board.on(DayStarted, self._day_started)

    def start(self, wall: int, elapsed: float, now: int) -> None:
        """Begins the first turn. A stop disconnected everyone, and the configuration may have changed since."""
        self.session_context.begin(wall, elapsed)
        for seat in self.seats.values():
            if seat.config.cancel_on_disconnect:
                self.board.execute(CancelOnDisconnect(seat.comp_id))
        self.begin(wall, elapsed, now)
        self.board.execute(Reconfigure(self.config.directory))
        self.venue.floor.note("start", None)  # so that the journal has the clock's time, whatever else happens

    def begin(self, wall: int, elapsed: float, now: int) -> None:
        self.session_context.begin(wall, elapsed)
        try:
            for events in self.venue.advance(now):
                self.board.deliver(events)
        except Refusal as refusal:  # it would pass for the answer to an operator who moves the clock
            raise TooLateToRefuse(refusal.text) from refusal

    def connect(self, seat: Seat, framer: Framer, outbox: Outbox) -> FixConnection:
        connection = seat.connection = self._connections[seat] = FixConnection(
            seat.session, framer, outbox, self._connection_limits
        )
        return connection

    def pump(self, seat: Seat) -> bool:
        """Works through a session's input. True if there is more to do at once."""
        connection, busy = seat.connection, True
        if connection is None:
            return False
        for _ in range(MESSAGES_A_TURN):
            if seat.job is not None:
                progress = False if seat.congested or connection.closed else next(seat.job, None)
                if progress is not None:
                    busy = progress
                    break
                seat.job = None
            message = connection.next_message()
            if message is None:
                busy = False
                break
            if message.type == MsgType.TEST_REQUEST:
                self._answer_test_request(connection, message)
            else:
                self.board.receive(seat, message)
        self._release_if_closed(seat, connection)
        return busy

    def tick(self) -> None:
        for seat, connection in list(self._connections.items()):
            connection.tick()
            self._release_if_closed(seat, connection)

    def disconnect(self, seat: Seat, why: str, say_so: bool = True) -> None:
        if connection := seat.connection:
            if say_so:
                connection.log_out(why)
            connection.close(why)
            self._release_if_closed(seat, connection)

    def reconfigure(self, config: Config) -> None:
        """Takes in new and changed instruments, participants, sessions and operators."""
        for seat in self.seats.values():
            new = config.sessions.get(seat.comp_id)
            if new is None or (new.participant, new.version) != (seat.config.participant, seat.config.version):
                text = f"removing the session {seat.comp_id}, or changing its firm or version, needs a restart"
                raise Refusal(Reason.UNSUPPORTED, text)
        for name in ("comp_id", "environment", "limits", "journal"):
            if getattr(config, name) != getattr(self.config, name):
                raise Refusal(Reason.UNSUPPORTED, f"a change to {name} in venue.toml needs a restart")
        self.board.execute(Reconfigure(config.directory))
        self.config = config
        self._seat_sessions(config)

    def finish(self) -> Outcome:
        self._seal()
        batches, self._batches = self._batches, []
        outboxes, self.session_context.outboxes = self.session_context.outboxes, []
        return Outcome(batches, [(outbox, outbox.take()) for outbox in outboxes])

    def _seal(self) -> None:
        self.workflows.market_data.flush()
        self.board.save_serial()
        runs: list[SessionTraffic] = []
        sessions, self.session_context.sessions = self.session_context.sessions, []
        for session in sessions:
            runs += session.take_traffic()
            self._numbers.put(session.comp_id, SequenceNumbers(session.epoch, session.next_in, session.next_out))
        self._batches += self.recall.seal(self.venue.floor.now, self.venue.take_changes(), runs)

    def _answer_test_request(self, connection: FixConnection, message: Message) -> None:
        self.workflows.market_data.flush()  # the answer follows all that was already caused for the session
        connection.answer_test_request(message)

    def _release_if_closed(self, seat: Seat, connection: FixConnection) -> None:
        if not connection.closed:
            return
        del self._connections[seat]
        seat.connection = seat.job = None
        seat.congested, seat.backlog, seat.last_close_reason = False, 0, connection.close_reason
        self.workflows.subscriptions.end_all(seat)
        if seat.config.cancel_on_disconnect:
            self.board.execute(CancelOnDisconnect(seat.comp_id))
        log.info("disconnected", session=seat.comp_id, why=connection.close_reason)

    def _day_started(self, event: DayStarted) -> None:
        daily = [seat for seat in self.seats.values() if seat.config.daily_reset]
        for seat in daily:
            self.disconnect(seat, "the day has ended: log on again with sequence number 1")
        self._seal()  # ids count against the day on which they were used
        self.recall.start_day(self.venue.floor.today)
        self.workflows.orders.start_day()
        for seat in daily:
            if (seat.session.next_in, seat.session.next_out) != (1, 1):
                seat.session.renumber()

    def _seat_sessions(self, config: Config) -> None:
        rate = config.limits.messages_per_second
        for comp_id, settings in config.sessions.items():
            if seat := self.seats.get(comp_id):
                if seat.config != settings:
                    seat.configure(settings, rate)
                continue
            rules = dictionary(settings.version)
            if rules.begin_string not in self.parsers:
                self.parsers[rules.begin_string] = Parser(rules, config.limits.group_entries)
            session = Session(config.comp_id, comp_id, self.parsers[rules.begin_string], self.session_context)
            if saved := self._numbers.rows.get(comp_id):
                session.epoch, session.next_in, session.next_out = saved.epoch, saved.next_in, saved.next_out
            self.board.add(Seat(settings, session, rate))
        copied = {seat.trader.firm for seat in self.seats.values() if seat.kind is SessionKind.DROP_COPY}
        for firm in self.venue.floor.firms.by_code.values():
            firm.takes_copies = firm.code in copied
        for seat in reversed(self.seats.values()):
            if seat.kind is SessionKind.TRADING:
                self.venue.floor.firms.by_code[seat.firm].desk_session = seat.comp_id

    def _check_owners(self) -> None:
        for comp_id, blotter in self.venue.desks.matching.blotters.items():
            order = next(iter(blotter.by_client_id.values()), None)
            is_desk = " " in comp_id  # of a client without a session; no CompID has a space
            if (
                order
                and not is_desk
                and (comp_id not in self.seats or self.seats[comp_id].trader.firm != order.entered_by)
            ):
                raise LonjaError(
                    f"the configuration does not fit the journal: the session {comp_id} of {order.entered_by} has open "
                    "orders. Put it back in sessions.csv, and cancel them before removing it"
                )

"""One connection, from its authenticated Logon on: it puts messages in order, and answers the session layer's own."""

from dataclasses import dataclass
from typing import Final

from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import Framer, Oversized
from gateway.fix.message import Message
from gateway.fix.session.address import return_address
from gateway.fix.session.gap import ALREADY_HANDLED, Gap
from gateway.fix.session.header import HeaderCheck, check_poss_dup
from gateway.fix.session.heartbeats import Due, Heartbeats
from gateway.fix.session.logon import form_problem, logon_reply, sequence_problem
from gateway.fix.session.outbox import Close, Outbox
from gateway.fix.session.session import Session
from gateway.fix.session.states import State, Trigger, allows, next_state
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body

_LOGOUT_WAIT: Final = 2.0  # seconds
_TO_INFINITY: Final = 0  # as EndSeqNo (16)
# They may be acted on as they arrive, without waiting for a gap to close.
_URGENT_TYPES: Final = frozenset({MsgType.RESEND_REQUEST, MsgType.SEQUENCE_RESET, MsgType.LOGOUT, MsgType.LOGON})
# They never reach the application. A TestRequest does, because its answer must follow all that came before it.
_ADMIN_TYPES: Final = _URGENT_TYPES | {MsgType.HEARTBEAT, MsgType.REJECT}
# Each message is compared with these. Without a compiler, a name is quicker to look up than an enum's member.
_RECOVERING: Final = State.RECOVERING
_LOGGING_OUT: Final = State.LOGGING_OUT
_CLOSED: Final = State.CLOSED


@dataclass(frozen=True, slots=True)
class ConnectionLimits:
    clock_skew_seconds: float = 120
    queued_behind_gap: int = 50_000
    queued_bytes: int = 32 * 1024 * 1024


class FixConnection:
    def __init__(self, session: Session, framer: Framer, outbox: Outbox, limits: ConnectionLimits) -> None:
        """The acceptor has read the Logon, and calls `log_on` or `refuse_logon` next."""
        self.state = State.VERIFYING
        self.session = session
        self.framer = framer
        self.outbox = outbox
        self.heartbeats = Heartbeats(0, session.context.elapsed)
        self.close_reason = ""  # the first that was given
        self._context = session.context
        self._limits = limits
        self._header = HeaderCheck(session, limits.clock_skew_seconds)
        self._gap = Gap()
        self._logout_deadline = 0.0
        session.outbox = outbox

    @property
    def closed(self) -> bool:
        return self.state is _CLOSED

    def log_on(self, logon: Message, extra: Body | None = None) -> None:
        """The Logon is sound, and its sender authenticated."""
        self.session.logon_address = return_address(logon)
        if problem := sequence_problem(self.session, logon):
            self.refuse_logon(problem)
        else:
            self._advance(Trigger.LOGON_ACCEPTED)
            self._answer_logon(logon, extra or {})

    def refuse_logon(self, text: str) -> None:
        self._log_out_and_close(Trigger.LOGON_REFUSED, text)

    def next_message(self) -> Message | None:
        """The next application message in sequence, or None until more bytes come."""
        session = self.session
        while self.state is not _CLOSED:
            message = self._next_queued() if self.state is _RECOVERING else None
            if message is None:
                try:
                    raw = self.framer.next()
                except Oversized:
                    self._fail("too many bytes without a complete message")
                    return None
                if raw is None:
                    return None
                message = session.parser.parse(raw)
                if message is None or not self._admit(message, raw):
                    continue
            session.next_in += 1
            if message.fault is not None:
                session.reject(message, message.fault)
            elif message.type not in _ADMIN_TYPES:
                return message
            elif message.type == MsgType.SEQUENCE_RESET:
                self._on_sequence_reset(message)
        return None

    def answer_test_request(self, message: Message) -> None:
        self.session.answer(message, MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: message.get(Tag.TEST_REQ_ID)})

    def tick(self) -> None:
        """Runs the timers that the state has."""
        now = self._context.elapsed
        if allows(self.state, Trigger.HEARTBEAT_TIMEOUT):
            self._keep_alive(now)
            self._request_resend_if_due()
        elif allows(self.state, Trigger.LOGOUT_TIMEOUT) and now >= self._logout_deadline:
            self._close(Trigger.LOGOUT_TIMEOUT, "")

    def log_out(self, text: str) -> None:
        """Says why, and waits a moment for the member's Logout. Orders that cross with it are left for a resend."""
        if allows(self.state, Trigger.LOGOUT_SENT):
            self._advance(Trigger.LOGOUT_SENT)
            self.close_reason = text
            self._logout_deadline = self._context.elapsed + _LOGOUT_WAIT
            self.session.write(MsgType.LOGOUT, {Tag.TEXT: text})

    def close(self, why: str = "") -> None:
        """At once, and without a word to the member."""
        if allows(self.state, Trigger.DISCONNECT):
            self._close(Trigger.DISCONNECT, why)

    def _advance(self, trigger: Trigger) -> None:
        self.state = next_state(self.state, trigger)

    def _fail(self, text: str) -> None:
        self._log_out_and_close(Trigger.PROTOCOL_ERROR, text)

    def _log_out_and_close(self, trigger: Trigger, text: str) -> None:
        if self.state is not _LOGGING_OUT:  # a connection gets one Logout
            self.session.write(MsgType.LOGOUT, {Tag.TEXT: text})
        self._close(trigger, text)

    def _close(self, trigger: Trigger, why: str) -> None:
        self._advance(trigger)
        self.close_reason = self.close_reason or why
        self.session.outbox = None
        self.outbox.add_action(Close())

    def _keep_alive(self, now: float) -> None:
        due = self.heartbeats.due(now, self.outbox.last_sent)
        if due is Due.DISCONNECT:
            self._log_out_and_close(Trigger.HEARTBEAT_TIMEOUT, "no answer to a TestRequest")
        elif due is Due.TEST_REQUEST:
            self.session.write(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: self._context.stamp})
        elif due is Due.HEARTBEAT:
            self.session.write(MsgType.HEARTBEAT, {})

    def _admit(self, message: Message, raw: bytes) -> bool:
        """Whether a message that has just arrived is the one to process now."""
        session = self.session
        session.record(message)
        self.heartbeats.heard(self._context.elapsed)
        if not self._header.is_usual(message) and not self._check_header(message):
            return False
        if message.type in _URGENT_TYPES and message.fault is None and self._act_at_once(message):
            return False
        if self.state is _LOGGING_OUT:
            return False
        if message.number == session.next_in:
            return True
        if message.number > session.next_in:
            self._queue(message.number, raw)
        else:
            self._on_number_too_low(message)
        return False

    def _check_header(self, message: Message) -> bool:
        """False after a fault that ends the connection."""
        session = self.session
        if message.get(Tag.BEGIN_STRING) != session.begin_string:
            self.log_out(f"Incorrect BeginString: this session speaks {session.begin_string}")
            return False
        if message.number < 0:
            self._fail("MsgSeqNum (34) is missing or is not a number")
            return False
        fault = self._header.fatal_fault(message)
        if fault is None:
            message.fault = message.fault or check_poss_dup(message)
            return True
        if self.state is not _LOGGING_OUT:
            session.reject(message, fault)
            self._count_if_in_sequence(message)
            self.log_out(fault.text)
        return False

    def _count_if_in_sequence(self, message: Message) -> None:
        if message.number == self.session.next_in:
            self.session.next_in += 1

    def _on_number_too_low(self, message: Message) -> None:
        session = self.session
        if message.get(Tag.POSS_DUP_FLAG) != "Y":
            self._fail(f"MsgSeqNum too low, expecting {session.next_in} but received {message.number}")
        elif (fault := check_poss_dup(message)) is not None:
            session.reject(message, fault)
        elif message.type == MsgType.SEQUENCE_RESET and message.fault is None and message.number in self._gap.released:
            # No duplicate: it answers the venue's request, and may reach beyond the queued message that it starts at.
            session.next_in = max(session.next_in, int(message.get(Tag.NEW_SEQ_NO)))

    def _act_at_once(self, message: Message) -> bool:
        """False for an urgent type of message that must take its place in the sequence after all."""
        if message.type == MsgType.LOGOUT:
            self._on_logout(message)
        elif message.type == MsgType.RESEND_REQUEST:
            self._on_resend_request(message)
        elif message.type == MsgType.SEQUENCE_RESET and message.get(Tag.GAP_FILL_FLAG) != "Y":
            self._on_sequence_reset(message)
        elif message.type == MsgType.LOGON and message.get(Tag.POSS_DUP_FLAG) != "Y":
            self._on_further_logon(message)
        else:
            return False  # a gap fill, or a Logon that an engine has resent instead of gap-filling it
        return True

    def _on_logout(self, logout: Message) -> None:
        self._count_if_in_sequence(logout)
        self.close_reason = self.close_reason or "the member logged out"
        self._log_out_and_close(Trigger.LOGOUT_RECEIVED, "")

    def _on_resend_request(self, request: Message) -> None:
        """Served first, whatever its number: two sides that each wait for the other's resend would deadlock."""
        is_duplicate = request.number < self.session.next_in and request.get(Tag.POSS_DUP_FLAG) == "Y"
        if not is_duplicate:
            self._serve_resend(request)
        if request.number > self.session.next_in:
            self._queue(request.number, ALREADY_HANDLED)
        else:
            self._count_if_in_sequence(request)

    def _serve_resend(self, request: Message) -> None:
        session = self.session
        first, last = int(request.get(Tag.BEGIN_SEQ_NO)), int(request.get(Tag.END_SEQ_NO))
        last_sent = session.next_out - 1
        if not 1 <= first <= last_sent:
            self._reject_value(request, Tag.BEGIN_SEQ_NO, f"BeginSeqNo (7) must be from 1 to {last_sent}")
        elif last == _TO_INFINITY:
            session.resend(first, last_sent)
        elif last < first:
            self._reject_value(request, Tag.END_SEQ_NO, "EndSeqNo (16) is below BeginSeqNo (7)")
        else:
            session.resend(first, min(last, last_sent))

    def _on_sequence_reset(self, message: Message) -> None:
        session, new_number = self.session, int(message.get(Tag.NEW_SEQ_NO))
        if new_number >= session.next_in:
            session.next_in = new_number
        else:
            self._reject_value(message, Tag.NEW_SEQ_NO, f"NewSeqNo (36) cannot go back from {session.next_in}")

    def _reject_value(self, message: Message, tag: int, detail: str) -> None:
        self.session.reject(message, Fault(RejectReason.VALUE_IS_OUT_OF_RANGE, tag, detail))

    def _on_further_logon(self, logon: Message) -> None:
        session = self.session
        if logon.get(Tag.RESET_SEQ_NUM_FLAG) != "Y" or not allows(self.state, Trigger.RESET_LOGON):
            self._fail("the session is already logged on")
            return
        if problem := form_problem(session, logon, self._limits.clock_skew_seconds):
            self._fail(problem)
            return
        session.logon_address = return_address(logon)
        if problem := sequence_problem(session, logon):
            self._fail(problem)
            return
        self._advance(Trigger.RESET_LOGON)
        self._gap = Gap()
        self._answer_logon(logon, {})

    def _answer_logon(self, logon: Message, extra: Body) -> None:
        session, now = self.session, self._context.elapsed
        if logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            session.renumber()
        self.heartbeats = Heartbeats(int(logon.get(Tag.HEART_BT_INT)), now)
        if logon.number == session.next_in:
            session.next_in += 1
        else:
            self._advance(Trigger.NUMBER_TOO_HIGH)
            self._gap.hold(logon.number, ALREADY_HANDLED)
        session.write(MsgType.LOGON, logon_reply(session, logon) | extra)
        member_expects = int(logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM) or 0)
        if not member_expects:
            self._request_resend_if_due()
            return
        # With NextExpectedMsgSeqNum, each side resends what the other lacks without being asked.
        if self.state is _RECOVERING:
            self._gap.note_request(session.next_in, now)
        reply_number = session.next_out - 1
        if member_expects < reply_number:
            session.resend(member_expects, reply_number)

    def _queue(self, number: int, raw: bytes) -> None:
        self._advance(Trigger.NUMBER_TOO_HIGH)
        self._gap.hold(number, raw)
        if self._gap.count > self._limits.queued_behind_gap or self._gap.size > self._limits.queued_bytes:
            self._fail(f"too many messages wait behind the gap at {self.session.next_in}: resend it first")
        else:
            self._request_resend_if_due()

    def _next_queued(self) -> Message | None:
        """The expected message, if it came early."""
        session = self.session
        message: Message | None = None
        while message is None and (raw := self._gap.release(session.next_in)) is not None:
            session.mark_changed()
            message = None if raw == ALREADY_HANDLED else session.parser.parse(raw)
            if message is None:
                session.next_in += 1
            else:
                message.fault = message.fault or check_poss_dup(message)
        if not self._gap.count:
            self._advance(Trigger.GAP_CLOSED)
        elif message is None:
            self._request_resend_if_due()
        return message

    def _request_resend_if_due(self) -> None:
        session, now = self.session, self._context.elapsed
        if self.state is _RECOVERING and self._gap.is_request_due(session.next_in, now):
            self._gap.note_request(session.next_in, now)
            session.write(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: session.next_in, Tag.END_SEQ_NO: _TO_INFINITY})

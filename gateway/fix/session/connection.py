"""One logged-on connection: it puts incoming messages in order, and answers those of the session layer."""

from dataclasses import dataclass
from typing import Final

from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import Framer, Oversized
from gateway.fix.message import Message
from gateway.fix.session.address import return_address
from gateway.fix.session.gap import Gap
from gateway.fix.session.header import HeaderCheck, check_poss_dup
from gateway.fix.session.heartbeats import Due, Heartbeats
from gateway.fix.session.logon import form_problem, logon_reply, sequence_problem
from gateway.fix.session.outbox import Outbox
from gateway.fix.session.session import Session
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body

_LOGOUT_WAIT: Final = 2.0  # seconds
_RESEND_PATIENCE: Final = 10.0  # seconds without progress, before a gap is asked for again
_OWN_TYPES: Final = frozenset("02345A")  # a TestRequest is the application's: its answer follows all else
_OUT_OF_TURN: Final = frozenset({MsgType.RESEND_REQUEST, MsgType.SEQUENCE_RESET, MsgType.LOGOUT, MsgType.LOGON})


@dataclass(frozen=True, slots=True)
class ConnectionLimits:
    clock_skew_seconds: float = 120
    queued_behind_gap: int = 50_000
    queued_bytes: int = 32 * 1024 * 1024


class FixConnection:
    def __init__(self, session: Session, framer: Framer, outbox: Outbox, limits: ConnectionLimits) -> None:
        self.session = session
        self.framer = framer
        self.outbox = outbox
        self.heartbeats = Heartbeats(0, session.context.elapsed)
        self.closed = False
        self.close_reason = ""  # why it is ending
        self._context = session.context
        self._limits = limits
        self._header = HeaderCheck(session, limits.clock_skew_seconds)
        self._gap = Gap()
        self._give_up_at = 0.0  # set once the venue has sent its Logout
        session.outbox = outbox

    def log_on(self, logon: Message, extra: Body | None = None) -> None:
        """The Logon is sound, and its sender authenticated."""
        session = self.session
        session.logon_address = return_address(logon)
        if problem := sequence_problem(session, logon):
            self.hang_up(problem)
            return
        if logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y":
            session.renumber()
            self._gap = Gap()
        self.heartbeats = Heartbeats(int(logon.get(Tag.HEART_BT_INT)), self._context.elapsed)
        if logon.number == session.next_in:
            session.next_in += 1
        else:
            self._gap.hold(logon.number, b"")
        expected = int(logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM) or 0)
        session.write(MsgType.LOGON, logon_reply(session, logon) | (extra or {}))
        if not expected:
            self._ask_for_gap()
            return
        # With NextExpectedMsgSeqNum, each side resends what the other lacks without being asked.
        self._gap.should_ask(session.next_in, self._context.elapsed, _RESEND_PATIENCE)
        if expected < session.next_out - 1:
            session.resend(expected, session.next_out - 1)

    def next_message(self) -> Message | None:
        """The next application message in sequence, or None until more bytes come."""
        session = self.session
        while not self.closed:
            message = self._release() if self._gap.count else None
            if message is None:
                try:
                    raw = self.framer.next()
                except Oversized:
                    self.hang_up("too many bytes without a complete message")
                    return None
                if raw is None:
                    return None
                message = session.parser.parse(raw)
                if message is None or not self._admit(message, raw):
                    continue
            session.next_in += 1
            if message.fault is not None:
                session.reject(message, message.fault)
            elif message.type not in _OWN_TYPES:
                return message
            elif message.type == MsgType.SEQUENCE_RESET:
                self._sequence_reset(message)
        return None

    def answer_test_request(self, message: Message) -> None:
        self.session.answer(message, MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: message.get(Tag.TEST_REQ_ID)})

    def tick(self) -> None:
        now = self._context.elapsed
        if self.closed or self._give_up_at:
            if now >= self._give_up_at:
                self.close()
            return
        due = self.heartbeats.due(now, self.outbox.last_sent)
        if due is Due.DISCONNECT:
            self.hang_up("no answer to a TestRequest")
            return
        if due is Due.TEST_REQUEST:
            self.session.write(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: self._context.stamp})
        elif due is Due.HEARTBEAT:
            self.session.write(MsgType.HEARTBEAT, {})
        self._ask_for_gap()

    def log_out(self, text: str) -> None:
        """Says why, and waits a moment for the member's Logout. Orders that cross with it are left for a resend."""
        if not self._give_up_at and not self.closed:
            self.close_reason = self.close_reason or text
            self._give_up_at = self._context.elapsed + _LOGOUT_WAIT
            self.session.write(MsgType.LOGOUT, {Tag.TEXT: text})

    def hang_up(self, text: str) -> None:
        self.log_out(text)
        self.close()

    def close(self, why: str = "") -> None:
        if not self.closed:
            self.closed = True
            self.close_reason = self.close_reason or why
            self.session.outbox = None
            self.outbox.then(None)

    def _release(self) -> Message | None:
        session = self.session
        while not self._give_up_at and (raw := self._gap.release(session.next_in)) is not None:
            session.touch()
            if raw and (message := session.parser.parse(raw)) is not None:
                message.fault = message.fault or check_poss_dup(message)
                return message
            session.next_in += 1
        self._ask_for_gap()
        return None

    def _admit(self, message: Message, raw: bytes) -> bool:
        """Whether a message that has just arrived is the one to process now."""
        session = self.session
        session.record(message)
        self.heartbeats.heard(self._context.elapsed)
        if not self._header.is_usual(message) and not self._survives(message):
            return False
        if message.type in _OUT_OF_TURN and message.fault is None and self._out_of_turn(message):
            return False
        if self._give_up_at:
            return False
        if message.number == session.next_in:
            return True
        if message.number > session.next_in:
            self._hold(message.number, raw)
        elif message.get(Tag.POSS_DUP_FLAG) != "Y":
            self.hang_up(f"MsgSeqNum too low, expecting {session.next_in} but received {message.number}")
        elif (fault := check_poss_dup(message)) is not None:
            session.reject(message, fault)
        elif message.type == MsgType.SEQUENCE_RESET and message.fault is None and message.number in self._gap.released:
            # No duplicate: it answers the venue's request, and may reach beyond the queued message that it starts at.
            session.next_in = max(session.next_in, int(message.get(Tag.NEW_SEQ_NO)))
        return False

    def _survives(self, message: Message) -> bool:
        """The header faults that end a session."""
        session = self.session
        if message.get(Tag.BEGIN_STRING) != session.begin_string:
            self.log_out(f"Incorrect BeginString: this session speaks {session.begin_string}")
        elif message.number < 0:
            self.hang_up("MsgSeqNum (34) is missing or is not a number")
        elif (fault := self._header.fatal_fault(message)) is None:
            message.fault = message.fault or check_poss_dup(message)
            return True
        elif not self._give_up_at:
            session.reject(message, fault)
            session.next_in += message.number == session.next_in
            self.log_out(fault.text)
        return False

    def _out_of_turn(self, message: Message) -> bool:
        """Acts on the messages that cannot wait for a gap to close. True if nothing is left to do."""
        session = self.session
        in_sequence = message.number == session.next_in
        if message.type == MsgType.SEQUENCE_RESET:
            if message.get(Tag.GAP_FILL_FLAG) == "Y":
                return False
            self._sequence_reset(message)
        elif message.type == MsgType.LOGOUT:
            session.next_in += in_sequence
            self.close_reason = self.close_reason or "the member logged out"
            self.hang_up("")
        elif message.type == MsgType.RESEND_REQUEST:
            # Served first, whatever its number: two sides that each wait for the other's resend would deadlock.
            if message.number >= session.next_in or message.get(Tag.POSS_DUP_FLAG) != "Y":
                self._resend(message)
            if message.number > session.next_in:
                self._hold(message.number, b"")
            session.next_in += in_sequence
        elif message.get(Tag.POSS_DUP_FLAG) == "Y":
            return False  # an engine that resends its Logon instead of gap-filling it
        elif message.get(Tag.RESET_SEQ_NUM_FLAG) != "Y" or self._give_up_at:
            self.hang_up("the session is already logged on")
        elif problem := form_problem(session, message, self._limits.clock_skew_seconds):
            self.hang_up(problem)
        else:
            self.log_on(message)
        return True

    def _resend(self, request: Message) -> None:
        session = self.session
        first, last = int(request.get(Tag.BEGIN_SEQ_NO)), int(request.get(Tag.END_SEQ_NO))
        if not 0 < first < session.next_out:
            detail = f"BeginSeqNo (7) must be from 1 to {session.next_out - 1}"
            session.reject(request, Fault(RejectReason.VALUE_IS_OUT_OF_RANGE, Tag.BEGIN_SEQ_NO, detail))
        elif 0 < last < first:
            detail = "EndSeqNo (16) is below BeginSeqNo (7)"
            session.reject(request, Fault(RejectReason.VALUE_IS_OUT_OF_RANGE, Tag.END_SEQ_NO, detail))
        else:
            session.resend(first, min(last or session.next_out, session.next_out - 1))

    def _sequence_reset(self, message: Message) -> None:
        session, new = self.session, int(message.get(Tag.NEW_SEQ_NO))
        if new >= session.next_in:
            session.next_in = new
        else:
            detail = f"NewSeqNo (36) cannot go back from {session.next_in}"
            session.reject(message, Fault(RejectReason.VALUE_IS_OUT_OF_RANGE, Tag.NEW_SEQ_NO, detail))

    def _hold(self, number: int, raw: bytes) -> None:
        self._gap.hold(number, raw)
        if self._gap.count > self._limits.queued_behind_gap or self._gap.size > self._limits.queued_bytes:
            self.hang_up(f"too many messages wait behind the gap at {self.session.next_in}: resend it first")
        else:
            self._ask_for_gap()

    def _ask_for_gap(self) -> None:
        session = self.session
        if not self._give_up_at and self._gap.should_ask(session.next_in, self._context.elapsed, _RESEND_PATIENCE):
            session.write(MsgType.RESEND_REQUEST, {Tag.BEGIN_SEQ_NO: session.next_in, Tag.END_SEQ_NO: 0})

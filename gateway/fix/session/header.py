"""The checks on a standard header: who sent it, to whom, and when."""

from gateway.fix.faults import Fault, RejectReason
from gateway.fix.message import Message
from gateway.fix.session.session import Session
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import SECOND_LENGTH, read_timestamp


class HeaderCheck:
    def __init__(self, session: Session, clock_skew_seconds: float) -> None:
        self._session = session
        self._skew = int(clock_skew_seconds * 1_000_000)
        self._second = "?"  # the last sound SendingTime without its fraction; at first, what none starts with
        self._sent_at = 0

    def is_usual(self, message: Message) -> bool:
        """Nearly every message is, and then needs no closer look."""
        session = self._session
        return (
            message.number >= 0
            and message.get(Tag.SENDING_TIME).startswith(self._second)
            and abs(self._sent_at - session.context.wall) <= self._skew
            and message.get(Tag.SENDER_COMP_ID) == session.comp_id
            and message.get(Tag.TARGET_COMP_ID) == session.own_id
            and message.get(Tag.BEGIN_STRING) == session.begin_string
            and not message.get(Tag.POSS_DUP_FLAG)
        )

    def fatal_fault(self, message: Message) -> Fault | None:
        """A missing or unreadable field is no such fault: it gets an ordinary Reject."""
        session = self._session
        for tag, wanted in ((Tag.SENDER_COMP_ID, session.comp_id), (Tag.TARGET_COMP_ID, session.own_id)):
            if message.get(tag) not in ("", wanted):
                return Fault(RejectReason.COMP_ID_PROBLEM, tag, f"{session.dictionary.describe(tag)} must be {wanted}")
        sent_at = _time(message, Tag.SENDING_TIME)
        if sent_at is None:
            return None
        if abs(sent_at - session.context.wall) > self._skew:
            detail = (
                f"it is more than {self._skew / 1e6:g} s from the venue's clock, which shows {session.context.stamp}"
            )
            return Fault(RejectReason.SENDING_TIME_ACCURACY_PROBLEM, Tag.SENDING_TIME, detail)
        self._second, self._sent_at = message.get(Tag.SENDING_TIME)[:SECOND_LENGTH], sent_at
        first_sent_at = _time(message, Tag.ORIG_SENDING_TIME) if message.get(Tag.POSS_DUP_FLAG) == "Y" else None
        # Compared by the second: engines write the two fields with different precision, or from two clock readings.
        if first_sent_at is not None and first_sent_at - sent_at >= 1_000_000:
            detail = "OrigSendingTime (122) is after SendingTime (52)"
            return Fault(RejectReason.SENDING_TIME_ACCURACY_PROBLEM, Tag.ORIG_SENDING_TIME, detail)
        return None


def check_poss_dup(message: Message) -> Fault | None:
    """A gap fill was never sent before, so it needs no OrigSendingTime."""
    resent = message.get(Tag.POSS_DUP_FLAG) == "Y" and message.type != MsgType.SEQUENCE_RESET
    if resent and not message.get(Tag.ORIG_SENDING_TIME):
        return Fault(RejectReason.REQUIRED_TAG_MISSING, Tag.ORIG_SENDING_TIME, "OrigSendingTime (122)")
    return None


def _time(message: Message, tag: int) -> int | None:
    try:
        return read_timestamp(message.get(tag))
    except ValueError:
        return None

"""What makes a Logon acceptable, credentials apart, and how it is answered."""

from typing import Final

from gateway.fix.dictionary import APPL_VER_ID
from gateway.fix.framing import frame
from gateway.fix.message import Message
from gateway.fix.session.address import address_problem, return_address
from gateway.fix.session.header import HeaderCheck
from gateway.fix.session.session import Session
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, field, plain, template

LONGEST_HEARTBEAT: Final = 3600  # seconds
_HEADER: Final = template(Tag.MSG_TYPE, Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID, Tag.MSG_SEQ_NUM, Tag.SENDING_TIME)


def form_problem(session: Session, logon: Message, clock_skew_seconds: float) -> str:
    """In words for the operator, and for a sender whose credentials are right."""
    if logon.get(Tag.BEGIN_STRING) != session.begin_string:
        return f"wrong BeginString: the session speaks {session.begin_string}"
    if fault := logon.fault or HeaderCheck(session, clock_skew_seconds).fatal_fault(logon):
        return fault.text
    if logon.number < 1:
        return "MsgSeqNum (34) must be a number from 1"
    if logon.get(Tag.ENCRYPT_METHOD) != "0":
        return "EncryptMethod (98) must be 0"
    if not 0 <= int(logon.get(Tag.HEART_BT_INT)) <= LONGEST_HEARTBEAT:
        return f"HeartBtInt (108) must be from 0 to {LONGEST_HEARTBEAT}"
    if session.is_fixt and logon.get(Tag.DEFAULT_APPL_VER_ID) != APPL_VER_ID:
        return f"DefaultApplVerID (1137) must be {APPL_VER_ID}, for FIX 5.0 SP2"
    return address_problem(logon)


def sequence_problem(session: Session, logon: Message) -> str:
    """In words for the member, who has been authenticated."""
    reset = logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y"
    next_out = 1 if reset else session.next_out
    if reset and logon.number != 1:
        return "a Logon with ResetSeqNumFlag (141) must have MsgSeqNum 1"
    if not reset and logon.number < session.next_in:
        return f"MsgSeqNum too low, expecting {session.next_in} but received {logon.number}"
    if int(logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM) or 0) > next_out:
        return f"NextExpectedMsgSeqNum (789) too high, the next to be sent is {next_out}"
    return ""


def refusal(session: Session, logon: Message, why: str) -> bytes:
    """A Logout that stands outside the session, whose numbers may be another connection's. It uses up none."""
    number = 1 if logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y" else session.next_out
    header = _HEADER % (MsgType.LOGOUT, session.own_id, session.comp_id, number, session.context.stamp)
    return frame(logon.get(Tag.BEGIN_STRING), header + return_address(logon) + field(Tag.TEXT, plain(why)))


def logon_reply(session: Session, logon: Message) -> Body:
    is_reset = logon.get(Tag.RESET_SEQ_NUM_FLAG) == "Y"
    return {
        Tag.ENCRYPT_METHOD: 0,
        Tag.HEART_BT_INT: int(logon.get(Tag.HEART_BT_INT)),
        Tag.RESET_SEQ_NUM_FLAG: "Y" if is_reset else None,
        Tag.NEXT_EXPECTED_MSG_SEQ_NUM: session.next_in if logon.get(Tag.NEXT_EXPECTED_MSG_SEQ_NUM) else None,
        Tag.DEFAULT_APPL_VER_ID: APPL_VER_ID,
    }

"""Judging single messages."""

from collections.abc import Mapping
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.certify.tap import Passage

_REJECTS: Final = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
_REFUSALS: Final[dict[str, dict[int, str]]] = {
    **{msg_type: {} for msg_type in _REJECTS},
    MsgType.EXECUTION_REPORT: {Tag.EXEC_TYPE: "8"},
    MsgType.ORDER_CANCEL_REJECT: {},
    MsgType.QUOTE_REQUEST_REJECT: {},
    MsgType.QUOTE_STATUS_REPORT: {Tag.QUOTE_STATUS: "5"},
    MsgType.TRADE_CAPTURE_REPORT_ACK: {Tag.TRD_RPT_STATUS: "1"},
    MsgType.MARKET_DATA_REQUEST_REJECT: {},
}


class Failure(Exception):
    """Why a step failed, in words for the member."""


def fits(message: Message, msg_type: str, fields: Mapping[int, str] | None = None) -> bool:
    return message.type == msg_type and all(message.get(tag) == value for tag, value in (fields or {}).items())


def refusal_in(passage: Passage) -> str:
    """An engine may refuse News, for which it need have no use, but nothing else."""
    message = passage.message
    why = message.get(Tag.TEXT) or "it gave no reason"
    if not passage.from_member:
        refused = message.type in _REFUSALS and fits(message, message.type, _REFUSALS[message.type])
        return f"the venue refused a message: {why}" if refused else ""
    declines_news = fits(message, MsgType.BUSINESS_MESSAGE_REJECT, {Tag.REF_MSG_TYPE: MsgType.NEWS})
    if message.type in _REJECTS and not declines_news:
        return f"the engine rejected the venue's message {message.get(Tag.REF_SEQ_NUM)}: {why}"
    return ""

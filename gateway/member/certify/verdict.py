"""Judging single messages."""

from collections.abc import Mapping
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.certify.tap import Passage
from gateway.member.wording import refusal

_REJECTS: Final = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)


class Failure(Exception):
    """Why a step failed, in words for the member."""


def fits(message: Message, msg_type: str, fields: Mapping[int, str] | None = None) -> bool:
    return message.type == msg_type and all(message.get(tag) == value for tag, value in (fields or {}).items())


def refusal_in(passage: Passage) -> str:
    """An engine may refuse News, for which it need have no use, but nothing else."""
    message = passage.message
    if not (why := refusal(message)):
        return ""
    if not passage.from_member:
        return f"the venue refused a message: {why}"
    declines_news = fits(message, MsgType.BUSINESS_MESSAGE_REJECT, {Tag.REF_MSG_TYPE: MsgType.NEWS})
    if message.type in _REJECTS and not declines_news:
        return f"the engine rejected the venue's message {message.get(Tag.REF_SEQ_NUM)}: {why}"
    return ""

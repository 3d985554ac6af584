"""Splitting a frame into tags and values the careful way: a value may hold "=", and a data field the delimiter."""

import re
from typing import Final

from gateway.fix.dictionary import Dictionary
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import SOH
from gateway.fix.message import SECRET_TAGS

_TAG: Final = re.compile(r"0|-?[1-9][0-9]{0,8}")
_TRAILER_LENGTH: Final = 7
_SECRET_NAMES: Final = frozenset(f"{tag:d}" for tag in SECRET_TAGS)


def tokenize(text: str, dictionary: Dictionary) -> tuple[list[str], Fault | None]:
    """Tags and values in turn, and the first fault. What cannot be read is left out."""
    parts: list[str] = []
    faults: list[Fault] = []
    start = 0
    while (end := text.find(SOH, start)) >= 0:
        name, equals, value = text[start:end].partition("=")
        if not equals:
            previous = int(parts[-2]) if parts else None
            faults.append(Fault(RejectReason.NON_DATA_VALUE_INCLUDES_FIELD_DELIMITER, previous))
        elif not _TAG.fullmatch(name):
            faults.append(Fault(RejectReason.INVALID_TAG_NUMBER, None, "a tag is not a number"))
            if (meant := name.strip().lstrip("+0")) in _SECRET_NAMES:  # kept, so that it is masked
                parts += (meant, value)
        else:
            length_tag = dictionary.length_tags.get(int(name))
            if length_tag is not None:
                first = start + len(name) + 1
                stop = first + _length(parts, length_tag)
                if first <= stop < len(text) - _TRAILER_LENGTH and text[stop] == SOH:
                    value, end = text[first:stop], stop
                else:
                    given = parts[-2:-1] == [str(length_tag)]
                    reason = RejectReason.VALUE_IS_OUT_OF_RANGE if given else RejectReason.REQUIRED_TAG_MISSING
                    detail = f"{dictionary.describe(length_tag)} must give the length of the field that follows it"
                    faults.append(Fault(reason, length_tag, detail))
            parts += (name, value)
        del faults[1:]
        start = end + 1
    return parts, faults[0] if faults else None


def _length(parts: list[str], length_tag: int) -> int:
    if parts[-2:-1] == [str(length_tag)] and len(parts[-1]) < 10 and parts[-1].isdecimal():
        return int(parts[-1])
    return -1

"""Splitting a frame into tags and values the careful way: a value may hold "=", and a data field the delimiter."""

import re
from typing import Final

from gateway.fix.dictionary import Dictionary
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import SOH, TRAILER_LENGTH
from gateway.fix.message import SECRET_TAGS

_TAG: Final = re.compile(r"0|-?[1-9][0-9]{0,8}")
_SECRET_NAMES: Final = frozenset(f"{tag:d}" for tag in SECRET_TAGS)


class Tokens:
    """The fields of a frame, and its first fault. What cannot be read is left out."""

    def __init__(self, text: str, dictionary: Dictionary) -> None:
        self.tags: list[str] = []
        self.values: list[str] = []
        self.fault: Fault | None = None
        self._dictionary = dictionary
        start = 0
        while (end := text.find(SOH, start)) >= 0:
            start = self._read_field(text, start, end) + 1

    def _read_field(self, text: str, start: int, end: int) -> int:
        """Returns where the field ends, which for a data field may be beyond the delimiter at `end`."""
        tag, equals, value = text[start:end].partition("=")
        if not equals:
            previous = int(self.tags[-1]) if self.tags else None
            self._fail(RejectReason.NON_DATA_VALUE_INCLUDES_FIELD_DELIMITER, previous, "")
        elif not _TAG.fullmatch(tag):
            self._fail(RejectReason.INVALID_TAG_NUMBER, None, "a tag is not a number")
            if (meant := tag.strip().lstrip("+0")) in _SECRET_NAMES:  # kept, so that it is masked
                self._add(meant, value)
        else:
            length_tag = self._dictionary.length_tags.get(int(tag))
            if length_tag is not None:
                value_start = start + len(tag) + 1
                end = self._data_end(text, value_start, length_tag) or end
                value = text[value_start:end]
            self._add(tag, value)
        return end

    def _data_end(self, text: str, start: int, length_tag: int) -> int | None:
        """None, with a fault, unless the field before gives a length that leads to a delimiter."""
        has_length = bool(self.tags) and self.tags[-1] == str(length_tag)
        length = self.values[-1] if has_length else ""
        if len(length) < 10 and length.isdecimal():
            end = start + int(length)
            if end < len(text) - TRAILER_LENGTH and text[end] == SOH:
                return end
        reason = RejectReason.VALUE_IS_OUT_OF_RANGE if has_length else RejectReason.REQUIRED_TAG_MISSING
        detail = f"{self._dictionary.describe(length_tag)} must give the length of the field that follows it"
        self._fail(reason, length_tag, detail)
        return None

    def _add(self, tag: str, value: str) -> None:
        self.tags.append(tag)
        self.values.append(value)

    def _fail(self, reason: RejectReason, tag: int | None, detail: str) -> None:
        if self.fault is None:
            self.fault = Fault(reason, tag, detail)

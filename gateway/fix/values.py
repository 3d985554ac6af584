"""Checking one field's value against its type and its enumeration."""

import re
from collections.abc import Callable
from typing import Final

from gateway.fix.byte_ops import plain_decimal
from gateway.fix.dictionary import Field
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.timestamps import SECOND_LENGTH, read_date, read_timestamp

_DECIMAL_TYPES: Final = ["amt", "float", "percentage", "price", "priceoffset", "qty"]
_USUAL_PLACES: Final = 6
_REMEMBERED: Final = 20_000
_LONGEST_REMEMBERED: Final = 32
_LONGEST_TIMESTAMP: Final = 30  # with picoseconds
_FRACTION_START: Final = SECOND_LENGTH + 1
_MONTH: Final = r"[0-9]{4}(?:0[1-9]|1[0-2])"
_TIME: Final = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]"
_SECONDS: Final = r":(?:[0-5][0-9]|60)(?:\.[0-9]{1,12})?"
_ZONE: Final = r"(?:Z|[+-][0-9]{2}(?::[0-9]{2})?)?"


def _pattern(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern, re.DOTALL).fullmatch


def _readable(read: Callable[[str], object]) -> Callable[[str], object]:
    def is_readable(text: str) -> bool:
        try:
            read(text)
        except ValueError:
            return False
        return True

    return is_readable


class _Format:
    def __init__(self, types: list[str], wording: str, matches: Callable[[str], object]) -> None:
        self.types = types  # as the dictionaries name them
        self.wording = wording
        self.matches = matches


_FORMATS: Final = [
    _Format(["int"], "a whole number", _pattern(r"-?[0-9]{1,18}")),
    _Format(["length", "numingroup", "seqnum", "tagnum"], "a whole number without a sign", _pattern(r"[0-9]{1,18}")),
    _Format(_DECIMAL_TYPES, "a plain decimal", _pattern(r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)")),
    _Format(["char"], "one character", _pattern(".")),
    _Format(["boolean"], "Y or N", _pattern("[YN]")),
    _Format(["utctimestamp"], "YYYYMMDD-HH:MM:SS, with or without a fraction", _readable(read_timestamp)),
    _Format(["localmktdate", "utcdateonly"], "a date as YYYYMMDD", _readable(read_date)),
    _Format(["localmkttime", "utctimeonly"], "HH:MM:SS", _pattern(_TIME + _SECONDS)),
    _Format(["tztimeonly"], "HH:MM and a zone", _pattern(f"{_TIME}(?:{_SECONDS})?{_ZONE}")),
    _Format(["tztimestamp"], "YYYYMMDD-HH:MM and a zone", _pattern(f"[0-9]{{8}}-{_TIME}(?:{_SECONDS})?{_ZONE}")),
    _Format(["monthyear"], "YYYYMM, then a day or a week if any", _pattern(_MONTH + r"(?:[0-3][0-9]|w[1-5])?")),
]
_BY_TYPE: Final = {name: each for each in _FORMATS for name in each.types}


def is_free_text(field: Field) -> bool:
    return field.type not in _BY_TYPE and not field.values


class ValueRule:
    def __init__(self, field: Field) -> None:
        self.accepted: set[str] = set()
        self._field = field
        self._format = _BY_TYPE.get(field.type)
        self._is_decimal = field.type in _DECIMAL_TYPES and not field.values
        self._is_timestamp = field.type == "utctimestamp"
        self._second = "?"  # of the last sound timestamp, with the point that follows it

    def accepts(self, value: str) -> bool:
        """The same as `check`, sooner: most numbers are plain, codes repeat, and times fall in the same second."""
        if self._is_decimal and plain_decimal(value, _USUAL_PLACES) >= 0:
            return True
        is_same_second = self._is_timestamp and len(value) <= _LONGEST_TIMESTAMP and value.startswith(self._second)
        if is_same_second and value[_FRACTION_START:].isdecimal():
            return True
        return value in self.accepted or self.check(value) is None

    def check(self, value: str) -> Fault | None:
        field = self._field
        if self._format is not None and not self._format.matches(value):
            detail = f"{self._name()} must be {self._format.wording}"
            return Fault(RejectReason.INCORRECT_DATA_FORMAT, field.tag, detail)
        if field.values:
            for code in value.split(" ") if field.type.startswith("multiple") else [value]:
                if code not in field.values:
                    return Fault(RejectReason.VALUE_IS_OUT_OF_RANGE, field.tag, f"{self._name()} has no such value")
        if self._is_timestamp:
            self._second = value[:SECOND_LENGTH] + "."
        if len(value) <= _LONGEST_REMEMBERED:
            if len(self.accepted) >= _REMEMBERED:
                self.accepted.clear()
            self.accepted.add(value)
        return None

    def _name(self) -> str:
        return f"{self._field.name} ({self._field.tag})"

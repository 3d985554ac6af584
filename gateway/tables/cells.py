"""Column types: each turns the text of a cell into a value."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, TypeVar

from pydantic import BeforeValidator, ValidationInfo

from gateway.tables.notation import EXACT_DIGITS, Kind, Notation, StoredNumber
from gateway.tables.problem import shown
from gateway.tables.table import fold

T = TypeVar("T")

LONGEST_TEXT = 256
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_LIST_ITEM = re.compile(r"[^\s,;|]+")
_YES = dict.fromkeys(("yes", "y", "true", "1", "sí", "si", "s", "sim", "verdadero", "verdadeiro"), True)
_NO = dict.fromkeys(("no", "n", "false", "0", "não", "falso"), False)


@dataclass(frozen=True, slots=True)
class Context:
    notation: Notation
    names: Mapping[str, Mapping[str, str]]  # what other files define: by file, then by name in lower case


def context(info: ValidationInfo) -> Context:
    assert isinstance(info.context, Context)
    return info.context


def text(cell: str) -> str:
    if _CONTROL.search(cell):
        raise ValueError("contains a line break or another control character")
    if len(cell) > LONGEST_TEXT:
        raise ValueError(f"is longer than {LONGEST_TEXT} characters")
    if isinstance(cell, StoredNumber) and len(cell) > EXACT_DIGITS:
        raise ValueError("is stored as a number and has lost digits: format the cell as text and type it again")
    return str(cell)


def choose(cell: str, choices: Mapping[str, T]) -> T:
    """One of some words, in any letter case."""
    if cell in choices:
        return choices[cell]
    for word, value in choices.items():
        if fold(word) == fold(cell):
            return value
    raise ValueError(f"is not one of {', '.join(choices)}")


def one_of(choices: Mapping[str, object] | type[StrEnum]) -> BeforeValidator:
    words = choices if isinstance(choices, Mapping) else {member.value: member for member in choices}
    return BeforeValidator(lambda cell: choose(str(cell), words))


def each(cell: str, read: Callable[[str], T]) -> list[T]:
    """The items of a list, which spaces, commas or semicolons separate."""
    items: list[T] = []
    reasons: list[str] = []
    for item in _LIST_ITEM.findall(cell):
        try:
            items.append(read(item))
        except ValueError as error:
            reasons.append(str(error) if item == cell else f"has {shown(item)}, which {error}")
    if reasons:
        raise ValueError("; ".join(reasons))
    return items


def _yes_or_no(cell: str) -> bool:
    word = cell.casefold()
    if word not in _YES and word not in _NO:
        raise ValueError("is not yes or no")
    return word in _YES


def _whole(cell: str, info: ValidationInfo) -> int:
    if cell.isascii() and cell.isdigit() and len(cell) < 20:
        return int(cell)
    value = context(info).notation.number(cell, Kind.WHOLE)
    if value != int(value):
        raise ValueError("is not a whole number")
    return int(value)


def _share(cell: str, info: ValidationInfo) -> Decimal:
    value = context(info).notation.number(cell, Kind.RATE)
    return value / 100 if cell.endswith("%") else value


def _number(kind: Kind) -> BeforeValidator:
    return BeforeValidator(lambda cell, info: context(info).notation.number(cell, kind))


Text = Annotated[str, BeforeValidator(text)]
YesNo = Annotated[bool, BeforeValidator(_yes_or_no)]
Whole = Annotated[int, BeforeValidator(_whole), Kind.WHOLE]
Number = Annotated[Decimal, _number(Kind.NUMBER), Kind.NUMBER]
Percent = Annotated[Decimal, _number(Kind.RATE), Kind.RATE]  # 3.15 or 3.15%
Share = Annotated[Decimal, BeforeValidator(_share), Kind.RATE]  # 0.62 or 62%
Date = Annotated[date, BeforeValidator(lambda cell, info: context(info).notation.date(cell)), Kind.DATE]

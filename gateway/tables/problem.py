"""What is wrong with a file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from pydantic_core import ErrorDetails

from gateway.common.errors import LonjaError

_SHOWN = 60
MOST_NAMED = 20  # rows or sheets that one kind of warning names; it counts the rest


@dataclass(frozen=True, slots=True)
class Problem:
    file: str
    reason: str
    row: int = 0  # as a spreadsheet numbers it
    column: str = ""  # or the key, in a file without rows
    value: str | None = None

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", self.column]
        if self.row and self.column:
            place[-1] = f"column {self.column}"
        value = "" if self.value is None else f"{shown(self.value)} "
        return ": ".join(filter(None, (", ".join(filter(None, place)), value + self.reason)))


class UnreadableFile(LonjaError):
    """Nothing can be read from the file. The text says why, and leaves the file's name to the caller."""


def shown(value: str) -> str:
    """Short, and with control characters escaped."""
    return repr(value if len(value) <= _SHOWN else value[:_SHOWN] + "…")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word[:_SHOWN].casefold(), folded, 1, cutoff)
    return folded[matches[0]] if matches else None


def reason_of(error: ErrorDetails) -> str:
    """A pydantic error, worded to follow the value."""
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    subject, should, rest = error["msg"].partition(" should ")
    return f"should {rest}" if should else f"is not valid: {subject}"

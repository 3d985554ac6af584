"""Fields of a fixed width. Each gives its text, or None for a value that does not fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

ENCODING = "latin-1"  # as on the FIX wire, and one byte a character

Record = TypeVar("Record")


@dataclass(frozen=True)
class Alpha(Generic[Record]):
    """To the left, and filled with spaces. Only free text may be `cut`: part of a code would be another code."""

    name: str
    width: int
    value: Callable[[Record], str]
    cut: bool = False

    def text(self, record: Record) -> str | None:
        text = self.value(record)
        if len(text) > self.width and not self.cut:
            return None
        if not (text.isascii() and text.isprintable()):
            text = "".join(letter if letter.isprintable() and letter <= "\xff" else "?" for letter in text)
        return text[: self.width].ljust(self.width)


@dataclass(frozen=True)
class Numeric(Generic[Record]):
    """To the right, and filled with zeros, without a sign or a point. The value counts in units of 10^-`scale`."""

    name: str
    whole: int
    decimals: int
    value: Callable[[Record], int]
    scale: int = 0

    @property
    def width(self) -> int:
        return self.whole + self.decimals

    def text(self, record: Record) -> str | None:
        digits, finer = divmod(self.value(record) * 10**self.decimals, 10**self.scale)
        text = str(digits).zfill(self.width)
        return None if digits < 0 or finer or len(text) > self.width else text

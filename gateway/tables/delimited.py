"""The rows of a CSV file."""

import csv
import re
from collections.abc import Iterator

from gateway.tables import limits
from gateway.tables.problem import UnreadableFile

SEPARATORS = ",;\t|"

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|\Z)")  # the last match is always empty
_DECLARATION = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def separators_of(text: str) -> str:
    """The one that a first line such as `sep=;` declares, or else all that are worth trying."""
    declared = _DECLARATION.match(text)
    return declared[1] if declared else SEPARATORS


def split(text: str, separator: str) -> Iterator[list[str]]:
    number, last = 0, [""]
    try:
        for last in csv.reader(_lines(text), delimiter=separator, skipinitialspace=True):
            number += 1
            yield last
    except csv.Error:
        raise UnreadableFile(f"has an overlong cell in row {number + 1}: is a quote left open?") from None
    if last:  # the empty last line went into a cell
        raise UnreadableFile(f"has a quote in row {number} that is never closed")


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(_LINE.finditer(text), 1):
        if number > limits.LINES:
            raise UnreadableFile(f"has more than {limits.LINES:,} lines")
        if line.end() - line.start() > limits.LINE_CHARACTERS:
            raise UnreadableFile(f"has more than {limits.LINE_CHARACTERS:,} characters in line {number}")
        yield line[0]

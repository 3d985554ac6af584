"""The rows of a CSV file."""

import csv
import io
import re
from collections.abc import Iterator

from gateway.tables.problem import UnreadableFile

SEPARATORS = ",;\t|"

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def separators_of(text: str) -> str:
    """The one that a first line such as `sep=;` declares, or else all that are worth trying."""
    declared = _DECLARATION.match(text)
    return declared[1] if declared else SEPARATORS


def split(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error:
        raise UnreadableFile(f"has an overlong cell near line {reader.line_num}: is a quote left open?") from None

"""Finds the header in a file, and the rows under it."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from gateway.tables import delimited, limits, workbook
from gateway.tables.problem import Problem, UnreadableFile, nearest
from gateway.tables.text import decode

_PADDING = " \t\r\n\u2007\u202f\u3000\u200b\u200e\u200f"
_WORD_BREAK = re.compile(r"[\s_-]+")
_MISSPELLING = 0.75  # difflib's similarity of two four-letter words that differ by a letter

Line = tuple[int, list[str]]


@dataclass(slots=True)
class Table:
    file: str
    separator: str = ""  # none in a workbook
    header_row: int = 0
    columns: set[str] = field(default_factory=set)
    doubtful: set[str] = field(default_factory=set)  # misspelt or repeated columns, which are not read
    rows: dict[int, dict[str, str]] = field(default_factory=dict)  # by row number, without the empty cells
    shifted: set[int] = field(default_factory=set)  # rows with too many cells, of which only the first is read
    problems: list[Problem] = field(default_factory=list)

    def cells(self, column: str) -> Iterator[str]:
        return (row[column] for row in self.rows.values() if column in row)


def fold(name: str) -> str:
    """`Maturity Date` and `MATURITY-DATE` are `maturity_date`."""
    return _WORD_BREAK.sub("_", name.strip().casefold())


def read_table(file: str, data: bytes, columns: Collection[str]) -> Table:
    """Reads the named columns. The content, not the file's name, tells CSV from XLSX."""
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(f"is larger than {limits.FILE_BYTES // limits.MIB} MiB")
    names = {_key(name): name for name in columns}
    if workbook.is_workbook(data):
        readings = [_Reading(sheet, "", names) for sheet in workbook.sheets(data)]
    else:
        text = decode(data)
        readings = [_Reading(delimited.split(text, mark), mark, names) for mark in delimited.separators_of(text)]
    best = max(readings, key=lambda reading: reading.score)
    if best.failure:
        raise best.failure
    if not best.score:
        raise UnreadableFile(f"has no header row with columns such as {', '.join(islice(columns, 3))}")
    if not best.separator and sum(reading.score > max(2, best.score / 2) for reading in readings) > 1:
        raise UnreadableFile("has this table on more than one sheet: join them, or hide all but one")
    table = Table(file, best.separator, best.header_row)
    _read_rows(table, _read_header(table, best.header, names), best.header, best.lines)
    return table


class _Reading:
    """One sheet, or the text split at one separator. Its header is the row that names the most columns."""

    def __init__(self, rows: Iterable[list[str]], separator: str, names: dict[str, str]) -> None:
        self.separator = separator
        self.failure: UnreadableFile | None = None  # matters only if this reading is the best
        lines = _lines(rows)
        top: list[Line] = []
        try:
            top.extend(islice(lines, limits.HEADER_ROW))
        except UnreadableFile as error:
            self.failure = error
        scores = [len(names.keys() & map(_key, cells)) for _, cells in top]
        self.score = max(scores, default=0)
        index = scores.index(self.score) if top else 0
        self.header_row, self.header = top[index] if top else (0, [])
        self.lines = chain(top[index + 1 :], lines)


def _lines(rows: Iterable[list[str]]) -> Iterator[Line]:
    for number, row in enumerate(rows, 1):
        if any(row):
            if len(row) > limits.COLUMNS and any(row[limits.COLUMNS :]):
                raise UnreadableFile(f"has more than {limits.COLUMNS} columns in row {number}")
            # Only plain text is stripped, as that would turn a StoredNumber into it.
            cells = [cell.strip(_PADDING) if type(cell) is str else cell for cell in row[: limits.COLUMNS]]
            if any(cells):
                yield number, cells


def _key(heading: str) -> str:
    return fold(heading).replace("_", "")


def _read_header(table: Table, header: list[str], names: dict[str, str]) -> dict[str, int]:
    keys = [_key(heading) for heading in header]
    absent = [name for key, name in names.items() if key not in keys]
    positions: dict[str, int] = {}
    for position, (heading, key) in enumerate(zip(header, keys, strict=True)):
        if (name := names.get(key)) and name not in positions:
            positions[name] = position
        elif name:
            table.doubtful.add(name)
            table.problems.append(Problem(table.file, "appears twice in the header", table.header_row, name))
        elif meant := _misspelt(fold(heading), absent):
            table.doubtful.add(meant)
            reason = f"is not a column: did you mean {meant}? If not, give it a name less like that"
            table.problems.append(Problem(table.file, reason, table.header_row, value=heading))
    table.columns = positions.keys() - table.doubtful
    return {name: position for name, position in positions.items() if name in table.columns}


def _misspelt(heading: str, absent: list[str]) -> str | None:
    """A heading with words of its own, as issuer_lei has beside issuer, is another column."""
    return nearest(heading, [name for name in absent if abs(len(name) - len(heading)) <= 2], _MISSPELLING)


def _read_rows(table: Table, positions: dict[str, int], header: list[str], lines: Iterator[Line]) -> None:
    width = len(header)
    for number, cells in lines:
        if cells == header:  # as when two exports are joined
            continue
        if len(table.rows) == limits.ROWS:
            raise UnreadableFile(f"has more than {limits.ROWS:,} rows")
        if any(cells[width:]):
            reason = f"has more cells than the header: put quotes around a value that contains {table.separator!r}"
            table.problems.append(Problem(table.file, reason, number))
            table.shifted.add(number)
            del cells[1:]
        cells += [""] * (width - len(cells))
        table.rows[number] = {name: cells[position] for name, position in positions.items() if cells[position]}

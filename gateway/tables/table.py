"""Finds the header in a file, and the rows under it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice
from string import ascii_uppercase

from gateway.tables import delimited, limits, workbook
from gateway.tables.problem import MOST_NAMED, Problem, UnreadableFile, nearest, shown
from gateway.tables.text import decode

_PADDING = " \t\r\n\u2007\u202f\u3000\u200b\u200e\u200f"
_WORD_BREAK = re.compile(r"[\s_-]+")
_MISSPELLING = 0.75  # difflib's similarity of two four-letter words that differ by a letter

UNKNOWN_COLUMN = "is not a known column, so it is not read"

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
    warnings: list[Problem] = field(default_factory=list)  # chiefly what the file holds, and is not read

    def warn(self, reason: str, row: int = 0, column: str = "", value: str | None = None) -> None:
        self.warnings.append(Problem(self.file, reason, row, column, value))

    def cells(self, column: str) -> Iterator[str]:
        return (row[column] for row in self.rows.values() if column in row)


def fold(name: str) -> str:
    """`Maturity Date` and `MATURITY-DATE` are `maturity_date`."""
    return _WORD_BREAK.sub("_", name.strip().casefold())


def read_table(file: str, data: bytes, columns: Collection[str], aliases: Mapping[str, str] | None = None) -> Table:
    """Reads the named columns, also under the other headings in `aliases`. The content tells CSV from XLSX."""
    if len(data) > limits.FILE_BYTES:
        raise UnreadableFile(f"is larger than {limits.FILE_BYTES // limits.MIB} MiB")
    names = {_key(name): name for name in columns} | {_key(alias): name for alias, name in (aliases or {}).items()}
    sheets: dict[str, _Reading] = {}
    hidden: list[str] = []
    if workbook.is_workbook(data):
        visible, hidden = workbook.sheets(data)
        sheets = {name: _Reading(rows, "", names) for name, rows in visible.items()}
        readings = list(sheets.values())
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
    _warn_of_sheets(table, [name for name, sheet in sheets.items() if sheet is not best and not sheet.is_blank], hidden)
    _warn_of_rows_above(table, best)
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
        self.above = top[:index]
        self.lines = chain(top[index + 1 :], lines)
        self.is_blank = not top and not self.failure


def _warn_of_sheets(table: Table, others: list[str], hidden: list[str]) -> None:
    for name in others:
        table.warn(f"the sheet {shown(name)} is not read: the table is on another")
    for name in hidden[:MOST_NAMED]:
        table.warn(f"the sheet {shown(name)} is not read: it is hidden")
    if len(hidden) > MOST_NAMED:
        table.warn(f"{len(hidden) - MOST_NAMED:,} more hidden sheets are not read")


def _warn_of_rows_above(table: Table, reading: _Reading) -> None:
    """A title has few cells. A fuller row is data, as when a spreadsheet has sorted the header in with the rest."""
    for number, cells in reading.above:
        if sum(map(bool, cells)) > max(2, reading.score / 4):
            table.warn("is above the header, so it is not read", number)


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
    present = set(map(names.get, keys))
    absent = [name for name in dict.fromkeys(names.values()) if name not in present]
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
        elif heading:
            table.warn(UNKNOWN_COLUMN, table.header_row, _letters(position), heading)
    table.columns = positions.keys() - table.doubtful
    return {name: position for name, position in positions.items() if name in table.columns}


def _misspelt(heading: str, absent: list[str]) -> str | None:
    """A heading with words of its own, as issuer_lei has beside issuer, is another column."""
    return nearest(heading, [name for name in absent if abs(len(name) - len(heading)) <= 2], _MISSPELLING)


def _read_rows(table: Table, positions: dict[str, int], header: list[str], lines: Iterator[Line]) -> None:
    width = len(header)
    unnamed = [position for position, heading in enumerate(header) if not heading]
    strays: defaultdict[int, list[int]] = defaultdict(list)  # the rows that have a cell under an empty heading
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
        for position in unnamed:
            if cells[position]:
                strays[position].append(number)
    for position, (first, *others) in sorted(strays.items()):
        more = f", here or in {len(others):,} more of the rows" if others else ""
        table.warn(f"has no heading, so it is not read{more}", first, _letters(position))


def _letters(position: int) -> str:
    """As a spreadsheet names a column."""
    before, last = divmod(position, len(ascii_uppercase))
    return (_letters(before - 1) if before else "") + ascii_uppercase[last]

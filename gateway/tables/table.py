"""Finds the header in a file, and the rows under it."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from gateway.tables import delimited, limits, workbook
from gateway.tables.problem import Problem, UnreadableFile, nearest
from gateway.tables.text import decode

_PADDING = " \t\r\n\xa0\u2007\u202f\u3000\u200b\u200e\u200f"
_WORD_BREAK = re.compile(r"[\s_-]+")
_MISSPELLING = 0.8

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
    if workbook.is_workbook(data):
        readings = [("", _lines(sheet)) for sheet in workbook.sheets(data)]
    else:
        text = decode(data)
        readings = [(mark, _lines(delimited.split(text, mark))) for mark in delimited.separators_of(text)]
    names = {name.replace("_", ""): name for name in columns}
    separator, (number, header), lines = _best_reading(readings, names)
    table = Table(file, separator, number)
    _read_rows(table, _read_header(table, header, names), header, lines)
    return table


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


def _best_reading(
    readings: list[tuple[str, Iterator[Line]]], names: dict[str, str]
) -> tuple[str, Line, Iterator[Line]]:
    """The header is the row that names the most columns, over every separator or sheet."""
    best, most, failure = None, 0, None
    for separator, lines in readings:
        top: list[Line] = []
        try:
            top.extend(islice(lines, limits.HEADER_ROW))
        except UnreadableFile as error:  # perhaps only because this is the wrong separator
            failure, lines = error, _failing(error)
        for index, (_, cells) in enumerate(top):
            if (count := len(names.keys() & map(_key, cells))) > most:
                best, most = (separator, top[index], _joined(top[index + 1 :], lines)), count
    if best is None:
        raise failure or UnreadableFile(f"has no header row with columns such as {', '.join([*names.values()][:3])}")
    return best


def _failing(error: UnreadableFile) -> Iterator[Line]:
    yield from ()
    raise error


def _joined(first: list[Line], rest: Iterator[Line]) -> Iterator[Line]:
    yield from first
    yield from rest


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
        elif meant := nearest(fold(heading), absent, _MISSPELLING):
            table.doubtful.add(meant)
            reason = f"is not a column: did you mean {meant}? If not, give it a name less like that"
            table.problems.append(Problem(table.file, reason, table.header_row, value=heading))
    table.columns = positions.keys() - table.doubtful
    return {name: position for name, position in positions.items() if name in table.columns}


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

"""The files of a configuration folder, and the problems found in them."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Generic, TypeVar

from gateway.config.values import is_identifier
from gateway.tables import Problem, Row, Schema, Table, UnreadableFile, limits, read_table
from gateway.tables.problem import MOST_NAMED, nearest, shown

T = TypeVar("T")
V = TypeVar("V", bound=Hashable)

_TABLE_SUFFIXES = frozenset({".csv", ".tsv", ".xls", ".xlsb", ".xlsm", ".xlsx", ".ods", ".toml"})


def find(folder: Path, *names: str) -> Path:
    """The one file that has one of these names, in any letter case."""
    found = sorted(path for path in folder.iterdir() if path.name.casefold() in names)
    if not found:
        raise UnreadableFile(f"is missing from {folder}")
    if len(found) > 1:
        raise UnreadableFile(f"is there more than once, as {' and '.join(path.name for path in found)}: keep one")
    return found[0]


def unread_files(folder: Path, known: Collection[str]) -> Iterator[str]:
    """The files that look like configuration, and have none of the names that were read."""
    names = {name.casefold() for name in known}
    stems = {name.partition(".")[0] for name in names}
    for path in sorted(folder.iterdir()):
        name = path.name.casefold()
        is_editors_own = name.startswith((".", "~$"))
        suffix = path.suffix.casefold()
        is_table = suffix in _TABLE_SUFFIXES or (suffix in ("", ".txt") and name.partition(".")[0] in stems)
        if is_table and name not in names and not is_editors_own and not path.is_dir():
            meant = nearest(name, [each for each in known if not (folder / each).exists()], 0.75)
            yield f"the file {shown(path.name)} is not read" + (f": did you mean {meant}?" if meant else "")


def read(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            raise UnreadableFile("is not a file")
        if path.stat().st_size > limit:
            raise UnreadableFile(f"is larger than {limit // limits.MIB} MiB")
        return path.read_bytes()
    except OSError as error:
        raise UnreadableFile(f"cannot be read: {error.strerror}") from None


class TableFile(Generic[T]):
    """One table of the folder. If it cannot be read, it has no rows and one problem."""

    def __init__(self, folder: Path, stem: str, schema: Schema[T], optional: bool = False) -> None:
        self._schema = schema
        self.rows: list[Row[T]] = []
        name = f"{stem}.csv"
        if optional and not any(path.name.casefold() in (name, f"{stem}.xlsx") for path in folder.iterdir()):
            self.table = Table(name)
            return
        try:
            path = find(folder, name, f"{stem}.xlsx")
            name = path.name
            self.table = read_table(name, read(path, limits.FILE_BYTES), schema.columns)
        except UnreadableFile as error:
            self.table = Table(name, problems=[Problem(name, str(error))])

    def names(self, column: str) -> dict[str, str] | None:
        """The cells of a key column. None if one is missing or spoilt, as no name can then be called unknown."""
        table = self.table
        if column not in table.columns or not all(is_identifier(row.get(column, "")) for row in table.rows.values()):
            return None
        return {cell.casefold(): str(cell) for cell in table.cells(column)}

    def validate(self, names: Mapping[str, Mapping[str, str]]) -> None:
        if self.table.header_row:
            self.rows = self._schema.rows(self.table, names)

    def values(self, read: Callable[[T], V]) -> set[V]:
        """What a function makes of each row whose cells allow it, except None."""
        return {value for row in self.rows if (value := row.get(read)) is not None}

    def refuse(self, column: str, wrong: Callable[[T], object], reason: str) -> None:
        """Reports each row that is wrong. A cell that was unreadable or refused before causes no second problem."""
        for row in self.rows:
            if row.get(wrong):
                self.report(row, column, reason)
                row.discard(self._schema.columns[column])

    def unique(self, column: str, key: Callable[[T], Hashable], scope: str = "") -> None:
        first: dict[Hashable, int] = {}
        for row in self.rows:
            if (value := row.get(key)) is not None and first.setdefault(value, row.number) != row.number:
                self.report(row, column, f"is already in row {first[value]}{scope}")

    def report(self, row: Row[T], column: str, reason: str) -> None:
        self._schema.report(self.table, row.number, column, reason)

    def warn_if_stated(self, column: str, is_unread: Callable[[T], object], why: str) -> None:
        """For a column that some kinds of row do not read."""
        stated = [row for row in self.rows if not self._schema.is_default(row.item, column)]
        self._warn(column, [row for row in stated if is_unread(row.item)], lambda _: f"is not read: {why}")

    def warn_if_empty(self, column: str, is_needed: Callable[[T], object], outcome: Callable[[T], str]) -> None:
        empty = [row for row in self.rows if column not in self.table.rows[row.number]]
        self._warn(column, [row for row in empty if is_needed(row.item)], lambda item: f"is empty, so {outcome(item)}")

    def _warn(self, column: str, rows: list[Row[T]], reason: Callable[[T], str]) -> None:
        for count, row in enumerate(rows[:MOST_NAMED], 1):
            more = (
                f" (and likewise in {len(rows) - count:,} of the later rows)" if count == MOST_NAMED < len(rows) else ""
            )
            self.table.warn(reason(row.item) + more, row.number, column, self.table.rows[row.number].get(column))

    @property
    def items(self) -> list[T]:
        return [row.item for row in self.rows]

    @property
    def problems(self) -> list[Problem]:
        return sorted(self.table.problems, key=lambda problem: problem.row)

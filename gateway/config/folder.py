"""The files of a configuration folder, and the problems found in them."""

from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Generic, TypeVar

from gateway.config.values import is_identifier
from gateway.tables import Problem, Row, Schema, Table, UnreadableFile, limits, read_table

T = TypeVar("T")
V = TypeVar("V", bound=Hashable)


def find(folder: Path, *names: str) -> Path:
    """The one file that has one of these names, in any letter case."""
    found = sorted(path for path in folder.iterdir() if path.name.casefold() in names)
    if not found:
        raise UnreadableFile(f"is missing from {folder}")
    if len(found) > 1:
        raise UnreadableFile(f"is there more than once, as {' and '.join(path.name for path in found)}: keep one")
    return found[0]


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

    @property
    def items(self) -> list[T]:
        return [row.item for row in self.rows]

    @property
    def problems(self) -> list[Problem]:
        return sorted(self.table.problems, key=lambda problem: problem.row)

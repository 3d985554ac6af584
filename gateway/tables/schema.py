"""From the rows of a table to dataclasses, through a pydantic model."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, ValidationError, create_model

from gateway.tables.cells import Context
from gateway.tables.notation import Kind, Notation
from gateway.tables.problem import Problem, reason_of
from gateway.tables.table import Table

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, slots=True)
class Row(Generic[T]):
    """A row with bad cells still has an item, but without those attributes, so that its other cells can be checked."""

    number: int
    item: T
    unreadable: set[str] = field(default_factory=set)

    def discard(self, name: str) -> None:
        if name not in self.unreadable:
            self.unreadable.add(name)
            object.__delattr__(self.item, name)

    def get(self, read: Callable[[T], R]) -> R | None:
        """What a function makes of the item, or None if it needs a cell that could not be read."""
        try:
            return read(self.item)
        except AttributeError as error:
            if error.name not in self.unreadable:
                raise
            return None


class Schema(Generic[T]):
    """The columns of a table, each with its type. An empty cell takes the default of the dataclass, if there is one.

    A column fills the field of its own name, unless its type has a `Field(alias=...)` to name the column. With
    `Field(repr=False)`, no problem shows its cells.
    """

    def __init__(self, target: type[T], /, **types: Any) -> None:
        self._target = target
        optional: dict[str, Any] = {name: (kind, None) for name, kind in types.items()}
        self._model = create_model(target.__name__, __config__=ConfigDict(defer_build=True), **optional)
        infos = self._model.model_fields
        self.columns = {info.alias or name: name for name, info in infos.items()}
        marks = [(column, mark) for column, name in self.columns.items() for mark in infos[name].metadata]
        self._kinds = {column: mark for column, mark in marks if isinstance(mark, Kind)}
        self._secret = {column for column, name in self.columns.items() if not infos[name].repr}
        needed = {f.name for f in fields(target) if f.default is f.default_factory is MISSING}  # type: ignore[arg-type]
        self._defaults = {f.name: f.default for f in fields(target)}  # type: ignore[arg-type]
        self._required = [column for column, name in self.columns.items() if name in needed]

    def rows(self, table: Table, names: Mapping[str, Mapping[str, str]] | None = None) -> list[Row[T]]:
        """Adds what it finds wrong to the table's problems."""
        evidence = ((kind, cell) for column, kind in self._kinds.items() for cell in set(table.cells(column)))
        context = Context(Notation(table.separator, evidence), names or {})
        absent = [column for column in self._required if column not in table.columns | table.doubtful]
        table.problems += [Problem(table.file, "is missing from the header", table.header_row, c) for c in absent]
        unread = table.doubtful.union(absent)
        return [self._row(table, number, unread, context) for number in table.rows]

    def is_default(self, item: T, column: str) -> bool:
        """Whether the cell says only what an empty one would."""
        name = self.columns[column]
        return bool(getattr(item, name) == self._defaults[name])

    def report(self, table: Table, number: int, column: str, reason: str) -> None:
        value = None if column in self._secret else table.rows[number].get(column)
        table.problems.append(Problem(table.file, reason, number, column, value))

    def _row(self, table: Table, number: int, unread: set[str], context: Context) -> Row[T]:
        cells = table.rows[number]
        bad = self.columns.keys() - cells.keys() if number in table.shifted else set(unread)
        for column in self._required:
            if column not in cells and column not in bad:
                bad.add(column)
                self.report(table, number, column, "is empty, but needs a value")
        try:
            model = self._model.model_validate(cells, context=context)
        except ValidationError as failure:
            for error in failure.errors():
                bad.add(column := str(error["loc"][0]))
                self.report(table, number, column, reason_of(error))
            model = self._model.model_validate({c: cells[c] for c in cells.keys() - bad}, context=context)
        unreadable = [self.columns[column] for column in bad]
        values = {name: getattr(model, name) for name in model.model_fields_set}
        row = Row(number, self._target(**values, **dict.fromkeys(unreadable)))
        for name in unreadable:
            row.discard(name)
        return row

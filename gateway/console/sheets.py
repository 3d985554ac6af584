"""The rows of an uploaded spreadsheet."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeVar

from gateway.common.errors import LonjaError
from gateway.console.doubts import first_few
from gateway.tables import Problem, Row, Schema, Table, UnreadableFile, read_table
from gateway.tables.problem import shown
from gateway.tables.table import UNKNOWN_COLUMN
from venue.common.refusal import Reason, Refusal

Item = TypeVar("Item")


def read_sheet(
    data: bytes,
    schema: Schema[Item],
    most_rows: int,
    mistaken: Mapping[str, str] | None = None,
    aliases: Mapping[str, str] | None = None,
    prepare: Callable[[Table], None] | None = None,
) -> tuple[Table, list[Row[Item]]]:
    """Raises LonjaError if the file as a whole cannot be used. What is wrong with single rows is in the table.

    `mistaken` has headings that people give to an optional column, which would otherwise pass for absent. `aliases`
    has those that are read as it. `prepare` sees the table before its cells are read.
    """
    mistaken = mistaken or {}
    try:
        table = read_table("", data, [*schema.columns, *mistaken], aliases)
    except UnreadableFile as error:
        raise LonjaError(f"the file {error}") from None
    for heading, meant in mistaken.items():
        if heading in table.columns and meant not in table.columns:
            raise LonjaError(f"row {table.header_row}: the column {heading} is not read: name it {meant}")
        if heading in table.columns:
            table.warn(UNKNOWN_COLUMN, table.header_row, value=heading)
    if not 0 < len(table.rows) <= most_rows:
        raise LonjaError(
            f"the file has {len(table.rows):,} rows under its header, and may have from 1 to {most_rows:,}"
        )
    if prepare:
        prepare(table)
    rows = schema.rows(table)
    if in_header := [worded(problem) for problem in table.problems if problem.row == table.header_row]:
        raise LonjaError(f"row {table.header_row}: {'; '.join(in_header)}")
    return table, rows


def warning_of(table: Table) -> str | None:
    """A line for each part of the file that was not read."""
    return "\n".join(map(str, table.warnings)) or None


def worded(problem: Problem) -> str:
    return " ".join(filter(None, (problem.column, problem.value and shown(problem.value), problem.reason)))


def errors_by_row(table: Table) -> defaultdict[int, list[str]]:
    errors: defaultdict[int, list[str]] = defaultdict(list)
    for problem in table.problems:
        column, value = problem.column and f"column {problem.column}:", problem.value and shown(problem.value)
        errors[problem.row].append(" ".join(filter(None, (column, value, problem.reason))))
    return errors


def refuse_if_faulty(table: Table, heading: str) -> None:
    """For a file that is taken whole or not at all."""
    if told := [f"row {row}, {each}" for row, errors in sorted(errors_by_row(table).items()) for each in errors]:
        raise Refusal(Reason.OTHER, "\n".join([heading, *first_few(told)]))

"""The rows of an uploaded spreadsheet."""

from typing import TypeVar

from gateway.errors import LonjaError
from gateway.tables import Problem, Row, Schema, Table, UnreadableFile, read_table
from gateway.tables.problem import shown

Item = TypeVar("Item")


def read_sheet(data: bytes, schema: Schema[Item], most_rows: int) -> tuple[Table, list[Row[Item]]]:
    """Raises LonjaError if the file as a whole cannot be used. What is wrong with single rows is in the table."""
    try:
        table = read_table("", data, schema.columns)
    except UnreadableFile as error:
        raise LonjaError(f"the file {error}") from None
    if not 0 < len(table.rows) <= most_rows:
        raise LonjaError(
            f"the file has {len(table.rows):,} rows under its header, and may have from 1 to {most_rows:,}"
        )
    rows = schema.rows(table)
    if in_header := [worded(problem) for problem in table.problems if problem.row == table.header_row]:
        raise LonjaError(f"row {table.header_row}: {'; '.join(in_header)}")
    return table, rows


def worded(problem: Problem) -> str:
    return " ".join(filter(None, (problem.column, problem.value and shown(problem.value), problem.reason)))

"""The one reader of tables that people keep: CSV and XLSX, however they were saved."""

from gateway.tables.problem import Problem, UnreadableFile
from gateway.tables.schema import Row, Schema
from gateway.tables.table import Table, read_table

__all__ = ["Problem", "Row", "Schema", "Table", "UnreadableFile", "read_table"]

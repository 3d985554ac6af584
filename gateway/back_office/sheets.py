"""Rows as CSV and as XLSX. In both, a number is a number and text stays text, whoever wrote it."""

import codecs
import csv
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, Final, TypeVar

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gateway.back_office.scope import Scope
from gateway.tables.notation import EXACT_DIGITS
from venue.common.units import cash_text, price_text

SHEET_ROWS: Final = 1_048_576  # Excel's limits, the first with the header
_CELL_CHARACTERS: Final = 32_767

_CONTROL: Final = re.compile(r"[\x00-\x1f\x7f-\x9f]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one.
_FORMULA: Final = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')

Cell = str | int | Decimal | date | datetime | None
Item = TypeVar("Item")
Columns = Mapping[str, Callable[[Item], Cell]]


def price(millionths: int | None) -> Decimal | None:
    return None if millionths is None else Decimal(price_text(millionths))


def cash(cents: int | None) -> Decimal | None:
    return None if cents is None else Decimal(cash_text(cents))


def sheet_name(report: str, day: date, format: str, firm: str) -> str:
    return "-".join(filter(None, (report, str(day), firm))) + f".{format}"


def sheet_formats(
    columns: Columns[Item], items: Callable[[Scope], Iterable[Item]]
) -> dict[str, Callable[[BinaryIO, Scope], None]]:
    def write(writer: Callable[[BinaryIO, list[str], Iterator[list[Cell]]], None], out: BinaryIO, scope: Scope) -> None:
        writer(out, list(columns), ([cell(item) for cell in columns.values()] for item in items(scope)))

    return {"csv": partial(write, write_csv), "xlsx": partial(write, write_xlsx)}


def write_csv(out: BinaryIO, header: list[str], rows: Iterator[list[Cell]]) -> None:
    """RFC 4180 in UTF-8. All but numbers is quoted."""
    writer = csv.writer(codecs.getwriter("utf-8")(out), quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(header)
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return cell if cell.isalnum() or not cell else _FORMULA.sub(r"\1'", _visible(cell))  # most text is a code
    return cell.isoformat(timespec="microseconds") if isinstance(cell, datetime) else cell


def _visible(text: str) -> str:
    return text if text.isprintable() else _CONTROL.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def write_xlsx(out: BinaryIO, header: list[str], rows: Iterator[list[Cell]], sheet_rows: int = SHEET_ROWS) -> None:
    """Rows wait in temporary files, and not in memory. Those that a sheet cannot hold go on in the next."""
    with TemporaryDirectory(prefix="lonja-") as folder:
        options = {"constant_memory": True, "tmpdir": folder, "remove_timezone": True, "use_zip64": True}
        path = Path(folder, "book.xlsx")  # a zip file is best written where it can seek, and `out` may be a pipe
        book = _Workbook(xlsxwriter.Workbook(path, options), header)
        book.add_sheet(islice(rows, sheet_rows - 1))
        for first in rows:
            book.add_sheet(chain([first], islice(rows, sheet_rows - 2)))
        book.close()
        with path.open("rb") as finished:
            shutil.copyfileobj(finished, out)


class _Workbook:
    def __init__(self, workbook: Any, header: list[str]) -> None:
        self._workbook = workbook
        self._header = header
        self._bold = workbook.add_format({"bold": True})
        self._format = cache(lambda pattern: workbook.add_format({"num_format": pattern}))

    def add_sheet(self, rows: Iterable[list[Cell]]) -> None:
        sheet = self._workbook.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(self._header):
            sheet.set_column(column, column, 24 if name.endswith("time") else max(18, len(name) + 2))
            sheet.write_string(0, column, name, self._bold)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                if cell is not None and cell != "":
                    self._write(sheet, row, column, cell)

    def close(self) -> None:
        try:
            self._workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError, as from any other writer

    def _write(self, sheet: Any, row: int, column: int, cell: str | int | Decimal | date) -> None:
        if isinstance(cell, date):
            pattern = "yyyy-mm-dd hh:mm:ss.000" if isinstance(cell, datetime) else "yyyy-mm-dd"
            sheet.write_datetime(row, column, cell, self._format(pattern))
        elif isinstance(cell, str) or len(str(cell).replace(".", "").strip("-0")) > EXACT_DIGITS:
            self._write_text(sheet, row, column, str(cell))  # a spreadsheet would change such a number's last digits
        else:
            decimals = len(f"{Decimal(cell):f}".partition(".")[2])
            sheet.write_number(row, column, cell, self._format(f"0.{'0' * decimals}".rstrip(".")))

    def _write_text(self, sheet: Any, row: int, column: int, text: str) -> None:
        text, style = _visible(text), self._format("@")
        if len(text) > _CELL_CHARACTERS:
            text = text[: _CELL_CHARACTERS - 1] + "…"
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would copy it into the sheet as XML
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)

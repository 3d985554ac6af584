"""The rows of an XLSX file, as text."""

import io
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from gateway.tables.notation import StoredNumber
from gateway.tables.problem import UnreadableFile


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes) -> Iterator[list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            yield [[_text(cell) for cell in row] for row in book.get_sheet_by_name(name).to_python(False)]
    except CalamineError as error:
        raise UnreadableFile(f"is not a readable XLSX file: {error}") from None


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return StoredNumber(f"{Decimal(f'{cell:.15g}'):f}")
    return cell.isoformat() if isinstance(cell, date) else str(cell)

"""The rows of an XLSX file, as the text that its cells show."""

import io
import zlib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from gateway.tables.notation import EXACT_DIGITS, StoredNumber
from gateway.tables.problem import UnreadableFile
from gateway.tables.survey import Sheet, survey
from gateway.tables.text import normalise

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_NO_VALUE = "#N/A"
_DAMAGE = (BadZipFile, ExpatError, zlib.error, EOFError, OSError, LookupError, ValueError, RuntimeError, OverflowError)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheets(data: bytes) -> tuple[dict[str, Iterator[list[str]]], list[str]]:
    """The rows of each visible sheet by its name, and the names of the hidden ones."""
    from python_calamine import CalamineError, CalamineWorkbook

    if data.startswith(_COMPOUND_FILE):
        raise UnreadableFile("is an old XLS file, or has a password: save it as plain XLSX or CSV")
    try:
        visible, hidden = survey(ZipFile(io.BytesIO(data)))
        if not visible:
            raise UnreadableFile("has no visible XLSX sheet: save it as XLSX or CSV")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        rows = {
            name: _rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False), sheet)
            for name, sheet in visible.items()
        }
        return rows, hidden
    except (CalamineError, *_DAMAGE) as error:
        raise UnreadableFile(f"is a damaged XLSX file: {error}") from None


def _rows(values: Sequence[Sequence[object]], sheet: Sheet) -> Iterator[list[str]]:
    for row, cells in enumerate(values):
        yield [
            _text(cell, sheet.formats.get((row, column), "")) or (_NO_VALUE if (row, column) in sheet.computed else "")
            for column, cell in enumerate(cells)
        ]


def _text(cell: object, number_format: str) -> str:
    if isinstance(cell, str):
        return normalise(cell)
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return str(cell)
    number = Decimal(f"{cell:.{EXACT_DIGITS}g}")
    if "%" in number_format:
        return StoredNumber(f"{number.scaleb(2):f}%")
    digits = f"{number:f}"
    # A format such as 0000 shows the whole code, so the cell is as good as text.
    return digits.zfill(len(number_format)) if number_format and digits.isdigit() else StoredNumber(digits)

"""What calamine does not tell about an XLSX file, read from its XML (ECMA-376, part 1, section 18).

calamine gives 0.0315 for a cell that shows 3.15%, 49 for one that shows 0049, and nothing for #DIV/0!. It also fills
the whole rectangle around a sheet's values in memory, so the size must be known first.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from gateway.tables import limits
from gateway.tables.problem import UnreadableFile

Attributes = dict[str, str]
Position = tuple[int, int]  # row and column, from 0

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_TELLING = re.compile(r"00+|.*%.*")


@dataclass(slots=True)
class Sheet:
    formats: dict[Position, str] = field(default_factory=dict)  # only percentages and leading zeros
    computed: set[Position] = field(default_factory=set)  # errors, and formulas that should give a number


def survey(archive: ZipFile) -> tuple[dict[str, Sheet], list[str]]:
    """The visible sheets by name, and the names of the hidden ones."""
    if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        raise _too_large()
    links = {link["Id"]: link["Target"] for link in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")}
    scanner = _Scanner(_formats(archive), _string_sizes(archive))
    sheets: dict[str, Sheet] = {}
    hidden: list[str] = []
    for entry in _elements(archive, "xl/workbook.xml", "sheet"):
        if entry.get("state", "visible") == "visible":
            if len(sheets) == limits.SHEETS:
                raise UnreadableFile(f"has more than {limits.SHEETS} sheets")
            target = links[{_local(key): value for key, value in entry.items()}["id"]].lstrip("/")
            sheets[entry["name"]] = scanner.scan(archive, target if target.startswith("xl/") else f"xl/{target}")
        else:
            hidden.append(entry["name"])
    return sheets, hidden


class _Scanner:
    def __init__(self, formats: dict[str, str], string_sizes: list[int]) -> None:
        self._formats = formats
        self._string_sizes = string_sizes
        self._cells = self._characters = 0  # of the whole workbook

    def scan(self, archive: ZipFile, part: str) -> Sheet:
        sheet = Sheet()
        row = column = -1
        height = width = 0
        cell: Attributes = {}
        shared = False

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, height, width, cell, shared
            shared = tag == "v" and cell.get("t") == "s"
            if tag == "c":
                cell = attributes
                row, column = _position(cell["r"]) if "r" in cell else (row, column + 1)
            elif tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
            elif tag in ("v", "is", "f"):
                height, width = max(height, row + 1), max(width, column + 1)
                if self._cells + height * width > limits.WORKBOOK_CELLS:
                    raise UnreadableFile(f"spans more than {limits.WORKBOOK_CELLS:,} cells: see row {row + 1}")
                if code := self._formats.get(cell.get("s", "0")):
                    sheet.formats[row, column] = code
                if cell.get("t") == "e" or (tag == "f" and cell.get("t") != "str"):
                    sheet.computed.add((row, column))

        def text(content: str) -> None:
            if shared and content.isdigit():
                self._characters += self._string_sizes[int(content)]
                if self._characters > limits.UNPACKED_BYTES:
                    raise _too_large()

        _parse(archive, part, start, text)
        self._cells += height * width
        return sheet


def _formats(archive: ZipFile) -> dict[str, str]:
    """The number formats that change what a value means, by style index."""
    codes = dict(_BUILT_IN_FORMATS)
    styles: list[str] = []

    def start(tag: str, attributes: Attributes) -> None:
        if tag == "numFmt":
            codes.setdefault(attributes["numFmtId"], _LITERAL.sub("", attributes["formatCode"][:255]))
        elif tag == "cellXfs":  # the earlier entries are named styles, which cells do not index
            styles.clear()
        elif tag == "xf":
            styles.append(codes.get(attributes.get("numFmtId", ""), ""))

    _parse(archive, "xl/styles.xml", start)
    return {str(index): code for index, code in enumerate(styles) if _TELLING.fullmatch(code)}


def _string_sizes(archive: ZipFile) -> list[int]:
    sizes: list[int] = []

    def start(tag: str, _: Attributes) -> None:
        if tag == "si":
            sizes.append(0)

    def text(content: str) -> None:
        if sizes:
            sizes[-1] += len(content)

    _parse(archive, "xl/sharedStrings.xml", start, text)
    return sizes


def _elements(archive: ZipFile, part: str, wanted: str) -> list[Attributes]:
    found: list[Attributes] = []
    _parse(archive, part, lambda tag, attributes: found.append(attributes) if tag == wanted else None)
    return found


def _parse(
    archive: ZipFile, part: str, start: Callable[[str, Attributes], None], text: Callable[[str], None] | None = None
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, attributes: start(_local(tag), attributes)
    parser.CharacterDataHandler = text
    for name in archive.namelist():
        if name.casefold() == part.casefold():
            with archive.open(name) as stream:
                while chunk := stream.read(limits.MIB):
                    parser.Parse(chunk)
            parser.Parse(b"", True)
            return


@lru_cache(256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _position(reference: str) -> Position:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@lru_cache(1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("a cell has no valid reference")
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _too_large() -> UnreadableFile:
    return UnreadableFile(f"unpacks to more than {limits.UNPACKED_BYTES // limits.MIB} MiB")

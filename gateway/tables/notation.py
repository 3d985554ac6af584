"""How one file writes numbers and dates. A cell that can be read in two ways follows the evidence of the others."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Context, Decimal
from enum import Enum, auto
from functools import lru_cache

YEARS = range(1900, 2300)
EXACT_DIGITS = 15  # of a spreadsheet's numbers; further ones are binary noise, as in 99.56999999999999

_SPREADSHEET = Context(prec=EXACT_DIGITS)
_SPACES = " \u202f\u2009'’"
_NUMBERS = {  # by decimal mark
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?:\d{{0,30}}|[1-9]\d{{0,2}}([{group}{_SPACES}])\d{{3}}(?:\1\d{{3}}){{0,8}})"
        rf"(?:[{mark}]\d{{0,30}})?(?:[eE][+-]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {
    mark: str.maketrans({mark: ".", **dict.fromkeys(group + _SPACES)}) for mark, group in ((".", ","), (",", "."))
}

_MIDNIGHT = re.compile(r"[T ]+(?:0?0:00(?::00(?:[.,]0+)?)?(?:Z|\+00:?00)?|12:00(?::00)? ?AM)$", re.IGNORECASE)
_DATE_PART = re.compile(r"[0-9]+|[^\W\d_]+")
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th"}
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    name[:length]: month
    for names in _MONTH_NAMES
    for month, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
}


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is always a decimal point."""

    __slots__ = ()


class Kind(Enum):
    """Annotates a column whose cells are evidence of the file's notation."""

    WHOLE = auto()
    NUMBER = auto()
    RATE = auto()  # never as high as a thousand, so never grouped
    DATE = auto()


class Notation:
    def __init__(self, separator: str, cells: Iterable[tuple[Kind, str]]) -> None:
        marks: set[str] = set()
        orders: set[bool | None] = set()
        for kind, cell in cells:
            if kind is Kind.DATE:
                if len(days := _days(cell)) == 1:
                    orders.update(days)
            elif not cell.isdigit() and len(numbers := _numbers(cell, kind)) == 1:
                marks.update(numbers)
        orders.discard(None)
        self._mark = next(iter(marks)) if len(marks) == 1 else ""
        self._points_by_default = separator == "," and not marks
        # Countries that save CSV with semicolons or write decimal commas also put the day first.
        self._day_first = orders == {True} or (not orders and (separator == ";" or self._mark == ","))

    def number(self, cell: str, kind: Kind) -> Decimal:
        readings = _numbers(cell, kind)
        if not readings:
            raise ValueError("is not a number")
        if len(values := set(readings.values())) == 1:
            return values.pop()
        low, high = sorted(values, key=abs)
        if kind is Kind.WHOLE:  # nobody writes a quantity of one as 1.000, whatever the decimal mark
            if readings.get(self._mark) == high:
                return high
        elif self._mark or (self._points_by_default and readings["."] == low):
            return readings[self._mark or "."]
        clear = f"{low.normalize():f}" if low == int(low) else f"{cell}0"  # four decimals are no group of thousands
        raise ValueError(f"is ambiguous in this file: write {high} or {clear}")

    def date(self, cell: str) -> date:
        readings = _days(cell)
        if not readings:
            raise ValueError("is not a date: write it as 2027-06-23 or 23/06/2027, with all four digits of the year")
        if len(readings) > 1 and not self._day_first:
            raise ValueError(f"is ambiguous in this file: write {readings[True]} or {readings[False]}")
        day = next(iter(readings.values()))
        if day.year not in YEARS:
            raise ValueError(f"is not between the years {YEARS[0]} and {YEARS[-1]}")
        return day


def _numbers(cell: str, kind: Kind) -> dict[str, Decimal]:
    """Each possible value, by the decimal mark that gives it."""
    text = cell.replace("−", "-")
    if kind is not Kind.WHOLE:
        text = text.removesuffix("%").rstrip(_SPACES)
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(_NUMBERS, Decimal(text)) if _NUMBERS["."].fullmatch(text) else {}
    return {
        mark: _SPREADSHEET.create_decimal(text.translate(_PLAIN[mark]))
        for mark, pattern in _NUMBERS.items()
        if (match := pattern.fullmatch(text)) and not (kind is Kind.RATE and match[1])
    }


@lru_cache(2**15)
def _days(cell: str) -> dict[bool | None, date]:
    """Each possible date, by whether it has the day before the month. None is for spellings that leave no doubt."""
    text = _MIDNIGHT.sub("", cell[:64]).casefold()
    if len(text) == 8 and text.isdigit():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = [part for part in _DATE_PART.findall(text) if part not in _FILLERS]
    if len(parts) != 3:
        return {}
    first, second, third = parts
    readings: dict[bool | None, tuple[str, str, str]]
    if len(first) == 4 and first.isdigit():
        readings = {None: (first, second, third)}
    elif len(third) != 4:
        return {}
    elif first in _MONTHS:
        readings = {None: (third, first, second)}
    elif second in _MONTHS or first.lstrip("0") == second.lstrip("0") or "." in text:
        readings = {None: (third, second, first)}
    else:
        readings = {True: (third, second, first), False: (third, first, second)}
    return {order: day for order, fields in readings.items() if (day := _date(*fields))}


def _date(year: str, month: str, day: str) -> date | None:
    try:
        return date(int(year), _MONTHS.get(month) or int(month), int(day))
    except (ValueError, OverflowError):
        return None

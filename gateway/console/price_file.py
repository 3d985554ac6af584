"""Prices of underlyings and series, from a spreadsheet. All its rows are entered, or none."""

import asyncio
import datetime as dt
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Final, NamedTuple, Self

from msgspec import Struct
from msgspec.structs import replace
from pydantic import AfterValidator, BeforeValidator, Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import exact
from gateway.console.levels import optional_price
from gateway.console.sheets import errors_by_row, read_sheet, refuse_if_faulty, warning_of
from gateway.tables import Row, Schema, Table
from gateway.tables.cells import Date, Number, Text, Whole, one_of
from venue.common.refusal import Reason, Refusal
from venue.common.units import price_text, to_price
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind

MOST_ROWS: Final = 10_000  # more than a year of hourly power prices
_ROWS_A_TURN: Final = 100
_CLOCK: Final = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)?\s?(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)
_MISTAKEN: Final = {  # without these columns, a price would be taken for today's, or for this moment's
    **dict.fromkeys(("day", "fecha", "ex_date", "trade_date"), "date"),
    **dict.fromkeys(("hora", "timestamp"), "time"),
}
_COLUMN_AT_FAULT: Final = {Reason.PRICE: "price", Reason.UNSUPPORTED: "kind", Reason.OTHER: "date"}


def _clock(cell: str) -> dt.time:
    if match := _CLOCK.fullmatch(cell):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        fraction, half = match[4] or "", (match[5] or "").lower()
        if (1 <= hour <= 12 if half else hour < 24) and minute < 60 and second < 60:
            hour = hour % 12 + 12 * (half == "p") if half else hour
            return dt.time(hour, minute, second, int(fraction.ljust(6, "0")))
    raise ValueError("is not a time of day: write it as 16:15 or 16:15:30, and any date in the date column")


@dataclass(frozen=True, slots=True, kw_only=True)
class _Line:
    symbol: str
    kind: PriceKind
    price: Decimal
    date: dt.date | None = None
    time: dt.time | None = None
    hour: int | None = None


_SCHEMA: Final = Schema(
    _Line,
    symbol=Text,
    kind=Annotated[PriceKind, one_of(PriceKind)],
    price=Annotated[Number, Field(gt=-(10**9), lt=10**9), AfterValidator(exact)],
    date=Date,
    time=Annotated[dt.time, BeforeValidator(_clock)],
    hour=Annotated[Whole, Field(ge=1, le=25)],
)


class PriceRow(Struct):
    """`row` is as the spreadsheet numbers it. A cell that cannot be read is null.

    `previous` is what the price is compared with, which for a dividend is the share's. `doubt` says why it looks like a
    slip, if it does. With `corrects`, it replaces a settlement price that is fixed.
    """

    row: int
    symbol: str | None
    kind: PriceKind | None
    price: str | None
    date: dt.date | None
    time: dt.time | None
    hour: int | None
    errors: list[str]
    previous: str | None
    doubt: str | None
    corrects: bool


class _Compared(NamedTuple):
    previous: str | None = None
    doubt: str | None = None
    corrects: bool = False


class PriceRows(Struct):
    """`warning` has a line for each column or other part of the file that was not read."""

    rows: list[PriceRow]
    warning: str | None


class PriceFile:
    def __init__(self, call: ApiCall, table: Table, rows: list[Row[_Line]]) -> None:
        self._house = call.house
        self.warning = warning_of(table)
        self._table = table
        self._rows = rows
        self._names = {
            name.casefold(): name for name in (*call.context.listings.by_symbol, *call.house.underlyings.by_code)
        }
        self._entries: dict[PriceEntry, tuple[int, PriceEntry]] = {}  # the row and its entry, by all but the price
        self._compared: dict[int, _Compared] = {}  # by row

    @classmethod
    async def read(cls, call: ApiCall, data: bytes) -> Self:
        """Raises LonjaError if the file as a whole cannot be used."""
        _ = call.house
        table, rows = await call.console.imports.run(lambda: read_sheet(data, _SCHEMA, MOST_ROWS, _MISTAKEN))
        file = cls(call, table, rows)
        for count, row in enumerate(rows):
            if not count % _ROWS_A_TURN:
                await asyncio.sleep(0)  # trading goes first
            if not row.unreadable:
                file._take(row.number, row.item)
        return file

    def preview(self) -> PriceRows:
        errors = errors_by_row(self._table)
        return PriceRows([self._shown(row, errors[row.number]) for row in self._rows], self.warning)

    def doubts(self) -> list[str]:
        return [f"row {number}: {each.doubt}" for number, each in self._compared.items() if each.doubt]

    def command(self) -> EnterPrices:
        refuse_if_faulty(self._table, "no price was entered:")
        return EnterPrices(tuple(entry for _, entry in self._entries.values()))

    def _take(self, number: int, line: _Line) -> None:
        day, kind = self._house.day, line.kind
        # Vendors stamp every price with a time, and it matters only for a last price.
        dated, moment = line.date or day.today, None
        if line.time is not None and kind is PriceKind.LAST:
            dated, moment = day.today, day.market.at(dated, line.time)
        entry = PriceEntry(kind, self._name(line), to_price(line.price), dated, moment, line.hour or 0)
        if line.hour is None and kind is PriceKind.HOUR:
            _SCHEMA.report(self._table, number, "hour", "is empty, but a price of this kind needs it")
        elif line.date is None and kind is PriceKind.DIVIDEND:
            _SCHEMA.report(self._table, number, "date", "is empty, but a dividend needs its ex-date")
        elif line.hour is not None and kind is not PriceKind.HOUR:
            _SCHEMA.report(self._table, number, "hour", "is only for power: a time of day goes in the time column")
        elif refusal := self._refusal(entry):
            _SCHEMA.report(self._table, number, self._at_fault(entry, refusal), f"is refused: {refusal.text}")
        else:
            doubts, corrects = self._house.doubts, self._house.prices.corrects(entry)
            previous = optional_price(doubts.last(entry))
            self._compared[number] = _Compared(previous, doubts.about_entry(entry) or None, corrects)
            first, known = self._entries.setdefault(replace(entry, price=0), (number, entry))
            if known.price != entry.price:
                text = f"contradicts row {first}, which gives {price_text(known.price)}"
                _SCHEMA.report(self._table, number, "price", text)

    def _name(self, line: _Line) -> str:
        return self._names.get(line.symbol.casefold(), line.symbol)

    def _refusal(self, entry: PriceEntry) -> Refusal | None:
        try:
            self._house.prices.check(entry)
        except Refusal as refusal:
            return refusal
        return None

    def _at_fault(self, entry: PriceEntry, refusal: Refusal) -> str:
        if entry.time is not None and not self._refusal(replace(entry, time=None)):
            return "time"
        if entry.hour and not self._refusal(replace(entry, hour=1)):
            return "hour"
        return _COLUMN_AT_FAULT.get(refusal.reason, "symbol")

    def _shown(self, row: Row[_Line], errors: list[str]) -> PriceRow:
        return PriceRow(
            row.number,
            row.get(self._name),
            row.get(lambda line: line.kind),
            row.get(lambda line: price_text(to_price(line.price))),
            row.get(lambda line: line.date or self._house.day.today),
            row.get(lambda line: line.time if line.kind is PriceKind.LAST else None),
            row.get(lambda line: line.hour),
            errors,
            *self._compared.get(row.number, _Compared()),
        )

"""Negotiated trades, from a broker's spreadsheet.

A row's key is made of its values, and of how many equal rows stand above it. So a file that is imported again, even
mended, sorted or saved another way, books only what is new, while two equal rows in one file are two trades.
"""

import asyncio
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Annotated, Final, Literal, Self

import msgspec
from msgspec import Struct, field
from pydantic import AfterValidator, Field

from gateway.console.api_call import ApiCall
from gateway.console.clientele import Clientele
from gateway.console.figures import Priced, priced
from gateway.console.inputs import Explained, exact
from gateway.console.sheets import read_sheet, warning_of, worded
from gateway.tables import Row, Schema, Table
from gateway.tables.cells import Date, Percent, Text, Whole
from gateway.tables.problem import shown
from venue.common.refusal import Reason, Refusal
from venue.common.units import price_text, to_price
from venue.model.voice import RegisterVoiceTrade

MOST_ROWS: Final = 2_000
_ROWS_A_TURN: Final = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class _Negotiated:
    nominal: int
    price: Decimal
    buyer: str
    seller: str
    symbol: str = ""
    isin: str = ""
    value_date: date | None = None
    trade_date: date | None = None
    reference: str = ""


_SCHEMA: Final = Schema(
    _Negotiated,
    symbol=Text,
    nominal=Annotated[Whole, Field(gt=0, lt=10**15)],
    price=Annotated[Percent, Field(gt=-(10**9), lt=10**9), AfterValidator(exact)],
    buyer=Text,
    seller=Text,
    isin=Text,
    value_date=Date,
    trade_date=Date,
    reference=Text,
)


class ImportedRow(Struct, kw_only=True):
    """`row` is as the spreadsheet numbers it. `trade` is its number, once it is booked or if it was booked before."""

    row: int
    state: Literal["ready", "booked", "booked before", "error"] = "error"
    errors: list[str] = field(default_factory=list)
    symbol: str = ""
    quantity: int | None = None
    price: str | None = None
    buyer: str = ""
    seller: str = ""
    figures: Priced | None = None
    trade: int | None = None


class Imported(Struct):
    """`warning` has a line for each column or other part of the file that was not read."""

    rows: list[ImportedRow]
    warning: str | None


class TradeSheet:
    def __init__(self, call: ApiCall, table: Table, rows: list[Row[_Negotiated]]) -> None:
        self._call = call
        self._own = Clientele(call)
        self._table = table
        self._rows = rows
        self._equal_above: Counter[bytes] = Counter()
        listings, clients = self._own.listings(), self._own.clients()
        self._symbols = _index(
            [(name, each.symbol) for each in listings for name in (each.symbol, each.instrument.isin)]
        )
        self._clients = _index([(name, each.code) for each in clients for name in (each.code, each.name)])

    @classmethod
    async def read(cls, call: ApiCall, data: bytes) -> Self:
        """Raises LonjaError if the file as a whole cannot be used."""
        return cls(call, *await call.console.imports.run(lambda: read_sheet(data, _SCHEMA, MOST_ROWS)))

    async def preview(self) -> Imported:
        return Imported([row for row, _ in await self._check("")], warning_of(self._table))

    async def book(self, action: Explained) -> Imported:
        operations = self._call.operations(action)

        async def book(row: ImportedRow, command: RegisterVoiceTrade) -> None:
            try:
                await operations.execute(command)
            except Refusal as refusal:
                self._refused(row, command, refusal)
            else:
                row.state, row.trade = "booked", self._call.trading.voice.booked.rows[command.key].number

        checked = await self._check(action.reason)
        ready = [(row, command) for row, command in checked if command and row.state == "ready"]
        for start in range(0, len(ready), _ROWS_A_TURN):
            await asyncio.gather(*(book(*each) for each in ready[start : start + _ROWS_A_TURN]))
        return Imported([row for row, _ in checked], warning_of(self._table))

    async def _check(self, reason: str) -> list[tuple[ImportedRow, RegisterVoiceTrade | None]]:
        problems: defaultdict[int, list[str]] = defaultdict(list)
        for problem in self._table.problems:
            problems[problem.row].append(worded(problem))
        checked = []
        for read in self._rows:
            await asyncio.sleep(0)  # a yield is solved for, and trading goes first
            row = self._resolve(read, problems[read.number])
            checked.append((row, None if row.errors else self._try(row, read.item, reason)))
        return checked

    def _resolve(self, read: Row[_Negotiated], errors: list[str]) -> ImportedRow:
        """As much of a row as can be read. Another broker's client is as unknown as a firm that does not exist."""

        def find(column: str, index: dict[str, set[str]], what: str) -> str:
            cell = read.get(lambda item: getattr(item, column)) or ""
            found = index.get(cell.casefold(), set())
            if cell and len(found) != 1:
                errors.append(f"{column} {shown(cell)} {'names more than one' if found else 'is not one'} of {what}")
            return next(iter(found)) if len(found) == 1 else ""

        named = {find(column, self._symbols, "the desk's instruments") for column in ("symbol", "isin")} - {""}
        if len(named) != 1 and not errors:
            errors.append(
                "the symbol and the ISIN are of different instruments" if named else "give a symbol or an ISIN"
            )
        return ImportedRow(
            row=read.number,
            errors=errors,
            symbol=min(named, default=""),
            quantity=read.get(lambda item: item.nominal),
            price=read.get(lambda item: price_text(to_price(item.price))),
            buyer=find("buyer", self._clients, "your clients"),
            seller=find("seller", self._clients, "your clients"),
        )

    def _try(self, row: ImportedRow, item: _Negotiated, reason: str) -> RegisterVoiceTrade:
        terms = row.symbol, item.nominal, to_price(item.price), row.seller, row.buyer, item.value_date
        values = msgspec.json.encode((*terms, item.trade_date, item.reference.casefold()))
        self._equal_above[values] += 1
        key = sha256(b"%d %b" % (self._equal_above[values], values)).hexdigest()[:32]
        command, listing = (
            RegisterVoiceTrade(self._own.broker(reason), *terms, key),
            self._call.context.listings.get(row.symbol),
        )
        try:
            checked = self._call.trading.voice.check_trade(command)[0]
            if item.trade_date not in (None, listing.day.today):
                raise Refusal(Reason.TOO_LATE, f"its trade date is {item.trade_date}, and only today's can be booked")
            value_date = checked.value_date or listing.value_date
            row.figures = priced(listing.figures(checked.price, checked.quantity, value_date), value_date)
            row.state = "ready"
        except Refusal as refusal:
            self._refused(row, command, refusal)
        return command

    def _refused(self, row: ImportedRow, command: RegisterVoiceTrade, refusal: Refusal) -> None:
        if booked := self._call.trading.voice.booked.rows.get(command.key):
            row.state, row.trade = "booked before", booked.number
        else:
            row.state, row.errors = "error", [refusal.text]


def _index(names: list[tuple[str, str]]) -> dict[str, set[str]]:
    index: defaultdict[str, set[str]] = defaultdict(set)
    for name, code in names:
        index[name.casefold()].add(code)
    return index

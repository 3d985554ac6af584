"""How a file of payments is written: the headings, words and amounts that banks and back offices use."""

import datetime as dt
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Final

from pydantic import AfterValidator, BeforeValidator, Field

from gateway.common.errors import LonjaError
from gateway.console.inputs import whole_cents
from gateway.console.sheets import read_sheet
from gateway.tables import Row, Schema, Table
from gateway.tables.cells import Date, Number, Text, one_of
from gateway.tables.table import fold
from venue.model.clearing.commands import PaymentOutcome

MOST_ROWS: Final = 2_000

_HEADINGS: Final = {
    "member": "member code, clearing member, firm, participant, counterparty, miembro, miembro compensador, entidad",
    "amount": "net cash, net amount, amount paid, paid amount, cash, importe, importe neto, efectivo, liquidación",
    "credit": "paid in, abono, haber",
    "debit": "paid out, cargo, debe",
    "value_date": "settlement date, payment date, due date, fecha valor, fecha de valor, f. valor, fecha de pago",
    "statement_day": "statement date, statement, business day, business date, trade date, fecha de sesión, sesión",
    "date": "day, fecha, día",
    "status": "state, outcome, result, estado, resultado",
    "reference": "ref, ref., payment reference, bank reference, transaction id, referencia",
    "currency": "ccy, divisa, moneda",
}
_AMOUNTS: Final = ("amount", "credit", "debit")
_UNITS: Final = ("", "eur", "euros", "€", "(eur)", "(euros)", "(€)")
_WORDS: Final = {
    PaymentOutcome.PAID: "paid settled received completed done ok pagado liquidado cobrado recibido",
    PaymentOutcome.FAILED: "failed rejected returned fallido impagado rechazado devuelto",
    None: "pending due overdue unpaid pendiente",  # nothing has happened yet
}
_CURRENCY: Final = re.compile(r"€|\beuros?\b|\beur(?![a-z])|(?<=\d)eur\b", re.IGNORECASE)
_NEGATIVE: Final = re.compile(r"\((.+)\)|(.+)-|[-−]\s+(.+)")  # as accountants write it


@dataclass(frozen=True, slots=True, kw_only=True)
class Transfer:
    member: str = ""
    amount: Decimal | None = None
    credit: Decimal | None = None
    debit: Decimal | None = None
    value_date: dt.date | None = None
    statement_day: dt.date | None = None
    date: dt.date | None = None  # either of the two
    status: PaymentOutcome | None = PaymentOutcome.PAID
    reference: str = ""
    currency: str = ""
    settles_with: str = "clearing house"  # as in the venue's own net cash report

    @property
    def euros(self) -> Decimal | None:
        if self.amount is not None or self.credit is self.debit is None:
            return self.amount
        return abs(self.credit or Decimal(0)) - abs(self.debit or Decimal(0))

    @property
    def why_skipped(self) -> str:
        if fold(self.settles_with) != "clearing_house":
            return "it does not settle with the clearing house"
        if fold(self.member) in ("total", "totals"):
            return "it is a total"
        if self.status is None:
            return "it is still to be paid"
        return "its amount is nothing" if self.euros == 0 else ""


def _status(cell: str) -> PaymentOutcome | None:
    for outcome, words in _WORDS.items():
        if fold(cell) in words.split():
            return outcome
    raise ValueError("is not paid, failed or pending")


_Amount = Annotated[Number, Field(gt=-(10**13), lt=10**13), AfterValidator(whole_cents)]
_SCHEMA: Final = Schema(
    Transfer,
    member=Text,
    amount=_Amount,
    value_date=Date,
    statement_day=Date,
    date=Date,
    credit=_Amount,
    debit=_Amount,
    status=Annotated[PaymentOutcome | None, BeforeValidator(_status)],
    reference=Text,
    currency=Annotated[str, one_of(dict.fromkeys(("EUR", "euro", "euros", "€"), "EUR"))],
    settles_with=Text,
)
_ALIASES: Final = {
    f"{heading} {unit}": column
    for column, headings in _HEADINGS.items()
    for heading in (column, *headings.split(", "))
    for unit in (_UNITS if column in _AMOUNTS else ("",))
}


def read_transfers(data: bytes) -> tuple[Table, list[Row[Transfer]]]:
    """Raises LonjaError if the file as a whole cannot be used."""
    table, rows = read_sheet(data, _SCHEMA, MOST_ROWS, aliases=_ALIASES, prepare=_prepare)
    for row in rows:  # an empty cell must not pass for "paid in full"
        if not row.unreadable and not row.item.why_skipped and (column := _empty_column(table, row)):
            _SCHEMA.report(table, row.number, column, "is empty, but needs a value")
            row.discard(column)
    return table, rows


def _empty_column(table: Table, row: Row[Transfer]) -> str | None:
    if "status" in table.columns and "status" not in table.rows[row.number]:
        return "status"
    if row.item.euros is None and row.item.status is PaymentOutcome.PAID:
        return next((each for each in _AMOUNTS if each in table.columns), None)
    return None


def _prepare(table: Table) -> None:
    named = table.columns | table.doubtful
    if "member" not in named:
        raise LonjaError(f"row {table.header_row}: member is missing from the header")
    if not named & {*_AMOUNTS, "status"}:
        raise LonjaError(f"row {table.header_row}: amount is missing from the header")
    for cells in table.rows.values():
        for column in cells.keys() & _AMOUNTS:
            cells[column] = _plain(cells[column])


def _plain(cell: str) -> str:
    """Without its currency, and with its sign in front. A workbook's own number stays what it is."""
    text = _CURRENCY.sub("", cell).strip()
    if negative := _NEGATIVE.fullmatch(text):
        text = "-" + next(filter(None, negative.groups())).strip()
    return cell if text == cell else text

"""Payments of net cash, from a spreadsheet of a bank or of the back office. All that is new is recorded, or nothing."""

import asyncio
import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import Final, Literal, Self

from msgspec import Struct, field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import cents_of
from gateway.console.payment_sheet import Transfer, read_transfers
from gateway.console.sheets import errors_by_row, refuse_if_faulty, warning_of
from gateway.tables import Problem, Row, Table
from gateway.tables.problem import shown
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.model.clearing.commands import PaymentEntry, PaymentOutcome, RecordPayments
from venue.model.clearing.records import Payment

_ROWS_A_TURN: Final = 100


class PaymentRow(Struct, kw_only=True):
    """`day` is that of the statement that it pays, and `net_cash` what that came to. `left` is what would be unpaid.

    A row is `skipped` if it reports no payment, and `note` says why.
    """

    row: int
    state: Literal["ready", "recorded before", "skipped", "error"] = "error"
    member: str = ""
    day: dt.date | None = None
    net_cash: str | None = None
    outcome: PaymentOutcome | None = None
    amount: str | None = None
    left: str | None = None
    reference: str = ""
    note: str = ""
    errors: list[str] = field(default_factory=list)


class PaymentRows(Struct):
    """`warning` has a line for each column or other part of the file that was not read."""

    rows: list[PaymentRow]
    warning: str | None


class PaymentFile:
    def __init__(self, call: ApiCall, table: Table) -> None:
        self.warning = warning_of(table)
        self._house = call.house
        self._table = table
        everyone = call.house.members.everyone()
        self._codes = {each.name.casefold(): each.code for each in everyone}
        self._codes |= {each.code.casefold(): each.code for each in everyone}
        self._by_member: defaultdict[str, list[Payment]] = defaultdict(list)
        for _, payment in sorted(call.house.payments.table.rows.items()):
            self._by_member[payment.member].append(payment)
        self._rows: list[PaymentRow] = []
        self._entries: list[PaymentEntry] = []
        self._after: dict[str, Payment] = {}  # as the rows so far would leave them
        self._equal_above: Counter[tuple[str, str]] = Counter()
        self._directions: list[tuple[int, Decimal, Payment]] = []

    @classmethod
    async def read(cls, call: ApiCall, data: bytes) -> Self:
        """Raises LonjaError if the file as a whole cannot be used."""
        _ = call.house
        table, rows = await call.console.imports.run(lambda: read_transfers(data))
        file = cls(call, table)
        for count, row in enumerate(rows):
            if not count % _ROWS_A_TURN:
                await asyncio.sleep(0)  # trading goes first
            file._read(row)
        file._check_directions()
        return file

    def preview(self) -> PaymentRows:
        errors = errors_by_row(self._table)
        for row in self._rows:
            if errors[row.row]:
                row.state, row.errors = "error", errors[row.row]
        return PaymentRows(self._rows, self.warning)

    def command(self) -> RecordPayments | None:
        """None if no row is new."""
        refuse_if_faulty(self._table, "no payment was recorded:")
        return RecordPayments(tuple(self._entries)) if self._entries else None

    def _read(self, read: Row[Transfer]) -> None:
        name = read.get(lambda line: line.member) or ""
        row = PaymentRow(row=read.number, member=self._codes.get(name.casefold(), name))
        self._rows.append(row)
        if read.unreadable:
            return
        if why := read.item.why_skipped:
            row.state, row.note = "skipped", why
            return
        try:
            if name.casefold() not in self._codes:
                raise Refusal(Reason.PARTY, f"{shown(name)} is not a member" if name else "it names no member")
            self._take(row, read.item)
        except Refusal as refusal:
            self._report(row.row, refusal.text)

    def _take(self, row: PaymentRow, line: Transfer) -> None:
        cents = None if line.euros is None else abs(cents_of(line.euros))
        row.outcome, row.amount = line.status, None if cents is None else cash_text(cents)
        reference = line.reference or self._made_up_reference(row, line)
        payment = self._meant(row.member, line, cents, reference)
        row.day, row.net_cash, row.reference = payment.day, cash_text(payment.amount), line.reference
        if line.euros is not None:
            self._directions.append((row.row, line.euros, payment))
        entry = PaymentEntry(row.member, payment.day, line.status or PaymentOutcome.PAID)
        if line.status is PaymentOutcome.PAID:
            needs_reference = line.reference or cents not in (None, abs(payment.amount))
            entry = PaymentEntry(row.member, payment.day, line.status, cents, reference if needs_reference else "")
        if self._is_recorded(entry):
            row.state = "recorded before"
            return
        try:
            after = self._after[f"{payment.member} {payment.day}"] = self._house.payments.recorded(entry, self._after)
        except Refusal as refusal:
            where = ", by an earlier row" if refusal.reason is Reason.DUPLICATE else ""
            raise Refusal(refusal.reason, refusal.text + where) from None
        row.state, row.left = "ready", cash_text(abs(after.amount - after.paid))
        self._entries.append(entry)

    def _made_up_reference(self, row: PaymentRow, line: Transfer) -> str:
        """By which a part payment is known when its file is imported again. Two equal rows are two payments."""
        day = line.value_date or line.date or line.statement_day
        text = f"imported {row.amount} of {day}" if day else f"imported {row.amount}"
        self._equal_above[row.member, text] += 1
        count = self._equal_above[row.member, text]
        return f"{text} ({count})" if count > 1 else text

    def _meant(self, member: str, line: Transfer, cents: int | None, reference: str) -> Payment:
        """Cash may come after its value date, so a date leaves a choice. The amount settles it, as far as it can."""

        def fits(payment: Payment) -> bool:
            was_part = reference in payment.references and (payment.is_open or len(payment.references) > 1)
            return was_part or cents in (abs(payment.amount), abs(payment.amount - payment.paid))

        def is_of_that_day(payment: Payment) -> bool:
            return day == self._value_date(payment) or (not line.value_date and day == payment.day)

        def may_be(payment: Payment) -> bool:
            if line.statement_day:
                return payment.day == line.statement_day
            is_earlier = day is None or self._value_date(payment) < day
            return is_of_that_day(payment) or (is_earlier and (payment.is_open or fits(payment)))

        day = line.value_date or line.date
        found = list(filter(may_be, self._by_member[member]))
        signs: list[Callable[[Payment], bool]] = [fits, is_of_that_day, lambda payment: payment.is_open]
        for sign in signs:
            found = list(filter(sign, found)) or found
        if not found:
            when = f"for {line.statement_day}" if line.statement_day else f"to settle on {day}" if day else "to settle"
            raise Refusal(Reason.NOT_FOUND, f"{member} has no net cash {when}")
        if found[1:] and found[0].is_open:
            days = " or ".join(str(each.day) for each in found[:10])
            raise Refusal(Reason.OTHER, f"it could be the net cash of {days}: say which in a column statement_day")
        return found[-1]

    def _value_date(self, payment: Payment) -> dt.date:
        return self._house.day.market.day_of(payment.due)

    def _is_recorded(self, entry: PaymentEntry) -> bool:
        try:
            self._house.payments.recorded(entry, {})
        except Refusal as refusal:
            return refusal.reason is Reason.DUPLICATE
        return False

    def _check_directions(self) -> None:
        """A file may be signed as the members see it or as the clearing house does, but not both ways."""
        is_signed = any(euros < 0 for _, euros, _ in self._directions)
        as_member = [(euros > 0) == (payment.amount > 0) for _, euros, payment in self._directions]
        usual = 2 * sum(as_member) >= len(as_member)
        for (number, _, payment), its in zip(self._directions, as_member, strict=True):
            if is_signed and its != usual:
                way = "receive" if payment.amount > 0 else "pay"
                self._report(number, f"{payment.member} is to {way}, and by the file's other signs this row says not")

    def _report(self, number: int, text: str) -> None:
        self._table.problems.append(Problem("", text, number))

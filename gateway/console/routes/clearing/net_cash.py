"""Net cash, which is owed until its payment is recorded."""

from datetime import date, datetime
from typing import Final, Self

from msgspec import Struct
from pydantic import Field, model_validator

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Day, Euros, Explained, Input, Line, Name, Page, Upload, cents_of
from gateway.console.payment_file import PaymentFile, PaymentRows
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.units import cash_text
from venue.model.clearing.commands import PaymentEntry, PaymentOutcome, RecordPayments
from venue.model.clearing.records import Payment, PaymentState

routes: Final = Routes("Net cash")


class NetCashQuery(Page):
    member: Name = ""
    open: bool = Field(False, description="Only what is still to be paid")


class NewPayment(Input):
    member: Name
    day: Day | None = Field(None, description="Of the statement. It may be absent while the member has one open")
    outcome: PaymentOutcome = Field(PaymentOutcome.PAID, description="unpaid undoes all that was recorded of it")
    amount: Euros | None = Field(None, description="Whichever way it goes. All that is left, if absent")
    reference: Line = Field("", description="Of the transfer. The same one is not taken twice")

    @model_validator(mode="after")
    def _fits_its_outcome(self) -> Self:
        if self.outcome is not PaymentOutcome.PAID and (self.amount is not None or self.reference):
            raise ValueError("only what is paid has an amount or a reference")
        return self


class NewPayments(Explained):
    payments: list[NewPayment] = Field(min_length=1)


class PaymentUpload(Explained, Upload):
    pass


class NetCash(Struct, kw_only=True):
    """One statement's. Amounts are positive where the member receives. A failed one is a default at `default_at`."""

    member: str
    day: date
    due: datetime
    amount: str
    paid: str
    left: str
    state: PaymentState
    references: list[str]
    default_at: datetime | None


@routes.get("/api/net-cash", shared=True)
async def net_cash(call: ApiCall, query: NetCashQuery) -> Rows[NetCash]:
    """Each clearing member's net cash and its state: what is open, oldest first, and then the last 31 days'."""

    def row(each: Payment) -> NetCash:
        return NetCash(
            member=each.member,
            day=each.day,
            due=call.time(each.due),
            amount=cash_text(each.amount),
            paid=cash_text(each.paid),
            left=cash_text(each.amount - each.paid),
            state=each.state,
            references=list(each.references),
            default_at=call.time(each.default_at) if each.state is PaymentState.FAILED else None,
        )

    def place(each: Payment) -> tuple[bool, int, str]:
        return not each.is_open, each.day.toordinal() * (1 if each.is_open else -1), each.member

    found = [
        each
        for each in call.house.payments.table.rows.values()
        if query.member.casefold() in ("", each.member.casefold()) and (each.is_open or not query.open)
    ]
    return page_of(sorted(found, key=place), query, row)


@routes.post("/api/net-cash")
async def record_payments(call: ApiCall, body: NewPayments) -> Done:
    """Records net cash as paid in whole or in part, as failed, or as unpaid after all: every entry, or none.

    A member whose payment has failed is suspended, and is in default a business day later unless it has paid.
    """
    entries = tuple(
        PaymentEntry(
            each.member, each.day, each.outcome, None if each.amount is None else cents_of(each.amount), each.reference
        )
        for each in body.payments
    )
    await call.operations(body).execute(RecordPayments(entries))
    return Done()


@routes.post("/api/net-cash/import/preview", acts=False)
async def preview_payments(call: ApiCall, _: Upload) -> PaymentRows:
    """Says which net cash each row of a CSV or XLSX file pays, and what is wrong with it. Nothing is recorded."""
    return (await PaymentFile.read(call, await call.file())).preview()


@routes.post("/api/net-cash/import")
async def import_payments(call: ApiCall, query: PaymentUpload) -> Done:
    """Records the payments of a CSV or XLSX file that are new. If any row has a problem, none is recorded."""
    file = await PaymentFile.read(call, await call.file())
    command = file.command()
    if command is None:
        return Done("\n".join(filter(None, ["nothing was recorded: the file has no new payment", file.warning])))
    await call.operations(query).execute(command, [file.warning])
    return Done()

"""Margin calls, each with its own deadline."""

from datetime import datetime
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Explained, Name, Page
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.units import cash_text
from venue.model.clearing.commands import CallMargin
from venue.model.clearing.records import CallKind

routes: Final = Routes("Margin and collateral")


class CallQuery(Page):
    member: Name = ""


class NewCall(Explained):
    member: Name = Field("", description="Every clearing member that lacks margin, if absent")


class MarginCall(Struct):
    """`lacking` is what meets this call alone. Calls overlap, so a member's whole `call` can be less than their sum."""

    member: str
    kind: CallKind
    due: datetime
    overdue: bool
    lacking: str


@routes.get("/api/margin-calls", shared=True, heavy=True)
async def margin_calls(call: ApiCall, query: CallQuery) -> Rows[MarginCall]:
    """The calls that are not met yet, the earliest first."""
    calls, everyone = call.house.calls, call.house.members.everyone()
    found = [
        MarginCall(code, each.kind, call.time(each.due), each.overdue, cash_text(lack))
        for code in (each.code for each in everyone if query.member.casefold() in ("", each.code.casefold()))
        for each in calls.of(code)
        if (lack := calls.lack(code, [each]))
    ]
    return page_of(sorted(found, key=lambda each: (each.due, each.member)), query, lambda each: each)


@routes.post("/api/margin-calls")
async def call_margin(call: ApiCall, body: NewCall) -> Done:
    """Calls the position margin that a clearing member lacks now, and has not been called for. It is due in an hour."""
    await call.operations(body).execute(CallMargin(body.member))
    return Done()

"""Makers' duties: how they stand, who is excused, and what has been breached."""

from datetime import date, datetime
from typing import Final

import msgspec
from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Day, DayPage, Name, Page
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.refusal import Reason, Refusal
from venue.model.breach import Breach
from venue.model.notes import BREACH, COMPLIANCE
from venue.model.quoting import Compliance, Standing, WaiveObligations, Waiver
from venue.model.records import Note

routes: Final = Routes("Quoting")


class ComplianceQuery(DayPage):
    market: Name = ""
    member: Name = ""
    symbol: Name = ""

    def keeps(self, row: Compliance) -> bool:
        return self.market in ("", row.market) and self.member in ("", row.member) and self.symbol in ("", row.symbol)


class Obligation(Struct, kw_only=True):
    """`spread` and `size` are what a quote must meet. `met` is as of now, until the close makes it `final`."""

    market: str
    symbol: str
    member: str
    standing: Standing
    spread: str | None
    size: int
    earned_seconds: int
    required_seconds: int
    lapses: int
    waiver: str
    met: bool
    final: bool


class Allocated(Struct):
    """`added` has the securities that were listed since, each with the day from which it binds."""

    market: str
    month: date
    binding_from: date
    member: str
    symbols: list[str]
    added: dict[str, date]


class Waived(Struct):
    """An empty `member` or `symbol` means all."""

    market: str
    member: str
    symbol: str
    last_day: date
    reason: str


class Breached(Struct):
    time: datetime
    market: str
    member: str
    breach: Breach
    symbol: str
    text: str


class WaiverScope(Action):
    member: Name = Field("", description="Every member, if absent")
    symbol: Name = Field("", description="Every instrument, if absent")


class NewWaiver(WaiverScope):
    last_day: Day


@routes.get("/api/compliance", shared=True)
async def compliance(call: ApiCall, query: ComplianceQuery) -> Rows[Obligation]:
    """Each member's quoting obligation in each instrument: live while its market is open, and then as it closed."""
    day = query.date or call.context.clock.today
    live = call.trading.obligations.compliance(query.market, query.member, query.symbol)
    notes = await call.read(lambda reader: reader.notes(COMPLIANCE, day))
    closed = filter(query.keeps, (msgspec.convert(note.body, Compliance) for note in notes))
    found = {(row.market, row.symbol, row.member): (row, True) for row in closed}
    if day == call.context.clock.today:
        found |= {(row.market, row.symbol, row.member): (row, False) for row in live}
    return page_of(sorted(found), query, lambda key: _obligation(*found[key]))


@routes.get("/api/allocations", shared=True)
async def allocations(call: ApiCall, page: Page) -> Rows[Allocated]:
    """The securities allocated to each maker for this month, and for the next once notice has been given."""
    rows = [
        Allocated(
            each.market,
            each.month,
            each.binding_from,
            member,
            symbols,
            {symbol: each.added[symbol] for symbol in symbols if symbol in each.added},
        )
        for _, each in sorted(call.trading.obligations.allocations.table.rows.items())
        for member, symbols in each.securities.items()
    ]
    return Rows(len(rows), rows[page.offset : page.stop])


@routes.get("/api/waivers", shared=True)
async def waivers(call: ApiCall, page: Page) -> Rows[Waived]:
    """The waivers of quoting obligations that are in force."""
    granted = [
        each for each in call.trading.obligations.waivers.rows.values() if each.last_day >= call.context.clock.today
    ]
    return page_of(granted, page, lambda each: Waived(*msgspec.structs.astuple(each)))


@routes.post("/api/markets/{market}/waive-obligations")
async def waive_obligations(call: ApiCall, body: NewWaiver) -> Done:
    """Excuses members from quoting until the end of a day."""
    if body.last_day <= call.yesterday(call.path("market")):
        raise Refusal(Reason.OTHER, f"{body.last_day} has passed")
    return await _waive(call, body, body.last_day)


@routes.post("/api/markets/{market}/end-waiver")
async def end_waiver(call: ApiCall, body: WaiverScope) -> Done:
    """Ends the waiver that has this member and symbol."""
    return await _waive(call, body, call.yesterday(call.path("market")))


@routes.get("/api/breaches", shared=True)
async def breaches(call: ApiCall, query: DayPage) -> Rows[Breached]:
    """The duties that members did not meet on one day, latest first."""

    def row(note: Note) -> Breached:
        return Breached(call.time(note.time), **note.body)

    return page_of(await call.notes(BREACH, query), query, row)


async def _waive(call: ApiCall, body: WaiverScope, last_day: date) -> Done:
    waiver = Waiver(call.path("market"), body.member, body.symbol, last_day, body.reason)
    await call.operations(body).execute(WaiveObligations(waiver))
    return Done()


def _obligation(row: Compliance, final: bool) -> Obligation:
    fields = msgspec.structs.asdict(row)
    fields["spread"] = optional_price(row.spread)
    return Obligation(**fields, final=final)

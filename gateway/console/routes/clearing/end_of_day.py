"""The end of the day: how it stands, running it now, and what it left."""

from datetime import date, datetime, timedelta
from typing import Final

import msgspec
from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.clearing import expiring_by
from gateway.console.doubts import first_few
from gateway.console.inputs import Action, OnDay
from gateway.console.routing import Done, Routes
from venue.common.units import cash_text
from venue.model.clearing.commands import RunEndOfDay
from venue.model.clearing.lack import Need
from venue.model.clearing.statement import END_OF_DAY, Summary
from venue.model.records import Note
from venue.reference.underlying import Kind

_DAYS_SUMMED_UP: Final = 31

routes: Final = Routes("End of day")


class Expiring(Struct):
    """`overdue` if an end of day has had to leave it open, for want of a price or a decision."""

    symbol: str
    expiry: date
    open_interest: int
    overdue: bool


class Lacking(Struct):
    """`subject` is a symbol, an underlying, or the id of a fail."""

    need: Need
    subject: str
    text: str


class DayState(Struct, kw_only=True):
    """`lacks` has all that today's run would lack or, if none is to come today, that the last one left waiting.

    `unpriced` has the indices and stocks with no price today. `files_due` has days whose files are not written.
    """

    market: str
    today: date
    is_business_day: bool
    closes_at: datetime | None
    has_run: bool
    may_run: bool
    next_run: datetime
    last_day: date | None
    lacks: list[Lacking]
    unpriced: list[str]
    expiring: list[Expiring]
    files_due: list[str]


class DaySummary(Struct, kw_only=True):
    """`net_cash` is by clearing member, and positive where it receives. With `outside` it comes to nothing."""

    day: date
    ran_at: datetime
    value_date: date
    statements: int
    positions: int
    net_cash: dict[str, str]
    paid_in: str
    paid_out: str
    outside: str
    calls: dict[str, str]
    called: str
    waiting: list[str]


@routes.get("/api/end-of-day", shared=True, heavy=True)
async def end_of_day(call: ApiCall) -> DayState:
    """Whether today's end of day has run, when it will, and what it may lack."""
    house, now = call.house, call.context.clock.now
    day, end, known = house.day, house.end_of_day, house.underlyings
    market, last_day = day.market, end.last_day
    is_business_day = market.calendar.is_business_day(day.today)
    is_due = is_business_day and not end.has_run
    usual = market.at(day.today if is_due else day.next_trading_day, market.rules.end_of_day)
    quoted = [code for code, each in known.by_code.items() if each.kind in (Kind.INDEX, Kind.STOCK)]
    return DayState(
        market=market.name,
        today=day.today,
        is_business_day=is_business_day,
        closes_at=call.time(day.closes_at) if is_business_day else None,
        has_run=end.has_run,
        may_run=is_due and now >= day.closes_at,
        next_run=call.time(max(usual, day.closes_at) if is_due else usual),
        last_day=last_day,
        lacks=[Lacking(*each) for each in end.lacks()],
        unpriced=[code for code in quoted if is_due and not known.has_price_today(code)],
        expiring=[
            Expiring(
                each.symbol, each.expiry, house.ledger.open_interest[each.symbol], each.expiry <= (last_day or date.min)
            )
            for each in expiring_by(house, call.context, day.today)
        ],
        files_due=sorted(key.rpartition(" ")[2] for key in end.files_due.rows),
    )


@routes.post("/api/end-of-day")
async def run_end_of_day(call: ApiCall, body: Action) -> Done:
    """Runs today's end of day now, after the close. The reply's warning has a line for each thing that it lacked."""
    end = call.house.end_of_day
    unpriced = [each for each in end.lacks() if each.need in (Need.PRICE, Need.FIRST_PRICE)]
    await call.operations(body).execute(RunEndOfDay())
    lacks = [str(each) for each in (*end.lacks(), *unpriced)]
    if not lacks:
        return Done()
    waiting = expiring_by(call.house, call.context, call.house.day.today)
    but = (
        f"{len(waiting)} series wait for a final price or a decision" if waiting else "not all that it needs was there"
    )
    return Done("\n".join([f"the day has ended, but {but}", *first_few(lacks)]))


@routes.get("/api/end-of-day/summaries", shared=True)
async def day_summaries(call: ApiCall, query: OnDay) -> list[DaySummary]:
    """The ends of day of the 31 days up to a date, latest first, each with what it had to leave waiting."""
    today = call.house.day.today
    days = [(query.date or today) - timedelta(days=n) for n in range(_DAYS_SUMMED_UP)]
    return await call.read(
        lambda reader: [_summary(call, note) for day in days for note in reader.notes(END_OF_DAY, day)]
    )


def _summary(call: ApiCall, note: Note) -> DaySummary:
    summary = msgspec.convert(note.body, Summary)
    cash = summary.net_cash
    return DaySummary(
        day=summary.day,
        ran_at=call.time(note.time),
        value_date=summary.value_date,
        statements=len(summary.members),
        positions=summary.positions,
        net_cash={member: cash_text(amount) for member, amount in cash.items()},
        paid_in=cash_text(-sum(min(0, amount) for amount in cash.values())),
        paid_out=cash_text(sum(max(0, amount) for amount in cash.values())),
        outside=cash_text(summary.outside),
        calls={member: cash_text(amount) for member, amount in summary.calls.items()},
        called=cash_text(sum(summary.calls.values())),
        waiting=summary.waiting,
    )

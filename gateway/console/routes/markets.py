"""What supervision does to a whole market, and to who is admitted to it."""

from datetime import date, datetime, time
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Day, Explained, Moment, Name, Number
from gateway.console.routing import Done, Routes
from venue.common.refusal import Reason, Refusal
from venue.model.market_control import DeclareFailure, EndFailure, HaltMarket, SetHours, Suspend, WaiveSpread

routes: Final = Routes("Markets")


class Hours(Action):
    date: Day | None = Field(None, description="Today by the market clock, if absent")
    opens: time
    closes: time


class Failure(Action):
    since: Moment


class Recovery(Action):
    spared: list[Number] = Field([], description="Trades made during the failure that stand")
    also: list[Number] = Field([], description="Trades made outside it that are cancelled")


class SpreadWaiver(Action):
    waived: bool = True


class OfFirm(Action):
    firm: Name


class Suspension(OfFirm):
    last_day: Day | None = Field(None, description="Without one, the firm is excluded")


class Suspended(Struct):
    """`last_day` is null for an exclusion."""

    market: str
    firm: str
    last_day: date | None


class ChangedHours(Struct):
    market: str
    opens: datetime
    closes: datetime


@routes.post("/api/markets/{market}/halt")
async def halt_market(call: ApiCall, body: Explained) -> Done:
    """Halts every instrument of a market. Members are told the reason."""
    await call.operations(body).execute(HaltMarket(call.path("market"), body.reason))
    return Done()


@routes.post("/api/markets/{market}/resume")
async def resume_market(call: ApiCall, body: Action) -> Done:
    """Ends a market's halt. Instruments that were halted one by one stay so."""
    await call.operations(body).execute(HaltMarket(call.path("market"), ""))
    return Done()


@routes.post("/api/markets/{market}/hours")
async def set_hours(call: ApiCall, body: Hours) -> Done:
    """Changes one day's hours, in the market's own time zone."""
    day = call.context.markets.get(call.path("market"))
    await call.operations(body).execute(SetHours(day.market.name, body.date or day.today, body.opens, body.closes))
    return Done()


@routes.get("/api/changed-hours", shared=True)
async def changed_hours(call: ApiCall) -> list[ChangedHours]:
    """The days from today on which a market has other hours than its rulebook's."""
    return [
        ChangedHours(name, *(call.time(day.market.at(changed, clock)) for clock in hours))
        for name, day in call.context.markets.by_name.items()
        for changed, hours in sorted(day.state.hours.items())
        if changed >= day.today
    ]


@routes.post("/api/markets/{market}/declare-failure")
async def declare_failure(call: ApiCall, body: Failure) -> Done:
    """Declares a serious system failure, from its first effect earlier today. The market halts."""
    await call.operations(body).execute(DeclareFailure(call.path("market"), call.moment(body.since)))
    return Done()


@routes.post("/api/markets/{market}/end-failure")
async def end_failure(call: ApiCall, body: Recovery) -> Done:
    """Cancels the trades made since the failure began, and resumes the market."""
    await call.operations(body).execute(EndFailure(call.path("market"), tuple(body.spared), tuple(body.also)))
    return Done()


@routes.post("/api/markets/{market}/spread-waiver")
async def waive_spread(call: ApiCall, body: SpreadWaiver) -> Done:
    """Suspends the maximum spread of makers' proposals, or applies it again."""
    await call.operations(body).execute(WaiveSpread(call.path("market"), body.waived))
    return Done()


@routes.get("/api/suspensions", shared=True)
async def suspensions(call: ApiCall) -> list[Suspended]:
    """The firms that are suspended or excluded from a market."""
    return [
        Suspended(name, firm, last_day)
        for name, day in call.context.markets.by_name.items()
        for firm, last_day in sorted(day.state.suspended.items())
        if last_day is None or last_day >= day.today
    ]


@routes.post("/api/markets/{market}/suspend")
async def suspend(call: ApiCall, body: Suspension) -> Done:
    """Suspends a firm until the end of a day, or excludes it. Its orders and quotes there end."""
    day = call.context.markets.get(call.path("market"))
    if body.last_day and body.last_day < day.today:
        raise Refusal(Reason.OTHER, f"{body.last_day} has passed")
    await call.operations(body).execute(Suspend(day.market.name, body.firm, body.last_day))
    return Done()


@routes.post("/api/markets/{market}/reinstate")
async def reinstate(call: ApiCall, body: OfFirm) -> Done:
    """Ends a firm's suspension or exclusion."""
    await call.operations(body).execute(Suspend(call.path("market"), body.firm, call.yesterday(call.path("market"))))
    return Done()

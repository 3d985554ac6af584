"""The venue as a whole: its state, clock, news, configuration and audit trail."""

from datetime import date, datetime, time
from typing import Any, Final

from msgspec import Struct
from pydantic import Field

from gateway.clock import market_time
from gateway.config.settings import Environment
from gateway.console.alerts import Alert, alerts
from gateway.console.call import Call
from gateway.console.inputs import Action, Name, OnDay, Page, StatedLine
from gateway.console.routing import Done, Routes, Rows
from gateway.operations import ACTION
from venue.market_day import MarketDay
from venue.records import Note
from venue.units import price_text

routes: Final = Routes("Venue")


class MarketStatus(Struct):
    name: str
    title: str
    is_open: bool
    opens: time
    closes: time
    value_date: date


class Status(Struct):
    """`now` is the market clock. On a node that is not trading it is null, and `why_not_ready` says why."""

    comp_id: str
    environment: Environment
    timezone: str
    why_not_ready: str
    now: datetime | None
    markets: list[MarketStatus]
    alerts: list[Alert]


class MoveClock(Action):
    to: Name = Field(description="Local market time, such as 2026-12-21T17:31")


class News(Action):
    headline: StatedLine
    text: str = Field("", max_length=4000)
    firm: Name = Field("", description="Every firm, if absent")


class AuditQuery(OnDay, Page):
    pass


class Audited(Struct):
    time: datetime
    operator: str
    action: str
    details: dict[str, Any]
    reason: str


@routes.get("/api/status", shared=True)
async def status(call: Call) -> Status:
    """The market clock, each market's phase, and the alerts. A standby answers too."""
    node, config = call.node, call.node.config
    now = call.time(call.floor.now) if node.engine else None
    markets = [_market(day) for day in call.floor.days.values()] if node.engine else []
    found = alerts(node, call.console.monitor)
    return Status(config.comp_id, config.environment, call.zone.key, node.why_not_ready, now, markets, found)


@routes.post("/api/clock")
async def move_clock(call: Call, body: MoveClock) -> Done:
    """Moves the market clock forward, in training only, and answers when all that fell due has run."""
    await call.operations(body).move_clock(market_time(body.to, call.zone))
    return Done()


@routes.post("/api/news")
async def send_news(call: Call, body: News) -> Done:
    """Sends News (B) to members. Sessions that are away get it by resend."""
    await call.operations(body).send_news(body.headline, body.text, body.firm)
    return Done()


@routes.post("/api/config/reload")
async def reload_config(call: Call, body: Action) -> Done:
    """Takes in new and changed instruments, participants, sessions and operators."""
    await call.operations(body).reload_config()
    return Done()


@routes.get("/api/audit", shared=True)
async def audit(call: Call, query: AuditQuery) -> Rows[Audited]:
    """What operators did on one day, latest first: who, when and why."""
    day = query.date or call.floor.today
    notes = await call.read(lambda reader: reader.notes(ACTION, day)[::-1])
    return Rows(len(notes), [_audited(call, note) for note in notes[query.offset : query.stop]])


def _market(day: MarketDay) -> MarketStatus:
    rules = day.market.rules
    return MarketStatus(day.market.name, rules.title, day.is_open, rules.opens, rules.closes, day.value_date)


def _audited(call: Call, note: Note) -> Audited:
    """The journal keeps a command in the engine's units."""
    body, readable = note.body, {"price": price_text, "reference": price_text, "to": call.time}
    details = {
        name: readable[name](value) if name in readable and isinstance(value, int) else value
        for name, value in body["details"].items()
        if value not in (None, "") and name != "reason"
    }
    return Audited(call.time(note.time), body["operator"], body["action"], details, body["reason"])

"""The venue as a whole: its state, clock, news, configuration and audit trail."""

from collections.abc import Callable
from datetime import date, datetime, time
from typing import Any, Final

from msgspec import Struct
from pydantic import Field

from gateway.config.settings import Environment, OperatorRole
from gateway.console.alerts import Alert, alerts
from gateway.console.api_call import ApiCall
from gateway.console.audit import clearing_details
from gateway.console.features import Feature, features, features_of_all
from gateway.console.inputs import Action, DayPage, Moment, Name, StatedLine
from gateway.console.routing import SIGNED_IN, Done, Routes, Rows, page_of
from gateway.sequencer.operations import ACTION
from venue.common.units import price_text
from venue.market.day import MarketDay
from venue.model.market_state import Phase
from venue.model.quoting import Waiver
from venue.model.records import Note

routes: Final = Routes("Venue")


class MarketStatus(Struct, kw_only=True):
    """The hours are today's, in the market's own time zone. `halt_reason` is empty unless all of it is halted."""

    name: str
    title: str
    features: list[Feature]
    phase: Phase
    is_open: bool
    halt_reason: str
    failure_since: datetime | None
    spread_waived: bool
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
    features: list[Feature]
    markets: list[MarketStatus]
    alerts: list[Alert]


class MoveClock(Action):
    to: Moment


class News(Action):
    headline: StatedLine
    text: str = Field("", max_length=4000)
    firm: Name = Field("", description="Every firm, if absent")


class Audited(Struct):
    time: datetime
    operator: str
    action: str
    details: dict[str, Any]
    reason: str


@routes.get("/api/status", SIGNED_IN, shared=True)
async def status(call: ApiCall) -> Status:
    """The market clock, each market's phase, and the alerts. A standby answers too. A broker gets no alerts."""
    node, config = call.node, call.node.config
    now = call.time(call.context.clock.now) if node.engine else None
    markets = [_market(call, day) for day in call.context.markets.by_name.values()] if node.engine else []
    found = [] if call.operator.role is OperatorRole.BROKER else alerts(node, call.console.monitor)
    used = features_of_all(config.directory.markets.values())
    return Status(config.comp_id, config.environment, call.zone.key, node.why_not_ready, now, used, markets, found)


@routes.post("/api/clock")
async def move_clock(call: ApiCall, body: MoveClock) -> Done:
    """Moves the market clock forward, in training only, and answers when all that fell due has run."""
    await call.operations(body).move_clock(call.moment(body.to))
    return Done()


@routes.post("/api/news")
async def send_news(call: ApiCall, body: News) -> Done:
    """Sends News (B) to members. Sessions that are away get it by resend."""
    await call.operations(body).send_news(body.headline, body.text, body.firm)
    return Done()


@routes.post("/api/config/reload")
async def reload_config(call: ApiCall, body: Action) -> Done:
    """Takes in new and changed instruments, participants, sessions and operators. Each warning has a line."""
    await call.operations(body).reload_config()
    return Done()


@routes.get("/api/audit", shared=True)
async def audit(call: ApiCall, query: DayPage) -> Rows[Audited]:
    """What operators did on one day, latest first: who, when and why."""
    return page_of(await call.notes(ACTION, query), query, lambda note: _audited(call, note))


def _market(call: ApiCall, day: MarketDay) -> MarketStatus:
    rules, state, (opens, closes) = day.market.rules, day.state, day.hours_on(day.today)
    return MarketStatus(
        name=day.market.name,
        title=rules.title,
        features=features(rules),
        phase=day.phase,
        is_open=day.is_open,
        halt_reason=state.halt_reason,
        failure_since=None if state.failure_since is None else call.time(state.failure_since),
        spread_waived=state.spread_waived,
        opens=opens,
        closes=closes,
        value_date=day.value_date,
    )


def _audited(call: ApiCall, note: Note) -> Audited:
    """The journal keeps a command in the engine's units."""
    body, stored = note.body, clearing_details(note.body["action"], dict(note.body["details"]), call.time)
    if "waiver" in stored:
        stored = dict(zip(Waiver.__struct_fields__, stored["waiver"], strict=True))
    if isinstance(leg := stored.get("spread"), list | tuple):
        stored["spread"] = f"against {leg[0]} at {price_text(leg[1])}"
    readable: dict[str, Callable[[int], object]] = dict.fromkeys(("price", "reference", "bid", "offer"), price_text)
    readable |= dict.fromkeys(("to", "since", "starts_at", "ends_at"), call.time)
    details = {
        name: readable[name](value) if name in readable and isinstance(value, int) else value
        for name, value in stored.items()
        if value not in (None, "", [], ()) and name not in ("reason", "by", "key")
    }
    return Audited(call.time(note.time), body["operator"], body["action"], details, body["reason"])

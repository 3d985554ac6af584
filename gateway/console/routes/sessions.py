"""FIX sessions, and the firms that own them."""

from datetime import datetime
from time import monotonic
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.config.settings import SessionKind
from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Number
from gateway.console.monitor import Traffic
from gateway.console.routing import Done, Routes
from gateway.translate.member_session import MemberSession
from venue.common.refusal import Reason, Refusal
from venue.model.mass_cancel import CancelOrders
from venue.model.supervision import KillSwitch
from venue.reference.participant import Role

_SILENT: Final = Traffic()

routes: Final = Routes("Sessions")


class SessionState(Struct, kw_only=True):
    """Counts run from the start of the process, rates are a second, and times are by the wall clock."""

    comp_id: str
    participant: str
    kind: SessionKind
    version: str
    connected: bool
    enabled: bool
    address: str
    logged_on_at: datetime | None
    next_in: int
    next_out: int
    heartbeat_seconds: int | None
    silent_seconds: int | None
    messages_in: int
    messages_out: int
    rate_in: int
    rate_out: int
    rejects: int
    backlog_bytes: int
    open_orders: int
    last_failure: str
    last_failure_at: datetime | None
    last_disconnect: str


class FirmState(Struct):
    code: str
    name: str
    role: Role
    markets: list[str]
    accounts: list[str]
    open_quantity: int
    kill_switch: bool


class SequenceNumbers(Action):
    next_in: Number | None = Field(None, description="The MsgSeqNum that the venue expects next")
    next_out: Number | None = Field(None, description="The MsgSeqNum that the venue sends next")


class Switch(Action):
    engaged: bool = True


@routes.get("/api/sessions", shared=True)
async def sessions(call: ApiCall) -> list[SessionState]:
    """Every configured session."""
    core, blotters, rates = call.core, call.trading.matching.blotters, call.console.monitor.rates
    now = monotonic()

    def state(session: MemberSession) -> SessionState:
        fix, connection, rate = session.fix, session.connection, rates.get(session.comp_id, _SILENT)
        return SessionState(
            comp_id=session.comp_id,
            participant=session.trader.firm,
            kind=session.kind,
            version=session.config.version,
            connected=connection is not None,
            enabled=session.comp_id not in core.disabled.rows,
            address=session.address,
            logged_on_at=call.time(session.logged_on_at) if session.logged_on_at else None,
            next_in=fix.next_in,
            next_out=fix.next_out,
            heartbeat_seconds=connection.heartbeats.interval if connection else None,
            silent_seconds=int(now - connection.heartbeats.last_heard) if connection else None,
            messages_in=fix.messages_in,
            messages_out=fix.messages_out,
            rate_in=rate.messages_in,
            rate_out=rate.messages_out,
            rejects=fix.rejects,
            backlog_bytes=session.backlog,
            open_orders=len(blotters[session.comp_id].by_client_id) if session.comp_id in blotters else 0,
            last_failure=session.last_failure,
            last_failure_at=call.time(session.last_failure_at) if session.last_failure_at else None,
            last_disconnect=session.last_close_reason,
        )

    return [state(session) for session in core.sessions.values()]


@routes.post("/api/sessions/{comp_id}/disconnect")
async def disconnect(call: ApiCall, body: Action) -> Done:
    """Logs a session out. It may log on again."""
    await call.operations(body).disconnect(call.path("comp_id"))
    return Done()


@routes.post("/api/sessions/{comp_id}/disable")
async def disable(call: ApiCall, body: Action) -> Done:
    """Logs a session out, and refuses its logons until it is enabled."""
    await call.operations(body).set_enabled(call.path("comp_id"), False)
    return Done()


@routes.post("/api/sessions/{comp_id}/enable")
async def enable(call: ApiCall, body: Action) -> Done:
    """Lets a disabled session log on again."""
    await call.operations(body).set_enabled(call.path("comp_id"), True)
    return Done()


@routes.post("/api/sessions/{comp_id}/sequence-numbers")
async def set_sequence_numbers(call: ApiCall, body: SequenceNumbers) -> Done:
    """Sets the sequence numbers of a session that is not connected."""
    if body.next_in is None and body.next_out is None:
        raise Refusal(Reason.OTHER, "give next_in, next_out, or both")
    await call.operations(body).set_sequence_numbers(call.path("comp_id"), body.next_in, body.next_out)
    return Done()


@routes.get("/api/firms", shared=True)
async def firms(call: ApiCall) -> list[FirmState]:
    """Every participant, with what it has open and its kill switch."""
    rows = []
    for firm in call.context.firms.by_code.values():
        who = firm.participant
        markets, accounts = list(who.markets), list(who.accounts)
        rows.append(
            FirmState(
                who.code, who.name, who.role, markets, accounts, firm.open_quantity + firm.open_contracts, firm.blocked
            )
        )
    return rows


@routes.post("/api/firms/{code}/cancel-orders")
async def cancel_orders(call: ApiCall, body: Action) -> Done:
    """Cancels every open order that a firm owns or entered."""
    firm = call.context.firms.get(call.path("code"))
    await call.operations(body).execute(CancelOrders("cancelled by supervision", firm=firm.code))
    return Done()


@routes.post("/api/firms/{code}/kill-switch")
async def kill_switch(call: ApiCall, body: Switch) -> Done:
    """Withdraws all that a firm could trade on, and refuses anything new until `engaged` is false."""
    await call.operations(body).execute(KillSwitch(call.path("code"), body.engaged))
    return Done()

"""What operators do. Each action is journalled with who, when and why, in the same commit as its effects."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, Final, TypeVar

import structlog

from gateway.common.logs import log_config_warnings
from gateway.config import load_config
from gateway.config.settings import Environment
from gateway.journal.receipts import ActionKey
from gateway.sequencer.engine import Engine
from gateway.translate.member_session import MemberSession
from gateway.translate.news import send_news
from venue.common.refusal import Reason, Refusal
from venue.common.units import HOUR
from venue.model.messages import Command
from venue.model.order_commands import AnyCommand, NewOrder

ACTION: Final = "action"  # the kind of note
_YEAR: Final = 366 * 24 * HOUR

Result = TypeVar("Result")

log: Final = structlog.get_logger()


def _details(command: AnyCommand) -> object:
    """An order's command is no record, and the journal holds the order itself."""
    if isinstance(command, Command):
        return command
    if isinstance(command, NewOrder):
        return {"session": command.trader.session, "client_id": command.client_id}
    return {"number": command.order.number}


class Operations:
    """Every method raises a Refusal if it cannot be done, and returns once it is committed."""

    def __init__(self, engine: Engine, operator: str, reason: str = "", key: ActionKey | None = None) -> None:
        """With a key, the action's commit also holds its receipt."""
        self._engine = engine
        self._core = engine.core
        self._operator = operator
        self._reason = reason
        self._key = key
        self.follow_ups: list[str] = []  # what its actions have left for a person to do

    async def execute(self, command: AnyCommand, warnings: Iterable[str | None] = ()) -> None:
        """The warnings join what the venue leaves for a person to do, if the command is carried out."""
        await self._act(type(command).__name__, _details(command), lambda: self._core.router.execute(command), warnings)

    async def move_clock(self, moment: int) -> None:
        def move() -> None:
            now = self._core.venue.context.clock.now
            if self._core.config.environment is not Environment.TRAINING:
                raise Refusal(Reason.NOT_AUTHORISED, "the market clock can be moved only in training")
            # Each end of day on the way has to run.
            years, most = (10, "ten years") if self._core.venue.clearing is None else (1, "with clearing, a year")
            if not now <= moment <= now + years * _YEAR:
                raise Refusal(Reason.TOO_LATE, f"the market clock moves only forward, and {most} at most")
            self._engine.move_clock(moment)

        await self._act("MoveClock", {"to": moment}, move)

    async def disconnect(self, comp_id: str) -> None:
        def disconnect() -> None:
            session = self._session(comp_id)
            if session.connection is None:
                raise Refusal(Reason.TOO_LATE, f"{comp_id} is not connected")
            self._core.disconnect(session, "disconnected by the operator")

        await self._act("Disconnect", {"session": comp_id}, disconnect)

    async def set_enabled(self, comp_id: str, enabled: bool) -> None:
        def set_enabled() -> None:
            session, disabled = self._session(comp_id), self._core.disabled
            if not enabled:
                disabled.put(comp_id, True)
                self._core.disconnect(session, "the operator has disabled this session")
            elif comp_id in disabled.rows:
                disabled.remove(comp_id)

        await self._act("Enable" if enabled else "Disable", {"session": comp_id}, set_enabled)

    async def set_sequence_numbers(self, comp_id: str, next_in: int | None, next_out: int | None) -> None:
        def renumber() -> None:
            session = self._session(comp_id)
            if session.connection is not None:
                raise Refusal(Reason.OTHER, f"{comp_id} is connected: disconnect or disable it first")
            if not all(number is None or 0 < number < 10**15 for number in (next_in, next_out)):
                raise Refusal(Reason.OTHER, "a sequence number is from 1, and below 10^15")
            session.fix.renumber(next_in or session.fix.next_in, next_out or session.fix.next_out)

        await self._act("SetSequenceNumbers", {"session": comp_id, "next_in": next_in, "next_out": next_out}, renumber)

    async def send_news(self, headline: str, text: str, firm: str = "") -> None:
        """To every session, or to one firm's. Those that are away get it by resend."""

        def send() -> None:
            if firm:
                self._core.venue.context.firms.get(firm)
            for session in self._core.sessions.values():
                if firm in ("", session.trader.firm):
                    send_news(session, headline, text)

        await self._act("SendNews", {"headline": headline, "text": text, "firm": firm}, send)

    async def record(self, action: str, details: Any) -> None:
        """An action whose effect lies outside the venue."""
        await self._act(action, details, lambda: None)

    async def reload_config(self) -> list[str]:
        """Returns the warnings, which it also logs. Also raises ConfigError."""
        config = await asyncio.to_thread(load_config, self._core.config.folder)
        warnings = list(config.warnings)
        await self._act("ReloadConfiguration", {}, lambda: self._core.reconfigure(config), warnings)
        log_config_warnings(warnings)
        return warnings

    async def _act(
        self, action: str, details: Any, work: Callable[[], Result], warnings: Iterable[str | None] = ()
    ) -> Result:
        def journalled() -> Result:
            follow_ups = self._core.workflows.follow_ups
            follow_ups.take()  # those are other people's
            result = work()
            self.follow_ups += filter(None, [follow_ups.take(), *warnings])
            note = {"operator": self._operator, "action": action, "details": details, "reason": self._reason}
            self._core.venue.context.output.note(ACTION, note)
            if self._key:
                self._core.receipts.keep(self._operator, self._key, "\n".join(self.follow_ups))
            return result

        result = await self._engine.perform(journalled)
        log.info("operator action", operator=self._operator, action=action, reason=self._reason)
        return result

    def _session(self, comp_id: str) -> MemberSession:
        session = self._core.sessions.get(comp_id)
        if session is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no session {comp_id}")
        return session

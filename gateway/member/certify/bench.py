"""What a step of the checklist works with: it instructs the person, waits on the traffic, and acts as the venue."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member.certify.counterparty import Counterparty
from gateway.member.certify.stage import Stage
from gateway.member.certify.tap import Passage, Tap
from gateway.member.certify.verdict import Failure, fits, refusal_in
from gateway.sequencer.engine import Engine
from gateway.sequencer.operations import Operations

_LOOK_SECONDS: Final = 0.1  # a seat's state can change with no traffic
_TEST_REQUESTS: Final = 5


class Bench:
    def __init__(self, stage: Stage, engine: Engine, tap: Tap, tell: Callable[[str], None], patience: float) -> None:
        self.stage = stage
        self.tap = tap
        self.tell = tell
        self.patience = patience
        self.operations = Operations(engine, "certify")
        self.counterparty = Counterparty(self.operations, engine.core.venue.trading, stage.session.participant)
        self.session = engine.core.sessions[stage.session.comp_id]
        self.listing = engine.core.venue.context.listings.by_symbol[stage.symbol]
        self.may_be_away = False
        self._engine = engine
        self._next = 0  # the first passage that no wait has been through

    def begin_step(self) -> None:
        """A step is judged on its own traffic alone."""
        self.tap.passages, self.tap.garbled, self.tap.lose_next = [], 0, None
        self._next, self.may_be_away = 0, False

    async def from_member(self, what: str, msg_type: str) -> Message:
        passage = await self.until(what, lambda p: p.from_member and p.message.type == msg_type)
        return passage.message

    async def to_member(self, what: str, msg_type: str, fields: Mapping[int, str] | None = None) -> Message:
        passage = await self.until(what, lambda p: not (p.from_member or p.lost) and fits(p.message, msg_type, fields))
        return passage.message

    async def until(self, what: str, wanted: Callable[[Passage], bool], extra_seconds: float = 0) -> Passage:
        """The next such passage. A refusal by either side fails the step first, as does a disconnect."""
        try:
            async with asyncio.timeout(self.patience + extra_seconds):
                while (found := self._look(wanted)) is None:
                    self.tap.changed.clear()
                    with suppress(TimeoutError):
                        await asyncio.wait_for(self.tap.changed.wait(), _LOOK_SECONDS)
                return found
        except TimeoutError:
            raise Failure(f"waited {self.patience + extra_seconds:g} s for {what}") from None

    async def send_test_request(self) -> int:
        """Returns its MsgSeqNum, which is its TestReqID too."""

        def send() -> int:
            number = self.session.fix.next_out
            self.session.fix.write(MsgType.TEST_REQUEST, {Tag.TEST_REQ_ID: number})
            return number

        return await self._engine.perform(send)

    async def round_trip(self) -> None:
        """Once the engine has answered this, it has read all that came before, and has rejected none of it."""
        for _ in range(_TEST_REQUESTS):
            number = await self.send_test_request()
            if (await self.until(f"a Heartbeat with TestReqID {number}", partial(_settles, number))).from_member:
                return
        raise Failure("the engine keeps asking for a resend")

    def _look(self, wanted: Callable[[Passage], bool]) -> Passage | None:
        while self._next < len(self.tap.passages):
            passage = self.tap.passages[self._next]
            self._next += 1
            if refusal := refusal_in(passage):
                raise Failure(refusal)
            if wanted(passage):
                return passage
        if self.tap.garbled:
            raise Failure("a message was garbled: check BodyLength (9), CheckSum (10), and that MsgType (35) is third")
        if self.session.connection is None and not self.may_be_away:
            raise Failure(f"the session ended: {self.session.last_close_reason}")
        return None


def _settles(test_request: int, passage: Passage) -> bool:
    """By its answer, or by a gap fill: an engine that is still recovering may rightly never see it."""
    message = passage.message
    if passage.from_member:
        return fits(message, MsgType.HEARTBEAT, {Tag.TEST_REQ_ID: str(test_request)})
    return message.type == MsgType.SEQUENCE_RESET and int(message.get(Tag.NEW_SEQ_NO)) > test_request

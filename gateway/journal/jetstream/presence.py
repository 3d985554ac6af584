"""Nodes telling each other that they are there. It informs operators, and decides nothing about the lease."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from time import monotonic
from typing import Final

import msgspec
from nats.aio.msg import Msg

from gateway.journal.jetstream.stream import UNAVAILABLE, Stream
from gateway.journal.receipts import ActionKey

_EVERY_SECONDS: Final = 0.5
_FORGET_SECONDS: Final = 60
_KEY: Final = "Action-Key"  # a header, which a leader of an earlier release passes over

SwitchOver = Callable[[str, str, ActionKey | None], Awaitable[str | None]]


class Presence(msgspec.Struct, frozen=True):
    node: str
    role: str
    batch: int


class Roll:
    def __init__(self, stream: Stream) -> None:
        self.seen: dict[str, tuple[Presence, float]] = {}  # replaced whole, so that another thread may read it
        self._client = stream.client
        self._subject = f"lonja.{stream.name}.nodes"
        self._switchover = f"lonja.{stream.name}.switchover"

    async def run(self, own: Callable[[], Presence], switch_over: SwitchOver) -> None:
        """`switch_over` gives a refusal, "" for none, or None if this node does not lead."""

        async def heard(message: Msg) -> None:
            presence, now = msgspec.json.decode(message.data, type=Presence), monotonic()
            recent = {node: entry for node, entry in self.seen.items() if now - entry[1] < _FORGET_SECONDS}
            self.seen = recent | {presence.node: (presence, now)}

        async def asked(message: Msg) -> None:
            operator, reason = msgspec.json.decode(message.data, type=tuple[str, str])
            key = (message.headers or {}).get(_KEY)
            if (answer := await switch_over(operator, reason, ActionKey(*key.split()) if key else None)) is not None:
                await message.respond(answer.encode())

        await self._client.subscribe(self._subject, cb=heard)
        await self._client.subscribe(self._switchover, cb=asked)
        while True:
            with suppress(*UNAVAILABLE):
                if self._client.is_connected:
                    await self._client.publish(self._subject, msgspec.json.encode(own()))
            await asyncio.sleep(_EVERY_SECONDS)

    async def ask_leader_to_switch_over(self, operator: str, reason: str, key: ActionKey | None) -> str:
        asked, headers = msgspec.json.encode([operator, reason]), {_KEY: " ".join(key)} if key else None
        try:
            answer = await self._client.request(self._switchover, asked, timeout=5, headers=headers)
        except UNAVAILABLE:
            return "no leader answers"
        return answer.data.decode()

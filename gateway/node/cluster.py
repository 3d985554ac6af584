"""A node among several on one NATS stream: it stands by, leads, and stands by again.

NATS is spoken to from a thread of its own, so that a long turn or a long recovery does not cost the lease.
"""

import asyncio
import os
import socket
import threading
from collections.abc import AsyncIterator, Awaitable, Coroutine
from contextlib import asynccontextmanager, closing, suppress
from time import monotonic
from typing import Any, Final, TypeVar

import structlog
import uvloop

from gateway.common.errors import LonjaError
from gateway.config import load_config
from gateway.journal.batch import Batch
from gateway.journal.jetstream.connection import connect, servers
from gateway.journal.jetstream.lease import Leader, Standby
from gateway.journal.jetstream.presence import Presence, Roll
from gateway.journal.jetstream.record import Kind
from gateway.journal.jetstream.replica import Replica, install_restored
from gateway.journal.jetstream.stream import Fenced, Stream
from gateway.journal.local import locked
from gateway.journal.receipts import ActionKey
from gateway.journal.upgrade.folder import needs_upgrade, upgrade_folder
from gateway.journal.upgrade.stream import StreamUpgrade
from gateway.node.node import Node
from gateway.sequencer.engine import EngineStopped
from gateway.sequencer.operations import Operations
from venue.common.refusal import Reason, Refusal

_CUT_OFF_SECONDS: Final = 30.0  # without a quorum this long, the leader drops its members so that they look elsewhere
_HUNG_SECONDS: Final = 120.0  # a trading thread that is silent this long loses the lease
_PRESENT_SECONDS: Final = 2.0
_RELEASE_SECONDS: Final = 2.0

Result = TypeVar("Result")

log: Final = structlog.get_logger()


class Cluster:
    def __init__(self, node: Node, nats_loop: asyncio.AbstractEventLoop) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}"
        self._node = node
        install_restored(node.data)
        # A folder of an earlier format waits for the stream, whose chain it has to join.
        self._replica = None if needs_upgrade(node.data) else Replica(node.data)
        self._upgrade: StreamUpgrade | None = None
        self._settings = node.config.journal
        self._loop, self._nats_loop = asyncio.get_running_loop(), nats_loop
        self._stream: Stream | None = None
        self._roll: Roll | None = None
        self._standby: Standby | None = None
        self._leader: Leader | None = None
        self._checked_at = monotonic()
        self._stepping_down = asyncio.Event()

    async def run(self) -> None:
        """Until it is cancelled, when a leader logs its members out and hands the lease on."""
        node, not_before = self._node, 0.0
        node.why_not_ready = "connecting to NATS"
        watch = asyncio.create_task(self._watch())
        try:
            stream, replica, standby = await self._there(self._join())
            while True:
                cursor = await self._there(standby.take_over(not_before))
                log.info("leading", node=self.name, batch=cursor.tip.batch)
                try:
                    await self._lead(Leader(stream, replica, cursor, self._settings), replica)
                    not_before = monotonic() + 2 * self._settings.lease_seconds
                except Fenced as error:
                    log.warning("no longer leading", why=str(error))
        finally:
            watch.cancel()
            await self._there(self._leave())

    def commit(self, batches: list[Batch]) -> Awaitable[None]:
        if self._leader is None:
            raise Fenced("this node does not lead")
        return self._there(self._leader.commit(batches))

    def check(self) -> None:
        if self._replica:
            self._replica.local.check()
        self._checked_at = monotonic()

    def close(self) -> None:
        if self._replica:
            self._replica.close()

    def status(self) -> dict[str, Any]:
        own, now = self._presence(), monotonic()
        seen = (self._roll.seen if self._roll else {}) | {self.name: (own, now)}
        tip = max(presence.batch for presence, _ in seen.values())
        return {
            "node": self.name,
            "role": own.role,
            "leader": self.name if self._leader else self._standby.leader if self._standby else "",
            "lag": tip - own.batch,
            "quorum": not self._trouble(),
            "nodes": [
                {
                    "node": name,
                    "role": presence.role,
                    "lag": tip - presence.batch,
                    "seen_seconds_ago": round(now - at, 1),
                }
                for name, (presence, at) in sorted(seen.items())
            ],
        }

    async def switch_over(self, operator: str, reason: str, key: ActionKey | None = None) -> None:
        """Asks the leader, whichever node that is, to hand over to a standby."""
        roll = self._roll
        refusal = await self._there(roll.ask_leader_to_switch_over(operator, reason, key)) if roll else "no NATS yet"
        if refusal:
            raise Refusal(Reason.OTHER, refusal)

    async def _lead(self, leader: Leader, replica: Replica) -> None:
        self._leader, self._checked_at = leader, monotonic()
        self._stepping_down.clear()
        self._node.why_not_ready = "recovering the venue"
        ends: list[asyncio.Future[Any]] = [self._there(self._renew(leader)), self._there(leader.keep_stream_short())]
        ends.append(asyncio.create_task(self._stepping_down.wait()))
        try:
            await self._read_config_again()
            async with self._node.leading(replica.local, self) as engine:
                for ended in (await asyncio.wait([engine.stopped, *ends], return_when=asyncio.FIRST_COMPLETED))[0]:
                    if error := ended.exception():
                        engine.stop(error)
                if engine.stopped.done():
                    engine.stopped.result()
        finally:
            for work in ends:
                work.cancel()
            if self._standby:
                self._standby.trouble = self._trouble()
            self._leader = None
            with suppress(Fenced, TimeoutError):
                await asyncio.wait_for(self._there(leader.mark(Kind.RELEASE)), _RELEASE_SECONDS)

    async def _read_config_again(self) -> None:
        """The last leader may have reloaded it, and the journal may now need a session or instrument that it added."""
        try:
            self._node.lead_next_with(await asyncio.to_thread(load_config, self._node.config.folder))
        except LonjaError as error:
            log.error("the configuration was not reloaded", why=str(error))

    async def _watch(self) -> None:
        """Keeps /healthz true, and gives up a lead that has been cut off from NATS for long."""
        node, said = self._node, ""
        while True:
            trouble, leader = self._trouble(), self._leader
            if self._standby and trouble != said:
                said = trouble
                log.warning("nothing can be acknowledged" if trouble else "NATS answers again", why=trouble)
            if leader is None and self._standby:
                node.why_not_ready = trouble or f"standing by for {self._standby.leader or 'a leader'}"
            elif leader and node.engine:
                node.why_not_ready = trouble
                if trouble and monotonic() - leader.acknowledged_at > _CUT_OFF_SECONDS:
                    node.engine.stop(Fenced(trouble))
            elif trouble:
                node.why_not_ready = trouble
            await asyncio.sleep(0.05)

    def _trouble(self) -> str:
        if self._stream is None or self._standby is None:
            return self._upgrade.trouble if self._upgrade else "no NATS server can be reached"
        return self._stream.trouble if self._leader else self._standby.trouble

    def _presence(self) -> Presence:
        batch = self._replica.local.last_batch if self._replica else 0
        return Presence(self.name, "leader" if self._leader else "standby", batch)

    async def _step_down(self, operator: str, reason: str, key: ActionKey | None) -> str | None:
        engine = self._node.engine
        if engine is None:
            return None
        try:
            if key and engine.core.receipts.find(operator, key):  # a repeat must not hand the lead back
                return ""
        except Refusal as refusal:
            return refusal.text
        others = [node for node in self.status()["nodes"] if node["node"] != self.name]
        if not any(node["seen_seconds_ago"] < _PRESENT_SECONDS for node in others):
            return "no standby is there to take over"
        with suppress(EngineStopped):
            await Operations(engine, operator, reason, key).record("SwitchOver", {"from": self.name})
        self._stepping_down.set()
        return ""

    def _there(self, work: Coroutine[Any, Any, Result]) -> asyncio.Future[Result]:
        return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._nats_loop))

    # What follows runs on the NATS thread.

    async def _join(self) -> tuple[Stream, Replica, Standby]:
        client = await connect(self._node.launch.journal_url, self._settings, self.name)
        stream = self._stream = Stream(client, self._settings.stream, self.name)
        self._roll = Roll(stream)

        def step_down(operator: str, reason: str, key: ActionKey | None) -> Awaitable[str | None]:
            asked = self._step_down(operator, reason, key)
            return asyncio.wrap_future(asyncio.run_coroutine_threadsafe(asked, self._loop))

        self._calling = asyncio.create_task(self._roll.run(self._presence, step_down))
        replica = await self._upgraded(stream)
        self._standby = Standby(stream, replica, self._settings.lease_seconds)
        return stream, replica, self._standby

    async def _upgraded(self, stream: Stream) -> Replica:
        """This node's folder, once it and the stream are of this release's format."""
        data = self._node.data
        upgrade = self._upgrade = StreamUpgrade(stream, data, self._settings.lease_seconds)
        await upgrade.run()
        if self._replica is None:
            links = await upgrade.links()
            upgrade.say("upgrading the folder")
            upgrade_folder(data, links)
            self._replica = Replica(data)
        return self._replica

    async def _renew(self, leader: Leader) -> None:
        while monotonic() - self._checked_at < _HUNG_SECONDS:
            await leader.renew()
        raise Fenced("the trading thread has hung")

    async def _leave(self) -> None:
        if self._stream:
            with suppress(Exception):
                await asyncio.wait_for(self._stream.client.close(), _RELEASE_SECONDS)
        others = asyncio.all_tasks() - {asyncio.current_task()}
        for task in others:
            task.cancel()
        await asyncio.gather(*others, return_exceptions=True)


@asynccontextmanager
async def joined(node: Node) -> AsyncIterator[Cluster]:
    servers(node.launch.journal_url)
    nats_loop = uvloop.new_event_loop()
    thread = threading.Thread(target=nats_loop.run_forever, name="nats", daemon=True)
    with locked(node.data), closing(Cluster(node, nats_loop)) as cluster:
        thread.start()
        try:
            node.cluster = cluster
            yield cluster
        finally:
            nats_loop.call_soon_threadsafe(nats_loop.stop)
            thread.join()
            nats_loop.close()

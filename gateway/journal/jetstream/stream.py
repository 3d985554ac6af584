"""The stream, as a log that can be appended to only at a stated position."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from itertools import count
from typing import Final

from nats.aio.client import Client
from nats.errors import Error as NatsError
from nats.js import api
from nats.js.errors import APIError, NotFoundError

from gateway.journal.batch import Batch
from gateway.journal.jetstream.record import Kind, Record, Tip, pack

UNAVAILABLE: Final = (NatsError, TimeoutError, OSError)

# JetStream's error codes
_WRONG_LAST_SEQUENCE: Final = 10071
_REPLICAS_NEED_A_CLUSTER: Final = 10074

_ANSWER_SECONDS: Final = 1.0
_RETRY_SECONDS: Final = 0.1
_HEADER_ROOM: Final = 2048  # for ours, and for those that the server adds when it gives a message back
_LARGEST_PART: Final = 1024 * 1024
_MOST_READS_AT_ONCE: Final = 32


class Fenced(Exception):
    """Another node has appended, so this one is no longer the leader."""


class Stream:
    def __init__(self, client: Client, name: str, node: str) -> None:
        self.client = client
        self.name = name
        self.node = node
        self.jetstream = client.jetstream(timeout=_ANSWER_SECONDS)
        self.replicas = 1
        self.part_size = min(client.max_payload, _LARGEST_PART) - _HEADER_ROOM
        self.trouble = ""  # why the append under way is not acknowledged yet
        self._subject = f"lonja.{name}.journal"
        self._tokens = (f"{prefix}-{n}" for prefix in [secrets.token_hex(8)] for n in count())

    async def ensure(self) -> None:
        try:
            self.replicas = (await self.jetstream.stream_info(self.name)).config.num_replicas or 1
        except NotFoundError:
            try:
                await self._create(3)
            except APIError as error:
                if error.err_code != _REPLICAS_NEED_A_CLUSTER:
                    raise
                await self._create(1)

    async def span(self) -> range:
        """The positions that are stored. It fails where the stream has no quorum."""
        info = await self.jetstream.stream_info(self.name)
        if self.replicas > 1 and not (info.cluster and info.cluster.leader):
            raise TimeoutError("the stream has no leader")
        return range(max(1, info.state.first_seq), info.state.last_seq + 1)

    def record(self, kind: Kind, tip: Tip, payload: bytes = b"") -> Record:
        return Record(kind, self.node, next(self._tokens), tip, payload)

    async def offer(self, record: Record, after: int) -> None:
        """One attempt. If it fails, the record may have been stored all the same."""
        if not self.client.is_connected:
            raise ConnectionError("no NATS server can be reached")
        headers = record.headers() | {api.Header.EXPECTED_LAST_SEQUENCE.value: str(after)}
        await self.jetstream.publish(self._subject, record.payload, headers=headers)

    async def append(self, record: Record, after: int) -> int:
        """Tries until it knows the outcome: the record's position, or Fenced. No retry can store it twice."""
        while True:
            try:
                try:
                    await self.offer(record, after)
                except APIError as error:
                    if error.err_code != _WRONG_LAST_SEQUENCE:
                        raise
                    # The place is taken: by a rival, or by an earlier attempt whose answer was lost.
                    if (there := await self.read(after + 1)).token != record.token:
                        raise Fenced(f"{there.node} has taken over") from None
            except UNAVAILABLE as error:
                self.trouble = explain(error)
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                self.trouble = ""
                return after + 1

    async def commit(self, batches: list[Batch], after: int, before: Tip) -> tuple[int, Tip]:
        """Only the last record makes the batches count, so they commit whole or not at all."""
        payload, tip = pack(batches)
        starts = range(0, len(payload), self.part_size)
        for start in starts[:-1]:
            after = await self.append(self.record(Kind.PART, before, payload[start : start + self.part_size]), after)
        return await self.append(self.record(Kind.COMMIT, tip, payload[starts[-1] :]), after), tip

    async def read(self, position: int, from_any_replica: bool = False) -> Record:
        message = await self.jetstream.get_msg(self.name, position, direct=from_any_replica)
        return Record.read(message.headers or {}, message.data or b"")

    async def records_after(self, position: int) -> AsyncIterator[list[Record]]:
        """As far as some replica has them. It asks for more at once while there are more."""
        window = 1
        while True:
            reads = [self.read(position + 1 + n, from_any_replica=True) for n in range(window)]
            records: list[Record] = []
            for result in await asyncio.gather(*reads, return_exceptions=True):
                if isinstance(result, NotFoundError):
                    break
                if isinstance(result, BaseException):
                    raise result
                records.append(result)
            if not records:
                return
            yield records
            position, window = position + len(records), min(2 * len(records), _MOST_READS_AT_ONCE)

    async def first_where(self, span: range, holds: Callable[[Tip], bool]) -> int:
        """Tips only move forward, so this is a bisection. Past the end if no record's tip fits."""
        low, high = span.start, span.stop
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if holds((await self.read(middle)).tip) else (middle + 1, high)
        return low

    async def _create(self, replicas: int) -> None:
        config = api.StreamConfig(
            name=self.name,
            subjects=[self._subject],
            storage=api.StorageType.FILE,
            num_replicas=replicas,
            discard=api.DiscardPolicy.NEW,  # a full stream refuses, and never forgets
            allow_direct=True,
            deny_delete=True,
        )
        await self.client.jetstream(timeout=5).add_stream(config)
        self.replicas = replicas


def explain(error: Exception) -> str:
    if isinstance(error, APIError) and error.description:
        return f"NATS says: {error.description}"
    return str(error) if isinstance(error, ConnectionError) else "NATS has no quorum, or JetStream does not answer"

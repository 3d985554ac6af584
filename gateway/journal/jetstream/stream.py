"""The stream, as a log that can be appended to only at a stated position."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from itertools import count
from time import monotonic
from typing import Final

from nats.aio.client import Client
from nats.errors import Error as NatsError
from nats.js import api
from nats.js.errors import APIError, NotFoundError

from gateway.journal.chain import Chained
from gateway.journal.database import JournalError
from gateway.journal.jetstream.record import Kind, Record, Tip, pack

UNAVAILABLE: Final = (NatsError, TimeoutError, OSError)

# JetStream's error codes
_UNAVAILABLE_FOR_NOW: Final = 10008
_WRONG_LAST_SEQUENCE: Final = 10071
_REPLICAS_NEED_A_CLUSTER: Final = 10074

_ANSWER_SECONDS: Final = 1.0
_RETRY_SECONDS: Final = 0.1
_DEAD_ROUTE_SECONDS: Final = 600  # NATS goes on sending reads to a silent server until its pings have run out
_HEADER_ROOM: Final = 2048  # for ours, and for those that the server adds when it gives a message back
_LARGEST_PART: Final = 1024 * 1024
_MOST_READS_AT_ONCE: Final = 32


class Fenced(Exception):
    """Another node has appended, so this one is no longer the leader."""


def is_taken(error: Exception) -> bool:
    """Whether an offer failed because the stream does not end where it expected."""
    return isinstance(error, APIError) and error.err_code == _WRONG_LAST_SEQUENCE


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
        self._shun_replicas_until = 0.0
        self._tokens = (f"{prefix}-{n}" for prefix in [secrets.token_hex(8)] for n in count())

    async def ensure(self) -> None:
        try:
            self._adopt((await self.jetstream.stream_info(self.name)).config)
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
        if not self.client.is_connected:  # the client would keep it, and send it whenever it reconnects
            raise ConnectionError
        headers = record.headers() | {api.Header.EXPECTED_LAST_SEQUENCE.value: str(after)}
        await self.jetstream.publish(self._subject, record.payload, headers=headers)

    async def append(self, record: Record, after: int) -> int:
        """Tries until it knows the outcome: the record's position, or Fenced. No retry can store it twice."""
        while True:
            try:
                try:
                    await self.offer(record, after)
                except APIError as error:
                    if not is_taken(error):
                        raise
                    await self._require_stored(record, after + 1)
            except UNAVAILABLE as error:
                self.trouble = self.explain(error)
                await asyncio.sleep(_RETRY_SECONDS)
            else:
                self.trouble = ""
                return after + 1

    async def commit(self, commits: list[Chained], after: int, before: Tip) -> tuple[int, Tip]:
        """Only the last record makes the batches count, so they commit whole or not at all."""
        payload, tip = pack(commits), Tip.of(commits[-1])
        starts = range(0, len(payload), self.part_size)
        for start in starts[:-1]:
            after = await self.append(self.record(Kind.PART, before, payload[start : start + self.part_size]), after)
        return await self.append(self.record(Kind.COMMIT, tip, payload[starts[-1] :]), after), tip

    async def read(self, position: int, from_any_replica: bool = False) -> Record:
        """Any replica answers more cheaply than the stream's leader, but it may be behind, or dead."""
        direct = from_any_replica and monotonic() >= self._shun_replicas_until
        try:
            message = await self.jetstream.get_msg(self.name, position, direct=direct)
        except TimeoutError:
            if direct:
                self._shun_replicas_until = monotonic() + _DEAD_ROUTE_SECONDS
            raise
        return self.parse(message.headers or {}, message.data or b"")

    def parse(self, headers: dict[str, str], payload: bytes) -> Record:
        return Record.read(headers, payload)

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

    def explain(self, error: Exception) -> str:
        """Why to try again. It raises if that is of no use, because the client has given up."""
        if self.client.is_closed:
            raise JournalError(f"NATS has closed the connection for good: {self.client.last_error}") from error
        if not self.client.is_connected:
            is_refused = "Authorization" in str(self.client.last_error)
            return "NATS refuses this node's credentials" if is_refused else "no NATS server can be reached"
        if isinstance(error, APIError) and error.description and error.err_code != _UNAVAILABLE_FOR_NOW:
            return f"NATS says: {error.description}"
        return "NATS has no quorum, or JetStream does not answer"

    async def _require_stored(self, record: Record, position: int) -> None:
        """The place is taken: by a rival, or by an earlier attempt whose answer was lost."""
        try:
            there = await self.read(position)
        except NotFoundError:
            raise Fenced("the stream no longer ends where this node left it") from None
        if there.token != record.token:
            raise Fenced(f"{there.node} has taken over")

    def _adopt(self, config: api.StreamConfig) -> None:
        """An operator may have made the stream, or edited it."""
        is_limited = any((limit or 0) > 0 for limit in (config.max_msgs, config.max_bytes, config.max_msgs_per_subject))
        needs = {
            f"the subject {self._subject}": config.subjects == [self._subject],
            "file storage": config.storage == api.StorageType.FILE,
            "allow_direct": config.allow_direct,
            "the retention policy `limits`": config.retention == api.RetentionPolicy.LIMITS,
            "no max_age": not config.max_age,
            "the discard policy `new`": not is_limited or config.discard == api.DiscardPolicy.NEW,
        }
        if unmet := [need for need, is_met in needs.items() if not is_met]:
            raise JournalError(f"the stream {self.name} cannot hold a journal: it needs {', '.join(unmet)}")
        self.replicas = config.num_replicas or 1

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

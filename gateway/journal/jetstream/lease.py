"""Following the leader, taking over when it falls silent, and leading. All of it runs on the NATS thread."""

import asyncio
import sqlite3
from time import monotonic
from typing import Final

import structlog

from gateway.config.settings import JournalSettings
from gateway.journal.batch import Batch
from gateway.journal.chain import chain
from gateway.journal.jetstream.record import Kind, Record, Tip
from gateway.journal.jetstream.replica import Cursor, Replica, is_mid_migration
from gateway.journal.jetstream.snapshots import Snapshots, first_kept_day
from gateway.journal.jetstream.stream import UNAVAILABLE, Stream, is_taken

_POLL_SECONDS: Final = 0.02
_MIGRATION_POLL_SECONDS: Final = 0.5
_BEATS_A_LEASE: Final = 5
_SNAPSHOT_RETRY_SECONDS: Final = 30

log: Final = structlog.get_logger()


class Standby:
    """No clocks are compared. The lease has run out once this node has itself seen nothing new for its length."""

    def __init__(self, stream: Stream, replica: Replica, lease_seconds: float) -> None:
        self.trouble = ""
        self.leader = ""
        self._stream = stream
        self._replica = replica
        self._lease_seconds = lease_seconds

    async def take_over(self, not_before: float) -> Cursor:
        """Follows the stream until its last record is this node's claim."""
        cursor: Cursor | None = None
        claims: set[str] = set()
        heard = monotonic()
        while True:
            try:
                if cursor is None:
                    await self._stream.ensure()
                    if await is_mid_migration(self._stream):
                        self.trouble = "a migration is under way, or was cut short and must be run again"
                        await asyncio.sleep(_MIGRATION_POLL_SECONDS)
                        continue
                    cursor = await self._replica.locate(self._stream)
                    heard = monotonic()
                elif self.trouble:
                    # A replica can be read without a quorum. The leader gets a whole lease once it can write again.
                    await self._stream.span()
                    heard = monotonic()
                before = cursor.position
                await self._replica.follow(cursor)
                last, self.trouble = cursor.last, ""
                if last is not None and last.token in claims:
                    return cursor
                is_free = last is None or last.kind is Kind.RELEASE
                self.leader = "" if last is None or is_free else last.node
                if cursor.position != before:
                    heard = monotonic()
                if self.leader not in ("", self._stream.node):
                    not_before = 0.0  # the node that this one made way for has taken over
                if monotonic() >= not_before and (is_free or monotonic() - heard > self._lease_seconds):
                    span = await self._stream.span()
                    if span.start > cursor.position + 1 or span.stop <= cursor.position:
                        cursor = None  # the stream has been trimmed past this node, or replaced
                    elif span.stop == cursor.position + 1:
                        # Whatever the answer, the next read tells whose claim was stored.
                        record = self._stream.record(Kind.CLAIM, cursor.tip)
                        claims.add(record.token)
                        await self._stream.offer(record, cursor.position)
                        continue
            except UNAVAILABLE as error:
                if not is_taken(error):
                    self.trouble = self._stream.explain(error)
                await asyncio.sleep(0.1)
            await asyncio.sleep(_POLL_SECONDS)


class Leader:
    def __init__(self, stream: Stream, replica: Replica, cursor: Cursor, settings: JournalSettings) -> None:
        self.acknowledged_at = monotonic()
        self._stream = stream
        self._replica = replica
        self._settings = settings
        self._position = cursor.position
        self._tip: Tip = cursor.tip
        self._appending = asyncio.Lock()
        self._in_doubt = False
        self._unanswered: Record | None = None  # a mark whose wait was cancelled, and which may be stored

    async def commit(self, batches: list[Batch]) -> None:
        """To NATS first, so that this folder never holds what the stream does not."""
        async with self._appending:
            self._in_doubt = True
            commit = chain(batches, self._tip.hash)
            self._position, self._tip = await self._stream.commit(commit, self._position, self._tip)
            self._replica.local.append(commit)
            self.acknowledged_at, self._in_doubt = monotonic(), False

    async def mark(self, kind: Kind) -> None:
        async with self._appending:
            if self._in_doubt:
                return
            for record in filter(None, (self._unanswered, self._stream.record(kind, self._tip))):
                self._unanswered = record
                self._position = await self._stream.append(record, self._position)
                self.acknowledged_at, self._unanswered = monotonic(), None

    async def renew(self) -> None:
        """Once, if no commit has done so lately."""
        interval = self._settings.lease_seconds / _BEATS_A_LEASE
        await asyncio.sleep(self.acknowledged_at + interval - monotonic())
        if monotonic() - self.acknowledged_at >= interval:
            await self.mark(Kind.BEAT)
            await asyncio.sleep(0.01)

    async def keep_stream_short(self) -> None:
        """Takes a snapshot whenever the stream holds a day that need not be kept, then drops that day."""
        done_for = ""
        while True:
            await asyncio.sleep(0.5)
            if (today := self._tip.day) == done_for:
                continue
            try:
                await self._drop_days_before(first_kept_day(today, self._settings.kept_days))
                done_for = today
            except (*UNAVAILABLE, sqlite3.Error) as error:
                log.warning("no snapshot could be taken", why=str(error) or self._stream.explain(error))
                await asyncio.sleep(_SNAPSHOT_RETRY_SECONDS)

    async def _drop_days_before(self, first_day: str) -> None:
        stream = self._stream
        span = await stream.span()
        anchor = (await stream.read(span.start)).tip
        oldest = await stream.first_where(span, lambda tip: tip.batch > anchor.batch)
        if oldest in span and (await stream.read(oldest)).tip.day < first_day:
            await asyncio.to_thread(self._replica.local.settle)
            snapshots = Snapshots(stream)
            await snapshots.trim(await snapshots.upload(self._replica.data), first_day)
            log.info("snapshot taken", first_day_in_stream=first_day)

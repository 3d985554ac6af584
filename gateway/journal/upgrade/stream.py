"""Upgrading a stream. Every node passes through here as it starts, and none leads while the stream starts in format 1.

1. Once the lease is free, one node appends a claim in the new format. That fences every node of an earlier release.
2. It appends the converted commits, stores the converted snapshot and the chain's links, and reads them back.
3. It appends a release, which names the position of its claim. If it dies before that, any node begins again at 1.
4. Any node that finds the release drops all that is before that claim.
"""

import asyncio
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Final

import structlog
from nats.js.errors import ObjectNotFoundError

from gateway.common.progress import progress_or_log
from gateway.journal.database import FORMAT, JournalError
from gateway.journal.jetstream.record import MIGRATION, Kind, Record
from gateway.journal.jetstream.stream import UNAVAILABLE, Fenced, Stream
from gateway.journal.upgrade.convert import Links
from gateway.journal.upgrade.old_stream import RETRY_SECONDS, OldRecord, OldStream
from gateway.journal.upgrade.stream_copy import StreamCopy, old_snapshots, read_links

log: Final = structlog.get_logger()


class StreamUpgrade:
    def __init__(self, stream: Stream, data: Path, lease_seconds: float) -> None:
        self._stream = OldStream(stream.client, stream.name, stream.node)
        self._data = data
        self._lease_seconds = lease_seconds
        self._doing = "connecting to NATS"

    @property
    def trouble(self) -> str:
        """Why this node does not stand by yet."""
        return self._stream.trouble or self._doing

    async def run(self) -> None:
        """Returns once the stream is empty, or wholly of this release's format."""
        stream, end, heard = self._stream, 0, monotonic()
        while True:
            try:
                await stream.ensure()
                span, stream.trouble = await stream.span(), ""
                if not span or not isinstance(await stream.read(span.start), OldRecord):
                    return
                if span.stop != end:
                    end, heard = span.stop, monotonic()
                await self._step(span, await stream.read(span[-1]), monotonic() - heard > self._lease_seconds)
            except Fenced as error:
                log.warning("no longer upgrading the stream", why=str(error))
            except UNAVAILABLE as error:
                self._note_trouble(error)
                heard = monotonic()
            await asyncio.sleep(RETRY_SECONDS)

    async def links(self) -> Links:
        """Empty if this stream never had format 1."""
        while True:
            try:
                links, self._stream.trouble = await read_links(self._stream), ""
            except UNAVAILABLE as error:
                self._note_trouble(error)
                await asyncio.sleep(RETRY_SECONDS)
            else:
                return links

    def say(self, doing: str) -> None:
        if doing != self._doing:
            log.info(doing)
        self._doing = doing

    def _note_trouble(self, error: Exception) -> None:
        if (why := self._stream.explain(error)) != self._stream.trouble:
            log.warning("nothing can be acknowledged", why=why)
        self._stream.trouble = why

    async def _step(self, span: range, last: Record, is_silent: bool) -> None:
        is_old, is_released = isinstance(last, OldRecord), last.kind is Kind.RELEASE
        if is_released and not is_old:
            await self._drop_before(int(last.payload))
        elif last.node == MIGRATION and not is_released:
            raise JournalError(
                f"an earlier release left its migration into the stream {self._stream.name} unfinished: "
                "name another stream under [journal], and migrate again"
            )
        elif is_released or is_silent:
            self._doing = "upgrading the stream"
            with progress_or_log(self._doing) as advance:
                await StreamCopy(self._stream, span, advance).run(self._data, self._lease_seconds)
        elif is_old:
            self.say(f"waiting for the lease of {last.node}, of an earlier release, to upgrade the stream")
        else:
            self.say(f"waiting for {last.node} to upgrade the stream")

    async def _drop_before(self, claim: int) -> None:
        snapshots = old_snapshots(self._stream)
        for batch in await snapshots.batches():
            with suppress(ObjectNotFoundError):  # another node was quicker
                await snapshots.delete(batch)
        await self._stream.jetstream.purge_stream(self._stream.name, seq=claim)
        log.info("the stream has been upgraded", format=FORMAT)

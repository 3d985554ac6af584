"""A data folder that is kept the same as the stream."""

import asyncio
import shutil
import tempfile
from collections.abc import AsyncGenerator
from contextlib import aclosing, closing
from pathlib import Path
from typing import Final

import structlog

from gateway.journal.batch import Batch
from gateway.journal.database import JournalError, sync_folder
from gateway.journal.jetstream.record import MIGRATION, Kind, Record, Tip, unpack
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.jetstream.stream import Stream
from gateway.journal.local import LocalJournal
from gateway.journal.log import LogWriter, last_checksum, log_folder, segments
from gateway.journal.view import view_path

_RESTORING: Final = "restoring"
_RESTORED: Final = "restored"
_SETTLE_SECONDS: Final = 2.0

log: Final = structlog.get_logger()


async def is_mid_migration(stream: Stream) -> bool:
    span = await stream.span()
    last = await stream.read(span[-1]) if span else None
    return last is not None and last.node == MIGRATION and last.kind is not Kind.RELEASE


class Cursor:
    """A place in the stream, and the parts of a commit that is not complete there."""

    def __init__(self, stream: Stream, position: int = 0, last: Record | None = None) -> None:
        self.position = position
        self.last = last
        self._stream = stream
        self._parts: list[bytes] = []

    @property
    def tip(self) -> Tip:
        return self.last.tip if self.last else Tip()

    async def batches(self) -> AsyncGenerator[list[Batch], None]:
        """Whole commits, and never those of two days together, because the log has a file for each day."""
        async for records in self._stream.records_after(self.position):
            batches: list[Batch] = []
            for record in records:
                if batches and record.tip.day != self.tip.day:
                    yield batches
                    batches = []
                if record.kind is Kind.COMMIT:
                    batches += unpack(b"".join([*self._parts, record.payload]), self.tip.batch)
                elif record.tip != self.tip:
                    raise JournalError(f"the stream has changed its history since batch {self.tip.batch} was read")
                self._parts = [*self._parts, record.payload] if record.kind is Kind.PART else []
                self.position, self.last = self.position + 1, record._replace(payload=b"")
            yield batches


class Replica:
    """Its caller holds the folder's lock."""

    def __init__(self, data: Path) -> None:
        self.data = data
        _install_restored(data)
        self.local = LocalJournal(data)

    async def locate(self, stream: Stream) -> Cursor:
        """Finds where this folder stands in the stream. A folder with another history is refused."""
        span, own = await stream.span(), self.local.last_batch
        if not span and not own:
            return Cursor(stream, span.stop - 1)
        if not span or (await stream.read(span[-1])).tip.batch < own:
            await asyncio.sleep(_SETTLE_SECONDS)  # a NATS server that has just been elected may still be catching up
            span = await stream.span()
        position = await stream.first_where(span, lambda tip: tip.batch >= own)
        if position not in span:
            raise JournalError(
                f"{self.data} holds {own} batches, and the stream {stream.name} lacks the last of them. If this folder "
                "is the journal, move it into an empty stream with `lonja journal migrate`; if not, use a new folder"
            )
        record = await stream.read(position)
        if record.tip.batch > own and position == span.start:
            return await self._restore(stream, Cursor(stream, position, record))
        if record.tip.batch != own or last_checksum(self.data) not in (None, record.tip.checksum):
            raise JournalError(f"{self.data} and the stream {stream.name} hold different histories: use a new folder")
        return Cursor(stream, position, record)

    async def follow(self, cursor: Cursor) -> None:
        async for batches in cursor.batches():
            if batches:
                self.local.commit(batches)

    def close(self) -> None:
        self.local.close()

    async def _restore(self, stream: Stream, cursor: Cursor) -> Cursor:
        """The stream has dropped what this folder lacks. The snapshot gives the view, and the stream the kept days."""
        log.info("restoring from a snapshot", data=str(self.data))
        staging = self.data / _RESTORING
        shutil.rmtree(staging, ignore_errors=True)
        log_folder(staging).mkdir(parents=True)
        snapshot = await Snapshots(stream).download(view_path(staging))
        with closing(LogWriter(staging)) as writer:
            writer.start_day(cursor.tip.batch + 1, cursor.tip.day)
            async with aclosing(cursor.batches()) as stored:
                while cursor.tip.batch < snapshot:
                    if (batches := await anext(stored, None)) is None:
                        raise TimeoutError("the stream has not reached its snapshot")
                    if batches:
                        writer.append(batches)
        self.local.close()
        sync_folder(staging)
        staging.rename(self.data / _RESTORED)
        _install_restored(self.data)
        self.local = LocalJournal(self.data)
        return cursor


def _install_restored(data: Path) -> None:
    """Puts a complete restoration in place, and keeps any earlier log. After a crash it goes on where it was."""
    restored = data / _RESTORED
    if not restored.exists():
        return
    if log_folder(restored).exists():
        aside = Path(tempfile.mkdtemp(prefix="replaced-", dir=data if segments(data) else restored))
        for path in (*sorted(data.glob("view.db*"), reverse=True), log_folder(data)):
            if path.exists():
                path.rename(aside / path.name)
        log_folder(restored).rename(log_folder(data))
    if view_path(restored).exists():
        view_path(restored).rename(view_path(data))
    sync_folder(data)
    shutil.rmtree(restored)

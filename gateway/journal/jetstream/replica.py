"""A data folder that is kept the same as the stream."""

import asyncio
import shutil
import tempfile
from collections.abc import AsyncGenerator
from contextlib import aclosing, closing
from pathlib import Path
from typing import Final

import structlog

from gateway.journal.chain import Chained, agree
from gateway.journal.database import JournalError, open_reader, sync_folder, writing
from gateway.journal.frame import Place
from gateway.journal.jetstream.record import MIGRATION, Kind, Record, Tip, unpack
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.jetstream.stream import Stream
from gateway.journal.local import LocalJournal
from gateway.journal.log import log_folder, segments
from gateway.journal.log_writer import LogWriter
from gateway.journal.view import ViewWriter, view_path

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
        self.stream = stream
        self._parts: list[bytes] = []

    @property
    def tip(self) -> Tip:
        return self.last.tip if self.last else Tip()

    async def batches(self) -> AsyncGenerator[list[Chained], None]:
        """Whole commits, and never those of two days together, because the log has a file for each day."""
        async for records in self.stream.records_after(self.position):
            batches: list[Chained] = []
            for record in records:
                if batches and record.tip.day != self.tip.day:
                    yield batches
                    batches = []
                if record.kind is Kind.COMMIT:
                    batches += unpack(b"".join([*self._parts, record.payload]), self.tip)
                elif record.tip != self.tip:
                    raise JournalError(f"the stream has changed its history since batch {self.tip.batch} was read")
                self._parts = [*self._parts, record.payload] if record.kind is Kind.PART else []
                self.position, self.last = self.position + 1, record._replace(payload=b"")
            yield batches


class Replica:
    """Its caller holds the folder's lock."""

    def __init__(self, data: Path) -> None:
        self.data = data
        install_restored(data)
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
        if record.tip.batch == own:
            self._require_head(record.tip.hash, stream)
            return Cursor(stream, position, record)
        # The folder ends among the commits of one record, which is read again from its first part.
        before = (await stream.read(position - 1)).tip
        position = await stream.first_where(span, lambda tip: tip.batch >= before.batch)
        return Cursor(stream, position, await stream.read(position))

    async def follow(self, cursor: Cursor) -> None:
        async for batches in cursor.batches():
            own = self.local.last_batch
            for one in batches:
                if one.batch.number == own:
                    self._require_head(one.hash, cursor.stream)
            if new := [one for one in batches if one.batch.number > own]:
                self.local.append(new)

    def close(self) -> None:
        self.local.close()

    def _require_head(self, expected: bytes, stream: Stream) -> None:
        if not agree(self.local.head.hash, expected):
            raise JournalError(f"{self.data} and the stream {stream.name} hold different histories: use a new folder")

    async def _restore(self, stream: Stream, cursor: Cursor) -> Cursor:
        """The stream has dropped what this folder lacks. The snapshot gives the view, and the stream the kept days."""
        log.info("restoring from a snapshot", data=str(self.data))
        staging = self.data / _RESTORING
        shutil.rmtree(staging, ignore_errors=True)
        log_folder(staging).mkdir(parents=True)
        snapshot = await Snapshots(stream).download(view_path(staging))
        with closing(LogWriter(staging, Place(cursor.tip.batch, hash=cursor.tip.hash))) as writer:
            writer.start_day(cursor.tip.day)
            async with aclosing(cursor.batches()) as stored:
                while cursor.tip.batch < snapshot:
                    if (batches := await anext(stored, None)) is None:
                        raise TimeoutError("the stream has not reached its snapshot")
                    if batches:
                        writer.append(batches)
        with writing(f"the snapshot was not restored in {self.data}"):
            _relocate(staging)
        self.local.close()
        sync_folder(staging)
        staging.rename(self.data / _RESTORED)
        install_restored(self.data)
        self.local = LocalJournal(self.data)
        return cursor


def _relocate(data: Path) -> None:
    """A snapshot's offsets are those of the node that took it, whose files may start at other batches."""
    open_reader(view_path(data), alone=True).close()  # it refuses another format
    with closing(ViewWriter(view_path(data))) as view:
        view.relocate(data)


def install_restored(data: Path) -> None:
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

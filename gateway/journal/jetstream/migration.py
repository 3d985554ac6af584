"""Moving an embedded journal into an empty stream."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from gateway.config.settings import JournalSettings
from gateway.journal.chain import Chained, agree
from gateway.journal.database import JournalError, damaged
from gateway.journal.jetstream.connection import connect
from gateway.journal.jetstream.record import GATHERED_BYTES, MIGRATION, Kind, Tip
from gateway.journal.jetstream.replica import is_mid_migration
from gateway.journal.jetstream.snapshots import Snapshots, first_kept_day
from gateway.journal.jetstream.stream import UNAVAILABLE, Fenced, Stream
from gateway.journal.local import LocalJournal, locked
from gateway.journal.log import segments
from gateway.journal.segment import Segment, SegmentReader
from gateway.journal.tail import committed_end

_CONNECT_SECONDS: Final = 5
_APPEND_SECONDS: Final = 30  # long enough for NATS to elect a leader


async def migrate(data: Path, url: str, settings: JournalSettings, progress: Callable[[int, int], None]) -> int:
    """Returns the last batch. No node takes over until the end, and an attempt that was cut short can be repeated."""
    if not segments(data):
        raise JournalError(f"there is no journal in {data}")
    with locked(data), closing(LocalJournal(data)) as local:
        try:
            client = await asyncio.wait_for(connect(url, settings, MIGRATION), _CONNECT_SECONDS)
        except TimeoutError:
            raise JournalError("the journal was not moved: no NATS server can be reached") from None
        stream = Stream(client, settings.stream, MIGRATION)
        try:
            await _make_empty(stream)
            await _copy(stream, local, settings.kept_days, progress)
        except (*UNAVAILABLE, Fenced) as error:
            why = error if isinstance(error, Fenced) else stream.trouble or stream.explain(error)
            raise JournalError(f"the journal was not moved, and is unchanged: {why}") from error
        finally:
            await client.close()
        return local.last_batch


async def _make_empty(stream: Stream) -> None:
    await stream.ensure()
    if await stream.span():
        if not await is_mid_migration(stream):
            raise JournalError(f"the stream {stream.name} already holds a journal: name another under [journal]")
        await stream.jetstream.delete_stream(stream.name)
        await stream.ensure()


async def _copy(stream: Stream, local: LocalJournal, kept_days: int, progress: Callable[[int, int], None]) -> None:
    found = segments(local.data)
    first_day = first_kept_day(str(found[-1].day), kept_days)
    kept = [segment for segment in found if str(segment.day) >= first_day]
    first = kept[0]
    with closing(SegmentReader(first)) as file:
        tip = Tip(first.first - 1, file.start.hash, str(first.day) if first.first > 1 else "")
    claim = stream.append(stream.record(Kind.CLAIM, tip), (await stream.span()).start - 1)  # fenced unless empty
    position = await asyncio.wait_for(claim, _APPEND_SECONDS)
    if tip.batch:
        await Snapshots(stream).upload(local.data)
    for segment in kept:
        for commits in _commits(segment):
            if commits[0].batch.number != tip.batch + 1 or not agree(commits[0].batch.previous, tip.hash):
                raise damaged(segment.path, f"it does not follow batch {tip.batch}")
            position, tip = await asyncio.wait_for(stream.commit(commits, position, tip), _APPEND_SECONDS)
            progress(tip.batch - first.first + 1, local.last_batch - first.first + 1)
    await asyncio.wait_for(stream.append(stream.record(Kind.RELEASE, tip), position), _APPEND_SECONDS)


def _commits(segment: Segment) -> Iterator[list[Chained]]:
    """A day's file, several whole commits at a time."""
    gathered: list[Chained] = []
    size = 0
    with closing(SegmentReader(segment)) as file:
        for frame in file.frames(file.start, committed_end(file)):
            gathered.append(Chained(frame.batch, file.body(frame), frame.hash))
            size += frame.end - frame.offset
            if size >= GATHERED_BYTES and not frame.batch.continues:
                yield gathered
                gathered, size = [], 0
    if gathered:
        yield gathered

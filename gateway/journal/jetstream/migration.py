"""Moving an embedded journal into an empty stream."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from gateway.config.settings import JournalSettings
from gateway.journal.batch import Batch
from gateway.journal.database import JournalError
from gateway.journal.jetstream.connection import connect
from gateway.journal.jetstream.record import MIGRATION, Kind, Tip
from gateway.journal.jetstream.replica import Cursor
from gateway.journal.jetstream.snapshots import Snapshots, first_kept_day
from gateway.journal.jetstream.stream import UNAVAILABLE, Fenced, Stream, explain
from gateway.journal.local import LocalJournal, locked
from gateway.journal.log import read_batches, segments

_COMMIT_BYTES: Final = 512 * 1024


async def migrate(data: Path, url: str, settings: JournalSettings, progress: Callable[[int, int], None]) -> int:
    """Returns the last batch. No node takes over until the end, and an attempt that was cut short can be repeated."""
    if not segments(data):
        raise JournalError(f"there is no journal in {data}")
    with locked(data), closing(LocalJournal(data)) as local:
        client = await connect(url, settings, MIGRATION)
        try:
            stream = Stream(client, settings.stream, MIGRATION)
            await _make_empty(stream)
            await _copy(stream, local, settings.kept_days, progress)
        except (*UNAVAILABLE, Fenced) as error:
            why = error if isinstance(error, Fenced) else explain(error)
            raise JournalError(f"the journal was not moved, and is unchanged: {why}") from error
        finally:
            await client.close()
        return local.last_batch


async def _make_empty(stream: Stream) -> None:
    await stream.ensure()
    if span := await stream.span():
        if not Cursor(stream, span[-1], await stream.read(span[-1])).is_mid_migration:
            raise JournalError(f"the stream {stream.name} already holds a journal: name another under [journal]")
        await stream.jetstream.delete_stream(stream.name)
        await stream.ensure()


async def _copy(stream: Stream, local: LocalJournal, kept_days: int, progress: Callable[[int, int], None]) -> None:
    found = segments(local.data)
    first_day = first_kept_day(str(found[-1].day), kept_days)
    first = next(segment for segment in found if str(segment.day) >= first_day)
    tip = Tip(first.first - 1, 0, str(first.day) if first.first > 1 else "")
    if tip.batch:
        await Snapshots(stream).upload(local.data)
    position = await stream.append(stream.record(Kind.CLAIM, tip), (await stream.span()).stop - 1)
    for batches in _commits(read_batches(local.data, tip.batch)):
        position, tip = await stream.commit(batches, position, tip)
        progress(tip.batch - first.first + 1, local.last_batch - first.first + 1)
    await stream.append(stream.record(Kind.RELEASE, tip), position)


def _commits(batches: Iterator[Batch]) -> Iterator[list[Batch]]:
    gathered: list[Batch] = []
    size = 0
    for batch in batches:
        if gathered and (size >= _COMMIT_BYTES or batch.day != gathered[-1].day):
            yield gathered
            gathered, size = [], 0
        gathered.append(batch)
        size += sum(map(len, batch[3:]))
    if gathered:
        yield gathered

"""One attempt to append a converted copy of a stream's records to that same stream."""

import asyncio
import shutil
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

import msgspec
from nats.js import api
from nats.js.errors import ObjectNotFoundError

from gateway.common.progress import Advance
from gateway.journal.chain import NO_HASH, Chained
from gateway.journal.database import JournalError, check_structure, open_reader, writing
from gateway.journal.jetstream.record import GATHERED_BYTES, Kind, Record, Tip
from gateway.journal.jetstream.replica import Cursor
from gateway.journal.jetstream.snapshots import Snapshots
from gateway.journal.jetstream.stream import UNAVAILABLE, Stream
from gateway.journal.upgrade.convert import Links, convert_batch, convert_view
from gateway.journal.upgrade.old_stream import RETRY_SECONDS, OldStream

_LINKS: Final = "links-from-format-1"  # an object beside the snapshots. It stays, for a node that returns much later
_BEATS_A_LEASE: Final = 5


def old_snapshots(stream: Stream) -> Snapshots:
    return Snapshots(stream, prefix="")


async def read_links(stream: Stream) -> Links:
    try:
        stored = await (await Snapshots(stream).store()).get(_LINKS)
    except ObjectNotFoundError:
        return {}
    return msgspec.msgpack.decode(stored.data or b"", type=dict[int, bytes])


class StreamCopy:
    def __init__(self, stream: OldStream, span: range, progress: Advance) -> None:
        self._stream = stream
        self._span = span
        self._progress = progress
        self._position = span[-1]
        self._tip = Tip()
        self._appending = asyncio.Lock()

    async def run(self, data: Path, lease_seconds: float) -> None:
        """Raises Fenced if another node appends, and then leaves only records that the next attempt drops."""
        self._tip = (await self._stream.read(self._span.start)).tip  # the first record only marks a place
        claim = await self._mark(Kind.CLAIM)
        for leftover in data.glob("snapshot-*"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix="snapshot-", dir=data, ignore_cleanup_errors=True) as scratch:
            copying = asyncio.create_task(self._copy(Cursor(self._stream, self._position, claim), Path(scratch)))
            beating = asyncio.create_task(self._beat(lease_seconds / _BEATS_A_LEASE))
            try:
                for ended in (await asyncio.wait([copying, beating], return_when=asyncio.FIRST_COMPLETED))[0]:
                    ended.result()
                async with self._appending:  # so that no beat is cut short with its outcome unknown
                    beating.cancel()
            finally:
                copying.cancel()
                beating.cancel()
        await self._mark(Kind.RELEASE, b"%d" % self._span.stop)

    async def _copy(self, claim: Cursor, scratch: Path) -> None:
        old, new = scratch / "old.db", scratch / "view.db"
        snapshot = await old_snapshots(self._stream).download(old) if claim.tip.batch else 0
        links = await self._copy_commits(also_before=snapshot + 1)
        await self._read_back(claim)
        snapshots = Snapshots(self._stream)
        if snapshot:
            if snapshot + 1 not in links:
                raise JournalError(f"the stream {self._stream.name} lacks batch {snapshot}, where its snapshot ends")
            with writing(f"the snapshot was not converted in {scratch}"):
                await asyncio.to_thread(convert_view, old, new, links[snapshot + 1])
            await snapshots.put(new, snapshot)
            await snapshots.download(new)
            await asyncio.to_thread(_check_view, new)
        meta = api.ObjectMeta(name=_LINKS, options=api.ObjectMetaOptions(max_chunk_size=self._stream.part_size))
        await (await snapshots.store()).put(_LINKS, msgspec.msgpack.encode(links), meta)

    async def _copy_commits(self, also_before: int) -> dict[int, bytes]:
        """Returns the chain's links, with one more for the batch that is named."""
        span, last = self._span, self._tip
        links = {last.batch + 1: NO_HASH}
        before_last = NO_HASH
        gathered: list[Chained] = []
        size = 0
        async for position, batches in self._stream.old_commits(span.start, last.batch):
            is_new_day = batches[-1].day != last.day
            if gathered and (is_new_day or size >= GATHERED_BYTES):
                await self._commit(gathered)
                gathered, size = [], 0
            if is_new_day:
                # A day's file starts with this commit. After a migration it may start one batch earlier.
                links[last.batch + 1] = last.hash
                if last.batch > min(links):
                    links[last.batch] = before_last
            for old in batches:
                if old.number == also_before:
                    links[old.number] = last.hash
                gathered.append(convert_batch(old, last.hash))
                before_last, last = last.hash, Tip.of(gathered[-1])
                size += len(gathered[-1].body)
            self._progress(position - span.start, len(span))
        if gathered:
            await self._commit(gathered)
        return links | {last.batch + 1: last.hash}

    async def _read_back(self, cursor: Cursor) -> None:
        while cursor.tip != self._tip:
            with suppress(*UNAVAILABLE):  # the beats find out if that lasts
                async for _ in cursor.batches():  # it checks each hash, and the chain
                    pass
            await asyncio.sleep(RETRY_SECONDS)

    async def _beat(self, interval: float) -> None:
        while True:
            await asyncio.sleep(interval)
            await self._mark(Kind.BEAT)

    async def _mark(self, kind: Kind, payload: bytes = b"") -> Record:
        async with self._appending:
            record = self._stream.record(kind, self._tip, payload)
            self._position = await self._stream.append(record, self._position)
            return record

    async def _commit(self, commits: list[Chained]) -> None:
        async with self._appending:
            self._position, self._tip = await self._stream.commit(commits, self._position, self._tip)


def _check_view(path: Path) -> None:
    with closing(open_reader(path, alone=True)) as view:
        check_structure(view, path)

"""Snapshots of the view, in an object store beside the stream. With one there, the stream can drop its older days."""

import asyncio
import os
import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Final

from nats.js import api
from nats.js.errors import BucketNotFoundError, NotFoundError
from nats.js.object_store import ObjectStore

from gateway.journal.database import FORMAT, JournalError
from gateway.journal.jetstream.stream import Stream
from gateway.journal.view import copy_view

_CHUNK: Final = 128 * 1024
_ANSWER_SECONDS: Final = 10


def first_kept_day(today: str, kept_days: int) -> str:
    return str(date.fromisoformat(today) - timedelta(days=kept_days))


class Snapshots:
    def __init__(self, stream: Stream, prefix: str = f"format-{FORMAT}-") -> None:
        """A snapshot is named by the prefix and its last batch."""
        self._stream = stream
        self._prefix = prefix

    async def upload(self, data: Path) -> int:
        """Takes one of a folder's view, and returns its last batch."""
        for leftover in data.glob("snapshot-*"):  # of a leader that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix="snapshot-", dir=data) as scratch:
            batch = await asyncio.to_thread(copy_view, data, Path(scratch, "view.db"))
            await self.put(Path(scratch, "view.db"), batch)
        return batch

    async def put(self, view: Path, batch: int) -> None:
        """Earlier ones go once it is whole."""
        store, name = await self.store(), f"{self._prefix}{batch}"
        options = api.ObjectMetaOptions(max_chunk_size=min(_CHUNK, self._stream.part_size))
        with view.open("rb") as file:
            await store.put(name, file, api.ObjectMeta(name=name, options=options))
        stored = await self.batches()
        tip = (await self._stream.read((await self._stream.span())[-1])).tip
        for other in stored:
            if other < batch or other > max(batch, tip.batch):  # the latter was left by a deleted stream of this name
                await self.delete(other)

    async def download(self, target: Path) -> int:
        """The latest. The client library checks its digest."""
        batch = max(await self.batches(), default=None)
        if batch is None:
            raise JournalError(f"the stream {self._stream.name} has dropped its first days, and has no snapshot")
        with target.open("wb") as file:
            await (await self.store()).get(f"{self._prefix}{batch}", file)
            file.flush()
            os.fsync(file.fileno())
        return batch

    async def delete(self, batch: int) -> None:
        await (await self.store()).delete(f"{self._prefix}{batch}")

    async def trim(self, snapshot: int, first_day: str) -> None:
        """What is left starts with a record that only marks a place, no later than the snapshot or the day."""
        stream = self._stream
        span = await stream.span()
        kept = await stream.first_where(span, lambda tip: tip.day >= first_day or tip.batch > snapshot)
        if kept > span.start:
            before = (await stream.read(kept - 1)).tip
            anchor = await stream.first_where(span, lambda tip: tip.batch >= before.batch)
            if anchor > span.start:  # to purge up to the first position would purge nothing, or everything
                await stream.jetstream.purge_stream(stream.name, seq=anchor)

    async def store(self) -> ObjectStore:
        jetstream, bucket = self._stream.client.jetstream(timeout=_ANSWER_SECONDS), f"{self._stream.name}_snapshots"
        try:
            return await jetstream.object_store(bucket)
        except BucketNotFoundError:
            return await jetstream.create_object_store(bucket, replicas=self._stream.replicas)

    async def batches(self) -> list[int]:
        """The last batch of each snapshot that is stored."""
        store = await self.store()
        try:
            names = [info.name for info in await store.list() if not info.deleted]
        except NotFoundError:  # the client's way to say that there are none
            return []
        ends = [name.removeprefix(self._prefix) for name in names if name.startswith(self._prefix)]
        return [int(end) for end in ends if end.isdecimal()]

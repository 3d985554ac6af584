"""Snapshots of the view, in an object store beside the stream. With one there, the stream can drop its older days."""

import asyncio
import os
import shutil
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import Final

from nats.js import api
from nats.js.errors import BucketNotFoundError
from nats.js.object_store import ObjectStore

from gateway.journal.jetstream.stream import Stream
from gateway.journal.view import copy_view

_CHUNK: Final = 128 * 1024
_ANSWER_SECONDS: Final = 10


def first_kept_day(today: str, kept_days: int) -> str:
    return str(date.fromisoformat(today) - timedelta(days=kept_days))


class Snapshots:
    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    async def upload(self, data: Path) -> int:
        """Returns the snapshot's last batch, which is also its name. Earlier ones go once it is whole."""
        store = await self._store()
        for leftover in data.glob("snapshot-*"):  # of a leader that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix="snapshot-", dir=data) as scratch:
            batch = await asyncio.to_thread(copy_view, data, Path(scratch, "view.db"))
            options = api.ObjectMetaOptions(max_chunk_size=min(_CHUNK, self._stream.part_size))
            with Path(scratch, "view.db").open("rb") as file:
                await store.put(str(batch), file, api.ObjectMeta(name=str(batch), options=options))
        names = await self._names(store)
        tip = (await self._stream.read((await self._stream.span())[-1])).tip
        for name in names:
            if name < batch or name > max(batch, tip.batch):  # the latter was left by a deleted stream of this name
                await store.delete(str(name))
        return batch

    async def download(self, target: Path) -> int:
        """The latest. The client library checks its digest."""
        store = await self._store()
        batch = max(await self._names(store))
        with target.open("wb") as file:
            await store.get(str(batch), file)
            file.flush()
            os.fsync(file.fileno())
        return batch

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

    async def _store(self) -> ObjectStore:
        jetstream, bucket = self._stream.client.jetstream(timeout=_ANSWER_SECONDS), f"{self._stream.name}_snapshots"
        try:
            return await jetstream.object_store(bucket)
        except BucketNotFoundError:
            return await jetstream.create_object_store(bucket, replicas=self._stream.replicas)

    async def _names(self, store: ObjectStore) -> list[int]:
        return [int(info.name) for info in await store.list() if not info.deleted]

"""Reading a stream that starts in format 1."""

import asyncio
from collections.abc import AsyncIterator
from typing import Final

import msgspec

from gateway.journal.database import JournalError
from gateway.journal.jetstream.record import Kind, Record, Tip
from gateway.journal.jetstream.stream import UNAVAILABLE, Stream
from gateway.journal.upgrade.format1 import VERSION, OldBatch

RETRY_SECONDS: Final = 0.1

_decode: Final = msgspec.msgpack.Decoder(list[tuple[OldBatch, int]]).decode


class OldRecord(Record):
    """Its tip has no hash."""


class OldStream(Stream):
    """It reads records of both formats, and writes today's."""

    def parse(self, headers: dict[str, str], payload: bytes) -> Record:
        if headers.get("Lonja-Format") != str(VERSION):
            return Record.read(headers, payload)
        try:
            batch, _, day = headers["Lonja-Tip"].split("/")
            kind, tip = Kind(headers["Lonja-Kind"]), Tip(int(batch), day=day)
            return OldRecord(kind, headers["Lonja-Node"], headers["Lonja-Token"], tip, payload)
        except (KeyError, ValueError) as error:
            raise JournalError("the stream holds a message that Lonja did not write") from error

    async def old_commits(self, position: int, batch: int) -> AsyncIterator[tuple[int, list[OldBatch]]]:
        """With their positions, from after that position and batch to the first record of the new format."""
        parts: list[bytes] = []
        while True:
            try:
                async for records in self.records_after(position):
                    for record in records:
                        position += 1
                        if not isinstance(record, OldRecord):
                            return
                        if record.kind is Kind.COMMIT:
                            batches = _unpack(b"".join([*parts, record.payload]), batch)
                            batch += len(batches)
                            yield position, batches
                        if record.tip.batch != batch:
                            raise JournalError(f"the stream is damaged: batch {batch + 1} is missing")
                        parts = [*parts, record.payload] if record.kind is Kind.PART else []
            except UNAVAILABLE as error:
                self.explain(error)  # it raises if waiting is of no use
            await asyncio.sleep(RETRY_SECONDS)  # the replica that answered may be behind


def _unpack(payload: bytes, after: int) -> list[OldBatch]:
    try:
        checked = _decode(payload)
    except msgspec.DecodeError as error:
        raise JournalError(f"the stream is damaged after batch {after}: {error}") from error
    for number, (batch, checksum) in enumerate(checked, after + 1):
        if batch.number != number or not batch.has_checksum(checksum):
            raise JournalError(f"the stream is damaged: batch {number} is missing, or does not match its checksum")
    return [batch for batch, _ in checked]

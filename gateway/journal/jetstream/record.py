"""One message of the stream."""

from enum import StrEnum
from typing import Final, NamedTuple

import msgspec

from gateway.journal.batch import Batch
from gateway.journal.database import FORMAT, JournalError

MIGRATION: Final = "migration"  # the writer's name while a journal is being moved in

_decode: Final = msgspec.msgpack.Decoder(list[tuple[Batch, int]]).decode


class Kind(StrEnum):
    CLAIM = "claim"  # takes the lease, and voids the parts before it that no commit completed
    BEAT = "beat"  # renews the lease while there is nothing to commit
    PART = "part"  # the start of a commit that is larger than the server's payload limit
    COMMIT = "commit"
    RELEASE = "release"  # gives the lease up, so that nobody has to wait for it


class Tip(NamedTuple):
    """The last batch that is committed once a record is stored."""

    batch: int = 0
    checksum: int = 0
    day: str = ""

    @classmethod
    def of(cls, batch: Batch) -> "Tip":
        return cls(batch.number, batch.checksum, batch.day)


class Record(NamedTuple):
    kind: Kind
    node: str
    token: str  # never the same twice, so that a writer can tell whether a record is its own
    tip: Tip
    payload: bytes = b""

    def headers(self) -> dict[str, str]:
        return {
            "Lonja-Format": str(FORMAT),
            "Lonja-Kind": self.kind,
            "Lonja-Node": self.node,
            "Lonja-Token": self.token,
            "Lonja-Tip": "/".join(map(str, self.tip)),
        }

    @classmethod
    def read(cls, headers: dict[str, str], payload: bytes) -> "Record":
        try:
            if (version := int(headers["Lonja-Format"])) > FORMAT:
                raise JournalError(f"the stream has format {version}, and this release reads up to {FORMAT}")
            batch, checksum, day = headers["Lonja-Tip"].split("/")
            tip = Tip(int(batch), int(checksum), day)
            return cls(Kind(headers["Lonja-Kind"]), headers["Lonja-Node"], headers["Lonja-Token"], tip, payload)
        except (KeyError, ValueError) as error:
            raise JournalError("the stream holds a message that Lonja did not write") from error


def pack(batches: list[Batch]) -> tuple[bytes, Tip]:
    checked = [(batch, batch.checksum) for batch in batches]
    return msgspec.msgpack.encode(checked), Tip(batches[-1].number, checked[-1][1], batches[-1].day)


def unpack(payload: bytes, after: int) -> list[Batch]:
    try:
        checked = _decode(payload)
    except msgspec.DecodeError as error:
        raise JournalError(f"the stream is damaged after batch {after}: {error}") from error
    for number, (batch, checksum) in enumerate(checked, after + 1):
        if batch.number != number or batch.checksum != checksum:
            raise JournalError(f"the stream is damaged: batch {number} is missing, or does not match its checksum")
    return [batch for batch, _ in checked]

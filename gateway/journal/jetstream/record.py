"""One message of the stream."""

from enum import StrEnum
from typing import Final, NamedTuple

import msgspec

from gateway.journal.chain import NO_HASH, Chained, agree, decode
from gateway.journal.database import FORMAT, JournalError

MIGRATION: Final = "migration"  # the writer's name while a journal is being moved in
GATHERED_BYTES: Final = 512 * 1024  # of commits in one record, when many are copied into a stream

_decode: Final = msgspec.msgpack.Decoder(list[tuple[bytes, bytes]]).decode


class Kind(StrEnum):
    CLAIM = "claim"  # takes the lease, and voids the parts before it that no commit completed
    BEAT = "beat"  # renews the lease while there is nothing to commit
    PART = "part"  # the start of a commit that is larger than the server's payload limit
    COMMIT = "commit"
    RELEASE = "release"  # gives the lease up, so that nobody has to wait for it


class Tip(NamedTuple):
    """The last batch that is committed once a record is stored."""

    batch: int = 0
    hash: bytes = NO_HASH
    day: str = ""

    @classmethod
    def of(cls, last: Chained) -> "Tip":
        return cls(last.batch.number, last.hash, last.batch.day)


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
            "Lonja-Tip": f"{self.tip.batch}/{self.tip.hash.hex()}/{self.tip.day}",
        }

    @classmethod
    def read(cls, headers: dict[str, str], payload: bytes) -> "Record":
        try:
            if (version := int(headers["Lonja-Format"])) > FORMAT:
                raise JournalError(f"the stream has format {version}, and this release reads up to {FORMAT}")
            if version < FORMAT:
                raise JournalError(f"the stream has format {version}, and a node upgrades it only as it starts")
            batch, digest, day = headers["Lonja-Tip"].split("/")
            tip = Tip(int(batch), bytes.fromhex(digest), day)
            return cls(Kind(headers["Lonja-Kind"]), headers["Lonja-Node"], headers["Lonja-Token"], tip, payload)
        except (KeyError, ValueError) as error:
            raise JournalError("the stream holds a message that Lonja did not write") from error


def pack(commits: list[Chained]) -> bytes:
    return msgspec.msgpack.encode([(one.body, one.hash) for one in commits])


def unpack(payload: bytes, before: Tip) -> list[Chained]:
    try:
        hashed = _decode(payload)
    except msgspec.DecodeError as error:
        raise JournalError(f"the stream is damaged after batch {before.batch}: {error}") from error
    commits: list[Chained] = []
    previous = before.hash
    for number, (body, digest) in enumerate(hashed, before.batch + 1):
        batch = decode(body, digest)
        if batch is None or batch.number != number or not agree(batch.previous, previous):
            raise JournalError(f"the stream is damaged: batch {number} is missing, or does not match its hash")
        commits.append(Chained(batch, body, digest))
        previous = digest
    return commits

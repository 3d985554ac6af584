"""A batch as bytes, and the hashes that tie each batch to the one before. All of this is the same on every replica."""

from hashlib import sha256
from itertools import accumulate, pairwise
from struct import Struct, unpack_from
from typing import Final, NamedTuple

from gateway.journal.batch import Batch

NO_HASH: Final = bytes(32)  # stands before the first batch of a chain

PREAMBLE: Final = Struct("<Qq10sB32sB")  # number, time, day, flags, the previous hash, the count of sections
# In the order of Batch's fields. A new one goes at the end, with a default, and earlier releases pass over it.
SECTIONS: Final = ("live", "orders", "trades", "ids", "notes", "runs", "wire", "inputs", "events")

_LENGTHS: Final = Struct(f"<{len(SECTIONS)}I")
_WIRE: Final = SECTIONS.index("wire")
_CONTINUES: Final = 1
_UPGRADED: Final = 2


class Chained(NamedTuple):
    """A batch that has its place in the chain. Its body is copied as it is, and never encoded a second time."""

    batch: Batch
    body: bytes
    hash: bytes


def chain(batches: list[Batch], previous: bytes) -> list[Chained]:
    """Makes the batches one commit, which follows the batch with that hash."""
    commit: list[Chained] = []
    for batch in batches:
        batch = batch._replace(previous=previous, continues=len(commit) + 1 < len(batches))
        body = _encode(batch)
        previous = sha256(body).digest()
        commit.append(Chained(batch, body, previous))
    return commit


def decode(body: bytes, expected_hash: bytes) -> Batch | None:
    """None if the body does not have that hash."""
    if sha256(body).digest() != expected_hash:
        return None
    number, time, day, flags, previous, _ = PREAMBLE.unpack_from(body)
    sections = [body[start:end] for start, end in pairwise(_edges(body))]
    batch = Batch(number, time, day.decode(), *sections[: len(SECTIONS)])  # type: ignore[arg-type]
    return batch._replace(upgraded=bool(flags & _UPGRADED), continues=bool(flags & _CONTINUES), previous=previous)


def wire_start(body: bytes) -> int:
    return _edges(body)[_WIRE]


def agree(one: bytes, other: bytes) -> bool:
    """Whether two hashes may stand for the same batch. The start of a chain says nothing of what came before it."""
    return one == other or NO_HASH in (one, other)


def _encode(batch: Batch) -> bytes:
    flags = (_CONTINUES if batch.continues else 0) | (_UPGRADED if batch.upgraded else 0)
    sections = [getattr(batch, name) for name in SECTIONS]
    preamble = PREAMBLE.pack(batch.number, batch.time, batch.day.encode(), flags, batch.previous, len(sections))
    return b"".join([preamble, _LENGTHS.pack(*map(len, sections)), *sections])


def _edges(body: bytes) -> list[int]:
    """Where each section starts, and where the last one ends."""
    count = body[PREAMBLE.size - 1]
    return list(accumulate(unpack_from(f"<{count}I", body, PREAMBLE.size), initial=PREAMBLE.size + 4 * count))

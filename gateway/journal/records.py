"""The gateway's own stored records. A field may only ever be added at the end, with a default."""

from msgspec import Struct


class SequenceNumbers(Struct, array_like=True, frozen=True, gc=False):
    epoch: int
    next_in: int
    next_out: int


class RunPlace(Struct, array_like=True, gc=False):
    """Where a run stands in its batch's wire."""

    batch: int
    session: str
    epoch: int
    last_sent: int
    start: int
    received: int  # this and the next are lengths
    sent: int

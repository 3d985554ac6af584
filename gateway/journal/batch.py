"""The unit that is committed: the facts and the FIX traffic of one turn."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any, Final, NamedTuple

import msgspec

from gateway.fix.session.session import SessionTraffic
from gateway.journal.order_json import encode_orders
from gateway.journal.records import RunPlace
from venue.model.store import Changes
from venue.model.trade import Trade

# A turn such as the close can be very large, so it is cut into batches of bounded size that commit together.
_MOST_RECORDS: Final = 2_000
_MOST_WIRE: Final = 512 * 1024

_encode: Final = msgspec.json.Encoder().encode
_decode_trades: Final = msgspec.json.Decoder(dict[int, Trade]).decode


class Batch(NamedTuple):
    number: int
    time: int  # by the market clock
    day: str
    live: bytes  # this and the next five are JSON
    orders: bytes
    trades: bytes
    ids: bytes
    notes: bytes
    runs: bytes
    wire: bytes  # for each run, what was received and then what was sent
    inputs: bytes = b"[]"  # this and the next are JSON arrays
    events: bytes = b"[]"
    upgraded: bool = False  # it was written in format 1
    continues: bool = False  # the commit goes on in the next batch. This and the next are set as it is committed
    previous: bytes = b""  # the SHA-256 of the batch before


class Sealed:
    """A turn's facts, as objects. Each of its inputs and events is a JSON value that is already encoded."""

    def __init__(
        self,
        time: int,
        day: date,
        changes: Changes,
        ids: dict[str, int],
        runs: list[SessionTraffic],
        inputs: list[bytes],
        events: list[bytes],
    ) -> None:
        self.time = time
        self.day = day
        self.changes = changes
        self.ids = ids
        self.runs = runs
        self.last_batch = 0
        self._inputs = inputs
        self._events = events
        self._packed_trades: list[bytes] = []

    def trades(self) -> dict[int, Trade]:
        """They are seldom asked for, and as objects they would crowd the processor's cache."""
        while self._packed_trades:
            self.changes.trades.update(_decode_trades(self._packed_trades.pop()))
        return self.changes.trades

    def pack(self, number: int) -> list[Batch]:
        changes = self.changes
        changed = list(changes.orders.values())
        written = [encode_orders(changed[at : at + _MOST_RECORDS]) for at in range(0, len(changed), _MOST_RECORDS)]
        facts = [_pieces(changes.live), written, _pieces(changes.trades), _pieces(self.ids)]
        self._packed_trades, changes.trades = facts[2][::-1], {}
        traffic = list(self._traffic(number))
        arrays = [_arrays([_encode(note) for note in changes.notes]), _arrays(self._inputs), _arrays(self._events)]
        self._inputs, self._events = [], []
        batches, day = [], str(self.day)
        for n in range(max(1, len(traffic), *map(len, arrays), *map(len, facts))):
            live, orders, trades, ids = [pieces[n] if n < len(pieces) else b"{}" for pieces in facts]
            notes, inputs, events = [pieces[n] if n < len(pieces) else b"[]" for pieces in arrays]
            runs, wire = traffic[n] if n < len(traffic) else (b"[]", b"")
            batch = Batch(number + n, self.time, day, live, orders, trades, ids, notes, runs, wire, inputs, events)
            batches.append(batch)
        self.last_batch = batches[-1].number
        return batches

    def _traffic(self, number: int) -> Iterator[tuple[bytes, bytes]]:
        places: list[RunPlace] = []
        wire: list[bytes] = []
        size = 0
        for session, epoch, last_sent, received, sent in self.runs:
            if size >= _MOST_WIRE:
                yield _encode(places), b"".join(wire)
                places, wire, size, number = [], [], 0, number + 1
            places.append(RunPlace(number, session, epoch, last_sent, size, len(received), len(sent)))
            wire += (received, sent)
            size += len(received) + len(sent)
        yield _encode(places), b"".join(wire)


def _arrays(values: list[bytes]) -> list[bytes]:
    """JSON arrays of bounded size. No value is cut."""
    pieces: list[list[bytes]] = []
    size = _MOST_WIRE
    for value in values:
        if size >= _MOST_WIRE:
            pieces.append([])
            size = 0
        pieces[-1].append(value)
        size += len(value)
    return [b"[" + b",".join(piece) + b"]" for piece in pieces]


def _pieces(records: dict[Any, Any]) -> list[bytes]:
    if len(records) <= _MOST_RECORDS:
        return [_encode(records)]
    items = iter(records.items())
    return [_encode(dict(islice(items, _MOST_RECORDS))) for _ in range(0, len(records), _MOST_RECORDS)]

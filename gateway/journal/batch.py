"""The unit that is committed: the facts and the FIX traffic of one turn."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any, Final, NamedTuple
from zlib import crc32

import msgspec

from gateway.fix.session.session import SessionTraffic
from gateway.journal.order_json import encode_orders
from gateway.journal.records import RunPlace
from venue.model.records import Note
from venue.model.store import Changes
from venue.model.trade import Trade

# A turn such as the close can be larger than a database row, so it is cut into batches that commit together.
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

    @property
    def checksum(self) -> int:
        value = crc32(b"%d %d %b" % (self.number, self.time, self.day.encode()))
        for part in self[3:]:
            value = crc32(part, value)
        return value


class Sealed:
    """A turn's facts, as objects."""

    def __init__(self, time: int, day: date, changes: Changes, ids: dict[str, int], runs: list[SessionTraffic]) -> None:
        self.time = time
        self.day = day
        self.changes = changes
        self.ids = ids
        self.runs = runs
        self.last_batch = 0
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
        noted = _note_pieces(changes.notes)
        batches = []
        for n in range(max(1, len(traffic), len(noted), *map(len, facts))):
            live, orders, trades, ids = [pieces[n] if n < len(pieces) else b"{}" for pieces in facts]
            notes = noted[n] if n < len(noted) else b"[]"
            runs, wire = traffic[n] if n < len(traffic) else (b"[]", b"")
            batches.append(Batch(number + n, self.time, str(self.day), live, orders, trades, ids, notes, runs, wire))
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


def _note_pieces(notes: list[Note]) -> list[bytes]:
    pieces: list[list[bytes]] = []
    size = _MOST_WIRE
    for note in notes:
        if size >= _MOST_WIRE:
            pieces.append([])
            size = 0
        pieces[-1].append(_encode(note))
        size += len(pieces[-1][-1])
    return [b"[" + b",".join(piece) + b"]" for piece in pieces]


def _pieces(records: dict[Any, Any]) -> list[bytes]:
    if len(records) <= _MOST_RECORDS:
        return [_encode(records)]
    items = iter(records.items())
    return [_encode(dict(islice(items, _MOST_RECORDS))) for _ in range(0, len(records), _MOST_RECORDS)]

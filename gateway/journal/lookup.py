"""What the trading thread asks of the journal. Answers include what is not yet committed or indexed."""

import sys
from collections import deque
from collections.abc import Iterator
from datetime import date
from typing import Final

import msgspec

from gateway.fix.session.session import SessionTraffic
from gateway.journal.batch import Batch, Sealed
from gateway.journal.database import damaged, open_reader
from gateway.journal.id_filter import IdFilter
from gateway.journal.local import LocalJournal
from gateway.journal.log import WireReader
from gateway.journal.trades import read_trade, trade_pages
from gateway.journal.view import IS_OPEN, read_head, view_path
from venue.model.order import Order
from venue.model.records import Note
from venue.model.store import Changes, Store
from venue.model.stored_order import StoredOrder
from venue.model.trade import Trade

_RESEND_BYTES: Final = 128 * 1024

_decode_record: Final = msgspec.json.Decoder(StoredOrder).decode
_decode_note: Final = msgspec.json.Decoder(Note).decode


def _decode_order(record: str) -> Order:
    return _decode_record(record).order()


class JournalLookup:
    def __init__(self, journal: LocalJournal) -> None:
        journal.settle()
        self._journal = journal
        self._view = open_reader(view_path(journal.data))
        self._wire = WireReader(journal.data)
        head = read_head(self._view)
        self.last_time = head.time
        self.day = date.fromisoformat(head.day) if head.day else date.min
        self.store = Store({key: record.encode() for key, record in self._view.execute("SELECT * FROM live")})
        self._next_batch = head.batch + 1
        self._unindexed: deque[Sealed] = deque()
        self._ids: dict[str, int] = {}
        self._claimed = ""
        self._filter = IdFilter()
        for (key,) in self._view.execute("SELECT key FROM ids WHERE day = ?", (head.day,)):
            self._filter.add(key)

    def open_orders(self) -> Iterator[Order]:
        shared: dict[int, int] = {}
        for (record,) in self._view.execute(f"SELECT record FROM orders WHERE {IS_OPEN}"):
            try:
                order = _decode_order(record)
            except msgspec.DecodeError as error:
                raise damaged(view_path(self._journal.data), error) from error
            # Orders that are entered share these values. Restored ones would each have a copy.
            order.session, order.entered_by = sys.intern(order.session), sys.intern(order.entered_by)
            order.account, order.return_address = sys.intern(order.account), sys.intern(order.return_address)
            order.price = shared.setdefault(order.price, order.price)
            order.quantity = shared.setdefault(order.quantity, order.quantity)
            order.leaves = shared.setdefault(order.leaves, order.leaves)
            order.entered_at = shared.setdefault(order.entered_at, order.entered_at)
            yield order

    def seal(self, time: int, changes: Changes, runs: list[SessionTraffic]) -> list[Batch]:
        unindexed, indexed = self._unindexed, self._journal.indexer.indexed
        while unindexed and unindexed[0].last_batch <= indexed:
            unindexed.popleft()
        if not (changes or runs or self._ids):
            return []
        sealed = Sealed(time, self.day, changes, self._ids, runs, inputs=[], events=[])
        self._ids = {}
        unindexed.append(sealed)
        batches = sealed.pack(self._next_batch)
        self._next_batch += len(batches)
        return batches

    def start_day(self, day: date) -> None:
        if day != self.day:
            self.day, self._filter = day, IdFilter()

    def claim(self, key: str) -> bool:
        """Marks an id as used today. False if it was already."""
        if self._filter.add(key):
            found = self._find(key)
            if found is not None and found[0] == self.day:
                return False
        self._ids[key], self._claimed = 0, key
        return True

    def bind(self, key: str, number: int) -> None:
        """Says which order a claimed id belongs to."""
        self._ids[key] = number

    def bind_claimed(self, number: int) -> None:
        """The same, for the id that was claimed last."""
        self._ids[self._claimed] = number

    def order_named(self, key: str) -> Order | None:
        found = self._find(key)
        return self.order(found[1]) if found is not None and found[1] else None

    def order(self, number: int) -> Order | None:
        order = self.store.changes.orders.get(number)
        if order is not None:
            return order
        for sealed in reversed(self._unindexed):
            order = sealed.changes.orders.get(number)
            if order is not None:
                return order
        rows = self._view.execute("SELECT record FROM orders WHERE number = ?", (number,)).fetchall()
        return _decode_order(rows[0][0]) if rows else None

    def trade(self, number: int) -> Trade | None:
        for trades in reversed(self._recent_trades()):
            if number in trades:
                return trades[number]
        return read_trade(self._view, number)

    def trade_pages(self, first: date, last: date, naming: str, latest_first: bool = False) -> Iterator[list[Trade]]:
        recent: dict[int, Trade] = {}
        for trades in self._recent_trades():
            recent.update(trades)
        return trade_pages(self._view, recent, first, last, naming, latest_first)

    def latest_trades(self, day: date, symbol: str) -> Iterator[Trade]:
        for page in self.trade_pages(day, day, symbol, latest_first=True):
            yield from (trade for trade in page if trade.deal.symbol == symbol)

    def notes(self, kind: str, day: date) -> list[Note]:
        """Of a kind whose notes of one day are all made in one turn. A recent one's body is still an object."""
        for changes in (self.store.changes, *(sealed.changes for sealed in self._unindexed)):
            if found := [note for note in changes.notes if note.kind == kind and note.day == day]:
                return found
        query = "SELECT record FROM notes WHERE kind = ? AND day = ? ORDER BY number"
        return [_decode_note(record) for (record,) in self._view.execute(query, (kind, str(day))).fetchall()]

    def sent(self, session: str, epoch: int, wanted: int) -> bytes:
        """The next stored messages of a session that reach a sequence number. Empty if there are none."""
        query = """SELECT segment, offset, length, last FROM sent WHERE session = ? AND epoch = ? AND last >= ?
            AND segment >= ? ORDER BY last LIMIT 100"""
        oldest = self._wire.oldest_batch()  # the files of earlier days may have been taken away
        pieces: list[bytes] = []
        size = 0
        while not size and (rows := self._view.execute(query, (session, epoch, wanted, oldest)).fetchall()):
            for segment, offset, length, last in rows:
                pieces.append(self._wire.read(segment, offset, length))
                size, wanted = size + len(pieces[-1]), last + 1
                if size >= _RESEND_BYTES:
                    break
        if size:
            return b"".join(pieces)
        for sealed in self._unindexed:
            for run in sealed.runs:
                if run.session == session and run.epoch == epoch and run.last_sent >= wanted and size < _RESEND_BYTES:
                    pieces.append(run.sent)
                    size += len(run.sent)
        return b"".join(pieces)

    def close(self) -> None:
        self._view.close()
        self._wire.close()

    def _recent_trades(self) -> list[dict[int, Trade]]:
        return [*(sealed.trades() for sealed in self._unindexed), self.store.changes.trades]

    def _find(self, key: str) -> tuple[date, int] | None:
        number = self._ids.get(key)
        if number is not None:
            return self.day, number
        for sealed in reversed(self._unindexed):
            number = sealed.ids.get(key)
            if number is not None:
                return sealed.day, number
        rows = self._view.execute("SELECT day, number FROM ids WHERE key = ?", (key,)).fetchall()
        return (date.fromisoformat(rows[0][0]), rows[0][1]) if rows else None

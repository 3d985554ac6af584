"""Reading a journal from another thread or process, whether or not its venue is running."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from types import TracebackType
from typing import Final, NamedTuple, Self

import msgspec

from gateway.fix.framing import Framer
from gateway.journal.batch import Batch
from gateway.journal.database import JournalError, open_reader
from gateway.journal.log import read_frames
from gateway.journal.records import RunPlace
from gateway.journal.trades import read_trade, trade_pages
from gateway.journal.traffic import Traffic
from gateway.journal.view import read_head, view_path
from venue.model.records import Note
from venue.model.trade import Trade

_decode_trades: Final = msgspec.json.Decoder(dict[int, Trade]).decode
_decode_notes: Final = msgspec.json.Decoder(list[Note]).decode
_decode_note: Final = msgspec.json.Decoder(Note).decode
_decode_runs: Final = msgspec.json.Decoder(list[RunPlace]).decode


class Logged(NamedTuple):
    """One FIX message. In a batch, a session's received messages come before those sent to it."""

    batch: int
    time: int  # by the market clock
    session: str
    received: bool
    raw: bytes


class JournalReader:
    """It sees all that was committed when it was opened."""

    def __init__(self, data: Path) -> None:
        if not view_path(data).exists():
            raise JournalError(f"there is no journal in {data}")
        self.data = data
        self._view = open_reader(view_path(data))
        self._view.execute("BEGIN")
        end = read_head(self._view)
        self._last_note = self._view.execute("SELECT coalesce(max(number), 0) FROM notes").fetchone()[0]
        self._view.execute("COMMIT")
        self._recent_trades: dict[int, Trade] = {}
        self._recent_notes: list[Note] = []
        for frame in read_frames(data, end):
            self._recent_trades.update(_decode_trades(frame.batch.trades))
            self._recent_notes += _decode_notes(frame.batch.notes)
            end = frame.place
        self.last_time = end.time
        self._traffic = Traffic(data, self._view, end)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._view.close()

    def trade(self, number: int) -> Trade | None:
        return self._recent_trades.get(number) or read_trade(self._view, number)

    def trades(self, first: date, last: date, naming: str = "", latest_first: bool = False) -> Iterator[Trade]:
        """By trade date. `naming`, a symbol or a firm, spares work: the caller still has to filter."""
        for page in trade_pages(self._view, self._recent_trades, first, last, naming, latest_first):
            yield from page

    def notes(self, kind: str, day: date, until: date | None = None) -> list[Note]:
        """Of one day, or of all from that day `until` another."""
        last = until or day
        query = "SELECT record FROM notes WHERE kind = ? AND day BETWEEN ? AND ? AND number <= ? ORDER BY number"
        rows = self._view.execute(query, (kind, str(day), str(last), self._last_note)).fetchall()
        recent = [note for note in self._recent_notes if note.kind == kind and day <= note.day <= last]
        return [_decode_note(record) for (record,) in rows] + recent

    def messages(
        self,
        first: date,
        last: date,
        containing: bytes = b"",
        session: str = "",
        times: tuple[int, int] = (0, 2**62),
        batches: tuple[int, int] = (0, 2**62),
        latest_first: bool = False,
    ) -> Iterator[Logged]:
        """The traffic in the files of those days."""
        words = containing, msgspec.json.encode(session) if session else b""
        for batch in self._traffic.batches(first, last, words, times, batches, latest_first):
            yield from list(_unpack(batch, containing, session))[:: -1 if latest_first else 1]

    def batch_numbers(self, first: date, last: date) -> range:
        """Of the batches in the files of those days."""
        return self._traffic.numbers(first, last)


def _unpack(batch: Batch, containing: bytes, session: str) -> Iterator[Logged]:
    number, time, runs, wire = batch.number, batch.time, batch.runs, batch.wire
    for run in _decode_runs(runs):
        middle = run.start + run.received
        for received, stretch in ((True, wire[run.start : middle]), (False, wire[middle : middle + run.sent])):
            if session in ("", run.session) and containing in stretch:
                framer = Framer(len(stretch))
                framer.feed(stretch)
                while (raw := framer.next()) is not None:
                    if containing in raw:
                        yield Logged(number, time, run.session, received, raw)

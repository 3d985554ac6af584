"""The venue's facts: what is live, what changed since the last commit, and a way to ask about what is finished.

Records are stored as JSON, most of them as arrays. A field may only ever be added at the end, with a default.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any, Generic, Protocol, TypeVar

import msgspec

from venue.model.order import Order
from venue.model.records import Note
from venue.model.trade import Trade

Record = TypeVar("Record")


class Changes:
    def __init__(self) -> None:
        self.live: dict[str, Any] = {}  # "table/key" to its record, or to None once it is gone
        self.orders: dict[int, Order] = {}
        self.trades: dict[int, Trade] = {}
        self.notes: list[Note] = []

    def __bool__(self) -> bool:
        return bool(self.live or self.orders or self.trades or self.notes)


class History(Protocol):
    """Finished orders and trades leave memory. These answer as of now, uncommitted changes included."""

    def order(self, number: int) -> Order | None: ...

    def trade(self, number: int) -> Trade | None: ...

    def latest_trades(self, day: date, symbol: str) -> Iterator[Trade]: ...


class Store:
    def __init__(self, saved: dict[str, bytes] | None = None) -> None:
        self.changes = Changes()
        self._saved: dict[str, dict[str, bytes]] = {}
        for name, record in (saved or {}).items():
            table, _, key = name.partition("/")
            self._saved.setdefault(table, {})[key] = record

    def table(self, name: str, kind: type[Record]) -> "Table[Record]":
        decode = msgspec.json.Decoder(kind).decode
        return Table(self, name, {key: decode(record) for key, record in self._saved.pop(name, {}).items()})

    def holds(self, name: str) -> bool:
        """Whether a table that nobody has opened has any records."""
        return name in self._saved

    def take_changes(self) -> Changes:
        changes, self.changes = self.changes, Changes()
        return changes


class Table(Generic[Record]):
    """Live records by key. A record that was changed in place is put again."""

    def __init__(self, store: Store, name: str, rows: dict[str, Record]) -> None:
        self.rows = rows
        self._store = store
        self._prefix = name + "/"

    def put(self, key: str, record: Record) -> None:
        self.rows[key] = self._store.changes.live[self._prefix + key] = record

    def remove(self, key: str) -> None:
        del self.rows[key]
        self._store.changes.live[self._prefix + key] = None

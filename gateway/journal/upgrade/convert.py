"""Converting a batch and a view of format 1."""

from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Final

import msgspec

from gateway.journal.batch import Batch
from gateway.journal.chain import NO_HASH, Chained, chain
from gateway.journal.database import check_structure, damaged
from gateway.journal.frame import Place
from gateway.journal.upgrade import format1, records
from gateway.journal.upgrade.format1 import OldBatch
from gateway.journal.view import ViewWriter

# By a batch's number, the hash that stands before it on a stream's chain. It has NO_HASH where that chain starts, and
# it has each batch at which a node's oldest file may start. So folders that go back to different days end on one chain.
Links = Mapping[int, bytes]

_decode: Final = msgspec.json.Decoder().decode
_encode: Final = msgspec.json.Encoder().encode


def convert_batch(old: OldBatch, previous: bytes) -> Chained:
    """Format 1 does not say where a commit ended, so each batch becomes one."""
    live = {key: None if record is None else records.live(key, record) for key, record in _decode(old.live).items()}
    batch = Batch(
        number=old.number,
        time=old.time,
        day=old.day,
        live=_encode(live),
        orders=_encode({number: records.order(record) for number, record in _decode(old.orders).items()}),
        trades=_encode({number: records.trade(record) for number, record in _decode(old.trades).items()}),
        ids=old.ids,
        notes=_encode([records.note(record) for record in _decode(old.notes)]),
        runs=old.runs,
        wire=old.wire,
        upgraded=True,
    )
    return chain([batch], previous)[0]


def convert_view(source: Path, target: Path, last_hash: bytes = NO_HASH) -> int:
    """Record by record, because the days that made it may be gone. Returns its last batch.

    It knows no place in any log until it is relocated.
    """
    with format1.opened(source) as old, closing(ViewWriter(target)) as view:
        old.execute("BEGIN")  # one snapshot, even if its venue is running
        check_structure(old, source)
        rows, run = partial(format1.rows, old, source), view.connection.execute

        def converted(text: str, convert: Callable[[Any], Any]) -> str:
            try:
                record = _decode(text)
            except (msgspec.DecodeError, TypeError) as error:
                raise damaged(source, error) from error
            return _encode(convert(record)).decode()

        view.connection.execute("BEGIN")
        for key, text in rows("SELECT key, record FROM live"):
            run("INSERT INTO live VALUES (?, ?)", (key, converted(text, partial(records.live, key))))
        for number, day, text in rows("SELECT number, day, record FROM orders"):
            run("INSERT INTO orders VALUES (?, ?, ?)", (number, day, converted(text, records.order)))
        for number, day, text in rows("SELECT number, day, record FROM trades"):
            run("INSERT INTO trades VALUES (?, ?, ?)", (number, day, converted(text, records.trade)))
        for number, text in rows("SELECT number, record FROM notes"):
            note = converted(text, records.note)
            run("INSERT INTO notes VALUES (?, ?, ?, ?)", (number, *_decode(note)[:2], note))  # its kind and its day
        view.connection.executemany("INSERT INTO ids VALUES (?, ?, ?)", rows("SELECT key, day, number FROM ids"))
        head = next(rows("SELECT batch, time, day FROM head"), None)
        if head is None:
            raise damaged(source, "it has no head")
        view.commit(Place(*head)._replace(hash=last_hash))
        return view.head.batch

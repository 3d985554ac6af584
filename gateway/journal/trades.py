"""Reading trades from the view, with those that it does not hold yet laid over it."""

import sqlite3
from collections.abc import Iterator
from datetime import date
from typing import Final

import msgspec

from venue.model.trade import Trade

_PAGE: Final = 250

decode_trade: Final = msgspec.json.Decoder(Trade).decode


def read_trade(view: sqlite3.Connection, number: int) -> Trade | None:
    rows = view.execute("SELECT record FROM trades WHERE number = ?", (min(number, 2**62),)).fetchall()
    return decode_trade(rows[0][0]) if rows else None


def trade_pages(
    view: sqlite3.Connection,
    recent: dict[int, Trade],
    first: date,
    last: date,
    naming: str = "",
    latest_first: bool = False,
) -> Iterator[list[Trade]]:
    """Each page takes little time. `naming`, a symbol or a firm, spares work: the caller still has to filter."""
    numbers = list(_edges(view, str(first), str(last)))
    numbers += [number for number, trade in recent.items() if first <= trade.deal.trade_date <= last]
    starts = range(min(numbers), max(numbers) + 1, _PAGE) if numbers else range(0)
    word = msgspec.json.encode(naming).decode() if naming else "["
    query = "SELECT number, record FROM trades WHERE number BETWEEN ? AND ? AND instr(record, ?)"
    for start in reversed(starts) if latest_first else starts:
        rows = view.execute(query, (start, start + _PAGE - 1, word)).fetchall()
        page = {number: decode_trade(record) for number, record in rows}
        page.update((number, recent[number]) for number in range(start, start + _PAGE) if number in recent)
        trades = (page[number] for number in sorted(page, reverse=latest_first))
        yield [trade for trade in trades if first <= trade.deal.trade_date <= last]


def _edges(view: sqlite3.Connection, first: str, last: str) -> Iterator[int]:
    """Each day's lowest and highest number. A trade that is reported late stands among those of a later day."""
    query = "SELECT day, number FROM trades WHERE day BETWEEN ? AND ? ORDER BY day, number LIMIT 1"
    while rows := view.execute(query, (first, last)).fetchall():
        day, lowest = rows[0]
        yield lowest
        yield view.execute("SELECT max(number) FROM trades WHERE day = ?", (day,)).fetchall()[0][0]
        first = day + " "  # sorts after that day, and before the next

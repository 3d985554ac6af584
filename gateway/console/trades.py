"""Reading the day's trades a little at a time. All of this runs on worker threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice
from time import monotonic
from typing import Final, NamedTuple

from gateway.console.inputs import Search
from gateway.console.search import BUDGET_SECONDS
from gateway.console.workers import Pace
from gateway.journal.reader import JournalReader
from venue.model.notes import AMENDMENT
from venue.model.statistics import is_official
from venue.model.trade import Trade

CHARTED_TRADES: Final = 1_000
_CHARTS_KEPT: Final = 32


def numbers_of(reader: JournalReader, day: date) -> range:
    """From the day's first trade to its last. Markets in other time zones may put another day's among them."""
    first, last = (next(reader.trades(day, day, latest_first=back), None) for back in (False, True))
    return range(first.deal.number, last.deal.number + 1) if first and last else range(0)


def search_trades(
    reader: JournalReader, pace: Pace, day: date, query: Search, keeps: Callable[[Trade], bool]
) -> tuple[list[Trade], str | None]:
    """Latest first, and the cursor to go on from."""
    numbers, deadline, found = numbers_of(reader, day), monotonic() + BUDGET_SECONDS, list[Trade]()
    for number in range(min(numbers.stop - 1, query.cursor or numbers.stop), numbers.start - 1, -1):
        if len(found) == query.limit or monotonic() > deadline:
            return found, str(number)
        pace.rest()
        trade = reader.trade(number)
        if trade and trade.deal.trade_date == day and keeps(trade):
            found.append(trade)
    return found, None


class Point(NamedTuple):
    number: int
    time: int
    price: int
    quantity: int


class Charts:
    """The latest official trades of the instruments that are being watched. Only new trades are read."""

    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._charts: OrderedDict[tuple[str, date, int], list[Point]] = OrderedDict()
        self._lock = threading.Lock()

    def points(self, reader: JournalReader, symbol: str, day: date, trades: int, last_number: int) -> list[Point]:
        """`trades` and `last_number` are the instrument's statistics, which say when there is no more to find."""
        key = symbol, day, len(reader.notes(AMENDMENT, day))
        with self._lock:
            points = self._charts.pop(key, [])
        known = points[-1].number if points else 0
        if last_number > known:
            new = self._back_from(reader, symbol, day, range(known + 1, last_number + 1))
            points = (points + sorted(islice(new, min(trades, CHARTED_TRADES))))[-CHARTED_TRADES:]
        with self._lock:
            self._charts[key] = points
            if len(self._charts) > _CHARTS_KEPT:
                self._charts.popitem(last=False)
        return points

    def _back_from(self, reader: JournalReader, symbol: str, day: date, numbers: range) -> Iterator[Point]:
        for trade in reader.trades(day, day, symbol, latest_first=True):
            self._pace.rest()
            deal = trade.deal
            if deal.number < numbers.start:
                return
            if deal.place in numbers and deal.symbol == symbol and is_official(deal) and not trade.cancelled:
                yield Point(deal.place, deal.time, deal.price, deal.quantity)

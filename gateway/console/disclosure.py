"""What the public may have free of charge, once its delay has passed (SEND Smart 4.3.2 and 4.4).

Trades are encoded in blocks of consecutive numbers. A block is read again only when it grows, when something in it
falls due, or when one of its trades is amended. One worker thread does all of this.
"""

from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Callable
from datetime import date, datetime
from typing import Any, Final, NamedTuple

import msgspec
from msgspec import Struct

from gateway.config.settings import MIB
from gateway.console.levels import Level, levels, optional_price
from gateway.console.workers import Pace
from gateway.journal.reader import JournalReader
from venue.common.side import Side
from venue.common.units import MINUTE, NEVER, SECOND, price_text, to_datetime
from venue.model.notes import AMENDMENT, PRE_TRADE, QUOTE, REQUEST_ENDED
from venue.model.publication import Print, free_print, publication_times
from venue.model.rfq import PublicQuote
from venue.model.trade import Deal, DeferralFlag, TradeType
from venue.reference.directory import Directory
from venue.reference.instrument import DERIVATIVES
from venue.reference.market import Market

BLOCK: Final = 250
_CACHED_BYTES: Final = 64 * MIB
_BLOCK_OVERHEAD: Final = 500  # bytes, so that empty blocks count too
_DAYS_OF_NOTES: Final = 8
_HELD_SECONDS: Final = 1  # how often to look whether a request has ended

_encode: Final = msgspec.json.Encoder().encode


class PublishedTrade(Struct):
    """`price` is a yield where the instrument is quoted in yield, and null for a sell/buy-back.

    `quantity` is null while it is deferred. It is a nominal, unless `in_contracts`. A series that the venue lists by
    itself has an empty `isin`.
    """

    number: int
    symbol: str
    isin: str
    time: datetime
    price: str | None
    in_yield: bool
    quantity: int | None
    in_contracts: bool
    mic: str
    type: TradeType
    deferral: DeferralFlag | None
    conditional: bool


class PublishedQuote(Struct):
    id: str
    symbol: str
    time: datetime
    side: Side
    price: str
    quantity: int
    value_date: date


class PublishedPrices(Struct):
    """An instrument's best levels, from `time` on. One of no quantity is the average price of larger orders."""

    symbol: str
    time: datetime
    bids: list[Level]
    offers: list[Level]


class Present(NamedTuple):
    now: int
    today: date
    directory: Directory

    def market(self, name: str) -> Market:
        """A market that is no longer configured is treated as the one with the longest delay."""
        markets = self.directory.markets
        return markets.get(name) or max(markets.values(), key=lambda market: market.rules.public_delay_minutes)

    def delay(self, market: str) -> int:
        return self.market(market).rules.public_delay_minutes * MINUTE


class _Block(NamedTuple):
    numbers: range
    stale_at: int
    rows: bytes


class _Notes(NamedTuple):
    stale_at: int
    dues: list[int]
    rows: list[bytes]


class Disclosure:
    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self._blocks: OrderedDict[tuple[date, int], _Block] = OrderedDict()
        self._size = 0
        self._amendments_seen = date.min, 0
        self._notes: OrderedDict[tuple[str, date], _Notes] = OrderedDict()

    def trades(self, reader: JournalReader, present: Present, day: date, numbers: range) -> bytes:
        """The members of a JSON array, without its brackets."""
        self._forget_amended(reader, present.today)
        pieces = []
        for index in range(numbers.start // BLOCK, (numbers.stop - 1) // BLOCK + 1):
            wanted = range(max(numbers.start, index * BLOCK), min(numbers.stop, (index + 1) * BLOCK))
            block = self._take((day, index))
            if block is None or block.numbers != wanted or block.stale_at <= present.now:
                block = self._read(reader, present, day, wanted)
            self._keep((day, index), block)
            pieces.append(block.rows)
        return b",".join(filter(None, pieces))

    def notes(self, reader: JournalReader, present: Present, kind: str, day: date) -> list[bytes]:
        """Those of one day whose delay has passed, each encoded."""
        notes = self._notes.pop((kind, day), None)
        if notes is None or notes.stale_at <= present.now:
            notes = self._read_notes(reader, present, kind, day)
        self._notes[kind, day] = notes
        if len(self._notes) > _DAYS_OF_NOTES:
            self._notes.popitem(last=False)
        return notes.rows[: bisect_right(notes.dues, present.now)]

    def _read(self, reader: JournalReader, present: Present, day: date, numbers: range) -> _Block:
        rows, stale_at = [], NEVER
        for number in numbers:
            self._pace.rest()
            trade = reader.trade(number)
            if trade is None or trade.cancelled or trade.deal.trade_date != day:
                continue
            deal, delay = trade.deal, present.delay(trade.deal.market)
            stale_at = min([stale_at, *(due + delay for due in publication_times(deal) if due + delay > present.now)])
            if public := free_print(deal, present.market(deal.market), present.now):
                rows.append(_published(public, deal, present))
        return _Block(numbers, stale_at, _encode(rows)[1:-1])

    def _read_notes(self, reader: JournalReader, present: Present, kind: str, day: date) -> _Notes:
        directory, found = present.directory, []
        ended = {note.body: note.time for note in reader.notes(REQUEST_ENDED, day)}
        for note in reader.notes(kind, day):
            self._pace.rest()
            # A request's destinations must not learn of each other, so its prices wait for its end.
            request = note.body.get("request")
            held_until = ended.get(request, NEVER) if request else 0
            row = _PUBLISHERS[kind](note.body, to_datetime(note.time, directory.zone))
            instrument = directory.instruments.get(row.symbol)
            due = note.time + present.delay(instrument.market if instrument else "")
            found.append((max(due, held_until), _encode(row)))
        found.sort(key=lambda pair: pair[0])
        # A note made from now on is not due for a whole delay. Half of it leaves room for one being committed.
        stale_at = present.now + min(map(present.delay, directory.markets)) // 2
        if found and found[-1][0] == NEVER:
            stale_at = min(stale_at, present.now + _HELD_SECONDS * SECOND)
        return _Notes(stale_at, [due for due, _ in found], [row for _, row in found])

    def _forget_amended(self, reader: JournalReader, today: date) -> None:
        day, seen = self._amendments_seen
        notes = reader.notes(AMENDMENT, today)
        amended = {note.body["number"] // BLOCK for note in notes[seen:]}
        if amended or day != today:
            for key in [key for key in self._blocks if day != today or key[1] in amended]:
                self._take(key)
        self._amendments_seen = today, len(notes)

    def _take(self, key: tuple[date, int]) -> _Block | None:
        block = self._blocks.pop(key, None)
        self._size -= len(block.rows) + _BLOCK_OVERHEAD if block else 0
        return block

    def _keep(self, key: tuple[date, int], block: _Block) -> None:
        self._blocks[key] = block
        self._size += len(block.rows) + _BLOCK_OVERHEAD
        while self._size > _CACHED_BYTES:
            self._take(next(iter(self._blocks)))


def _published(public: Print, deal: Deal, present: Present) -> PublishedTrade:
    return PublishedTrade(
        number=public.number,
        symbol=public.symbol,
        isin=deal.isin,
        time=to_datetime(public.time, present.directory.zone),
        price=optional_price(public.price),
        in_yield=deal.in_yield,
        quantity=public.quantity,
        in_contracts=deal.product in DERIVATIVES,
        mic=public.mic,
        type=public.type,
        deferral=public.deferral,
        conditional=public.conditional,
    )


def _quote(body: Any, time: datetime) -> PublishedQuote:
    quote = msgspec.convert(body, PublicQuote)
    price = price_text(quote.price)
    return PublishedQuote(quote.id, quote.symbol, time, quote.side, price, quote.quantity, quote.value_date)


def _prices(body: Any, time: datetime) -> PublishedPrices:
    return PublishedPrices(body["symbol"], time, levels(body[Side.BUY]), levels(body[Side.SELL]))


_PUBLISHERS: Final[dict[str, Callable[[Any, datetime], PublishedQuote | PublishedPrices]]] = {
    QUOTE: _quote,
    PRE_TRADE: _prices,
}

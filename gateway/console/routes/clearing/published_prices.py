"""Settlement prices as they are published, and their corrections."""

from datetime import date, datetime, timedelta
from typing import Final

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Day, DayPage, Name, Page
from gateway.console.levels import optional_price
from gateway.console.routing import ANYONE, Routes, Rows, page_of
from gateway.journal.reader import JournalReader
from venue.common.units import MINUTE
from venue.model.clearing.derivatives import Source
from venue.model.clearing.statement import PRICE_CORRECTION, SETTLEMENT_PRICES, PriceCorrection, PriceLine
from venue.model.records import Note

_DAYS_LOOKED_BACK: Final = 14  # longer than any run of holidays
_DAYS_OF_CORRECTIONS: Final = 31
_LATEST_CORRECTION: Final = 400  # days after a price, which is as long as its inputs are kept

routes: Final = Routes("Prices")


class PublicPriceQuery(Page):
    date: Day | None = Field(None, description="The latest that is published, if absent")
    search: Name = Field("", description="Part of a symbol")


class PublishedSettlement(Struct):
    """A bond has no `open_interest`. One that was corrected, or came late, has that time and its `first_price`."""

    date: date
    symbol: str
    price: str | None
    source: Source
    volume: int
    open_interest: int | None
    corrected_at: datetime | None = None
    first_price: str | None = None


class CorrectedPrice(Struct):
    """`day` is the one that the price is for. A final price that came after its day's end has no `before`."""

    time: datetime
    symbol: str
    day: date
    before: str | None
    price: str | None
    source: Source


@routes.get("/api/price-corrections", shared=True)
async def price_corrections(call: ApiCall, query: DayPage) -> Rows[CorrectedPrice]:
    """The settlement prices that were corrected, or came late, in the 31 days up to a date. The latest comes first."""
    last = query.date or call.house.day.today
    days = [last - timedelta(days=n) for n in range(_DAYS_OF_CORRECTIONS)]

    def row(note: Note) -> CorrectedPrice:
        each = msgspec.convert(note.body, PriceCorrection)
        prices = optional_price(each.before), optional_price(each.price)
        return CorrectedPrice(call.time(note.time), each.symbol, each.day, *prices, each.source)

    notes = await call.read(lambda reader: [note for day in days for note in reader.notes(PRICE_CORRECTION, day)])
    # Of one moment, the price that was entered stays before those that follow from it.
    return page_of(sorted(notes, key=lambda note: -note.time), query, row)


@routes.get("/public/settlement-prices", ANYONE, shared=True)
async def public_settlement_prices(call: ApiCall, query: PublicPriceQuery) -> Rows[PublishedSettlement]:
    """One day's settlement prices, volumes and open interest, after the market's delay. The most held come first."""
    today, word = call.house.day.today, query.search.casefold()
    latest = call.context.clock.now - call.house.day.market.rules.public_delay_minutes * MINUTE
    days = [query.date] if query.date else [today - timedelta(days=n) for n in range(_DAYS_LOOKED_BACK)]

    def public(reader: JournalReader, kind: str, day: date) -> list[Note]:
        return [note for note in reader.notes(kind, day) if note.time <= latest]

    def read(reader: JournalReader) -> list[PublishedSettlement]:
        notes: list[Note] = next(filter(None, (public(reader, SETTLEMENT_PRICES, each) for each in days)), [])
        if not notes:
            return []
        day = notes[0].day
        found = {each.symbol: _row(day, each) for note in notes for each in msgspec.convert(note.body, list[PriceLine])}
        for n in range(min((today - day).days, _LATEST_CORRECTION) + 1):
            for note in public(reader, PRICE_CORRECTION, day + timedelta(days=n)):
                correction = msgspec.convert(note.body, PriceCorrection)
                if correction.day == day:
                    found[correction.symbol] = _corrected(
                        found.get(correction.symbol), correction, call.time(note.time)
                    )
        kept = (each for each in found.values() if word in each.symbol.casefold())
        return sorted(kept, key=lambda each: -(each.open_interest or 0))

    return page_of(await call.read(read, call.console.public), query, lambda each: each)


def _row(day: date, line: PriceLine) -> PublishedSettlement:
    return PublishedSettlement(
        day, line.symbol, optional_price(line.price), line.source, line.volume, line.open_interest
    )


def _corrected(row: PublishedSettlement | None, correction: PriceCorrection, time: datetime) -> PublishedSettlement:
    """A series that had neither a price nor positions that day was not published."""
    row = row or PublishedSettlement(correction.day, correction.symbol, None, correction.source, 0, 0)
    first = row.first_price if row.corrected_at else row.price
    price = optional_price(correction.price)
    return replace(row, price=price, source=correction.source, corrected_at=time, first_price=first)

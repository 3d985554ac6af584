"""Delayed data, free to anyone. However long a day's list is, it is sent a piece at a time."""

import asyncio
from calendar import TUESDAY
from collections.abc import AsyncIterator
from datetime import date, datetime, timedelta
from functools import partial
from typing import Final

import msgspec
from aiohttp import web
from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.disclosure import BLOCK, Present, PublishedPrices, PublishedQuote, PublishedTrade
from gateway.console.features import Feature, features, features_of_all
from gateway.console.inputs import DayPage, OnDay, Page
from gateway.console.levels import Level, levels, optional_price
from gateway.console.routing import ANYONE, Routes, Rows, page_of
from gateway.console.screens import Screen, screen
from gateway.console.trades import numbers_of
from gateway.journal.reader import JournalReader
from venue.common.side import Side
from venue.common.units import price_text
from venue.market.depth import shown_depth
from venue.market.listing import Listing
from venue.model.aggregate import Aggregate, latest
from venue.model.depth import Depth
from venue.model.market_state import Phase
from venue.model.notes import AGGREGATE, PRE_TRADE, QUOTE

_ROWS_A_PIECE: Final = 20 * BLOCK
_PATIENCE_SECONDS: Final = 30  # with a client that has stopped reading
_WEEKS: Final = 53
_PAUSE_WHEN_BUSY: Final = 0.1

routes: Final = Routes("Public")


class PublicTradeQuery(OnDay):
    after: int = Field(0, ge=0, lt=10**15, description="Only trades with a higher number")


class WeeklyAggregate(Struct):
    """Of the deferred trades in the week that began on `monday`. The price is weighted by volume, and as quoted."""

    symbol: str
    isin: str
    monday: date
    trades: int
    volume: int
    average_price: str


class PricedLevel(Level):
    """`yield_rate` is for today's value date, where the security has one."""

    yield_rate: str | None


class BestPrices(Struct):
    """Prices are yields where `in_yield` is true. `bid` and `offer` repeat the first of `bids` and `offers`."""

    symbol: str
    isin: str
    in_yield: bool
    bid: Level | None
    offer: Level | None
    bids: list[PricedLevel]
    offers: list[PricedLevel]


class PublicStatus(Struct):
    """`delay_minutes` is the longest of any market."""

    now: datetime
    delay_minutes: int
    features: list[Feature]


@routes.get("/public/status", ANYONE, shared=True)
async def public_status(call: ApiCall) -> PublicStatus:
    """The market clock, the delay of the free data, and the mechanisms that the markets use."""
    markets = call.core.config.directory.markets.values()
    delay = max(market.rules.public_delay_minutes for market in markets)
    return PublicStatus(call.time(call.context.clock.now), delay, features_of_all(markets))


@routes.get("/public/trades", ANYONE, gives=list[PublishedTrade])
async def public_trades(call: ApiCall, query: PublicTradeQuery) -> web.StreamResponse:
    """One day's trades that were published at least 15 minutes ago, or whatever delay the market has."""
    console, present = call.console, _present(call)
    day = query.date or present.today
    numbers = await call.read(partial(numbers_of, day=day), console.public)
    first = max(numbers.start, query.after + 1)

    async def pieces() -> AsyncIterator[bytes]:
        for start in range(first - first % BLOCK, numbers.stop, _ROWS_A_PIECE):
            if part := range(max(start, first), min(start + _ROWS_A_PIECE, numbers.stop)):
                read = partial(console.disclosure.trades, present=present, day=day, numbers=part)
                yield await call.read(read, console.public)

    return await _send_list(call, pieces())


@routes.get("/public/quotes", ANYONE, gives=list[PublishedQuote])
async def public_quotes(call: ApiCall, query: OnDay) -> web.StreamResponse:
    """One day's firm prices in requests for quote, after the same delay, and not before their request has ended."""
    return await _send_notes(call, QUOTE, query)


@routes.get("/public/prices", ANYONE, gives=list[PublishedPrices])
async def public_prices(call: ApiCall, query: OnDay) -> web.StreamResponse:
    """Each change in one day's published prices of voice orders, after the same delay (CIMD 5.2)."""
    return await _send_notes(call, PRE_TRADE, query)


@routes.get("/public/aggregates", ANYONE, shared=True)
async def public_aggregates(call: ApiCall, query: DayPage) -> Rows[WeeklyAggregate]:
    """The weekly aggregates of sovereign debt that were published in the year up to a day, latest first (CIMD 5.5)."""
    present, last = _present(call), query.date or call.context.clock.today
    tuesday = last - timedelta(days=(last.weekday() - TUESDAY) % 7)

    def read(reader: JournalReader) -> list[Aggregate]:
        notes = (note for n in range(_WEEKS) for note in reader.notes(AGGREGATE, tuesday - timedelta(weeks=n)))
        found = ((note.time, msgspec.convert(note.body, Aggregate)) for note in notes)
        due = ((time, each) for time, each in found if time + present.delay(each.market) <= present.now)
        return [each for _, each in latest(due)]

    def row(each: Aggregate) -> WeeklyAggregate:
        return WeeklyAggregate(
            each.symbol, each.isin, each.monday, each.trades, each.volume, price_text(each.average_price)
        )

    return page_of(await call.read(read, call.console.public), query, row)


@routes.get("/public/screens", ANYONE, shared=True)
async def public_screens(call: ApiCall, page: Page) -> Rows[Screen]:
    """Makers' named, firm prices, which are open to all without delay (AIAF 39.6)."""

    def row(listing: Listing) -> Screen:
        entries = [] if listing.day.phase is Phase.PRE_MARKET else call.trading.screens.of(listing.symbol)
        return screen(call, listing, [entry for entry in entries if entry.firm_prices])

    return page_of(_listed_with(call, Feature.PUBLIC_SCREENS), page, row)


@routes.get("/public/best-prices", ANYONE, shared=True)
async def public_best_prices(call: ApiCall, page: Page) -> Rows[BestPrices]:
    """Each security's best bids and offers with their sizes, without names or delay (SEND Smart 4.1, MEDIP 27.6)."""

    def row(listing: Listing) -> BestPrices:
        bids, offers = (shown_depth(listing, side, listing.market.rules.public_depth) for side in (Side.BUY, Side.SELL))
        bid, offer = (next(iter(levels(depth)), None) for depth in (bids, offers))
        deep = _with_yields(listing, bids), _with_yields(listing, offers)
        return BestPrices(listing.symbol, listing.instrument.isin, listing.in_yield, bid, offer, *deep)

    return page_of(_listed_with(call, Feature.PUBLIC_BEST_PRICES), page, row)


def _with_yields(listing: Listing, depth: Depth) -> list[PricedLevel]:
    """An auction's level has none here: it may be a spread, or be for another value date."""
    return [
        PricedLevel(
            price_text(price), quantity, orders, None if listing.auction else optional_price(listing.yield_at(price))
        )
        for price, quantity, orders in depth
    ]


def _listed_with(call: ApiCall, feature: Feature) -> list[Listing]:
    markets = [name for name, day in call.context.markets.by_name.items() if feature in features(day.market.rules)]
    return [each for name in markets for each in call.context.listings.in_market(name) if not each.unlisted]


async def _send_notes(call: ApiCall, kind: str, query: OnDay) -> web.StreamResponse:
    console, present = call.console, _present(call)
    read = partial(console.disclosure.notes, present=present, kind=kind, day=query.date or present.today)
    rows = await call.read(read, console.public)

    async def pieces() -> AsyncIterator[bytes]:
        for start in range(0, len(rows), _ROWS_A_PIECE):
            yield b",".join(rows[start : start + _ROWS_A_PIECE])

    return await _send_list(call, pieces())


def _present(call: ApiCall) -> Present:
    return Present(call.context.clock.now, call.context.clock.today, call.core.config.directory)


async def _send_list(call: ApiCall, pieces: AsyncIterator[bytes]) -> web.StreamResponse:
    response = web.StreamResponse(headers={"Content-Type": "application/json", "Access-Control-Allow-Origin": "*"})
    opened = False
    try:
        async for piece in pieces:
            if piece:
                await response.prepare(call.request)
                await asyncio.wait_for(response.write((b"," if opened else b"[") + piece), _PATIENCE_SECONDS)
                opened = True
                await asyncio.sleep(_PAUSE_WHEN_BUSY if call.console.monitor.busy else 0)
    except Exception:
        if response.prepared and call.request.transport:
            call.request.transport.abort()  # it is too late for a status, and half a list must not pass for a whole one
        raise
    await response.prepare(call.request)
    await response.write_eof(b"]" if opened else b"[]")
    return response

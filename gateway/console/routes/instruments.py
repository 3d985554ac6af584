"""Instruments: their state, books and prices, and what supervision does to them."""

import asyncio
from datetime import date, datetime
from decimal import Decimal
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.auctions import Running, running
from gateway.console.inputs import Action, Exact, Moment, Name, Page, price_of
from gateway.console.levels import Level, levels, optional_price
from gateway.console.listings import in_order
from gateway.console.routing import Done, Routes, Rows
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import price_text
from venue.market.depth import opening_price, shown_depth
from venue.market.listing import Listing
from venue.model.auction import AuctionKind, OpenAuction
from venue.model.market_control import Exclude
from venue.model.market_state import Phase
from venue.model.supervision import Halt, RefuseAdmission, Resume, SetBand
from venue.reference.instrument import Quotation

_CURVE_POINTS: Final = 60

routes: Final = Routes("Instruments")


class InstrumentQuery(Page):
    search: Name = Field("", description="Part of a symbol, an ISIN, an issuer's name or an underlying")
    market: Name = ""


class Listed(Struct, kw_only=True):
    """Prices are yields where `quoted` is yield. Statistics are today's, and leave deferred trades out.

    A derivative has an `underlying` and no ISIN, matures on its expiry, and counts its quantities in contracts.
    """

    symbol: str
    market: str
    isin: str
    issuer: str
    product: str
    underlying: str
    strike: str | None
    multiplier: int | None
    quoted: Quotation
    coupon: Decimal
    maturity_date: date | None
    phase: str
    why: str
    conditional: bool
    excluded_from: date | None
    bid: Level | None
    offer: Level | None
    last: str | None
    change: str | None
    high: str | None
    low: str | None
    volume: int
    trades: int
    open_interest: int | None
    reference: str | None


class Depth(Struct):
    """Levels are best first. `band_width` is in percent of a price, or in basis points of a yield.

    While orders gather for an opening auction, `opening` is the price and the quantity at which they would meet.
    """

    instrument: Listed
    bids: list[Level]
    offers: list[Level]
    band_width: Decimal | None
    band_minimum: str | None
    band_maximum: str | None
    lot: int
    tick: str
    value_date: date
    auction: Running | None
    opening: Level | None


class Charted(Struct):
    time: datetime
    price: str
    quantity: int


class CurvePoint(Struct):
    symbol: str
    maturity_date: date
    rate: str


class Resumption(Action):
    auction_ends_at: Moment | None = Field(None, description="Orders are collected until then, and meet at one price")


class Band(Action):
    reference: Exact | None = None
    width: Exact | None = Field(None, description="Percent of a price, or basis points of a yield")


@routes.get("/api/instruments", shared=True, heavy=True)
async def instruments(call: ApiCall, query: InstrumentQuery) -> Rows[Listed]:
    """Instruments, with their phase, best prices and statistics."""
    listings = (
        call.context.listings.in_market(query.market)
        if query.market
        else list(call.context.listings.by_symbol.values())
    )
    if word := query.search.casefold():
        listings = [each for each in listings if word in _names(each)]
    return Rows(len(listings), [_listed(call, listing) for listing in in_order(listings)[query.offset : query.stop]])


@routes.get("/api/instruments/{symbol}", shared=True)
async def depth(call: ApiCall) -> Depth:
    """One instrument, with its book by price level and its band."""
    listing = _listing(call)
    book, band, count = listing.book, listing.band, listing.market.rules.depth
    low, high = (price_text(band.minimum), price_text(band.maximum)) if band else (None, None)
    bids, offers = levels(book.bids.depth(count)), levels(book.offers.depth(count))
    called = call.trading.auctions.by_symbol.get(listing.symbol)
    terms = listing.lot, price_text(listing.tick), listing.value_date, running(call, called) if called else None
    return Depth(_listed(call, listing), bids, offers, listing.band_width, low, high, *terms, _opening(listing))


@routes.get("/api/instruments/{symbol}/prices", shared=True)
async def prices(call: ApiCall) -> list[Charted]:
    """Today's latest 1,000 trades that make official prices, oldest first."""
    listing, charts = _listing(call), call.console.charts
    statistics = listing.state.statistics
    if not statistics.trades:
        return []
    state = listing.symbol, listing.day.today, statistics.trades, statistics.last_number
    return await call.read(
        lambda reader: [
            Charted(call.time(point.time), price_text(point.price), point.quantity)
            for point in charts.points(reader, *state)
        ]
    )


@routes.get("/api/instruments/{symbol}/curve", shared=True)
async def curve(call: ApiCall) -> list[CurvePoint]:
    """The yields in percent of this issuer's instruments, at their last or else their reference price.

    Floaters are left out. Of more than 60 instruments, an even sample by maturity is given.
    """
    own = _listing(call)
    issuer = own.instrument.issuer
    issues = [each for each in call.context.listings.by_symbol.values() if each.instrument.issuer == issuer]
    maturities = {each: day for each in issues if (day := each.instrument.maturity_date) and _has_a_yield(each)}
    ordered = sorted(maturities, key=maturities.__getitem__)
    points = []
    for listing in ordered[:: max(1, -(-len(ordered) // _CURVE_POINTS))]:
        await asyncio.sleep(0)  # a yield is solved for, and trading goes first
        price = listing.state.statistics.last_or(listing.reference)
        if price is not None and _has_a_yield(listing):
            rate = listing.figures(price, listing.lot, listing.value_date).yield_rate
            points += [] if rate is None else [CurvePoint(listing.symbol, maturities[listing], price_text(rate))]
    return points


@routes.post("/api/instruments/{symbol}/halt")
async def halt(call: ApiCall, body: Action) -> Done:
    """Halts trading in an instrument. Members are told the reason."""
    await call.operations(body).execute(Halt(call.path("symbol"), body.reason))
    return Done()


@routes.post("/api/instruments/{symbol}/resume")
async def resume(call: ApiCall, body: Resumption) -> Done:
    """Ends a halt, at once or through a reopening auction."""
    symbol, until = call.path("symbol"), body.auction_ends_at
    reopening = None if until is None else OpenAuction(symbol, AuctionKind.VARIABLE, call.moment(until), reopening=True)
    await call.operations(body).execute(reopening or Resume(symbol))
    return Done()


@routes.post("/api/instruments/{symbol}/band")
async def set_band(call: ApiCall, body: Band) -> Done:
    """Changes the reference price, the band's width, or both."""
    if body.reference is None and body.width is None:
        raise Refusal(Reason.OTHER, "give a reference, a width, or both")
    await call.operations(body).execute(SetBand(call.path("symbol"), price_of(body.reference), body.width))
    return Done()


@routes.post("/api/instruments/{symbol}/refuse-admission")
async def refuse_admission(call: ApiCall, body: Action) -> Done:
    """Records that an issue is not admitted after all, which cancels its conditional trades."""
    await call.operations(body).execute(RefuseAdmission(call.path("symbol")))
    return Done()


@routes.post("/api/instruments/{symbol}/exclude")
async def exclude(call: ApiCall, body: Action) -> Done:
    """Announces that an instrument is excluded from the next trading day."""
    await call.operations(body).execute(Exclude(call.path("symbol")))
    return Done()


def _listing(call: ApiCall) -> Listing:
    return call.context.listings.get(call.path("symbol"))


def _opening(listing: Listing) -> Level | None:
    if listing.day.phase is not Phase.PRE_MARKET or not listing.opens_by_auction or opening_price(listing) is None:
        return None
    bid, offer = (next(iter(levels(shown_depth(listing, side, 1))), None) for side in (Side.BUY, Side.SELL))
    return Level(bid.price, min(bid.quantity, offer.quantity), bid.orders + offer.orders) if bid and offer else None


def _names(listing: Listing) -> str:
    terms = listing.instrument
    return f"{terms.symbol} {terms.isin} {terms.issuer} {terms.underlying}".casefold()


def _is_alive(listing: Listing) -> bool:
    """A cleared bond has no book, and yet it trades."""
    return not listing.unlisted and listing.value_date < listing.instrument.expiry


def _has_a_yield(listing: Listing) -> bool:
    return _is_alive(listing) and not listing.instrument.floating and not listing.instrument.is_derivative


def _listed(call: ApiCall, listing: Listing) -> Listed:
    instrument, day, reference = listing.instrument, listing.state.statistics, listing.reference
    return Listed(
        symbol=listing.symbol,
        market=instrument.market,
        isin=instrument.isin,
        issuer=instrument.issuer,
        product=instrument.product,
        underlying=instrument.underlying,
        strike=optional_price(instrument.strike),
        multiplier=instrument.multiplier or None,
        quoted=instrument.quoted,
        coupon=instrument.coupon,
        maturity_date=instrument.maturity_date,
        phase=listing.phase,
        why=listing.unlisted or listing.halt_reason or listing.obstacle,
        conditional=listing.is_conditional,
        excluded_from=listing.state.excluded_from,
        bid=next(iter(levels(listing.book.bids.depth(1))), None),
        offer=next(iter(levels(listing.book.offers.depth(1))), None),
        last=price_text(day.last_price) if day.trades else None,
        change=price_text(day.last_price - reference) if day.trades and reference is not None else None,
        high=price_text(day.high) if day.trades else None,
        low=price_text(day.low) if day.trades else None,
        volume=listing.state.volume,
        trades=day.trades,
        open_interest=call.house.ledger.open_interest[listing.symbol] if instrument.is_derivative else None,
        reference=optional_price(reference),
    )

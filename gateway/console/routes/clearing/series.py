"""Underlyings and the series on them, with their prices."""

from datetime import date, datetime
from decimal import Decimal
from typing import Final, Literal

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Day, Exact, Explained, Name, Number, Page, price_of
from gateway.console.levels import optional_price
from gateway.console.listings import in_order
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_SCALE, nearest, price_text
from venue.derivatives.underlyings import Underlyings
from venue.market.listing import Listing
from venue.model.clearing.derivatives import RequestSeries, Source, StopListing, SuspendUnderlying
from venue.pricing.bond_future import Deliverable
from venue.reference.instrument import Product
from venue.reference.underlying import Group, Kind, Load, Underlying

PriceSource = Literal["close", "last", "adjusted", "before an action", "configured"]

routes: Final = Routes("Series")


class SeriesQuery(Page):
    search: Name = Field("", description="Part of a symbol")
    underlying: Name = ""
    held: bool = Field(False, description="Only those with open interest")


class NewSeries(Action):
    """What is absent follows the usual family. A power contract has a load and a delivery period, and no expiry."""

    underlying: Name
    product: Product
    expiry: Day | None = None
    strike: Exact | None = None
    american: bool | None = None
    physical: bool | None = None
    on_dividends: bool = False
    multiplier: Number | None = Field(None, description="Chooses between families, as between IBEX 35 and Mini")
    load: Load | None = None
    delivery_start: Day | None = None
    delivery_end: Day | None = None


class SeriesListed(Done, kw_only=True):
    symbol: str
    is_new: bool


class ListedSeries(Struct, kw_only=True):
    """A cleared bond is given too. `given_price` has been entered today, and the end of the day will fix it.

    `live_price` is the one that margin uses now.
    """

    symbol: str
    underlying: str
    product: Product
    group: Group
    expiry: date | None
    last_trading_date: date | None
    strike: str | None
    multiplier: int | None
    american: bool | None
    physical: bool | None
    on_dividends: bool
    load: Load | None
    delivery_start: date | None
    delivery_end: date | None
    standard: bool
    reference: str | None
    live_price: str | None
    settlement_price: str | None
    settled_on: date | None
    source: Source | None
    given_price: str | None
    provisional_price: str | None
    volume: int
    open_interest: int


class PricedUnderlying(Struct, kw_only=True):
    """`price` is today's close, or else the latest that is known. A later corporate action adjusts it.

    `live_price` is the one that margin uses, and also follows trades in its futures. `volatility` is in percent.
    """

    code: str
    name: str
    kind: Kind
    price: str | None
    price_source: PriceSource | None
    priced_on: date | None
    live_price: str | None
    priced_today: bool
    last: str | None
    last_time: datetime | None
    close: str | None
    closed_on: date | None
    volatility: str | None
    dividends: dict[date, str]
    hours_today: dict[int, str]
    haircut: Decimal | None
    suspended: bool
    listing_stopped: bool


class BasketBond(Struct):
    """`accrued` is in percent, at delivery. `implied_price` is the future's, and the lowest marks the cheapest bond."""

    symbol: str
    coupon: Decimal
    maturity_date: date
    conversion_factor: str
    accrued: str
    price: str | None
    implied_price: str | None
    cheapest: bool


@routes.get("/api/series", shared=True, heavy=True)
async def listed_series(call: ApiCall, query: SeriesQuery) -> Rows[ListedSeries]:
    """The series and the cleared bonds, with their terms, settlement prices and open interest."""
    house, word = call.house, query.search.casefold()
    found = [
        each
        for each in call.context.listings.in_market(house.day.market.name)
        if word in each.symbol.casefold()
        and query.underlying in ("", each.instrument.underlying)
        and (not query.held or house.ledger.open_interest[each.symbol])
    ]
    return page_of(in_order(found), query, lambda listing: _series(house, listing))


@routes.post("/api/series")
async def list_series(call: ApiCall, body: NewSeries) -> SeriesListed:
    """Lists a series, whose expiry and strike need not be standard. Asking for one that exists only names it."""
    command = RequestSeries(
        None, "", body.underlying, body.product, body.expiry, price_of(body.strike), body.american, body.physical,
        body.on_dividends, body.multiplier or 0, body.load, body.delivery_start, body.delivery_end,
    )  # fmt: skip
    existing = call.house.series.find(command)
    await call.operations(body).execute(command, [existing and f"{existing} was listed already"])
    return SeriesListed(symbol=call.house.series.find(command) or "", is_new=existing is None)


@routes.get("/api/series/{symbol}/basket", shared=True)
async def basket(call: ApiCall) -> list[BasketBond]:
    """The bonds that a Bono 10 future delivers, with their conversion factors."""
    house, future = call.house, call.context.listings.get(call.path("symbol")).instrument
    if not house.bond_delivery.applies_to(future):
        raise Refusal(Reason.UNSUPPORTED, f"{future.symbol} is not a future that delivers bonds")
    cheapest = house.valuation.cheapest(future)

    def row(bond: Deliverable) -> BasketBond:
        listing = call.context.listings.by_symbol[bond.symbol]
        terms, price = listing.instrument, house.valuation.price(listing)
        accrued = price_text(nearest(bond.accrued * PRICE_SCALE))
        prices = optional_price(price), price_text(bond.implied_price(price)) if price else None
        is_cheapest = cheapest is not None and cheapest[1] == bond
        return BasketBond(
            bond.symbol, terms.coupon, terms.expiry, price_text(bond.factor), accrued, *prices, is_cheapest
        )

    return [row(bond) for bond in house.valuation.basket(future)]


@routes.get("/api/underlyings", shared=True)
async def underlyings(call: ApiCall, page: Page) -> Rows[PricedUnderlying]:
    """The underlyings, with their prices, volatilities and dividends."""
    found = [each for each in call.house.underlyings.by_code.values() if each.kind is not Kind.DEBT]
    return page_of(found, page, lambda underlying: _underlying(call, underlying))


@routes.post("/api/underlyings/{code}/suspend")
async def suspend_underlying(call: ApiCall, body: Explained) -> Done:
    """Records that an underlying is suspended in its own market, which postpones its deliveries."""
    await call.operations(body).execute(SuspendUnderlying(call.path("code")))
    return Done()


@routes.post("/api/underlyings/{code}/resume")
async def resume_underlying(call: ApiCall, body: Explained) -> Done:
    """Records that an underlying trades again in its own market."""
    await call.operations(body).execute(SuspendUnderlying(call.path("code"), suspended=False))
    return Done()


@routes.post("/api/underlyings/{code}/stop-listing")
async def stop_listing(call: ApiCall, body: Explained) -> Done:
    """Lists no new series on an underlying. The open ones trade until they expire."""
    await call.operations(body).execute(StopListing(call.path("code")))
    return Done()


@routes.post("/api/underlyings/{code}/resume-listing")
async def resume_listing(call: ApiCall, body: Explained) -> Done:
    """Lists new series on an underlying again."""
    await call.operations(body).execute(StopListing(call.path("code"), stopped=False))
    return Done()


def _series(house: ClearingHouse, listing: Listing) -> ListedSeries:
    terms, mark = listing.instrument, house.valuation.mark(listing.symbol)
    return ListedSeries(
        symbol=terms.symbol,
        underlying=terms.underlying,
        product=terms.product,
        group=terms.group,
        expiry=terms.maturity_date,
        last_trading_date=terms.last_trading_date or (terms.maturity_date if terms.is_derivative else None),
        strike=optional_price(terms.strike),
        multiplier=terms.multiplier or None,
        american=terms.american,
        physical=terms.physical,
        on_dividends=terms.on_dividends,
        load=terms.load,
        delivery_start=terms.delivery_start,
        delivery_end=terms.delivery_end,
        standard=terms.standard,
        reference=optional_price(listing.reference),
        live_price=optional_price(house.valuation.price(listing)),
        settlement_price=optional_price(mark.price),
        settled_on=None if mark.price is None else mark.day,
        source=None if mark.price is None else mark.source,
        given_price=optional_price(mark.given),
        provisional_price=optional_price(mark.provisional),
        volume=listing.state.volume,
        open_interest=house.ledger.open_interest[terms.symbol],
    )


def _underlying(call: ApiCall, underlying: Underlying) -> PricedUnderlying:
    known, code, today = call.house.underlyings, underlying.code, call.house.day.today
    state, hours = known.state(code), known.hours(code, today)
    closed_on, source = max(state.closes, default=None), _source(known, code)
    has_options = underlying.kind in (Kind.INDEX, Kind.STOCK)
    return PricedUnderlying(
        code=code,
        name=underlying.name,
        kind=underlying.kind,
        price=optional_price(known.price(code)),
        price_source=source,
        priced_on=None if source in (None, "configured", "before an action") else known.latest(code)[0],
        live_price=optional_price(call.house.valuation.spot(code)) if has_options else None,
        priced_today=known.has_price_today(code) or bool(hours),
        last=optional_price(state.last),
        last_time=None if state.last is None else call.time(state.last_time),
        close=None if closed_on is None else price_text(state.closes[closed_on]),
        closed_on=closed_on,
        volatility=price_text(round(100 * PRICE_SCALE * known.volatility(code))) if has_options else None,
        dividends={day: price_text(amount) for day, amount in sorted(state.dividends.items())},
        hours_today={hour: price_text(price) for hour, price in sorted(hours.items())},
        haircut=underlying.haircut,
        suspended=state.suspended,
        listing_stopped=state.unlisted,
    )


def _source(known: Underlyings, code: str) -> PriceSource | None:
    state, (day, price) = known.state(code), known.latest(code)
    if price is None:
        return None
    if known.price(code) != price:
        return "before an action"
    if state.adjusted == (day, price):
        return "adjusted"
    if state.closes.get(day) == price:
        return "close"
    return "configured" if state.last is None else "last"

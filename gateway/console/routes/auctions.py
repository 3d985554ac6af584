"""Calling and cancelling auctions, and how each stands."""

from datetime import datetime
from typing import Final

import msgspec
from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.auctions import Called, Running, called, running
from gateway.console.inputs import Action, Day, DayPage, Exact, Input, Moment, Name, Number, Page, price_of
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.units import to_price
from venue.model.auction import Auction, AuctionKind, CancelAuction, OpenAuction, Spread
from venue.model.notes import AUCTION
from venue.model.records import Note

routes: Final = Routes("Auctions")


class SecondLeg(Input):
    symbol: Name
    price: Exact = Field(description="At which this leg registers, as it is quoted")
    ratio_percent: Number = Field(100, description="This leg's nominal, for each 100 of the first")


class NewAuction(Action):
    symbol: Name
    kind: AuctionKind
    ends_at: Moment
    price: Exact | None = Field(None, description="Of a fixed-price auction. Basis points, for a spread")
    starts_at: Moment | None = Field(None, description="At once, if absent")
    minimum: Number | None = Field(None, description="The rulebook's minimum holds if it is larger")
    multiple: Number | None = Field(None, description="The instrument's lot, if absent")
    value_date: Day | None = None
    spread: SecondLeg | None = Field(None, description="What a buyer of the spread sells")


class Result(Struct):
    time: datetime
    terms: Called
    result: str


@routes.post("/api/auctions")
async def open_auction(call: ApiCall, body: NewAuction) -> Done:
    """Announces a variable-price or a fixed-price auction."""
    leg = body.spread
    command = OpenAuction(
        body.symbol,
        body.kind,
        call.moment(body.ends_at),
        price=price_of(body.price),
        starts_at=None if body.starts_at is None else call.moment(body.starts_at),
        minimum=body.minimum or 0,
        multiple=body.multiple or 0,
        value_date=body.value_date,
        spread=Spread(leg.symbol, to_price(leg.price), leg.ratio_percent) if leg else None,
    )
    await call.operations(body).execute(command)
    return Done()


@routes.get("/api/auctions", shared=True)
async def auctions(call: ApiCall, page: Page) -> Rows[Running]:
    """The auctions that are announced or running, with their indicative prices."""
    return page_of(call.trading.auctions.by_symbol.values(), page, lambda auction: running(call, auction))


@routes.post("/api/auctions/{symbol}/cancel")
async def cancel_auction(call: ApiCall, body: Action) -> Done:
    """Cancels an instrument's auction and its orders. Trades already made at a fixed price stand."""
    await call.operations(body).execute(CancelAuction(call.path("symbol"), body.reason))
    return Done()


@routes.get("/api/auction-results", shared=True)
async def auction_results(call: ApiCall, query: DayPage) -> Rows[Result]:
    """The auctions that ended on one day, latest first."""

    def row(note: Note) -> Result:
        auction = msgspec.convert(note.body["auction"], Auction)
        return Result(call.time(note.time), called(call, auction), note.body["result"])

    return page_of(await call.notes(AUCTION, query), query, row)

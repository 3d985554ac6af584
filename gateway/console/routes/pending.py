"""What is waiting: requests for quote, bilateral reports, deferred publications and settlement batches."""

from collections.abc import Callable, Collection
from datetime import date, datetime
from itertools import islice
from typing import Final, Literal, TypeVar

from msgspec import Struct

from gateway.clerk import SETTLEMENT
from gateway.console.call import Call
from gateway.console.inputs import OnDay, Page
from gateway.console.routes.instruments import optional_price
from gateway.console.routing import Routes, Rows
from venue.bilateral.report import Report
from venue.post_trade.publication import Deferred
from venue.post_trade.trade import DeferralFlag
from venue.rfq.request import Request, State
from venue.side import Side
from venue.units import price_text

Record = TypeVar("Record")
Row = TypeVar("Row")

routes: Final = Routes("Pending")


class Destination(Struct):
    member: str
    state: State
    price: str | None


class OpenRequest(Struct):
    id: str
    time: datetime
    initiator: str
    symbol: str
    side: Side
    quantity: int
    value_date: date
    destinations: list[Destination]


class PendingReport(Struct, kw_only=True):
    """`amends` is the trade that a reversal or a correction is about."""

    id: str
    time: datetime
    symbol: str
    quantity: int
    price: str
    seller: str
    buyer: str
    value_date: date | None
    type: str
    amends: int | None
    waits_for: str


class Withheld(Struct):
    number: int
    symbol: str
    flag: DeferralFlag
    price_due: datetime
    volume_due: datetime


class Batch(Struct):
    market: str
    due: datetime
    state: Literal["written", "writing", "coming"]
    instructions: int | None = None
    folder: str | None = None


@routes.get("/api/rfqs", shared=True)
async def open_requests(call: Call, page: Page) -> Rows[OpenRequest]:
    """Open requests for quote, and where each destination stands."""

    def row(request: Request) -> OpenRequest:
        legs = [Destination(leg.member, leg.state, optional_price(leg.price)) for leg in request.legs.values()]
        terms = request.symbol, request.side, request.quantity, request.value_date
        return OpenRequest(request.id, call.time(request.initiator.entered_at), request.initiator.member, *terms, legs)

    return _page(call.desks.rfq.open.by_id.values(), page, row)


@routes.get("/api/bilateral-reports", shared=True)
async def pending_reports(call: Call, page: Page) -> Rows[PendingReport]:
    """Bilateral reports that wait for the counterparty's answer."""

    def row(report: Report) -> PendingReport:
        terms = report.terms
        return PendingReport(
            id=report.id,
            time=call.time(report.reporter.entered_at),
            symbol=terms.symbol,
            quantity=terms.quantity,
            price=price_text(terms.price),
            seller=terms.seller,
            buyer=terms.buyer,
            value_date=terms.value_date,
            type=terms.type.name.lower().replace("_", " ") if terms.type else "",
            amends=terms.amends or None,
            waits_for=report.counterparty,
        )

    return _page(call.desks.bilateral.pending(), page, row)


@routes.get("/api/deferrals", shared=True)
async def deferrals(call: Call, page: Page) -> Rows[Withheld]:
    """Trades whose price or volume is not yet published."""

    def row(waiting: Deferred) -> Withheld:
        deferral = waiting.deferral
        dues = call.time(deferral.price_due), call.time(deferral.volume_due)
        return Withheld(waiting.number, waiting.symbol, deferral.flag, *dues)

    return _page(call.desks.register.publication.deferred.rows.values(), page, row)


@routes.get("/api/settlement-batches", shared=True)
async def settlement_batches(call: Call, query: OnDay) -> list[Batch]:
    """One day's settlement batches: written, being written, and still to come. One that had no trades is left out."""
    floor, day = call.floor, query.date or call.floor.today
    batches = [
        Batch(name, call.time(due), "coming")
        for name, market in call.core.config.directory.markets.items()
        for clock in market.rules.settlement_batches
        if (due := market.at(day, clock)) > floor.now and market.calendar.is_business_day(day)
    ]
    batches += [
        Batch(each.market, call.time(each.due), "writing") for each in call.desks.settlement.waiting.rows.values()
    ]
    for note in await call.read(lambda reader: reader.notes(SETTLEMENT, day)):
        body = note.body
        batches.append(Batch(body["market"], call.time(body["due"]), "written", body["count"], body["folder"]))
    latest = {(batch.due, batch.market): batch for batch in batches}  # one may have been written meanwhile
    return [latest[key] for key in sorted(latest)]


def _page(records: Collection[Record], page: Page, row: Callable[[Record], Row]) -> Rows[Row]:
    return Rows(len(records), [row(record) for record in islice(records, page.offset, page.stop)])

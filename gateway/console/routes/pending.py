"""What is waiting: requests, referred orders, bilateral reports, deferred publications and settlement batches."""

from datetime import date, datetime
from typing import Final, Literal

from msgspec import Struct

from gateway.back_office.clerk import SETTLEMENT
from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Name, Number, OnDay, Page, StatedLine
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.side import Side
from venue.common.units import NEVER, price_text
from venue.model.bilateral import Report
from venue.model.publication import Deferred
from venue.model.quoting import ClientRequest, Referral, ReferralKind, RequestClientBid
from venue.model.rfq import Request, State
from venue.model.trade import DeferralFlag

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


class Referred(Struct, kw_only=True):
    """`asked` may take the order now, and `queue` will be asked next."""

    id: str
    kind: ReferralKind
    order: int
    symbol: str
    member: str
    side: Side
    quantity: int
    price: str | None
    asked: list[str]
    queue: list[str]
    deadline: datetime | None


class ClientBid(Struct):
    """`binding` says whether the member must bid."""

    id: str
    member: str
    client: str
    symbol: str
    quantity: int
    binding: bool
    answered: bool


class NewClientBid(Action):
    member: Name
    client: StatedLine
    symbol: Name
    quantity: Number


class Withheld(Struct):
    """`volume_due` is null where the volume is published only within a weekly aggregate."""

    number: int
    symbol: str
    flag: DeferralFlag
    price_due: datetime
    volume_due: datetime | None


class Batch(Struct):
    market: str
    due: datetime
    state: Literal["written", "writing", "coming"]
    instructions: int | None = None
    folder: str | None = None


@routes.get("/api/rfqs", shared=True)
async def open_requests(call: ApiCall, page: Page) -> Rows[OpenRequest]:
    """Open requests for quote, and where each destination stands."""

    def row(request: Request) -> OpenRequest:
        legs = [Destination(leg.member, leg.state, optional_price(leg.price)) for leg in request.legs.values()]
        terms = request.symbol, request.side, request.quantity, request.value_date
        return OpenRequest(request.id, call.time(request.initiator.entered_at), request.initiator.member, *terms, legs)

    return page_of(call.trading.rfq.open.by_id.values(), page, row)


@routes.get("/api/bilateral-reports", shared=True)
async def pending_reports(call: ApiCall, page: Page) -> Rows[PendingReport]:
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

    return page_of(call.trading.bilateral.pending(), page, row)


@routes.get("/api/referrals", shared=True)
async def referrals(call: ApiCall, page: Page) -> Rows[Referred]:
    """Odd lots, remainders and timed orders that wait for particular firms."""

    def row(referral: Referral) -> Referred:
        order = call.context.listings.get(referral.symbol).held[referral.order]
        return Referred(
            id=referral.id,
            kind=referral.kind,
            order=order.number,
            symbol=order.symbol,
            member=order.member,
            side=order.side,
            quantity=order.leaves,
            price=optional_price(referral.price),
            asked=list(referral.asked),
            queue=list(referral.queue),
            deadline=call.time(referral.deadline) if referral.deadline else None,
        )

    return page_of(call.trading.referrals.by_id.values(), page, row)


@routes.get("/api/client-bids", shared=True)
async def client_bids(call: ApiCall, page: Page) -> Rows[ClientBid]:
    """Today's requests from clients for a bid on a small holding."""
    bids = call.trading.client_bids

    def row(request: ClientRequest) -> ClientBid:
        terms = request.member, request.client, request.symbol, request.quantity
        return ClientBid(request.id, *terms, bids.is_binding(request), request.answered)

    return page_of([each for each in bids.by_id.values() if each.symbol in call.context.listings.by_symbol], page, row)


@routes.post("/api/client-bids")
async def request_client_bid(call: ApiCall, body: NewClientBid) -> Done:
    """Passes a client's request for a bid on to the member that keeps its securities."""
    await call.operations(body).execute(RequestClientBid(body.member, body.client, body.symbol, body.quantity))
    return Done()


@routes.get("/api/deferrals", shared=True)
async def deferrals(call: ApiCall, page: Page) -> Rows[Withheld]:
    """Trades whose price or volume is not yet published."""

    def row(waiting: Deferred) -> Withheld:
        deferral = waiting.deferral
        dues = call.time(deferral.price_due), None if deferral.volume_due == NEVER else call.time(deferral.volume_due)
        return Withheld(waiting.number, waiting.symbol, deferral.flag, *dues)

    return page_of(call.trading.register.publication.deferred.rows.values(), page, row)


@routes.get("/api/settlement-batches", shared=True)
async def settlement_batches(call: ApiCall, query: OnDay) -> list[Batch]:
    """One day's settlement batches: written, being written, and still to come. One that had no trades is left out."""
    context, day = call.context, query.date or call.context.clock.today
    batches = [
        Batch(name, call.time(due), "coming")
        for name, market in call.core.config.directory.markets.items()
        for clock in market.rules.settlement_batches
        if (due := market.at(day, clock)) > context.clock.now and market.calendar.is_business_day(day)
    ]
    batches += [
        Batch(each.market, call.time(each.due), "writing") for each in call.trading.settlement.waiting.rows.values()
    ]
    for note in await call.read(lambda reader: reader.notes(SETTLEMENT, day)):
        body = note.body
        batches.append(Batch(body["market"], call.time(body["due"]), "written", body["count"], body["folder"]))
    latest = {(batch.due, batch.market): batch for batch in batches}  # one may have been written meanwhile
    return [latest[key] for key in sorted(latest)]

"""What a broker sees at the voice desk: the business of its own clients, and no other."""

from datetime import date, datetime
from typing import Any, Final, Literal

import msgspec
from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.auctions import Running, running
from gateway.console.clientele import Clientele
from gateway.console.figures import Priced, priced
from gateway.console.inputs import Day, DayPage, Exact, Input, Name, Number, Page, Search
from gateway.console.levels import optional_price
from gateway.console.routing import SIGNED_IN, Found, Routes, Rows, page_of
from gateway.console.trades import search_trades
from venue.common.side import Side
from venue.common.units import price_text, to_price
from venue.market.checks import check_price, check_quantity
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.notes import DISCRETION
from venue.model.order import Order
from venue.model.records import Note
from venue.model.special_terms import ORDINARY
from venue.model.trade import Party, Trade
from venue.model.voice import Indication, Interest
from venue.trading.voice.interests import voice_listing

routes: Final = Routes("Desk")


class Client(Struct):
    code: str
    name: str


class Tradable(Struct):
    symbol: str
    isin: str
    in_yield: bool
    phase: str
    minimum: int
    value_date: date
    auction: Running | None


class Desk(Struct):
    clients: list[Client]
    instruments: list[Tradable]


class Position(Struct, kw_only=True):
    """An order, whose `id` is its number and `quantity` what is left, or an indication of interest."""

    kind: Literal["order", "indication"]
    id: str
    time: datetime
    client: str
    symbol: str
    side: Side
    quantity: int | None
    price: str | None
    value_date: date | None = None
    held: bool = False
    in_auction: bool = False
    shown: bool
    text: str = ""


class Settling(Struct):
    """A party, and where it settles."""

    firm: str
    name: str
    settlement_bic: str
    settlement_account: str
    is_client: bool


class DeskTrade(Struct, kw_only=True):
    """In an auction, each party settles with the `interposed` firm, which stands in for anyone else's client."""

    number: int
    time: datetime
    symbol: str
    quantity: int
    price: str
    figures: Priced
    buyer: Settling
    seller: Settling
    interposed: str
    cancelled: bool


class Discretion(Struct):
    """`details` are left out where they concern another broker's client too."""

    time: datetime
    operator: str
    action: str
    clients: list[str]
    reason: str
    details: dict[str, Any]


class Ticket(Input):
    symbol: Name
    quantity: Number
    price: Exact
    value_date: Day | None = None


@routes.get("/api/desk", SIGNED_IN)
async def desk(call: ApiCall) -> Desk:
    """The caller's clients, and the instruments that the desk trades."""
    own, auctions = Clientele(call), call.trading.auctions.by_symbol

    def row(listing: Listing) -> Tradable:
        auction = running(call, auctions[listing.symbol]) if listing.symbol in auctions else None
        names = listing.symbol, listing.instrument.isin
        return Tradable(*names, listing.in_yield, listing.phase, listing.minimum_size, listing.value_date, auction)

    clients = [Client(each.code, each.name) for each in own.clients()]
    return Desk(clients, [row(listing) for listing in own.listings() if not listing.unlisted])


@routes.get("/api/desk/figures", SIGNED_IN)
async def figures(call: ApiCall, ticket: Ticket) -> Priced:
    """What a trade would come to. Nothing is booked."""
    listing, price = voice_listing(call.context, ticket.symbol), to_price(ticket.price)
    check_quantity(listing, ticket.quantity)
    check_price(listing, price)
    value_date = negotiated_value_date(listing, ticket.value_date, call.context.clock.now)
    return priced(listing.figures(price, ticket.quantity, value_date), value_date)


@routes.get("/api/desk/positions", SIGNED_IN)
async def positions(call: ApiCall, page: Page) -> Rows[Position]:
    """The open orders and live indications of the caller's clients, latest first."""
    own, interests = Clientele(call), call.trading.voice.interests
    shown = {source for interest in interests.shown.values() for source in interest.sources}
    found: list[Order | Indication] = [each for each in interests.indications.values() if each.client in own]
    found += [order for listing in own.listings() for order in listing.orders() if order.member in own]
    found.sort(key=lambda each: each.entered_at if isinstance(each, Order) else each.time, reverse=True)
    return page_of(
        found,
        page,
        lambda each: _order(call, each, shown) if isinstance(each, Order) else _indication(call, each, shown),
    )


@routes.get("/api/desk/trades", SIGNED_IN)
async def desk_trades(call: ApiCall, query: Search) -> Found[DeskTrade]:
    """One day's trades of the caller's clients, latest first, with each counterparty's settlement instructions."""
    own, day = Clientele(call), query.date or call.context.clock.today
    names = {participant.code: participant.name for participant in own.participants()}

    def keeps(trade: Trade) -> bool:
        return trade.deal.market in own.markets and (trade.buyer.member in own or trade.seller.member in own)

    def side(trade: Trade, party: Party, opposite: Side) -> Settling:
        seen = party if party.member in own else trade.counterparty_of(opposite)
        instructions = seen.settlement_bic, seen.settlement_account
        return Settling(seen.member, names.get(seen.member, ""), *instructions, party.member in own)

    def row(trade: Trade) -> DeskTrade:
        deal = trade.deal
        return DeskTrade(
            number=deal.number,
            time=call.time(deal.time),
            symbol=deal.symbol,
            quantity=deal.quantity,
            price=price_text(deal.price),
            figures=priced(deal.figures, deal.value_date),
            buyer=side(trade, trade.buyer, Side.SELL),
            seller=side(trade, trade.seller, Side.BUY),
            interposed=deal.interposed,
            cancelled=trade.cancelled,
        )

    trades, cursor = await call.read(lambda reader: search_trades(reader, call.console.pace, day, query, keeps))
    return Found(list(map(row, trades)), cursor)


@routes.get("/api/desk/discretion", SIGNED_IN)
async def discretion(call: ApiCall, query: DayPage) -> Rows[Discretion]:
    """Each use of discretion for the caller's clients on one day, with who and why, latest first."""
    own = Clientele(call)

    def row(note: Note) -> Discretion:
        body, clients = note.body, [firm for firm in note.body["clients"] if firm in own]
        details = _details(body["action"], body["details"]) if clients == list(body["clients"]) else {}
        return Discretion(call.time(note.time), body["operator"], body["action"], clients, body["reason"], details)

    notes = await call.notes(DISCRETION, query)
    return page_of([note for note in notes if any(firm in own for firm in note.body["clients"])], query, row)


def _order(call: ApiCall, order: Order, shown: set[str]) -> Position:
    special_terms = order.special_terms or ORDINARY
    return Position(
        kind="order",
        id=str(order.number),
        time=call.time(order.entered_at),
        client=order.member,
        symbol=order.symbol,
        side=order.side,
        quantity=order.leaves,
        price=None if special_terms.at_market else price_text(order.price),
        value_date=special_terms.value_date,
        held=order.held and not special_terms.auction,
        in_auction=special_terms.auction,
        shown=str(order.number) in shown,
    )


def _indication(call: ApiCall, indication: Indication, shown: set[str]) -> Position:
    return Position(
        kind="indication",
        id=indication.id,
        time=call.time(indication.time),
        client=indication.client,
        symbol=indication.symbol,
        side=indication.side,
        quantity=indication.quantity,
        price=optional_price(indication.price),
        shown=indication.id in shown,
        text=indication.text,
    )


def _details(action: str, stored: Any) -> dict[str, Any]:
    """The journal keeps an indication, or what was shown, as a bare record, and prices in the engine's units."""
    if not isinstance(stored, dict):
        record = msgspec.convert(stored, Interest if action in ("show", "group") else Indication)
        stored = {
            name: getattr(record, name, None) for name in ("symbol", "side", "quantity", "price", "value_date", "to")
        }
    return {
        name: price_text(value) if name == "price" else value
        for name, value in stored.items()
        if value not in (None, "")
    }

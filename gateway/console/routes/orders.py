"""The orders behind a book's price levels, and the named screens beside it."""

from collections.abc import Iterator
from datetime import datetime
from itertools import chain, islice
from typing import Final

from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Explained, Page
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Routes, Rows
from gateway.console.screens import Screen, screen
from venue.common.side import Side
from venue.common.units import price_text
from venue.market.order_book import Ladder
from venue.model.market_control import WithdrawOrder
from venue.model.order import Order
from venue.model.special_terms import ORDINARY

routes: Final = Routes("Instruments")


class OpenOrder(Struct, kw_only=True):
    """`price` is null for a market order. `yield_rate` is for its value date. A `held` one waits outside the book."""

    number: int
    time: datetime
    symbol: str
    member: str
    entered_by: str
    side: Side
    price: str | None
    yield_rate: str | None
    quantity: int
    leaves: int
    proposal: bool
    all_or_none: bool
    held: bool


@routes.get("/api/instruments/{symbol}/orders", shared=True)
async def orders(call: ApiCall, page: Page) -> Rows[OpenOrder]:
    """An instrument's open orders: bids and then offers in their priority, and last those that wait outside."""
    listing = call.context.listings.get(call.path("symbol"))
    ladders = listing.book.bids, listing.book.offers
    total = len(listing.held) + sum(level.count for ladder in ladders for level in ladder.levels())
    found = islice(chain(*map(_queue, ladders), listing.held.values()), page.offset, page.stop)
    return Rows(total, [open_order(call, order) for order in found])


@routes.post("/api/orders/{number}/withdraw")
async def withdraw_order(call: ApiCall, body: Explained) -> Done:
    """Withdraws one order, such as a position that is off the market. Its owner is told the reason."""
    await call.operations(body).execute(WithdrawOrder(call.number("order"), body.reason))
    return Done()


@routes.get("/api/instruments/{symbol}/screen", shared=True)
async def quotation_screen(call: ApiCall) -> Screen:
    """Each firm's line on an instrument's quotation screen."""
    listing = call.context.listings.get(call.path("symbol"))
    return screen(call, listing, call.trading.screens.of(listing.symbol))


def open_order(call: ApiCall, order: Order) -> OpenOrder:
    special_terms, listing = order.special_terms or ORDINARY, call.context.listings.by_symbol[order.symbol]
    rate = (
        None
        if special_terms.at_market or special_terms.spread
        else listing.yield_at(order.price, special_terms.value_date)
    )
    return OpenOrder(
        number=order.number,
        time=call.time(order.entered_at),
        symbol=order.symbol,
        member=order.member,
        entered_by=order.entered_by,
        side=order.side,
        price=None if special_terms.at_market else price_text(order.price),
        yield_rate=optional_price(rate),
        quantity=order.quantity,
        leaves=order.leaves,
        proposal=bool(special_terms.quote_id),
        all_or_none=special_terms.all_or_none,
        held=order.held,
    )


def _queue(ladder: Ladder) -> Iterator[Order]:
    return (order for level in ladder.levels() for order in level.orders())

"""What a broker does at the voice desk. Each use of discretion needs its reason (CIMD 5.3)."""

from typing import Final

from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.clientele import Clientele
from gateway.console.imports import Imported, TradeSheet
from gateway.console.inputs import Day, Exact, Explained, Line, Name, Number, StatedLine, Upload, price_of
from gateway.console.routing import BROKERS, Done, Routes
from venue.common.side import Side
from venue.common.units import to_price
from venue.model.voice import (
    Broker,
    EnterForClient,
    Hold,
    Indicate,
    Match,
    RegisterVoiceTrade,
    Remove,
    Show,
    WithdrawIndication,
)

_MOST_GROUPED: Final = 100

routes: Final = Routes("Desk")


class ForClient(Explained):
    client: Name
    symbol: Name
    side: Side


class NewIndication(ForClient):
    quantity: Number | None = None
    price: Exact | None = None
    text: Line = ""


class ClientOrder(ForClient):
    quantity: Number
    price: Exact | None = Field(None, description="Only an auction takes an order without one")
    value_date: Day | None = None
    account: Name = ""
    held: bool = Field(False, description="It waits to be matched by a broker")
    spread: bool = Field(False, description="It is for the auction of a spread, and its price is in basis points")


class Routing(Explained):
    to: StatedLine = Field(description="The other venue")


class Showing(Explained):
    orders: list[Number] = Field([], max_length=_MOST_GROUPED)
    indications: list[Name] = Field([], max_length=_MOST_GROUPED)
    to: list[Name] = Field([], description="Every other participant, if absent")


class Matching(Explained):
    orders: list[Number] = Field(max_length=_MOST_GROUPED)
    price: Exact | None = Field(None, description="The oldest order's, if absent")
    quantity: Number | None = Field(None, description="As much as can trade, if absent")


class VoiceTrade(Explained):
    symbol: Name
    quantity: Number
    price: Exact
    buyer: Name
    seller: Name
    value_date: Day | None = None
    key: Line = Field("", description="Makes a retry safe: the caller can book each key once")


class Booking(Explained, Upload):
    pass


@routes.post("/api/desk/indications", BROKERS)
async def indicate(call: ApiCall, body: NewIndication) -> Done:
    """Records a client's indication of interest."""
    terms = body.symbol, body.side, body.quantity, price_of(body.price), body.text
    await call.operations(body).execute(Indicate(_by(call, body), *terms, client=body.client))
    return Done()


@routes.post("/api/desk/indications/{id}/withdraw", BROKERS)
async def withdraw_indication(call: ApiCall, body: Explained) -> Done:
    """Withdraws a client's indication."""
    await call.operations(body).execute(WithdrawIndication(_by(call, body), call.path("id")))
    return Done()


@routes.post("/api/desk/orders", BROKERS)
async def enter_for_client(call: ApiCall, body: ClientOrder) -> Done:
    """Enters a firm order for a client. While its instrument is in an auction, the order is for that."""
    terms = body.client, body.symbol, body.side, body.quantity, price_of(body.price), body.value_date
    await call.operations(body).execute(EnterForClient(_by(call, body), *terms, body.account, body.held, body.spread))
    return Done()


@routes.post("/api/desk/orders/{number}/hold", BROKERS)
async def hold_order(call: ApiCall, body: Explained) -> Done:
    """Takes an order out of automatic matching."""
    await call.operations(body).execute(Hold(_by(call, body), call.number("order")))
    return Done()


@routes.post("/api/desk/orders/{number}/release", BROKERS)
async def release_order(call: ApiCall, body: Explained) -> Done:
    """Puts a held order at the back of the book."""
    await call.operations(body).execute(Hold(_by(call, body), call.number("order"), held=False))
    return Done()


@routes.post("/api/desk/orders/{number}/withdraw", BROKERS)
async def withdraw_for_client(call: ApiCall, body: Explained) -> Done:
    """Withdraws a client's order."""
    await call.operations(body).execute(Remove(_by(call, body), call.number("order")))
    return Done()


@routes.post("/api/desk/orders/{number}/route", BROKERS)
async def route_order(call: ApiCall, body: Routing) -> Done:
    """Takes an order out, to be worked on another venue. The client is told which."""
    command = Remove(_by(call, body), call.number("order"), body.to)
    await call.operations(body).execute(command, [f"the order has left this venue: enter it on {body.to}"])
    return Done()


@routes.post("/api/desk/show", BROKERS)
async def show(call: ApiCall, body: Showing) -> Done:
    """Shows orders and indications to other participants, unnamed. Several are grouped into one."""
    command = Show(_by(call, body), tuple(body.orders), tuple(body.indications), tuple(body.to))
    await call.operations(body).execute(command)
    return Done()


@routes.post("/api/desk/match", BROKERS)
async def match(call: ApiCall, body: Matching) -> Done:
    """Trades chosen orders with each other, within their limits."""
    await call.operations(body).execute(Match(_by(call, body), tuple(body.orders), price_of(body.price), body.quantity))
    return Done()


@routes.post("/api/desk/trades", BROKERS)
async def register_trade(call: ApiCall, body: VoiceTrade) -> Done:
    """Books a trade that was negotiated between two clients. Both are confirmed over FIX."""
    by = _by(call, body)
    terms = body.symbol, body.quantity, to_price(body.price), body.seller, body.buyer, body.value_date
    await call.operations(body).execute(RegisterVoiceTrade(by, *terms, body.key and f"{by.operator}\n{body.key}"))
    return Done()


@routes.post("/api/desk/import/preview", BROKERS, acts=False)
async def preview_import(call: ApiCall, _: Upload) -> Imported:
    """Says what an import of this CSV or XLSX file would do with each row. Nothing is booked."""
    sheet = await TradeSheet.read(call, await call.file())
    return await sheet.preview()


@routes.post("/api/desk/import", BROKERS)
async def import_trades(call: ApiCall, query: Booking) -> Imported:
    """Books each sound row of a CSV or XLSX file that has not been booked before."""
    sheet = await TradeSheet.read(call, await call.file())
    return await sheet.book(query)


def _by(call: ApiCall, body: Explained) -> Broker:
    return Clientele(call).broker(body.reason)

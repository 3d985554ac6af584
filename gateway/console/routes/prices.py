"""Prices of underlyings and series, for the clearing house."""

from typing import Final

from gateway.console.call import Call
from gateway.console.inputs import Action, Exact, Name
from gateway.console.routing import Done, Routes
from venue.derivatives.records import EnterPrices, PriceEntry, PriceKind
from venue.units import to_price

routes: Final = Routes("Prices")


class SettlementPrice(Action):
    symbol: Name
    price: Exact


@routes.post("/api/settlement-prices")
async def set_settlement_price(call: Call, body: SettlementPrice) -> Done:
    """Sets today's settlement price of a series or a bond. On a series' last day it is the final price."""
    entry = PriceEntry(PriceKind.SETTLEMENT, body.symbol, to_price(body.price))
    await call.operations(body).execute(EnterPrices((entry,)))
    return Done()

"""A disruption of the power market, and hours that have no price."""

from datetime import date
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.clearing import live_price
from gateway.console.doubts import Questioned
from gateway.console.inputs import Day, Exact, Explained, Name
from gateway.console.routing import Done, Routes
from venue.common.units import to_price
from venue.model.clearing.commands import DecideDisruption, Decision, DeclareDisruption, EstimateHours

routes: Final = Routes("Power")


class DeliveryDays(Explained):
    first: Day
    last: Day


class Ruling(Questioned, Explained):
    decision: Decision
    prices: dict[Name, Exact] = Field(
        {}, description="By symbol: the change to the registered price, or else the price"
    )


class OpenDisruption(Struct):
    """`open_interest` has each series that delivers from `first` to `last`."""

    first: date
    last: date
    reason: str
    declared: date
    committee: list[str]
    open_interest: dict[str, int]


@routes.get("/api/power-disruption", shared=True)
async def disruption(call: ApiCall) -> OpenDisruption | None:
    """The disruption that waits for its committee's decision, or null."""
    house, current = call.house, call.house.disruptions.current
    if current is None:
        return None
    interest = {each.symbol: house.ledger.open_interest[each.symbol] for each in house.disruptions.affected()}
    return OpenDisruption(current.first, current.last, current.reason, current.declared, current.committee, interest)


@routes.post("/api/power-disruption")
async def declare_disruption(call: ApiCall, body: DeliveryDays) -> Done:
    """Declares a disruption for some days of delivery. Members are told the reason, and may only close positions."""
    await call.operations(body).execute(DeclareDisruption(body.first, body.last, body.reason))
    return Done()


@routes.post("/api/power-disruption/decide")
async def decide_disruption(call: ApiCall, body: Ruling) -> Done:
    """Enters the committee's decision: to do nothing, to adjust the registered prices, or to settle early."""
    prices = {symbol: to_price(price) for symbol, price in body.prices.items()}
    doubts = body.question(_doubt(call, body.decision, *each) for each in prices.items())
    await call.operations(body).execute(DecideDisruption(body.decision, prices), doubts)
    return Done()


@routes.post("/api/underlyings/{code}/estimate-hours")
async def estimate_hours(call: ApiCall, body: DeliveryDays) -> Done:
    """Fills the hours that have no price from the hours around them."""
    await call.operations(body).execute(EstimateHours(call.path("code"), body.first, body.last))
    return Done()


def _doubt(call: ApiCall, decision: Decision, symbol: str, price: int) -> str:
    """An adjustment is a change, so it is judged by the price that it leads to."""
    start = live_price(call.house, call.context, symbol) if decision is Decision.ADJUST else 0
    return "" if decision is Decision.NONE else call.house.doubts.about(symbol, (start or 0) + price)

"""What becomes of a defaulter's positions: they are ported, hedged or closed out."""

from datetime import date
from fractions import Fraction
from typing import Final, Self

from msgspec import Struct
from pydantic import Field, model_validator

from gateway.console.api_call import ApiCall
from gateway.console.clearing import live_price
from gateway.console.doubts import Questioned
from gateway.console.inputs import Action, Exact, Explained, Name, Number, OfAccount, ToAccount
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Routes
from gateway.console.waterfall import Waterfall, waterfall
from venue.clearing.close_out import Lot
from venue.common.side import Side
from venue.common.units import cash_text, to_price
from venue.model.clearing.commands import CloseOut, Hedge, PortAccount
from venue.model.clearing.position import OUTSIDE, Holder

routes: Final = Routes("Defaults")


class Porting(OfAccount, ToAccount):
    pass


class CloseOutTerms(Questioned, Action):
    to_member: Name = Field("", description="The taker. Each taker has a close-out of its own")
    to_account: Name = Field("", description="That member's first, if absent")
    in_market: bool = Field(
        False, description="No taker: the clearing house has dealt for the deliveries in the market"
    )
    account: Name = Field("", description="The defaulter's. All of them, if absent")
    prices: dict[Name, Exact] = Field({}, description="By symbol. The live price, where there is none")
    quantities: dict[Name, Number] = Field({}, description="By symbol: only so much of these is taken")
    percent: int = Field(100, ge=1, le=100, description="Of each position that is left, if there are no quantities")

    @model_validator(mode="after")
    def _has_one_taker(self) -> Self:
        if self.in_market == bool(self.to_member) or (self.in_market and self.to_account):
            raise ValueError("give a taker as to_member, or else in_market")
        return self

    def command(self, member: str) -> CloseOut:
        to = OUTSIDE if self.in_market else Holder(self.to_member, self.to_account)
        prices = {symbol: to_price(price) for symbol, price in self.prices.items()}
        return CloseOut(member, to, self.account, prices, self.quantities, self.percent)


class ClosingOut(Explained, CloseOutTerms):
    pass


class NewHedge(Questioned, OfAccount):
    counterparty: Name
    counterparty_account: Name = Field("", description="That member's first, if absent")
    symbol: Name
    side: Side = Field(description="The defaulter's")
    quantity: Number
    price: Exact


class ClosedLot(Struct, kw_only=True):
    """`long` and `short` are taken, and `left` is the net position that stays. `result` is the defaulter's gain."""

    member: str
    account: str
    symbol: str
    value_date: date | None
    series: str
    long: int
    short: int
    left: int
    price: str | None
    live_price: str | None
    result: str


class CloseOutResult(Struct, kw_only=True):
    """`over_market` is the part of `result` that comes from the prices given.

    `waterfall` is how the loss would be met if all that is left were closed at live prices. It takes haircuts.
    """

    lots: list[ClosedLot]
    result: str
    over_market: str
    doubts: list[str]
    waterfall: Waterfall


@routes.post("/api/defaults/port")
async def port_account(call: ApiCall, body: Porting) -> Done:
    """Moves a client account that a defaulter holds or clears to another member's, with its collateral."""
    await call.operations(body).execute(PortAccount(body.holder, body.to))
    return Done()


@routes.post("/api/defaults/hedge")
async def hedge(call: ApiCall, body: NewHedge) -> Done:
    """Registers a trade with another member that lowers the risk of a defaulter's account."""
    other, price = Holder(body.counterparty, body.counterparty_account), to_price(body.price)
    body.question([call.house.doubts.about(body.symbol, price)])
    await call.operations(body).execute(Hedge(body.holder, other, body.symbol, body.side, body.quantity, price))
    return Done()


@routes.post("/api/defaults/{member}/close-out/preview", acts=False)
async def preview_close_out(call: ApiCall, body: CloseOutTerms) -> CloseOutResult:
    """Says what a close-out would take, what it would gain or lose, and who would bear that. Nothing is changed."""
    house, member = call.house, call.path("member")
    plan = house.takeovers.plan(body.command(member))
    return CloseOutResult(
        lots=[_lot(call, each) for each in plan.lots],
        result=cash_text(sum(each.result for each in plan.lots)),
        over_market=cash_text(plan.over_market.total()),
        doubts=plan.doubts,
        waterfall=waterfall(house.liquidation.estimate(member, Fraction(0), {}, plan.over_market), settled=False),
    )


@routes.post("/api/defaults/{member}/close-out")
async def close_out(call: ApiCall, body: ClosingOut) -> Done:
    """Has another member take a defaulter's positions, or some of them."""
    command = body.command(call.path("member"))
    body.question(call.house.takeovers.plan(command).doubts)
    await call.operations(body).execute(command)
    return Done()


def _lot(call: ApiCall, lot: Lot) -> ClosedLot:
    holder, contract = lot.position.holder, lot.position.contract
    live = live_price(call.house, call.context, contract.symbol)
    return ClosedLot(
        member=holder.member,
        account=holder.account,
        symbol=contract.symbol,
        value_date=contract.value_date,
        series=contract.series,
        long=lot.long,
        short=lot.short,
        left=lot.position.net - lot.long + lot.short,
        price=optional_price(live if lot.price is None else lot.price),
        live_price=optional_price(live),
        result=cash_text(lot.result),
    )

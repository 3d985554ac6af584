"""Deliveries of shares and bonds, and those that fail."""

from datetime import date
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.doubts import Questioned
from gateway.console.inputs import Count, Exact, Explained, Name, Number, OfAccount, Page, price_of
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import cash_text, to_price
from venue.model.clearing.commands import EndFail, NotifyDelivery, ReportFail, SettleDeliveriesInCash
from venue.model.clearing.position import Contract, Holder, Position
from venue.model.clearing.records import Fail
from venue.reference.underlying import Group

routes: Final = Routes("Deliveries")


class NewNotice(OfAccount):
    symbol: Name = Field(description="The Bono 10 future")
    bond: Name
    quantity: Count = Field(description="Contracts. It replaces the last notice for this bond")


class NewFail(OfAccount):
    symbol: Name = Field(description="A bond, or the code of a stock")
    group: Group | None = Field(None, description="Needed only if the account settles it today in two groups")
    series: Name = Field("", description="That the shares come from. Needed only if there is more than one")
    side: Side = Field(description="A seller lacks the securities, and a buyer the cash")
    quantity: Number | None = Field(None, description="All of it, if absent")


class FailEnding(Questioned, Explained):
    price: Exact | None = Field(None, description="Of the buy-in or the sale. Without one, it has settled after all")


class CashSettlement(Questioned, Explained):
    price: Exact


class Delivery(Struct):
    """`quantity` is a nominal or a number of shares, and `cash` is positive where the member receives it.

    `hold` is empty, postponed, default, or the id of a fail. Shares are kept apart by the `series` that they come from.
    """

    member: str
    account: str
    symbol: str
    group: Group
    value_date: date | None
    hold: str
    side: Side | None
    quantity: int
    cash: str
    series: str


class DeliveryNotice(Struct):
    member: str
    account: str
    symbol: str
    bond: str
    quantity: int


class OpenFail(Struct):
    id: str
    member: str
    account: str
    symbol: str
    side: Side
    quantity: int
    value_date: date | None
    charged_until: date
    buy_in_from: date
    series: str


@routes.get("/api/deliveries", shared=True, heavy=True)
async def deliveries(call: ApiCall, page: Page) -> Rows[Delivery]:
    """Each account's net deliveries of shares and bonds, the earliest first."""
    ledger, listings = call.house.ledger, call.context.listings.by_symbol
    securities = (
        name for name in ledger.symbols() if name not in listings or not listings[name].instrument.is_derivative
    )
    found = [each for name in securities for each in ledger.in_symbol(name) if each.net or each.cost]

    def row(each: Position) -> Delivery:
        holder, contract = each.holder, each.contract
        side = Side.BUY if each.net > 0 else Side.SELL if each.net else None
        terms = contract.symbol, contract.group, contract.value_date, contract.hold
        return Delivery(
            holder.member, holder.account, *terms, side, abs(each.net), cash_text(-each.cost), contract.series
        )

    return page_of(sorted(found, key=lambda each: each.contract.value_date or date.max), page, row)


@routes.get("/api/delivery-notices", shared=True)
async def delivery_notices(call: ApiCall, page: Page) -> Rows[DeliveryNotice]:
    """The bonds that Bono 10 sellers have chosen. Their other contracts deliver the cheapest."""
    found = []
    for key, chosen in sorted(call.house.bond_delivery.notices.rows.items()):
        member, account, symbol = key.split(" ", 2)
        found += [DeliveryNotice(member, account, symbol, *each) for each in sorted(chosen.items()) if each[1]]
    return page_of(found, page, lambda each: each)


@routes.post("/api/delivery-notices")
async def notify_delivery(call: ApiCall, body: NewNotice) -> Done:
    """Chooses the bond that a Bono 10 seller delivers, on its behalf."""
    await call.operations(body).execute(NotifyDelivery(None, body.holder, body.symbol, body.bond, body.quantity))
    return Done()


@routes.post("/api/underlyings/{code}/settle-in-cash")
async def settle_in_cash(call: ApiCall, body: CashSettlement) -> Done:
    """Settles a suspended stock's postponed deliveries in cash."""
    code, price = call.path("code"), to_price(body.price)
    doubts = body.question([call.house.doubts.about(code, price)])
    await call.operations(body).execute(SettleDeliveriesInCash(code, price), doubts)
    return Done()


@routes.get("/api/fails", shared=True)
async def fails(call: ApiCall, page: Page) -> Rows[OpenFail]:
    """The deliveries that have failed, and the day from which each may be bought in."""
    house = call.house

    def row(fail: Fail) -> OpenFail:
        holder, contract = fail.holder, fail.contract
        quantity, days = (
            abs(house.ledger.get(holder, contract).net),
            (fail.charged_until, house.deliveries.buy_in_from(fail)),
        )
        terms = contract.symbol, fail.side, quantity, contract.value_date
        return OpenFail(fail.id, holder.member, holder.account, *terms, *days, contract.series)

    return page_of(house.deliveries.fails.rows.values(), page, row)


@routes.post("/api/fails")
async def report_fail(call: ApiCall, body: NewFail) -> Done:
    """Records that the depository could not settle one of today's deliveries."""
    holder = call.house.members.holder(body.holder)
    command = ReportFail(holder, _due_today(call, holder, body), body.side, body.quantity)
    await call.operations(body).execute(command)
    return Done()


@routes.post("/api/fails/{id}/end")
async def end_fail(call: ApiCall, body: FailEnding) -> Done:
    """Ends a fail: it has settled late, or the clearing house has bought the securities in, or sold them."""
    house, price = call.house, price_of(body.price)
    fail = house.deliveries.fails.rows.get(call.path("id"))
    doubts = body.question([house.doubts.about(fail.contract.symbol, price)]) if fail and price is not None else []
    await call.operations(body).execute(EndFail(call.path("id"), price), doubts)
    return Done()


def _due_today(call: ApiCall, holder: Holder, body: NewFail) -> Contract:
    due = [
        each.contract
        for each in call.house.ledger.in_symbol(body.symbol)
        if (each.holder, each.contract.value_date, each.contract.hold) == (holder, call.house.day.today, "")
        and body.side.sign * each.net > 0
        and body.group in (None, each.contract.group)
        and body.series in ("", each.contract.series)
    ]
    if not due:
        what = f"{body.symbol} from {body.series}" if body.series else body.symbol
        raise Refusal(Reason.NOT_FOUND, f"that account has no {what} to {body.side} with today's value")
    if len({each.group for each in due}) > 1:
        raise Refusal(Reason.OTHER, f"the account settles {body.symbol} today in more than one group: name the group")
    if due[1:] and all(each.series for each in due):
        series = ", ".join(each.series for each in due[:20])
        raise Refusal(Reason.OTHER, f"name the series that the shares come from: one of {series}")
    return min(due, key=lambda each: each.series)  # the first release kept no series

"""Prices of underlyings and series: one, many, or a file of them."""

from typing import Final, Self

from pydantic import Field, model_validator

from gateway.console.api_call import ApiCall
from gateway.console.doubts import Questioned
from gateway.console.inputs import Action, Day, Exact, Input, Moment, Name, Upload
from gateway.console.price_file import PriceFile, PriceRows
from gateway.console.routing import Done, Routes
from venue.common.refusal import Refusal
from venue.common.units import to_price
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind

routes: Final = Routes("Prices")


class SettlementPrice(Questioned, Action):
    symbol: Name
    price: Exact
    date: Day | None = Field(None, description="Today, if absent. The last day that has ended, to correct its price")


class NewPrice(Input):
    kind: PriceKind
    symbol: Name = Field(description="A series or a bond for a settlement or provisional price, else an underlying")
    price: Exact
    date: Day | None = Field(None, description="A dividend's ex-date. Of any other price: today, if absent")
    time: Moment | None = Field(None, description="Of a last price: local market time. Now, if absent")
    hour: int | None = Field(None, ge=1, le=25, description="Of the day-ahead power market")

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if (self.hour is None) == (self.kind is PriceKind.HOUR):
            raise ValueError("a price of the kind hour has an hour, and no other has")
        if self.time is not None and self.kind is not PriceKind.LAST:
            raise ValueError("only a last price has a time")
        if self.date is None and self.kind is PriceKind.DIVIDEND:
            raise ValueError("a dividend needs its ex-date as date")
        return self


class NewPrices(Questioned, Action):
    prices: list[NewPrice] = Field(min_length=1)


class PriceUpload(Questioned, Action, Upload):
    pass


@routes.post("/api/settlement-prices")
async def set_settlement_price(call: ApiCall, body: SettlementPrice) -> Done:
    """Sets today's settlement price of a series or a bond. On a series' last day it is the final price.

    A price that is fixed already is corrected, and the difference is settled with the next net cash.
    """
    house, entry = call.house, PriceEntry(PriceKind.SETTLEMENT, body.symbol, to_price(body.price), body.date)
    house.prices.check(entry)
    body.question([house.doubts.about_entry(entry)])
    await call.operations(body).execute(EnterPrices((entry,)))
    return Done()


@routes.post("/api/prices")
async def enter_prices(call: ApiCall, body: NewPrices) -> Done:
    """Enters prices of any kind: all of them, or none."""
    house, entries = call.house, []
    for index, each in enumerate(body.prices):
        moment = None if each.time is None else call.moment(each.time)
        entries.append(PriceEntry(each.kind, each.symbol, to_price(each.price), each.date, moment, each.hour or 0))
        try:
            house.prices.check(entries[-1])
        except Refusal as refusal:
            raise Refusal(
                refusal.reason, f"prices.{index}: {refusal.text}" if body.prices[1:] else refusal.text
            ) from None
    body.question(map(house.doubts.about_entry, entries))
    await call.operations(body).execute(EnterPrices(tuple(entries)))
    return Done()


@routes.post("/api/prices/import/preview", acts=False)
async def preview_prices(call: ApiCall, _: Upload) -> PriceRows:
    """Says how each row of a CSV or XLSX file of prices is read, and what is wrong with it. Nothing is entered."""
    return (await PriceFile.read(call, await call.file())).preview()


@routes.post("/api/prices/import")
async def import_prices(call: ApiCall, query: PriceUpload) -> Done:
    """Enters the prices of a CSV or XLSX file. If any row has a problem, none is entered."""
    file = await PriceFile.read(call, await call.file())
    command = file.command()
    query.question(file.doubts())
    await call.operations(query).execute(command, [file.warning])
    return Done()

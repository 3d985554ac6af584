"""Corporate actions, for which the contracts on a stock are adjusted."""

from datetime import date
from decimal import Decimal
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Count, Day, Exact, Explained, Name, Number, Page
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.units import price_text, to_price
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import AnnounceAction, AnnounceBid, WithdrawAction

routes: Final = Routes("Corporate actions")


class OnDate(Explained):
    underlying: Name
    effective: Day = Field(description="The first day on the new terms")


class NewAction(OnDate):
    """`before` shares become `after`: shares of `acquirer`, if there is one, and with `amount` in cash on top."""

    action: Action
    before: Number = 1
    after: Count = 0
    amount: Exact = Field(Decimal(0), description="Euros: a right's value or a payment for one share; an offer's cash")
    acquirer: Name = ""
    expected_dividends: dict[Day, Exact] = Field({}, description="By ex-date: those that futures' prices allow for")


class PendingAction(Struct):
    underlying: str
    action: Action
    effective: date
    before: int
    after: int
    amount: str
    acquirer: str
    expected_dividends: dict[date, str]


@routes.get("/api/corporate-actions", shared=True)
async def corporate_actions(call: ApiCall, page: Page) -> Rows[PendingAction]:
    """The corporate actions that are announced and not yet applied, the earliest first."""

    def row(each: CorporateAction) -> PendingAction:
        terms = each.before, each.after, price_text(each.amount), each.acquirer
        dividends = {day: price_text(amount) for day, amount in each.expected_dividends}
        return PendingAction(each.underlying, each.action, each.effective, *terms, dividends)

    return page_of([each for _, each in sorted(call.house.corporate_actions.pending.rows.items())], page, row)


@routes.post("/api/corporate-actions")
async def announce_action(call: ApiCall, body: NewAction) -> Done:
    """Announces a corporate action. It is applied at the end of the business day before it takes effect."""
    dividends = tuple((day, to_price(amount)) for day, amount in sorted(body.expected_dividends.items()))
    terms = body.before, body.after, to_price(body.amount), body.acquirer, dividends
    await call.operations(body).execute(
        AnnounceAction(CorporateAction(body.underlying, body.action, body.effective, *terms))
    )
    return Done()


@routes.post("/api/corporate-actions/withdraw")
async def withdraw_action(call: ApiCall, body: OnDate) -> Done:
    """Withdraws a corporate action that has not been applied."""
    await call.operations(body).execute(WithdrawAction(body.underlying, body.effective))
    return Done()


@routes.post("/api/underlyings/{code}/takeover-bid")
async def announce_bid(call: ApiCall, body: Explained) -> Done:
    """Records that a takeover bid is public, which fixes the volatilities for a settlement at theoretical value."""
    await call.operations(body).execute(AnnounceBid(call.path("code")))
    return Done()

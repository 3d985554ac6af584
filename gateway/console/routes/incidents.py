"""Disputed prices, wrong participants, system failures and late settlements."""

from datetime import date, datetime
from typing import Final

import msgspec
from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Action, Day, DayPage, Exact, Explained, Moment, Name, Page
from gateway.console.routing import Done, Routes, Rows, page_of
from gateway.journal.reader import JournalReader
from venue.common.side import Side
from venue.common.units import cash_text, price_text, to_price
from venue.model.market_control import RecordLateSettlement
from venue.model.notes import FAILURE, LATE_SETTLEMENT, REASSIGNMENT, REVIEW
from venue.model.records import Note
from venue.model.review import (
    AnswerReview,
    EnterOpinion,
    ExtendReview,
    RequestReview,
    Review,
    SetPanel,
    Stage,
)
from venue.model.voice import AnswerNewInstructions, AskNewInstructions, InstructionRequest, Reassign
from venue.queries.theoretical import Theoretical, curve, theoretical

routes: Final = Routes("Incidents")


class Panellist(Struct):
    member: str
    bid: str | None
    offer: str | None


class Reviewed(Struct, kw_only=True):
    """`firm` asked, from the `side` that it took. Unless `contestable`, only agreement cancels the trade."""

    id: str
    number: int
    symbol: str
    side: Side
    firm: str
    counterparty: str
    contestable: bool
    stage: Stage
    deadline: datetime
    decision_due: datetime
    panel: list[Panellist]
    extendable: bool


class CurveTrade(Struct):
    number: int
    symbol: str
    time: datetime
    maturity_date: date
    rate: str


class TheoreticalPrices(Struct):
    """As quoted, around the yield `rate`. They are null without a recent trade in a comparable issue."""

    bid: str | None
    offer: str | None
    rate: str | None
    extrapolated: bool
    trades: list[CurveTrade]


class AskedInstructions(Struct):
    """`firm` asks to settle its `side` of the trade in `account`."""

    id: str
    number: int
    side: Side
    account: str
    firm: str
    counterparty: str
    deadline: datetime


class Decision(Struct):
    time: datetime
    review: Reviewed
    cancelled: bool
    why: str


class PastFailure(Struct):
    market: str
    since: datetime
    ended: datetime
    cancelled: list[int]


class LateSettlement(Struct):
    time: datetime
    number: int
    market: str
    payer: str
    payee: str
    days: int
    cash: str
    interest: str


class Reassigned(Struct):
    time: datetime
    number: int
    new_number: int
    reason: str


class RightParty(Explained):
    side: Side
    member: Name
    account: Name = Field("", description="The member's default, if absent")


class Claim(Action):
    side: Side = Field(description="Of the party that asks")


class Answer(Action):
    agrees: bool


class Panel(Action):
    members: list[Name]


class Opinion(Action):
    bid: Exact
    offer: Exact
    member: Name = Field("", description="A panellist. If absent, these are supervision's theoretical prices")


class Extension(Explained):
    until: Moment


class OtherAccount(Action):
    side: Side = Field(description="Of the party that asks")
    account: Name


class Late(Action):
    side: Side = Field(description="Of the party that paid or delivered late")
    settled_on: Day


@routes.get("/api/reviews", shared=True)
async def reviews(call: ApiCall, page: Page) -> Rows[Reviewed]:
    """Open requests to cancel an erroneous trade."""
    return page_of(call.trading.reviews.by_id.values(), page, lambda review: _reviewed(call, review))


@routes.post("/api/trades/{number}/review")
async def request_review(call: ApiCall, body: Claim) -> Done:
    """Opens the review of a trade's price, for a party that asked by other means than FIX."""
    await call.operations(body).execute(RequestReview(call.number("trade"), side=body.side))
    return Done()


@routes.post("/api/reviews/{id}/answer")
async def answer_review(call: ApiCall, body: Answer) -> Done:
    """Enters the counterparty's answer. Agreement cancels the trade, and a refusal starts the poll."""
    await call.operations(body).execute(AnswerReview(call.path("id"), body.agrees))
    return Done()


@routes.post("/api/reviews/{id}/panel")
async def set_panel(call: ApiCall, body: Panel) -> Done:
    """Names the members to poll, in place of the venue's rotation."""
    await call.operations(body).execute(SetPanel(call.path("id"), body.members))
    return Done()


@routes.post("/api/reviews/{id}/opinion")
async def enter_opinion(call: ApiCall, body: Opinion) -> Done:
    """Enters a panellist's quote or, once the poll has failed, the theoretical prices that decide the review."""
    prices = to_price(body.bid), to_price(body.offer)
    await call.operations(body).execute(EnterOpinion(call.path("id"), *prices, body.member))
    return Done()


@routes.get("/api/reviews/{id}/theoretical", shared=True)
async def theoretical_prices(call: ApiCall) -> TheoreticalPrices:
    """A bid and an offer from the curve of the issuer's trades before the disputed one. It decides nothing."""
    reviews, instruments = call.trading.reviews, call.core.config.directory.instruments
    disputed = call.trading.amendments.standing(reviews.find(call.path("id")).number).deal
    market, doubted = call.context.markets.get(disputed.market).market, {each.number for each in reviews.by_id.values()}
    first = market.calendar.add(disputed.trade_date, -market.rules.theoretical_curve_days)

    def read(reader: JournalReader) -> Theoretical | None:
        trades = reader.trades(first, disputed.trade_date, market.name)
        points = curve(disputed, instruments, (trade for trade in trades if trade.deal.number not in doubted))
        return theoretical(instruments[disputed.symbol], disputed.value_date, points, market.rules)

    found = await call.read(read)
    if found is None:
        return TheoreticalPrices(None, None, None, False, [])
    trades = [
        CurveTrade(deal.number, deal.symbol, call.time(deal.time), maturity, price_text(rate))
        for maturity, rate, deal in found.points
    ]
    prices = price_text(found.bid), price_text(found.offer), price_text(found.rate)
    return TheoreticalPrices(*prices, found.extrapolated, trades)


@routes.post("/api/reviews/{id}/extend")
async def extend_review(call: ApiCall, body: Extension) -> Done:
    """Puts the decision off, in exceptional circumstances. Both parties are told the reason."""
    await call.operations(body).execute(ExtendReview(call.path("id"), call.moment(body.until), body.reason))
    return Done()


@routes.get("/api/review-decisions", shared=True)
async def review_decisions(call: ApiCall, query: DayPage) -> Rows[Decision]:
    """The reviews that were decided on one day, latest first."""

    def row(note: Note) -> Decision:
        review = _reviewed(call, msgspec.convert(note.body["review"], Review))
        return Decision(call.time(note.time), review, note.body["cancelled"], note.body["why"])

    return page_of(await call.notes(REVIEW, query), query, row)


@routes.post("/api/trades/{number}/reassign")
async def reassign(call: ApiCall, body: RightParty) -> Done:
    """Cancels a trade that was given to the wrong participant, and registers it again for the right one."""
    command = Reassign(call.number("trade"), body.side, body.member, body.reason, body.account)
    await call.operations(body).execute(command)
    return Done()


@routes.get("/api/reassignments", shared=True)
async def reassignments(call: ApiCall, query: DayPage) -> Rows[Reassigned]:
    """The trades that were reassigned on one day, each with the trade that took its place."""
    notes = await call.notes(REASSIGNMENT, query)
    return page_of(notes, query, lambda note: Reassigned(call.time(note.time), **note.body))


@routes.post("/api/trades/{number}/instructions")
async def ask_new_instructions(call: ApiCall, body: OtherAccount) -> Done:
    """Asks the counterparty to accept new settlement instructions, for a party that asked by other means than FIX."""
    await call.operations(body).execute(AskNewInstructions(call.number("trade"), body.side, body.account))
    return Done()


@routes.get("/api/instruction-requests", shared=True)
async def instruction_requests(call: ApiCall, page: Page) -> Rows[AskedInstructions]:
    """New settlement instructions that wait for the counterparty's consent."""

    def row(each: InstructionRequest) -> AskedInstructions:
        firms = each.firm, each.counterparty
        return AskedInstructions(each.id, each.number, each.side, each.account, *firms, call.time(each.deadline))

    return page_of(call.trading.instructions.by_id.values(), page, row)


@routes.post("/api/instruction-requests/{id}/answer")
async def answer_new_instructions(call: ApiCall, body: Answer) -> Done:
    """Enters the counterparty's answer. With its consent, the trade is confirmed again to both sides."""
    await call.operations(body).execute(AnswerNewInstructions(call.path("id"), body.agrees))
    return Done()


@routes.get("/api/failures", shared=True)
async def failures(call: ApiCall, query: DayPage) -> Rows[PastFailure]:
    """The serious system failures that ended on one day, and the trades that each cancelled."""

    def row(note: Note) -> PastFailure:
        body = note.body
        return PastFailure(body["market"], call.time(body["since"]), call.time(note.time), body["cancelled"])

    return page_of(await call.notes(FAILURE, query), query, row)


@routes.post("/api/trades/{number}/late-settlement")
async def record_late_settlement(call: ApiCall, body: Late) -> Done:
    """Records that a trade settled late. Both parties are told the interest that is due."""
    await call.operations(body).execute(RecordLateSettlement(call.number("trade"), body.side, body.settled_on))
    return Done()


@routes.get("/api/late-settlements", shared=True)
async def late_settlements(call: ApiCall, query: DayPage) -> Rows[LateSettlement]:
    """The late settlements that were recorded on one day, with their interest."""

    def row(note: Note) -> LateSettlement:
        amounts = {name: cash_text(note.body[name]) for name in ("cash", "interest")}
        return LateSettlement(call.time(note.time), **note.body | amounts)

    return page_of(await call.notes(LATE_SETTLEMENT, query), query, row)


def _reviewed(call: ApiCall, review: Review) -> Reviewed:
    def panellist(member: str) -> Panellist:
        quote = review.quotes.get(member)
        return Panellist(member, *map(price_text, quote)) if quote else Panellist(member, None, None)

    listing = call.context.listings.by_symbol.get(review.symbol)
    return Reviewed(
        id=review.id,
        number=review.number,
        symbol=review.symbol,
        side=review.claimant,
        firm=review.firm,
        counterparty=review.counterparty,
        contestable=review.contestable,
        stage=review.stage,
        deadline=call.time(review.deadline),
        decision_due=call.time(review.decision_due),
        panel=list(map(panellist, review.panel)),
        extendable=bool(listing and listing.market.rules.review_may_be_extended and review.contestable),
    )

"""Disputed prices, wrong participants, system failures and late settlements."""

from datetime import datetime
from typing import Final

import msgspec
from msgspec import Struct
from pydantic import Field

from gateway.console.call import Call
from gateway.console.inputs import Action, Day, DayPage, Exact, Explained, Name, Page
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.market_control import RecordLateSettlement
from venue.post_trade.review import REVIEW
from venue.post_trade.review_records import AnswerReview, EnterOpinion, RequestReview, Review, SetPanel, Stage
from venue.records import Note
from venue.side import Side
from venue.units import cash_text, price_text, to_price
from venue.voice.records import Reassign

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


class Late(Action):
    side: Side = Field(description="Of the party that paid or delivered late")
    settled_on: Day


@routes.get("/api/reviews", shared=True)
async def reviews(call: Call, page: Page) -> Rows[Reviewed]:
    """Open requests to cancel an erroneous trade."""
    return page_of(call.desks.reviews.by_id.values(), page, lambda review: _reviewed(call, review))


@routes.post("/api/trades/{number}/review")
async def request_review(call: Call, body: Claim) -> Done:
    """Opens the review of a trade's price, for a party that asked by other means than FIX."""
    await call.operations(body).execute(RequestReview(call.number("trade"), side=body.side))
    return Done()


@routes.post("/api/reviews/{id}/answer")
async def answer_review(call: Call, body: Answer) -> Done:
    """Enters the counterparty's answer. Agreement cancels the trade, and a refusal starts the poll."""
    await call.operations(body).execute(AnswerReview(call.path("id"), body.agrees))
    return Done()


@routes.post("/api/reviews/{id}/panel")
async def set_panel(call: Call, body: Panel) -> Done:
    """Names the members to poll, in place of the venue's rotation."""
    await call.operations(body).execute(SetPanel(call.path("id"), body.members))
    return Done()


@routes.post("/api/reviews/{id}/opinion")
async def enter_opinion(call: Call, body: Opinion) -> Done:
    """Enters a panellist's quote or, once the poll has failed, the theoretical prices that decide the review."""
    prices = to_price(body.bid), to_price(body.offer)
    await call.operations(body).execute(EnterOpinion(call.path("id"), *prices, body.member))
    return Done()


@routes.get("/api/review-decisions", shared=True)
async def review_decisions(call: Call, query: DayPage) -> Rows[Decision]:
    """The reviews that were decided on one day, latest first."""

    def row(note: Note) -> Decision:
        review = _reviewed(call, msgspec.convert(note.body["review"], Review))
        return Decision(call.time(note.time), review, note.body["cancelled"], note.body["why"])

    return page_of(await call.notes(REVIEW, query), query, row)


@routes.post("/api/trades/{number}/reassign")
async def reassign(call: Call, body: RightParty) -> Done:
    """Cancels a trade that was given to the wrong participant, and registers it again for the right one."""
    command = Reassign(call.number("trade"), body.side, body.member, body.reason, body.account)
    await call.operations(body).execute(command)
    return Done()


@routes.get("/api/reassignments", shared=True)
async def reassignments(call: Call, query: DayPage) -> Rows[Reassigned]:
    """The trades that were reassigned on one day, each with the trade that took its place."""
    notes = await call.notes("reassignment", query)
    return page_of(notes, query, lambda note: Reassigned(call.time(note.time), **note.body))


@routes.get("/api/failures", shared=True)
async def failures(call: Call, query: DayPage) -> Rows[PastFailure]:
    """The serious system failures that ended on one day, and the trades that each cancelled."""

    def row(note: Note) -> PastFailure:
        body = note.body
        return PastFailure(body["market"], call.time(body["since"]), call.time(note.time), body["cancelled"])

    return page_of(await call.notes("failure", query), query, row)


@routes.post("/api/trades/{number}/late-settlement")
async def record_late_settlement(call: Call, body: Late) -> Done:
    """Records that a trade settled late. Both parties are told the interest that is due."""
    await call.operations(body).execute(RecordLateSettlement(call.number("trade"), body.side, body.settled_on))
    return Done()


@routes.get("/api/late-settlements", shared=True)
async def late_settlements(call: Call, query: DayPage) -> Rows[LateSettlement]:
    """The late settlements that were recorded on one day, with their interest."""

    def row(note: Note) -> LateSettlement:
        amounts = {name: cash_text(note.body[name]) for name in ("cash", "interest")}
        return LateSettlement(call.time(note.time), **note.body | amounts)

    return page_of(await call.notes("late settlement", query), query, row)


def _reviewed(call: Call, review: Review) -> Reviewed:
    def panellist(member: str) -> Panellist:
        quote = review.quotes.get(member)
        return Panellist(member, *map(price_text, quote)) if quote else Panellist(member, None, None)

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
    )

"""Positions and open interest, and what moves or ends a position before its expiry."""

from datetime import date
from itertools import chain, islice
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.clearing import live_price, open_series
from gateway.console.doubts import Questioned
from gateway.console.inputs import Count, Day, Name, Number, OfAccount, Page, ToAccount
from gateway.console.levels import optional_price
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.common.side import Side
from venue.common.units import cash_text
from venue.model.clearing.commands import InstructExercise, NetDown, TransferPosition
from venue.model.clearing.position import OUTSIDE, Cash, Position
from venue.model.clearing.records import GiveUp, Instruction
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group

routes: Final = Routes("Positions")


class PositionQuery(Page):
    """Letter case does not matter."""

    member: Name = ""
    account: Name = ""
    symbol: Name = Field("", description="A symbol or a stock's code. What is neither serves as `search`")
    search: Name = Field("", description="Part of a symbol")


class Transfer(OfAccount, ToAccount):
    symbol: Name
    long: Count = 0
    short: Count = 0
    value_date: Day | None = Field(None, description="Of a delivery of bonds or shares")
    series: Name = Field("", description="That the shares come from. Needed only if there is more than one")


class Netting(OfAccount):
    symbol: Name
    quantity: Number


class NewInstruction(Questioned, OfAccount):
    symbol: Name
    quantity: Count = Field(description="It replaces the last such instruction, and 0 withdraws it")
    abandon: bool = Field(False, description="Not to exercise at expiry, though in the money")


class Held(Struct, kw_only=True):
    """One with a `value_date` is a delivery, in nominal or in shares. `price` is the live one, as in margin.

    `cost` is what the net position is registered at. From `start_long` on, all counts since the last end of day, and
    `cash` is positive where the member receives it. The clearing house's own lines have no member.
    """

    member: str
    account: str
    account_kind: AccountKind | None
    clearer: str
    symbol: str
    is_option: bool
    group: Group
    value_date: date | None
    hold: str
    series: str
    long: int
    short: int
    net: int
    price: str | None
    cost: str
    start_long: int
    start_short: int
    bought: int
    sold: int
    exercised: int
    assigned: int
    cash: dict[Cash, str]


class OpenInterest(Struct):
    symbol: str
    open_interest: int


class Instructed(Struct):
    member: str
    account: str
    symbol: str
    exercise: int
    abandon: int


class PendingGiveUp(Struct):
    """`taker_account` is as the giver proposes it."""

    id: str
    trade: int
    side: Side
    quantity: int
    giver: str
    giver_account: str
    taker: str
    taker_account: str


@routes.get("/api/positions", shared=True, heavy=True)
async def cleared_positions(call: ApiCall, query: PositionQuery) -> Rows[Held]:
    """Positions as they stand, with those that were closed today. By symbol, or by account within one member."""
    ledger = call.house.ledger
    member, account, names_symbols = query.member.casefold(), query.account.casefold(), query.symbol or query.search
    if not (member or account or names_symbols):  # only the symbols up to this page are sorted
        ordered = chain.from_iterable(map(ledger.in_symbol, ledger.symbols()))
        return Rows(len(ledger.everything()), [_held(call, each) for each in islice(ordered, query.offset, query.stop)])
    if names_symbols:
        found = chain.from_iterable(map(ledger.in_symbol, _symbols(call, query)))
    else:
        codes = (each.code for each in call.house.members.everyone() if member in ("", each.code.casefold()))
        found = chain.from_iterable(map(ledger.of_member, codes))
    kept = [
        each
        for each in found
        if member in ("", each.holder.member.casefold()) and account in ("", each.holder.account.casefold())
    ]
    return page_of(kept, query, lambda position: _held(call, position))


@routes.get("/api/open-interest", shared=True)
async def open_interest(call: ApiCall, page: Page) -> Rows[OpenInterest]:
    """The open contracts of each series, as they stand. The largest comes first."""
    found = [OpenInterest(terms.symbol, interest) for terms, interest in open_series(call.house, call.context)]
    return page_of(sorted(found, key=lambda each: (-each.open_interest, each.symbol)), page, lambda each: each)


@routes.post("/api/positions/transfer")
async def transfer_position(call: ApiCall, body: Transfer) -> Done:
    """Moves longs or shorts to another account, of any member. They take their cost and instructions along."""
    terms = body.symbol, body.long, body.short, body.value_date, body.series
    await call.operations(body).execute(TransferPosition(None, body.holder, body.to, *terms))
    return Done()


@routes.post("/api/positions/net-down")
async def net_down(call: ApiCall, body: Netting) -> Done:
    """Offsets longs against shorts in an omnibus account."""
    await call.operations(body).execute(NetDown(None, body.holder, body.symbol, body.quantity))
    return Done()


@routes.get("/api/exercise-instructions", shared=True)
async def exercise_instructions(call: ApiCall, page: Page) -> Rows[Instructed]:
    """The instructions to exercise, or not to, that wait for the end of the day."""

    def row(each: Instruction) -> Instructed:
        return Instructed(each.holder.member, each.holder.account, each.symbol, each.exercise, each.abandon)

    return page_of(
        [each for each in call.house.exercise.instructions.rows.values() if each.exercise or each.abandon], page, row
    )


@routes.post("/api/exercise-instructions")
async def instruct_exercise(call: ApiCall, body: NewInstruction) -> Done:
    """Gives an instruction to exercise, or not to, on a member's behalf.

    An exercise out of the money, or giving up an option that is in it, is questioned like a far price.
    """
    exercise, terms = call.house.exercise, call.context.listings.get(body.symbol).instrument
    if body.quantity and terms.is_option:
        body.question([exercise.doubt(terms, body.abandon)])
    await call.operations(body).execute(InstructExercise(None, body.holder, body.symbol, body.quantity, body.abandon))
    return Done()


@routes.get("/api/give-ups", shared=True)
async def give_ups(call: ApiCall, page: Page) -> Rows[PendingGiveUp]:
    """The give-ups that wait for the taker's answer. They lapse at the end of the day."""

    def row(each: GiveUp) -> PendingGiveUp:
        parties = each.giver.member, each.giver.account, each.taker, each.account
        return PendingGiveUp(each.id, each.trade, each.side, each.quantity, *parties)

    return page_of(call.house.give_ups.waiting.rows.values(), page, row)


def _symbols(call: ApiCall, query: PositionQuery) -> list[str]:
    held, whole, part = call.house.ledger.symbols(), query.symbol.casefold(), query.search.casefold()
    found = [each for each in held if whole in each.casefold() and part in each.casefold()]
    names = chain(held, call.context.listings.by_symbol, call.house.underlyings.by_code)
    is_whole = whole and any(each.casefold() == whole for each in names)
    return [each for each in found if each.casefold() == whole] if is_whole else found


def _held(call: ApiCall, position: Position) -> Held:
    house, holder, contract = call.house, position.holder, position.contract
    standing = None if holder == OUTSIDE else house.members.standing(holder)
    listing = call.context.listings.by_symbol.get(contract.symbol)
    return Held(
        member=holder.member,
        account=holder.account,
        account_kind=standing.kind if standing else None,
        clearer=standing.clearer if standing else "",
        symbol=contract.symbol,
        is_option=bool(listing and listing.instrument.is_option),
        group=contract.group,
        value_date=contract.value_date,
        hold=contract.hold,
        series=contract.series,
        long=position.long,
        short=position.short,
        net=position.net,
        price=optional_price(live_price(house, call.context, contract.symbol)),
        cost=cash_text(position.cost),
        start_long=position.start_long,
        start_short=position.start_short,
        bought=position.bought,
        sold=position.sold,
        exercised=position.exercised,
        assigned=position.assigned,
        cash={kind: cash_text(amount) for kind, amount in position.cash.items() if amount},
    )

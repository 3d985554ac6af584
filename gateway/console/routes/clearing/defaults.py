"""Suspension and default, and what a default would cost."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Final

from msgspec import Struct
from pydantic import AfterValidator, Field

from gateway.console.call import Call
from gateway.console.inputs import Euros, Exact, Explained, Input, Name, OfAccount, ToAccount, cents_of, exact
from gateway.console.routing import Done, Routes
from venue.clearing.commands import CloseOut, DeclareDefault, PortAccount, SettleDefault, SuspendMember
from venue.clearing.records import Balance, Certificate, Layer
from venue.reference.underlying import Group
from venue.units import cash_text, to_price

_Move = Annotated[Decimal, Field(gt=-100, le=1000, allow_inf_nan=False), AfterValidator(exact)]

routes: Final = Routes("Defaults")


class ClearingSuspension(Explained):
    groups: list[Group] = Field(list(Group), min_length=1)


class NewDefault(Explained):
    member: Name
    unpaid: bool = Field(False, description="The net cash of its last statement was not settled")


class Porting(OfAccount, ToAccount):
    pass


class ClosingOut(ToAccount):
    account: Name = Field("", description="The defaulter's. All of them, if absent")
    prices: dict[Name, Exact] = Field({}, description="By symbol. The settlement price, where there is none")


class DefaultCosts(Explained):
    costs: dict[Group, Euros] = Field({}, description="Expenses and penalties, by contract group")


class Scenario(Input):
    move: _Move = Field(Decimal(0), description="Of every underlying's price, in percent")
    costs: Euros = Field(Decimal(0), description="Expenses and penalties")
    costs_group: Group = Group.FINANCIAL


class PoolCash(Struct):
    """Positive in the member's favour."""

    member: str
    account: str
    group: Group
    amount: str


class LayerUse(Struct):
    """`owner` is empty for the clearing house, and `available` is null where there is no limit.

    `left` is what the layers below this one still have to meet.
    """

    layer: Layer
    group: Group | None
    owner: str
    account: str
    available: str | None
    used: str
    left: str


class Waterfall(Struct, kw_only=True):
    """`results` are those of closing each pool, before any collateral. `loss` is what the layers meet in all.

    Of that, `mutualised` falls on the other members' default fund. Once `settled`, this is what was really done.
    """

    member: str
    settled: bool
    results: list[PoolCash]
    costs: dict[Group, str]
    loss: str
    mutualised: str
    layers: list[LayerUse]
    to_clients: list[PoolCash]
    to_member: str


class DeclaredDefault(Struct):
    """`withheld` is its cash since it was declared."""

    member: str
    declared: date
    reason: str
    is_clearing: bool
    settled: bool
    withheld: list[PoolCash]


@routes.post("/api/clearing-members/{member}/suspend")
async def suspend_member(call: Call, body: ClearingSuspension) -> Done:
    """Suspends a member from some contract groups, or from all. Orders that it holds or clears there are cancelled."""
    await call.operations(body).execute(SuspendMember(call.path("member"), tuple(body.groups)))
    return Done()


@routes.post("/api/clearing-members/{member}/reinstate")
async def reinstate_member(call: Call, body: Explained) -> Done:
    """Ends a member's suspension, also after a default that has been settled."""
    await call.operations(body).execute(SuspendMember(call.path("member"), ()))
    return Done()


@routes.get("/api/clearing-members/{member}/what-if", shared=True, heavy=True)
async def what_if(call: Call, query: Scenario) -> Waterfall:
    """How the losses would be met, layer by layer, if the member defaulted and was closed out after a move in prices.

    Collateral counts after haircuts. Nothing is changed.
    """
    house, member = call.house, call.path("member")
    costs = {query.costs_group: cents_of(query.costs)} if query.costs else {}
    default = house.members.defaults.rows.get(member)
    return _waterfall(
        house.defaults.what_if(member, Fraction(query.move) / 100, costs), bool(default and default.certificate)
    )


@routes.get("/api/defaults", shared=True)
async def defaults(call: Call) -> list[DeclaredDefault]:
    """The members that are in default, and those whose default is settled until they are reinstated."""
    return [
        DeclaredDefault(
            member, each.declared, each.reason, each.is_clearing, bool(each.certificate), _cash(each.balances)
        )
        for member, each in sorted(call.house.members.defaults.rows.items())
    ]


@routes.post("/api/defaults")
async def declare_default(call: Call, body: NewDefault) -> Done:
    """Declares a member in default. It is suspended, its collateral is frozen, and all members are told the reason."""
    await call.operations(body).execute(DeclareDefault(body.member, body.reason, body.unpaid))
    return Done()


@routes.post("/api/defaults/port")
async def port_account(call: Call, body: Porting) -> Done:
    """Moves a client account that a defaulter holds or clears to another member's, with its collateral."""
    await call.operations(body).execute(PortAccount(body.holder, body.to))
    return Done()


@routes.post("/api/defaults/{member}/close-out")
async def close_out(call: Call, body: ClosingOut) -> Done:
    """Has another member take a defaulter's positions."""
    prices = {symbol: to_price(price) for symbol, price in body.prices.items()}
    await call.operations(body).execute(CloseOut(call.path("member"), body.to, body.account, prices))
    return Done()


@routes.post("/api/defaults/{member}/settle")
async def settle_default(call: Call, body: DefaultCosts) -> Done:
    """Meets a default's losses from the layers of resources, once no position is left."""
    costs = {group: cents_of(amount) for group, amount in body.costs.items()}
    await call.operations(body).execute(SettleDefault(call.path("member"), costs))
    return Done()


def _cash(balances: list[Balance]) -> list[PoolCash]:
    return [PoolCash(each.pool.member, each.pool.account, each.group, cash_text(each.amount)) for each in balances]


def _waterfall(certificate: Certificate, settled: bool) -> Waterfall:
    loss = left = sum(use.used for use in certificate.uses)
    layers = []
    for use in sorted(certificate.uses, key=lambda use: list(Layer).index(use.layer)):
        left -= use.used
        available = None if use.available is None else cash_text(use.available)
        layers.append(
            LayerUse(use.layer, use.group, use.owner, use.account, available, cash_text(use.used), cash_text(left))
        )
    return Waterfall(
        member=certificate.member,
        settled=settled,
        results=_cash(certificate.losses),
        costs={group: cash_text(amount) for group, amount in certificate.costs.items()},
        loss=cash_text(loss),
        mutualised=cash_text(sum(use.used for use in certificate.uses if use.layer is Layer.FUND)),
        layers=layers,
        to_clients=_cash(certificate.to_clients),
        to_member=cash_text(certificate.to_member),
    )

"""Suspension and default, and what a default would cost."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Final

from msgspec import Struct
from pydantic import AfterValidator, Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Euros, Explained, Input, Name, cents_of, exact
from gateway.console.routing import Done, Routes
from gateway.console.waterfall import PoolCash, Waterfall, pool_cash, waterfall
from venue.common.units import cash_text
from venue.model.clearing.commands import DeclareDefault, RecordRecovery, SettleDefault, SuspendMember
from venue.model.clearing.records import Layer
from venue.reference.underlying import Group

_Move = Annotated[Decimal, Field(gt=-100, le=1000, allow_inf_nan=False), AfterValidator(exact)]

routes: Final = Routes("Defaults")


class ClearingSuspension(Explained):
    groups: list[Group] = Field(list(Group), min_length=1, description="They replace those of an earlier suspension")


class NewDefault(Explained):
    member: Name
    unpaid: bool = Field(False, description="The net cash of its last statement was not settled, whatever is recorded")
    clearer: Name = Field("", description="Its clearing member, if that declares it. The clearing house, if absent")


class RecoveredCash(Explained):
    amount: Euros


class DefaultCosts(Explained):
    costs: dict[Group, Euros] = Field({}, description="Expenses and penalties, by contract group")


class Scenario(Input):
    move: _Move = Field(Decimal(0), description="Of every underlying's price, in percent")
    costs: Euros = Field(Decimal(0), description="Expenses and penalties")
    costs_group: Group = Group.FINANCIAL


class DeclaredDefault(Struct):
    """`withheld` is its cash since it was declared."""

    member: str
    declared: date
    reason: str
    is_clearing: bool
    settled: bool
    withheld: list[PoolCash]


class DefaultClaim(Struct):
    """What the default of `member` has cost `owner`, which is empty for the clearing house."""

    member: str
    layer: Layer
    group: Group | None
    owner: str
    used: str
    recovered: str
    left: str


@routes.post("/api/clearing-members/{member}/suspend")
async def suspend_member(call: ApiCall, body: ClearingSuspension) -> Done:
    """Suspends a member from some contract groups, or from all. Orders that it holds or clears there are cancelled."""
    await call.operations(body).execute(SuspendMember(call.path("member"), tuple(body.groups)))
    return Done()


@routes.post("/api/clearing-members/{member}/reinstate")
async def reinstate_member(call: ApiCall, body: Explained) -> Done:
    """Ends a member's suspension, also after a default that has been settled."""
    await call.operations(body).execute(SuspendMember(call.path("member"), ()))
    return Done()


@routes.get("/api/clearing-members/{member}/what-if", shared=True, heavy=True)
async def what_if(call: ApiCall, query: Scenario) -> Waterfall:
    """How the losses would be met, layer by layer, if the member defaulted and was closed out after a move in prices.

    Collateral counts after haircuts. Nothing is changed.
    """
    house, member = call.house, call.path("member")
    costs = {query.costs_group: cents_of(query.costs)} if query.costs else {}
    default = house.members.defaults.rows.get(member)
    return waterfall(
        house.defaults.what_if(member, Fraction(query.move) / 100, costs), bool(default and default.certificate)
    )


@routes.get("/api/defaults", shared=True)
async def defaults(call: ApiCall) -> list[DeclaredDefault]:
    """The members that are in default, and those whose default is settled until they are reinstated."""
    return [
        DeclaredDefault(
            member, each.declared, each.reason, each.is_clearing, bool(each.certificate), pool_cash(each.balances)
        )
        for member, each in sorted(call.house.members.defaults.rows.items())
    ]


@routes.post("/api/defaults")
async def declare_default(call: ApiCall, body: NewDefault) -> Done:
    """Declares a member in default. It is suspended, its collateral is frozen, and all members are told the reason."""
    await call.operations(body).execute(DeclareDefault(body.member, body.reason, body.unpaid, body.clearer))
    return Done()


@routes.post("/api/defaults/{member}/settle")
async def settle_default(call: ApiCall, body: DefaultCosts) -> Done:
    """Meets a default's losses from the layers of resources, once no position is left."""
    costs = {group: cents_of(amount) for group, amount in body.costs.items()}
    await call.operations(body).execute(SettleDefault(call.path("member"), costs))
    return Done()


@routes.get("/api/claims", shared=True)
async def claims(call: ApiCall) -> list[DefaultClaim]:
    """What settled defaults have cost others, and how much of it is recovered. They outlast a reinstatement."""
    found = []
    for member, own in sorted(call.house.recoveries.claims.rows.items()):
        for each in own:
            amounts = map(cash_text, (each.used, each.recovered, each.used - each.recovered))
            found.append(DefaultClaim(member, each.layer, each.group, each.owner, *amounts))
    return found


@routes.post("/api/defaults/{member}/recovery")
async def record_recovery(call: ApiCall, body: RecoveredCash) -> Done:
    """Records cash recovered from a defaulter. It goes to those who met its losses, the last of them first."""
    await call.operations(body).execute(RecordRecovery(call.path("member"), cents_of(body.amount)))
    return Done()

"""What a general clearing member has set for the members that it clears. Supervision acts in its name."""

from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Euros, Explained, Name, Page, cents_of
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.clearing.risk import Scope
from venue.common.units import cash_text
from venue.model.clearing.commands import SetMemberLimit, SuspendClearedMember
from venue.reference.underlying import Group

routes: Final = Routes("Cleared members")


class ClearedQuery(Page):
    member: Name = Field("", description="Only those that it clears, or is cleared by")


class ByClearer(Explained):
    clearer: Name


class ClearersLimit(ByClearer):
    limit: Euros | None = Field(description="On the uncovered exposure of the accounts that it clears. Null lifts it")


class ClearersSuspension(ByClearer):
    groups: list[Group] = Field(list(Group), min_length=1, description="They replace those of an earlier suspension")


class ClearedMember(Struct, kw_only=True):
    """The figures are of the member's accounts that this clearer answers for."""

    member: str
    clearer: str
    limit: str | None
    uncovered: str
    with_orders: str
    excess: str
    suspended_from: list[Group]


@routes.get("/api/cleared-members", shared=True, heavy=True)
async def cleared_members(call: ApiCall, query: ClearedQuery) -> Rows[ClearedMember]:
    """Each non-clearing member with each of its clearers: the limit and suspension that it set, and the exposure."""
    house, members = call.house, call.house.members

    def row(scope: Scope) -> ClearedMember:
        limit = members.clearers_limit(*scope)
        return ClearedMember(
            member=scope.member,
            clearer=scope.clearer,
            limit=None if limit is None else cash_text(limit),
            uncovered=cash_text(house.risk.uncovered(*scope)),
            with_orders=cash_text(house.risk.uncovered(*scope, with_orders=True)),
            excess=cash_text(house.limits.excess(scope)),
            suspended_from=list(members.suspended_by_clearer.rows.get(" ".join(scope), ())),
        )

    scopes = [Scope(each.code, clearer) for each in members.everyone() for clearer in each.clears_through]
    return page_of([each for each in scopes if query.member in ("", *each)], query, row)


@routes.post("/api/cleared-members/{member}/limit")
async def set_clearers_limit(call: ApiCall, body: ClearersLimit) -> Done:
    """Sets or lifts a clearer's limit for a member. Orders that could pass it are cancelled."""
    limit = None if body.limit is None else cents_of(body.limit)
    await call.operations(body).execute(SetMemberLimit(body.clearer, call.path("member"), limit))
    return Done()


@routes.post("/api/cleared-members/{member}/suspend")
async def suspend_for_clearer(call: ApiCall, body: ClearersSuspension) -> Done:
    """Suspends the accounts of a member that a clearer answers for, from some contract groups or from all."""
    await call.operations(body).execute(SuspendClearedMember(body.clearer, call.path("member"), tuple(body.groups)))
    return Done()


@routes.post("/api/cleared-members/{member}/reinstate")
async def reinstate_for_clearer(call: ApiCall, body: ByClearer) -> Done:
    """Ends a clearer's suspension of a member."""
    await call.operations(body).execute(SuspendClearedMember(body.clearer, call.path("member"), ()))
    return Done()

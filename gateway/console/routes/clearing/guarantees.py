"""Members, their margin, and the guarantees and collateral that cover it."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Final

from msgspec import Struct
from pydantic import Field

from gateway.console.api_call import ApiCall
from gateway.console.inputs import Euros, Explained, Name, Page, cents_of
from gateway.console.routing import Done, Routes, Rows, page_of
from venue.clearing.house import ClearingHouse
from venue.clearing.risk import Pool, Scope
from venue.common.refusal import Reason, Refusal
from venue.common.units import CASH_SCALE, cash_text
from venue.model.clearing.commands import DemandGuarantee, MoveCollateral, ReplenishHouseGuarantee
from venue.model.clearing.membership import MemberClass
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Guarantee, Purpose
from venue.reference.participant import AccountKind, Participant
from venue.reference.underlying import Group

_IN_EUROS: Final = (CASH, BANK_GUARANTEE)

routes: Final = Routes("Margin and collateral")


class MemberQuery(Page):
    member: Name = Field("", description="Only the accounts that it holds or clears")


class Movement(Explained):
    member: Name
    purpose: Purpose = Purpose.POSITION
    group: Group | None = Field(None, description="Only other guarantees may have none, and then serve every group")
    account: Name = Field("", description="Of position margin. The member's first, if absent")
    asset: Name = Field(CASH, description=f"{CASH}, {BANK_GUARANTEE}, a bond's symbol or a stock's code")
    quantity: Euros = Field(gt=0, description="Euros, a bond's nominal, or a number of shares")


class Demand(Explained):
    group: Group
    amount: Euros = Field(description="It replaces the last one, and 0 lifts it")
    member: Name = Field("", description="Every clearing member of the group, if absent")


class Replenishment(Explained):
    group: Group


class ClearingAccount(Struct):
    code: str
    kind: AccountKind
    clearer: str


class ClearingMember(Struct, kw_only=True):
    """`state` is active, suspended, in default or default settled.

    `uncovered` is the margin and the `cash_owed` that no collateral covers, in the accounts that it holds or clears.
    `with_orders` is the same at the worst that their open orders could do. While it has an `excess` over its risk
    limit, its orders are stopped. `call` is what is still owed of its margin calls, the first of them by `call_due`.
    """

    code: str
    name: str
    member_class: MemberClass
    clearers: list[str]
    groups: list[Group]
    accounts: list[ClearingAccount]
    state: str
    suspended_from: list[Group]
    suspended_by_clearers: dict[str, list[Group]]
    risk_limit: str | None
    cash_owed: str
    uncovered: str
    with_orders: str
    excess: str
    call: str
    call_due: datetime | None
    overdue: bool


class PoolMargin(Struct, kw_only=True):
    """`required` is `scan` + `spreads` - `offsets` - `value`, and never negative. `collateral` is after haircuts.

    `with_orders` is what would be required at the worst that its open orders could do.
    """

    member: str
    account: str
    account_kind: AccountKind
    clearer: str
    group: Group
    scan: str
    spreads: str
    offsets: str
    value: str
    required: str
    with_orders: str
    collateral: str
    uncovered: str


class Required(Struct):
    """`clearer` answers for it. `value` is that of its collateral after haircuts, and `lacking` is the rest.

    Of that, its other guarantees cover `covered_by_other`, and `short` is left to call.
    """

    clearer: str
    member: str
    purpose: Purpose
    group: Group | None
    account: str
    required: str
    value: str
    lacking: str
    covered_by_other: str
    short: str


class Deposit(Struct):
    """`quantity` is in euros, in nominal or in shares. `haircut` is in percent, and `value` is after it."""

    member: str
    purpose: Purpose
    group: Group | None
    account: str
    asset: str
    quantity: str
    haircut: Decimal | None
    value: str


class GroupResources(Struct):
    """What is left of the clearing house's own guarantee, what it should be, and the members' default fund."""

    group: Group
    house_guarantee: str
    house_guarantee_whole: str
    default_fund: str


@routes.get("/api/clearing-members", shared=True, heavy=True)
async def clearing_members(call: ApiCall, page: Page) -> Rows[ClearingMember]:
    """Each member's class, clearers and state, with its risk limit, uncovered margin and call."""
    return page_of(call.house.members.everyone(), page, lambda member: _member(call, member))


@routes.get("/api/margins", shared=True, heavy=True)
async def margins(call: ApiCall, query: MemberQuery) -> Rows[PoolMargin]:
    """Position margin as it stands, for each pool of accounts and each contract group, with its parts."""
    house = call.house
    portfolios, values, standing = house.risk.held(), house.collateral.values(), house.members.standing

    def row(pool: Pool) -> PoolMargin:
        (holder, group), margin = pool, portfolios[pool].margin()
        covered = values[CollateralAccount(holder.member, Purpose.POSITION, group, holder.account)]
        return PoolMargin(
            member=holder.member,
            account=holder.account,
            account_kind=standing(holder).kind,
            clearer=standing(holder).clearer,
            group=group,
            scan=cash_text(margin.scan),
            spreads=cash_text(margin.spreads),
            offsets=cash_text(margin.offsets),
            value=cash_text(margin.value),
            required=cash_text(margin.required),
            with_orders=cash_text(portfolios[pool].margin(with_orders=True).required),
            collateral=cash_text(covered),
            uncovered=cash_text(max(0, margin.required - covered)),
        )

    pools = [pool for pool in portfolios if query.member in ("", pool[0].member, standing(pool[0]).clearer)]
    return page_of(sorted(pools), query, row)


@routes.get("/api/guarantees", shared=True, heavy=True)
async def guarantees(call: ApiCall, query: MemberQuery) -> Rows[Required]:
    """What would be called if the day ended now, purpose by purpose, and the collateral that stands against it."""
    found = [
        each
        for clearer, required in call.house.guarantees.required().items()
        for each in _required(clearer, required)
        if query.member in ("", clearer, each.member)
    ]
    return page_of(found, query, lambda each: each)


@routes.post("/api/guarantees/extraordinary")
async def demand_guarantee(call: ApiCall, body: Demand) -> Done:
    """Sets the extraordinary guarantee of a clearing member, or of all. It is due in an hour."""
    await call.operations(body).execute(DemandGuarantee(body.group, cents_of(body.amount), body.member))
    return Done()


@routes.get("/api/collateral", shared=True, heavy=True)
async def collateral(call: ApiCall, query: MemberQuery) -> Rows[Deposit]:
    """What members have deposited, asset by asset."""
    house = call.house
    found = [
        (each.collateral_account, asset, quantity)
        for _, each in sorted(house.collateral.table.rows.items())
        if query.member in ("", each.collateral_account.member, house.guarantees.answering_for(each.collateral_account))
        for asset, quantity in sorted(each.assets.items())
    ]
    return page_of(found, query, lambda each: _deposit(house, *each))


@routes.post("/api/collateral/deposit")
async def deposit_collateral(call: ApiCall, body: Movement) -> Done:
    """Records collateral that the custodian has received."""
    await call.operations(body).execute(_movement(body, 1))
    return Done()


@routes.post("/api/collateral/release")
async def release_collateral(call: ApiCall, body: Movement) -> Done:
    """Releases collateral, unless that would leave a guarantee short."""
    await call.operations(body).execute(_movement(body, -1))
    return Done()


@routes.get("/api/default-resources", shared=True, heavy=True)
async def default_resources(call: ApiCall) -> list[GroupResources]:
    """For each contract group, the clearing house's own guarantee and the default fund."""
    house, values = call.house, call.house.collateral.values()
    return [
        GroupResources(
            rules.name,
            cash_text(house.guarantees.house_guarantee(rules.name)),
            cash_text(rules.house_guarantee * CASH_SCALE),
            cash_text(
                sum(
                    value
                    for collateral_account, value in values.items()
                    if (collateral_account.purpose, collateral_account.group) == (Purpose.FUND, rules.name)
                )
            ),
        )
        for rules in house.day.market.rules.groups
    ]


@routes.post("/api/default-resources/replenish")
async def replenish_house_guarantee(call: ApiCall, body: Replenishment) -> Done:
    """Makes the clearing house's own guarantee whole again, after a default has used it."""
    await call.operations(body).execute(ReplenishHouseGuarantee(body.group))
    return Done()


def _required(clearer: str, guarantees: list[Guarantee]) -> Iterator[Required]:
    """A group's other guarantees cover its lacks in turn, and then those that serve every group do."""
    spare: Counter[Group | None] = Counter()
    for each in guarantees:
        spare[each.collateral_account.group] += (
            max(0, each.value) if each.collateral_account.purpose is Purpose.OTHER else 0
        )
    for each in guarantees:
        collateral_account = each.collateral_account
        lacking = short = max(0, each.required - each.value)
        for group in (collateral_account.group, None):
            taken = min(short, spare[group])
            short, spare[group] = short - taken, spare[group] - taken
        amounts = each.required, each.value, lacking, lacking - short, short
        yield Required(
            clearer,
            collateral_account.member,
            collateral_account.purpose,
            collateral_account.group,
            collateral_account.account,
            *map(cash_text, amounts),
        )


def _movement(body: Movement, sign: int) -> MoveCollateral:
    in_euros = body.asset in _IN_EUROS
    if not in_euros and body.quantity % 1:
        raise Refusal(Reason.QUANTITY, f"the quantity of {body.asset} must be a whole number")
    quantity = cents_of(body.quantity) if in_euros else int(body.quantity)
    return MoveCollateral(
        CollateralAccount(body.member, body.purpose, body.group, body.account), sign * quantity, body.asset
    )


def _deposit(house: ClearingHouse, collateral_account: CollateralAccount, asset: str, quantity: int) -> Deposit:
    held, haircut = (
        (cash_text(quantity), None) if asset in _IN_EUROS else (str(quantity), house.collateral.haircut(asset))
    )
    value = cash_text(house.collateral.worth(asset, quantity))
    return Deposit(
        collateral_account.member,
        collateral_account.purpose,
        collateral_account.group,
        collateral_account.account,
        asset,
        held,
        haircut,
        value,
    )


def _member(call: ApiCall, member: Participant) -> ClearingMember:
    house, code = call.house, member.code
    members, limit, due = house.members, house.members.limit(code), house.calls.next_due(code)
    suspended, owed = members.suspended.rows.get(code, ()), house.calls.outstanding(code)
    by_clearers = {each: members.suspended_by_clearer.rows.get(f"{code} {each}") for each in member.clears_through}
    debts = (
        debt
        for payer in {code, *member.clears_through}
        for (pool, _), debt in house.risk.debts(payer).items()
        if code in (payer, pool.member)
    )
    state = "suspended" if suspended else "active"
    if default := members.defaults.rows.get(code):
        state = "default settled" if default.certificate else "in default"
    return ClearingMember(
        code=code,
        name=member.name,
        member_class=members.class_of(code),
        clearers=list(member.clears_through),
        groups=[group for group in Group if group in member.groups],
        accounts=[ClearingAccount(each.account, *members.standing(each)[:2]) for each in members.accounts(code)],
        state=state,
        suspended_from=list(suspended),
        suspended_by_clearers={clearer: list(groups) for clearer, groups in by_clearers.items() if groups},
        risk_limit=None if limit is None else cash_text(limit),
        cash_owed=cash_text(sum(debts)),
        uncovered=cash_text(house.risk.uncovered(code)),
        with_orders=cash_text(house.risk.uncovered(code, with_orders=True)),
        excess=cash_text(house.limits.excess(Scope(code))),
        call=cash_text(owed),
        call_due=call.time(due) if due else None,
        overdue=house.calls.is_overdue(code),
    )

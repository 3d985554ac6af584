"""Position margin, how much of it is uncovered, and the margin calls (MEFF Clearing 20 and 24)."""

from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.clearing.margin import Portfolio
from venue.clearing.risk import Pool, Scope
from venue.model.clearing.membership import Standing
from venue.model.clearing.records import CallKind, CollateralAccount, Purpose
from venue.model.clearing.statement import MarginLine
from venue.queries.clearing.paging import EVERY_ROW, Paged, paged


class CoveredMargin(NamedTuple):
    """Of one pool of accounts in one contract group."""

    margin: MarginLine
    standing: Standing
    with_orders: int  # what would be required at the worst that its open orders could do
    collateral: int  # after haircuts

    @property
    def uncovered(self) -> int:
        return max(0, self.margin.required - self.collateral)


class MemberRisk(NamedTuple):
    """Of the accounts that a member holds or clears."""

    limit: int | None
    cash_owed: int
    uncovered: int  # the margin and the cash owed that no collateral covers
    uncovered_with_orders: int
    excess: int  # over its limit
    excess_with_orders: int
    call: int  # what is still owed of its margin calls
    call_due: int | None  # of the first
    is_overdue: bool


class UnmetCall(NamedTuple):
    member: str
    kind: CallKind
    due: int
    is_overdue: bool
    lacking: int  # to meet this call alone


class MarginQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self._risk = house.risk
        self._calls = house.calls

    def by_pool(self, member: str = "", rows: slice = EVERY_ROW) -> Paged[CoveredMargin]:
        """Of every pool with a position, or of those that a member holds or clears."""
        portfolios = self._risk.portfolios_of(member) if member else self._risk.held()
        return paged(sorted(portfolios), rows, lambda pool: self._covered(pool, portfolios[pool]))

    def of_member(self, member: str) -> MemberRisk:
        house, participant = self._house, self._house.members.participant(member)
        debts = (
            debt
            for payer in {member, *participant.clears_through}
            for (pool, _), debt in self._risk.debts(payer).items()
            if member in (payer, pool.member)
        )
        return MemberRisk(
            limit=house.members.limit(member),
            cash_owed=sum(debts),
            uncovered=self._risk.uncovered(member),
            uncovered_with_orders=self._risk.uncovered(member, with_orders=True),
            excess=house.limits.excess(Scope(member)),
            excess_with_orders=house.limits.excess(Scope(member), with_orders=True),
            call=self._calls.outstanding(member),
            call_due=self._calls.next_due(member),
            is_overdue=self._calls.is_overdue(member),
        )

    def calls(self, member: str = "") -> list[UnmetCall]:
        """The earliest first. Letter case does not matter."""
        codes = (each.code for each in self._house.members.everyone())
        found = [
            UnmetCall(code, call.kind, call.due, call.overdue, lack)
            for code in codes
            if member.casefold() in ("", code.casefold())
            for call in self._calls.of(code)
            if (lack := self._calls.lack(code, [call]))
        ]
        return sorted(found, key=lambda each: (each.due, each.member))

    def _covered(self, pool: Pool, portfolio: Portfolio) -> CoveredMargin:
        (holder, group), margin = pool, portfolio.margin()
        collateral_account = CollateralAccount(holder.member, Purpose.POSITION, group, holder.account)
        return CoveredMargin(
            margin=MarginLine(holder, group, *margin, margin.required),
            standing=self._house.members.standing(holder),
            with_orders=portfolio.margin(with_orders=True).required,
            collateral=self._house.collateral.value(collateral_account),
        )

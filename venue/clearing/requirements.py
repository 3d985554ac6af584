"""How much of each guarantee a clearing member must give (MEFF Clearing 20)."""

from collections import Counter
from datetime import date
from typing import Final

from venue.clearing.apportion import apportion
from venue.clearing.members import Members
from venue.clearing.risk import Risk
from venue.common.units import CASH_SCALE
from venue.market.day import MarketDay
from venue.model.clearing.records import CollateralAccount, Guarantee, Purpose
from venue.model.store import Store
from venue.reference.calendar import add_months
from venue.reference.underlying import Group, GroupRules

_FUND_MONTHS: Final = 3  # 20.5 D


class Requirements:
    def __init__(self, store: Store, day: MarketDay, members: Members, risk: Risk) -> None:
        self._day = day
        self._members = members
        self._risk = risk
        self.rules = {group: GroupRules(name=group, house_guarantee=0, fund_minimum=0) for group in Group}
        self.rules |= {each.name: each for each in day.market.rules.groups}
        self._extraordinary = store.table("extraordinary", int)  # this and the next by "member group"
        self._contributions = store.table("fund contribution", tuple[date, int])

    def of(self, member: str, with_gains: bool = True) -> Counter[CollateralAccount]:
        """In cents, as positions and prices stand. A member owes nothing in a group until it has a position there."""
        members = self._members
        needs: Counter[CollateralAccount] = Counter()
        margins: Counter[Group] = Counter()
        with_omnibus: set[Group] = set()
        uncovered = 0
        for (pool, group), portfolio in self._risk.portfolios_of(member).items():
            if members.standing(pool).clearer == member:
                collateral_account = CollateralAccount(pool.member, Purpose.POSITION, group, pool.account)
                margin = needs[collateral_account] = portfolio.margin(with_gains=with_gains).required
                uncovered += max(0, margin - self._risk.value(collateral_account))
                margins[group] += margin
                if margin and any(members.standing(each).kind.is_omnibus for each in members.pooled_with(pool)):
                    with_omnibus.add(group)
        limit = members.limit(member)
        over_limit = apportion(0 if limit is None else max(0, uncovered - limit), margins)
        # 36.2 B: a member whose clearer has defaulted adds its share of the fund to its individual guarantee.
        fund = Purpose.FUND if members.is_clearing(member) else Purpose.INDIVIDUAL
        for group in Group:
            key = _key(member, group)
            contributes = key in self._contributions.rows and group in members.participant(member).groups
            if group in margins or contributes:
                individual = self._individual(group, margins[group], group in with_omnibus)
                needs[CollateralAccount(member, Purpose.INDIVIDUAL, group)] += individual + over_limit.get(
                    group, 0
                )  # 20.3 C 2
                needs[CollateralAccount(member, fund, group)] += self._contribution(member, group, margins[group])
            needs[CollateralAccount(member, Purpose.EXTRAORDINARY, group)] = self.extraordinary(member, group)
        return +needs

    def extraordinary(self, member: str, group: Group) -> int:
        return self._extraordinary.rows.get(_key(member, group), 0)

    def set_extraordinary(self, member: str, group: Group, amount: int) -> None:
        self._extraordinary.put(_key(member, group), amount)

    def fixed_contribution(self, member: str, group: Group) -> int | None:
        """To the default fund, at its last update."""
        fixed = self._contributions.rows.get(_key(member, group))
        return None if fixed is None else fixed[1]

    def fix_contributions(self, guarantees: list[Guarantee]) -> None:
        """What is called stands for a quarter."""
        for each in guarantees:
            member, group = each.collateral_account.member, each.collateral_account.group
            if (
                each.collateral_account.purpose is Purpose.FUND
                and group
                and each.required
                and not self._is_current(member, group)
            ):
                self._contributions.put(_key(member, group), (self._day.today, each.required))

    def forget(self, member: str) -> None:
        for table in (self._extraordinary, self._contributions):
            for key in table.rows.keys() & {_key(member, group) for group in Group}:
                table.remove(key)

    def _individual(self, group: Group, margin: int, has_omnibus: bool) -> int:
        rules = self.rules[group]
        amounts = [rules.individual_minimum * CASH_SCALE]  # 20.3 B
        if has_omnibus:  # 20.3 C 1
            amounts += [rules.omnibus_minimum * CASH_SCALE, int(margin * rules.omnibus_percent / 100)]
        return max(amounts)

    def _contribution(self, member: str, group: Group, margin: int) -> int:
        if self._is_current(member, group):
            return self.fixed_contribution(member, group) or 0
        rules = self.rules[group]
        return max(rules.fund_minimum * CASH_SCALE, int(margin * rules.fund_percent / 100))  # 20.5 C

    def _is_current(self, member: str, group: Group) -> bool:
        fixed = self._contributions.rows.get(_key(member, group))
        return fixed is not None and self._day.today < add_months(fixed[0], _FUND_MONTHS)


def _key(member: str, group: Group) -> str:
    return f"{member} {group}"

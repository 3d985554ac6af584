"""What each clearing member must deposit, and the calls for it (MEFF Clearing 20 and 22 to 24)."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import Final

from venue.breaches import Breach, record_breach
from venue.clearing.apportion import apportion
from venue.clearing.collateral import Collateral
from venue.clearing.commands import DemandGuarantee, MoveCollateral, ReplenishHouseGuarantee
from venue.clearing.members import Members
from venue.clearing.position import Holder
from venue.clearing.records import Balance, Call, Guarantee, Pot, Purpose, pot_key
from venue.clearing.risk import Risk
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.pricing.coupons import add_months
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import CASH_SCALE, HOUR, cash_text, to_datetime

_LARGEST: Final = 10**15


def shortfall(guarantees: Iterable[Guarantee]) -> int:
    """One purpose's surplus does not cover another's lack. Only other guarantees cover any."""
    lacking: Counter[Group | None] = Counter()
    for each in guarantees:
        is_other = each.pot.purpose is Purpose.OTHER
        lacking[each.pot.group] += -each.value if is_other else max(0, each.required - each.value)
    return max(0, lacking.pop(None, 0) + sum(max(0, amount) for amount in lacking.values()))


class Guarantees:
    def __init__(self, floor: Floor, day: MarketDay, members: Members, collateral: Collateral, risk: Risk) -> None:
        self._floor = floor
        self._day = day
        self._members = members
        self._collateral = collateral
        self._risk = risk
        self._rules = {each.name: each for each in day.market.rules.groups}
        self.calls = floor.store.table("call", Call)
        self._extraordinary = floor.store.table("extraordinary", int)  # this and the next by "member group"
        self._contributions = floor.store.table("fund contribution", tuple[date, int])
        self._house_used = floor.store.table("house guarantee used", int)
        for member, call in sorted(self.calls.rows.items()):
            self._book_check(member, call)

    def required(self) -> dict[str, list[Guarantee]]:
        """As positions and prices stand, by the member that answers for it."""
        members, risk = self._members, self._risk
        needs: defaultdict[str, Counter[Pot]] = defaultdict(Counter)
        margins: defaultdict[str, Counter[Group]] = defaultdict(Counter)
        omnibus: set[tuple[str, Group]] = set()
        for (pool, group), portfolio in risk.portfolios().items():
            clearer, margin = members.standing(pool).clearer, portfolio.margin().required
            needs[clearer][Pot(pool.member, Purpose.POSITION, group, pool.account)] = margin
            margins[clearer][group] += margin
            if margin and members.standing(pool).kind.is_omnibus:
                omnibus.add((clearer, group))
        for key in self._contributions.rows:
            member, _, name = key.partition(" ")
            if members.answers_for_itself(member):
                margins[member][Group(name)] += 0
        for member, by_group in margins.items():
            limit = risk.limit(member)
            over = apportion(0 if limit is None else max(0, risk.uncovered(member) - limit), by_group)  # 20.3 C 2
            for group, margin in by_group.items():
                rules, fund = self._rules[group], self._contribution(member, group, margin)
                individual = rules.individual_minimum * CASH_SCALE
                if (member, group) in omnibus:  # 20.3 C 1
                    share = int(margin * rules.omnibus_percent / 100)
                    individual = max(individual, rules.omnibus_minimum * CASH_SCALE, share)
                needs[member][Pot(member, Purpose.INDIVIDUAL, group)] = individual + over[group]
                # 36.2 B: a member whose clearer has defaulted adds its share of the fund to its individual guarantee.
                needs[member][
                    Pot(member, Purpose.FUND if members.is_clearing(member) else Purpose.INDIVIDUAL, group)
                ] += fund
        for key, amount in self._extraordinary.rows.items():
            member, _, name = key.partition(" ")
            needs[member][Pot(member, Purpose.EXTRAORDINARY, Group(name))] = amount
        values = self._collateral.values()
        for pot in values:
            needs[self.answering_for(pot)][pot] += 0
        return {
            member: [
                Guarantee(pot, pots[pot], values[pot]) for pot in sorted(pots, key=pot_key) if pots[pot] or values[pot]
            ]
            for member, pots in sorted(needs.items())
        }

    def answering_for(self, pot: Pot) -> str:
        return self._members.standing(Holder(pot.member, pot.account)).clearer if pot.account else pot.member

    def outstanding(self, member: str) -> int:
        """Of its last call, with the collateral that it has now."""
        call = self.calls.rows.get(member)
        return self._lacking(member, call.required, self._collateral.values()) if call else 0

    def is_overdue(self, member: str) -> bool:
        return member in self.calls.rows and self.calls.rows[member].overdue

    def house_guarantee(self, group: Group) -> int:
        return max(0, self._rules[group].house_guarantee * CASH_SCALE - self._house_used.rows.get(group, 0))

    def use_house_guarantee(self, group: Group, amount: int) -> None:
        self._house_used.put(group, self._house_used.rows.get(group, 0) + amount)

    def replenish(self, command: ReplenishHouseGuarantee) -> None:
        if not self._house_used.rows.get(command.group):
            raise Refusal(Reason.OTHER, f"the clearing house's guarantee for the {command.group} group is whole")
        self._house_used.remove(command.group)

    def call_all(self, cash: dict[str, list[Balance]]) -> dict[str, list[Guarantee]]:
        """At the end of the day."""
        market, today, required = self._day.market, self._day.today, self.required()
        due = market.at(self._day.next_trading_day, market.rules.margin_call_due)
        for member in sorted(required.keys() | cash.keys() | self.calls.rows.keys()):
            guarantees = required.get(member, [])
            for each in guarantees:
                key = f"{member} {each.pot.group}"
                if each.pot.purpose is Purpose.FUND and each.required and not self._is_current(key):
                    self._contributions.put(key, (today, each.required))
            if member not in self._members.defaults.rows and (guarantees or member in cash):
                self._call(member, Call(due, guarantees, cash.get(member, []), self.is_overdue(member)))
            elif member in self.calls.rows:
                self.calls.remove(member)
        return required

    def demand(self, command: DemandGuarantee) -> None:
        members, group = self._members, command.group
        if not 0 <= command.amount < _LARGEST:
            raise Refusal(Reason.OTHER, "an extraordinary guarantee is from 0, and below 10^13 euros")
        named = [members.participant(command.member)] if command.member else members.everyone()
        obliged = [each.code for each in named if members.answers_for_itself(each.code) and group in each.groups]
        if not obliged:
            raise Refusal(Reason.PARTY, f"only a clearing member of the {group} group gives an extraordinary guarantee")
        for member in obliged:
            pot, due = Pot(member, Purpose.EXTRAORDINARY, group), self._floor.now + HOUR
            self._extraordinary.put(f"{member} {group}", command.amount)
            call = self.calls.rows.get(member) or Call(due, [])
            required = [*(each for each in call.required if each.pot != pot), Guarantee(pot, command.amount)]
            self._call(
                member,
                Call(min(due, call.due) if call.due > self._floor.now else due, required, call.cash, call.overdue),
            )

    def move(self, command: MoveCollateral) -> None:
        pot, asset, quantity = self._checked(command.pot), command.asset, command.quantity
        member = self.answering_for(pot)
        if not 0 < abs(quantity) < _LARGEST:
            raise Refusal(Reason.QUANTITY, "give a quantity other than 0, and below 10^15")
        if quantity > 0:
            self._collateral.check_accepted(pot, asset, quantity)
        else:
            self._check_release(member, pot, asset, -quantity)
        self._collateral.add(pot, asset, quantity)
        self._risk.collateral_changed()
        if self.is_overdue(member) and not self.outstanding(member):
            self.calls.rows[member].overdue = False
            self.calls.put(member, self.calls.rows[member])

    def forget(self, member: str) -> None:
        """Its default is settled."""
        for table in (self._extraordinary, self._contributions):
            for key in [key for key in table.rows if key.partition(" ")[0] == member]:
                table.remove(key)

    def _checked(self, pot: Pot) -> Pot:
        self._members.participant(pot.member)
        if pot.group is None and pot.purpose is not Purpose.OTHER:
            raise Refusal(Reason.OTHER, "name the contract group: only other guarantees may serve them all")
        if pot.purpose is Purpose.POSITION:
            return Pot(
                pot.member, pot.purpose, pot.group, self._members.holder(Holder(pot.member, pot.account)).account
            )
        if pot.account:
            raise Refusal(Reason.ACCOUNT, "only position margin belongs to an account")
        if not self._members.answers_for_itself(pot.member) and pot_key(pot) not in self._collateral.table.rows:
            raise Refusal(Reason.PARTY, f"{pot.member} is no clearing member, and gives only position margin")
        return pot

    def _check_release(self, member: str, pot: Pot, asset: str, quantity: int) -> None:
        for code in (member, pot.member):
            if (default := self._members.defaults.rows.get(code)) and not default.certificate:
                raise Refusal(Reason.NOT_AUTHORISED, f"{code} is in default, so the collateral is frozen")
        if quantity > (held := self._collateral.held(pot, asset)):
            raise Refusal(Reason.QUANTITY, f"that is more {asset} than is held for this purpose")
        before = self._collateral.values()
        after, worth = before.copy(), partial(self._collateral.worth, asset)
        after[self._collateral.pooled(pot)] -= worth(held) - worth(held - quantity)
        call = self.calls.rows.get(member)
        for required in (self.required().get(member, []), call.required if call else []):
            if (lack := self._lacking(member, required, after)) > self._lacking(member, required, before):
                raise Refusal(Reason.LIMIT, f"that would leave the guarantees of {member} {cash_text(lack)} short")

    def _lacking(self, member: str, required: list[Guarantee], values: Counter[Pot]) -> int:
        others = (Guarantee(pot, 0) for pot in values if pot.member == member and pot.purpose is Purpose.OTHER)
        pots = {each.pot: each.required for each in (*others, *required)}
        return shortfall(Guarantee(pot, amount, values[pot]) for pot, amount in pots.items())

    def _contribution(self, member: str, group: Group, margin: int) -> int:
        """20.5 D: it is worked out again once a quarter."""
        key, rules = f"{member} {group}", self._rules[group]
        if self._is_current(key):
            return self._contributions.rows[key][1]
        return max(rules.fund_minimum * CASH_SCALE, int(margin * rules.fund_percent / 100))

    def _is_current(self, key: str) -> bool:
        fixed = self._contributions.rows.get(key)
        return fixed is not None and self._day.today < add_months(fixed[0], 3)

    def _call(self, member: str, call: Call) -> None:
        self.calls.put(member, call)
        lack = self.outstanding(member)
        call.overdue = call.overdue and lack > 0
        self._book_check(member, call)
        if lack:
            due = to_datetime(call.due, self._day.market.zone)
            self._floor.tell(member, "Margin call", f"Deposit {cash_text(lack)} euros by {due:%Y-%m-%d %H:%M}.")

    def _book_check(self, member: str, call: Call) -> None:
        if call.due > self._floor.now:
            self._floor.schedule.at(call.due, partial(self._check, member, call.due))

    def _check(self, member: str, due: int) -> None:
        call = self.calls.rows.get(member)
        if call and call.due == due and not call.overdue and (lack := self.outstanding(member)):
            call.overdue = True
            self.calls.put(member, call)
            text = f"{cash_text(lack)} euros of the margin call are overdue"  # a cause of default (30.1)
            record_breach(self._floor, self._day.market, member, Breach.MARGIN_CALL, text)

"""Guarantees are called, deposited and released (MEFF Clearing 20, 22 and 23)."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Final

from msgspec.structs import replace

from venue.breaches import Breach, record_breach
from venue.clearing.collateral import Collateral
from venue.clearing.commands import DemandGuarantee, MoveCollateral, ReplenishHouseGuarantee
from venue.clearing.members import Members
from venue.clearing.position import Holder
from venue.clearing.records import LARGEST_AMOUNT, Balance, Call, Guarantee, Pot, Purpose, pot_key
from venue.clearing.requirements import Requirements
from venue.clearing.risk import Risk
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import CASH_SCALE, HOUR, cash_text, to_datetime

_EXTRAORDINARY_NOTICE: Final = HOUR  # 20.4 B leaves it to a circular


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
        self.requirements = Requirements(floor.store, day, members, risk)
        self.calls = floor.store.table("call", Call)
        self._house_used = floor.store.table("house guarantee used", int)
        for member, call in sorted(self.calls.rows.items()):
            self._book_check(member, call)

    # What is required

    def required(self) -> dict[str, list[Guarantee]]:
        """As positions and prices stand, by the member that answers for it."""
        found = {each.code: self.required_of(each.code) for each in self._members.everyone()}
        return {member: guarantees for member, guarantees in found.items() if guarantees}

    def required_of(self, member: str) -> list[Guarantee]:
        """With the collateral that it has given where none is required."""
        members, collateral = self._members, self._collateral
        needs = self.requirements.of(member) if members.answers_for_itself(member) else Counter()
        given = (each.pot for firm in members.with_cleared(member) for each in collateral.of_member(firm))
        pots = needs.keys() | {collateral.pooled(pot) for pot in given if self.answering_for(pot) == member}
        guarantees = (Guarantee(pot, needs[pot], collateral.value(pot)) for pot in sorted(pots, key=pot_key))
        return [each for each in guarantees if each.required or each.value]

    def answering_for(self, pot: Pot) -> str:
        return self._members.standing(Holder(pot.member, pot.account)).clearer if pot.account else pot.member

    # Calls

    def call_all(self, cash: dict[str, list[Balance]]) -> dict[str, list[Guarantee]]:
        """At the end of the day."""
        market, required = self._day.market, self.required()
        due = market.at(self._day.next_trading_day, market.rules.margin_call_due)
        for member in sorted(required.keys() | cash.keys() | self.calls.rows.keys()):
            guarantees = required.get(member, [])
            self.requirements.fix_contributions(guarantees)
            if member not in self._members.defaults.rows and (guarantees or member in cash):
                self._call(member, Call(due, guarantees, cash.get(member, []), self.is_overdue(member)))
            elif member in self.calls.rows:
                self.calls.remove(member)
        return required

    def demand(self, command: DemandGuarantee) -> None:
        """A higher amount brings the member's whole call forward. A lower one leaves it its time."""
        members, group, now = self._members, command.group, self._floor.now
        if not 0 <= command.amount < LARGEST_AMOUNT:
            raise Refusal(Reason.OTHER, "an extraordinary guarantee is from 0, and below 10^13 euros")
        named = [members.participant(command.member)] if command.member else members.everyone()
        obliged = [each.code for each in named if members.answers_for_itself(each.code) and group in each.groups]
        obliged = [member for member in obliged if member not in members.defaults.rows]
        if not obliged:
            raise Refusal(Reason.PARTY, f"only a clearing member of the {group} group gives an extraordinary guarantee")
        for member in obliged:
            pot, soon = Pot(member, Purpose.EXTRAORDINARY, group), now + _EXTRAORDINARY_NOTICE
            call = self.calls.rows.get(member) or Call(soon, [])
            due = call.due
            if command.amount > self.requirements.extraordinary(member, group):
                due = min(soon, due) if due > now else soon
            self.requirements.set_extraordinary(member, group, command.amount)
            required = [*(each for each in call.required if each.pot != pot), Guarantee(pot, command.amount)]
            self._call(member, replace(call, due=due, required=required))

    def outstanding(self, member: str) -> int:
        """Of its last call, with the collateral that it has now."""
        call = self.calls.rows.get(member)
        return shortfall(self._revalued(member, call.required)) if call else 0

    def is_overdue(self, member: str) -> bool:
        return member in self.calls.rows and self.calls.rows[member].overdue

    def excuse(self, pot: Pot, amount: int) -> None:
        """The clearing house has itself taken this much from a pot, so the last call does not ask for it again."""
        member, pot = self.answering_for(pot), self._collateral.pooled(pot)
        if call := self.calls.rows.get(member):
            call.required = [
                replace(each, required=max(0, each.required - amount)) if each.pot == pot else each
                for each in call.required
            ]
            self.calls.put(member, call)

    def forget(self, member: str) -> None:
        """Its default is settled."""
        self.requirements.forget(member)

    def _revalued(self, member: str, required: list[Guarantee]) -> list[Guarantee]:
        """With the member's other guarantees, under today's pools, and at today's prices."""
        needs = Counter({Pot(member, Purpose.OTHER, group): 0 for group in (*Group, None)})
        for each in required:
            needs[self._collateral.pooled(each.pot)] += each.required
        return [Guarantee(pot, amount, self._collateral.value(pot)) for pot, amount in needs.items()]

    def _call(self, member: str, call: Call) -> None:
        self.calls.put(member, call)
        lack = self.outstanding(member)
        call.overdue = call.overdue and lack > 0
        self._book_check(member, call)
        if lack:
            due = to_datetime(call.due, self._day.market.zone)
            self._floor.tell(member, "Margin call", f"Deposit {cash_text(lack)} euros by {due:%Y-%m-%d %H:%M}.")

    def _book_check(self, member: str, call: Call) -> None:
        if call.due >= self._floor.now:  # a stop may have come between two checks of the same moment
            self._floor.schedule.at(call.due, partial(self._check, member, call.due))

    def _check(self, member: str, due: int) -> None:
        call = self.calls.rows.get(member)
        if call and call.due == due and not call.overdue and (lack := self.outstanding(member)):
            call.overdue = True
            self.calls.put(member, call)
            text = f"{cash_text(lack)} euros of the margin call are overdue"  # a cause of default (30.1)
            record_breach(self._floor, self._day.market, member, Breach.MARGIN_CALL, text)

    # Deposits and releases

    def move(self, command: MoveCollateral) -> None:
        pot, asset, quantity = self._checked(command.pot), command.asset, command.quantity
        member = self.answering_for(pot)
        if not 0 < abs(quantity) < LARGEST_AMOUNT:
            raise Refusal(Reason.QUANTITY, "give a quantity other than 0, and below 10^15")
        if quantity > 0:
            self._collateral.check_accepted(pot, asset, quantity)
        else:
            self._check_release(member, pot, asset, -quantity)
        self._collateral.add(pot, asset, quantity)
        if self.is_overdue(member) and not self.outstanding(member):
            self.calls.put(member, replace(self.calls.rows[member], overdue=False))

    def _checked(self, pot: Pot) -> Pot:
        self._members.participant(pot.member)
        if pot.group is None and pot.purpose is not Purpose.OTHER:
            raise Refusal(Reason.OTHER, "name the contract group: only other guarantees may serve them all")
        if pot.purpose is Purpose.POSITION:
            return replace(pot, account=self._members.holder(Holder(pot.member, pot.account)).account)
        if pot.account:
            raise Refusal(Reason.ACCOUNT, "only position margin belongs to an account")
        if not self._members.answers_for_itself(pot.member) and pot_key(pot) not in self._collateral.table.rows:
            raise Refusal(Reason.PARTY, f"{pot.member} is no clearing member, and gives only position margin")
        return pot

    def _check_release(self, member: str, pot: Pot, asset: str, quantity: int) -> None:
        """It may leave the member no shorter, either of what it needs now or of its last call."""
        collateral, call = self._collateral, self.calls.rows.get(member)
        for code in (member, pot.member):
            if self._members.has_open_default(code):
                raise Refusal(Reason.NOT_AUTHORISED, f"{code} is in default, so the collateral is frozen")
        if quantity > (held := collateral.held(pot, asset)):
            raise Refusal(Reason.QUANTITY, f"that is more {asset} than is held for this purpose")
        pooled, less = collateral.pooled(pot), collateral.worth(asset, held) - collateral.worth(asset, held - quantity)
        for required in (self.required_of(member), call.required if call else []):
            before = self._revalued(member, required)
            after = [replace(each, value=each.value - less) if each.pot == pooled else each for each in before]
            if (lack := shortfall(after)) > shortfall(before):
                raise Refusal(Reason.LIMIT, f"that would leave the guarantees of {member} {cash_text(lack)} short")

    # The clearing house's own guarantee (23)

    def house_guarantee(self, group: Group) -> int:
        whole = self.requirements.rules[group].house_guarantee * CASH_SCALE
        return max(0, whole - self._house_used.rows.get(group, 0))

    def use_house_guarantee(self, group: Group, amount: int) -> None:
        self._house_used.put(group, self._house_used.rows.get(group, 0) + amount)

    def replenish(self, command: ReplenishHouseGuarantee) -> None:
        if not self._house_used.rows.get(command.group):
            raise Refusal(Reason.OTHER, f"the clearing house's guarantee for the {command.group} group is whole")
        self._house_used.remove(command.group)

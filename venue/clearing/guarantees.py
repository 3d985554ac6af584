"""Guarantees are deposited and released (MEFF Clearing 20, 22 and 23)."""

from collections import Counter

from msgspec.structs import replace

from venue.clearing.calls import MarginCalls, shortfall
from venue.clearing.collateral import Collateral
from venue.clearing.limits import Limits
from venue.clearing.members import Members
from venue.clearing.requirements import Requirements
from venue.clearing.risk import Risk
from venue.common.refusal import Reason, Refusal
from venue.common.units import CASH_SCALE, cash_text
from venue.model.clearing.commands import MoveCollateral, ReplenishHouseGuarantee
from venue.model.clearing.position import Holder
from venue.model.clearing.records import LARGEST_AMOUNT, Balance, CollateralAccount, Guarantee, Purpose, pot_key
from venue.model.store import Store
from venue.reference.underlying import Group


class Guarantees:
    def __init__(
        self, store: Store, members: Members, collateral: Collateral, risk: Risk, requirements: Requirements,
        calls: MarginCalls, limits: Limits,
    ) -> None:  # fmt: skip
        self._members = members
        self._collateral = collateral
        self._risk = risk
        self._calls = calls
        self._limits = limits
        self.requirements = requirements
        self._house_used = store.table("house guarantee used", int)

    # What is required

    def required(self) -> dict[str, list[Guarantee]]:
        """As positions and prices stand, by the member that answers for it."""
        found = {each.code: self.required_of(each.code) for each in self._members.everyone()}
        return {member: guarantees for member, guarantees in found.items() if guarantees}

    def required_of(self, member: str, with_gains: bool = True) -> list[Guarantee]:
        """With the collateral that it has given where none is required."""
        members, collateral = self._members, self._collateral
        needs = self.requirements.of(member, with_gains) if members.answers_for_itself(member) else Counter()
        given = (
            each.collateral_account for firm in members.with_cleared(member) for each in collateral.of_member(firm)
        )
        collateral_accounts = needs.keys() | {
            collateral.pooled(collateral_account)
            for collateral_account in given
            if self.answering_for(collateral_account) == member
        }
        guarantees = (
            Guarantee(collateral_account, needs[collateral_account], collateral.value(collateral_account))
            for collateral_account in sorted(collateral_accounts, key=pot_key)
        )
        return [each for each in guarantees if each.required or each.value]

    def answering_for(self, collateral_account: CollateralAccount) -> str:
        return (
            self._members.standing(Holder(collateral_account.member, collateral_account.account)).clearer
            if collateral_account.account
            else collateral_account.member
        )

    def call_all(self, cash: dict[str, list[Balance]]) -> dict[str, list[Guarantee]]:
        """At the end of the day."""
        required = self.required()
        for guarantees in required.values():
            self.requirements.fix_contributions(guarantees)
        self._calls.call_all(required, cash)
        return required

    def excuse(self, collateral_account: CollateralAccount, amount: int) -> None:
        self._calls.excuse(self.answering_for(collateral_account), collateral_account, amount)

    # Deposits and releases

    def move(self, command: MoveCollateral) -> None:
        collateral_account, asset, quantity = self._checked(command.collateral_account), command.asset, command.quantity
        member = self.answering_for(collateral_account)
        if not 0 < abs(quantity) < LARGEST_AMOUNT:
            raise Refusal(Reason.QUANTITY, "give a quantity other than 0, and below 10^15")
        self._collateral.check_movable(asset)
        if quantity > 0:
            self._collateral.check_accepted(collateral_account, asset, quantity)
        else:
            self._check_release(member, collateral_account, asset, -quantity)
        self._collateral.add(collateral_account, asset, quantity)

    def _checked(self, collateral_account: CollateralAccount) -> CollateralAccount:
        self._members.participant(collateral_account.member)
        if collateral_account.group is None and collateral_account.purpose is not Purpose.OTHER:
            raise Refusal(Reason.OTHER, "name the contract group: only other guarantees may serve them all")
        if collateral_account.purpose is Purpose.POSITION:
            return replace(
                collateral_account,
                account=self._members.holder(Holder(collateral_account.member, collateral_account.account)).account,
            )
        if collateral_account.account:
            raise Refusal(Reason.ACCOUNT, "only position margin belongs to an account")
        if (
            not self._members.answers_for_itself(collateral_account.member)
            and pot_key(collateral_account) not in self._collateral.table.rows
        ):
            raise Refusal(
                Reason.PARTY, f"{collateral_account.member} is no clearing member, and gives only position margin"
            )
        return collateral_account

    def _check_release(self, member: str, collateral_account: CollateralAccount, asset: str, quantity: int) -> None:
        """It may leave the member no shorter of what it needs now, of its last call, or of the cash that it owes.

        Today's gains on futures do not count: they have not been paid, and one trade in a thin book can show them.
        """
        collateral = self._collateral
        for code in (member, collateral_account.member):
            if self._members.has_open_default(code):
                raise Refusal(Reason.NOT_AUTHORISED, f"{code} is in default, so the collateral is frozen")
        if quantity > (held := collateral.held(collateral_account, asset)):
            raise Refusal(Reason.QUANTITY, f"that is more {asset} than is held for this purpose")
        pooled, less = (
            collateral.pooled(collateral_account),
            collateral.worth(asset, held) - collateral.worth(asset, held - quantity),
        )

        def released(guarantees: list[Guarantee]) -> list[Guarantee]:
            return [
                replace(each, value=each.value - less) if each.collateral_account == pooled else each
                for each in guarantees
            ]

        now = self.required_of(member, with_gains=False)
        for before in (now, self._calls.valued(member, self._calls.last_called(member))):
            if (lack := shortfall(released(before))) > shortfall(before):
                raise Refusal(Reason.LIMIT, f"that would leave the guarantees of {member} {cash_text(lack)} short")
        debt = sum(self._risk.debts(member).values())
        if debt and (unsecured := self._unsecured(member, released(now))) > self._unsecured(member, now):
            owed = cash_text(min(unsecured, debt))
            text = f"that would leave {owed} euros that {member} owes unsecured: record its payment first"
            raise Refusal(Reason.LIMIT, text)
        # Today's loss in one account is margin until the end of day, and what is spare elsewhere secures it too.
        margins = [
            each for each in now if each.collateral_account.purpose is Purpose.POSITION or each.value > each.required
        ]
        if (unsecured := self._unsecured(member, released(margins))) > self._unsecured(member, margins):
            text = f"that would leave {cash_text(unsecured)} euros of margin unsecured: cover the accounts that lack it"
            raise Refusal(Reason.LIMIT, text)
        self._limits.check_release(pooled, less)

    def _unsecured(self, member: str, guarantees: list[Guarantee]) -> int:
        """22.1 B: all that is spare secures the cash that is owed, but another's collateral only its own loss."""
        debts, spare = self._risk.debts(member), 0
        for each in guarantees:
            collateral_account, surplus = each.collateral_account, each.value - each.required
            holder = Holder(collateral_account.member, collateral_account.account)
            is_anothers = collateral_account.member != member or (
                collateral_account.account and self._members.standing(holder).kind.is_protected
            )
            spare += (
                min(surplus, debts.get((holder, collateral_account.group), 0))
                if is_anothers and collateral_account.group
                else surplus
            )
        return max(0, sum(debts.values()) - spare)

    # The clearing house's own guarantee (23)

    def house_guarantee(self, group: Group) -> int:
        whole = self.requirements.rules[group].house_guarantee * CASH_SCALE
        return max(0, whole - self._house_used.rows.get(group, 0))

    def use_house_guarantee(self, group: Group, amount: int) -> None:
        self._house_used.put(group, self._house_used.rows.get(group, 0) + amount)

    def restore_house_guarantee(self, group: Group, amount: int) -> None:
        if group in self._house_used.rows:
            self._house_used.put(group, max(0, self._house_used.rows[group] - amount))

    def replenish(self, command: ReplenishHouseGuarantee) -> None:
        if not self._house_used.rows.get(command.group):
            raise Refusal(Reason.OTHER, f"the clearing house's guarantee for the {command.group} group is whole")
        self._house_used.remove(command.group)

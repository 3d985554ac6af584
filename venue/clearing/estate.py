"""What a member's default takes in: its accounts, and their cash since it was declared (MEFF Clearing 35 and 37)."""

from collections import Counter

from msgspec.structs import replace

from venue.clearing.collateral import Collateral
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.payments import Payments
from venue.clearing.risk import Pool
from venue.model.clearing.position import OUTSIDE, Cash, Contract, Holder, Position
from venue.model.clearing.records import Balance, Default, Holdings
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group


class Estates:
    def __init__(self, members: Members, ledger: Ledger, collateral: Collateral, payments: Payments) -> None:
        self._members = members
        self._ledger = ledger
        self._collateral = collateral
        self._payments = payments

    def includes(self, member: str, holder: Holder) -> bool:
        """Its own accounts and its clients', those that it sponsors (13.11 C), and those that have failed it."""
        if holder.member == member:
            return True
        standing, default = self._members.standing(holder), self._members.defaults.rows.get(holder.member)
        has_failed = default is not None and not default.is_clearing
        return standing.clearer == member and (standing.kind is AccountKind.SPONSORED or has_failed)

    def positions(self, member: str) -> list[Position]:
        found = (each for firm in self._members.with_cleared(member) for each in self._ledger.of_member(firm))
        return [each for each in found if self.includes(member, each.holder)]

    def holdings(self, member: str) -> list[Holdings]:
        found = (each for firm in self._members.with_cleared(member) for each in self._collateral.of_member(firm))
        return [
            each
            for each in found
            if each.collateral_account.member == member
            or (
                each.collateral_account.account
                and self.includes(member, Holder(each.collateral_account.member, each.collateral_account.account))
            )
        ]

    def cash(self, member: str) -> Counter[Pool]:
        """What is unpaid, with what the next end of day would pay. Every pool with a position is in it."""
        cash, default = self._pending(member), self._members.defaults.rows.get(member)
        for each in default.balances if default else self.as_own(member, self._payments.unpaid(member)):
            cash[each.pool, each.group] += each.amount
        return cash

    def as_own(self, member: str, balances: list[Balance]) -> list[Balance]:
        """What it owed for the members that it cleared is its own debt, and never a client's."""
        members = self._members
        owns = (each for each in members.accounts(member) if members.standing(each).kind is AccountKind.OWN)
        own = next(owns, Holder(member, ""))
        return [
            each if members.exists(each.pool) and self.includes(member, each.pool) else replace(each, pool=own)
            for each in balances
        ]

    def withhold(self, default: Default) -> None:
        """A clearing member in default neither pays nor is paid. A non-clearing one's cash stays its clearer's."""
        default.balances = [Balance(*pool, amount) for pool, amount in sorted(self.cash(default.member).items())]
        self._members.defaults.put(default.member, default)
        if default.is_clearing:
            for (pool, group), amount in self._pending(default.member).items():
                self.pay(pool, group, -amount)

    def pay(self, holder: Holder, group: Group, amount: int) -> None:
        """From the funds that meet a default, with the next end of day."""
        self._ledger.pay(holder, Contract("", group), Cash.DEFAULT, amount)
        self._ledger.pay(OUTSIDE, Contract("", group), Cash.DEFAULT, -amount)

    def _pending(self, member: str) -> Counter[Pool]:
        pending: Counter[Pool] = Counter()
        for each in self.positions(member):
            pending[self._members.standing(each.holder).pool, each.contract.group] += sum(each.cash.values())
        return pending

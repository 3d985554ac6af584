"""The course of a default: suspension, declaration, and at last its settlement (MEFF Clearing 32 to 37)."""

from collections.abc import Mapping
from datetime import date, timedelta
from fractions import Fraction
from typing import Final

from msgspec.structs import replace

from venue.book.commands import CancelOrders
from venue.book.order import OrderStatus
from venue.breaches import Breach, record_breach
from venue.clearing.close_out import Takeovers
from venue.clearing.collateral import Collateral
from venue.clearing.commands import DeclareDefault, SettleDefault, SuspendMember
from venue.clearing.deliveries import Deliveries
from venue.clearing.estate import Estates
from venue.clearing.exposures import Exposures
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.liquidation import Liquidation
from venue.clearing.members import Members
from venue.clearing.position import Holder
from venue.clearing.records import LARGEST_AMOUNT, Balance, Certificate, Default
from venue.desks import Desks
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import cash_text

CERTIFICATE: Final = "default certificate"  # the kind of note


class Defaults:
    def __init__(
        self, floor: Floor, day: MarketDay, desks: Desks, members: Members, ledger: Ledger, exposures: Exposures,
        collateral: Collateral, guarantees: Guarantees, deliveries: Deliveries,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._desks = desks
        self._members = members
        self._calls = guarantees.calls
        self._table = members.defaults
        estates = self._estates = Estates(members, ledger, collateral)
        self._liquidation = Liquidation(floor, members, exposures, collateral, guarantees, estates)
        takeovers = Takeovers(floor, members, ledger, exposures, collateral, guarantees, deliveries, estates)
        self.port, self.close_out = takeovers.port, takeovers.close_out

    def suspend(self, command: SuspendMember) -> None:
        members, member, groups = self._members, command.member, tuple(dict.fromkeys(command.groups))
        clearers = members.participant(member).clears_through
        if members.has_open_default(member):
            raise Refusal(Reason.TOO_LATE, f"{member} is in default, and stays suspended until that is settled")
        if member in self._table.rows and len(groups) < len(Group):
            self._table.remove(member)
        members.suspended.put(member, groups)
        text = f"{member} is suspended from: {', '.join(groups)}." if groups else f"{member} is reinstated."
        for firm in dict.fromkeys((member, *clearers)):  # 32.5
            self._floor.tell(firm, "Clearing membership", text)
        self.pull_orders()

    def declare(self, command: DeclareDefault) -> None:
        members, member = self._members, command.member
        members.participant(member)
        if member in self._table.rows:
            raise Refusal(Reason.DUPLICATE, f"{member} is already in default")
        unpaid = self._unpaid(member) if command.unpaid else []
        default = Default(member, self._day.today, command.reason, members.answers_for_itself(member), unpaid)
        if member in self._calls.rows:
            self._calls.remove(member)
        self._table.put(member, default)
        members.suspended.put(member, tuple(Group))  # 34.1 A and B
        self._floor.announce(self._day.market, f"{member} is in default", f"{command.reason.rstrip('.')}.")  # 33.8
        self.pull_orders()
        for orphan in self._orphans(member):
            text = f"You answer to the clearing house yourself until you have a new one, by {self._last_day(default)}."
            self._floor.tell(orphan, f"Your clearing member {member} is in default", text)

    def what_if(self, member: str, move: Fraction, costs: Mapping[Group, int] | None = None) -> Certificate:
        """If it defaulted now, and all was closed out after every underlying had moved by this share of its price."""
        self._members.participant(member)
        _check_costs(costs or {})
        default = self._table.rows.get(member)
        if default and default.certificate:
            return default.certificate
        return self._liquidation.estimate(member, move, costs or {})

    def settle(self, command: SettleDefault) -> None:
        members, member = self._members, command.member
        default = members.open_default(member)
        for other in members.cleared_by(member):  # what is left of that loss is this member's
            if members.has_open_default(other) and not self._table.rows[other].is_clearing:
                raise Refusal(Reason.OTHER, f"{member} clears for {other}, whose default is settled first")
        if any(each.is_open for each in self._estates.positions(member)):
            raise Refusal(Reason.OTHER, f"{member} still has positions: port them, or close them out")
        _check_costs(command.costs)
        certificate = self._liquidation.carry_out(default, command.costs)
        self._table.put(member, replace(default, balances=[], certificate=certificate))
        self._floor.note(CERTIFICATE, certificate)
        self._floor.tell(member, "Default settled", f"{cash_text(certificate.to_member)} euros are returned to you.")

    def end_day(self) -> None:
        """Non-clearing members first, since their cash is withheld in turn if their clearer is in default too."""
        for default in sorted(self._table.rows.values(), key=lambda each: (each.is_clearing, each.member)):
            if not default.certificate:
                self._estates.withhold(default)
            if self._day.today > self._last_day(default):  # 36.3
                for orphan in self._orphans(default.member):
                    text = f"no contract has replaced the one with {default.member}"
                    record_breach(self._floor, self._day.market, orphan, Breach.NEW_CLEARER, text)

    def pull_orders(self) -> None:
        """Those whose trades the clearing house would no longer accept."""
        self._members.changed()
        for order in self._desks.orders.select(CancelOrders("")):
            listing, holder = self._floor.listings[order.symbol], Holder(order.member, order.account)
            if listing.is_cleared and (obstacle := self._members.obstacle(holder, listing.instrument.group)):
                self._desks.matching.cancel(order, OrderStatus.CANCELLED, text=obstacle)

    def _unpaid(self, member: str) -> list[Balance]:
        """The net cash of its last statement: with the clearing house, or else with its clearers."""
        members, calls = self._members, self._calls.rows
        if members.answers_for_itself(member):
            balances = calls[member].cash if member in calls else []
        else:
            clearers = [each for each in members.participant(member).clears_through if each in calls]
            balances = [each for clearer in clearers for each in calls[clearer].cash if each.pool.member == member]
        if not balances:
            raise Refusal(Reason.NOT_FOUND, f"the last statement of {member} has no net cash")
        # What it owed for the members that it cleared is its own debt, and never a client's.
        owns = (each for each in members.accounts(member) if members.standing(each).kind is AccountKind.OWN)
        own = next(owns, Holder(member, ""))
        return [
            each if members.exists(each.pool) and self._estates.includes(member, each.pool) else replace(each, pool=own)
            for each in balances
        ]

    def _orphans(self, clearer: str) -> list[str]:
        """The members that article 36 applies to."""
        others = self._members.cleared_by(clearer)
        return [each for each in others if self._members.answers_for_itself(each) and each not in self._table.rows]

    def _last_day(self, default: Default) -> date:
        """For a contract with another clearing member (36.1)."""
        return default.declared + timedelta(days=self._day.market.rules.new_clearer_days)


def _check_costs(costs: Mapping[Group, int]) -> None:
    if not all(0 <= cost < LARGEST_AMOUNT for cost in costs.values()):
        raise Refusal(Reason.OTHER, "a cost is from 0, and below 10^13 euros")

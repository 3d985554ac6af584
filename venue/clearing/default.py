"""The course of a default: suspension, declaration, and at last its settlement (MEFF Clearing 32 to 37)."""

from collections.abc import Mapping
from datetime import date, timedelta
from fractions import Fraction

from msgspec.structs import replace

from venue.clearing.calls import MarginCalls
from venue.clearing.estate import Estates
from venue.clearing.liquidation import Liquidation
from venue.clearing.members import Members
from venue.clearing.payments import Payments
from venue.clearing.recoveries import Recoveries
from venue.clearing.risk import Risk
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.breach import Breach
from venue.model.clearing.commands import DeclareDefault, SettleDefault, SuspendMember
from venue.model.clearing.position import Holder
from venue.model.clearing.records import LARGEST_AMOUNT, Balance, Certificate, Default, PaymentState
from venue.model.mass_cancel import CancelOrders
from venue.model.notes import CERTIFICATE
from venue.model.order import OrderStatus
from venue.reference.underlying import Group
from venue.trading.modes import Trading


class Defaults:
    def __init__(
        self, context: VenueContext, day: MarketDay, trading: Trading, members: Members, risk: Risk, calls: MarginCalls,
        payments: Payments, estates: Estates, liquidation: Liquidation, recoveries: Recoveries,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._trading = trading
        self._members = members
        self._risk = risk
        self._calls = calls
        self._payments = payments
        self._table = members.defaults
        self._estates = estates
        self._liquidation = liquidation
        self._recoveries = recoveries
        payments.on_failed.append(self._suspend_for_payment)
        payments.on_default.append(self._declare_for_payment)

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
            self._context.output.tell(firm, "Clearing membership", text)
        self._standing_changed()

    def declare(self, command: DeclareDefault) -> None:
        members, member = self._members, command.member
        members.participant(member)
        if command.clearer:
            members.check_clears(command.clearer, member)
        if member in self._table.rows:
            raise Refusal(Reason.DUPLICATE, f"{member} is already in default")
        unpaid = self._estates.as_own(member, self._unpaid(member, command.unpaid))
        default = Default(member, self._day.today, command.reason, members.answers_for_itself(member), unpaid)
        self._calls.forget(member)
        self._payments.hand_to_default(member)
        self._table.put(member, default)
        members.suspended.put(member, tuple(Group))  # 34.1 A and B
        self._context.output.announce(
            self._day.market, f"{member} is in default", f"{command.reason.rstrip('.')}."
        )  # 33.8
        self._standing_changed()
        for orphan in self._orphans(member):
            text = f"You answer to the clearing house yourself until you have a new one, by {self._last_day(default)}."
            self._context.output.tell(orphan, f"Your clearing member {member} is in default", text)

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
        self._context.output.note(CERTIFICATE, certificate)
        self._recoveries.open(certificate)
        self._context.output.tell(
            member, "Default settled", f"{cash_text(certificate.to_member)} euros are returned to you."
        )

    def end_day(self) -> None:
        """Non-clearing members first, since their cash is withheld in turn if their clearer is in default too."""
        for default in sorted(self._table.rows.values(), key=lambda each: (each.is_clearing, each.member)):
            if not default.certificate:
                self._estates.withhold(default)
            if self._day.today > self._last_day(default):  # 36.3
                for orphan in self._orphans(default.member):
                    text = f"no contract has replaced the one with {default.member}"
                    record_breach(self._context, self._day.market, orphan, Breach.NEW_CLEARER, text)

    def pull_orders(self) -> None:
        """Those whose trades the clearing house would no longer accept."""
        self._members.changed()
        for order in self._trading.orders.select(CancelOrders("")):
            listing, holder = self._context.listings.by_symbol[order.symbol], Holder(order.member, order.account)
            if listing.is_cleared and (obstacle := self._members.obstacle(holder, listing.instrument.group)):
                self._trading.matching.cancel(order, OrderStatus.CANCELLED, text=obstacle)

    def _standing_changed(self) -> None:
        self._members.changed()
        self._risk.forget()
        self.pull_orders()

    def _suspend_for_payment(self, member: str) -> None:
        """32.1."""
        if member not in self._table.rows:
            self.suspend(SuspendMember(member))

    def _declare_for_payment(self, member: str) -> None:
        """30.1, 32.3 and 33.1."""
        if member not in self._table.rows:
            self.declare(DeclareDefault(member, "It has not paid its net cash"))

    def _unpaid(self, member: str, with_last_statement: bool) -> list[Balance]:
        """What it owes the clearing house is on record. What it owes its clearers is known only if they say so."""
        members, calls, unpaid = self._members, self._calls.daily.rows, self._payments.unpaid(member)
        if not with_last_statement:
            return unpaid
        if members.answers_for_itself(member):
            last = calls[member].cash if member in calls else []
            recorded = (each for each in self._payments.table.rows.values() if each.member == member)
            payment = next((each for each in recorded if each.due == calls[member].due), None) if last else None
            more = last if payment is None or payment.state is PaymentState.PAID else []
        else:
            clearers = [each for each in members.participant(member).clears_through if each in calls]
            more = last = [each for clearer in clearers for each in calls[clearer].cash if each.pool.member == member]
        if not (last or unpaid):
            raise Refusal(Reason.NOT_FOUND, f"the last statement of {member} has no net cash")
        return [*unpaid, *more]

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

"""Suspension and default: positions are ported or closed out, and then the losses are met (MEFF Clearing 32-37)."""

from collections import Counter
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Final

from venue.book.commands import CancelOrders
from venue.book.order import OrderStatus
from venue.breaches import Breach, record_breach
from venue.clearing.collateral import Collateral
from venue.clearing.commands import CloseOut, DeclareDefault, PortAccount, SettleDefault, SuspendMember
from venue.clearing.deliveries import Deliveries
from venue.clearing.exposures import Exposures
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.position import OUTSIDE, Cash, Contract, Holder, Position
from venue.clearing.records import CASH, Balance, Certificate, Default, Layer, Pot, Purpose
from venue.clearing.risk import Pool
from venue.clearing.waterfall import Closed, Resources, non_clearing_waterfall, waterfall
from venue.desks import Desks
from venue.floor import Floor
from venue.market_day import MarketDay
from venue.reference.participant import AccountKind
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import PRICE_LIMIT, cash_text, divide

CERTIFICATE: Final = "default certificate"  # the kind of note
_LARGEST_COST: Final = 10**15


class Defaults:
    def __init__(
        self, floor: Floor, day: MarketDay, desks: Desks, members: Members, ledger: Ledger, exposures: Exposures,
        collateral: Collateral, guarantees: Guarantees, deliveries: Deliveries,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._desks = desks
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._collateral = collateral
        self._guarantees = guarantees
        self._fails = deliveries.fails
        self._table = members.defaults

    def suspend(self, command: SuspendMember) -> None:
        members, member, groups = self._members, command.member, tuple(dict.fromkeys(command.groups))
        members.participant(member)
        if default := self._table.rows.get(member):
            if not default.certificate:
                raise Refusal(Reason.TOO_LATE, f"{member} is in default, and stays suspended until that is settled")
            self._table.remove(member)
        members.suspended.put(member, groups)
        text = f"{member} is suspended from: {', '.join(groups)}." if groups else f"{member} is reinstated."
        for firm in dict.fromkeys((member, *members.participant(member).clears_through)):  # 32.5
            self._floor.tell(firm, "Clearing membership", text)
        self.pull_orders()

    def declare(self, command: DeclareDefault) -> None:
        members, member = self._members, command.member
        members.participant(member)
        if member in self._table.rows:
            raise Refusal(Reason.DUPLICATE, f"{member} is already in default")
        calls = self._guarantees.calls
        unpaid = calls.rows[member].cash if command.unpaid and member in calls.rows else []
        if command.unpaid and not unpaid:
            raise Refusal(Reason.NOT_FOUND, f"the last statement of {member} has no net cash with the clearing house")
        default = Default(member, self._day.today, command.reason, members.answers_for_itself(member))
        # What it owed for the members that it cleared is its own debt.
        own = next(iter(members.accounts(member)), Holder(member, ""))
        default.balances = [
            each if self._is_its(member, each.pool) else Balance(members.standing(own).pool, each.group, each.amount)
            for each in unpaid
        ]
        if member in calls.rows:
            calls.remove(member)
        self._table.put(member, default)
        members.suspended.put(member, tuple(Group))
        self._floor.announce(self._day.market, f"{member} is in default", f"{command.reason.rstrip('.')}.")  # 33.8
        last_day = self._day.today + timedelta(days=self._day.market.rules.new_clearer_days)
        for other in members.everyone():
            if member in other.clears_through:  # 36
                text = f"You answer to the clearing house yourself until you have a new one, by {last_day}."
                self._floor.tell(other.code, f"Your clearing member {member} is in default", text)
        self.pull_orders()

    def port(self, command: PortAccount) -> None:
        members = self._members
        holder, to = members.holder(command.holder), members.holder(command.to)
        standing = members.standing(holder)
        default = self._open(holder.member if holder.member in self._table.rows else standing.clearer)
        accounts = [members.participant(each.member).accounts[each.account] for each in (holder, to)]
        if standing.kind in (AccountKind.OWN, AccountKind.DAILY):
            raise Refusal(Reason.ACCOUNT, "a defaulter's own account is closed out, not ported")
        if members.standing(to).kind is not standing.kind or accounts[0].holder_id != accounts[1].holder_id:
            raise Refusal(Reason.ACCOUNT, f"the receiving account must also be {standing.kind}, with the same holder")
        if not default.is_clearing and standing.kind.is_protected and to.member != standing.clearer:  # 35.3 A, 35.4 A
            raise Refusal(Reason.PARTY, f"the clients of {holder.member} go to its clearing member, {standing.clearer}")
        positions = [each for each in self._ledger.of_member(holder.member) if each.holder == holder]
        self._check_taker(to, positions)
        for position in positions:
            self._ledger.move(position, to)
        if standing.kind.is_protected and default.is_clearing:  # the cash that was withheld is the clients' too
            for balance in [each for each in default.balances if each.pool == holder]:
                default.balances.remove(balance)
                self._pay(to, balance.group, balance.amount)
            self._table.put(default.member, default)
        for holdings in self._collateral.of_member(holder.member):
            pot = holdings.pot
            if pot.account == holder.account:
                # 35.2 D: a sponsored account's margin was its clearing member's, and stays behind.
                is_sponsored = standing.kind is AccountKind.SPONSORED
                new = (
                    Pot(standing.clearer, Purpose.OTHER, pot.group)
                    if is_sponsored
                    else Pot(to.member, pot.purpose, pot.group, to.account)
                )
                for asset, quantity in list(holdings.assets.items()):
                    self._collateral.add(pot, asset, -quantity)
                    self._collateral.add(new, asset, quantity)
        self._floor.tell(to.member, "Account ported", f"Account {to.account} has taken over one of {holder.member}.")

    def close_out(self, command: CloseOut) -> None:
        """The taker gets the positions at their registered prices, and pays or receives the difference."""
        self._open(command.member)
        to, ledger = self._members.holder(command.to), self._ledger
        positions = [
            each
            for each in self._positions(command.member)
            if each.is_open and command.account in ("", each.holder.account)
        ]
        positions = [each for each in positions if not self._is_failing(each)]
        if not positions:
            raise Refusal(Reason.NOT_FOUND, "there is no position to close: a fail is ended by a buy-in")
        if extra := sorted(command.prices.keys() - {each.contract.symbol for each in positions}):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"there is no position in {', '.join(extra[:20])}")
        if not all(0 <= price < PRICE_LIMIT for price in command.prices.values()):
            raise Refusal(Reason.PRICE, "a price is from 0, and below 1000000")
        self._check_taker(to, positions)
        for position in positions:
            value = self._exposures.value(position.contract, command.prices.get(position.contract.symbol))
            gain = divide(position.net * value, FINE) - position.cost
            ledger.pay(position.holder, position.contract, Cash.CLOSE_OUT, gain)
            ledger.pay(to, position.contract, Cash.CLOSE_OUT, -gain)
            ledger.move(position, to)
        for firm in (command.member, to.member):  # 34.2 A
            self._floor.tell(firm, "Close-out", f"{len(positions)} positions of {command.member} have been taken over.")

    def what_if(self, member: str, move: Fraction, costs: Mapping[Group, int] | None = None) -> Certificate:
        """If it defaulted now, and all was closed out after every underlying had moved by this share of its price."""
        self._members.participant(member)
        default = self._table.rows.get(member)
        if default and default.certificate:
            return default.certificate
        return self._certificate(member, move, costs or {}, haircuts=True)

    def settle(self, command: SettleDefault) -> None:
        member, default = command.member, self._open(command.member)
        if any(each.is_open for each in self._positions(member)):
            raise Refusal(Reason.OTHER, f"{member} still has positions: port them, or close them out")
        if not all(0 <= cost < _LARGEST_COST for cost in command.costs.values()):
            raise Refusal(Reason.OTHER, "a cost is from 0, and below 10^13 euros")
        certificate = self._certificate(member, Fraction(0), command.costs, haircuts=False)
        values = self._collateral.values(haircuts=False)
        self._withhold(default)
        for key, holdings in list(self._collateral.table.rows.items()):  # 34.1 F
            if self._is_its_pot(member, holdings.pot):
                self._collateral.table.remove(key)
        if not default.is_clearing:
            self._repay_clearers(member, certificate, values)
        for use in certificate.uses:
            if use.used and use.group and use.layer is Layer.HOUSE_GUARANTEE:
                self._guarantees.use_house_guarantee(use.group, use.used)
            elif use.used and use.layer is Layer.FUND:  # 20.5 E: the next call replenishes it
                self._collateral.add(Pot(use.owner, Purpose.FUND, use.group), CASH, -use.used)
                text = (
                    f"{cash_text(use.used)} euros of your {use.group} contribution have been used, and will be called."
                )
                self._floor.tell(use.owner, f"The default of {member}", text)
        self._guarantees.forget(member)
        default.certificate, default.balances = certificate, []
        self._table.put(member, default)
        self._floor.note(CERTIFICATE, certificate)
        self._floor.tell(member, "Default settled", f"{cash_text(certificate.to_member)} euros are returned to you.")

    def end_day(self) -> None:
        today, market = self._day.today, self._day.market
        for _, default in sorted(self._table.rows.items()):
            if not default.certificate:
                self._withhold(default)
            if today > default.declared + timedelta(days=market.rules.new_clearer_days):  # 36.3
                for other in self._members.everyone():
                    if default.member in other.clears_through and other.code not in self._table.rows:
                        text = f"no contract has replaced the one with {default.member}"
                        record_breach(self._floor, market, other.code, Breach.NEW_CLEARER, text)

    def pull_orders(self) -> None:
        """Those whose trades the clearing house would no longer accept."""
        self._members.changed()
        for order in self._desks.orders.select(CancelOrders("")):
            listing, holder = self._floor.listings[order.symbol], Holder(order.member, order.account)
            if listing.is_cleared and (obstacle := self._members.obstacle(holder, listing.instrument.group)):
                self._desks.matching.cancel(order, OrderStatus.CANCELLED, text=obstacle)

    def _open(self, member: str) -> Default:
        default = self._table.rows.get(member)
        if default is None or default.certificate:
            raise Refusal(Reason.NOT_FOUND, f"{member} has no default that is still to be settled")
        return default

    def _is_its(self, member: str, holder: Holder) -> bool:
        """Its own accounts and its clients', and those that it sponsors (13.11 C)."""
        if holder.member in (member, ""):
            return holder.member == member
        standing = self._members.standing(holder)
        return standing.kind is AccountKind.SPONSORED and standing.clearer == member

    def _is_its_pot(self, member: str, pot: Pot) -> bool:
        return self._is_its(member, Holder(pot.member, pot.account)) if pot.account else pot.member == member

    def _positions(self, member: str) -> list[Position]:
        firms = [member, *(each.code for each in self._members.everyone() if member in each.clears_through)]
        return [each for firm in firms for each in self._ledger.of_member(firm) if self._is_its(member, each.holder)]

    def _is_failing(self, position: Position) -> bool:
        return any(
            fail.holder == position.holder and fail.contract == position.contract for fail in self._fails.rows.values()
        )

    def _check_taker(self, to: Holder, positions: list[Position]) -> None:
        if not self._members.is_sound(to):
            raise Refusal(Reason.PARTY, f"{to.member} is in default itself")
        if any(self._is_failing(each) and each.is_open for each in positions):
            raise Refusal(Reason.OTHER, "the account has an open fail: end that first")
        for group in {each.contract.group for each in positions if each.is_open}:
            if obstacle := self._members.obstacle(to, group):
                raise Refusal(Reason.NOT_AUTHORISED, obstacle)

    def _withhold(self, default: Default) -> None:
        """A clearing member in default neither pays nor is paid. A non-clearing one's cash stays its clearer's."""
        balances = self._pending(default.member)
        if default.is_clearing:
            for (pool, group), amount in balances.items():
                self._pay(pool, group, -amount)
        for each in default.balances:
            balances[each.pool, each.group] += each.amount
        default.balances = [Balance(*pool, amount) for pool, amount in sorted(balances.items())]
        self._table.put(default.member, default)

    def _pending(self, member: str) -> Counter[Pool]:
        pending: Counter[Pool] = Counter()
        for each in self._positions(member):
            pending[self._members.standing(each.holder).pool, each.contract.group] += sum(each.cash.values())
        return pending

    def _pay(self, holder: Holder, group: Group, amount: int) -> None:
        self._ledger.pay(holder, Contract("", group), Cash.DEFAULT, amount)
        self._ledger.pay(OUTSIDE, Contract("", group), Cash.DEFAULT, -amount)

    def _repay_clearers(self, member: str, certificate: Certificate, values: Counter[Pot]) -> None:
        """37.3: the collateral goes to the clearers, who have paid the losses, less what is owed to others."""
        owed = Counter({(each.pool, each.group): each.amount for each in certificate.to_clients})
        for each in certificate.losses:
            collateral = values[Pot(member, Purpose.POSITION, each.group, each.pool.account)]
            self._pay(each.pool, each.group, collateral - owed[each.pool, each.group])

    def _certificate(self, member: str, move: Fraction, costs: Mapping[Group, int], haircuts: bool) -> Certificate:
        members, default, values = self._members, self._table.rows.get(member), self._collateral.values(haircuts)
        results = self._pending(member)
        for balance in default.balances if default else ():
            results[balance.pool, balance.group] += balance.amount
        moved: dict[Contract, int] = {}
        for each in self._positions(member):
            if each.is_open:
                if each.contract not in moved:
                    exposure = self._exposures.under(each.contract, [(move, Fraction(0))])
                    moved[each.contract] = exposure.value - exposure.losses[0]
                gain = divide(each.net * moved[each.contract], FINE) - each.cost
                results[members.standing(each.holder).pool, each.contract.group] += gain
        for pot in values:
            if pot.account and pot.group and self._is_its_pot(member, pot):
                results[Holder(pot.member, pot.account), pot.group] += 0
        closed = [
            Closed(
                pool, group, -result, values[Pot(pool.member, Purpose.POSITION, group, pool.account)],
                members.standing(pool).kind.is_protected, members.standing(pool).clearer,
            )
            for (pool, group), result in sorted(results.items())
        ]  # fmt: skip
        if not (default.is_clearing if default else members.answers_for_itself(member)):
            return non_clearing_waterfall(member, closed, costs)
        own = {
            (pot.purpose, pot.group): max(0, value)
            for pot, value in values.items()
            if pot.member == member and not pot.account
        }
        fund: dict[Group, dict[str, int]] = {group: {} for group in Group}
        for pot in sorted(values, key=lambda pot: pot.member):
            if pot.purpose is Purpose.FUND and pot.group and pot.member != member and values[pot] > 0:
                fund[pot.group][pot.member] = values[pot]
        house = {group: self._guarantees.house_guarantee(group) for group in Group}
        return waterfall(member, closed, costs, Resources(own, house, fund))

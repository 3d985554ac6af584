"""Another member takes over a defaulter's positions: a client's are ported, and any closed out (MEFF Clearing 35)."""

from venue.clearing.collateral import Collateral
from venue.clearing.commands import CloseOut, PortAccount
from venue.clearing.deliveries import Deliveries
from venue.clearing.estate import Estates
from venue.clearing.exposures import Exposures
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.position import Cash, Contract, Holder, Position
from venue.clearing.records import Pot, Purpose
from venue.floor import Floor
from venue.reference.participant import AccountKind
from venue.refusal import Reason, Refusal
from venue.units import divide


class Takeovers:
    def __init__(
        self, floor: Floor, members: Members, ledger: Ledger, exposures: Exposures, collateral: Collateral,
        guarantees: Guarantees, deliveries: Deliveries, estates: Estates,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._collateral = collateral
        self._guarantees = guarantees
        self._deliveries = deliveries
        self._estates = estates

    def port(self, command: PortAccount) -> None:
        members = self._members
        holder, to = members.holder(command.holder), members.holder(command.to)
        standing = members.standing(holder)
        default = members.open_default(holder.member if holder.member in members.defaults.rows else standing.clearer)
        accounts = [members.participant(each.member).accounts[each.account] for each in (holder, to)]
        if standing.kind in (AccountKind.OWN, AccountKind.DAILY):
            raise Refusal(Reason.ACCOUNT, "a defaulter's own account is closed out, not ported")
        if members.standing(to).kind is not standing.kind or accounts[0].holder_id != accounts[1].holder_id:
            raise Refusal(Reason.ACCOUNT, f"the receiving account must also be {standing.kind}, with the same holder")
        must_go_home = standing.kind.is_protected and not default.is_clearing  # 35.3 A, 35.4 A
        if must_go_home and to.member != standing.clearer and standing.clearer not in members.defaults.rows:
            raise Refusal(Reason.PARTY, f"the clients of {holder.member} go to its clearing member, {standing.clearer}")
        positions = [each for each in self._ledger.of_member(holder.member) if each.holder == holder]
        if any(self._deliveries.is_failing(each) for each in positions):
            raise Refusal(Reason.OTHER, "the account has an open fail: end that first")
        self._check_taker(to, positions)
        for position in positions:
            self._ledger.move(position, to)
        if standing.kind.is_protected:
            self._port_cash(positions, holder, to)
        self._port_collateral(holder, to)
        self._floor.tell(to.member, "Account ported", f"Account {to.account} has taken over one of {holder.member}.")

    def close_out(self, command: CloseOut) -> None:
        """The taker gets the positions at their registered prices, and pays or receives the difference."""
        self._members.open_default(command.member)
        to, ledger = self._members.holder(command.to), self._ledger
        positions = [
            each
            for each in self._estates.positions(command.member)
            if each.is_open and command.account in ("", each.holder.account) and not self._deliveries.is_failing(each)
        ]
        if not positions:
            raise Refusal(Reason.NOT_FOUND, "there is no position to close: a fail is ended by a buy-in")
        if extra := sorted(command.prices.keys() - {each.contract.symbol for each in positions}):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"there is no position in {', '.join(extra[:20])}")
        values: dict[Contract, int] = {}
        for contract in dict.fromkeys(each.contract for each in positions):
            if (price := command.prices.get(contract.symbol)) is not None:
                self._exposures.check_price(contract, price)
            values[contract] = self._exposures.value(contract, price)
        self._check_taker(to, positions)
        for position in positions:
            gain = divide(position.net * values[position.contract], FINE) - position.cost
            ledger.pay(position.holder, position.contract, Cash.CLOSE_OUT, gain)
            ledger.pay(to, position.contract, Cash.CLOSE_OUT, -gain)
            ledger.move(position, to)
        for firm in (command.member, to.member):  # 34.2 A
            self._floor.tell(firm, "Close-out", f"{len(positions)} positions of {command.member} have been taken over.")

    def _check_taker(self, to: Holder, positions: list[Position]) -> None:
        if not self._members.is_sound(to):
            raise Refusal(Reason.PARTY, f"{to.member} is in default itself, or has no sound clearing member")
        for group in sorted({each.contract.group for each in positions if each.is_open}):
            if obstacle := self._members.obstacle(to, group):
                raise Refusal(Reason.NOT_AUTHORISED, obstacle)

    def _port_cash(self, positions: list[Position], holder: Holder, to: Holder) -> None:
        """A client's gains and losses go with it: today's, and those that were withheld."""
        for position in positions:
            for kind, amount in list(position.cash.items()):
                self._ledger.pay(holder, position.contract, kind, -amount)
                self._ledger.pay(to, position.contract, kind, amount)
        defaults = self._members.defaults
        for member in dict.fromkeys((holder.member, self._members.standing(holder).clearer)):
            if default := defaults.rows.get(member):
                for balance in default.balances:
                    if balance.pool == holder and default.is_clearing:
                        self._estates.pay(to, balance.group, balance.amount)
                default.balances = [each for each in default.balances if each.pool != holder]
                defaults.put(member, default)

    def _port_collateral(self, holder: Holder, to: Holder) -> None:
        standing, collateral = self._members.standing(holder), self._collateral
        for holdings in collateral.of_member(holder.member):
            pot = holdings.pot
            if pot.account != holder.account:
                continue
            new = Pot(to.member, pot.purpose, pot.group, to.account)
            if standing.kind is AccountKind.SPONSORED:  # 35.2 D: its margin was its clearing member's
                new = Pot(standing.clearer, Purpose.OTHER, pot.group)
            else:
                self._guarantees.excuse(pot, collateral.worth_of(holdings))
            for asset, quantity in collateral.take(pot).items():
                collateral.add(new, asset, quantity)

"""Another member takes over a defaulter's positions: a client's are ported, and any closed out (MEFF Clearing 35)."""

from collections import Counter
from typing import NamedTuple

from venue.clearing.collateral import Collateral
from venue.clearing.deliveries import Deliveries
from venue.clearing.estate import Estates
from venue.clearing.exposures import Exposures
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.limits import Limits
from venue.clearing.margin import FINE
from venue.clearing.members import Members
from venue.clearing.risk import Change, Pool, Risk
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import divide
from venue.derivatives.doubts import Doubts
from venue.market.context import VenueContext
from venue.model.clearing.commands import CloseOut, PortAccount
from venue.model.clearing.position import OUTSIDE, Cash, Holder, Position
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.messages import FollowUp
from venue.reference.participant import AccountKind


class Lot(NamedTuple):
    """What a close-out takes of one position. `result` is the defaulter's gain on it, since it was registered."""

    position: Position
    long: int
    short: int
    price: int | None  # as quoted; None for the market's
    result: int
    over_market: int  # how much of the result comes from that price being better than the market's

    @property
    def is_whole(self) -> bool:
        return (self.long, self.short) == (self.position.long, self.position.short)

    def change(self, holder: Holder, sign: int) -> Change:
        """As the account that gains it sees it, or with a sign of -1 the one that loses it, cash and all."""
        cost = _cost(self.position, self.long, self.short) + self.result
        return Change(holder, self.position.contract, sign * (self.long - self.short), sign * cost)


class CloseOutPlan(NamedTuple):
    to: Holder
    lots: list[Lot]
    doubts: list[str]  # about its prices and its taker
    over_market: Counter[Pool]


class Takeovers:
    def __init__(
        self, context: VenueContext, members: Members, ledger: Ledger, exposures: Exposures, doubts: Doubts,
        collateral: Collateral, risk: Risk, limits: Limits, guarantees: Guarantees, deliveries: Deliveries,
        estates: Estates,
    ) -> None:  # fmt: skip
        self._context = context
        self._members = members
        self._ledger = ledger
        self._exposures = exposures
        self._doubts = doubts
        self._collateral = collateral
        self._risk = risk
        self._limits = limits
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
        has_collateral = any(
            each.collateral_account.account == holder.account for each in self._collateral.of_member(holder.member)
        )
        has_cash = any(any(each.cash.values()) for each in positions) or any(
            each.pool == holder for each in default.balances
        )
        if not (has_collateral or any(each.is_open for each in positions) or (has_cash and standing.kind.is_protected)):
            raise Refusal(Reason.NOT_FOUND, f"account {holder.account} of {holder.member} has nothing to port")
        self._check_taker(to, positions)
        for position in positions:
            self._ledger.move(position, to)
            self._ledger.transferred(holder, to, position.contract)
            self._deliveries.release(self._ledger.get(to, position.contract))
        if standing.kind.is_protected:
            self._port_cash(positions, holder, to)
        self._port_collateral(holder, to)
        self._context.output.tell(
            to.member, "Account ported", f"Account {to.account} has taken over one of {holder.member}."
        )

    def plan(self, command: CloseOut) -> CloseOutPlan:
        """What a close-out would do. It changes nothing."""
        self._members.open_default(command.member)
        to = OUTSIDE if command.to == OUTSIDE else self._members.holder(command.to)
        positions = [
            each
            for each in self._estates.positions(command.member)
            if each.is_open and command.account in ("", each.holder.account) and not self._deliveries.is_failing(each)
            and (to != OUTSIDE or each.contract.value_date)
        ]  # fmt: skip
        if not positions:
            what = "delivery to deal for in the market" if to == OUTSIDE else "position to close"
            raise Refusal(Reason.NOT_FOUND, f"there is no {what}: a fail is ended by a buy-in")
        if extra := sorted({*command.prices, *command.quantities} - {each.contract.symbol for each in positions}):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"there is no position in {', '.join(extra[:20])}")
        lots = [self._lot(*each, command.prices.get(each[0].contract.symbol)) for each in _sizes(positions, command)]
        if not lots:
            raise Refusal(Reason.QUANTITY, "that is less than one contract of every position")
        if unused := sorted(command.prices.keys() - {each.position.contract.symbol for each in lots}):
            raise Refusal(Reason.OTHER, f"there is a price for {', '.join(unused[:20])}, of which nothing is taken")
        self._check_clients(lots)
        doubts = [
            doubt for symbol, price in sorted(command.prices.items()) if (doubt := self._doubts.about(symbol, price))
        ]
        if to != OUTSIDE:
            self._check_taker(to, [each.position for each in lots])
            try:
                self._limits.check_moves([each.change(to, 1) for each in lots])
            except Refusal as refusal:
                doubts.append(refusal.text)
        over_market: Counter[Pool] = Counter()
        for each in lots:
            over_market[self._pool(each.position)] += each.over_market
        return CloseOutPlan(to, lots, doubts, over_market)

    def close_out(self, command: CloseOut) -> None:
        """The taker gets the positions at their registered prices, and pays or receives the difference."""
        (to, lots, doubts, _), ledger = self.plan(command), self._ledger
        for lot in lots:
            position, contract = lot.position, lot.position.contract
            ledger.pay(position.holder, contract, Cash.CLOSE_OUT, lot.result)
            ledger.pay(to, contract, Cash.CLOSE_OUT, -lot.result)
            if lot.is_whole:
                ledger.move(position, to)
            else:
                ledger.move_part(position, to, Side.BUY, lot.long)
                ledger.move_part(position, to, Side.SELL, lot.short)
            ledger.transferred(position.holder, None, contract)
            self._deliveries.release(ledger.get(to, contract))
        self._context.output.events += map(FollowUp, doubts)
        for firm in filter(None, (command.member, to.member)):  # 34.2 A
            self._context.output.tell(
                firm, "Close-out", f"{len(lots)} positions of {command.member} have been taken over."
            )

    def _lot(self, position: Position, long: int, short: int, price: int | None) -> Lot:
        contract = position.contract
        if price is not None:
            self._exposures.check_price(contract, price)
        worth, market = (divide((long - short) * self._exposures.value(contract, each), FINE) for each in (price, None))
        return Lot(position, long, short, price, worth - _cost(position, long, short), worth - market)

    def _check_clients(self, lots: list[Lot]) -> None:
        """35.4 B 3: a partial close-out may not add to a client's risk."""
        pools = {
            self._pool(each.position) for each in lots if self._members.standing(each.position.holder).kind.is_protected
        }
        before = {pool: self._risk.portfolio(*pool).margin() for pool in sorted(pools)}
        with self._risk.supposing(each.change(each.position.holder, -1) for each in lots):
            for (holder, group), margin in before.items():
                if self._risk.portfolio(holder, group).margin().risk > margin.risk:
                    text = f"that would add to the risk of client account {holder.account}: take its hedges as well"
                    raise Refusal(Reason.LIMIT, text)

    def _pool(self, position: Position) -> Pool:
        return self._members.standing(position.holder).pool, position.contract.group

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
            collateral_account = holdings.collateral_account
            if collateral_account.account != holder.account:
                continue
            new = CollateralAccount(to.member, collateral_account.purpose, collateral_account.group, to.account)
            if standing.kind is AccountKind.SPONSORED:  # 35.2 D: its margin was its clearing member's
                new = CollateralAccount(standing.clearer, Purpose.OTHER, collateral_account.group)
            else:
                self._guarantees.excuse(collateral_account, collateral.worth_of(holdings))
            for asset, quantity in collateral.take(collateral_account).items():
                collateral.add(new, asset, quantity)


def _cost(position: Position, long: int, short: int) -> int:
    if (long, short) == (position.long, position.short):
        return position.cost
    return position.cost_of(Side.BUY, long) - position.cost_of(Side.SELL, short)


def _sizes(positions: list[Position], command: CloseOut) -> list[tuple[Position, int, int]]:
    """The longs and the shorts to take of each. A quantity is of net positions, account by account."""
    if not 0 < command.percent <= 100 or (command.quantities and command.percent != 100):
        raise Refusal(Reason.QUANTITY, "give a percentage from 1 to 100, or else quantities")
    if not command.quantities:
        sizes = [(each, each.long * command.percent // 100, each.short * command.percent // 100) for each in positions]
        return [size for size in sizes if size[1] or size[2] or command.percent == 100]
    sizes = []
    for symbol, wanted in sorted(command.quantities.items()):
        held = [each for each in positions if each.contract.symbol == symbol and each.net]
        if not 0 < wanted <= (most := sum(abs(each.net) for each in held)):
            raise Refusal(Reason.QUANTITY, f"from 1 to {most} of {symbol} can be taken")
        for each in held:
            if size := min(wanted, abs(each.net)):
                sizes.append((each, size, 0) if each.net > 0 else (each, 0, size))
                wanted -= size
    return sizes

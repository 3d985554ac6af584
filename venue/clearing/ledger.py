"""The central register of positions. Each change has an opposite one, so longs equal shorts (MEFF Clearing 15)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from fractions import Fraction
from typing import TypeVar

from venue.clearing.members import Members
from venue.common.side import Side
from venue.common.units import nearest
from venue.market.listing import Listing
from venue.model.clearing.position import Cash, Contract, Holder, Position
from venue.model.store import Store

Positions = dict[tuple[Holder, Contract], Position]
Name = TypeVar("Name")


class Ledger:
    def __init__(self, store: Store, members: Members) -> None:
        self._members = members
        self._table = store.table("position", Position)
        self._by_symbol: defaultdict[str, Positions] = defaultdict(dict)
        self._by_member: defaultdict[str, Positions] = defaultdict(dict)
        self._by_contract: defaultdict[Contract, Positions] = defaultdict(dict)
        self.open_interest: Counter[str] = Counter()  # the longs, by symbol
        self.on_change: list[Callable[[Position, int, int], None]] = []  # with the changes in its net and its cost
        self.on_pay: list[Callable[[Position, int], None]] = []
        self.on_transfer: list[Callable[[Holder, Holder | None, Contract], None]] = []
        for position in self._table.rows.values():
            self._index(position)
            self.open_interest[position.contract.symbol] += position.long

    def everything(self) -> list[Position]:
        """In no particular order."""
        return list(self._table.rows.values())

    def in_symbol(self, symbol: str) -> list[Position]:
        return _in_order(self._by_symbol.get(symbol, {}).values())

    def in_contract(self, contract: Contract) -> list[Position]:
        return _in_order(self._by_contract.get(contract, {}).values())

    def of_member(self, member: str) -> list[Position]:
        return _in_order(self._by_member.get(member, {}).values())

    def symbols(self) -> list[str]:
        return sorted(self._by_symbol)

    def is_held(self, symbol: str) -> bool:
        return symbol in self._by_symbol

    def get(self, holder: Holder, contract: Contract) -> Position:
        """An empty one, which is not kept, if there is none."""
        return self._by_member.get(holder.member, {}).get((holder, contract)) or Position(holder, contract)

    def add(self, holder: Holder, contract: Contract, side: Side, quantity: int, cash: int) -> Position:
        """Contracts that are bought or sold for that much. A negative quantity and cash take them out again."""
        if side is Side.BUY:
            return self.change(holder, contract, long=quantity, long_cost=cash)
        return self.change(holder, contract, short=quantity, short_cost=cash)

    def change(
        self, holder: Holder, contract: Contract, *, long: int = 0, short: int = 0, long_cost: int = 0,
        short_cost: int = 0, realised: int = 0,
    ) -> Position:  # fmt: skip
        """Adds to a position. Longs and shorts offset at once, except in an omnibus account (13.11 E and F)."""
        position, cost = self.get(holder, contract), long_cost - short_cost + realised
        before = position.long
        position.long += long
        position.short += short
        position.long_cost += long_cost
        position.short_cost += short_cost
        position.cost += cost
        _turn_what_is_overdrawn(position)
        if position.long and position.short and not self._members.is_gross(holder):
            _offset(position, min(position.long, position.short))
        self.open_interest[contract.symbol] += position.long - before
        self.save(position)
        for hook in self.on_change if long != short or cost else ():
            hook(position, long - short, cost)
        return position

    def net_down(self, position: Position, quantity: int) -> None:
        _offset(position, quantity)
        self.open_interest[position.contract.symbol] -= quantity
        self.save(position)

    def close(self, position: Position) -> None:
        self._add_copy(position, position.holder, position.contract, -1)

    def move(self, position: Position, to: Holder, contract: Contract | None = None) -> None:
        """All of it, at its registered price."""
        self._add_copy(position, to, contract or position.contract, 1)
        self.close(position)

    def move_part(self, position: Position, to: Holder, side: Side, quantity: int) -> int:
        """Some of one side, with what it cost. Returns that."""
        cash = position.cost_of(side, quantity)
        if quantity:
            self.add(position.holder, position.contract, side, -quantity, -cash)
            self.add(to, position.contract, side, quantity, cash)
        return cash

    def transferred(self, holder: Holder, to: Holder | None, contract: Contract) -> None:
        """An account holds less now. Its instructions follow to `to`, or lapse without one."""
        for hook in self.on_transfer:
            hook(holder, to, contract)

    def pay(self, holder: Holder, contract: Contract, kind: Cash, amount: int) -> None:
        """To the holder, with the next end of day's net cash."""
        if amount:
            position = self.get(holder, contract)
            position.cash[kind] = position.cash.get(kind, 0) + amount
            self.save(position)
            for hook in self.on_pay:
                hook(position, amount)

    def revalue(self, position: Position, kind: Cash, unit: int) -> None:
        """Pays the difference between a position's registered price and `unit` cents a contract."""
        self.pay(position.holder, position.contract, kind, position.net * unit - position.cost)
        self.register_at(position, unit)

    def register_at(self, position: Position, unit: int) -> None:
        longs, shorts = position.long * unit - position.long_cost, position.short * unit - position.short_cost
        if longs or shorts or position.realised:
            holder, contract = position.holder, position.contract
            self.change(holder, contract, long_cost=longs, short_cost=shorts, realised=-position.realised)

    def split_costs(self, unit_of: Callable[[Contract], int]) -> None:
        """The first release kept only the net position's cost. Both sides take its average, or else today's price."""
        for each in self.everything():
            if each.long or each.short:
                unit = Fraction(each.cost, each.net) if each.net else Fraction(unit_of(each.contract))
                each.long_cost, each.short_cost = nearest(each.long * unit), nearest(each.short * unit)
                self.save(each)

    def _add_copy(self, position: Position, holder: Holder, contract: Contract, sign: int) -> None:
        self.change(
            holder, contract, long=sign * position.long, short=sign * position.short,
            long_cost=sign * position.long_cost, short_cost=sign * position.short_cost,
            realised=sign * position.realised,
        )  # fmt: skip

    def save(self, position: Position) -> None:
        self._table.put(_key(position), position)
        self._index(position)

    def start_afresh(self) -> None:
        """Once the day's statements are made."""
        for position in self.everything():
            holder, contract, long, short = position.holder, position.contract, position.long, position.short
            fresh = Position(holder, contract, long, short, position.cost, long, short)
            fresh.long_cost, fresh.short_cost = position.long_cost, position.short_cost
            if not position.is_open:
                self._table.remove(_key(position))
                _drop(self._by_symbol, contract.symbol, position)
                _drop(self._by_contract, contract, position)
                _drop(self._by_member, holder.member, position)
            elif fresh != position:
                self.save(fresh)
        self.open_interest = +self.open_interest

    def _index(self, position: Position) -> None:
        key = position.holder, position.contract
        self._by_symbol[position.contract.symbol][key] = self._by_member[position.holder.member][key] = position
        self._by_contract[position.contract][key] = position


def _turn_what_is_overdrawn(position: Position) -> None:
    """Taking out a purchase that was offset since leaves a sale, and the other way round."""
    if position.long < 0:
        position.short, position.short_cost = position.short - position.long, position.short_cost - position.long_cost
        position.long = 0
    if position.short < 0:
        position.long, position.long_cost = position.long - position.short, position.long_cost - position.short_cost
        position.short = 0
    if not position.long:
        position.long_cost = 0
    if not position.short:
        position.short_cost = 0


def _offset(position: Position, quantity: int) -> None:
    position.long_cost -= position.cost_of(Side.BUY, quantity)
    position.short_cost -= position.cost_of(Side.SELL, quantity)
    position.long -= quantity
    position.short -= quantity


def _drop(index: dict[Name, Positions], name: Name, position: Position) -> None:
    del index[name][position.holder, position.contract]
    if not index[name]:
        del index[name]


def _key(position: Position) -> str:
    return position.holder.key(position.contract.key)


def _in_order(positions: Iterable[Position]) -> list[Position]:
    """The same before and after a restart, since order decides who gets an odd contract or cent."""
    return sorted(positions, key=_key)


def contract_of(listing: Listing, value_date: date | None = None) -> Contract:
    """What a trade would be in. A bond has the usual value date, unless one is given."""
    terms = listing.instrument
    return Contract(terms.symbol, terms.group, None if terms.is_derivative else value_date or listing.value_date)

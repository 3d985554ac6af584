"""The central register of positions. Each change has an opposite one, so longs equal shorts (MEFF Clearing 15)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import TypeVar

from venue.clearing.members import Members
from venue.clearing.position import Cash, Contract, Holder, Position
from venue.store import Store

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

    def change(self, holder: Holder, contract: Contract, long: int = 0, short: int = 0, cost: int = 0) -> Position:
        """Adds to a position. Longs and shorts offset at once, except in an omnibus account (13.11 E and F)."""
        position = self.get(holder, contract)
        before = position.long
        position.long += long
        position.short += short
        position.cost += cost
        offset = min(position.long, position.short)  # negative where a trade is taken out after it was offset
        if offset < 0 or (offset and not self._members.standing(holder).kind.is_omnibus):
            position.long -= offset
            position.short -= offset
        self.open_interest[contract.symbol] += position.long - before
        self.save(position)
        for hook in self.on_change if long != short or cost else ():
            hook(position, long - short, cost)
        return position

    def close(self, position: Position) -> None:
        self.change(position.holder, position.contract, -position.long, -position.short, -position.cost)

    def move(self, position: Position, to: Holder, contract: Contract | None = None) -> None:
        """All of it, at its registered price."""
        self.change(to, contract or position.contract, position.long, position.short, position.cost)
        self.close(position)

    def pay(self, holder: Holder, contract: Contract, kind: Cash, amount: int) -> None:
        """To the holder, with the next end of day's net cash."""
        if amount:
            position = self.get(holder, contract)
            position.cash[kind] = position.cash.get(kind, 0) + amount
            self.save(position)

    def revalue(self, position: Position, kind: Cash, unit: int) -> None:
        """Pays the difference between a position's registered price and `unit` cents a contract."""
        if gain := position.net * unit - position.cost:
            self.pay(position.holder, position.contract, kind, gain)
            self.change(position.holder, position.contract, cost=gain)

    def save(self, position: Position) -> None:
        self._table.put(_key(position), position)
        self._index(position)

    def start_afresh(self) -> None:
        """Once the day's statements are made."""
        for position in self.everything():
            holder, contract, long, short = position.holder, position.contract, position.long, position.short
            fresh = Position(holder, contract, long, short, position.cost, long, short)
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


def _drop(index: dict[Name, Positions], name: Name, position: Position) -> None:
    del index[name][position.holder, position.contract]
    if not index[name]:
        del index[name]


def _key(position: Position) -> str:
    holder, contract = position.holder, position.contract
    return f"{holder.member} {holder.account} {contract.symbol} {contract.group} {contract.value_date} {contract.hold}"


def _in_order(positions: Iterable[Position]) -> list[Position]:
    """The same before and after a restart, since order decides who gets an odd contract or cent."""
    return sorted(positions, key=_key)

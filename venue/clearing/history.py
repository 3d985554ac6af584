"""What has become of a trade's contracts, for as long as it can be annulled (MEFF Exchange 9.10, MEFF Clearing 13.13).

Contracts of one series are all alike. So a trade's are taken to have left an account only as far as the account would
otherwise have been left with too few.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from venue.common.side import Side
from venue.common.units import divide
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.position import Contract, Holder, Position
from venue.model.clearing.records import Step


class Passage(NamedTuple):
    """A step in an account where some of a trade's contracts were."""

    key: str
    step: Step
    moved: int  # of the trade's
    stayed: int

    @property
    def cash(self) -> int:
        return divide(self.step.cash * self.moved, self.step.quantity) if self.moved else 0


class PositionHistory:
    def __init__(self, context: VenueContext, day: MarketDay) -> None:
        self._context = context
        self._day = day
        self._table = context.store.table("position step", Step)  # by serial number
        self._keys: defaultdict[tuple[Contract, Side], list[str]] = defaultdict(list)
        self._serial = max(map(int, self._table.rows), default=0)
        for key in sorted(self._table.rows, key=int):
            self._keys[self._table.rows[key].contract, self._table.rows[key].side].append(key)

    def record(self, position: Position, side: Side, quantity: int, to: Holder | None = None, cash: int = 0) -> None:
        """Once they have left: to another account, or without one by exercise or assignment."""
        if quantity:
            self._serial += 1
            head = self._day.today, self._context.numbering.last_trade_number, position.holder, position.contract, side
            self._table.put(str(self._serial), Step(*head, quantity, position.held(side), to, cash))
            self._keys[position.contract, side].append(str(self._serial))

    def trace(self, trade: int, contract: Contract, side: Side, start: Mapping[Holder, int]) -> list[Passage]:
        where, passages = Counter(start), []
        for key in self._keys.get((contract, side), ()):
            step = self._table.rows[key]
            if step.after_trade >= trade and (here := where[step.holder]):
                moved = min(step.quantity, max(0, here - step.left))
                passages.append(Passage(key, step, moved, here - moved))
                where[step.holder] -= moved
                if step.to:
                    where[step.to] += moved
        return passages

    def strike_out(self, passage: Passage) -> None:
        """The step as it would have been without the trade."""
        step = passage.step
        step.cash -= passage.cash
        step.quantity, step.left = step.quantity - passage.moved, max(0, step.left - passage.stayed)
        self._table.put(passage.key, step)

    def forget_settled(self) -> None:
        """After a day's end no earlier day's trade is annulled, except in a bond that is yet to settle."""
        today = self._day.today
        for name, keys in list(self._keys.items()):
            value_date = name[0].value_date
            old = {key for key in keys if (value_date <= today if value_date else self._table.rows[key].day < today)}
            for key in sorted(old):
                self._table.remove(key)
            self._keys[name] = [key for key in keys if key not in old]
            if not self._keys[name]:
                del self._keys[name]

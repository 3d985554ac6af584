"""One instrument's resting orders, in price and time priority (SEND Smart 4.3.1, d and e)."""

from collections.abc import Iterator

from venue.common.side import Side
from venue.model.depth import Depth
from venue.model.order import Order


class Level:
    """The queue at one price, linked through its orders, so that any of them leaves in constant time."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.volume = 0
        self.count = 0
        self.first: Order | None = None
        self._last: Order | None = None

    def append(self, order: Order) -> None:
        last = order.ahead = self._last
        if last is None:
            self.first = order
        else:
            last.behind = order
        self._last = order
        self.count += 1

    def unlink(self, order: Order) -> None:
        ahead, behind = order.ahead, order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self._last = ahead
        else:
            behind.ahead = ahead
        order.ahead = order.behind = None
        self.count -= 1

    def orders(self) -> Iterator[Order]:
        order = self.first
        while order is not None:
            yield order
            order = order.behind


class Ladder:
    """One side of a book. A price times `sign` is its rank, and the highest rank trades first."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self._levels: list[Level] = []  # by ascending rank, so that the busy end is the cheap one to change

    def add(self, order: Order) -> None:
        levels, at = self._levels, self._place(order.price)
        if at == len(levels) or levels[at].price != order.price:
            levels.insert(at, Level(order.price))
        level = levels[at]
        level.append(order)
        level.volume += order.leaves

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, which keeps its place until nothing is left."""
        at = self._place(order.price)
        level = self._levels[at]
        level.volume -= quantity
        order.leaves -= quantity
        if not order.leaves:
            level.unlink(order)
            if not level.volume:
                self._levels.pop(at)

    def best(self) -> Order | None:
        return self._levels[-1].first if self._levels else None

    def first(self, limit: int) -> Order | None:
        """The order that an opposite order with this limit meets next."""
        if self._levels and self._levels[-1].price * self.sign >= limit * self.sign:
            return self._levels[-1].first
        return None

    def levels(self, limit: int | None = None) -> Iterator[Level]:
        for level in reversed(self._levels):
            if limit is not None and level.price * self.sign < limit * self.sign:
                return
            yield level

    def depth(self, count: int) -> Depth:
        return [(level.price, level.volume, level.count) for level in self._levels[: -count - 1 : -1]]

    def _place(self, price: int) -> int:
        """Where a price's level stands, or would. Compiled, this search is several times as fast as `bisect`."""
        levels, rising = self._levels, self.sign > 0
        low, high = 0, len(levels)
        while low < high:
            middle = (low + high) >> 1
            found = levels[middle].price
            if found < price if rising else found > price:
                low = middle + 1
            else:
                high = middle
        return low


class OrderBook:
    def __init__(self, in_yield: bool) -> None:
        # The best bid in a book of yields is the lowest, because it pays the highest price.
        self.bids = Ladder(-1 if in_yield else 1)
        self.offers = Ladder(1 if in_yield else -1)

    def own(self, side: Side) -> Ladder:
        return self.bids if side is Side.BUY else self.offers

    def opposite(self, side: Side) -> Ladder:
        return self.offers if side is Side.BUY else self.bids

    def orders(self) -> list[Order]:
        return [order for side in (self.bids, self.offers) for level in side.levels() for order in level.orders()]

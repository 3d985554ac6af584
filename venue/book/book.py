"""One instrument's resting orders, in price and time priority (SEND Smart 4.3.1, d and e)."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from venue.book.order import Order
from venue.side import Side

Depth = list[tuple[int, int, int]]  # price, volume and number of orders, best first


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
        self._levels: dict[int, Level] = {}
        self._ranks: list[int] = []  # ascending, so that the busy end is the cheap one to change

    def add(self, order: Order) -> None:
        rank = order.price * self.sign
        level = self._levels.get(rank)
        if level is None:
            level = self._levels[rank] = Level(order.price)
            insort(self._ranks, rank)
        level.append(order)
        level.volume += order.leaves

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, which keeps its place until nothing is left."""
        rank = order.price * self.sign
        level = self._levels[rank]
        level.volume -= quantity
        order.leaves -= quantity
        if not order.leaves:
            level.unlink(order)
            if not level.volume:
                del self._levels[rank]
                del self._ranks[bisect_left(self._ranks, rank)]

    def best(self) -> Order | None:
        return self._levels[self._ranks[-1]].first if self._ranks else None

    def first(self, limit: int) -> Order | None:
        """The order that an opposite order with this limit meets next."""
        if self._ranks and self._ranks[-1] >= limit * self.sign:
            return self._levels[self._ranks[-1]].first
        return None

    def levels(self, limit: int | None = None) -> Iterator[Level]:
        for rank in reversed(self._ranks):
            if limit is not None and rank < limit * self.sign:
                return
            yield self._levels[rank]

    def depth(self, count: int) -> Depth:
        best = [self._levels[rank] for rank in self._ranks[: -count - 1 : -1]]
        return [(level.price, level.volume, level.count) for level in best]


class Book:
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

"""One instrument's resting orders, in price and time priority (SEND Smart 4.3.1, d and e)."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from venue.book.order import Order
from venue.side import Side

Depth = list[tuple[int, int, int]]  # price, volume and number of orders, best first


class Level:
    def __init__(self, price: int) -> None:
        self.price = price
        self.volume = 0
        # A plain dict would rescan its deleted entries each time that the head of a long queue is read.
        self.orders: OrderedDict[int, Order] = OrderedDict()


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
        level.orders[order.number] = order
        level.volume += order.leaves

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, which keeps its place until nothing is left."""
        rank = order.price * self.sign
        level = self._levels[rank]
        level.volume -= quantity
        order.leaves -= quantity
        if not order.leaves:
            del level.orders[order.number]
            if not level.volume:
                del self._levels[rank]
                del self._ranks[bisect_left(self._ranks, rank)]

    def first(self, limit: int) -> Order | None:
        """The order that an opposite order with this limit meets next."""
        if self._ranks and self._ranks[-1] >= limit * self.sign:
            return next(iter(self._levels[self._ranks[-1]].orders.values()))
        return None

    def levels(self, limit: int | None = None) -> Iterator[Level]:
        for rank in reversed(self._ranks):
            if limit is not None and rank < limit * self.sign:
                return
            yield self._levels[rank]

    def depth(self, count: int) -> Depth:
        best = [self._levels[rank] for rank in self._ranks[: -count - 1 : -1]]
        return [(level.price, level.volume, len(level.orders)) for level in best]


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
        return [
            order for side in (self.bids, self.offers) for level in side.levels() for order in level.orders.values()
        ]

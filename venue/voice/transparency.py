"""What is published of voice orders before they trade (CIMD 5.2)."""

from collections import Counter
from typing import Final

from venue.book.book import Depth
from venue.book.order import Order
from venue.listing import Listing
from venue.side import Side
from venue.units import divide

PRE_TRADE: Final = "pre-trade"  # the kind of note: the published prices, each time that they change


class PreTrade:
    """Orders up to the SSTI show as they are; those up to the LIS as one average price without a volume; others not."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._volumes: dict[Side, Counter[int]] = {side: Counter() for side in Side}
        self._counts: dict[Side, Counter[int]] = {side: Counter() for side in Side}
        self._averaged: dict[Side, list[int]] = {side: [0, 0] for side in Side}  # the sum of prices, and how many
        self._is_shown: dict[int, bool] = {}  # as it is, or else averaged; by its size when it came to rest

    def moved(self, order: Order, quantity: int) -> bool:
        """Whether the order is one of those that are published."""
        instrument, arrived = self._listing.instrument, quantity > 0
        if arrived and instrument.liquid and (instrument.lis_pre is None or order.quantity < instrument.lis_pre):
            self._is_shown[order.number] = instrument.ssti_pre is None or order.quantity <= instrument.ssti_pre
        shown = self._is_shown.get(order.number) if order.leaves else self._is_shown.pop(order.number, None)
        count = 1 if arrived else 0 if order.leaves else -1
        if shown:
            self._volumes[order.side][order.price] += quantity
            self._counts[order.side][order.price] += count
            if not self._counts[order.side][order.price]:
                del self._volumes[order.side][order.price], self._counts[order.side][order.price]
        elif shown is not None:
            self._averaged[order.side][0] += count * order.price
            self._averaged[order.side][1] += count
        return shown is not None

    def depth(self, side: Side, count: int) -> Depth:
        listing, (total, averaged) = self._listing, self._averaged[side]
        levels = {price: (volume, self._counts[side][price]) for price, volume in self._volumes[side].items()}
        if averaged:
            levels.setdefault(divide(total, averaged * listing.tick) * listing.tick, (0, 0))
        best = sorted(levels, key=lambda price: -price * listing.book.own(side).sign)[:count]
        return [(price, *levels[price]) for price in best]

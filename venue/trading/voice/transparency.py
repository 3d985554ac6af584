"""What is published of voice orders before they trade (CIMD 5.2)."""

from collections import Counter

from venue.common.side import Side
from venue.common.units import divide
from venue.market.listing import Listing
from venue.model.depth import Depth
from venue.model.order import Order


class PreTrade:
    """Orders up to the SSTI show as they are; those up to the LIS as one average price without a volume; others not."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._volumes: dict[Side, Counter[int]] = {side: Counter() for side in Side}
        self._counts: dict[Side, Counter[int]] = {side: Counter() for side in Side}
        self._averaged: dict[Side, list[int]] = {side: [0, 0] for side in Side}  # the sum of prices, and how many
        self._counted: dict[int, tuple[bool, int, int]] = {}  # by order: shown as it is, its price, its volume

    def moved(self, order: Order) -> None:
        """The waiver goes by the order's whole size, so what a large order leaves after a fill stays unpublished."""
        instrument = self._listing.instrument
        if before := self._counted.pop(order.number, None):
            self._count(order.side, *before, -1)
        if order.leaves and instrument.liquid and (instrument.lis_pre is None or order.quantity < instrument.lis_pre):
            shown = instrument.ssti_pre is None or order.quantity <= instrument.ssti_pre
            self._counted[order.number] = shown, order.price, order.leaves
            self._count(order.side, shown, order.price, order.leaves, 1)

    def depth(self, side: Side, count: int) -> Depth:
        listing, (total, averaged) = self._listing, self._averaged[side]
        levels = {price: (volume, self._counts[side][price]) for price, volume in self._volumes[side].items()}
        if averaged:
            levels.setdefault(divide(total, averaged * listing.tick) * listing.tick, (0, 0))
        best = sorted(levels, key=lambda price: -price * listing.book.own(side).sign)[:count]
        return [(price, *levels[price]) for price in best]

    def _count(self, side: Side, shown: bool, price: int, volume: int, change: int) -> None:
        if not shown:
            self._averaged[side][0] += change * price
            self._averaged[side][1] += change
            return
        self._volumes[side][price] += change * volume
        self._counts[side][price] += change
        if not self._counts[side][price]:
            del self._volumes[side][price], self._counts[side][price]

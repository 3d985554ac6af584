"""The orders of one auction while it runs."""

from collections import Counter, OrderedDict

from venue.auction.price import Interest, Outcome, auction_price
from venue.auction.records import Auction, AuctionKind
from venue.book.book import Depth
from venue.book.order import Order
from venue.book.special import ORDINARY
from venue.listing import Listing
from venue.side import Side


class Call:
    def __init__(self, auction: Auction, listing: Listing) -> None:
        self.auction = auction
        self.listing = listing
        self.sign = -1 if listing.in_yield or auction.spread else 1
        self.last: int | None = None  # the last traded level
        self._orders: dict[Side, OrderedDict[int, Order]] = {side: OrderedDict() for side in Side}
        self._volumes: dict[Side, Counter[int | None]] = {side: Counter() for side in Side}  # by rank; None at market

    def takes_in(self, order: Order) -> bool:
        """Its own orders, and in a reopening the ordinary ones of the book."""
        special = order.special or ORDINARY
        in_book = not order.held and not special.all_or_none and special.value_date is None
        return special.auction or (self.auction.reopening and in_book)

    def moved(self, order: Order, quantity: int) -> None:
        volumes, rank = self._volumes[order.side], self._rank(order)
        volumes[rank] += quantity
        if not volumes[rank]:
            del volumes[rank]
        if quantity > 0:
            self._orders[order.side][order.number] = order
        elif not order.leaves:
            del self._orders[order.side][order.number]

    def orders(self) -> list[Order]:
        return sorted(
            (order for side in Side for order in self._orders[side].values()), key=lambda order: order.priority
        )

    def oldest(self, side: Side) -> Order | None:
        return next(iter(self._orders[side].values()), None)

    def outcome(self) -> Outcome | None:
        last = None if self.last is None else self.last * self.sign
        return auction_price(self._interest(Side.BUY), self._interest(Side.SELL), last)

    def in_turn(self, side: Side, rank: int) -> list[Order]:
        """CIMD 6.2.2.3: market orders, then better limits, then limits at the auction price; each in time order."""
        towards = 1 if side is Side.BUY else -1

        def distance(order: Order) -> float:
            own = self._rank(order)
            return float("inf") if own is None else (own - rank) * towards

        eligible = (order for order in self._orders[side].values() if distance(order) >= 0)
        return sorted(eligible, key=lambda order: (-distance(order), order.priority))

    def depth(self, side: Side, count: int) -> Depth:
        """6.2.2: the price and volume that would trade now, or else the best bid and offer. 6.2.1 shows nothing."""
        if self.auction.kind is AuctionKind.FIXED:
            return []
        if outcome := self.outcome():
            return [(outcome.rank * self.sign, outcome.volume, 1)]
        limits = self._interest(side).by_rank
        best = (max if side is Side.BUY else min)(limits, default=None)
        return [] if best is None else [(best * self.sign, limits[best], 1)]

    def _interest(self, side: Side) -> Interest:
        volumes = self._volumes[side]
        return Interest(volumes[None], {rank: volume for rank, volume in volumes.items() if rank is not None})

    def _rank(self, order: Order) -> int | None:
        return None if (order.special or ORDINARY).at_market else order.price * self.sign

"""The orders of one auction while it runs."""

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Callable
from datetime import date

from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.auction import Auction, AuctionKind
from venue.model.depth import Depth
from venue.model.order import Order
from venue.model.special_terms import ORDINARY
from venue.pricing.auction_price import Interest, Outcome, auction_price


class AuctionBook:
    def __init__(self, auction: Auction, listing: Listing, last_level: Callable[[], int | None]) -> None:
        self.auction = auction
        self.listing = listing
        self.sign = -1 if listing.in_yield or auction.spread else 1
        self._last_level = last_level
        self._orders: dict[Side, OrderedDict[int, Order]] = {side: OrderedDict() for side in Side}
        self._volumes: dict[Side, Counter[int | None]] = {side: Counter() for side in Side}  # by rank; None at market
        self._by_member: defaultdict[tuple[str, Side], dict[int | None, dict[int, Order]]] = defaultdict(dict)

    @property
    def value_date(self) -> date:
        return self.auction.value_date

    @property
    def withholds_until(self) -> int:
        """6.2.1: while a fixed-price auction runs, the volume of its crosses stays unknown."""
        return self.auction.ends_at if self.auction.kind is AuctionKind.FIXED else 0

    def takes_in(self, order: Order) -> bool:
        """Its own orders, and in a reopening the ordinary ones of the book."""
        special_terms = order.special_terms or ORDINARY
        in_book = not order.held and not special_terms.all_or_none and special_terms.value_date is None
        return special_terms.auction or (self.auction.reopening and in_book)

    def moved(self, order: Order, quantity: int) -> None:
        volumes, rank = self._volumes[order.side], self._rank(order)
        volumes[rank] += quantity
        if not volumes[rank]:
            del volumes[rank]
        own = self._by_member[order.member, order.side]
        if quantity > 0:
            self._orders[order.side][order.number] = own.setdefault(rank, {})[order.number] = order
        elif not order.leaves:
            del self._orders[order.side][order.number], own[rank][order.number]
            if not own[rank]:
                del own[rank]

    def own_opposites(self, order: Order) -> list[Order]:
        """The orders of the same member that this one could trade with, at some auction price."""
        rank, towards = self._rank(order), 1 if order.side is Side.BUY else -1
        return [
            other
            for limit, level in self._by_member[order.member, order.side.opposite].items()
            if rank is None or limit is None or (rank - limit) * towards >= 0
            for other in level.values()
        ]

    def orders(self) -> list[Order]:
        return sorted(
            (order for side in Side for order in self._orders[side].values()), key=lambda order: order.priority
        )

    def oldest(self, side: Side) -> Order | None:
        return next(iter(self._orders[side].values()), None)

    def outcome(self) -> Outcome | None:
        level = self._last_level()
        last = None if level is None else level * self.sign
        return auction_price(self._interest(Side.BUY), self._interest(Side.SELL), last, self.auction.reopening)

    def in_turn(self, side: Side, rank: int) -> list[Order]:
        """CIMD 6.2.2.3: market orders, then limits from the best to the auction price. Equals go in time order."""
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
        if self.auction.reopening and self.listing.screen is not None:  # the book's orders keep their waivers (5.2)
            limits = Counter[int]()
            for order in self._orders[side].values():
                if order.held and (rank := self._rank(order)) is not None:
                    limits[rank] += order.leaves
        best = (max if side is Side.BUY else min)(limits, default=None)
        return [] if best is None else [(best * self.sign, limits[best], 1)]

    def _interest(self, side: Side) -> Interest:
        """A limit that can only be met outside the band sets no price, or one order could void the auction."""
        volumes, band = self._volumes[side], None if self.auction.spread else self.listing.band
        return Interest(
            volumes[None],
            {
                rank: volume
                for rank, volume in volumes.items()
                if rank is not None and (band is None or band.minimum <= rank * self.sign <= band.maximum)
            },
        )

    def _rank(self, order: Order) -> int | None:
        return None if (order.special_terms or ORDINARY).at_market else order.price * self.sign

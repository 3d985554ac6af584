"""Firm voice orders: the shared book, in price and time priority, unless a broker decides otherwise (CIMD 5.4)."""

from venue.book.book import Depth
from venue.book.commands import NewOrder
from venue.book.desk import refuse_special
from venue.book.matching import Matching
from venue.book.order import Order
from venue.book.special import ORDINARY, Special
from venue.firms import Firm
from venue.floor import Floor
from venue.listing import Listing
from venue.side import Side
from venue.voice.interests import Interests
from venue.voice.transparency import PRE_TRADE, PreTrade

_NOTED_LEVELS = 5


class VoiceOrders:
    def __init__(self, floor: Floor, matching: Matching, interests: Interests) -> None:
        self._floor = floor
        self._matching = matching
        self._interests = interests
        self.holding = False  # while a broker enters an order that is to wait
        self._published: dict[str, PreTrade] = {}

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> Special | None:
        refuse_special(new, listing, ("value_date",))
        if new.special and new.special.value_date:
            listing.negotiated_value_date(new.special.value_date, self._floor.now)
        return new.special

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        if order.held or self.holding:
            self._matching.hold(order, listing, member)
        else:
            self._matching.execute(order, listing, member)

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """5.1: there are no criteria for changing or cancelling."""

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        special = order.special or ORDINARY
        if special.auction:
            return
        if listing.symbol not in self._published:
            listing.screen = self._published[listing.symbol] = PreTrade(listing)
        published = self._published[listing.symbol]
        # A held order, or one for another value date, would not trade with whoever accepted the published price.
        if not order.held and special.value_date is None:
            before = self._noted(published)
            published.moved(order)
            if (after := self._noted(published)) != before:
                self._floor.note(PRE_TRADE, {"market": listing.market.name, "symbol": listing.symbol, **after})
        if self._floor.restored:
            self._interests.source_changed(str(order.number))

    def ended(self, order: Order) -> None:
        """`moved` has seen it go."""

    def _noted(self, published: PreTrade) -> dict[str, Depth]:
        return {side.value: published.depth(side, _NOTED_LEVELS) for side in Side} if self._floor.restored else {}

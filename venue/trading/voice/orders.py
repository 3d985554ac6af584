"""Firm voice orders: the shared book, in price and time priority, unless a broker decides otherwise (CIMD 5.4)."""

from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.depth import Depth
from venue.model.notes import PRE_TRADE
from venue.model.order import Order
from venue.model.order_commands import NewOrder
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.trading.book.entry import refuse_special
from venue.trading.book.matching import Matching
from venue.trading.voice.interests import Interests
from venue.trading.voice.transparency import PreTrade

_NOTED_LEVELS = 5


class VoiceOrders:
    def __init__(self, context: VenueContext, matching: Matching, interests: Interests) -> None:
        self._context = context
        self._matching = matching
        self._interests = interests
        self.holding = False  # while a broker enters an order that is to wait
        self._published: dict[str, PreTrade] = {}

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> SpecialTerms | None:
        refuse_special(new, listing, ("value_date",))
        if new.special_terms and new.special_terms.value_date:
            negotiated_value_date(listing, new.special_terms.value_date, self._context.clock.now)
        return new.special_terms

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        if order.held or self.holding:
            self._matching.hold(order, listing, member)
        else:
            self._matching.execute(order, listing, member)

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """5.1: there are no criteria for changing or cancelling."""

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        special_terms = order.special_terms or ORDINARY
        if special_terms.auction:
            return
        if listing.symbol not in self._published:
            listing.screen = self._published[listing.symbol] = PreTrade(listing)
        published = self._published[listing.symbol]
        # A held order, or one for another value date, would not trade with whoever accepted the published price.
        if not order.held and special_terms.value_date is None:
            before = self._noted(published)
            published.moved(order)
            if (after := self._noted(published)) != before:
                self._context.output.note(PRE_TRADE, {"market": listing.market.name, "symbol": listing.symbol, **after})
        if self._context.restored:
            self._interests.source_changed(str(order.number))

    def ended(self, order: Order) -> None:
        """`moved` has seen it go."""

    def _noted(self, published: PreTrade) -> dict[str, Depth]:
        return {side.value: published.depth(side, _NOTED_LEVELS) for side in Side} if self._context.restored else {}

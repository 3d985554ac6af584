"""A member's own mass cancel, which can do no more than its single cancels. Supervision's removes everything."""

from venue.common.refusal import Refusal
from venue.market.context import VenueContext
from venue.model.mass_cancel import MassCancel
from venue.model.order import Order, OrderStatus
from venue.trading.book.entry import OrderEntry
from venue.trading.book.matching import Matching
from venue.trading.quotes.proposals import Proposals


class MassCancels:
    def __init__(self, context: VenueContext, matching: Matching, orders: OrderEntry, proposals: Proposals) -> None:
        self._context = context
        self._matching = matching
        self._orders = orders
        self._proposals = proposals

    def cancel(self, command: MassCancel) -> None:
        """A locked position stays (AIAF 38.3 d), and a proposal goes whole (MEDIP 18.2)."""
        for order in self._orders.select(command.wanted):
            if order.held and self._is_locked(order):
                continue
            is_side = order.special_terms is not None and order.special_terms.quote_id
            for each in self._proposals.of(order.member, order.symbol).sides() if is_side else (order,):
                self._matching.cancel(each, OrderStatus.CANCELLED, text=command.wanted.reason)

    def _is_locked(self, order: Order) -> bool:
        system = self._matching.system(self._context.listings.by_symbol[order.symbol], order)
        try:
            if system is not None:
                system.check_change(order, True)
        except Refusal:
            return True
        return False

"""A member's own mass cancel, which can do no more than its single cancels. Supervision's removes everything."""

from venue.book.commands import CancelOrders
from venue.book.desk import OrderDesk
from venue.book.matching import Matching
from venue.book.order import Order, OrderStatus
from venue.events import Command
from venue.floor import Floor
from venue.quotes.proposals import Proposals
from venue.refusal import Refusal


class MassCancel(Command):
    wanted: CancelOrders


class MassCancels:
    def __init__(self, floor: Floor, matching: Matching, orders: OrderDesk, proposals: Proposals) -> None:
        self._floor = floor
        self._matching = matching
        self._orders = orders
        self._proposals = proposals

    def cancel(self, command: MassCancel) -> None:
        """A locked position stays (AIAF 38.3 d), and a proposal goes whole (MEDIP 18.2)."""
        for order in self._orders.select(command.wanted):
            if order.held and self._is_locked(order):
                continue
            is_side = order.special is not None and order.special.quote_id
            for each in self._proposals.of(order.member, order.symbol).sides() if is_side else (order,):
                self._matching.cancel(each, OrderStatus.CANCELLED, text=command.wanted.reason)

    def _is_locked(self, order: Order) -> bool:
        system = self._matching.system(self._floor.listings[order.symbol], order)
        try:
            if system is not None:
                system.check_change(order, True)
        except Refusal:
            return True
        return False

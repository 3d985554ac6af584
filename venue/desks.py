"""The trading modes together, for whatever concerns them all."""

from collections.abc import Callable
from functools import partial

from venue.bilateral.desk import BilateralDesk
from venue.book.desk import OrderDesk
from venue.book.matching import Matching
from venue.book.order import Order, OrderStatus
from venue.book.restatement import restate
from venue.floor import Floor
from venue.post_trade.amendment import Amendments
from venue.post_trade.register import Register
from venue.post_trade.settlement import Settlement
from venue.post_trade.trade import Party
from venue.rfq.desk import RfqDesk


class Desks:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.register = Register(floor)
        self.settlement = Settlement(floor)
        self.matching = Matching(floor, self.register)
        self.amendments = Amendments(floor, self.register, self.settlement, partial(restate, floor, self.matching))
        self.orders = OrderDesk(floor, self.matching)
        self.rfq = RfqDesk(floor, self.register)
        self.bilateral = BilateralDesk(floor, self.register, self.amendments)

    def end_negotiations(self, in_symbol: Callable[[str], bool], text: str) -> None:
        self.rfq.end_where(lambda request: in_symbol(request.symbol), text)
        self.bilateral.end_where(lambda report: in_symbol(report.terms.symbol), text)

    def end_lapsed(self) -> None:
        """Takes back what the reference data no longer allows: a lost market, mandate or account, or another lot."""
        floor, text = self._floor, "the reference data no longer allows it"

        def has_lapsed(party: Party | Order, symbol: str) -> bool:
            market = floor.listings[symbol].market.name
            return not floor.firms.still_entitled(party.member, party.entered_by, party.account, market)

        for listing in floor.listings.values():
            for order in listing.book.orders():
                if order.leaves % listing.lot or order.price % listing.tick or has_lapsed(order, order.symbol):
                    self.matching.cancel(order, OrderStatus.CANCELLED, text=text)
        self.rfq.end_where(lambda request: request.quantity % floor.listings[request.symbol].lot != 0, text)
        self.rfq.pull(has_lapsed, text)
        self.bilateral.end_where(lambda report: has_lapsed(report.reporter, report.terms.symbol), text)

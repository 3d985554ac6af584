"""Continuous matching, and the one place where an open order changes (SEND Smart 4.3.1.1)."""

from venue.book.blotter import Blotter
from venue.book.book import Ladder
from venue.book.commands import OrderChanged
from venue.book.order import Change, Order, OrderStatus, TimeInForce
from venue.firms import Firm
from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.register import Register
from venue.post_trade.trade import Deal, Party
from venue.reference.participant import SelfTrade
from venue.side import Side


class Matching:
    def __init__(self, floor: Floor, register: Register) -> None:
        self._floor = floor
        self._register = register
        self.blotters: dict[str, Blotter] = {}

    def blotter(self, session: str) -> Blotter:
        blotter = self.blotters.get(session)
        if blotter is None:
            blotter = self.blotters[session] = Blotter()
        return blotter

    def report(
        self, change: Change, order: Order, deal: Deal | None = None, previous_client_id: str = "", text: str = ""
    ) -> None:
        self._floor.store.changes.orders[order.number] = order
        self._floor.events.append(OrderChanged(change, order.copy(), deal, previous_client_id, text))

    def execute(self, order: Order, listing: Listing, member: Firm, minimum: int = 0) -> None:
        """Trades an order that is not in the book, then rests or cancels what is left of it."""
        opposite = listing.book.opposite(order.side)
        self_trade = member.self_trade(listing)
        if minimum and not _can_fill(order, opposite, minimum, self_trade):
            self.end(order, OrderStatus.CANCELLED, text=f"the book does not hold {minimum} at this price")
            return
        while order.leaves:
            resting = opposite.first(order.price)
            if resting is None:
                break
            if resting.member != order.member or self_trade is SelfTrade.ALLOW:
                self._cross(order, resting, listing)
            elif self_trade is SelfTrade.CANCEL_RESTING:
                self.cancel(resting, OrderStatus.CANCELLED, text="self-trade prevention: it met your newer order")
            else:
                self.end(order, OrderStatus.CANCELLED, text="self-trade prevention: it met your resting order")
        if not order.leaves:
            return
        if order.time_in_force is TimeInForce.IMMEDIATE_OR_CANCEL:
            self.end(order, OrderStatus.CANCELLED, text="the rest of an immediate-or-cancel order is not kept")
        else:
            self.rest(order, listing, member)

    def rest(self, order: Order, listing: Listing, member: Firm) -> None:
        listing.book.own(order.side).add(order)
        self.blotter(order.session).add(order)
        member.open_quantity += order.leaves
        self._floor.moved(listing)

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting order, and the order off the book if that was all."""
        listing = self._floor.listings[order.symbol]
        listing.book.own(order.side).reduce(order, quantity)
        self._floor.firms.by_code[order.member].open_quantity -= quantity
        if not order.leaves:
            self.blotters[order.session].remove(order)
        self._floor.moved(listing)

    def cancel(self, order: Order, status: OrderStatus, client_id: str = "", text: str = "") -> None:
        self.reduce(order, order.leaves)
        self.end(order, status, client_id, text)

    def end(self, order: Order, status: OrderStatus, client_id: str = "", text: str = "") -> None:
        previous = ""
        if client_id:
            previous, order.client_id = order.client_id, client_id
        order.status = status
        order.leaves = 0
        self.report(Change.EXPIRED if status is OrderStatus.EXPIRED else Change.CANCELLED, order, None, previous, text)

    def _cross(self, order: Order, resting: Order, listing: Listing) -> None:
        quantity = min(order.leaves, resting.leaves)
        buy, sell = (order, resting) if order.side is Side.BUY else (resting, order)
        trade = self._register.book_trade(listing, quantity, resting.price, party(buy), party(sell))
        order.leaves -= quantity
        self.reduce(resting, quantity)
        self.fill(order, trade.deal)
        self.fill(resting, trade.deal)
        self._register.announce(trade, listing)

    def fill(self, order: Order, deal: Deal) -> None:
        order.filled += deal.quantity
        order.turnover += deal.quantity * deal.price
        if not order.leaves:
            order.status = OrderStatus.FILLED
        self.report(Change.FILLED, order, deal)


def party(order: Order) -> Party:
    return Party(
        order.member,
        order.account,
        order.entered_by,
        order.session,
        order.client_id,
        order.number,
        order.entered_at,
        order.external_reference,
        order.ccv,
    )


def _can_fill(order: Order, opposite: Ladder, wanted: int, self_trade: SelfTrade) -> bool:
    for level in opposite.levels(order.price):
        if self_trade is SelfTrade.ALLOW:
            wanted -= level.volume
        else:
            for resting in level.orders():
                if resting.member != order.member:
                    wanted -= resting.leaves
                elif self_trade is SelfTrade.CANCEL_INCOMING:
                    return False
                if wanted <= 0:
                    break
        if wanted <= 0:
            return True
    return False

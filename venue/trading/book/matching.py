"""Continuous matching, and the one place where an open order changes (SEND Smart 4.3.1.1)."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.depth import opening_price
from venue.market.firms import ALLOW, Firm
from venue.market.listing import Listing
from venue.market.order_book import Ladder
from venue.model.market_state import Phase
from venue.model.order import Change, Order, OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.special_terms import ORDINARY
from venue.model.trade import Deal, Party, Trade
from venue.post_trade.register import Register
from venue.reference.participant import SelfTrade
from venue.trading.book.average import par_turnover
from venue.trading.book.blotter import Blotter
from venue.trading.book.system import TradingSystem

AUCTION: Final = "auction"  # the system that stands in for a market's own while one runs


class Matching:
    def __init__(self, context: VenueContext, register: Register) -> None:
        self._context = context
        self._register = register
        self.blotters: dict[str, Blotter] = {}
        self.systems: dict[str, TradingSystem] = {}

    def blotter(self, session: str) -> Blotter:
        blotter = self.blotters.get(session)
        if blotter is None:
            blotter = self.blotters[session] = Blotter()
        return blotter

    def report(
        self, change: Change, order: Order, deal: Deal | None = None, previous_client_id: str = "", text: str = ""
    ) -> None:
        self.save(order)
        self._context.output.events.append(OrderChanged(change, order.copy(), deal, previous_client_id, text))

    def system(self, listing: Listing, order: Order | None = None) -> TradingSystem | None:
        """The one that has an order, or would take a new one."""
        if listing.auction is not None and (
            order is None or (order.special_terms is not None and order.special_terms.auction)
        ):
            return self.systems[AUCTION]
        return self.systems[listing.system] if listing.system else None

    def usual_value_date(self, listing: Listing, order: Order | None = None) -> date:
        """For an order that names none: that of its auction, if it is in one or would be."""
        auction = listing.auction
        if auction is not None and self.system(listing, order) is self.systems[AUCTION]:
            return auction.value_date
        return listing.value_date

    def execute(self, order: Order, listing: Listing, member: Firm) -> None:
        """Trades an order that is not in the book, then rests or cancels what is left of it."""
        self.sweep(order, listing, member, minimum_of(order))
        self.keep(order, listing, member)

    def sweep(self, order: Order, listing: Listing, member: Firm, minimum: int = 0) -> list[str]:
        """Trades all that it can. Returns the members that it met, in turn."""
        opposite = listing.book.opposite(order.side)
        self_trade = member.self_trade(listing)
        met: list[str] = []
        if minimum and not _can_fill(order, opposite, minimum, self_trade, not listing.system):
            self.end(order, OrderStatus.CANCELLED, text=f"the book does not hold {minimum} at this price")
        while order.leaves and listing.auction is None:
            resting = next(_fitting(order, opposite), None) if listing.system else opposite.first(order.price)
            if resting is None:
                break
            if resting.member != order.member or self_trade is ALLOW:
                met.append(resting.member)
                self.cross(order, resting, listing, min(order.leaves, resting.leaves), resting.price)
            elif self_trade is SelfTrade.CANCEL_RESTING:
                self.cancel(resting, OrderStatus.CANCELLED, text="self-trade prevention: it met your newer order")
            else:
                self.end(order, OrderStatus.CANCELLED, text="self-trade prevention: it met your resting order")
        return met

    def keep(self, order: Order, listing: Listing, member: Firm) -> None:
        """Rests what is left of an order, if its terms allow."""
        if not order.leaves:
            return
        if order.time_in_force is TimeInForce.IMMEDIATE_OR_CANCEL:
            self.end(order, OrderStatus.CANCELLED, text="the rest of an immediate-or-cancel order is not kept")
        else:
            self.rest(order, listing, member)

    def rest(self, order: Order, listing: Listing, member: Firm) -> None:
        if order.held:
            listing.held[order.number] = order
        else:
            listing.book.own(order.side).add(order)
        self.blotter(order.session).add(order)
        member.count_open(listing, order.leaves)
        self._moved(order, listing, order.leaves)

    def hold(self, order: Order, listing: Listing, member: Firm) -> None:
        """Keeps an order open outside the book."""
        order.held = True
        self.save(order)
        self.rest(order, listing, member)

    def reduce(self, order: Order, quantity: int) -> None:
        """Takes quantity off a resting or held order, and the order out if that was all."""
        listing = self._context.listings.by_symbol[order.symbol]
        if not order.held:
            listing.book.own(order.side).reduce(order, quantity)
        else:
            order.leaves -= quantity
            if not order.leaves:
                del listing.held[order.number]
        self._context.firms.by_code[order.member].count_open(listing, -quantity)
        if not order.leaves:
            self.blotters[order.session].remove(order)
        self._moved(order, listing, -quantity)

    def _moved(self, order: Order, listing: Listing, quantity: int) -> None:
        self._context.listings.moved(listing)
        if listing.is_cleared and self._context.central_counterparty is not None:  # none yet, while orders are restored
            self._context.central_counterparty.follow_order(order, listing)
        if listing.system:
            self.systems[listing.system].moved(order, listing, quantity)
        if listing.auction is not None:
            self.systems[AUCTION].moved(order, listing, quantity)

    def refit(self, order: Order, listing: Listing) -> None:
        """An all-or-none order that has shrunk may fit one that it had to pass over."""
        for resting in _fitting(order, listing.book.opposite(order.side)):
            if resting.member != order.member:
                self.cross_resting(order, resting, listing, order.leaves, resting.price)
                return

    def uncross(self, listing: Listing) -> None:
        """Orders that crossed while they could not trade now do: at an auction's price, or the earlier one's."""
        if listing.day.phase is not Phase.OPEN or listing.halt_reason or listing.auction is not None:
            return
        book = listing.book
        price = opening_price(listing) if listing.opens_by_auction else None
        if (best := book.offers.best()) is not None:
            for bid in [bid for level in book.bids.levels(best.price) for bid in level.orders()]:
                self._uncross_bid(bid, listing, price)

    def _uncross_bid(self, bid: Order, listing: Listing, price: int | None) -> None:
        while bid.leaves and (offer := next(_fitting(bid, listing.book.offers), None)) is not None:
            later, earlier = (bid, offer) if bid.priority > offer.priority else (offer, bid)
            if (
                later.member == earlier.member
                and self._context.firms.by_code[later.member].self_trade(listing) is not ALLOW
            ):
                self.cancel(later, OrderStatus.CANCELLED, text="self-trade prevention: it met your resting order")
            else:
                # Self-trade prevention can pair orders whose limits leave out the auction's price.
                within = earlier.price if price is None else sorted([bid.price, offer.price, price])[1]
                self.cross_resting(later, earlier, listing, min(bid.leaves, offer.leaves), within)

    def lift(self, order: Order) -> None:
        """Takes an order out whole and still open, so that it can trade as a newcomer would."""
        leaves = order.leaves
        self.reduce(order, leaves)
        order.leaves = leaves

    def save(self, order: Order) -> None:
        self._context.store.changes.orders[order.number] = order

    def cancel(self, order: Order, status: OrderStatus, client_id: str = "", text: str = "") -> None:
        self.reduce(order, order.leaves)
        self.end(order, status, client_id, text)

    def complete(self, order: Order, client_id: str) -> None:
        """Lowers an order's quantity to what has traded."""
        self.reduce(order, order.leaves)
        previous, order.client_id = order.client_id, client_id
        order.quantity, order.status = order.filled, OrderStatus.FILLED
        self.report(Change.REPLACED, order, None, previous)
        self._tell_system(order)

    def end(self, order: Order, status: OrderStatus, client_id: str = "", text: str = "") -> None:
        previous = ""
        if client_id:
            previous, order.client_id = order.client_id, client_id
        order.status = status
        order.leaves = 0
        self.report(Change.EXPIRED if status is OrderStatus.EXPIRED else Change.CANCELLED, order, None, previous, text)
        self._tell_system(order)

    def cross(self, order: Order, resting: Order, listing: Listing, quantity: int, price: int) -> None:
        """One trade between a newcomer and an order that rests or is held."""
        order.leaves -= quantity
        self._trade(order, resting, listing, quantity, price)

    def cross_resting(self, order: Order, resting: Order, listing: Listing, quantity: int, price: int) -> None:
        """One trade between two orders that rest or are held. What is left of each keeps its place."""
        self.reduce(order, quantity)
        self._trade(order, resting, listing, quantity, price)

    def _trade(self, order: Order, resting: Order, listing: Listing, quantity: int, price: int) -> None:
        buy, sell = (order, resting) if order.side is Side.BUY else (resting, order)
        special_terms = resting.special_terms
        value_date = listing.value_date if special_terms is None else special_terms.value_date or listing.value_date
        trade = self._register.book_trade(listing, quantity, price, value_date, party(buy), party(sell))
        self.reduce(resting, quantity)
        self._fill(order, trade, listing)
        self._fill(resting, trade, listing)
        self._register.announce(trade, listing)

    def _fill(self, order: Order, trade: Trade, listing: Listing) -> None:
        deal = trade.deal
        quantity = deal.quantity
        if listing.in_yield:
            order.par_turnover = par_turnover(order, listing) + quantity * deal.figures.price
        order.filled += quantity
        order.turnover += quantity * deal.price
        if not order.leaves:
            order.status = OrderStatus.FILLED
        self.save(order)
        counterparty = trade.counterparty_of(order.side) if deal.named or deal.interposed else None
        self._context.output.events.append(OrderChanged(Change.FILLED, order.copy(), deal, "", "", counterparty))
        if not order.leaves:
            self._tell_system(order)

    def _tell_system(self, order: Order) -> None:
        if order.held and (system := self.system(self._context.listings.by_symbol[order.symbol], order)) is not None:
            system.ended(order)


def party(order: Order) -> Party:
    return Party(
        order.member,
        order.account,
        order.entered_by,
        order.session,
        order.own_id,
        order.number,
        order.entered_at,
        order.external_reference,
        order.ccv,
        limit=_limit(order),
        return_address=order.return_address,
    )


def _limit(order: Order) -> int | None:
    return None if order.special_terms is not None and order.special_terms.at_market else order.price


def _fits(order: Order, wanted: int, resting: Order) -> bool:
    """AIAF 37.4: value dates must agree, and an all-or-none position trades whole, with one counterparty."""
    own, other = order.special_terms or ORDINARY, resting.special_terms or ORDINARY
    if own.value_date != other.value_date:
        return False
    return not (own.all_or_none and resting.leaves < wanted) and not (other.all_or_none and wanted < resting.leaves)


def _fitting(order: Order, opposite: Ladder) -> Iterator[Order]:
    for level in opposite.levels(_limit(order)):
        for resting in level.orders():
            if _fits(order, order.leaves, resting):
                yield resting


def has_better_price(order: Order, listing: Listing, price: int) -> bool:
    """Whether another member's order in the book would give this one a better price."""
    for resting in _fitting(order, listing.book.opposite(order.side)):
        if (resting.price - price) * listing.book.opposite(order.side).sign <= 0:
            break
        if resting.member != order.member:
            return True
    return False


def _can_fill(order: Order, opposite: Ladder, minimum: int, self_trade: SelfTrade, plain: bool) -> bool:
    found = 0
    for level in opposite.levels(_limit(order)):
        if plain and self_trade is ALLOW:
            found += level.volume
        else:
            for resting in level.orders():
                if found >= minimum:
                    break
                if not _fits(order, order.leaves - found, resting):
                    continue
                if resting.member != order.member or self_trade is ALLOW:
                    found += resting.leaves
                elif self_trade is SelfTrade.CANCEL_INCOMING:
                    return False
        if found >= minimum:
            return True
    return False


def minimum_of(order: Order) -> int:
    """What must trade at once when the order is entered, or nothing will."""
    if order.filled or order.history > 1:
        return 0
    return order.quantity if order.time_in_force is TimeInForce.FILL_OR_KILL else order.min_quantity

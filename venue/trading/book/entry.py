"""Order entry: what a member may enter, change and cancel (SEND Smart 4.3.1.1)."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.market.checks import check_lots, check_minimum, check_trading
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.gate import admit_account, admit_to_book, check_ccv, check_limit_price, check_size
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.mass_cancel import CancelOrders
from venue.model.order import Change, Order, OrderStatus, TimeInForce
from venue.model.order_commands import CancelOrder, NewOrder, ReplaceOrder
from venue.model.special_terms import ORDINARY
from venue.model.trade import Party
from venue.reference.rulebook import System
from venue.trading.book.matching import Matching
from venue.trading.book.system import TradingSystem

_RESTING: Final = (TimeInForce.DAY, TimeInForce.GOOD_TILL_DATE)


class OrderEntry:
    def __init__(self, context: VenueContext, matching: Matching) -> None:
        self._context = context
        self._matching = matching
        self._most_open = context.limits.open_orders

    def enter(self, new: NewOrder) -> None:
        context, trader, session = self._context, new.trader, new.trader.session
        listing = context.listings.get(new.symbol)
        member = admit_to_book(context, trader, new.member, listing)
        system = self._matching.system(listing)
        price = self._check(new, listing, context.clock.now, system is None)
        special_terms = None if system is None else system.admit(new, listing, member)
        if new.min_quantity:
            check_lots(listing, new.min_quantity, "minimum volume")
            if new.min_quantity > new.quantity:
                raise Refusal(Reason.QUANTITY, "the minimum volume is above the order's quantity")
        account = admit_account(listing, member, new.account)
        if new.ccv:
            check_ccv(member, account, new.ccv)
        check_size(context, trader.firm, member, listing, new.quantity)
        member.check_exposure(listing, new.quantity)
        if listing.is_cleared:
            party, may_rest = Party(member.code, account), new.time_in_force in _RESTING
            context.clearer.admission.admit_order(listing, party, new.side, new.quantity, new.price, may_rest)
        if len(self._matching.blotter(session).by_client_id) >= self._most_open:
            raise Refusal(Reason.LIMIT, f"a session may have {self._most_open} open orders: cancel some")
        number = context.numbering.next_order_number()
        order = Order(
            OrderStatus.OPEN,
            number,
            number,
            1,
            context.clock.now,
            session,
            trader.firm,
            member.code,
            account,
            new.client_id,
            listing.symbol,
            new.side,
            price,
            new.quantity,
            new.quantity,
            0,
            0,
            new.time_in_force,
            new.expire_date,
            new.min_quantity,
            new.external_reference,
            new.ccv,
            special_terms,
            return_address=trader.return_address,
        )
        self._matching.report(Change.ACCEPTED, order)
        self._place(order, listing, member)

    def replace(self, command: ReplaceOrder) -> None:
        order, new, context = command.order, command.terms, self._context
        _check_open(order)
        if new.symbol != order.symbol or new.side is not order.side or new.member not in ("", order.member):
            raise Refusal(Reason.OTHER, "an order's instrument, side and member cannot change: enter a new order")
        if new.time_in_force not in _RESTING or new.min_quantity not in (0, order.min_quantity):
            raise Refusal(Reason.UNSUPPORTED, "execution conditions apply only when an order is entered")
        listing = context.listings.by_symbol[order.symbol]
        system = self._matching.system(listing, order)
        if 0 < new.quantity <= order.filled:
            self._end_at_filled(order, new.client_id, system)
            return
        member = admit_to_book(context, new.trader, order.member, listing)
        price = self._check(new, listing, order.entered_at, system is None)
        if system is not None:
            system.check_change(order, False)
            if system.admit(new, listing, member) != order.special_terms:
                raise Refusal(Reason.UNSUPPORTED, "an order's type and special terms cannot change: enter a new order")
        account = admit_account(listing, member, new.account or order.account)
        if new.ccv:
            check_ccv(member, account, new.ccv)
        increase = new.quantity - order.quantity
        if increase > 0 or price != order.price:
            check_size(context, new.trader.firm, member, listing, new.quantity)
        if increase > 0:
            member.check_exposure(listing, increase)
        if listing.is_cleared and (increase > 0 or account != order.account or price != order.price):
            party = Party(member.code, account, order=order.number)
            context.clearer.admission.admit_order(
                listing, party, order.side, new.quantity - order.filled, new.price, True
            )

        previous, leaves = order.client_id, new.quantity - order.filled
        keeps_priority = price == order.price and increase <= 0
        self._matching.reduce(order, order.leaves - leaves if keeps_priority else order.leaves)
        if keeps_priority:
            self._matching.blotter(order.session).rename(order, new.client_id)
        else:
            order.client_id = new.client_id
            order.priority = context.numbering.next_order_number()
            order.history += 1
        order.ccv = new.ccv or (order.ccv if account == order.account else "")  # a CCV belongs to its account
        order.price, order.quantity, order.leaves = price, new.quantity, leaves
        order.time_in_force, order.expire_date, order.account = new.time_in_force, new.expire_date, account
        order.external_reference = new.external_reference or order.external_reference
        order.return_address = new.trader.return_address or order.return_address
        self._matching.report(Change.REPLACED, order, None, previous)
        if keeps_priority and listing.is_cleared:
            context.clearer.follow_order(order, listing)  # it may be in another account
        if not keeps_priority:
            self._place(order, listing, member)
        elif system is not None:
            system.moved(order, listing, 0)  # its whole size has changed, on which a waiver may rest
            if order.special_terms is not None and order.special_terms.all_or_none and not order.held:
                self._matching.refit(order, listing)

    def _end_at_filled(self, order: Order, client_id: str, system: TradingSystem | None) -> None:
        """A replacement that asks for no more than has traded. It only takes back, so it is allowed as a cancel is."""
        if system is not None:
            system.check_change(order, True)
        self._matching.complete(order, client_id)

    def cancel(self, command: CancelOrder) -> None:
        """Allowed at any hour, and during a halt."""
        order = command.order
        _check_open(order)
        if (
            order.held
            and (system := self._matching.system(self._context.listings.by_symbol[order.symbol], order)) is not None
        ):
            system.check_change(order, True)
        self._matching.cancel(order, OrderStatus.CANCELLED, command.client_id)

    def cancel_all(self, wanted: CancelOrders) -> None:
        for order in self.select(wanted):
            self._matching.cancel(order, OrderStatus.CANCELLED, text=wanted.reason)

    def select(self, wanted: CancelOrders) -> list[Order]:
        blotters = [self._matching.blotter(wanted.session)] if wanted.session else self._matching.blotters.values()
        return [
            order
            for blotter in blotters
            for order in blotter.by_client_id.values()
            if wanted.firm in ("", order.member, order.entered_by)
            and wanted.symbol in ("", order.symbol)
            and (wanted.symbols is None or order.symbol in wanted.symbols)
            and wanted.side in (None, order.side)
            and wanted.member in ("", order.member)
        ]

    def expire(self, listing: Listing) -> None:
        """At the close: day orders, those with special terms, and those whose date falls before the next session."""
        next_session = listing.day.next_trading_day
        for order in listing.orders():
            if order.expire_date is None or order.expire_date < next_session or order.special_terms is not None:
                self._matching.cancel(order, OrderStatus.EXPIRED, text="its validity has ended")

    def weed(self, listing: Listing) -> None:
        """Removes what could not be entered now, so that no trade happens outside the band or its dates (5.3)."""
        book, band = listing.book, listing.band
        if listing.obstacle:
            for order in listing.orders():
                self._matching.cancel(order, OrderStatus.EXPIRED, text=listing.obstacle)
            return
        if band:
            for ladder in (book.bids, book.offers):
                edge = band.maximum + 1 if ladder.sign > 0 else band.minimum - 1
                while (outside := ladder.first(edge)) is not None:
                    self._matching.cancel(outside, OrderStatus.CANCELLED, text=f"the band is now {band}")
        # A plain book has no special terms, so only what waits outside it is looked through.
        for order in listing.orders() if listing.system else listing.held_orders():
            if why := _why_unfit(order, listing, self._context.clock.now):
                self._matching.cancel(order, OrderStatus.CANCELLED, text=why)

    def restore(self, orders: Iterable[Order]) -> None:
        for order in sorted(orders, key=lambda order: order.priority):
            listing = self._context.listings.by_symbol.get(order.symbol)
            member = self._context.firms.by_code.get(order.member)
            if listing is None or member is None:
                missing = order.member if listing else order.symbol
                raise Refusal(Reason.NOT_FOUND, f"order {order.number} is open, but {missing} is no longer configured")
            order.symbol, order.member = listing.symbol, member.code
            self._matching.rest(order, listing, member)

    def _place(self, order: Order, listing: Listing, member: Firm) -> None:
        system = self._matching.system(listing, order)
        if system is not None:
            system.place(order, listing, member)
        elif listing.day.is_open:
            self._matching.execute(order, listing, member)
        else:
            self._matching.rest(order, listing, member)

    def _check(self, new: NewOrder, listing: Listing, entered_at: int, plain: bool) -> int:
        price, special_terms = new.price, new.special_terms
        check_trading(listing, plain and listing.opens_by_auction)
        if not listing.day.is_open and (new.min_quantity or new.time_in_force not in _RESTING):
            raise Refusal(Reason.UNSUPPORTED, "the opening auction takes no orders with execution conditions")
        if listing.obstacle:
            raise Refusal(Reason.MARKET_CLOSED, listing.obstacle)
        if plain and (price is None or special_terms is not None):
            refuse_special(new, listing)
        check_lots(listing, new.quantity)
        if price is not None and (special_terms is None or not special_terms.spread):
            check_limit_price(listing, new.side, price)
        if listing.minimum_size and listing.system != System.PROPOSALS:  # an acceptance may be smaller (MEDIP 22.4)
            check_minimum(listing, new.quantity)
        if new.time_in_force is not TimeInForce.GOOD_TILL_DATE:
            if new.expire_date is not None:
                raise Refusal(Reason.OTHER, "only a good-till-date order has an expiry date")
        elif special_terms is not None and special_terms.expire_time is None and new.expire_date != listing.day.today:
            raise Refusal(Reason.UNSUPPORTED, "an order with special terms, such as a value date, lasts for the day")
        elif special_terms is None or special_terms.expire_time is None:
            market = listing.market
            last = market.day_of(entered_at) + timedelta(days=market.rules.longest_validity_days)
            if new.expire_date is None or not listing.day.today <= new.expire_date <= last:
                raise Refusal(Reason.OTHER, f"a good-till-date order needs a date from {listing.day.today} to {last}")
        return price or 0


def refuse_special(new: NewOrder, listing: Listing, allowed: tuple[str, ...] = ()) -> None:
    """Refuses each term that a market does not allow. `allowed` names fields of SpecialTerms."""
    special_terms = new.special_terms or ORDINARY
    asked = {
        "at_market": (new.price is None, "takes limit orders only: give a price"),
        "all_or_none": (special_terms.all_or_none, "takes no all-or-none orders"),
        "value_date": (
            special_terms.value_date is not None,
            f"settles on {listing.value_date}: negotiate any other date",
        ),
        "spread": (special_terms.spread, "is not quoted as a spread"),
        "expire_time": (special_terms.expire_time is not None, "takes no expiry time"),
    }
    for name, (wanted, text) in asked.items():
        if wanted and name not in allowed:
            raise Refusal(Reason.UNSUPPORTED, f"the book of {listing.symbol} {text}")


def _why_unfit(order: Order, listing: Listing, now: int) -> str:
    special_terms = order.special_terms or ORDINARY
    try:
        if listing.band is not None and not (special_terms.at_market or special_terms.spread):
            listing.band.check_limit(order.price, listing.book.own(order.side).sign)
        if special_terms.value_date is not None:
            negotiated_value_date(listing, special_terms.value_date, now)
    except Refusal as refusal:
        return refusal.text
    return ""


def _check_open(order: Order) -> None:
    if order.status is not OrderStatus.OPEN:
        raise Refusal(Reason.TOO_LATE, f"the order is already {order.status}")

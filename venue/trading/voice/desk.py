"""What a broker may do for clients, and the record of each use of that discretion (CIMD 5.3)."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.checks import check_lots, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.gate import admit_party, check_within_limit
from venue.market.listing import Listing
from venue.model.bilateral import Terms
from venue.model.market_state import Phase
from venue.model.notes import DISCRETION
from venue.model.order import Order, OrderStatus
from venue.model.order_commands import NewOrder
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.model.trade import Party
from venue.model.voice import (
    Broker,
    EnterForClient,
    Hold,
    Indicate,
    Indication,
    Interest,
    Match,
    RegisterVoiceTrade,
    Remove,
    Show,
    VoiceTrade,
    WithdrawIndication,
)
from venue.reference.participant import Trader
from venue.trading.bilateral.reports import BilateralReports
from venue.trading.bilateral.terms import complete
from venue.trading.book.entry import OrderEntry
from venue.trading.book.matching import Matching
from venue.trading.voice.interests import Interests, voice_listing
from venue.trading.voice.orders import VoiceOrders

KEYS_KEPT: Final = timedelta(days=366)


class VoiceDesk:
    def __init__(
        self, context: VenueContext, matching: Matching, orders: OrderEntry, bilateral: BilateralReports
    ) -> None:
        self._context = context
        self._matching = matching
        self._orders = orders
        self._bilateral = bilateral
        self.interests = Interests(context)
        self.system = VoiceOrders(context, matching, self.interests)
        self.booked = context.store.table("booked", VoiceTrade)
        context.hooks.on_phase.append(self._turn)

    def indicate(self, command: Indicate) -> None:
        by = command.by
        if isinstance(by, Trader):
            listing = voice_listing(self._context, command.symbol)
            self.interests.indicate(command, self._context.firms.principal(by, command.client, listing.market).code)
        else:
            _check_clients(by, [command.client])
            self._record(by, "indicate", [command.client], self.interests.indicate(command, command.client))

    def withdraw_indication(self, command: WithdrawIndication) -> None:
        by = command.by
        indication = (
            self.interests.find_own(by.firm, command.id) if isinstance(by, Trader) else self._indication(by, command.id)
        )
        self.interests.withdraw(indication)
        if isinstance(by, Broker):
            self._record(by, "withdraw", [indication.client], indication)

    def enter(self, command: EnterForClient) -> None:
        context, listing = self._context, voice_listing(self._context, command.symbol)
        _check_clients(command.by, [command.client])
        if command.held:
            self._outside_auction(listing.symbol)
        trader, number = self._trader(command.client, listing), context.numbering.last_order_number + 1
        is_usual = command.value_date == self._matching.usual_value_date(listing)
        special_terms = SpecialTerms(value_date=None if is_usual else command.value_date, spread=command.spread)
        new = NewOrder(
            trader, context.numbering.peek_reference("D"), listing.symbol, command.side, command.quantity, command.price
        )
        new.account, new.special_terms = command.account, None if special_terms == ORDINARY else special_terms
        self.system.holding = command.held
        try:
            self._orders.enter(new)
        finally:
            self.system.holding = False
        context.numbering.next_reference("D")
        self._record(command.by, "enter", [command.client], {"order": number, "symbol": listing.symbol})

    def show(self, command: Show) -> None:
        context, by = self._context, _with_reason(command.by)
        orders = [self._order(by, number) for number in dict.fromkeys(command.orders)]
        indications = [self._indication(by, each) for each in dict.fromkeys(command.indications)]
        kinds = {(each.symbol, each.side, each.special_terms or ORDINARY) for each in orders}
        kinds |= {(each.symbol, each.side, ORDINARY) for each in indications}
        if len(kinds) != 1 or any(special_terms.auction for _, _, special_terms in kinds):
            raise Refusal(Reason.OTHER, "show voice orders or indications of one instrument, side and value date")
        symbol, side, special_terms = kinds.pop()
        listing = voice_listing(context, symbol)
        check_trading(listing)
        clients = {order.member for order in orders} | {each.client for each in indications}
        to = [context.firms.counterparty(code, listing.market) for code in dict.fromkeys(command.to)]
        firms = tuple(firm.code for firm in to or context.firms.members_of(listing.market) if firm.code not in clients)
        if not firms:
            raise Refusal(Reason.PARTY, "show it to someone other than the clients that it comes from")
        prices = [order.price for order in orders] + [each.price for each in indications if each.price is not None]
        sign = listing.book.own(side).sign
        price = min(prices, key=lambda price: price * sign, default=None)  # the one that suits the whole group
        quantity = sum(order.leaves for order in orders) + sum(each.quantity or 0 for each in indications)
        sources = (*(str(order.number) for order in orders), *(each.id for each in indications))
        terms = symbol, side, quantity or None, price, sources, firms, special_terms.value_date
        interest = Interest(context.numbering.next_reference("S"), *terms)
        self.interests.show(interest)
        self._record(by, "group" if len(sources) > 1 else "show", clients, interest)

    def hold(self, command: Hold) -> None:
        context, order = self._context, self._order(_with_reason(command.by), command.order)
        listing, client = self._outside_auction(order.symbol), context.firms.by_code[order.member]
        if order.held == command.held:
            raise Refusal(Reason.OTHER, f"order {order.number} is {'already' if order.held else 'not'} held")
        if not command.held:
            check_trading(listing)
        self._matching.lift(order)
        order.held, order.priority = (
            command.held,
            order.priority if command.held else context.numbering.next_order_number(),
        )
        self._matching.save(order)
        if command.held:
            self._matching.rest(order, listing, client)
        else:
            self._matching.sweep(order, listing, client)
            self._matching.keep(order, listing, client)
        self._record(command.by, "hold" if command.held else "release", [order.member], {"order": order.number})

    def match(self, command: Match) -> None:
        by = _with_reason(command.by)
        orders = sorted((self._order(by, number) for number in set(command.orders)), key=lambda order: order.priority)
        buys, sells = ([order for order in orders if order.side is side] for side in (Side.BUY, Side.SELL))
        if not buys or not sells or len({(order.symbol, order.special_terms) for order in orders}) != 1:
            raise Refusal(Reason.OTHER, "match buy orders with sell orders, for one instrument and one value date")
        if {order.member for order in buys} & {order.member for order in sells}:
            raise Refusal(Reason.PARTY, "a client cannot be matched with itself")
        listing = self._outside_auction(orders[0].symbol)
        price = orders[0].price if command.price is None else command.price
        most = min(sum(order.leaves for order in side) for side in (buys, sells))
        left = quantity = most if command.quantity is None else command.quantity
        check_trading(listing)
        check_trade_price(listing, price)
        check_lots(listing, quantity)
        if quantity > most:
            raise Refusal(Reason.QUANTITY, f"these orders can trade {most} at most")
        for order in orders:
            check_within_limit(listing, order.side, order.price, price, order.number)
        while left:
            buy, sell = (next(order for order in side if order.leaves) for side in (buys, sells))
            traded = min(left, buy.leaves, sell.leaves)
            self._matching.cross_resting(buy, sell, listing, traded, price)
            left -= traded
        details = {"orders": [order.number for order in orders], "price": price, "quantity": quantity}
        self._record(command.by, "match", [order.member for order in orders], details)

    def remove(self, command: Remove) -> None:
        order, elsewhere = self._order(_with_reason(command.by), command.order), command.route_to
        details = {"order": order.number, "quantity": order.leaves, "to": elsewhere}
        text = f"routed by the desk to {elsewhere}" if elsewhere else "withdrawn by the desk"
        self._matching.cancel(order, OrderStatus.CANCELLED, text=text)
        self._record(command.by, "route" if elsewhere else "withdraw", [order.member], details)

    def check_trade(self, command: RegisterVoiceTrade) -> tuple[Terms, Party, Party]:
        """Changes nothing, so it also serves for a preview. Gives the terms, the buyer and the seller."""
        context, listing = self._context, voice_listing(self._context, command.symbol)
        _check_clients(command.by, [command.buyer, command.seller])
        if booked := self.booked.rows.get(command.key):
            raise Refusal(Reason.DUPLICATE, f"it was booked on {booked.day}, as trade {booked.number}")
        if command.buyer == command.seller:
            raise Refusal(Reason.PARTY, "a client cannot be matched with itself")
        traders = (self._trader(client, listing) for client in (command.buyer, command.seller))
        buyer, seller = (admit_party(context, trader, "", "", "", listing, command.quantity) for trader in traders)
        terms = Terms(listing.symbol, command.quantity, command.price, seller.member, buyer.member, command.value_date)
        return complete(terms, listing, context.clock.now), buyer, seller

    def register(self, command: RegisterVoiceTrade) -> None:
        terms, buyer, seller = self.check_trade(command)
        trade = self._bilateral.register_trade(terms, self._context.listings.by_symbol[terms.symbol], buyer, seller)
        if command.key:
            self.booked.put(command.key, VoiceTrade(trade.deal.number, self._context.clock.today))
        self._record(command.by, "register", [buyer.member, seller.member], {"trade": trade.deal.number})

    def _trader(self, client: str, listing: Listing) -> Trader:
        return Trader(self._context.firms.member(client, listing.market).desk_session, client)

    def _order(self, by: Broker, number: int) -> Order:
        """Another broker's client is as unknown as no order at all."""
        order = self._context.history.order(number)
        if order is None or order.status is not OrderStatus.OPEN or not _is_client(by, order.member):
            raise Refusal(Reason.NOT_FOUND, f"no order {number} of your clients is open")
        voice_listing(self._context, order.symbol)
        return self._matching.blotter(order.session).live(order)

    def _indication(self, by: Broker, indication_id: str) -> Indication:
        indication = self.interests.indications.get(indication_id)
        if indication is None or not _is_client(by, indication.client):
            raise Refusal(Reason.NOT_FOUND, f"no indication {indication_id} of your clients is live")
        return indication

    def _outside_auction(self, symbol: str) -> Listing:
        listing = self._context.listings.by_symbol[symbol]
        if listing.auction is not None:
            raise Refusal(Reason.MARKET_CLOSED, f"{symbol} is in an auction, whose algorithm alone matches orders")
        return listing

    def _record(self, by: Broker, action: str, clients: Iterable[str], details: object) -> None:
        who = {"operator": by.operator, "reason": by.reason, "clients": sorted(set(clients))}
        self._context.output.note(DISCRETION, {"action": action, **who, "details": details})

    def _turn(self, day: MarketDay, before: Phase) -> None:
        if day.phase is not Phase.CLOSED:
            return
        listings = self._context.listings.by_symbol
        self.interests.withdraw_where(lambda each: each.symbol not in listings or listings[each.symbol].day is day)
        for key in [key for key, booked in self.booked.rows.items() if booked.day + KEYS_KEPT < day.today]:
            self.booked.remove(key)


def _with_reason(by: Broker) -> Broker:
    if not by.reason.strip():
        raise Refusal(Reason.OTHER, "give a reason: it is recorded with each use of the desk's discretion")
    return by


def _is_client(by: Broker, firm: str) -> bool:
    return by.clients is None or firm in by.clients


def _check_clients(by: Broker, firms: list[str]) -> None:
    for firm in firms:
        if not _is_client(by, firm):
            raise Refusal(Reason.NOT_AUTHORISED, f"{firm} is not one of your clients")

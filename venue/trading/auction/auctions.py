"""Calling, running and resolving auctions (CIMD 6). While one runs, every new order in its instrument is for it."""

from collections.abc import Callable
from functools import partial

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import price_text
from venue.market.clearer import Bargain
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.firms import Firm
from venue.market.gate import check_size, is_still_admitted
from venue.market.listing import Listing
from venue.model.auction import Auction, AuctionKind, CancelAuction, OpenAuction
from venue.model.listing_state import ListingChanged
from venue.model.market_state import Phase
from venue.model.notes import AUCTION
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.order_commands import NewOrder
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.model.trade import Executed, Mode, Party, Trade, TradeType
from venue.post_trade.register import Register
from venue.pricing.auction_price import Outcome
from venue.reference.participant import SelfTrade
from venue.trading.auction.auction_book import AuctionBook
from venue.trading.auction.terms import (
    announcement,
    check_level,
    complete,
    first_leg_price,
    last_level,
    second_leg_quantity,
)
from venue.trading.book.entry import refuse_special
from venue.trading.book.matching import Matching, party


class Auctions:
    def __init__(self, context: VenueContext, matching: Matching, register: Register) -> None:
        self._context = context
        self._matching = matching
        self._register = register
        self._table = context.store.table("auction", Auction)
        self.by_symbol = self._table.rows  # announced or running
        self.calls: dict[str, AuctionBook] = {}  # running
        for auction in list(self.by_symbol.values()):
            if auction.symbol not in context.listings.by_symbol:
                self._table.remove(auction.symbol)
                continue
            if auction.started:
                self._begin_call(auction)
            self._book(auction)
        context.hooks.on_phase.append(self._turn)

    def open(self, command: OpenAuction) -> None:
        context = self._context
        listing = context.listings.get(command.symbol)
        if listing.symbol in self.by_symbol:
            raise Refusal(Reason.DUPLICATE, f"an auction of {listing.symbol} has been called already")
        auction = complete(command, listing, context)
        self._table.put(auction.symbol, auction)
        context.output.announce_to_book(listing.market, f"Auction of {auction.symbol}", announcement(auction, listing))
        self._book(auction)
        if auction.starts_at <= context.clock.now:
            self._start(auction)

    def cancel(self, command: CancelAuction) -> None:
        auction = self.by_symbol.get(command.symbol)
        if auction is None:
            raise Refusal(Reason.NOT_FOUND, f"no auction of {command.symbol} has been called")
        if auction.reopening and auction.started:
            self._set_halt(self._context.listings.by_symbol[auction.symbol], "its reopening auction was cancelled")
        self._close(auction, "cancelled by the operator" + (f": {command.reason}" if command.reason else ""))

    def end_lapsed(self) -> None:
        """After the reference data has changed: an admission that is put off takes an auction's value date with it."""
        for auction in list(self.by_symbol.values()):
            symbols = [auction.symbol, *([auction.spread.symbol] if auction.spread else [])]
            listings = map(self._context.listings.by_symbol.get, symbols)
            if any(auction.value_date < each.first_value_date for each in listings if each):
                self.cancel(CancelAuction(auction.symbol, "its value date is no longer possible"))

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> SpecialTerms | None:
        auction, special_terms = self.by_symbol[listing.symbol], new.special_terms or ORDINARY
        refuse_special(new, listing, ("at_market", "value_date", "spread"))
        if special_terms.value_date not in (None, auction.value_date):
            raise Refusal(Reason.UNSUPPORTED, f"this auction settles on {auction.value_date}")
        if special_terms.spread != (auction.spread is not None):
            said = "is on a spread: say so with PriceType (423) 6" if auction.spread else "is not on a spread"
            raise Refusal(Reason.UNSUPPORTED, f"this auction {said}")
        if auction.kind is AuctionKind.FIXED and new.price is not None:
            raise Refusal(
                Reason.UNSUPPORTED, "a fixed-price auction takes a side and a volume only: send a market order"
            )
        joins_book = auction.reopening and not listing.system and new.price is not None
        lasting = new.time_in_force is TimeInForce.GOOD_TILL_DATE and joins_book
        if new.min_quantity or (new.time_in_force is not TimeInForce.DAY and not lasting):
            raise Refusal(Reason.UNSUPPORTED, "an auction order has no conditions, and lasts until the auction ends")
        if new.quantity < auction.minimum or new.quantity % auction.multiple:
            raise Refusal(
                Reason.QUANTITY, f"this auction takes {auction.minimum} or more, in multiples of {auction.multiple}"
            )
        if new.price is not None:
            check_level(auction, listing, new.price)
        if auction.spread:
            second = self._context.listings.get(auction.spread.symbol)
            size = second_leg_quantity(auction.spread, second, new.quantity)
            check_size(self._context, new.trader.firm, member, second, size)
            if second.is_cleared:
                member.check_admitted(second.market)
                its = Party(member.code, member.account(new.account))
                self._context.clearer.admission.admit_order(
                    second, its, new.side.opposite, size, auction.spread.price, True
                )
        value_date = None if auction.value_date == listing.value_date else auction.value_date
        return SpecialTerms(
            at_market=new.price is None, value_date=value_date, auction=True, spread=special_terms.spread
        )

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        call, self_trade = self.calls[listing.symbol], member.self_trade(listing)
        for own in call.own_opposites(order) if self_trade is not SelfTrade.ALLOW else ():
            if self_trade is SelfTrade.CANCEL_INCOMING:
                self._matching.end(
                    order, OrderStatus.CANCELLED, text="self-trade prevention: it met your resting order"
                )
                return
            self._matching.cancel(own, OrderStatus.CANCELLED, text="self-trade prevention: it met your newer order")
        self._matching.hold(order, listing, member)
        level = call.auction.price
        while level is not None and order.leaves and (other := call.oldest(order.side.opposite)):
            try:
                self._trade(call, order, other, level)
            except Refusal as refusal:
                self._close(call.auction, f"cancelled, because {refusal.text}")
                return
            if not call.auction.crossed:  # 6.2.1: the price is highlighted, and the volume stays unknown
                call.auction.crossed = True
                self._table.put(listing.symbol, call.auction)
                self._context.output.announce_to_book(
                    listing.market, f"Auction of {listing.symbol}", f"Orders cross at {price_text(level)}."
                )

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """6.1: orders may be changed or withdrawn until the end."""

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        call = self.calls[listing.symbol]
        if call.takes_in(order):
            call.moved(order, quantity)

    def ended(self, order: Order) -> None:
        """`moved` has seen it go."""

    def _book(self, auction: Auction) -> None:
        for due, work in ((auction.starts_at, self._start), (auction.ends_at, self._resolve)):
            self._context.schedule.at(due, partial(self._if_still_called, auction, work))

    def _if_still_called(self, auction: Auction, work: Callable[[Auction], None]) -> None:
        if self.by_symbol.get(auction.symbol) is auction:
            work(auction)

    def _start(self, auction: Auction) -> None:
        if auction.started:
            return
        listing = self._context.listings.by_symbol[auction.symbol]
        auction.started = True
        self._table.put(auction.symbol, auction)
        call = self._begin_call(auction)
        if auction.reopening:
            self._set_halt(listing, "")
            for order in filter(call.takes_in, listing.orders()):
                call.moved(order, order.leaves)
        self._changed(listing)

    def _set_halt(self, listing: Listing, reason: str) -> None:
        state = listing.state
        state.halted, state.halt_reason, state.halted_on = bool(reason), reason, listing.day.today if reason else None
        listing.refresh(listing.instrument)
        self._context.listings.save(listing)

    def _begin_call(self, auction: Auction) -> AuctionBook:
        listing = self._context.listings.by_symbol[auction.symbol]
        call = AuctionBook(auction, listing, partial(last_level, auction, self._context))
        listing.auction = self.calls[auction.symbol] = call
        return call

    def _resolve(self, auction: Auction) -> None:
        call = self.calls.get(auction.symbol)
        if call is None or auction.kind is AuctionKind.FIXED:
            self._close(auction, "ended")
        elif call.listing.halt_reason:
            self._close(auction, "cancelled, because its instrument is halted")
        elif (outcome := self._outcome(call)) is None:
            self._close(auction, "void")
        else:
            level = outcome.rank * call.sign
            buys, sells = call.in_turn(Side.BUY, outcome.rank)[::-1], call.in_turn(Side.SELL, outcome.rank)[::-1]
            try:
                while buys and sells:  # nothing changes between its trades, so only the first can be refused
                    self._trade(call, buys[-1], sells[-1], level)
                    for queue in (buys, sells):
                        if not queue[-1].leaves:
                            queue.pop()
            except Refusal as refusal:
                self._close(auction, f"cancelled, because {refusal.text}")
            else:
                self._close(auction, f"resolved at {price_text(level)}, for {outcome.volume}")

    def _outcome(self, call: AuctionBook) -> Outcome | None:
        """Orders of the book join a reopening without passing `place`, so self-trade prevention looks again."""
        for order in call.orders() if call.auction.reopening else ():
            self_trade = self._context.firms.by_code[order.member].self_trade(call.listing)
            if order.leaves and self_trade is not SelfTrade.ALLOW:
                older = [own for own in call.own_opposites(order) if own.priority < order.priority]
                for each in older if self_trade is SelfTrade.CANCEL_RESTING else [order] if older else []:
                    self._matching.cancel(each, OrderStatus.CANCELLED, text="self-trade prevention: it met your own")
        return call.outcome()

    def _trade(self, call: AuctionBook, order: Order, other: Order, level: int) -> None:
        """Refuses before anything changes, so a spread's legs register together or not at all."""
        listing, spread, quantity = call.listing, call.auction.spread, min(order.leaves, other.leaves)
        if spread is None:
            if listing.band:
                listing.band.check_trade(level)
            self._matching.cross_resting(order, other, listing, quantity, level)
            return
        second = self._context.listings.get(spread.symbol)
        price = first_leg_price(call.auction, spread, level, listing, second)
        buy, sell = (order, other) if order.side is Side.BUY else (other, order)
        size, buyer, seller = second_leg_quantity(spread, second, quantity), party(sell), party(buy)
        if second.is_cleared:
            for each in (buyer, seller):
                if not is_still_admitted(self._context, second, each.member, each.entered_by, each.account):
                    raise Refusal(Reason.NOT_AUTHORISED, f"one side may no longer trade in {second.market.name}")
            self._context.clearer.admission.admit_trade(second, buyer, seller, Bargain(size, spread.price))
        self._matching.cross_resting(order, other, listing, quantity, price)
        value_date = second.value_date if second.is_cleared else call.auction.value_date
        terms = second.mic, size, spread.price, value_date, buyer, seller
        self._announce_leg(self._register.add(second, Mode.LEG, TradeType.MARKET, *terms, auction=call), second)

    def _announce_leg(self, trade: Trade, second: Listing) -> None:
        for side, own in trade.sides():
            self._context.output.events.append(Executed(own.sender, trade.seen_by(own.entered_by), side))
        self._register.announce(trade, second)

    def _close(self, auction: Auction, result: str) -> None:
        context, matching, listing = self._context, self._matching, self._context.listings.by_symbol[auction.symbol]
        call = self.calls.get(auction.symbol)
        # A reopening's limit orders join the book, and those that were there take their turn among them.
        reopens = auction.reopening and not listing.system
        joining: list[Order] = []
        for order in call.orders() if call else ():
            special_terms = order.special_terms or ORDINARY
            if reopens and not special_terms.at_market:
                matching.lift(order)
                joining.append(order)
            elif special_terms.auction:
                matching.cancel(order, OrderStatus.CANCELLED, text=f"the auction is over: {result}")
        self._table.remove(auction.symbol)
        self.calls.pop(auction.symbol, None)
        listing.auction = None
        for order in joining:
            order.special_terms, order.held = None, False
            matching.save(order)
            matching.rest(order, listing, context.firms.by_code[order.member])
        matching.uncross(listing)
        context.output.note(AUCTION, {"auction": auction, "result": result})
        context.output.announce_to_book(
            listing.market, f"Auction of {auction.symbol}", f"The auction is over: {result}."
        )
        self._changed(listing)

    def _changed(self, listing: Listing) -> None:
        self._context.listings.moved(listing)
        for hook in self._context.hooks.on_listing:
            hook(listing)
        self._context.output.events.append(ListingChanged(listing.symbol))

    def _turn(self, day: MarketDay, before: Phase) -> None:
        for auction in list(self.by_symbol.values()) if day.phase is Phase.CLOSED else ():
            if self._context.listings.by_symbol[auction.symbol].day is not day:
                continue
            if auction.ends_at <= self._context.clock.now:
                self._resolve(auction)
            else:
                self._close(auction, "cancelled, because the market has closed")

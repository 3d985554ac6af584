"""Orders that are put to particular firms before, or instead of, the book.

An odd lot goes to the maker with the best price (MEDIP 22.2, 22.4). A remainder goes in turn to those who have just
traded with it (AIAF 37.9). A timed order goes to all the makers (AIAF 40.3). Each firm gets it as a firm request.
"""

from datetime import date
from functools import partial

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import SECOND, price_text
from venue.market.checks import check_lots, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.gate import admit_account, admit_to_book
from venue.market.listing import Listing
from venue.model.messages import Audience
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.quoting import Referral, ReferralKind
from venue.model.rfq import Decline, News, Respond, RfqNotice
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.reference.participant import Trader
from venue.trading.book.matching import Matching, has_better_price, minimum_of
from venue.trading.quotes.proposals import Proposals


class Referrals:
    def __init__(self, context: VenueContext, matching: Matching, proposals: Proposals) -> None:
        self._context = context
        self._matching = matching
        self._proposals = proposals
        self._table = context.store.table("referral", Referral)
        self.by_id = self._table.rows
        self.by_order = {referral.order: referral for referral in self.by_id.values()}
        for referral in sorted(self.by_id.values(), key=lambda referral: referral.order):
            listing = context.listings.by_symbol.get(referral.symbol)
            if listing and referral.kind is ReferralKind.ODD_LOT and referral.deadline is None:
                referral.deadline = self._odd_lot_deadline(listing)  # the first release let it wait until the close
                self._table.put(referral.id, referral)
            self._book_deadline(referral)
        context.hooks.on_listing.append(self.review)

    def refer(
        self,
        kind: ReferralKind,
        order: Order,
        member: Firm,
        firms: list[str],
        price: int | None,
        deadline: int | None = None,
        quantity: int = 0,
    ) -> None:
        """A remainder's firms are asked one at a time, and share the rulebook's seconds."""
        listing = self._context.listings.by_symbol[order.symbol]
        referral = Referral(
            self._context.numbering.next_reference("H"), kind, order.symbol, order.number, price, [], [], deadline
        )
        if not order.held:
            self._matching.hold(order, listing, member)
        self.by_order[order.number] = referral
        self._table.put(referral.id, referral)
        if kind is ReferralKind.REMAINDER:
            referral.queue, referral.turn = firms, listing.market.rules.remainder_seconds * SECOND // len(firms)
            self._pass_on(referral, order)
        else:
            self._ask(referral, order, [firm for firm in firms if self._may_answer(firm, listing)], quantity)

    def put_to_best_maker(self, order: Order, listing: Listing, member: Firm, deadline: int | None = None) -> None:
        """For as much as that maker shows. Each price is a request of its own, so none is confirmed at another."""
        side = _best_proposal(order, listing)
        if side is None or side.leaves < minimum_of(order):
            text = "no proposal is within the limit" if side is None else "the best proposal is too small"
            (self._matching.cancel if order.held else self._matching.end)(order, OrderStatus.CANCELLED, text=text)
            return
        self.ended(order)
        deadline, quantity = deadline or self._odd_lot_deadline(listing), min(order.leaves, side.leaves)
        self.refer(ReferralKind.ODD_LOT, order, member, [side.member], side.price, deadline, quantity)

    def accept(self, reply: Respond) -> None:
        referral, order, listing = self._addressed_to(reply.trader, reply.id)
        own = self._acceptance(reply, referral, order, listing)
        price, quantity = own.price, own.quantity
        if quantity == order.leaves or referral.kind is not ReferralKind.TIMED_ORDER:
            self._dismiss(referral, order, own.member, but=reply.trader.session)
        proposal = self._proposals.of(own.member, order.symbol)
        side = proposal.offer if order.side is Side.BUY else proposal.bid
        fits = side and side.price == price and side.leaves >= quantity and reply.account in ("", side.account)
        if referral.kind is ReferralKind.ODD_LOT and side and fits:
            self._matching.cross_resting(order, side, listing, quantity, price)  # MEDIP 21.2
        else:
            own.number = own.priority = self._context.numbering.next_order_number()
            self._matching.cross(own, order, listing, quantity, price)
        if order.leaves and referral.kind is ReferralKind.ODD_LOT:
            self.put_to_best_maker(order, listing, self._context.firms.by_code[order.member])
        elif order.leaves and not referral.asked:
            self._pass_on(referral, order)

    def _acceptance(self, reply: Respond, referral: Referral, order: Order, listing: Listing) -> Order:
        """Checks an answer, and gives it as an order that has no number yet."""
        trader, price, is_odd_lot = reply.trader, referral.price, referral.kind is ReferralKind.ODD_LOT
        offered = (referral.quantity or order.leaves) if is_odd_lot else order.leaves
        quantity, value_date = reply.echo.quantity or offered, _value_date(order, listing)
        check_trading(listing)
        if listing.auction is not None:
            raise Refusal(Reason.MARKET_CLOSED, f"{order.symbol} is in an auction, which alone matches orders")
        if reply.counter or price is None:
            raise Refusal(Reason.UNSUPPORTED, f"this {referral.kind} is not negotiated: answer it with a proposal")
        if reply.price not in (None, price) or reply.echo.symbol not in ("", order.symbol):
            raise Refusal(Reason.PRICE, f"the {referral.kind} is in {order.symbol} at {price_text(price)}")
        if reply.echo.value_date not in (None, value_date):
            raise Refusal(Reason.OTHER, f"the {referral.kind}'s value date is {value_date}")
        check_trade_price(listing, price)
        check_lots(listing, quantity)
        if quantity > offered or (is_odd_lot and quantity != offered):
            raise Refusal(Reason.QUANTITY, f"the {referral.kind} is for {offered}")
        if quantity < offered and (order.special_terms or ORDINARY).all_or_none:
            raise Refusal(Reason.QUANTITY, f"the {referral.kind} trades whole, for {offered}")
        taker = admit_to_book(self._context, trader, "", listing)
        taker.check_size(listing, quantity)
        own = Order(
            status=OrderStatus.OPEN, number=0, priority=0, history=1, entered_at=self._context.clock.now,
            session=trader.session, entered_by=trader.firm, member=taker.code,
            account=admit_account(listing, taker, reply.account), client_id=reply.client_id or reply.response_id,
            symbol=order.symbol, side=order.side.opposite, price=price, quantity=quantity, leaves=quantity, filled=0,
            turnover=0, time_in_force=TimeInForce.IMMEDIATE_OR_CANCEL,
            special_terms=None if value_date == listing.value_date else SpecialTerms(value_date=value_date),
            return_address=trader.return_address,
        )  # fmt: skip
        if referral.kind is ReferralKind.REMAINDER and has_better_price(own, listing, price):  # AIAF 37.5
            raise Refusal(Reason.PRICE, "the screen has a better price for you, which trades first")
        return own

    def take_remainders(self, order: Order, listing: Listing) -> list[str]:
        """A new position answers the remainders that its member is being offered. Returns the members that it met."""
        met = []
        opposite = listing.book.opposite(order.side)
        for held in [] if minimum_of(order) else self._by_priority(listing):
            referral = self.by_order[held.number]
            offered = (
                order.member in referral.asked
                and held.side is not order.side
                and held.special_terms == order.special_terms
            )
            in_limit = (held.price - order.price) * opposite.sign >= 0
            bettered = opposite.first(held.price + opposite.sign) is not None  # 37.5
            if order.leaves and offered and in_limit and not bettered:
                met.append(held.member)
                self._dismiss(referral, held, order.member)
                self._matching.cross(order, held, listing, min(order.leaves, held.leaves), held.price)
                if held.leaves:
                    self._pass_on(referral, held)
        return met

    def decline(self, decline: Decline) -> None:
        referral, order, _ = self._addressed_to(decline.trader, decline.request_id)
        self._drop(referral, order, decline.trader.firm, but=decline.trader.session)

    def drop_barred(self) -> None:
        """Passes over each firm that may no longer trade, so that nobody waits for its answer."""
        for number, referral in sorted(self.by_order.items()):
            listing = self._context.listings.by_symbol[referral.symbol]
            for firm in [firm for firm in referral.asked if not self._may_answer(firm, listing)]:
                order = listing.held[number]
                if referral.kind is ReferralKind.ODD_LOT:  # it was not declined, so the next best maker is asked
                    self.put_to_best_maker(order, listing, self._context.firms.by_code[order.member], referral.deadline)
                elif firm in referral.asked:
                    self._drop(referral, order, firm)

    def ended(self, order: Order) -> None:
        referral = self.by_order.pop(order.number, None)
        if referral is not None:
            for firm in list(referral.asked):
                self._dismiss(referral, order, firm)
            self._table.remove(referral.id)

    def review(self, listing: Listing) -> None:
        """After the book has changed. Nothing that is referred may go on waiting behind a better price."""
        for order in self._by_priority(listing) if listing.held and listing.phase == "trading" else ():
            referral = self.by_order.get(order.number)
            if referral is None:  # an earlier one's trades have ended it
                continue
            if referral.kind is ReferralKind.TIMED_ORDER:
                self._meet_proposals(order, listing)
            elif referral.price is not None and has_better_price(order, listing, referral.price):
                if referral.kind is ReferralKind.ODD_LOT:  # MEDIP 22.2 a
                    self.put_to_best_maker(order, listing, self._context.firms.by_code[order.member], referral.deadline)
                else:  # AIAF 37.5 goes before 37.9
                    referral.queue = []
                    self._drop(referral, order, referral.asked[0])

    def _meet_proposals(self, order: Order, listing: Listing) -> None:
        """A timed order trades as soon as a proposal reaches it, at the proposal's price."""
        while order.leaves and (side := _best_proposal(order, listing)):
            self._matching.cross_resting(order, side, listing, min(order.leaves, side.leaves), side.price)

    def _may_answer(self, code: str, listing: Listing) -> bool:
        firm = self._context.firms.by_code.get(code)
        return firm is not None and firm.may_enter_orders(listing.market) and not firm.blocked

    def _odd_lot_deadline(self, listing: Listing) -> int:
        return self._context.clock.now + listing.market.rules.odd_lot_seconds * SECOND

    def _by_priority(self, listing: Listing) -> list[Order]:
        """The referred orders: those without a limit, then by price, then by time."""

        def rank(order: Order) -> tuple[bool, int, int]:
            limited = not (order.special_terms or ORDINARY).at_market
            return limited, -order.price * listing.book.own(order.side).sign, order.priority

        return sorted((order for order in listing.held.values() if order.number in self.by_order), key=rank)

    def _ask(self, referral: Referral, order: Order, firms: list[str], quantity: int = 0) -> None:
        referral.asked, referral.quantity = firms, quantity or order.leaves
        self._table.put(referral.id, referral)
        self._book_deadline(referral)
        for firm in firms:
            self._tell(referral, order, Audience(firm), News.REQUESTED)

    def _dismiss(self, referral: Referral, order: Order, firm: str, but: str = "") -> None:
        referral.asked.remove(firm)
        self._table.put(referral.id, referral)
        self._tell(referral, order, Audience(firm, but=but), News.ENDED)

    def _drop(self, referral: Referral, order: Order, firm: str, but: str = "") -> None:
        self._dismiss(referral, order, firm, but)
        if not referral.asked and referral.kind is not ReferralKind.TIMED_ORDER:
            self._pass_on(referral, order)

    def _pass_on(self, referral: Referral, order: Order) -> None:
        """To the next in the queue. With nobody left, a remainder is open to all, and an odd lot has been refused."""
        context, listing = self._context, self._context.listings.by_symbol[order.symbol]
        trading = listing.phase == "trading"
        referral.queue = [firm for firm in referral.queue if self._may_answer(firm, listing)]
        if referral.queue and trading:
            referral.deadline = context.clock.now + referral.turn
            self._ask(referral, order, [referral.queue.pop(0)])
        elif referral.kind is ReferralKind.ODD_LOT:
            self._matching.cancel(order, OrderStatus.CANCELLED, text="the market maker declined the odd lot")
        elif not trading and listing.book.opposite(order.side).first(order.price) is not None:
            text = f"its remainder would cross the book while {order.symbol} is {listing.phase}"
            self._matching.cancel(order, OrderStatus.CANCELLED, text=text)
        else:
            self._matching.lift(order)
            self.ended(order)
            order.held, order.priority = (
                False,
                context.numbering.next_order_number(),
            )  # its priority counts from the screen
            self._matching.save(order)
            self._matching.execute(order, listing, context.firms.by_code[order.member])
            self.review(listing)

    def _book_deadline(self, referral: Referral) -> None:
        if referral.deadline is not None:
            self._context.schedule.at(referral.deadline, partial(self._time_up, referral.id, referral.deadline))

    def _time_up(self, referral_id: str, deadline: int) -> None:
        referral = self.by_id.get(referral_id)
        if referral is None or referral.deadline != deadline:
            return
        order = self._context.listings.by_symbol[referral.symbol].held[referral.order]
        if referral.kind is ReferralKind.TIMED_ORDER:
            self._matching.cancel(order, OrderStatus.EXPIRED, text="its time has ended")
        elif referral.kind is ReferralKind.ODD_LOT:
            self._matching.cancel(order, OrderStatus.CANCELLED, text="the market maker did not confirm it in time")
        else:
            self._drop(referral, order, referral.asked[0])

    def _addressed_to(self, trader: Trader, referral_id: str) -> tuple[Referral, Order, Listing]:
        referral = self.by_id.get(referral_id)
        if referral is None or trader.firm not in referral.asked:
            raise Refusal(Reason.NOT_FOUND, f"{referral_id} is not open to you: it may have ended or been replaced")
        listing = self._context.listings.by_symbol[referral.symbol]
        return referral, listing.held[referral.order], listing

    def _tell(self, referral: Referral, order: Order, to: Audience, news: News) -> None:
        listing = self._context.listings.by_symbol[order.symbol]
        terms = order.symbol, order.side, referral.quantity, _value_date(order, listing)
        notice = RfqNotice(to, news, referral.id, referral.id, *terms)
        notice.counterparty = order.member if listing.market.rules.names_counterparties else ""
        notice.price, notice.firm, notice.valid_until = referral.price, referral.price is not None, referral.deadline
        notice.text = referral.kind if news is News.REQUESTED else f"the {referral.kind} is no longer open to you"
        self._context.output.events.append(notice)


def _best_proposal(order: Order, listing: Listing) -> Order | None:
    """Of another member, within the order's limit."""
    levels = listing.book.opposite(order.side).levels(
        None if (order.special_terms or ORDINARY).at_market else order.price
    )
    return next((side for level in levels for side in level.orders() if side.member != order.member), None)


def _value_date(order: Order, listing: Listing) -> date:
    return (order.special_terms or ORDINARY).value_date or listing.value_date

"""Makers' two-sided proposals (MEDIP 18, AIAF 39). Each side is an order in the shared book."""

from collections.abc import Callable
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import price_text
from venue.market.checks import check_lots, check_minimum, check_trading
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.gate import admit_account, check_limit_price
from venue.market.listing import Listing
from venue.model.market_state import Phase
from venue.model.messages import Audience
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.quoting import Clock, ProposalWithdrawn, Propose, ScreenEntry, Standing
from venue.model.special_terms import SpecialTerms
from venue.reference.participant import Status
from venue.reference.rulebook import System
from venue.trading.book.matching import Matching
from venue.trading.quotes.obligations import Obligations, obligation
from venue.trading.quotes.screens import Screens, check_not_crossed

_NO_CLIENT_ID: Final = "\0"  # members cannot use NUL, so a side never takes the place of one of their orders


class Proposal:
    """The sides that are still open."""

    def __init__(self) -> None:
        self.bid: Order | None = None
        self.offer: Order | None = None
        self.size = 0  # of its smaller side, as it was entered. After a restart the orders' quantities stand in

    def sides(self) -> list[Order]:
        return [order for order in (self.bid, self.offer) if order is not None]


class Proposals:
    def __init__(self, context: VenueContext, matching: Matching, obligations: Obligations, screens: Screens) -> None:
        self._context = context
        self._matching = matching
        self._obligations = obligations
        self._screens = screens
        self._by_maker: dict[str, dict[str, Proposal]] = {}
        self._changing = ""  # the maker whose proposal is half changed
        obligations.judges[System.PROPOSALS] = self._judge

    def of(self, maker: str, symbol: str) -> Proposal:
        own = self._by_maker.get(maker)
        if own is None:
            own = self._by_maker[maker] = {}
        proposal = own.get(symbol)
        if proposal is None:
            proposal = own[symbol] = Proposal()
        return proposal

    def propose(self, quote: Propose) -> Listing:
        """It replaces the maker's last. A side keeps its priority if its price stays and its size does not rise."""
        context, bid, offer = self._context, quote.bid, quote.offer
        listing = context.listings.get(quote.symbol)
        if listing.market.rules.system is not System.PROPOSALS:
            screen = "" if listing.market.rules.screen_minimum is None else ", or mark it indicative for the screen"
            text = f"in {listing.market.name} a firm quote answers a request: give its id{screen}"
            raise Refusal(Reason.UNSUPPORTED, text)
        check_trading(listing, or_pre_market=True)
        maker = context.firms.principal(quote.trader, "", listing.market)
        if listing.obstacle:
            raise Refusal(Reason.MARKET_CLOSED, listing.obstacle)
        if maker.status_in(listing.market) is not Status.MAKER:
            raise Refusal(Reason.NOT_AUTHORISED, f"only a market maker of {listing.market.name} makes proposals")
        if bid is None or offer is None:
            raise Refusal(Reason.PRICE, "a proposal has both a bid and an offer")
        bid_size, offer_size = quote.bid_size or 0, quote.offer_size or 0
        self._check_side(listing, maker, Side.BUY, bid, bid_size)
        self._check_side(listing, maker, Side.SELL, offer, offer_size)
        self._check_spread(listing, bid, offer)
        account, old = admit_account(listing, maker, quote.account), self.of(maker.code, listing.symbol)
        maker.check_exposure(listing, bid_size + offer_size - sum([order.leaves for order in old.sides()]))

        # Both old sides leave before either new one enters, or the maker would meet itself.
        self._changing, special_terms = maker.code, SpecialTerms(quote.quote_id)
        old.size = min(bid_size, offer_size)
        new_bid = self._renew(old.bid, quote, Side.BUY, bid, bid_size, account, special_terms)
        new_offer = self._renew(old.offer, quote, Side.SELL, offer, offer_size, account, special_terms)
        for order in (new_bid, new_offer):
            if order is not None and listing.day.phase is Phase.OPEN:
                self._matching.execute(order, listing, maker)
            elif order is not None:
                self._matching.rest(order, listing, maker)
        self._changed(listing, maker.code)
        self._changing = ""
        return listing

    def withdraw(self, maker: str, wanted: Callable[[str, str], bool], account: str = "") -> None:
        """`wanted` is given each proposal's quote id and symbol."""
        for symbol, proposal in self._by_maker.get(maker, {}).items():
            sides = proposal.sides()
            if sides and account in ("", sides[0].account) and wanted(_quote_id(sides[0]), symbol):
                self._changing = maker
                for order in sides:
                    self._retire(order)
                self._changed(self._context.listings.by_symbol[symbol], maker)
                self._changing = ""
                self._context.output.events.append(ProposalWithdrawn(Audience(maker), _quote_id(sides[0]), symbol))

    def moved(self, order: Order, listing: Listing) -> None:
        proposal, standing = self.of(order.member, order.symbol), order if order.leaves else None
        if order.side is Side.BUY:
            proposal.bid = standing
        else:
            proposal.offer = standing
        if order.member != self._changing and self._context.restored:
            self._changed(listing, order.member)

    def _check_side(self, listing: Listing, maker: Firm, side: Side, price: int, size: int) -> None:
        check_limit_price(listing, side, price)
        check_lots(listing, size, "size")
        check_minimum(listing, size)
        maker.check_size(listing, size)

    def _check_spread(self, listing: Listing, bid: int, offer: int) -> None:
        check_not_crossed(listing, bid, offer)
        if listing.market.rules.binding_spread and not listing.day.state.spread_waived:
            widest = obligation(listing)[0]
            if widest is not None and abs(offer - bid) > widest:
                raise Refusal(Reason.PRICE, f"the bid and the offer may be at most {price_text(widest)} apart")

    def _renew(
        self,
        old: Order | None,
        quote: Propose,
        side: Side,
        price: int,
        size: int,
        account: str,
        special_terms: SpecialTerms,
    ) -> Order | None:
        """Returns the side that has to enter the book, unless the old one stays in its place."""
        context, trader = self._context, quote.trader
        if old is not None and old.session == trader.session and old.price == price and size <= old.leaves:
            old.quantity, old.special_terms, old.account = old.filled + size, special_terms, account
            old.return_address = trader.return_address
            self._matching.reduce(old, old.leaves - size)
            self._matching.save(old)
            return None
        number = priority = context.numbering.next_order_number()
        if old is not None:
            self._retire(old)
            if not old.filled:
                number = old.number  # nothing refers to it, so the journal need not keep one order for each update
        client_id = f"{_NO_CLIENT_ID}{quote.symbol} {side}"
        order = Order(
            OrderStatus.OPEN, number, priority, 1, context.clock.now, trader.session, trader.firm, trader.firm, account,
            client_id, quote.symbol, side, price, size, size, 0, 0, TimeInForce.DAY, special_terms=special_terms,
            return_address=trader.return_address,
        )  # fmt: skip
        self._matching.save(order)
        return order

    def _retire(self, order: Order) -> None:
        """Without an execution report: the maker is answered about the proposal as a whole."""
        self._matching.reduce(order, order.leaves)
        order.status = OrderStatus.CANCELLED
        self._matching.save(order)

    def _changed(self, listing: Listing, maker: str) -> None:
        self._obligations.update(listing, maker)
        if listing.market.rules.screen_minimum is None:
            return
        proposal = self.of(maker, listing.symbol)
        bid, offer, sides = proposal.bid, proposal.offer, proposal.sides()
        owner = (
            (sides[0].session, _quote_id(sides[0]), sides[0].entered_at) if sides else ("", "", self._context.clock.now)
        )
        prices = bid.price if bid else None, offer.price if offer else None
        sizes = bid.leaves if bid else 0, offer.leaves if offer else 0
        self._screens.show(ScreenEntry(listing.symbol, maker, *owner, *prices, *sizes, firm_prices=True))

    def _judge(self, listing: Listing, clock: Clock) -> Standing:
        proposal = self.of(clock.member, listing.symbol)
        bid, offer, spread = proposal.bid, proposal.offer, clock.spread
        if bid is None or offer is None:
            return Standing.ABSENT
        if spread is not None and abs(offer.price - bid.price) > spread and not listing.day.state.spread_waived:
            return Standing.DEFICIENT
        if min(bid.leaves, offer.leaves) >= clock.size:
            return Standing.MET
        # A proposal that was large enough until it traded is only waiting to be filled up again.
        entered = proposal.size or min(bid.quantity, offer.quantity)
        return Standing.ABSENT if entered >= clock.size else Standing.DEFICIENT


def _quote_id(order: Order) -> str:
    return order.special_terms.quote_id if order.special_terms is not None else ""

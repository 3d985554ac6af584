"""The trading modes together, for whatever concerns several of them."""

from collections.abc import Callable, Iterable
from functools import partial

from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.market.gate import is_still_admitted
from venue.market.listing import Listing
from venue.model.order import Order, OrderStatus
from venue.model.quoting import Propose
from venue.model.review import RequestReview
from venue.model.rfq import Decline, Quote, Respond, Withdraw, WithdrawQuotes
from venue.model.trade import Party
from venue.post_trade.admission import Admissions
from venue.post_trade.aggregates import Aggregates
from venue.post_trade.amendment import Amendments
from venue.post_trade.register import Register
from venue.post_trade.settlement import Settlement
from venue.reference.participant import Status
from venue.reference.rulebook import System
from venue.trading.auction.auctions import Auctions
from venue.trading.bilateral.reports import BilateralReports
from venue.trading.book.entry import OrderEntry
from venue.trading.book.matching import AUCTION, Matching
from venue.trading.book.restatement import restate
from venue.trading.mass_cancel import MassCancels
from venue.trading.quotes.acceptances import Acceptances
from venue.trading.quotes.blind_broker import BlindBroker
from venue.trading.quotes.duties import ClientBids, NilReports
from venue.trading.quotes.obligations import Obligations
from venue.trading.quotes.proposals import Proposals
from venue.trading.quotes.referrals import Referrals
from venue.trading.quotes.screens import Screens
from venue.trading.reviews import Reviews
from venue.trading.rfq.return_prices import ReturnPrices
from venue.trading.rfq.system import RfqSystem
from venue.trading.voice.desk import VoiceDesk
from venue.trading.voice.incidents import Incidents
from venue.trading.voice.instructions import NewInstructions


class Trading:
    def __init__(self, context: VenueContext, open_orders: Iterable[Order]) -> None:
        self._context = context
        self.register = Register(context)
        self.settlement = Settlement(context)
        matching = self.matching = Matching(context, self.register)
        self.amendments = Amendments(context, self.register, self.settlement, partial(restate, context, matching))
        self.admissions = Admissions(context, self.register, self.amendments)
        self.reviews = Reviews(context, self.amendments)
        self.orders = OrderEntry(context, matching)
        self.rfq = RfqSystem(context, self.register, ReturnPrices(context))
        self.bilateral = BilateralReports(context, self.register, self.amendments)
        self.obligations = Obligations(context)
        self.screens = Screens(context)
        self.client_bids = ClientBids(context, self.screens, self.obligations)
        self.nil_reports = NilReports(context)
        context.hooks.on_phase.append(
            self.screens.turn
        )  # after the client bids, which a screen's last state may answer
        self.proposals = Proposals(context, matching, self.obligations, self.screens)
        self.mass_cancels = MassCancels(context, matching, self.orders, self.proposals)
        self.referrals = Referrals(context, matching, self.proposals)
        matching.systems[System.PROPOSALS] = Acceptances(context, matching, self.proposals, self.referrals)
        matching.systems[System.BLIND_BROKER] = BlindBroker(context, matching, self.obligations, self.referrals)
        self.voice = VoiceDesk(context, matching, self.orders, self.bilateral)
        self.incidents = Incidents(context, self.register, self.amendments, self.reviews)
        self.instructions = NewInstructions(context, self.amendments)
        self.aggregates = Aggregates(context)
        matching.systems[System.VOICE] = self.voice.system
        self.auctions = Auctions(context, matching, self.register)
        matching.systems[AUCTION] = self.auctions
        self.orders.restore(open_orders)
        context.restored = True

    # A request, a referral, a poll and a client's request take the same answers, and are told apart by their ids.

    def quote(self, quote: Quote) -> None:
        if quote.request_id in self.reviews.by_poll_id:
            self.reviews.quote(quote)
        elif quote.request_id in self.client_bids.by_id:
            self.client_bids.bid(quote)
        else:
            self.rfq.quote(quote)

    def respond(self, reply: Respond) -> None:
        (self.referrals.accept if reply.id in self.referrals.by_id else self.rfq.respond)(reply)

    def decline(self, decline: Decline) -> None:
        if decline.request_id in self.reviews.by_poll_id:
            self.reviews.decline(decline)
        elif decline.request_id in self.referrals.by_id:
            self.referrals.decline(decline)
        else:
            self.rfq.decline(decline)

    def propose(self, quote: Propose) -> None:
        if quote.indicative:
            self.screens.post(quote)
        else:
            self.referrals.review(self.proposals.propose(quote))

    def request_review(self, command: RequestReview) -> None:
        trade, trader = self._context.history.trade(command.number), command.trader
        if trade and trade.deal.interposed and (trader is None or trader.firm in trade.firms()):  # CIMD 10.2
            raise Refusal(Reason.UNSUPPORTED, "an auction's price is not reviewed")
        self.reviews.request(command)

    def withdraw(self, command: Withdraw) -> None:
        self._withdraw_own(command.trader.firm, lambda quote_id, _: quote_id == command.id)
        if not self._context.output.events:
            self.rfq.withdraw(command)

    def withdraw_quotes(self, command: WithdrawQuotes) -> None:
        symbols = command.symbols
        self._withdraw_own(command.trader.firm, lambda _, symbol: not symbols or symbol in symbols, command.account)
        self.rfq.withdraw_quotes(command)

    def end_negotiations(self, in_symbol: Callable[[str], bool], text: str) -> None:
        self.rfq.end_where(lambda request: in_symbol(request.symbol), text)
        self.bilateral.end_where(lambda report: in_symbol(report.terms.symbol), text)

    def end_lapsed(self, text: str, market: str = "") -> None:
        """Takes back what is no longer allowed: a suspension, a lost market, mandate or account, or another lot."""
        context = self._context

        def has_lapsed(party: Party | Order, symbol: str) -> bool:
            return not is_still_admitted(
                context, context.listings.by_symbol[symbol], party.member, party.entered_by, party.account
            )

        def is_outsider(firm: str, symbol: str) -> bool:
            return not context.firms.is_member(firm, context.listings.by_symbol[symbol].market)

        def demoted(order: Order, listing: Listing) -> bool:
            member, sender = context.firms.by_code[order.member], context.firms.by_code[order.entered_by]
            if order.special_terms and order.special_terms.quote_id and listing.system == System.PROPOSALS:
                return member.status_in(listing.market) is not Status.MAKER
            return not (member.may_enter_orders(listing.market) and sender.may_enter_orders(listing.market))

        for listing in context.listings.in_market(market) if market else context.listings.by_symbol.values():
            for order in listing.orders():
                off_tick = order.price % listing.tick and not (order.special_terms and order.special_terms.spread)
                if order.leaves % listing.lot or off_tick or has_lapsed(order, order.symbol) or demoted(order, listing):
                    self.matching.cancel(order, OrderStatus.CANCELLED, text=text)
        self.auctions.end_lapsed()
        self.referrals.drop_barred()
        self.reviews.drop_panellists(is_outsider)
        self.rfq.end_where(
            lambda request: request.quantity % context.listings.by_symbol[request.symbol].negotiated_lot != 0, text
        )
        self.rfq.pull(has_lapsed, text)
        self.rfq.drop_destinations(is_outsider, text)
        self.voice.interests.withdraw_where(
            lambda each: (
                each.symbol not in context.listings.by_symbol
                or has_lapsed(Party(each.client, "", each.client), each.symbol)
            )
        )
        self.bilateral.end_where(
            lambda report: (
                has_lapsed(report.reporter, report.terms.symbol)
                or any(is_outsider(firm, report.terms.symbol) for firm in (report.terms.buyer, report.terms.seller))
            ),
            "one of its parties may no longer make it",
        )
        self.screens.clear(
            lambda entry: (
                entry.symbol not in context.listings.by_symbol
                or has_lapsed(Party(entry.firm, "", entry.firm), entry.symbol)
            )
        )

    def _withdraw_own(self, firm: str, wanted: Callable[[str, str], bool], account: str = "") -> None:
        self.proposals.withdraw(firm, wanted, account)
        self.screens.clear(lambda entry: entry.firm == firm and wanted(entry.quote_id, entry.symbol))

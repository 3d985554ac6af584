"""The trading modes together, for whatever concerns several of them."""

from collections.abc import Callable, Iterable
from functools import partial

from venue.auction.auctions import Auctions
from venue.bilateral.desk import BilateralDesk
from venue.book.desk import OrderDesk
from venue.book.matching import AUCTION, Matching
from venue.book.order import Order, OrderStatus
from venue.book.restatement import restate
from venue.floor import Floor
from venue.gate import is_still_admitted
from venue.listing import Listing
from venue.mass_cancel import MassCancels
from venue.post_trade.admission import Admissions
from venue.post_trade.aggregates import Aggregates
from venue.post_trade.amendment import Amendments
from venue.post_trade.register import Register
from venue.post_trade.review import Reviews
from venue.post_trade.review_records import RequestReview
from venue.post_trade.settlement import Settlement
from venue.post_trade.trade import Party
from venue.quotes.acceptances import Acceptances
from venue.quotes.blind_broker import BlindBroker
from venue.quotes.duties import ClientBids, NilReports
from venue.quotes.obligations import Obligations
from venue.quotes.proposals import Proposals
from venue.quotes.records import Propose
from venue.quotes.referrals import Referrals
from venue.quotes.screens import Screens
from venue.reference.participant import Status
from venue.reference.rulebook import System
from venue.refusal import Reason, Refusal
from venue.rfq.desk import RfqDesk
from venue.rfq.request import Decline, Quote, Respond, Withdraw, WithdrawQuotes
from venue.rfq.return_prices import ReturnPrices
from venue.voice.desk import VoiceDesk
from venue.voice.incidents import Incidents
from venue.voice.instructions import NewInstructions


class Desks:
    def __init__(self, floor: Floor, open_orders: Iterable[Order]) -> None:
        self._floor = floor
        self.register = Register(floor)
        self.settlement = Settlement(floor)
        matching = self.matching = Matching(floor, self.register)
        self.amendments = Amendments(floor, self.register, self.settlement, partial(restate, floor, matching))
        self.admissions = Admissions(floor, self.register, self.amendments)
        self.reviews = Reviews(floor, self.amendments)
        self.orders = OrderDesk(floor, matching)
        self.rfq = RfqDesk(floor, self.register, ReturnPrices(floor))
        self.bilateral = BilateralDesk(floor, self.register, self.amendments)
        self.obligations = Obligations(floor)
        self.screens = Screens(floor)
        self.client_bids = ClientBids(floor, self.screens, self.obligations)
        self.nil_reports = NilReports(floor)
        floor.on_phase.append(self.screens.turn)  # after the client bids, which a screen's last state may answer
        self.proposals = Proposals(floor, matching, self.obligations, self.screens)
        self.mass_cancels = MassCancels(floor, matching, self.orders, self.proposals)
        self.referrals = Referrals(floor, matching, self.proposals)
        matching.systems[System.PROPOSALS] = Acceptances(floor, matching, self.proposals, self.referrals)
        matching.systems[System.BLIND_BROKER] = BlindBroker(floor, matching, self.obligations, self.referrals)
        self.voice = VoiceDesk(floor, matching, self.orders, self.bilateral)
        self.incidents = Incidents(floor, self.register, self.amendments, self.reviews)
        self.instructions = NewInstructions(floor, self.amendments)
        self.aggregates = Aggregates(floor)
        matching.systems[System.VOICE] = self.voice.system
        self.auctions = Auctions(floor, matching, self.register)
        matching.systems[AUCTION] = self.auctions
        self.orders.restore(open_orders)
        floor.restored = True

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
        trade, trader = self._floor.history.trade(command.number), command.trader
        if trade and trade.deal.interposed and (trader is None or trader.firm in trade.firms()):  # CIMD 10.2
            raise Refusal(Reason.UNSUPPORTED, "an auction's price is not reviewed")
        self.reviews.request(command)

    def withdraw(self, command: Withdraw) -> None:
        self._withdraw_own(command.trader.firm, lambda quote_id, _: quote_id == command.id)
        if not self._floor.events:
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
        floor = self._floor

        def has_lapsed(party: Party | Order, symbol: str) -> bool:
            return not is_still_admitted(floor, floor.listings[symbol], party.member, party.entered_by, party.account)

        def is_outsider(firm: str, symbol: str) -> bool:
            return not floor.firms.is_member(firm, floor.listings[symbol].market)

        def demoted(order: Order, listing: Listing) -> bool:
            member, sender = floor.firms.by_code[order.member], floor.firms.by_code[order.entered_by]
            if order.special and order.special.quote_id and listing.system == System.PROPOSALS:
                return member.status_in(listing.market) is not Status.MAKER
            return not (member.may_enter_orders(listing.market) and sender.may_enter_orders(listing.market))

        for listing in floor.listed_in(market) if market else floor.listings.values():
            for order in listing.orders():
                off_tick = order.price % listing.tick and not (order.special and order.special.spread)
                if order.leaves % listing.lot or off_tick or has_lapsed(order, order.symbol) or demoted(order, listing):
                    self.matching.cancel(order, OrderStatus.CANCELLED, text=text)
        self.auctions.end_lapsed()
        self.referrals.drop_barred()
        self.reviews.drop_panellists(is_outsider)
        self.rfq.end_where(lambda request: request.quantity % floor.listings[request.symbol].negotiated_lot != 0, text)
        self.rfq.pull(has_lapsed, text)
        self.rfq.drop_destinations(is_outsider, text)
        self.voice.interests.withdraw_where(
            lambda each: (
                each.symbol not in floor.listings or has_lapsed(Party(each.client, "", each.client), each.symbol)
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
                entry.symbol not in floor.listings or has_lapsed(Party(entry.firm, "", entry.firm), entry.symbol)
            )
        )

    def _withdraw_own(self, firm: str, wanted: Callable[[str, str], bool], account: str = "") -> None:
        self.proposals.withdraw(firm, wanted, account)
        self.screens.clear(lambda entry: entry.firm == firm and wanted(entry.quote_id, entry.symbol))

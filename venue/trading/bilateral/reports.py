"""The register of bilateral trades: report, answer, withdraw (SEND Smart 4.3.1.2)."""

from collections import Counter
from collections.abc import Callable

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.breaches import record_breach
from venue.market.checks import check_trading
from venue.market.clearer import Bargain
from venue.market.context import VenueContext
from venue.market.gate import admit_party, check_committed, needs_public_price
from venue.market.listing import Listing
from venue.market.value_dates import check_cut_off
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.bilateral import AnswerReport, Outcome, Report, ReportNotice, ReportTrade, Terms, WithdrawReport
from venue.model.breach import Breach
from venue.model.messages import Audience
from venue.model.trade import Mode, Party, Trade, TradeType
from venue.post_trade.amendment import Amendments
from venue.post_trade.correction import only_reduces
from venue.post_trade.publication import defer, deferral_flag, report_deadline
from venue.post_trade.register import Register
from venue.reference.participant import Trader
from venue.reference.underlying import Group
from venue.trading.bilateral.terms import check_same, complete, goes_to_rfq
from venue.trading.rfq.public_prices import publish_price


class BilateralReports:
    def __init__(self, context: VenueContext, register: Register, amendments: Amendments) -> None:
        self._context = context
        self._register = register
        self._amendments = amendments
        self._table = context.store.table("report", Report)
        self._by_own_id = {_own_id(report): report for report in self._table.rows.values()}
        self._per_firm = Counter(report.reporter.entered_by for report in self._table.rows.values())
        context.hooks.on_amendment.append(self._amended)

    def pending(self) -> list[Report]:
        return sorted(self._table.rows.values(), key=lambda report: report.reporter.entered_at)

    def report(self, command: ReportTrade) -> None:
        if command.terms.amends:
            self._propose_amendment(command)
            return
        context, trader, terms = self._context, command.trader, command.terms
        listing = context.listings.get(terms.symbol)
        rules, with_client = listing.market.rules, bool(command.seller_client or command.buyer_client)
        if not rules.bilateral_reports or (
            with_client and (rules.client_bid_limit is None or terms.buyer != terms.seller)
        ):
            what = "trades with clients" if rules.bilateral_reports else "trades agreed elsewhere"
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} does not register {what} in this way")
        if not context.firms.represents(trader, terms.seller):
            raise Refusal(Reason.NOT_AUTHORISED, "a trade is reported by its seller, or by a broker with its mandate")
        seller = admit_party(
            context, trader, terms.seller, command.seller_account, command.client_id, listing, terms.quantity
        )
        context.firms.counterparty(terms.buyer, listing.market)
        terms = complete(terms, listing, context.clock.now)
        self._admit(listing, seller, Side.SELL, terms)
        if _needs_both_members(listing, trader.firm, terms):
            self._allege(terms, seller, terms.seller, then=terms.buyer)
            return
        if context.firms.represents(trader, terms.buyer):
            buyer = admit_party(
                context, trader, terms.buyer, command.buyer_account, command.client_id, listing, terms.quantity
            )
            buyer, seller = replace(buyer, client=command.buyer_client), replace(seller, client=command.seller_client)
            self._admit(listing, buyer, Side.BUY, terms)
            self.register_trade(terms, listing, buyer, seller, is_public=False)
            return
        if terms.deferred:
            deferral_flag(listing, terms.quantity, context.firms.on_own_account(seller))
        self._allege(terms, seller, terms.buyer)
        self._publish_price(terms, listing, Side.SELL)

    def answer(self, command: AnswerReport) -> None:
        context, trader = self._context, command.trader
        report = self._table.rows.get(command.report_id)
        if report is None or report.counterparty != trader.firm:
            raise Refusal(Reason.NOT_FOUND, f"no report {command.report_id} waits for your answer")
        if command.terms is None:
            self._tell_reporter(report, Outcome.DECLINED, f"{trader.firm} declines the report")
            self._tell_counterparty(report, Outcome.DECLINED, "declined by your firm", but=trader.session)
            self._tell_first_to_accept(report, f"{trader.firm} declines the report")
        else:
            terms = report.terms
            listing = context.listings.get(terms.symbol)
            check_same(terms, command.terms, listing.day.today)
            if terms.amends:
                self._check_amender(trader, "", terms)
                self._check_amendment(terms)
                if terms.type is TradeType.CORRECTION:
                    side = Side.SELL if trader.firm == terms.seller else Side.BUY
                    _check_kept(self._amendments.standing(terms.amends).party_on(side), command.account, "")
                self._remove(report)
                self._amend(terms)
                return
            if report.then:
                account = command.account or report.reporter.account
                seller = admit_party(context, trader, "", account, command.client_id, listing, terms.quantity)
                self._admit(listing, seller, Side.SELL, terms)
                reporter = replace(report.reporter, account=seller.account)
                self._remove(report)
                self._open(replace(report, reporter=reporter, counterparty=report.then, then=""))
                return
            buyer = admit_party(context, trader, "", command.account, command.client_id, listing, terms.quantity)
            self._admit(listing, buyer, Side.BUY, terms)
            check_committed(context, listing, report.reporter, Side.SELL, terms.quantity)
            self.register_trade(complete(terms, listing, context.clock.now), listing, buyer, report.reporter)
        self._remove(report)

    def withdraw(self, command: WithdrawReport) -> None:
        report = self._by_own_id.get((command.trader.session, command.client_id))
        if report is None:
            raise Refusal(Reason.NOT_FOUND, f"no report {command.client_id} of yours waits for an answer")
        self._tell_counterparty(report, Outcome.WITHDRAWN, "withdrawn by the reporter")
        self._tell_first_to_accept(report, "withdrawn by the reporter")
        self._remove(report)

    def end_where(self, wanted: Callable[[Report], bool], text: str) -> None:
        for report in filter(wanted, self.pending()):
            self._end(report, text)

    def _end(self, report: Report, text: str) -> None:
        self._tell_reporter(report, Outcome.WITHDRAWN, text)
        self._tell_counterparty(report, Outcome.WITHDRAWN, "the report has lapsed")
        self._tell_first_to_accept(report, "the report has lapsed")
        self._remove(report)

    def register_trade(
        self, terms: Terms, listing: Listing, buyer: Party, seller: Party, is_public: bool = True
    ) -> Trade:
        """`is_public` says whether its price has been published already, where it must be."""
        rules, deferral = listing.market.rules, None
        if listing.is_cleared:
            self._context.clearer.admission.admit_trade(listing, buyer, seller, _bargain(terms))
        if terms.deferred:
            own = self._context.firms.on_own_account(buyer, seller)
            deferral = defer(listing, deferral_flag(listing, terms.quantity, own))
        if not is_public:
            self._publish_price(terms, listing, Side.SELL)
        trade = self._register.add(
            listing,
            Mode.BILATERAL,
            terms.type or TradeType.AGREED_PRICE,
            (goes_to_rfq(terms, listing) and rules.rfq_mic) or rules.mic,
            terms.quantity,
            terms.price,
            terms.value_date or listing.value_date,
            buyer,
            seller,
            deferral,
            terms.buy_back,
            terms.agreed_at,
            earlier_day=terms.trade_date,
        )
        self._register.announce(trade, listing)
        deadline = (
            report_deadline(listing.market, min(terms.agreed_at, self._context.clock.now)) if terms.agreed_at else 0
        )
        if 0 < deadline < (seller.entered_at or self._context.clock.now):
            text = f"trade {trade.deal.number} was reported after the daily publication that it belongs to"
            record_breach(self._context, listing.market, seller.member, Breach.LATE_REPORT, text, listing.symbol)
        return trade

    def _admit(self, listing: Listing, party: Party, side: Side, terms: Terms) -> None:
        if listing.is_cleared:
            self._context.clearer.admission.admit_side(listing, party, side, _bargain(terms))

    def _propose_amendment(self, command: ReportTrade) -> None:
        """Either party may propose to reverse or correct a negotiated trade. A book trade is for supervision alone."""
        context, trader, terms = self._context, command.trader, command.terms
        known = context.history.trade(terms.amends)
        own = [party for _, party in known.sides() if context.firms.represents(trader, party.member)] if known else []
        if known is None or not own or trader.firm not in known.firms():
            raise Refusal(Reason.NOT_FOUND, f"you have no trade {terms.amends}")
        if known.deal.mode in (Mode.BOOK, Mode.LEG):
            raise Refusal(Reason.NOT_AUTHORISED, "only supervision reverses or corrects a book trade")
        trade = self._amendments.standing(terms.amends, to_correct=True)
        deal, seller, buyer = trade.deal, trade.seller.member, trade.buyer.member
        listing = context.listings.get(deal.symbol)
        if not listing.market.rules.parties_may_amend:
            raise Refusal(Reason.NOT_AUTHORISED, f"in {listing.market.name} only supervision amends a trade")
        if listing.instrument.group is Group.ENERGY and trader.firm not in (seller, buyer):  # MEFF Energy 2.9
            raise Refusal(Reason.NOT_AUTHORISED, "the members themselves amend a power trade")
        days = listing.market.rules.amendment_business_days
        if days is not None and listing.day.today > listing.market.calendar.add(deal.trade_date, days):
            raise Refusal(Reason.TOO_LATE, f"the parties may amend a trade for {days} business days: call supervision")
        agreed = Terms(deal.symbol, deal.quantity, deal.price, seller, buyer, deal.value_date, deal.buy_back)
        agreed = replace(agreed, type=terms.type, deferred=deal.deferral is not None, amends=terms.amends)
        if terms.type is TradeType.CORRECTION:
            new = self._amendments.corrected(_correction(terms), is_agreed=False)[1]
            agreed = replace(agreed, quantity=new.quantity, price=new.price, value_date=new.value_date)
            seen = trade.seen_by(trader.firm)
            _check_kept(seen.seller, command.seller_account, command.seller_client)
            _check_kept(seen.buyer, command.buyer_account, command.buyer_client)
            if terms.trade_date not in (None, deal.trade_date, listing.day.today):
                raise Refusal(Reason.OTHER, f"a correction keeps the trade date, {deal.trade_date}")
        check_same(agreed, replace(terms, trade_date=None), listing.day.today)
        for party in own:
            self._check_amender(trader, party.member, agreed)
        self._check_amendment(agreed, is_agreed=len(own) == 2)
        if len(own) == 1:
            sender = trader.firm, trader.session, command.client_id
            reporter = Party(
                own[0].member, "", *sender, entered_at=context.clock.now, return_address=trader.return_address
            )
            other = context.firms.counterparty(buyer if own[0].member == seller else seller, listing.market)
            self._allege(agreed, reporter, other.code)
        if terms.type is TradeType.CORRECTION and not only_reduces(deal, agreed.price, agreed.quantity, new.value_date):
            self._publish_price(agreed, listing, Side.SELL if own[0].member == seller else Side.BUY)
        if len(own) == 2:
            self._amend(agreed)

    def _publish_price(self, terms: Terms, listing: Listing, side: Side) -> None:
        """What goes to the RFQ system for its size is public before it is accepted, as a firm request is (4.3.2)."""
        if needs_public_price(listing, terms.quantity) and not terms.deferred and not terms.buy_back:
            value_date = terms.value_date or listing.value_date
            publish_price(self._context, listing, side, terms.quantity, terms.price, value_date)

    def _check_amendment(self, terms: Terms, is_agreed: bool = True) -> None:
        is_correction = terms.type is TradeType.CORRECTION
        trade = self._amendments.standing(terms.amends, to_correct=is_correction)
        listing = self._context.listings.get(trade.deal.symbol)
        check_cut_off(listing, trade.deal.value_date, self._context.clock.now)
        if is_correction:
            self._amendments.corrected(_correction(terms), is_agreed)
            return
        self._amendments.standing_legs(terms.amends)
        if listing.is_cleared and is_agreed:  # it may take away a hedge, or a gain
            self._context.clearer.admission.admit_amendment(trade, None)

    def _amended(self, before: Trade, after: Trade) -> None:
        """What was proposed was about the trade as it then stood."""
        for report in [each for each in self._table.rows.values() if each.terms.amends == after.deal.number]:
            self._end(report, "the trade has been amended meanwhile")

    def _check_amender(self, trader: Trader, member: str, terms: Terms) -> None:
        """A correction commits a firm as a new trade would. A reversal only frees it, whatever the size."""
        listing = self._context.listings.get(terms.symbol)
        check_trading(listing)
        admit_party(
            self._context, trader, member, "", "", listing, terms.quantity if terms.type is TradeType.CORRECTION else 0
        )

    def _amend(self, terms: Terms) -> None:
        if terms.type is TradeType.CORRECTION:
            self._amendments.correct(_correction(terms))
        else:
            self._amendments.cancel(CancelTrade(terms.amends, "reversed by its parties"))

    def _allege(self, terms: Terms, reporter: Party, counterparty: str, then: str = "") -> None:
        limit = self._context.limits.open_requests
        if self._per_firm[reporter.entered_by] >= limit:
            raise Refusal(Reason.LIMIT, f"a firm may have {limit} unanswered reports: withdraw some")
        self._open(Report(self._context.numbering.next_reference("B"), terms, reporter, counterparty, then))

    def _open(self, report: Report) -> None:
        self._table.put(report.id, report)
        self._by_own_id[_own_id(report)] = report
        self._per_firm[report.reporter.entered_by] += 1
        self._tell_counterparty(report, Outcome.ALLEGED)

    def _remove(self, report: Report) -> None:
        self._table.remove(report.id)
        self._by_own_id.pop(_own_id(report), None)
        self._per_firm[report.reporter.entered_by] -= 1

    def _tell_reporter(self, report: Report, outcome: Outcome, text: str) -> None:
        party = report.reporter
        self._tell(party.sender, report, party.client_id, outcome, text)

    def _tell_counterparty(self, report: Report, outcome: Outcome, text: str = "", but: str = "") -> None:
        self._tell(Audience(report.counterparty, but=but), report, report.id, outcome, text)

    def _tell_first_to_accept(self, report: Report, text: str) -> None:
        """The seller of a broker's power trade, which would else go on counting on it."""
        terms, listing = report.terms, self._context.listings.by_symbol.get(report.terms.symbol)
        has_accepted = not terms.amends and report.counterparty != terms.seller
        if has_accepted and listing and _needs_both_members(listing, report.reporter.entered_by, terms):
            self._tell(Audience(terms.seller), report, report.id, Outcome.WITHDRAWN, text)

    def _tell(self, to: Audience, report: Report, known_as: str, outcome: Outcome, text: str) -> None:
        terms = report.terms
        self._context.output.events.append(
            ReportNotice(to, outcome, report.id, known_as, terms, terms.trade_date or self._context.clock.today, text)
        )


def _needs_both_members(listing: Listing, reporter: str, terms: Terms) -> bool:
    """A broker's power trade, whatever its mandates (MEFF Energy 2.9)."""
    return listing.instrument.group is Group.ENERGY and reporter != terms.seller


def _check_kept(party: Party, account: str, client: str) -> None:
    """A correction moves no side to another account or client. A side that the sender cannot see is not its own."""
    if party.account and (account not in ("", party.account) or client not in ("", party.client)):
        text = "a correction keeps each side's account and client: reverse the trade, and report it again"
        raise Refusal(Reason.ACCOUNT, text)


def _own_id(report: Report) -> tuple[str, str]:
    return report.reporter.session, report.reporter.client_id


def _bargain(terms: Terms) -> Bargain:
    return Bargain(terms.quantity, terms.price, terms.value_date, terms.buy_back)


def _correction(terms: Terms) -> CorrectTrade:
    return CorrectTrade(
        terms.amends, "corrected by its parties", terms.price, terms.quantity, terms.value_date, by_parties=True
    )

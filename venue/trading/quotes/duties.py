"""Two duties that have no clock: a bid for a client's small holding (AIAF 32), and the nil report (AIAF 44.2)."""

from collections import Counter
from functools import partial
from itertools import takewhile

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.breaches import record_breach
from venue.market.checks import check_quantity, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.breach import Breach
from venue.model.market_state import Phase
from venue.model.messages import Audience
from venue.model.quoting import ClientRequest, NilReport, RequestClientBid
from venue.model.rfq import News, Quote, RfqNotice
from venue.model.trade import Trade
from venue.reference.participant import Status
from venue.trading.quotes.obligations import Obligations
from venue.trading.quotes.screens import Screens


class ClientBids:
    """The member gives a bid by quoting the request, by a bid on its screen, or by buying from the client."""

    def __init__(self, context: VenueContext, screens: Screens, obligations: Obligations) -> None:
        self._context = context
        self._screens = screens
        self._obligations = obligations
        self._table = context.store.table("client request", ClientRequest)
        self.by_id = self._table.rows
        self._per_member: Counter[str] = Counter()
        self._per_client: Counter[tuple[str, str]] = Counter()  # nominal
        self._unanswered: dict[tuple[str, str, str], list[ClientRequest]] = {}
        for request in list(self.by_id.values()):
            if request.symbol not in context.listings.by_symbol or request.member not in context.firms.by_code:
                self._table.remove(request.id)
        self._index_all()
        context.hooks.on_phase.append(self._turn)
        if context.markets.any(lambda rules: rules.client_bid_limit):
            context.hooks.on_trade.append(self._traded)
            context.hooks.on_amendment.append(self._amended)

    def request(self, ask: RequestClientBid) -> None:
        context = self._context
        listing = context.listings.get(ask.symbol)
        if listing.market.rules.client_bid_limit is None:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} has no duty to bid for clients")
        member = context.firms.principal(ask.trader, ask.member, listing.market) if ask.trader else None
        member = member or context.firms.counterparty(ask.member, listing.market)
        check_trading(listing)
        check_quantity(listing, ask.quantity)
        if not ask.client:
            raise Refusal(Reason.PARTY, "name the client")
        if self._per_member[member.code] >= context.limits.open_requests:
            raise Refusal(Reason.LIMIT, f"a member may have {context.limits.open_requests} clients' requests a day")
        request = ClientRequest(
            context.numbering.next_reference("C"), member.code, ask.client, listing.symbol, ask.quantity
        )
        self._table.put(request.id, request)
        self._index(request)
        duty = "you must bid" if self.is_binding(request) else "you may bid"
        self._tell(request, Audience(member.code), News.REQUESTED, request.id, f"client {ask.client} sells: {duty}")

    def is_binding(self, request: ClientRequest) -> bool:
        """All of a client's requests of the day count towards the limit."""
        limit = self._context.listings.by_symbol[request.symbol].market.rules.client_bid_limit
        return self._per_client[request.member, request.client] <= (limit or 0)

    def bid(self, quote: Quote) -> None:
        request = self.by_id[quote.request_id]
        if request.member != quote.trader.firm:
            raise Refusal(Reason.NOT_FOUND, f"{request.id} is not open to you: it may have ended or been replaced")
        listing = self._context.listings.by_symbol[request.symbol]
        check_trading(listing)
        self._context.firms.principal(quote.trader, "", listing.market)
        quote.echo.check(request.symbol, request.quantity, listing.value_date)
        if quote.bid is None or (quote.bid_size or request.quantity) < request.quantity:
            raise Refusal(Reason.PRICE, f"the client sells {request.quantity}: give a bid for all of it")
        check_trade_price(listing, quote.bid)
        self._answer(request, quote.bid)
        self._tell(request, Audience(request.member, quote.trader.session), News.ACKNOWLEDGED, quote.client_id, "")

    def _index(self, request: ClientRequest) -> None:
        self._per_member[request.member] += 1
        self._per_client[request.member, request.client] += request.quantity
        self._unanswered.setdefault((request.member, request.client, request.symbol), []).append(request)

    def _index_all(self) -> None:
        for index in (self._per_member, self._per_client, self._unanswered):
            index.clear()
        for request in self.by_id.values():
            self._index(request)

    def _answer(self, request: ClientRequest, price: int, trade: int = 0) -> None:
        request.answered, request.trade = True, trade
        self._table.put(request.id, request)
        self._context.output.note("client bid", {"request": request, "price": price})

    def _traded(self, trade: Trade, listing: Listing) -> None:
        """A trade of an earlier day was made before any of today's requests."""
        for request in () if trade.deal.reported_late else self._unanswered.pop(_purchase(trade), ()):
            if not request.answered:
                self._answer(request, trade.deal.price, trade.deal.number)

    def _amended(self, before: Trade, after: Trade) -> None:
        """A purchase that is cancelled was no answer, though a later one from the same client is."""
        deal = after.deal
        reopened = [each for each in self.by_id.values() if each.trade == deal.number] if after.cancelled else []
        if not reopened:
            return
        for request in reopened:
            request.answered, request.trade = False, 0
            self._table.put(request.id, request)
        later = takewhile(
            lambda each: each.deal.number > deal.number,
            self._context.history.latest_trades(deal.trade_date, deal.symbol),
        )
        standing = [each.deal for each in later if not each.cancelled and _purchase(each) == _purchase(after)]
        for request in reopened if standing else ():
            self._answer(request, standing[-1].price, standing[-1].number)
        self._index_all()

    def _turn(self, day: MarketDay, before: Phase) -> None:
        if day.phase is not Phase.CLOSED:
            return
        listings = self._context.listings.by_symbol
        ended = [request for request in self.by_id.values() if listings[request.symbol].day is day]
        for request in ended:
            listing = listings[request.symbol]
            entries = self._screens.of(request.symbol)
            on_screen = any(each.firm == request.member and each.bid_size >= request.quantity for each in entries)
            excused = listing.halt_reason or self._obligations.waiver(listing, request.member)  # 54.2
            if not (request.answered or on_screen or excused) and self.is_binding(request):
                text = f"client {request.client} had no bid for {request.quantity} by the close"
                record_breach(self._context, day.market, request.member, Breach.CLIENT_BID, text, request.symbol)
            self._table.remove(request.id)
        self._index_all()

    def _tell(self, request: ClientRequest, to: Audience, news: News, quote_id: str, text: str) -> None:
        terms = request.symbol, Side.SELL, request.quantity, self._context.listings.by_symbol[request.symbol].value_date
        self._context.output.events.append(RfqNotice(to, news, request.id, quote_id, *terms, text=text))


def _purchase(trade: Trade) -> tuple[str, str, str]:
    return trade.buyer.member, trade.seller.client, trade.deal.symbol


class NilReports:
    """Each maker accounts for every period: by a trade in it, or by saying that it had none."""

    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self._accounted = context.store.table("accounted", list[str])  # "market deadline", to the makers
        self._trades = context.store.table("period trades", dict[str, int])  # likewise, to each member's that stand
        self._days = [day for day in context.markets.by_name.values() if day.market.rules.nil_reports]
        for day in self._days:
            if published := day.market.rules.daily_publication:
                context.schedule.every(
                    partial(day.market.next_at, published), context.clock.now, partial(self._check, day)
                )
        if self._days:
            context.hooks.on_trade.append(self._traded)
            context.hooks.on_amendment.append(self._amended)

    def report(self, command: NilReport) -> None:
        firm, now = self._context.firms.by_code[command.trader.firm], self._context.clock.now
        days = [day for day in self._days if firm.status_in(day.market) is Status.MAKER]
        if not days:
            raise Refusal(Reason.NOT_AUTHORISED, "only the makers of a market with nil reports send them")
        for day in days:
            if published := day.market.rules.daily_publication:
                self._account(day, firm.code, day.market.next_at(published, now))
                self._context.output.note("nil report", {"market": day.market.name, "member": firm.code})
                self._context.output.tell(
                    firm.code, f"{day.market.name}: nil report received", "It counts for the next publication."
                )

    def _account(self, day: MarketDay, maker: str, deadline: int) -> None:
        key = f"{day.market.name} {deadline}"
        makers = self._accounted.rows.get(key, [])
        if maker not in makers:
            self._accounted.put(key, [*makers, maker])

    def _traded(self, trade: Trade, listing: Listing) -> None:
        if listing.market.rules.nil_reports:
            key = _period(trade)
            self._count(key, self._trades.rows.get(key, {}), trade, 1)

    def _amended(self, before: Trade, after: Trade) -> None:
        """Once its period has been checked, a cancellation comes too late to make a breach."""
        if after.cancelled and (counts := self._trades.rows.get(_period(after))):
            self._count(_period(after), counts, after, -1)

    def _count(self, key: str, counts: dict[str, int], trade: Trade, change: int) -> None:
        members = {trade.buyer.member, trade.seller.member}
        self._trades.put(key, counts | {member: max(0, counts.get(member, 0) + change) for member in sorted(members)})

    def _check(self, day: MarketDay) -> None:
        key = f"{day.market.name} {self._context.clock.now}"
        accounted, trades = self._accounted.rows.get(key, []), self._trades.rows.get(key, {})
        for maker in self._context.firms.members_of(day.market, Status.MAKER):
            if maker.code not in accounted and not trades.get(maker.code):
                record_breach(
                    self._context, day.market, maker.code, Breach.NIL_REPORT, "neither a trade nor a nil report came"
                )
        if accounted:
            self._accounted.remove(key)
        if trades:
            self._trades.remove(key)


def _period(trade: Trade) -> str:
    """A trade accounts for the publication that it goes out with."""
    return f"{trade.deal.market} {trade.deal.embargo}"

"""The request-for-quote system (SEND Smart 4.3.2). A request ends with its first trade, so it can have only one."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import HOUR, price_text
from venue.market.checks import check_price, check_trade_price, check_trading
from venue.market.context import VenueContext
from venue.market.gate import admit_party, check_committed, check_negotiated, check_negotiated_size
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.rfq import (
    TRANSITIONS,
    Action,
    Decline,
    Echo,
    Leg,
    News,
    Quote,
    Request,
    RequestQuote,
    Respond,
    Role,
    State,
    Withdraw,
    WithdrawQuotes,
)
from venue.model.trade import DeferralFlag, Executed, Mode, Party, TradeType
from venue.post_trade.publication import defer, deferral_flag
from venue.post_trade.register import Register
from venue.reference.participant import Trader
from venue.trading.rfq.notices import Notices
from venue.trading.rfq.open_requests import OpenRequests
from venue.trading.rfq.return_prices import ReturnPrices

# A destination reads the same words whether the request expired or traded with another.
_ENDED = "the request has ended"


class RfqSystem:
    def __init__(self, context: VenueContext, register: Register, return_prices: ReturnPrices) -> None:
        self._context = context
        self._return_prices = return_prices
        self._register = register
        self._tell = Notices(context)
        self.open = OpenRequests(context.store)
        context.hooks.on_phase.append(lambda day, _: return_prices.turn(day, self.open.all()))
        for request in self.open.all():
            self._book_expiry(request)
            for leg in request.legs.values():
                self._book_quote_expiry(leg)

    def request(self, ask: RequestQuote) -> None:
        context = self._context
        listing = context.listings.get(ask.symbol)
        if listing.market.rules.rfq_mic is None:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} has no request-for-quote system")
        check_trading(listing)
        check_negotiated_size(listing, ask.quantity)
        initiator = admit_party(context, ask.trader, ask.member, ask.account, ask.client_id, listing, ask.quantity)
        destinations = [
            context.firms.counterparty(code, listing.market).code for code in dict.fromkeys(ask.destinations)
        ]
        if not destinations or initiator.member in destinations:
            raise Refusal(Reason.PARTY, "a request goes to one or more members other than its initiator")
        if ask.firm and (ask.price is None or len(destinations) > 1):
            raise Refusal(Reason.OTHER, "a firm request has a price, and exactly one destination")
        if ask.price is not None:
            check = check_trade_price if ask.firm else check_price
            check(listing, ask.price)
        value_date = negotiated_value_date(listing, ask.value_date, context.clock.now)
        if ask.deferred:
            deferral_flag(listing, ask.quantity, context.firms.on_own_account(initiator))
        self._check_validity(ask.valid_until)
        if self.open.per_firm[ask.trader.firm] >= context.limits.open_requests:
            raise Refusal(Reason.LIMIT, f"a firm may have {context.limits.open_requests} open requests: withdraw some")

        state = State.FIRM_BY_INITIATOR if ask.firm else State.INDICATIVE
        legs = {member: Leg(member, state, ask.price) for member in destinations}
        for leg in legs.values():
            leg.owed = not ask.firm and self._return_prices.claim(listing.market, initiator.member, leg.member)
        terms = listing.symbol, ask.side, ask.quantity, value_date, ask.deferred, ask.valid_until
        request = Request(context.numbering.next_reference("R"), initiator, *terms, legs)
        self.open.add(request)
        self._book_expiry(request)
        self._tell.initiator(request, News.ACKNOWLEDGED)
        for leg in legs.values():
            self._tell.destination(request, leg, News.REQUESTED)
            if ask.firm:
                self._tell.public(request, leg, is_opening=True)

    def quote(self, quote: Quote) -> None:
        request, leg = self._addressed_to(quote.trader, quote.request_id)
        state = _next(leg, Role.DESTINATION, Action.QUOTE)
        buying = request.side is Side.BUY
        price, size = (quote.offer, quote.offer_size) if buying else (quote.bid, quote.bid_size)
        if price is None:
            raise Refusal(
                Reason.PRICE, f"the initiator wants to {request.side}: give {'an offer' if buying else 'a bid'}"
            )
        for echo in (quote.echo, Echo(quantity=size)):
            echo.check(request.symbol, request.quantity, request.value_date)
        listing = self._tradable(request, price)
        quoter = admit_party(self._context, quote.trader, "", quote.account, quote.client_id, listing, request.quantity)
        self._deferral_flag(request, listing, request.initiator, quoter)
        self._check_validity(quote.valid_until)
        if self.open.by_own_quote_id.get((quoter.session, quote.client_id), (request, leg))[1] is not leg:
            raise Refusal(Reason.DUPLICATE, f"your quote {quote.client_id} is live on another request")
        self.open.move(
            request, leg, state, price, self._context.numbering.next_reference("Q"), quoter, quote.valid_until
        )
        self._return_prices.given(listing.market, leg.member, request.initiator.member, leg)
        self._book_quote_expiry(leg)
        self._tell.destination(request, leg, News.ACKNOWLEDGED, to=quoter.session)
        self._tell.public(request, leg)
        self._tell.initiator(request, News.QUOTED, leg)

    def decline(self, decline: Decline) -> None:
        request, leg = self._addressed_to(decline.trader, decline.request_id)
        _next(leg, Role.DESTINATION, Action.DECLINE)
        if leg.owed:
            raise Refusal(Reason.NOT_AUTHORISED, f"you owe {request.initiator.member} a return price: quote it")
        self._decline(request, leg, "declined by your firm", decline.text, but=decline.trader.session)

    def drop_destinations(self, is_outsider: Callable[[str, str], bool], text: str) -> None:
        """One that is no longer a member hears no more of the request."""
        for request in self.open.all():
            for leg in request.legs.values():
                if leg.state is not State.DECLINED and is_outsider(leg.member, request.symbol):
                    self._decline(request, leg, text)

    def _decline(self, request: Request, leg: Leg, own_text: str, text: str = "", but: str = "") -> None:
        if leg.quoter:
            self._tell.initiator(request, News.WITHDRAWN, leg)
        self._tell.destination(request, leg, News.ENDED, own_text, but=but)
        leg.owed = False
        self.open.move(request, leg, State.DECLINED)
        self._tell.initiator(request, News.DECLINED, leg, text or f"{leg.member} declines to quote")
        if all(other.state is State.DECLINED for other in request.legs.values()):
            self._end(request, "every destination has declined")

    def withdraw(self, command: Withdraw) -> None:
        trader = command.trader
        request = self.open.by_id.get(command.id)
        if quoted := self.open.by_own_quote_id.get((trader.session, command.id)):
            self._withdraw_quote(*quoted)
        elif request and request.initiator.entered_by == trader.firm:
            self._tell.initiator(request, News.WITHDRAWN, to=trader.session)
            for leg in request.legs.values():
                if leg.state in (State.FIRM_BY_INITIATOR, State.FIRM_BY_DESTINATION):
                    self._tell.destination(request, leg, News.WITHDRAWN, "the initiator withdrew its request")
            self._end(request, "the initiator withdrew its request", request.initiator.session != trader.session)
        else:
            raise Refusal(Reason.NOT_FOUND, f"{command.id} is no live quote or request of yours")

    def withdraw_quotes(self, command: WithdrawQuotes) -> None:
        for (session, _), (request, leg) in list(self.open.by_own_quote_id.items()):
            is_named = not command.symbols or request.symbol in command.symbols
            if (
                session == command.trader.session
                and is_named
                and leg.quoter
                and command.account in ("", leg.quoter.account)
            ):
                self._withdraw_quote(request, leg)

    def respond(self, reply: Respond) -> None:
        quoted = self.open.by_quote_id.get(reply.id)
        if quoted and quoted[0].initiator.entered_by == reply.trader.firm:
            role, (request, leg) = Role.INITIATOR, quoted
        else:
            role, (request, leg) = Role.DESTINATION, self._addressed_to(reply.trader, reply.id)
        state = _next(leg, role, Action.COUNTER if reply.counter else Action.ACCEPT)
        reply.echo.check(request.symbol, request.quantity, request.value_date)
        price = reply.price if reply.counter else leg.price
        if price is None:
            raise Refusal(Reason.PRICE, "a counter needs a price")
        if reply.price not in (None, price):
            raise Refusal(Reason.PRICE, f"the price on offer is {price_text(price)}")
        listing = self._tradable(request, price)
        own = request.initiator if role is Role.INITIATOR else Party("", client_id=reply.response_id)
        account, client_id = reply.account or own.account, reply.client_id or own.client_id
        replier = admit_party(self._context, reply.trader, own.member, account, client_id, listing, request.quantity)
        if reply.counter:
            self._deferral_flag(request, listing, replier)
            self._tell.initiator(request, News.ACKNOWLEDGED, leg, response_id=reply.response_id, to=replier.session)
            request.initiator = replace(request.initiator, account=replier.account)
            self.open.move(request, leg, state, price)
            self._tell.public(request, leg)
            self._tell.destination(request, leg, News.REQUESTED)
        else:
            self._trade(request, leg, listing, price, replier, reply.response_id)

    def end_where(self, wanted: Callable[[Request], bool], text: str) -> None:
        for request in filter(wanted, self.open.all()):
            self._end(request, text)

    def pull(self, wanted: Callable[[Party, str], bool], text: str) -> None:
        """Takes back every request and quote whose party and symbol fit."""
        self.end_where(lambda request: wanted(request.initiator, request.symbol), text)
        for request, leg in list(self.open.by_quote_id.values()):
            if leg.quoter and wanted(leg.quoter, request.symbol):
                self._withdraw_quote(request, leg)

    def _trade(
        self, request: Request, leg: Leg, listing: Listing, price: int, replier: Party, response_id: str
    ) -> None:
        initiator, destination = (replier, leg.quoter) if leg.quoter else (request.initiator, replier)
        flag = self._deferral_flag(request, listing, initiator, destination)
        buyer, seller = (initiator, destination) if request.side is Side.BUY else (destination, initiator)
        for side, party in ((Side.BUY, buyer), (Side.SELL, seller)):
            check_committed(self._context, listing, party, side, request.quantity)
        mic = listing.market.rules.rfq_mic or ""
        terms = request.quantity, price, request.value_date, buyer, seller, defer(listing, flag) if flag else None
        trade = self._register.add(listing, Mode.RFQ, TradeType.RFQ, mic, *terms)
        for side, party in trade.sides():
            seen, answered = trade.seen_by(party.entered_by), response_id if party is replier else ""
            self._context.output.events.append(Executed(party.sender, seen, side, answered))
        if initiator.session != request.initiator.session:
            self._tell.initiator(request, News.ENDED, text="your firm has traded it")
        for other in request.legs.values():
            if other is leg:
                self._tell.destination(request, leg, News.ENDED, "your firm has traded it", but=destination.session)
            elif other.state is not State.DECLINED:
                self._tell.destination(request, other, News.ENDED, _ENDED)
        self.open.remove(request)
        self._tell.ended(request)
        self._register.announce(trade, listing)

    def _end(self, request: Request, text: str, tell_initiator: bool = True) -> None:
        if tell_initiator:
            self._tell.initiator(request, News.ENDED, text=text)
        for leg in request.legs.values():
            if leg.state is not State.DECLINED:
                self._tell.destination(request, leg, News.ENDED, _ENDED)
        self.open.remove(request)
        self._tell.ended(request)

    def _withdraw_quote(self, request: Request, leg: Leg, text: str = "") -> None:
        self._tell.destination(request, leg, News.WITHDRAWN, text, to=leg.quoter.session if leg.quoter else "")
        self._tell.initiator(request, News.WITHDRAWN, leg, text)
        self.open.move(request, leg, _next(leg, Role.DESTINATION, Action.WITHDRAW))

    def _addressed_to(self, trader: Trader, request_id: str) -> tuple[Request, Leg]:
        """A stranger gets the same answer as a latecomer."""
        request = self.open.by_id.get(request_id)
        if request is None or trader.firm not in request.legs:
            raise Refusal(Reason.NOT_FOUND, f"{request_id} is not open to you: it may have ended or been replaced")
        return request, request.legs[trader.firm]

    def _tradable(self, request: Request, price: int) -> Listing:
        listing = self._context.listings.get(request.symbol)
        check_negotiated(listing, request.quantity, price, request.value_date, self._context.clock.now)
        return listing

    def _deferral_flag(self, request: Request, listing: Listing, *parties: Party) -> DeferralFlag | None:
        if not request.deferred:
            return None
        return deferral_flag(listing, request.quantity, self._context.firms.on_own_account(*parties))

    def _check_validity(self, valid_until: int | None) -> None:
        if valid_until is not None and valid_until <= self._context.clock.now:
            raise Refusal(Reason.TOO_LATE, "its validity has already ended by the market clock")

    def _book_expiry(self, request: Request) -> None:
        if request.valid_until and self._is_today(request.valid_until):
            self._context.schedule.at(request.valid_until, partial(self._expire, request.id))

    def _book_quote_expiry(self, leg: Leg) -> None:
        if leg.valid_until and self._is_today(leg.valid_until):
            self._context.schedule.at(leg.valid_until, partial(self._expire_quote, leg.quote_id))

    def _is_today(self, due: int) -> bool:
        """The close ends everything, so a later time needs no timer."""
        return due < self._context.clock.now + 24 * HOUR

    def _expire(self, request_id: str) -> None:
        if request := self.open.by_id.get(request_id):
            self._end(request, "its validity has ended")

    def _expire_quote(self, quote_id: str) -> None:
        if quoted := self.open.by_quote_id.get(quote_id):
            self._withdraw_quote(*quoted, "the quote's validity has ended")


def _next(leg: Leg, role: Role, action: Action) -> State:
    state = TRANSITIONS.get((leg.state, role, action))
    if state is None:
        raise Refusal(Reason.OTHER, f"the request is {leg.state}, so its {role} cannot {action}")
    return state

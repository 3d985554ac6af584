"""Requests for quote, quotes, and responses to them."""

from collections.abc import Callable
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.instruments import (
    DETAILS,
    INSTRUMENT,
    MARKET,
    check_listing,
    names_instrument,
    read_listing,
    read_symbols,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
    read_firms,
    read_member,
)
from gateway.translate.proposals import ORDER_TYPES, PRICES, Proposals
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import LONGEST_ID, MessageRouter, always, never
from gateway.translate.stated_figures import (
    QUOTED_YIELDS,
    check_quoted_yields,
    check_yield,
)
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.model.quoting import RequestClientBid
from venue.model.rfq import (
    Decline,
    Echo,
    News,
    Quote,
    Request,
    RequestQuote,
    Respond,
    RfqNotice,
    Withdraw,
    WithdrawQuotes,
)

INDICATIVE: Final = "0"  # QuoteType (537)
TRADEABLE: Final = "1"
ACCEPTED: Final = 0  # QuoteStatus (297)
REJECTED: Final = 5
_STATUSES: Final = {News.ACKNOWLEDGED: ACCEPTED, News.WITHDRAWN: 6, News.ENDED: 7}
_PASS: Final = 10  # QuoteRequestRejectReason (658)
_REQUEST_REJECT_REASONS: Final = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.MARKET_CLOSED: 2,
    Reason.LIMIT: 3,
    Reason.TOO_LATE: 4,
    Reason.PRICE: 5,
    Reason.PRICE_OUTSIDE_BAND: 5,
    Reason.NOT_AUTHORISED: 6,
}
_HIT: Final = "1"  # QuoteRespType (694)
_COUNTER: Final = "2"
_BY_INSTRUMENT: Final = "1"  # QuoteCancelType (298)
_ALL_QUOTES: Final = "4"
# FIX 4.4 has no field with which a request asks for deferred publication, so a free-text stipulation does.
_DEFER: Final = {Tag.STIPULATION_TYPE: "TEXT", Tag.STIPULATION_VALUE: "DEFER"}
_BY_ID: Final = "5"
_FIRM_TYPES: Final = ("", TRADEABLE, "3")  # QuoteType (537) of a reply; 3 is a counter
_QUOTE_PRICE_TYPES: Final = {False: "1", True: "10"}  # QuotePriceType (692), by whether yields are quoted

_STIPULATIONS: Final = frozenset({Tag.NO_STIPULATIONS, Tag.STIPULATION_TYPE, Tag.STIPULATION_VALUE})
_ROLES: Final = (*MEMBER_ROLES, fields.CONTRA_FIRM)
_TERMS: Final = INSTRUMENT.union(PARTIES, _STIPULATIONS, fields.UNITS, fields.VALUE_DATE, {
    Tag.QUOTE_REQ_ID, Tag.QUOTE_TYPE, Tag.ORDER_QTY, Tag.ACCOUNT, Tag.PRICE, Tag.YIELD, Tag.VALID_UNTIL_TIME,
})  # fmt: skip
_ASKED: Final = _TERMS | {Tag.NO_RELATED_SYM, Tag.SIDE, Tag.EXPIRE_TIME, Tag.QUOTE_PRICE_TYPE}
_REPLIED: Final = _TERMS | PRICES | {Tag.QUOTE_ID}
_ABOUT_AN_INSTRUMENT: Final = MARKET.union(DETAILS, fields.UNITS, QUOTED_YIELDS, {Tag.SETTL_TYPE, Tag.YIELD})
_NOT_IN_A_CLIENTS_REQUEST: Final = fields.VALUE_DATE.union(
    {Tag.PRICE, Tag.ACCOUNT, Tag.EXPIRE_TIME, Tag.VALID_UNTIL_TIME, Tag.NO_STIPULATIONS}
)
_VALIDITY: Final = frozenset({Tag.VALID_UNTIL_TIME})
_KIND_OF_QUOTE: Final = frozenset({Tag.QUOTE_TYPE})
# Engines differ on whose side a reply names, and its price or its id leaves no doubt.
_IN_A_REPLY: Final = frozenset({Tag.SIDE, Tag.QUOTE_RESP_ID, Tag.EX_DESTINATION_ID_SOURCE})

_REQUEST: Final = Reading(_ASKED, (), ORDER_TYPES, _ROLES)
_QUOTE: Final = Reading(_REPLIED, _IN_A_REPLY, ORDER_TYPES, _ROLES)
_RESPONSE: Final = Reading(
    _REPLIED | {Tag.QUOTE_RESP_ID, Tag.QUOTE_RESP_TYPE, Tag.CL_ORD_ID}, _IN_A_REPLY, ORDER_TYPES, _ROLES
)
_CANCEL: Final = Reading(
    INSTRUMENT | PARTIES | {Tag.QUOTE_ID, Tag.QUOTE_CANCEL_TYPE, Tag.NO_QUOTE_ENTRIES, Tag.QUOTE_TYPE, Tag.ACCOUNT},
    {Tag.QUOTE_REQ_ID},
    roles=_ROLES,
)
_DECLINE: Final = Reading(
    {Tag.QUOTE_REQ_ID, Tag.TEXT, Tag.ENCODED_TEXT}, _ASKED | {Tag.QUOTE_REQUEST_REJECT_REASON}, ORDER_TYPES, _ROLES
)


def priced(side: Side, price: int | None, quantity: int) -> Body:
    """A quote's price and size, by the side of whoever quotes."""
    price_tag, size_tag = (Tag.BID_PX, Tag.BID_SIZE) if side is Side.BUY else (Tag.OFFER_PX, Tag.OFFER_SIZE)
    return {} if price is None else {price_tag: fields.price_text(price), size_tag: quantity}


def _one(read: Callable[[Fields, int], int | None], message: Fields, *tags: int) -> int | None:
    """A response may state its price or size in the fields of an order, or in those of the quote."""
    stated = {read(message, tag) for tag in tags} - {None}
    if len(stated) > 1:
        raise Refusal(Reason.OTHER, f"tags {', '.join(map(str, tags))} disagree: give one of them")
    return stated.pop() if stated else None


def _asks_to_defer(entry: Fields) -> bool:
    """A text without a value is what a session without extension packs was sent, and may repeat."""
    asked = False
    for each in entry.group(Tag.NO_STIPULATIONS):
        kind, value = each.get(Tag.STIPULATION_TYPE), each.get(Tag.STIPULATION_VALUE).upper()
        if kind != _DEFER[Tag.STIPULATION_TYPE] or value not in ("", _DEFER[Tag.STIPULATION_VALUE]):
            raise Refusal(Reason.UNSUPPORTED, "the only StipulationType (233) is TEXT, with 234=DEFER")
        asked = asked or bool(value)
    return asked


class Rfq:
    def __init__(self, router: MessageRouter, proposals: Proposals) -> None:
        self._router = router
        self._proposals = proposals
        router.route(MsgType.QUOTE_REQUEST, self._request, self._refuse_request, _REQUEST, own_id=Tag.QUOTE_REQ_ID)
        router.route(MsgType.QUOTE, self._quote, self._refuse, _QUOTE, own_id=Tag.QUOTE_ID, once=never)
        router.route(
            MsgType.QUOTE_RESPONSE, self._respond, self._refuse, _RESPONSE, own_id=Tag.QUOTE_RESP_ID, once=never
        )
        router.route(MsgType.QUOTE_CANCEL, self._cancel, self._refuse, _CANCEL, is_cancel=always)
        router.route(MsgType.QUOTE_REQUEST_REJECT, self._decline, self._refuse, _DECLINE, is_cancel=always)
        router.on(RfqNotice, self._notice)

    def _request(self, session: MemberSession, message: Message) -> None:
        client_id = message.get(Tag.QUOTE_REQ_ID)
        entries = message.group(Tag.NO_RELATED_SYM)
        if len(entries) != 1:
            raise Refusal(Reason.UNSUPPORTED, "a request is for exactly one instrument")
        context, entry = self._router.context, entries[0]
        listing = read_listing(context, session, entry)
        fields.check_units(entry, listing)
        if entry.get(Tag.QUOTE_PRICE_TYPE) not in ("", wanted := _QUOTE_PRICE_TYPES[listing.in_yield]):
            raise Refusal(Reason.UNSUPPORTED, f"for {listing.symbol}, QuotePriceType (692) must be {wanted}")
        if entry.get(Tag.QUOTE_TYPE) not in ("", INDICATIVE, TRADEABLE):
            raise Refusal(Reason.UNSUPPORTED, "QuoteType (537) must be 0 (indicative) or 1 (firm)")
        member, destinations = read_member(context, session, entry), read_firms(context, entry, fields.CONTRA_FIRM)
        price, value_date = fields.optional_price(entry, Tag.PRICE), fields.read_value_date(entry, listing)
        check_yield(session, entry, Tag.YIELD, listing, price, value_date)
        if not destinations and (client := fields.read_party(entry, fields.CLIENT)):
            refuse_present(session, entry, _NOT_IN_A_CLIENTS_REQUEST, "in a client's request for a bid")
            quantity = fields.read_quantity(entry.get(Tag.ORDER_QTY))
            if fields.read_side(entry) is not Side.SELL:
                raise Refusal(Reason.OTHER, "a client's request for a bid has Side (54) 2")
            self._router.execute(
                RequestClientBid(member, client[:LONGEST_ID], listing.symbol, quantity, session.trader)
            )
            return
        ends = [time for tag in (Tag.EXPIRE_TIME, Tag.VALID_UNTIL_TIME) if (time := fields.optional_time(entry, tag))]
        command = RequestQuote(
            session.trader,
            client_id,
            listing.symbol,
            fields.read_side(entry),
            fields.read_quantity(entry.get(Tag.ORDER_QTY)),
            destinations,
            price=price,
            firm=entry.get(Tag.QUOTE_TYPE) == TRADEABLE,
            member=member,
            account=entry.get(Tag.ACCOUNT),
            value_date=value_date,
            deferred=_asks_to_defer(entry),
            valid_until=min(ends, default=None),
        )
        self._router.execute(command)

    def _quote(self, session: MemberSession, message: Message) -> None:
        client_id = message.get(Tag.QUOTE_ID)
        if not message.get(Tag.QUOTE_REQ_ID):
            self._proposals.propose(session, message, client_id)
            return
        is_poll = message.get(Tag.QUOTE_REQ_ID) in self._router.venue.trading.reviews.by_poll_id
        if message.get(Tag.QUOTE_TYPE) not in _FIRM_TYPES and not is_poll:
            raise Refusal(Reason.UNSUPPORTED, "every quote is firm: QuoteType (537) must be 1")
        command = Quote(
            session.trader,
            client_id,
            message.get(Tag.QUOTE_REQ_ID),
            fields.optional_price(message, Tag.BID_PX),
            fields.optional_price(message, Tag.OFFER_PX),
            fields.optional_quantity(message, Tag.BID_SIZE),
            fields.optional_quantity(message, Tag.OFFER_SIZE),
            message.get(Tag.ACCOUNT),
            fields.optional_time(message, Tag.VALID_UNTIL_TIME),
            self._echo(session, message, message.get(Tag.QUOTE_REQ_ID)),
        )
        self._router.execute(command)

    def _respond(self, session: MemberSession, message: Message) -> None:
        response_id = message.get(Tag.QUOTE_RESP_ID)
        kind = message.get(Tag.QUOTE_RESP_TYPE)
        if kind not in (_HIT, _COUNTER):
            raise Refusal(Reason.UNSUPPORTED, "QuoteRespType (694) must be 1 (accept) or 2 (counter)")
        if message.get(Tag.QUOTE_TYPE) not in _FIRM_TYPES:
            raise Refusal(Reason.UNSUPPORTED, "every response is firm: QuoteType (537) must be 1")
        if kind == _COUNTER:
            refuse_present(session, message, _VALIDITY, "in a counter, which lasts as long as its request")
        answered = message.get(Tag.QUOTE_ID) or message.get(Tag.QUOTE_REQ_ID)
        command = Respond(
            session.trader,
            response_id,
            answered,
            kind == _COUNTER,
            _one(fields.optional_price, message, Tag.PRICE, Tag.BID_PX, Tag.OFFER_PX),
            message.get(Tag.CL_ORD_ID)[:LONGEST_ID],
            message.get(Tag.ACCOUNT),
            self._echo(session, message, answered, Tag.BID_SIZE, Tag.OFFER_SIZE),
        )
        self._router.execute(command)

    def _cancel(self, session: MemberSession, message: Message) -> None:
        context, quote_id, kind = self._router.context, message.get(Tag.QUOTE_ID), message.get(Tag.QUOTE_CANCEL_TYPE)
        if kind not in (_BY_INSTRUMENT, _ALL_QUOTES, _BY_ID):
            raise Refusal(Reason.UNSUPPORTED, "QuoteCancelType (298) must be 1 or 5, or 4 for all")
        check_sender(context, session, message)
        every = kind == _ALL_QUOTES
        is_a_request = quote_id in self._router.venue.trading.rfq.open.by_id
        if is_a_request or (quote_id and not every and not self._cancels_by_instrument(session, message)):
            self._router.execute(Withdraw(session.trader, quote_id))
            return
        refuse_present(session, message, _KIND_OF_QUOTE, "as a filter")
        if fields.read_parties(message, fields.CONTRA_FIRM):
            raise Refusal(Reason.UNSUPPORTED, "PartyRole (452) 17 is not supported as a filter")
        named = [read_symbols(context, session, entry) for entry in message.group(Tag.NO_QUOTE_ENTRIES)]
        symbols = frozenset(each for some in named for each in some or ()) if named and None not in named else None
        if not every and symbols is None:
            raise Refusal(Reason.OTHER, "give the QuoteID (117), the instruments, or QuoteCancelType (298) 4 for all")
        if (in_market := read_symbols(context, session, message)) is not None:
            symbols = in_market if symbols is None else symbols & in_market
        is_none = symbols is not None and not symbols  # to the venue, no symbols would mean all
        command = WithdrawQuotes(session.trader, symbols or frozenset(), message.get(Tag.ACCOUNT))
        events = [] if is_none else self._router.venue.execute(command)
        if not events:
            raise Refusal(Reason.NOT_FOUND, "this session has no such live quote")
        self._router.deliver(events)

    def _cancels_by_instrument(self, session: MemberSession, message: Message) -> bool:
        """FIX 4.4 requires a QuoteID even then, so where makers propose it counts only if it belongs to a request."""
        requests, quote_id = self._router.venue.trading.rfq.open, message.get(Tag.QUOTE_ID)
        if quote_id in requests.by_id or (session.comp_id, quote_id) in requests.by_own_quote_id:
            return False
        entries = message.group(Tag.NO_QUOTE_ENTRIES) if message.get(Tag.QUOTE_CANCEL_TYPE) == _BY_INSTRUMENT else []
        for entry in entries:
            if not names_instrument(entry) or not read_listing(self._router.context, session, entry).system:
                return False
        return bool(entries)

    def _decline(self, session: MemberSession, message: Message) -> None:
        self._router.execute(Decline(session.trader, message.get(Tag.QUOTE_REQ_ID), fields.free_text(message)))

    def _echo(self, session: MemberSession, message: Message, answered: str, *size_tags: int) -> Echo:
        """What a reply repeats of its request. The venue compares the terms that it holds, and the rest are here."""
        context, request = self._router.context, self._request_of(session, message, answered)
        if _asks_to_defer(message) and not (request and request.deferred):
            raise Refusal(Reason.UNSUPPORTED, "only a request asks for deferral in NoStipulations (232), and no reply")
        quantity = _one(fields.optional_quantity, message, Tag.ORDER_QTY, *size_tags)
        if request is not None and not names_instrument(message):
            listing = context.listings.get(request.symbol)
            check_listing(session, listing, message)
        elif names_instrument(message) or message.has_any(_ABOUT_AN_INSTRUMENT):
            listing = read_listing(context, session, message)
        else:
            return Echo("", quantity, fields.optional_date(message, Tag.SETTL_DATE))
        fields.check_units(message, listing)
        value_date = fields.read_value_date(message, listing)
        settles = value_date or (request.value_date if request else None)
        check_quoted_yields(session, message, listing, settles)
        if message.get(Tag.YIELD):
            price = _one(fields.optional_price, message, Tag.PRICE, Tag.BID_PX, Tag.OFFER_PX)
            check_yield(session, message, Tag.YIELD, listing, price, settles)
        return Echo(listing.symbol, quantity, value_date)

    def _request_of(self, session: MemberSession, message: Message, answered: str) -> Request | None:
        """The sender's open request for quote, if that is what it answers. The reply names no third firm."""
        context, requests = self._router.context, self._router.venue.trading.rfq.open
        quoted, request = requests.by_quote_id.get(answered), requests.by_id.get(answered)
        if quoted is not None and quoted[0].initiator.entered_by == session.firm:
            request, destination = quoted[0], quoted[1].member
        elif request is not None and session.firm in request.legs:
            destination = session.firm
        else:
            check_sender(context, session, message)
            return None
        named = {read_member(context, session, message), *read_firms(context, message, fields.CONTRA_FIRM)}
        if not named <= {"", session.firm, request.initiator.member, destination}:
            raise Refusal(Reason.PARTY, f"NoPartyIDs (453) may name only {request.initiator.member} and {destination}")
        return request

    def _refuse_request(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        body: Body = {
            Tag.QUOTE_REQ_ID: message.get(Tag.QUOTE_REQ_ID),
            Tag.QUOTE_REQUEST_REJECT_REASON: _REQUEST_REJECT_REASONS.get(refusal.reason, 99),
            Tag.NO_RELATED_SYM: [fields.echo_instrument([*message.group(Tag.NO_RELATED_SYM), message][0])],
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.QUOTE_REQUEST_REJECT, body)

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        body: Body = {
            Tag.QUOTE_REQ_ID: message.get(Tag.QUOTE_REQ_ID),
            Tag.QUOTE_ID: message.get(Tag.QUOTE_ID) or message.get(Tag.QUOTE_REQ_ID) or fields.NO_ID,
            Tag.QUOTE_RESP_ID: message.get(Tag.QUOTE_RESP_ID),
            Tag.QUOTE_STATUS: REJECTED,
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.QUOTE_STATUS_REPORT, body | fields.echo_instrument(message))

    def _notice(self, notice: RfqNotice) -> None:
        listing = self._router.context.listings.by_symbol.get(notice.symbol)
        ids: Body = {Tag.QUOTE_REQ_ID: notice.request_id, Tag.TEXT: plain(notice.text)}
        terms: Body = {
            Tag.SYMBOL: notice.symbol,
            Tag.SIDE: notice.side and fields.SIDE_CODES[notice.side],
            Tag.ORDER_QTY: notice.quantity,
            Tag.SETTL_DATE: notice.value_date,
            Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD if listing and listing.in_yield else None,
            Tag.VALID_UNTIL_TIME: notice.valid_until and timestamp(notice.valid_until),
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.NO_PARTY_IDS: fields.parties(notice.counterparty, fields.CONTRA_FIRM),
        }
        if notice.news is News.REQUESTED:
            terms[Tag.QUOTE_TYPE] = TRADEABLE if notice.firm else INDICATIVE
            terms[Tag.PRICE] = None if notice.price is None else fields.price_text(notice.price)
            terms[Tag.NO_STIPULATIONS] = [_DEFER] if notice.deferred else []
            if notice.deferred and not notice.text:  # some dictionaries allow no free text in a stipulation
                ids[Tag.TEXT] = "deferred publication"
            msg_type, body = MsgType.QUOTE_REQUEST, ids | {Tag.NO_RELATED_SYM: [terms]}
        elif notice.news is News.DECLINED:
            ids[Tag.QUOTE_REQUEST_REJECT_REASON] = _PASS
            msg_type, body = MsgType.QUOTE_REQUEST_REJECT, ids | {Tag.NO_RELATED_SYM: [terms]}
        elif notice.news is News.QUOTED and notice.side:
            terms |= priced(notice.side.opposite, notice.price, notice.quantity)
            msg_type, body = MsgType.QUOTE, ids | terms | {Tag.QUOTE_ID: notice.quote_id, Tag.QUOTE_TYPE: TRADEABLE}
        else:
            ids |= {Tag.QUOTE_ID: notice.quote_id, Tag.QUOTE_RESP_ID: notice.response_id}
            msg_type, body = MsgType.QUOTE_STATUS_REPORT, ids | terms | {Tag.QUOTE_STATUS: _STATUSES[notice.news]}
        for session in self._router.audience(notice.to):
            session.fix.write(msg_type, body)

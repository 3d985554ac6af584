"""Requests for quote, quotes, and responses to them."""

from collections.abc import Callable
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.proposals import Proposals
from gateway.translate.seat import Seat
from gateway.translate.switchboard import LONGEST_ID, Switchboard, always
from venue.quotes.records import RequestClientBid
from venue.refusal import Reason, Refusal
from venue.rfq.request import Decline, Echo, News, Quote, RequestQuote, Respond, RfqNotice, Withdraw, WithdrawQuotes
from venue.side import Side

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
_UNSUPPORTED: Final = frozenset({Tag.CASH_ORDER_QTY, Tag.END_DATE, Tag.ORDER_QTY2, Tag.PRICE2, Tag.SETTL_DATE2})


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


class Rfq:
    def __init__(self, board: Switchboard, proposals: Proposals) -> None:
        self._board = board
        self._proposals = proposals
        board.route(MsgType.QUOTE_REQUEST, self._request, self._refuse_request)
        board.route(MsgType.QUOTE, self._quote, self._refuse)
        board.route(MsgType.QUOTE_RESPONSE, self._respond, self._refuse)
        board.route(MsgType.QUOTE_CANCEL, self._cancel, self._refuse, is_cancel=always)
        board.route(MsgType.QUOTE_REQUEST_REJECT, self._decline, self._refuse, is_cancel=always)
        board.on(RfqNotice, self._notice)

    def _request(self, seat: Seat, message: Message) -> None:
        client_id = self._board.claim(seat, message, Tag.QUOTE_REQ_ID)
        entries = message.group(Tag.NO_RELATED_SYM)
        if len(entries) != 1:
            raise Refusal(Reason.UNSUPPORTED, "a request is for exactly one instrument")
        entry = entries[0]
        listing = fields.read_listing(self._board.floor, seat, entry)
        fields.refuse_tags(seat, entry, _UNSUPPORTED)
        fields.check_units(entry, listing)
        if entry.get(Tag.QUOTE_TYPE) not in ("", INDICATIVE, TRADEABLE):
            raise Refusal(Reason.UNSUPPORTED, "QuoteType (537) must be 0 (indicative) or 1 (firm)")
        if (client := fields.read_party(entry, fields.CLIENT)) and not fields.read_parties(entry, fields.CONTRA_FIRM):
            member, quantity = (
                fields.read_party(entry, fields.EXECUTING_FIRM),
                fields.read_quantity(entry.get(Tag.ORDER_QTY)),
            )
            if fields.read_side(entry) is not Side.SELL:
                raise Refusal(Reason.OTHER, "a client's request for a bid has Side (54) 2")
            self._board.execute(RequestClientBid(member, client[:LONGEST_ID], listing.symbol, quantity, seat.trader))
            return
        ends = [time for tag in (Tag.EXPIRE_TIME, Tag.VALID_UNTIL_TIME) if (time := fields.optional_time(entry, tag))]
        stipulations = entry.group(Tag.NO_STIPULATIONS)
        command = RequestQuote(
            seat.trader,
            client_id,
            listing.symbol,
            fields.read_side(entry),
            fields.read_quantity(entry.get(Tag.ORDER_QTY)),
            fields.read_parties(entry, fields.CONTRA_FIRM),
            price=fields.optional_price(entry, Tag.PRICE),
            firm=entry.get(Tag.QUOTE_TYPE) == TRADEABLE,
            member=fields.read_party(entry, fields.EXECUTING_FIRM),
            account=entry.get(Tag.ACCOUNT),
            value_date=fields.read_value_date(entry, listing),
            deferred=any({tag: each.get(tag).upper() for tag in _DEFER} == _DEFER for each in stipulations),
            valid_until=min(ends, default=None),
        )
        self._board.execute(command)

    def _quote(self, seat: Seat, message: Message) -> None:
        client_id = self._board.claim(seat, message, Tag.QUOTE_ID, once=False)
        if not message.get(Tag.QUOTE_REQ_ID):
            self._proposals.propose(seat, message, client_id)
            return
        is_poll = message.get(Tag.QUOTE_REQ_ID) in self._board.venue.desks.reviews.by_poll_id
        if message.get(Tag.QUOTE_TYPE) == INDICATIVE and not is_poll:
            raise Refusal(Reason.UNSUPPORTED, "every quote is firm: QuoteType (537) must be 1")
        command = Quote(
            seat.trader,
            client_id,
            message.get(Tag.QUOTE_REQ_ID),
            fields.optional_price(message, Tag.BID_PX),
            fields.optional_price(message, Tag.OFFER_PX),
            fields.optional_quantity(message, Tag.BID_SIZE),
            fields.optional_quantity(message, Tag.OFFER_SIZE),
            message.get(Tag.ACCOUNT),
            fields.optional_time(message, Tag.VALID_UNTIL_TIME),
            self._echo(seat, message),
        )
        self._board.execute(command)

    def _respond(self, seat: Seat, message: Message) -> None:
        response_id = self._board.claim(seat, message, Tag.QUOTE_RESP_ID, once=False)
        kind = message.get(Tag.QUOTE_RESP_TYPE)
        if kind not in (_HIT, _COUNTER):
            raise Refusal(Reason.UNSUPPORTED, "QuoteRespType (694) must be 1 (accept) or 2 (counter)")
        command = Respond(
            seat.trader,
            response_id,
            message.get(Tag.QUOTE_ID) or message.get(Tag.QUOTE_REQ_ID),
            kind == _COUNTER,
            _one(fields.optional_price, message, Tag.PRICE, Tag.BID_PX, Tag.OFFER_PX),
            message.get(Tag.CL_ORD_ID)[:LONGEST_ID],
            message.get(Tag.ACCOUNT),
            self._echo(seat, message, Tag.BID_SIZE, Tag.OFFER_SIZE),
        )
        self._board.execute(command)

    def _cancel(self, seat: Seat, message: Message) -> None:
        quote_id, every = message.get(Tag.QUOTE_ID), message.get(Tag.QUOTE_CANCEL_TYPE) == _ALL_QUOTES
        if quote_id and not every and not self._cancels_by_instrument(seat, message):
            self._board.execute(Withdraw(seat.trader, quote_id))
            return
        entries = [] if every else message.group(Tag.NO_QUOTE_ENTRIES)
        symbols = frozenset(fields.read_listing(self._board.floor, seat, entry).symbol for entry in entries)
        if not every and not symbols:
            raise Refusal(Reason.OTHER, "give the QuoteID (117), the instruments, or QuoteCancelType (298) 4 for all")
        if every and quote_id in self._board.venue.desks.rfq.open.by_id:
            self._board.execute(Withdraw(seat.trader, quote_id))
        elif events := self._board.venue.execute(WithdrawQuotes(seat.trader, symbols)):
            self._board.deliver(events)
        else:
            raise Refusal(Reason.NOT_FOUND, "this session has no such live quote")

    def _cancels_by_instrument(self, seat: Seat, message: Message) -> bool:
        """FIX 4.4 requires a QuoteID even then, so where makers propose it counts only if it belongs to a request."""
        requests, quote_id = self._board.venue.desks.rfq.open, message.get(Tag.QUOTE_ID)
        if quote_id in requests.by_id or (seat.comp_id, quote_id) in requests.by_own_quote_id:
            return False
        entries = message.group(Tag.NO_QUOTE_ENTRIES) if message.get(Tag.QUOTE_CANCEL_TYPE) == _BY_INSTRUMENT else []
        for entry in entries:
            if not fields.names_instrument(entry) or not fields.read_listing(self._board.floor, seat, entry).system:
                return False
        return bool(entries)

    def _decline(self, seat: Seat, message: Message) -> None:
        self._board.execute(Decline(seat.trader, message.get(Tag.QUOTE_REQ_ID), fields.free_text(message)))

    def _echo(self, seat: Seat, message: Fields, *size_tags: int) -> Echo:
        fields.refuse_tags(seat, message, _UNSUPPORTED)
        quantity = _one(fields.optional_quantity, message, Tag.ORDER_QTY, *size_tags)
        if not fields.names_instrument(message):
            return Echo("", quantity, fields.optional_date(message, Tag.SETTL_DATE))
        listing = fields.read_listing(self._board.floor, seat, message)
        fields.check_units(message, listing)
        return Echo(listing.symbol, quantity, fields.read_value_date(message, listing))

    def _refuse_request(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        body: Body = {
            Tag.QUOTE_REQ_ID: message.get(Tag.QUOTE_REQ_ID),
            Tag.QUOTE_REQUEST_REJECT_REASON: _REQUEST_REJECT_REASONS.get(refusal.reason, 99),
            Tag.NO_RELATED_SYM: [fields.echo_instrument([*message.group(Tag.NO_RELATED_SYM), message][0])],
            Tag.TEXT: plain(refusal.text),
        }
        seat.session.write(MsgType.QUOTE_REQUEST_REJECT, body)

    def _refuse(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        body: Body = {
            Tag.QUOTE_REQ_ID: message.get(Tag.QUOTE_REQ_ID),
            Tag.QUOTE_ID: message.get(Tag.QUOTE_ID) or message.get(Tag.QUOTE_REQ_ID) or fields.NO_ID,
            Tag.QUOTE_RESP_ID: message.get(Tag.QUOTE_RESP_ID),
            Tag.QUOTE_STATUS: REJECTED,
            Tag.TEXT: plain(refusal.text),
        }
        seat.session.write(MsgType.QUOTE_STATUS_REPORT, body | fields.echo_instrument(message))

    def _notice(self, notice: RfqNotice) -> None:
        listing = self._board.floor.listings.get(notice.symbol)
        ids: Body = {Tag.QUOTE_REQ_ID: notice.request_id, Tag.TEXT: plain(notice.text)}
        terms: Body = {
            Tag.SYMBOL: notice.symbol,
            Tag.SIDE: notice.side and fields.SIDE_CODES[notice.side],
            Tag.ORDER_QTY: notice.quantity,
            Tag.SETTL_DATE: notice.value_date,
            Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD if listing and listing.in_yield else None,
            Tag.VALID_UNTIL_TIME: notice.valid_until and timestamp(notice.valid_until),
            Tag.TRANSACT_TIME: self._board.transact_time(),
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
        for seat in self._board.audience(notice.to):
            seat.session.write(msg_type, body)

"""The anonymous publication of firm RFQ prices (SEND Smart 4.3.2), to sessions that ask for it with RFQRequest."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.instruments import (
    INSTRUMENT,
    read_listing,
)
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading
from gateway.translate.rfq import INDICATIVE, priced
from gateway.translate.seat import Seat
from gateway.translate.subscriptions import Followers, Subscriptions, is_unsubscription
from gateway.translate.switchboard import WATCHING, Switchboard
from venue.refusal import Reason, Refusal
from venue.rfq.request import QuotePublished

_REQUEST: Final = Reading(
    INSTRUMENT | PARTIES | {Tag.RFQ_REQ_ID, Tag.NO_RELATED_SYM, Tag.SUBSCRIPTION_REQUEST_TYPE}, roles=MEMBER_ROLES
)


class PublicQuotes:
    def __init__(self, board: Switchboard, subscriptions: Subscriptions) -> None:
        self._board = board
        self._subscriptions = subscriptions
        self._followers = Followers()
        board.route(MsgType.RFQ_REQUEST, self._request, board.refuse_business, _REQUEST, WATCHING, is_unsubscription)
        board.on(QuotePublished, self._published)

    def _request(self, seat: Seat, message: Message) -> None:
        if self._subscriptions.ended(seat, message, Tag.RFQ_REQ_ID):
            return
        check_sender(self._board.floor, seat, message)
        entries = message.group(Tag.NO_RELATED_SYM)
        symbols = {read_listing(self._board.floor, seat, entry).symbol for entry in entries}
        ends = self._subscriptions.begin(seat, message, Tag.RFQ_REQ_ID, len(symbols)) if symbols else None
        if ends is None:
            raise Refusal(
                Reason.UNSUPPORTED, "name the instruments, and subscribe with SubscriptionRequestType (263) 1"
            )
        ends += [self._followers.add(symbol, seat, message.get(Tag.RFQ_REQ_ID)) for symbol in symbols]

    def _published(self, event: QuotePublished) -> None:
        quote = event.quote
        body: Body = {
            Tag.QUOTE_ID: quote.id,
            Tag.QUOTE_TYPE: INDICATIVE,  # only the request's parties can trade on it
            Tag.SYMBOL: quote.symbol,
            Tag.SETTL_DATE: quote.value_date,
            Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD if self._board.floor.listings[quote.symbol].in_yield else None,
            Tag.TRANSACT_TIME: self._board.transact_time(),
            **priced(quote.side, quote.price, quote.quantity),
        }
        told: set[tuple[Seat, str]] = set()
        for seat, _ in self._followers.of(quote.symbol):
            if seat.trader.firm not in event.rivals and (seat, seat.session.address) not in told:
                told.add((seat, seat.session.address))
                seat.session.write(MsgType.QUOTE, body, store=False)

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
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading
from gateway.translate.rfq import INDICATIVE, priced
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.subscriptions import Followers, Subscriptions, is_unsubscription
from venue.common.refusal import Reason, Refusal
from venue.model.rfq import QuotePublished

_REQUEST: Final = Reading(
    INSTRUMENT | PARTIES | {Tag.RFQ_REQ_ID, Tag.NO_RELATED_SYM, Tag.SUBSCRIPTION_REQUEST_TYPE}, roles=MEMBER_ROLES
)


class PublicQuotes:
    def __init__(self, router: MessageRouter, subscriptions: Subscriptions) -> None:
        self._router = router
        self._subscriptions = subscriptions
        self._followers = Followers()
        router.route(MsgType.RFQ_REQUEST, self._request, router.refuse_business, _REQUEST, WATCHING, is_unsubscription)
        router.on(QuotePublished, self._published)

    def _request(self, session: MemberSession, message: Message) -> None:
        if self._subscriptions.ended(session, message, Tag.RFQ_REQ_ID):
            return
        check_sender(self._router.context, session, message)
        entries = message.group(Tag.NO_RELATED_SYM)
        symbols = {read_listing(self._router.context, session, entry).symbol for entry in entries}
        ends = self._subscriptions.begin(session, message, Tag.RFQ_REQ_ID, len(symbols)) if symbols else None
        if ends is None:
            raise Refusal(
                Reason.UNSUPPORTED, "name the instruments, and subscribe with SubscriptionRequestType (263) 1"
            )
        ends += [self._followers.add(symbol, session, message.get(Tag.RFQ_REQ_ID)) for symbol in symbols]

    def _published(self, event: QuotePublished) -> None:
        quote = event.quote
        body: Body = {
            Tag.QUOTE_ID: quote.id,
            Tag.QUOTE_TYPE: INDICATIVE,  # only the request's parties can trade on it
            Tag.SYMBOL: quote.symbol,
            Tag.SETTL_DATE: quote.value_date,
            Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD
            if self._router.context.listings.by_symbol[quote.symbol].in_yield
            else None,
            Tag.TRANSACT_TIME: self._router.transact_time(),
            **priced(quote.side, quote.price, quote.quantity),
        }
        told: set[tuple[MemberSession, str]] = set()
        for session, _ in self._followers.of(quote.symbol):
            if session.trader.firm not in event.rivals and (session, session.fix.address) not in told:
                told.add((session, session.fix.address))
                session.fix.write(MsgType.QUOTE, body, store=False)

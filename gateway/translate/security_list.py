"""The list of instruments."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.instrument_terms import derivative_terms, identifiers, underlying
from gateway.translate.instruments import (
    INSTRUMENT,
    names_instrument,
    read_listing,
    read_symbols,
)
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.subscriptions import SUBSCRIBE, UNSUBSCRIBE
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.reference.instrument import Instrument
from venue.reference.rulebook import System

_BY_SYMBOL: Final = "0"  # SecurityListRequestType (559)
_ALL: Final = "4"
_ENTRIES_A_MESSAGE: Final = 100
_NO_UPDATES: Final = "no updates follow this list: ask again for later changes"
_REQUEST: Final = Reading(
    INSTRUMENT | {Tag.SECURITY_REQ_ID, Tag.SECURITY_LIST_REQUEST_TYPE, Tag.SUBSCRIPTION_REQUEST_TYPE}, selects=True
)


class SecurityList:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.route(MsgType.SECURITY_LIST_REQUEST, self._request, self._refuse, _REQUEST, WATCHING)

    def _request(self, session: MemberSession, message: Message) -> None:
        context, kind = self._router.context, message.get(Tag.SECURITY_LIST_REQUEST_TYPE)
        if kind not in (_BY_SYMBOL, _ALL) or message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == UNSUBSCRIBE:
            raise Refusal(Reason.UNSUPPORTED, "ask for a snapshot, with SecurityListRequestType (559) 0 or 4")
        if names_instrument(message):
            listings = [read_listing(context, session, message)]
        else:
            symbols = read_symbols(context, session, message)
            listed = (listing for listing in context.listings.by_symbol.values() if not listing.unlisted)
            listings = [listing for listing in listed if symbols is None or listing.symbol in symbols]
        session.job = self._fragments(session, message, listings)

    def _fragments(self, session: MemberSession, request: Message, listings: list[Listing]) -> Job:
        house = self._router.venue.clearing
        for start in range(0, len(listings) or 1, _ENTRIES_A_MESSAGE):
            end = start + _ENTRIES_A_MESSAGE
            entries = [definition(session, house, listing) for listing in listings[start:end]]
            if start == 0 and request.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == SUBSCRIBE:
                entries = entries or [{Tag.SYMBOL: fields.NO_SYMBOL}]  # only an entry has room for text
                entries[0][Tag.TEXT] = "; ".join(filter(None, (entries[0].get(Tag.TEXT), _NO_UPDATES)))
            fragment: Body = {
                Tag.SECURITY_REQUEST_RESULT: 0 if listings else 2,
                Tag.TOT_NO_RELATED_SYM: len(listings),
                Tag.LAST_FRAGMENT: end >= len(listings),
                Tag.NO_RELATED_SYM: entries,
            }
            self._send(session, request, fragment)
            yield True

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        result = 2 if refusal.reason is Reason.UNKNOWN_INSTRUMENT else 1
        why = [fields.echo_instrument(request) | {Tag.TEXT: plain(refusal.text)}]  # only an entry has room for text
        self._send(session, request, {Tag.SECURITY_REQUEST_RESULT: result, Tag.NO_RELATED_SYM: why})

    def _send(self, session: MemberSession, request: Message, body: Body) -> None:
        ids = {Tag.SECURITY_REQ_ID: request.get(Tag.SECURITY_REQ_ID), Tag.SECURITY_RESPONSE_ID: self._router.serial()}
        session.fix.write(MsgType.SECURITY_LIST, ids | body)


def definition(session: MemberSession, house: ClearingHouse | None, listing: Listing) -> Body:
    instrument, rules = listing.instrument, listing.market.rules
    least = listing.minimum_size if rules.system in (System.BLIND_BROKER, System.VOICE) else 0  # of an order
    return {
        **identifiers(instrument),
        **derivative_terms(session, house, instrument),
        **underlying(instrument),
        Tag.MATURITY_DATE: instrument.maturity_date,
        Tag.ISSUE_DATE: instrument.issue_date,
        Tag.FACTOR: f"{instrument.pool_factor:f}" if instrument.pool_factor != 1 else None,
        Tag.COUPON_RATE: f"{instrument.coupon:f}" if instrument.coupon else None,
        Tag.SECURITY_EXCHANGE: rules.mic,
        Tag.ISSUER: instrument.issuer,
        Tag.CURRENCY: rules.currency,
        Tag.ROUND_LOT: instrument.lot,
        Tag.MIN_TRADE_VOL: max(instrument.lot, least),
        Tag.TEXT: _in_words(instrument)
        if instrument.is_derivative
        else f"{instrument.product} quoted {instrument.quoted}",
    }


def _in_words(terms: Instrument) -> str:
    style = ("American" if terms.american else "European") if terms.is_option else terms.load
    asset = f"the dividends of {terms.underlying}" if terms.on_dividends else terms.underlying
    strike = "" if terms.strike is None else f"at {fields.price_text(terms.strike)}"
    return " ".join(filter(None, (style, terms.product.lower(), "on", asset, strike)))

"""SecurityDefinitionRequest: the terms of a series, which is listed first if it is new."""

from datetime import date
from typing import Final

from gateway.config.settings import SessionKind
from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate import instrument_terms as codes
from gateway.translate.instruments import (
    ALIASES,
    INSTRUMENT,
    check_market,
    identify,
    names_instrument,
    read_listing,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.security_list import definition
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.model.clearing.derivatives import RequestSeries, SeriesDefined
from venue.reference.instrument import Product
from venue.reference.underlying import Load

# SecurityRequestType (321)
_BY_NAME: Final = "0"
_BY_TERMS: Final = "1"

# SecurityResponseType (323)
_ACCEPTED: Final = 1
_REJECTED: Final = 5
_NO_MATCH: Final = 6

_PRODUCTS: Final = {codes.FUTURE: Product.FUTURE, codes.SWAP: Product.SWAP}
_RIGHTS: Final = {code: product for product, code in codes.PUT_OR_CALL.items()}
_CFI_PRODUCTS: Final = {
    "OC": Product.CALL, "OP": Product.PUT, "FF": Product.FUTURE, "FC": Product.FUTURE, "FX": Product.FUTURE,
    "ST": Product.SWAP,
}  # fmt: skip
_LOADS: Final = {load.upper(): load for load in Load}

_REQUEST: Final = Reading(
    INSTRUMENT.union({
        Tag.SECURITY_REQ_ID, Tag.SECURITY_REQUEST_TYPE, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.NO_EVENTS, Tag.EVENT_TYPE,
        Tag.EVENT_DATE, Tag.EVENT_TEXT,
    })
)  # fmt: skip
_OF_A_SECURITY: Final = ALIASES | {Tag.COUPON_RATE, Tag.FACTOR}


class SeriesRequests:
    def __init__(self, router: MessageRouter, house: ClearingHouse) -> None:
        self._router = router
        self._house = house
        router.route(MsgType.SECURITY_DEFINITION_REQUEST, self._request, self._refuse, _REQUEST, WATCHING)
        router.on(SeriesDefined, self._defined)

    def _request(self, session: MemberSession, message: Message) -> None:
        kind, request_id = message.get(Tag.SECURITY_REQUEST_TYPE), message.get(Tag.SECURITY_REQ_ID)
        if kind not in (_BY_NAME, _BY_TERMS) or message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) not in ("", "0"):
            text = "ask for a snapshot, with SecurityRequestType (321) 0 (by symbol) or 1 (by terms)"
            raise Refusal(Reason.UNSUPPORTED, text)
        if kind == _BY_NAME:
            self._define(session, request_id, read_listing(self._router.context, session, message))
            return
        command = _command(session, message)
        symbol = self._house.series.find(command)
        self._check_rest(session, message, command, self._router.context.listings.by_symbol.get(symbol or ""))
        if session.kind is SessionKind.TRADING:
            self._router.execute(command)
        elif symbol:
            self._define(session, request_id, self._router.context.listings.by_symbol[symbol])
        else:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, "that series is not listed: a trading session may ask for it")

    def _check_rest(
        self, session: MemberSession, message: Message, command: RequestSeries, listed: Listing | None
    ) -> None:
        """The fields that choose no series. They may repeat what a definition said of one that is listed."""
        check_market(session, self._house.day.market, message, "a series")
        refuse_present(session, message, _OF_A_SECURITY, "among a series' terms")
        if names_instrument(message) and identify(self._router.context, session, message) is not listed:
            raise Refusal(Reason.UNSUPPORTED, "the terms decide the Symbol (55): leave it out, or ask with 321=0")
        day = command.delivery_start or command.expiry
        if day and message.get(Tag.MATURITY_MONTH_YEAR) not in ("", f"{day:%Y%m}", f"{day:%Y%m%d}"):
            raise Refusal(Reason.UNSUPPORTED, "MaturityMonthYear (200) disagrees with the series' dates")
        known = [codes.FIRST_DELIVERY, codes.LAST_DELIVERY]
        if listed and _event_date(message, *codes.LAST_TRADE) == listed.instrument.last_trading_date:
            known.append(codes.LAST_TRADE)
        if not all(any(_is_event(event, *kind) for kind in known) for event in message.group(Tag.NO_EVENTS)):
            raise Refusal(
                Reason.UNSUPPORTED, "of NoEvents (864), only the first and last days of delivery can be chosen"
            )

    def _defined(self, event: SeriesDefined) -> None:
        for session in self._router.audience(event.to):
            self._define(session, event.request_id, self._router.context.listings.by_symbol[event.symbol])

    def _define(self, session: MemberSession, request_id: str, listing: Listing) -> None:
        self._answer(session, request_id, _ACCEPTED, definition(session, self._house, listing))

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        outcome = _NO_MATCH if refusal.reason is Reason.UNKNOWN_INSTRUMENT else _REJECTED
        why = fields.echo_instrument(request) | {Tag.TEXT: plain(refusal.text)}
        self._answer(session, request.get(Tag.SECURITY_REQ_ID), outcome, why)

    def _answer(self, session: MemberSession, request_id: str, outcome: int, body: Body) -> None:
        ids = {Tag.SECURITY_REQ_ID: request_id, Tag.SECURITY_RESPONSE_ID: self._router.serial()}
        session.fix.write(MsgType.SECURITY_DEFINITION, body | ids | {Tag.SECURITY_RESPONSE_TYPE: outcome})


def _command(session: MemberSession, message: Message) -> RequestSeries:
    underlyings = [entry.get(Tag.UNDERLYING_SYMBOL) for entry in message.group(Tag.NO_UNDERLYINGS)]
    if len(underlyings) != 1:
        raise Refusal(Reason.UNKNOWN_INSTRUMENT, "name one underlying in UnderlyingSymbol (311)")
    product, cfi = _product(message), message.get(Tag.CFI_CODE).ljust(6, "X")
    sub_type = message.get(Tag.SECURITY_SUB_TYPE).upper()
    if sub_type not in ("", codes.ON_DIVIDENDS, *_LOADS):
        raise Refusal(Reason.UNSUPPORTED, f"SecuritySubType (762) must be {', '.join(_LOADS)} or {codes.ON_DIVIDENDS}")
    style, delivery = {"O": (cfi[2], cfi[4]), "F": ("X", cfi[3])}.get(cfi[0], ("X", "X"))
    return RequestSeries(
        session.trader,
        message.get(Tag.SECURITY_REQ_ID),
        underlyings[0],
        product,
        expiry=fields.optional_date(message, Tag.MATURITY_DATE),
        strike=fields.optional_price(message, Tag.STRIKE_PRICE),
        american=_choice(message.get(Tag.EXERCISE_STYLE) or style, "1A", "0E", "the style is American or European"),
        physical=_choice(message.get(Tag.SETTL_METHOD) or delivery, "P", "C", "settlement is physical or in cash"),
        on_dividends=sub_type == codes.ON_DIVIDENDS or cfi.startswith("FFV"),
        multiplier=fields.optional_quantity(message, Tag.CONTRACT_MULTIPLIER) or 0,
        load=_LOADS.get(sub_type),
        delivery_start=_event_date(message, *codes.FIRST_DELIVERY),
        delivery_end=_event_date(message, *codes.LAST_DELIVERY),
    )


def _product(message: Message) -> Product:
    kind, right = message.get(Tag.SECURITY_TYPE), message.get(Tag.PUT_OR_CALL)
    stated = _RIGHTS.get(right) if kind in ("", codes.OPTION) else _PRODUCTS.get(kind)
    named = {each for each in (stated, _CFI_PRODUCTS.get(message.get(Tag.CFI_CODE)[:2])) if each}
    if len(named) != 1:
        text = "name one kind of contract: by SecurityType (167), with PutOrCall (201) for OPT, or by CFICode (461)"
        raise Refusal(Reason.UNSUPPORTED, text)
    return named.pop()


def _choice(code: str, yes: str, no: str, complaint: str) -> bool | None:
    """None, where the CFI code's X leaves it to the contract's family."""
    if code not in (*yes, *no, "X"):
        raise Refusal(Reason.UNSUPPORTED, complaint)
    return None if code == "X" else code in yes


def _is_event(event: Fields, code: str, name: str) -> bool:
    return event.get(Tag.EVENT_TYPE) == code or event.get(Tag.EVENT_TEXT) == name


def _event_date(message: Message, code: str, name: str) -> date | None:
    for event in message.group(Tag.NO_EVENTS):
        if _is_event(event, code, name):
            return fields.optional_date(event, Tag.EVENT_DATE)
    return None

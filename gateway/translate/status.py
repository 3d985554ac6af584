"""The status of instruments and of trading sessions, with updates."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.instruments import (
    DAY_SESSION,
    INSTRUMENT,
    read_listing,
)
from gateway.translate.market_data import MarketData
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.subscriptions import Followers, Subscriptions, is_unsubscription
from venue.common.refusal import Reason, Refusal
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import SettlementPricesFixed
from venue.model.listing_state import ListingChanged
from venue.model.market_state import MarketPhaseChanged, Phase

_TRADING_STATUSES: Final = {
    "trading": 17,
    "halted": 2,
    "auction": 21,
    "closed": 18,
    "unlisted": 18,
}  # SecurityTradingStatus (326)
_UNKNOWN_SECURITY: Final = 20
_SESSION_STATUSES: Final = {Phase.CLOSED: 3, Phase.PRE_MARKET: 4, Phase.PRELIMINARY: 2, Phase.OPEN: 2}  # TradSesStatus
_HALTED: Final = 1
_REQUEST_REJECTED: Final = 6

_MARKET_IDS: Final = (Tag.TRADING_SESSION_ID, Tag.MARKET_ID, Tag.MARKET_SEGMENT_ID, Tag.SECURITY_EXCHANGE)
_OF_A_SECURITY: Final = Reading(INSTRUMENT | {Tag.SECURITY_STATUS_REQ_ID, Tag.SUBSCRIPTION_REQUEST_TYPE})
_OF_A_SESSION: Final = Reading({Tag.TRAD_SES_REQ_ID, Tag.SUBSCRIPTION_REQUEST_TYPE, *_MARKET_IDS})


class Status:
    def __init__(self, router: MessageRouter, subscriptions: Subscriptions, market_data: MarketData) -> None:
        self._router = router
        self._subscriptions = subscriptions
        self._market_data = market_data
        self._of_listings = Followers()
        self._of_markets = Followers()
        router.route(
            MsgType.SECURITY_STATUS_REQUEST,
            self._security,
            self._refuse_security,
            _OF_A_SECURITY,
            WATCHING,
            is_unsubscription,
        )
        router.route(
            MsgType.TRADING_SESSION_STATUS_REQUEST,
            self._session,
            self._refuse,
            _OF_A_SESSION,
            WATCHING,
            is_unsubscription,
        )
        router.on(ListingChanged, self._listing_changed)
        router.on(SettlementPricesFixed, self._prices_fixed)
        router.on(MarketPhaseChanged, self._phase_changed)

    def _security(self, session: MemberSession, message: Message) -> None:
        if not self._subscriptions.ended(session, message, Tag.SECURITY_STATUS_REQ_ID):
            listing, request_id = (
                read_listing(self._router.context, session, message),
                message.get(Tag.SECURITY_STATUS_REQ_ID),
            )
            if (ends := self._subscriptions.begin(session, message, Tag.SECURITY_STATUS_REQ_ID, 1)) is not None:
                ends.append(self._of_listings.add(listing.symbol, session, request_id))
            self._send_security(session, request_id, listing, False)

    def _session(self, session: MemberSession, message: Message) -> None:
        if self._subscriptions.ended(session, message, Tag.TRAD_SES_REQ_ID):
            return
        named = {message.get(tag) for tag in _MARKET_IDS} - {"", DAY_SESSION}
        days = [
            day for name, day in self._router.context.markets.by_name.items() if named <= {name, day.market.rules.mic}
        ]
        if not days:
            raise Refusal(Reason.NOT_FOUND, f"the markets are {', '.join(self._router.context.markets.by_name)}")
        request_id = message.get(Tag.TRAD_SES_REQ_ID)
        if (ends := self._subscriptions.begin(session, message, Tag.TRAD_SES_REQ_ID, len(days))) is not None:
            ends += [self._of_markets.add(day.market.name, session, request_id) for day in days]
        for day in days:
            self._send_session(session, request_id, day, False)

    def _listing_changed(self, event: ListingChanged) -> None:
        self._market_data.refresh()
        if listing := self._router.context.listings.by_symbol.get(event.symbol):
            self._tell_followers(listing)

    def _phase_changed(self, event: MarketPhaseChanged) -> None:
        self._market_data.refresh()
        for session, request_id in self._of_markets.of(event.market):
            self._send_session(session, request_id, self._router.context.markets.by_name[event.market], True)
        self._tell_all_followers(event.market)

    def _prices_fixed(self, event: SettlementPricesFixed) -> None:
        self._market_data.refresh()
        self._tell_all_followers(event.market)

    def _tell_all_followers(self, market: str) -> None:
        for symbol in self._of_listings.topics():
            listing = self._router.context.listings.by_symbol.get(symbol)  # an expired series is forgotten
            if listing and listing.market.name == market:
                self._tell_followers(listing)

    def _tell_followers(self, listing: Listing) -> None:
        for session, request_id in self._of_listings.of(listing.symbol):
            self._send_security(session, request_id, listing, True)

    def _send_security(self, session: MemberSession, request_id: str, listing: Listing, unsolicited: bool) -> None:
        band, phase = listing.band, listing.phase
        if phase == "closed" and listing.opens_by_auction and listing.day.phase is Phase.PRE_MARKET:
            phase = "auction"
        body: Body = {
            Tag.SECURITY_STATUS_REQ_ID: request_id,
            Tag.SYMBOL: listing.symbol,
            Tag.UNSOLICITED_INDICATOR: unsolicited,
            Tag.SECURITY_TRADING_STATUS: _TRADING_STATUSES[phase],
            Tag.HIGH_PX: band and fields.price_text(band.maximum),
            Tag.LOW_PX: band and fields.price_text(band.minimum),
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.TEXT: plain(listing.unlisted or listing.halt_reason),
        }
        session.fix.write(MsgType.SECURITY_STATUS, body)

    def _send_session(self, session: MemberSession, request_id: str, day: MarketDay, unsolicited: bool) -> None:
        market = day.market
        session_day = market.calendar.following(day.today)
        opens, closes = day.hours_on(session_day)
        body: Body = {
            Tag.TRAD_SES_REQ_ID: request_id,
            Tag.MARKET_ID: market.rules.mic,
            Tag.MARKET_SEGMENT_ID: market.name,
            Tag.TRADING_SESSION_ID: DAY_SESSION if session.fix.is_fixt else market.name,
            Tag.UNSOLICITED_INDICATOR: unsolicited,
            Tag.TRAD_SES_STATUS: _HALTED if day.state.halt_reason else _SESSION_STATUSES[day.phase],
            Tag.TEXT: plain(day.state.halt_reason or day.phase),
            Tag.TRAD_SES_START_TIME: timestamp(market.at(session_day, opens)),
            Tag.TRAD_SES_CLOSE_TIME: timestamp(market.at(session_day, closes)),
        }
        session.fix.write(MsgType.TRADING_SESSION_STATUS, body)

    def _refuse_security(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        if refusal.reason is not Reason.UNKNOWN_INSTRUMENT:
            self._router.refuse_business(session, message, refusal)
            return
        body: Body = {
            Tag.SECURITY_STATUS_REQ_ID: message.get(Tag.SECURITY_STATUS_REQ_ID),
            Tag.SECURITY_TRADING_STATUS: _UNKNOWN_SECURITY,
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.SECURITY_STATUS, body | fields.echo_instrument(message))

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        body: Body = {
            Tag.TRAD_SES_REQ_ID: message.get(Tag.TRAD_SES_REQ_ID),
            Tag.TRADING_SESSION_ID: message.get(Tag.TRADING_SESSION_ID) or DAY_SESSION,
            Tag.TRAD_SES_STATUS: _REQUEST_REJECTED,
            Tag.TRAD_SES_STATUS_REJ_REASON: 1 if refusal.reason is Reason.NOT_FOUND else 99,
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.TRADING_SESSION_STATUS, body)

"""Subscriptions to books and trades. Updates are gathered, and go out once a turn."""

from collections.abc import Callable
from functools import partial
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.feed import CLEARED_ENTRY_TYPES, ENTRY_TYPES, Feed
from gateway.translate.instruments import (
    INSTRUMENT,
    check_market,
    read_listing,
)
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.subscriptions import Subscriptions, is_unsubscription
from venue.common.refusal import Reason, Refusal
from venue.market.listing import Listing
from venue.model.market_state import AdmissionLost
from venue.model.publication import TradePublished

_REJECT_REASONS: Final = {Reason.UNKNOWN_INSTRUMENT: "0", Reason.DUPLICATE: "1", Reason.LIMIT: "2"}  # MDReqRejReason
_FULL_REFRESH: Final = "0"  # MDUpdateType (265)
_SNAPSHOTS_A_TURN: Final = 50
_REQUEST: Final = Reading(
    INSTRUMENT.union(PARTIES, fields.VALUE_DATE, {
        Tag.MD_REQ_ID, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.MARKET_DEPTH, Tag.MD_UPDATE_TYPE, Tag.AGGREGATED_BOOK,
        Tag.NO_MD_ENTRY_TYPES, Tag.MD_ENTRY_TYPE, Tag.NO_RELATED_SYM,
    }),
    roles=MEMBER_ROLES,
)  # fmt: skip


class MarketData:
    def __init__(self, router: MessageRouter, subscriptions: Subscriptions) -> None:
        self._router = router
        self._subscriptions = subscriptions
        self._feeds: dict[str, dict[object, Feed]] = {}
        self._prints: dict[str, list[TradePublished]] = {}
        router.route(MsgType.MARKET_DATA_REQUEST, self._request, self._refuse, _REQUEST, WATCHING, is_unsubscription)
        router.on(TradePublished, self._published)
        router.on(AdmissionLost, self._admission_lost)

    def flush(self) -> None:
        prints = self._prints
        for listing in self._router.context.listings.take_moved():
            if listing.symbol in self._feeds:
                prints.setdefault(listing.symbol, [])
        if prints:
            self._prints = {}
            now = self._router.transact_time()
            for symbol, published in prints.items():
                for feed in self._feeds.get(symbol, {}).values():
                    feed.publish(published, now)

    def refresh(self) -> None:
        """The day's figures change at its turns, with no order or trade to prompt an update."""
        for symbol in self._feeds:
            self._prints.setdefault(symbol, [])

    def _published(self, event: TradePublished) -> None:
        symbol = event.print.symbol
        if symbol in self._feeds:
            self._prints.setdefault(symbol, []).append(event)

    def _admission_lost(self, event: AdmissionLost) -> None:
        """A subscription that covers a market which is now closed to the firm ends whole."""
        barred: dict[tuple[MemberSession, str], Feed] = {}
        for feeds in self._feeds.values():
            for feed in feeds.values():
                if self._is_closed_to(event.to.firm, feed.listing):
                    barred.update({key: feed for key in feed.subscribers if key[0].firm == event.to.firm})
        for (session, request_id), feed in barred.items():
            with session.fix.answering(feed.subscribers[session, request_id][0]):
                self._bar(session, request_id, feed.listing, True)

    def _is_closed_to(self, firm: str, listing: Listing) -> bool:
        return not self._router.context.firms.by_code[firm].may_see_book(listing.market)

    def _bar(self, session: MemberSession, request_id: str, listing: Listing, is_live: bool) -> None:
        if is_live:
            self._subscriptions.end(session, Tag.MD_REQ_ID, request_id)
        self._reject(session, request_id, "3", f"the data of {listing.market.name} is for its participants only")

    def _request(self, session: MemberSession, message: Message) -> None:
        if self._subscriptions.ended(session, message, Tag.MD_REQ_ID):
            return
        context, depth = self._router.context, int(message.get(Tag.MARKET_DEPTH))
        check_sender(context, session, message)
        named = (self._listing(session, message, entry) for entry in message.group(Tag.NO_RELATED_SYM))
        listings = list(dict.fromkeys(named))
        known = ENTRY_TYPES if self._router.venue.clearing is None else CLEARED_ENTRY_TYPES
        types = frozenset(entry.get(Tag.MD_ENTRY_TYPE) for entry in message.group(Tag.NO_MD_ENTRY_TYPES))
        request_id = message.get(Tag.MD_REQ_ID)
        if closed := [listing for listing in listings if self._is_closed_to(session.firm, listing)]:
            self._bar(session, request_id, closed[0], False)
        elif not listings:
            self._reject(session, request_id, "0", "name at least one instrument")
        elif depth < 0:
            self._reject(
                session, request_id, "5", "MarketDepth (264) must be 0 for all visible levels, or a level count"
            )
        elif message.get(Tag.AGGREGATED_BOOK) == "N":
            self._reject(session, request_id, "7", "the book is shown by price level only")
        elif not types or not types <= known:
            self._reject(session, request_id, "8", f"MDEntryType (269) must be among {', '.join(sorted(known))}")
        else:
            ends = self._subscriptions.begin(session, message, Tag.MD_REQ_ID, len(listings))
            session.job = self._snapshots(session, message, listings, depth, types, ends)

    def _listing(self, session: MemberSession, request: Message, entry: Fields) -> Listing:
        listing = read_listing(self._router.context, session, entry)
        check_market(session, listing.market, request, listing.symbol)
        if fields.read_value_date(entry, listing) not in (None, listing.value_date):
            raise Refusal(Reason.UNSUPPORTED, f"the data is for the usual SettlDate (64), {listing.value_date}")
        return listing

    def _snapshots(
        self,
        session: MemberSession,
        request: Message,
        listings: list[Listing],
        depth: int,
        types: frozenset[str],
        ends: list[Callable[[], object]] | None,
    ) -> Job:
        request_id, full_refresh = request.get(Tag.MD_REQ_ID), request.get(Tag.MD_UPDATE_TYPE) == _FULL_REFRESH
        for count, listing in enumerate(listings, 1):
            if self._is_closed_to(session.firm, listing):  # since an earlier turn
                self._bar(session, request_id, listing, ends is not None)
                return
            self._prints.setdefault(listing.symbol, [])  # the day's figures may have turned over unprompted
            self.flush()  # so that the snapshot is where this feed's updates go on from
            visible = listing.market.rules.depth
            feed = Feed(listing, min(depth or visible, visible), types, full_refresh, self._router.venue.clearing)
            feed.send_snapshot(session, request_id, self._router.transact_time())
            if ends is not None:
                feed = self._feeds.setdefault(listing.symbol, {}).setdefault(feed.key, feed)
                feed.subscribe(session, request_id)
                ends.append(partial(self._unsubscribe, feed, session, request_id))
            if count % _SNAPSHOTS_A_TURN == 0:
                yield True
                if ends is not None and not ends:  # the subscription has been ended meanwhile
                    return

    def _unsubscribe(self, feed: Feed, session: MemberSession, request_id: str) -> None:
        del feed.subscribers[session, request_id]
        feeds = self._feeds[feed.listing.symbol]
        if not feed.subscribers:
            del feeds[feed.key]
        if not feeds:
            del self._feeds[feed.listing.symbol]

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        self._reject(session, message.get(Tag.MD_REQ_ID), _REJECT_REASONS.get(refusal.reason, ""), refusal.text)

    def _reject(self, session: MemberSession, request_id: str, reason: str, text: str) -> None:
        body: Body = {Tag.MD_REQ_ID: request_id, Tag.MD_REQ_REJ_REASON: reason, Tag.TEXT: plain(text)}
        session.fix.write(MsgType.MARKET_DATA_REQUEST_REJECT, body)

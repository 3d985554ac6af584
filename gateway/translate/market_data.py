"""Subscriptions to books and trades. Updates are gathered, and go out once a turn."""

from collections.abc import Callable
from functools import partial
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.feed import ENTRY_TYPES, Feed
from gateway.translate.seat import Job, Seat
from gateway.translate.subscriptions import Subscriptions, is_unsubscription
from gateway.translate.switchboard import WATCHING, Switchboard
from venue.listing import Listing
from venue.post_trade.publication import TradePublished
from venue.refusal import Reason, Refusal

_REJECT_REASONS: Final = {Reason.UNKNOWN_INSTRUMENT: "0", Reason.DUPLICATE: "1", Reason.LIMIT: "2"}  # MDReqRejReason
_FULL_REFRESH: Final = "0"  # MDUpdateType (265)
_SNAPSHOTS_A_TURN: Final = 50


class MarketData:
    def __init__(self, board: Switchboard, subscriptions: Subscriptions) -> None:
        self._board = board
        self._subscriptions = subscriptions
        self._feeds: dict[str, dict[object, Feed]] = {}
        self._prints: dict[str, list[TradePublished]] = {}
        board.route(MsgType.MARKET_DATA_REQUEST, self._request, self._refuse, WATCHING, is_unsubscription)
        board.on(TradePublished, self._published)

    def flush(self) -> None:
        prints = self._prints
        for listing in self._board.floor.take_moved():
            if listing.symbol in self._feeds:
                prints.setdefault(listing.symbol, [])
        if prints:
            self._prints = {}
            now = self._board.transact_time()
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

    def _request(self, seat: Seat, message: Message) -> None:
        if self._subscriptions.ended(seat, message, Tag.MD_REQ_ID):
            return
        floor, depth = self._board.floor, int(message.get(Tag.MARKET_DEPTH))
        named = (fields.read_listing(floor, seat, entry) for entry in message.group(Tag.NO_RELATED_SYM))
        listings = list(dict.fromkeys(named))
        types = ENTRY_TYPES.intersection(entry.get(Tag.MD_ENTRY_TYPE) for entry in message.group(Tag.NO_MD_ENTRY_TYPES))
        closed = [listing.market for listing in listings if listing.market.rules.data_for_members_only]
        closed = [market for market in closed if floor.firms.by_code[seat.firm].status_in(market) is None]
        if closed:
            self._reject(seat, message, "3", f"the data of {closed[0].name} is for its participants only")
        elif not listings:
            self._reject(seat, message, "0", "name at least one instrument")
        elif depth < 0:
            self._reject(seat, message, "5", "MarketDepth (264) must be 0 for the whole visible book, or a level count")
        elif message.get(Tag.AGGREGATED_BOOK) == "N":
            self._reject(seat, message, "7", "the book is shown by price level only")
        elif not types:
            self._reject(seat, message, "8", f"MDEntryType (269) must be among {', '.join(sorted(ENTRY_TYPES))}")
        else:
            ends = self._subscriptions.begin(seat, message, Tag.MD_REQ_ID, len(listings))
            seat.job = self._snapshots(seat, message, listings, depth, types, ends)

    def _snapshots(
        self,
        seat: Seat,
        request: Message,
        listings: list[Listing],
        depth: int,
        types: frozenset[str],
        ends: list[Callable[[], object]] | None,
    ) -> Job:
        request_id, full_refresh = request.get(Tag.MD_REQ_ID), request.get(Tag.MD_UPDATE_TYPE) == _FULL_REFRESH
        for count, listing in enumerate(listings, 1):
            self._prints.setdefault(listing.symbol, [])  # the day's figures may have turned over unprompted
            self.flush()  # so that the snapshot is where this feed's updates go on from
            visible = listing.market.rules.depth
            feed = Feed(listing, min(depth or visible, visible), types, full_refresh)
            feed.send_snapshot(seat, request_id, self._board.transact_time())
            if ends is not None:
                feed = self._feeds.setdefault(listing.symbol, {}).setdefault(feed.key, feed)
                feed.subscribe(seat, request_id)
                ends.append(partial(self._unsubscribe, feed, seat, request_id))
            if count % _SNAPSHOTS_A_TURN == 0:
                yield True

    def _unsubscribe(self, feed: Feed, seat: Seat, request_id: str) -> None:
        del feed.subscribers[seat, request_id]
        feeds = self._feeds[feed.listing.symbol]
        if not feed.subscribers:
            del feeds[feed.key]
        if not feeds:
            del self._feeds[feed.listing.symbol]

    def _refuse(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        self._reject(seat, message, _REJECT_REASONS.get(refusal.reason, ""), refusal.text)

    def _reject(self, seat: Seat, message: Message, reason: str, text: str) -> None:
        body: Body = {Tag.MD_REQ_ID: message.get(Tag.MD_REQ_ID), Tag.MD_REQ_REJ_REASON: reason, Tag.TEXT: plain(text)}
        seat.session.write(MsgType.MARKET_DATA_REQUEST_REJECT, body)

"""One view of one book, and the messages that keep its subscribers' copies the same. It reads public data only."""

from itertools import islice
from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import date_text, timestamp
from gateway.fix.writer import template
from gateway.translate.fields import price_text
from gateway.translate.member_session import MemberSession
from venue.clearing.house import ClearingHouse
from venue.common.side import Side
from venue.common.units import divide
from venue.market.depth import shown_depth
from venue.market.listing import Listing
from venue.model.depth import Depth
from venue.model.order import Order
from venue.model.publication import Release, TradePublished
from venue.model.special_terms import ORDINARY
from venue.model.trade import TradeType

# MDEntryType (269)
BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
_CLOSE: Final = "5"
_SETTLEMENT: Final = "6"
_HIGH: Final = "7"
_LOW: Final = "8"
_AVERAGE: Final = "9"
_VOLUME: Final = "B"
_OPEN_INTEREST: Final = "C"
_BOOK_AND_TRADES: Final = frozenset({BID, OFFER, TRADE})
ENTRY_TYPES: Final = _BOOK_AND_TRADES | {_CLOSE, _HIGH, _LOW, _AVERAGE, _VOLUME}
CLEARED_ENTRY_TYPES: Final = ENTRY_TYPES | {_SETTLEMENT, _OPEN_INTEREST}

# MDUpdateAction (279)
_NEW: Final = "0"
_CHANGE: Final = "1"
_DELETE: Final = "2"
_ACTIONS: Final = {Release.NEW: _NEW, Release.CHANGED: _CHANGE, Release.CANCELLED: _DELETE}

_ENTRIES_A_MESSAGE: Final = 200  # keeps a refresh well under 64 KiB
_SPECIALS_A_LEVEL: Final = 5  # likewise
_REQUEST: Final = template(Tag.MD_REQ_ID)
_COUNT: Final = template(Tag.NO_MD_ENTRIES)
_TYPE: Final = template(Tag.MD_ENTRY_TYPE)
_PRICE: Final = template(Tag.MD_ENTRY_PX)
_SIZE: Final = template(Tag.MD_ENTRY_SIZE)
_WHEN: Final = template(Tag.MD_ENTRY_DATE, Tag.MD_ENTRY_TIME)
_LEVEL: Final = _PRICE + _SIZE + template(Tag.NUMBER_OF_ORDERS)
_UPDATE: Final = template(Tag.MD_UPDATE_ACTION, Tag.MD_ENTRY_TYPE, Tag.SYMBOL)
_PRINT: Final = template(Tag.MD_UPDATE_ACTION, Tag.MD_ENTRY_TYPE, Tag.MD_ENTRY_ID, Tag.SYMBOL)

Marks = dict[tuple[str, int], str]  # the Text (58) field of a level, by entry type and price


class Feed:
    def __init__(
        self, listing: Listing, depth: int, types: frozenset[str], full_refresh: bool, house: ClearingHouse | None
    ) -> None:
        self.listing = listing
        self._house = house if listing.is_cleared else None
        self.key = (depth, types, full_refresh)
        self.subscribers: dict[
            tuple[MemberSession, str], tuple[str, str]
        ] = {}  # by seat and MDReqID: an address, that field
        self._depth = depth
        self._types = types
        self._full_refresh = full_refresh
        self._bids = self._levels(BID)
        self._offers = self._levels(OFFER)
        self._figures = self._statistics()
        self._marks = self._special_terms(self._bids, self._offers)

    def subscribe(self, session: MemberSession, request_id: str) -> None:
        self.subscribers[session, request_id] = session.fix.address, _REQUEST % request_id

    def send_snapshot(self, session: MemberSession, request_id: str, now: str) -> None:
        self._send_snapshot(session, session.fix.address, _REQUEST % request_id, self._snapshot(), now)

    def publish(self, prints: list[TradePublished], now: str) -> None:
        """Every trade, then the net change of each level since the last call."""
        symbol = self.listing.symbol
        bids, offers, figures = self._levels(BID), self._levels(OFFER), self._statistics()
        entries = [_print(published) for published in prints] if TRADE in self._types else []
        if self._marks or self.listing.special_positions:
            entries += self._marked_changes(bids, offers)
        else:
            entries += _changes(BID, symbol, self._bids, bids) + _changes(OFFER, symbol, self._offers, offers)
        for kind in sorted(self._figures.keys() | figures.keys()) if figures != self._figures else []:
            if self._figures.get(kind) != figures.get(kind):
                action = _DELETE if kind not in figures else _CHANGE if kind in self._figures else _NEW
                entries.append(_UPDATE % (action, kind, symbol) + figures.get(kind, ""))
        self._bids, self._offers, self._figures = bids, offers, figures
        if entries and self._full_refresh:
            snapshot = self._snapshot()
            for (session, _), (address, request) in self.subscribers.items():
                self._send_snapshot(session, address, request, snapshot, now)
            return
        for start in range(0, len(entries), _ENTRIES_A_MESSAGE):
            piece = entries[start : start + _ENTRIES_A_MESSAGE]
            body = _COUNT % len(piece) + "".join(piece)  # written once for all subscribers
            for (session, _), (address, request) in self.subscribers.items():
                session.fix.send(MsgType.MARKET_DATA_INCREMENTAL_REFRESH, request + body, False, address)

    def _marked_changes(self, bids: Depth, offers: Depth) -> list[str]:
        """A level also changes when only its special terms do."""
        old, new, entries = self._marks, self._special_terms(bids, offers), list[str]()
        for kind, before, after in ((BID, self._bids, bids), (OFFER, self._offers, offers)):
            known = [
                each if old.get((kind, each[0])) == new.get((kind, each[0])) else (each[0], 0, 0) for each in before
            ]
            entries += _changes(kind, self.listing.symbol, known, after, new)
        self._marks = new
        return entries

    def _special_terms(self, bids: Depth, offers: Depth) -> Marks:
        """AIAF 37.3. An auction's levels are not the book's."""
        specials = self.listing.special_positions
        if not specials or self.listing.auction is not None:
            return {}
        return {
            (kind, price): _special_text(specials[side, price])
            for kind, side, levels in ((BID, Side.BUY, bids), (OFFER, Side.SELL, offers))
            for price, _, _ in levels
            if (side, price) in specials
        }

    def _snapshot(self) -> str:
        entries = [
            _TYPE % kind
            + _LEVEL % (price_text(price), volume, orders)
            + template(Tag.MD_ENTRY_POSITION_NO) % position
            + self._marks.get((kind, price), "")
            for kind, levels in ((BID, self._bids), (OFFER, self._offers))
            for position, (price, volume, orders) in enumerate(levels, 1)
        ]
        day = self.listing.state.statistics
        if TRADE in self._types and day.trades:
            last = _PRICE % price_text(day.last_price) + _SIZE % day.last_quantity + _when(day.last_time)
            entries.append(_TYPE % TRADE + last)
        entries += [_TYPE % kind + value for kind, value in self._figures.items()]
        return template(Tag.SYMBOL) % self.listing.symbol + _COUNT % len(entries) + "".join(entries)

    def _send_snapshot(self, session: MemberSession, address: str, request: str, snapshot: str, now: str) -> None:
        updated = template(Tag.LAST_UPDATE_TIME) % now if session.fix.is_fixt else ""
        session.fix.send(MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH, request + updated + snapshot, False, address)

    def _levels(self, kind: str) -> Depth:
        return (
            shown_depth(self.listing, Side.BUY if kind == BID else Side.SELL, self._depth)
            if kind in self._types
            else []
        )

    def _statistics(self) -> dict[str, str]:
        listing, day = self.listing, self.listing.state.statistics
        if self._types <= _BOOK_AND_TRADES:
            return {}
        close = listing.close
        figures = {} if close is None else {_CLOSE: _PRICE % price_text(close)}
        day = listing.state.period if listing.market.rules.statistics_hours else day
        if day.trades:
            figures[_AVERAGE] = _PRICE % price_text(divide(day.turnover, day.volume))
            figures[_HIGH], figures[_LOW] = _PRICE % price_text(day.high), _PRICE % price_text(day.low)
        if volume := day.volume + listing.state.pre_arranged_volume:
            figures[_VOLUME] = _SIZE % volume
        if self._house is not None:
            figures.update(_clearing_figures(self._house, listing))
        return {kind: value for kind, value in figures.items() if kind in self._types}


def _clearing_figures(house: ClearingHouse, listing: Listing) -> dict[str, str]:
    mark, figures = house.valuation.mark(listing.symbol), dict[str, str]()
    if mark.price is not None and mark.day is not None:
        figures[_SETTLEMENT] = _PRICE % price_text(mark.price) + template(Tag.MD_ENTRY_DATE) % date_text(mark.day)
    if listing.instrument.is_derivative:
        figures[_OPEN_INTEREST] = _SIZE % house.ledger.open_interest[listing.symbol]
    return figures


def _changes(kind: str, symbol: str, before: Depth, after: Depth, marks: Marks | None = None) -> list[str]:
    if before == after:
        return []
    known = {level[0]: level for level in before}
    changed = []
    for level in after:
        old = known.pop(level[0], None)
        if old is None or old != level:
            action = _NEW if old is None else _CHANGE
            entry = _UPDATE % (action, kind, symbol) + _LEVEL % (price_text(level[0]), level[1], level[2])
            changed.append(entry + marks.get((kind, level[0]), "") if marks else entry)
    return [_UPDATE % (_DELETE, kind, symbol) + _PRICE % price_text(price) for price in known] + changed


def _special_text(positions: dict[int, Order]) -> str:
    """In their priority. FIX 4.4 has no value date in market data, and a level may mix terms, so they go as text."""
    words = []
    for order in islice(positions.values(), _SPECIALS_A_LEVEL):
        special_terms = order.special_terms or ORDINARY
        value_date = f" VALUE {special_terms.value_date:%Y%m%d}" if special_terms.value_date else ""
        words.append(f"{order.leaves}{' AON' if special_terms.all_or_none else ''}{value_date}")
    if len(positions) > _SPECIALS_A_LEVEL:
        words.append(f"{len(positions) - _SPECIALS_A_LEVEL} MORE")
    return template(Tag.TEXT) % "; ".join(words)


def _print(published: TradePublished) -> str:
    trade = published.print
    entry = _PRINT % (_ACTIONS[published.release], TRADE, trade.number, trade.symbol)
    if trade.price is not None:
        entry += _PRICE % price_text(trade.price)
    if trade.quantity is not None:
        entry += _SIZE % trade.quantity
    entry += _when(trade.time)
    if trade.deferral or trade.conditional or trade.type is not TradeType.MARKET:
        flags = (trade.mic, trade.type.name, trade.deferral or "", "CONDITIONAL" if trade.conditional else "")
        entry += template(Tag.TEXT) % " ".join(filter(None, flags))
    return entry


def _when(time: int) -> str:
    text = timestamp(time)
    return _WHEN % (text[:8], text[9:])

"""QuoteStatusRequest: the named screens of an instrument, and a maker's own proposals with its compliance."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.instruments import (
    INSTRUMENT,
    names_instrument,
    read_listing,
    read_symbols,
)
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading
from gateway.translate.rfq import INDICATIVE, TRADEABLE, priced
from gateway.translate.seat import Job, Seat
from gateway.translate.subscriptions import Followers, Subscriptions, is_unsubscription
from gateway.translate.switchboard import WATCHING, Switchboard
from venue.listing import Listing
from venue.quotes.records import Compliance, ScreenChanged, ScreenEntry
from venue.quotes.screens import best
from venue.refusal import Reason, Refusal
from venue.side import Side

_REMOVED: Final = 6  # QuoteStatus (297)
_QUERY: Final = 8
_NOT_FOUND: Final = 9
_LISTINGS_A_TURN: Final = 100
_REQUEST: Final = Reading(
    INSTRUMENT | PARTIES | {Tag.QUOTE_STATUS_REQ_ID, Tag.SUBSCRIPTION_REQUEST_TYPE}, roles=MEMBER_ROLES, selects=True
)


class Screens:
    def __init__(self, board: Switchboard, subscriptions: Subscriptions) -> None:
        self._board = board
        self._subscriptions = subscriptions
        self._desks = board.venue.desks
        self._followers = Followers()
        board.route(
            MsgType.QUOTE_STATUS_REQUEST, self._request, board.refuse_business, _REQUEST, WATCHING, is_unsubscription
        )
        board.on(ScreenChanged, self._changed)

    def _request(self, seat: Seat, message: Message) -> None:
        if self._subscriptions.ended(seat, message, Tag.QUOTE_STATUS_REQ_ID):
            return
        floor, request_id = self._board.floor, message.get(Tag.QUOTE_STATUS_REQ_ID)
        check_sender(floor, seat, message)
        if names_instrument(message):
            listings = [read_listing(floor, seat, message)]
        else:
            symbols = read_symbols(floor, seat, message)
            listings = [e for e in floor.listings.values() if e.system and (symbols is None or e.symbol in symbols)]
        named = [listing for listing in listings if listing.market.rules.screen_minimum is not None]
        if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == "1" and not named:
            raise Refusal(Reason.UNSUPPORTED, "only named screens have updates: ask for a snapshot")
        ends = self._subscriptions.begin(seat, message, Tag.QUOTE_STATUS_REQ_ID, len(named))
        if ends is not None:
            ends += [self._followers.add(listing.symbol, seat, request_id) for listing in named]
        seat.job = self._snapshot(seat, request_id, listings)

    def _snapshot(self, seat: Seat, request_id: str, listings: list[Listing]) -> Job:
        own = {row.symbol: row for row in self._desks.obligations.compliance(member=seat.firm)}
        found = False
        for count, listing in enumerate(listings, 1):
            for body in self._lines(seat, listing, own.get(listing.symbol)):
                self._send(seat, request_id, body)
                found = True
            if count % _LISTINGS_A_TURN == 0:
                yield True
        if not found:
            self._send(
                seat, request_id, {Tag.QUOTE_STATUS: _NOT_FOUND, Tag.SYMBOL: fields.NO_SYMBOL, Tag.TEXT: "no quotes"}
            )

    def _lines(self, seat: Seat, listing: Listing, compliance: Compliance | None) -> list[Body]:
        screens = self._desks.screens
        entries = [entry for entry in screens.of(listing.symbol) if screens.may_see(seat.firm, entry)]
        bests = {"best bid": best(listing, entries, Side.BUY), "best offer": best(listing, entries, Side.SELL)}
        lines = [
            _line(seat, entry) | {Tag.TEXT: ", ".join(name for name in bests if bests[name] is entry)}
            for entry in entries
        ]
        sides = self._desks.proposals.of(seat.firm, listing.symbol).sides()
        if compliance or (sides and not entries):  # MEDIP 27.3
            own: Body = {Tag.SYMBOL: listing.symbol, Tag.TEXT: compliance and _in_words(compliance)}
            for order in sides:
                own |= {Tag.QUOTE_ID: order.own_id, Tag.QUOTE_TYPE: TRADEABLE} | priced(
                    order.side, order.price, order.leaves
                )
            lines.append(own)
        return lines

    def _changed(self, event: ScreenChanged) -> None:
        for seat, request_id in self._followers.of(event.entry.symbol):
            if self._desks.screens.may_see(seat.firm, event.entry):
                self._send(seat, request_id, _line(seat, event.entry))

    def _send(self, seat: Seat, request_id: str, line: Body) -> None:
        usual: Body = {Tag.QUOTE_STATUS_REQ_ID: request_id, Tag.QUOTE_ID: fields.NO_ID, Tag.QUOTE_STATUS: _QUERY}
        seat.session.write(MsgType.QUOTE_STATUS_REPORT, usual | line, store=False)


def _line(seat: Seat, entry: ScreenEntry) -> Body:
    """A quote's own id is its owner's business."""
    return {
        Tag.QUOTE_ID: (entry.firm == seat.firm and entry.quote_id) or fields.NO_ID,
        Tag.QUOTE_TYPE: TRADEABLE if entry.firm_prices else INDICATIVE,
        Tag.NO_PARTY_IDS: fields.parties(entry.firm, fields.EXECUTING_FIRM),
        Tag.SYMBOL: entry.symbol,
        Tag.QUOTE_STATUS: _REMOVED if entry.bid is None and entry.offer is None else _QUERY,
        **priced(Side.BUY, entry.bid, entry.bid_size),
        **priced(Side.SELL, entry.offer, entry.offer_size),
    }


def _in_words(row: Compliance) -> str:
    spread = "any" if row.spread is None else fields.price_text(row.spread)
    text = f"obligation: spread {spread}, size {row.size}; now {row.standing}; "
    text += f"earned {row.earned_seconds} s of {row.required_seconds} s; lapses {row.lapses}"
    return text + (f"; waived: {row.waiver}" if row.waiver else "")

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
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading
from gateway.translate.rfq import INDICATIVE, TRADEABLE, priced
from gateway.translate.router import WATCHING, MessageRouter
from gateway.translate.subscriptions import Followers, Subscriptions, is_unsubscription
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.quoting import Compliance, ScreenChanged, ScreenEntry
from venue.trading.quotes.screens import best

_REMOVED: Final = 6  # QuoteStatus (297)
_QUERY: Final = 8
_NOT_FOUND: Final = 9
_LISTINGS_A_TURN: Final = 100
_REQUEST: Final = Reading(
    INSTRUMENT | PARTIES | {Tag.QUOTE_STATUS_REQ_ID, Tag.SUBSCRIPTION_REQUEST_TYPE}, roles=MEMBER_ROLES, selects=True
)


class Screens:
    def __init__(self, router: MessageRouter, subscriptions: Subscriptions) -> None:
        self._router = router
        self._subscriptions = subscriptions
        self._trading = router.venue.trading
        self._followers = Followers()
        router.route(
            MsgType.QUOTE_STATUS_REQUEST, self._request, router.refuse_business, _REQUEST, WATCHING, is_unsubscription
        )
        router.on(ScreenChanged, self._changed)

    def _request(self, session: MemberSession, message: Message) -> None:
        if self._subscriptions.ended(session, message, Tag.QUOTE_STATUS_REQ_ID):
            return
        context, request_id = self._router.context, message.get(Tag.QUOTE_STATUS_REQ_ID)
        check_sender(context, session, message)
        if names_instrument(message):
            listings = [read_listing(context, session, message)]
        else:
            symbols = read_symbols(context, session, message)
            listings = [
                e for e in context.listings.by_symbol.values() if e.system and (symbols is None or e.symbol in symbols)
            ]
        named = [listing for listing in listings if listing.market.rules.screen_minimum is not None]
        if message.get(Tag.SUBSCRIPTION_REQUEST_TYPE) == "1" and not named:
            raise Refusal(Reason.UNSUPPORTED, "only named screens have updates: ask for a snapshot")
        ends = self._subscriptions.begin(session, message, Tag.QUOTE_STATUS_REQ_ID, len(named))
        if ends is not None:
            ends += [self._followers.add(listing.symbol, session, request_id) for listing in named]
        session.job = self._snapshot(session, request_id, listings)

    def _snapshot(self, session: MemberSession, request_id: str, listings: list[Listing]) -> Job:
        own = {row.symbol: row for row in self._trading.obligations.compliance(member=session.firm)}
        found = False
        for count, listing in enumerate(listings, 1):
            for body in self._lines(session, listing, own.get(listing.symbol)):
                self._send(session, request_id, body)
                found = True
            if count % _LISTINGS_A_TURN == 0:
                yield True
        if not found:
            self._send(
                session, request_id, {Tag.QUOTE_STATUS: _NOT_FOUND, Tag.SYMBOL: fields.NO_SYMBOL, Tag.TEXT: "no quotes"}
            )

    def _lines(self, session: MemberSession, listing: Listing, compliance: Compliance | None) -> list[Body]:
        screens = self._trading.screens
        entries = [entry for entry in screens.of(listing.symbol) if screens.may_see(session.firm, entry)]
        bests = {"best bid": best(listing, entries, Side.BUY), "best offer": best(listing, entries, Side.SELL)}
        lines = [
            _line(session, entry) | {Tag.TEXT: ", ".join(name for name in bests if bests[name] is entry)}
            for entry in entries
        ]
        sides = self._trading.proposals.of(session.firm, listing.symbol).sides()
        if compliance or (sides and not entries):  # MEDIP 27.3
            own: Body = {Tag.SYMBOL: listing.symbol, Tag.TEXT: compliance and _in_words(compliance)}
            for order in sides:
                own |= {Tag.QUOTE_ID: order.own_id, Tag.QUOTE_TYPE: TRADEABLE} | priced(
                    order.side, order.price, order.leaves
                )
            lines.append(own)
        return lines

    def _changed(self, event: ScreenChanged) -> None:
        for session, request_id in self._followers.of(event.entry.symbol):
            if self._trading.screens.may_see(session.firm, event.entry):
                self._send(session, request_id, _line(session, event.entry))

    def _send(self, session: MemberSession, request_id: str, line: Body) -> None:
        usual: Body = {Tag.QUOTE_STATUS_REQ_ID: request_id, Tag.QUOTE_ID: fields.NO_ID, Tag.QUOTE_STATUS: _QUERY}
        session.fix.write(MsgType.QUOTE_STATUS_REPORT, usual | line, store=False)


def _line(session: MemberSession, entry: ScreenEntry) -> Body:
    """A quote's own id is its owner's business."""
    return {
        Tag.QUOTE_ID: (entry.firm == session.firm and entry.quote_id) or fields.NO_ID,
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

"""Quotes that answer no request: makers' proposals, one at a time or in a MassQuote, and entries on the screen."""

from typing import Final

from gateway.fix.framing import SOH
from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.instruments import (
    DETAILS,
    INSTRUMENT,
    check_listing,
    read_listing,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    check_sender,
)
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import LONGEST_ID, MessageRouter, never
from gateway.translate.stated_figures import (
    QUOTED_YIELDS,
    check_quoted_yields,
    check_yield,
)
from venue.common.refusal import Reason, Refusal
from venue.model.order_commands import AnyEvent
from venue.model.quoting import ProposalWithdrawn, Propose

_INDICATIVE: Final = "0"  # QuoteType (537)
_TRADEABLE: Final = "1"
_MOST_TEXTS: Final = 20  # of refused entries, in one acknowledgement
_ACCEPTED: Final = "0"  # QuoteStatus (297)
_REJECTED: Final = "5"
_REMOVED: Final = "6"
# QuoteRejectReason (300) and QuoteEntryRejectReason (368)
_REJECT_REASONS: Final = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.MARKET_CLOSED: 2,
    Reason.LIMIT: 3,
    Reason.PRICE: 8,
    Reason.NOT_AUTHORISED: 9,
}
# What a Quote (S) may have in answer to a request.
_OF_A_REPLY: Final = frozenset({Tag.VALID_UNTIL_TIME, Tag.NO_STIPULATIONS})
_OPTIONAL: Final = _OF_A_REPLY.union(fields.UNITS, fields.VALUE_DATE, QUOTED_YIELDS, {Tag.YIELD})

PRICES: Final = QUOTED_YIELDS | {Tag.BID_PX, Tag.OFFER_PX, Tag.BID_SIZE, Tag.OFFER_SIZE}
ORDER_TYPES: Final = {Tag.ORD_TYPE: ("1", "2", "D")}  # that a quote is for: market, limit, or previously quoted
_MASS_QUOTE: Final = Reading(
    INSTRUMENT.union(PARTIES, PRICES, fields.VALUE_DATE, {
        Tag.QUOTE_ID, Tag.QUOTE_TYPE, Tag.ACCOUNT, Tag.DEF_BID_SIZE, Tag.DEF_OFFER_SIZE, Tag.NO_QUOTE_SETS,
        Tag.NO_QUOTE_ENTRIES, Tag.QUOTE_ENTRY_ID, Tag.VALID_UNTIL_TIME,
    }),
    {Tag.QUOTE_SET_ID},
    ORDER_TYPES,
    MEMBER_ROLES,
)  # fmt: skip


class Proposals:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.route(MsgType.MASS_QUOTE, self._mass_quote, self._refuse, _MASS_QUOTE, own_id=Tag.QUOTE_ID, once=never)
        router.on(ProposalWithdrawn, self._withdrawn)

    def propose(self, session: MemberSession, message: Message, quote_id: str) -> None:
        if message.has_any(PARTIES):
            check_sender(self._router.context, session, message)
            if fields.read_parties(message, fields.CONTRA_FIRM):
                raise Refusal(Reason.PARTY, "a proposal is for everyone, so no party has PartyRole (452) 17")
        command = self._command(session, message, message, quote_id)
        if (size := fields.optional_quantity(message, Tag.ORDER_QTY)) is not None:
            _give_size(command, size)
        events = self._router.venue.execute(command)
        self._status(session, quote_id, command.symbol, _ACCEPTED)
        self._router.deliver(events)

    def _mass_quote(self, session: MemberSession, message: Message) -> None:
        """Each entry stands or falls alone. The acknowledgement lists those that fell."""
        router = self._router
        check_sender(router.context, session, message)
        events: list[AnyEvent] = []
        refused_sets: list[Body] = []
        texts: list[str] = []
        accepted = 0
        for quote_set in message.group(Tag.NO_QUOTE_SETS):
            refused: list[Body] = []
            for entry in quote_set.group(Tag.NO_QUOTE_ENTRIES):
                entry_id = entry.get(Tag.QUOTE_ENTRY_ID)[:LONGEST_ID]
                try:
                    command = self._command(session, message, entry, entry_id)
                    if quote_set.has_any(DETAILS):
                        check_listing(session, router.context.listings.by_symbol[command.symbol], quote_set)
                    if command.bid_size is None:
                        command.bid_size = fields.optional_quantity(message, Tag.DEF_BID_SIZE)
                    if command.offer_size is None:
                        command.offer_size = fields.optional_quantity(message, Tag.DEF_OFFER_SIZE)
                    events += router.venue.execute(command)
                    accepted += 1
                except Refusal as refusal:
                    reason = _REJECT_REASONS.get(refusal.reason, 99)
                    refused.append({Tag.QUOTE_ENTRY_ID: entry_id, Tag.QUOTE_ENTRY_REJECT_REASON: reason})
                    texts.append(f"{entry_id}: {refusal.text}")
            if refused:
                refused_sets.append({Tag.QUOTE_SET_ID: quote_set.get(Tag.QUOTE_SET_ID), Tag.NO_QUOTE_ENTRIES: refused})
        outcome: Body = {
            Tag.NO_QUOTE_SETS: refused_sets,
            Tag.TEXT: plain("; ".join(texts[:_MOST_TEXTS]) or "it has no entries" * (not accepted)),
        }
        self._acknowledge(session, message, _ACCEPTED if accepted else _REJECTED, outcome)
        router.deliver(events)

    def _command(self, session: MemberSession, message: Message, entry: Fields, quote_id: str) -> Propose:
        listing = read_listing(self._router.context, session, entry)
        if entry.has_any(_OPTIONAL):
            refuse_present(session, entry, _OF_A_REPLY, "in a proposal")
            fields.check_units(entry, listing)
            if fields.read_value_date(entry, listing) not in (None, listing.value_date):
                raise Refusal(Reason.UNSUPPORTED, f"a quote is for the usual value date, {listing.value_date}")
            check_quoted_yields(session, entry, listing, None)
            check_yield(session, entry, Tag.YIELD, listing, None, None)
        kind = message.get(Tag.QUOTE_TYPE)
        if kind and kind != _TRADEABLE and kind != _INDICATIVE:
            raise Refusal(Reason.UNSUPPORTED, "QuoteType (537) must be 1 (firm) or 0 (indicative)")
        return Propose(
            session.trader,
            quote_id,
            listing.symbol,
            fields.optional_price(entry, Tag.BID_PX),
            fields.optional_price(entry, Tag.OFFER_PX),
            fields.optional_quantity(entry, Tag.BID_SIZE),
            fields.optional_quantity(entry, Tag.OFFER_SIZE),
            message.get(Tag.ACCOUNT),
            kind == _INDICATIVE,
        )

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        why = {Tag.QUOTE_REJECT_REASON: _REJECT_REASONS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._acknowledge(session, message, _REJECTED, why)

    def _acknowledge(self, session: MemberSession, message: Message, status: str, outcome: Body) -> None:
        body: Body = {Tag.QUOTE_ID: message.get(Tag.QUOTE_ID), Tag.QUOTE_STATUS: status}
        session.fix.write(MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, body | outcome)

    def _withdrawn(self, event: ProposalWithdrawn) -> None:
        for session in self._router.audience(event.to):
            self._status(session, event.quote_id, event.symbol, _REMOVED)

    def _status(self, session: MemberSession, quote_id: str, symbol: str, status: str) -> None:
        body = (
            f"{Tag.QUOTE_ID}={quote_id}{SOH}"
            f"{Tag.SYMBOL}={symbol}{SOH}"
            f"{Tag.TRANSACT_TIME}={self._router.transact_time()}{SOH}"
            f"{Tag.QUOTE_STATUS}={status}{SOH}"
        )
        session.fix.send(MsgType.QUOTE_STATUS_REPORT, body)


def _give_size(command: Propose, size: int) -> None:
    """OrderQty (38) is the size of each side that has a price."""
    if command.bid_size not in (None, size) or command.offer_size not in (None, size):
        raise Refusal(Reason.QUANTITY, "OrderQty (38) and a side's size disagree: give one of them")
    command.bid_size = None if command.bid is None else size
    command.offer_size = None if command.offer is None else size

"""Quotes that answer no request: makers' proposals, one at a time or in a MassQuote, and entries on the screen."""

from typing import Final

from gateway.fix.framing import SOH
from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.seat import Seat
from gateway.translate.switchboard import LONGEST_ID, Switchboard
from venue.book.commands import AnyEvent
from venue.quotes.records import ProposalWithdrawn, Propose
from venue.refusal import Reason, Refusal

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
_UNSUPPORTED: Final = frozenset(
    {
        Tag.END_DATE,
        Tag.MIN_BID_SIZE,
        Tag.MIN_OFFER_SIZE,
        Tag.MIN_QTY,
        Tag.QUOTE_SET_VALID_UNTIL_TIME,
        Tag.SETTL_DATE2,
        Tag.VALID_UNTIL_TIME,
    }
)
_OPTIONAL: Final = _UNSUPPORTED | {Tag.CURRENCY, Tag.PRICE_TYPE, Tag.SETTL_DATE, Tag.SETTL_TYPE}


class Proposals:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        board.route(MsgType.MASS_QUOTE, self._mass_quote, self._refuse)
        board.on(ProposalWithdrawn, self._withdrawn)

    def propose(self, seat: Seat, message: Message, quote_id: str) -> None:
        command = self._command(seat, message, message, quote_id)
        events = self._board.venue.execute(command)
        self._status(seat, quote_id, command.symbol, _ACCEPTED)
        self._board.deliver(events)

    def _mass_quote(self, seat: Seat, message: Message) -> None:
        """Each entry stands or falls alone. The acknowledgement lists those that fell."""
        board = self._board
        board.claim(seat, message, Tag.QUOTE_ID, once=False)
        fields.refuse_tags(seat, message, _UNSUPPORTED)
        events: list[AnyEvent] = []
        refused_sets: list[Body] = []
        texts: list[str] = []
        accepted = 0
        for quote_set in message.group(Tag.NO_QUOTE_SETS):
            refused: list[Body] = []
            for entry in quote_set.group(Tag.NO_QUOTE_ENTRIES):
                entry_id = entry.get(Tag.QUOTE_ENTRY_ID)[:LONGEST_ID]
                try:
                    fields.refuse_tags(seat, quote_set, _UNSUPPORTED)
                    command = self._command(seat, message, entry, entry_id)
                    if command.bid_size is None:
                        command.bid_size = fields.optional_quantity(message, Tag.DEF_BID_SIZE)
                    if command.offer_size is None:
                        command.offer_size = fields.optional_quantity(message, Tag.DEF_OFFER_SIZE)
                    events += board.venue.execute(command)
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
        self._acknowledge(seat, message, _ACCEPTED if accepted else _REJECTED, outcome)
        board.deliver(events)

    def _command(self, seat: Seat, message: Message, entry: Fields, quote_id: str) -> Propose:
        listing = fields.read_listing(self._board.floor, seat, entry)
        if entry.has_any(_OPTIONAL):
            fields.refuse_tags(seat, entry, _UNSUPPORTED)
            fields.check_units(entry, listing)
            if fields.read_value_date(entry, listing) not in (None, listing.value_date):
                raise Refusal(Reason.UNSUPPORTED, f"a quote is for the usual value date, {listing.value_date}")
        kind = message.get(Tag.QUOTE_TYPE)
        if kind and kind != _TRADEABLE and kind != _INDICATIVE:
            raise Refusal(Reason.UNSUPPORTED, "QuoteType (537) must be 1 (firm) or 0 (indicative)")
        return Propose(
            seat.trader,
            quote_id,
            listing.symbol,
            fields.optional_price(entry, Tag.BID_PX),
            fields.optional_price(entry, Tag.OFFER_PX),
            fields.optional_quantity(entry, Tag.BID_SIZE),
            fields.optional_quantity(entry, Tag.OFFER_SIZE),
            message.get(Tag.ACCOUNT),
            kind == _INDICATIVE,
        )

    def _refuse(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        why = {Tag.QUOTE_REJECT_REASON: _REJECT_REASONS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._acknowledge(seat, message, _REJECTED, why)

    def _acknowledge(self, seat: Seat, message: Message, status: str, outcome: Body) -> None:
        body: Body = {Tag.QUOTE_ID: message.get(Tag.QUOTE_ID), Tag.QUOTE_STATUS: status}
        seat.session.write(MsgType.MASS_QUOTE_ACKNOWLEDGEMENT, body | outcome)

    def _withdrawn(self, event: ProposalWithdrawn) -> None:
        for seat in self._board.audience(event.to):
            self._status(seat, event.quote_id, event.symbol, _REMOVED)

    def _status(self, seat: Seat, quote_id: str, symbol: str, status: str) -> None:
        body = (
            f"{Tag.QUOTE_ID}={quote_id}{SOH}"
            f"{Tag.SYMBOL}={symbol}{SOH}"
            f"{Tag.TRANSACT_TIME}={self._board.transact_time()}{SOH}"
            f"{Tag.QUOTE_STATUS}={status}{SOH}"
        )
        seat.session.send(MsgType.QUOTE_STATUS_REPORT, body)

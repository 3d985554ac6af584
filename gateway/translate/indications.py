"""Indications of interest: from clients to the voice desk, and from the desk to those that a broker chooses."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.reference.rulebook import System
from venue.refusal import Reason, Refusal
from venue.voice.records import Indicate, InterestShown, WithdrawIndication

_NEW: Final = "N"  # IOITransType (28)
_CANCEL: Final = "C"
_REPLACE: Final = "R"
_UNSTATED: Final = ("S", "M", "L", "U", "0")  # IOIQty (27)


class Indications:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        board.on(InterestShown, self._shown)
        if any(day.market.rules.system is System.VOICE for day in board.floor.days.values()):
            board.route(MsgType.IOI, self._indicate, board.refuse_business, is_cancel=_is_cancel)

    def _indicate(self, seat: Seat, message: Message) -> None:
        """FIX has no answer to an IOI that is accepted."""
        own_id, earlier = self._board.claim(seat, message, Tag.IOI_ID, once=False), message.get(Tag.IOI_REF_ID)
        if _is_cancel(message):
            self._board.execute(WithdrawIndication(seat.trader, earlier or own_id))
            return
        if message.get(Tag.IOI_TRANS_TYPE) == _REPLACE and not earlier:
            raise Refusal(Reason.NOT_FOUND, "a replacement names its indication in IOIRefID (26)")
        listing, size = fields.read_listing(self._board.floor, seat, message), message.get(Tag.IOI_QTY)
        fields.check_units(message, listing)
        if size not in _UNSTATED and not size.replace(".", "", 1).isdecimal():
            raise Refusal(Reason.QUANTITY, "IOIQty (27) must be a nominal amount, or S, M or L")
        command = Indicate(
            seat.trader,
            listing.symbol,
            fields.read_side(message),
            fields.optional_quantity(message, Tag.ORDER_QTY) if size in _UNSTATED else fields.read_quantity(size),
            fields.optional_price(message, Tag.PRICE),
            fields.free_text(message),
            own_id,
            earlier if message.get(Tag.IOI_TRANS_TYPE) == _REPLACE else "",
        )
        self._board.execute(command)

    def _shown(self, event: InterestShown) -> None:
        listing = self._board.floor.listings.get(event.symbol)
        body: Body = {
            Tag.IOI_ID: f"{event.id}.C" if event.withdrawn else event.id,
            Tag.IOI_TRANS_TYPE: _CANCEL if event.withdrawn else _NEW,
            Tag.IOI_REF_ID: event.id if event.withdrawn else None,
            Tag.SYMBOL: event.symbol,
            Tag.SIDE: fields.SIDE_CODES[event.side],
            Tag.ORDER_QTY: event.quantity,  # stock dictionaries allow IOIQty only its letters
            Tag.IOI_QTY: "L" if event.quantity else "M",
            Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD if listing and listing.in_yield else None,
            Tag.PRICE: None if event.price is None else fields.price_text(event.price),
            Tag.TEXT: f"value date {event.value_date}" if event.value_date else None,  # an IOI has no SettlDate
            Tag.TRANSACT_TIME: self._board.transact_time(),
        }
        for seat in self._board.audience(event.to):
            seat.session.write(MsgType.IOI, body)


def _is_cancel(message: Message) -> bool:
    return message.get(Tag.IOI_TRANS_TYPE) == _CANCEL

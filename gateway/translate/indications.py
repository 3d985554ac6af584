"""Indications of interest: from clients to the voice desk, and from the desk to those that a broker chooses."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.instruments import (
    INSTRUMENT,
    read_listing,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    read_member,
)
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter, never
from gateway.translate.stated_figures import (
    check_yield,
)
from venue.common.refusal import Reason, Refusal
from venue.model.voice import Indicate, InterestShown, WithdrawIndication
from venue.reference.rulebook import System

_NEW: Final = "N"  # IOITransType (28)
_CANCEL: Final = "C"
_REPLACE: Final = "R"
_UNSTATED: Final = ("S", "M", "L", "U", "0")  # IOIQty (27)
_IOI: Final = Reading(
    INSTRUMENT.union(PARTIES, fields.UNITS, {
        Tag.IOI_ID, Tag.IOI_TRANS_TYPE, Tag.IOI_REF_ID, Tag.SIDE, Tag.IOI_QTY, Tag.ORDER_QTY, Tag.PRICE, Tag.YIELD,
        Tag.TEXT, Tag.ENCODED_TEXT,
    }),
    roles=MEMBER_ROLES,
)  # fmt: skip


class Indications:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.on(InterestShown, self._shown)
        if any(day.market.rules.system is System.VOICE for day in router.context.markets.by_name.values()):
            router.route(
                MsgType.IOI,
                self._indicate,
                router.refuse_business,
                _IOI,
                is_cancel=_is_cancel,
                own_id=Tag.IOI_ID,
                once=never,
            )

    def _indicate(self, session: MemberSession, message: Message) -> None:
        """FIX has no answer to an IOI that is accepted."""
        own_id, earlier = message.get(Tag.IOI_ID), message.get(Tag.IOI_REF_ID)
        if _is_cancel(message):
            self._router.execute(WithdrawIndication(session.trader, earlier or own_id))
            return
        if (message.get(Tag.IOI_TRANS_TYPE) == _REPLACE) != bool(earlier):
            raise Refusal(Reason.NOT_FOUND, "a replacement names its indication in IOIRefID (26), and a new one none")
        listing, size = read_listing(self._router.context, session, message), message.get(Tag.IOI_QTY)
        fields.check_units(message, listing)
        if size not in _UNSTATED and not size.replace(".", "", 1).isdecimal():
            raise Refusal(Reason.QUANTITY, "IOIQty (27) must be a nominal amount, or S, M or L")
        stated, price = fields.optional_quantity(message, Tag.ORDER_QTY), fields.optional_price(message, Tag.PRICE)
        quantity = stated if size in _UNSTATED else fields.read_quantity(size)
        if stated not in (None, quantity):
            raise Refusal(Reason.QUANTITY, "IOIQty (27) and OrderQty (38) disagree: give one amount")
        if read_member(self._router.context, session, message) not in ("", session.firm):
            raise Refusal(Reason.PARTY, "an indication is the sender's own, and PartyRole (452) 1 names another firm")
        check_yield(session, message, Tag.YIELD, listing, price, None)
        command = Indicate(
            session.trader,
            listing.symbol,
            fields.read_side(message),
            quantity,
            price,
            fields.free_text(message),
            own_id,
            earlier,
        )
        self._router.execute(command)

    def _shown(self, event: InterestShown) -> None:
        listing = self._router.context.listings.by_symbol.get(event.symbol)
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
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }
        for session in self._router.audience(event.to):
            session.fix.write(MsgType.IOI, body)


def _is_cancel(message: Message) -> bool:
    return message.get(Tag.IOI_TRANS_TYPE) == _CANCEL

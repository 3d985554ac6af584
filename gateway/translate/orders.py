"""Entering, replacing and cancelling one order, and asking for its status."""

from datetime import date
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, template
from gateway.translate import fields
from gateway.translate.executions import ALL_OR_NONE, TIME_IN_FORCE_CODES, Executions, ord_status
from gateway.translate.instruments import (
    IDS,
    INSTRUMENT,
    identify,
    names_instrument,
    read_listing,
)
from gateway.translate.parties import (
    ALLOCATION,
    MEMBER_ROLES,
    PARTIES,
    read_account,
    read_account_party,
    read_member,
)
from gateway.translate.reading import Reading
from gateway.translate.seat import Seat
from gateway.translate.stated_figures import (
    check_yield,
)
from gateway.translate.switchboard import LONGEST_ID, Switchboard, always, id_key
from venue.book.commands import CancelOrder, NewOrder, ReplaceOrder
from venue.book.order import Order, OrderStatus, TimeInForce
from venue.book.special import ORDINARY, Special
from venue.floor import Floor
from venue.listing import Listing
from venue.refusal import Reason, Refusal

STATUS: Final = "I"  # ExecType (150)
_REJECTED: Final = "8"  # ExecType (150) and OrdStatus (39)
_MARKET: Final = "1"  # OrdType (40)
_LIMIT: Final = "2"
_LONGEST_CCV: Final = 20  # SEND Smart, Annex I

_TIMES_IN_FORCE: Final = {code: kind for kind, code in TIME_IN_FORCE_CODES.items()} | {"": TimeInForce.DAY}
_ORD_REJ_REASONS: Final = {
    Reason.UNKNOWN_INSTRUMENT: 1,
    Reason.MARKET_CLOSED: 2,
    Reason.NOT_FOUND: 5,
    Reason.DUPLICATE: 6,
    Reason.UNSUPPORTED: 11,
    Reason.QUANTITY: 13,
    Reason.ACCOUNT: 15,
}
_CXL_REJ_REASONS: Final = {Reason.TOO_LATE: 0, Reason.NOT_FOUND: 1, Reason.MARKET_CLOSED: 2, Reason.DUPLICATE: 6}
_OTHER: Final = 99

_OPTIONAL: Final = fields.UNITS.union(
    fields.VALUE_DATE,
    PARTIES,
    ALLOCATION,
    {Tag.EXEC_INST, Tag.EXPIRE_DATE, Tag.EXPIRE_TIME, Tag.MIN_QTY, Tag.SECONDARY_CL_ORD_ID, Tag.TRADE_DATE, Tag.YIELD},
)
_TERMS: Final = _OPTIONAL.union(
    INSTRUMENT, {Tag.CL_ORD_ID, Tag.SIDE, Tag.ORDER_QTY, Tag.ORD_TYPE, Tag.PRICE, Tag.TIME_IN_FORCE, Tag.ACCOUNT}
)
_EARLIER: Final = frozenset({Tag.ORIG_CL_ORD_ID, Tag.ORDER_ID})
_ROLES: Final = (*MEMBER_ROLES, fields.CUSTOMER_ACCOUNT)
_PASSING: Final = frozenset({Tag.IOI_ID, Tag.EX_DESTINATION_ID_SOURCE})  # what prompted it; the destination is checked

_NEW: Final = Reading(_TERMS, _PASSING, roles=_ROLES)
_REPLACE: Final = Reading(_TERMS | _EARLIER, _PASSING, roles=_ROLES)
# An instrument's terms may have changed since the order was entered, so these do not check what they repeat.
_CANCEL: Final = Reading(IDS | _EARLIER | {Tag.CL_ORD_ID, Tag.SIDE}, _TERMS | _PASSING, roles=_ROLES)
_STATUS: Final = Reading({Tag.CL_ORD_ID, Tag.ORDER_ID, Tag.ORD_STATUS_REQ_ID}, _TERMS, roles=_ROLES)


class Orders:
    def __init__(self, board: Switchboard, executions: Executions) -> None:
        self._board = board
        self._executions = executions
        self._matching = board.venue.desks.matching
        own_id = Tag.CL_ORD_ID
        board.route(MsgType.NEW_ORDER_SINGLE, self._new, self._refuse_order, _NEW, own_id=own_id)
        board.route(MsgType.ORDER_CANCEL_REPLACE_REQUEST, self._replace, self._refuse_change, _REPLACE, own_id=own_id)
        board.route(
            MsgType.ORDER_CANCEL_REQUEST, self._cancel, self._refuse_change, _CANCEL, is_cancel=always, own_id=own_id
        )
        board.route(MsgType.ORDER_STATUS_REQUEST, self._status, self._refuse_order, _STATUS)

    def start_day(self) -> None:
        """An order that lives overnight keeps its ClOrdID in use."""
        for session, blotter in self._matching.blotters.items():
            for client_id, order in blotter.by_client_id.items():
                key = id_key(session, Tag.CL_ORD_ID, client_id)
                self._board.recall.claim(key)
                self._board.recall.bind(key, order.number)

    def _new(self, seat: Seat, message: Message) -> None:
        board = self._board
        client_id = message.get(Tag.CL_ORD_ID)
        number = board.floor.last_order_number + 1
        board.execute(self._terms(seat, message, client_id))
        board.recall.bind_claimed(number)

    def _replace(self, seat: Seat, message: Message) -> None:
        client_id = message.get(Tag.CL_ORD_ID)
        order = self._target(seat, message)
        self._board.execute(ReplaceOrder(order, self._terms(seat, message, client_id, order)))
        self._board.recall.bind_claimed(order.number)

    def _cancel(self, seat: Seat, message: Message) -> None:
        client_id = message.get(Tag.CL_ORD_ID)
        order = self._target(seat, message)
        if fields.SIDE_CODES[order.side] != message.get(Tag.SIDE) or (
            (message.get(Tag.SYMBOL) != order.symbol or message.get(Tag.SECURITY_ID))
            and names_instrument(message)
            and identify(self._board.floor, seat, message).symbol != order.symbol
        ):
            raise Refusal(Reason.OTHER, f"that order is to {order.side} {order.symbol}")
        self._board.execute(CancelOrder(order, client_id))
        self._board.recall.bind_claimed(order.number)

    def _status(self, seat: Seat, message: Message) -> None:
        order = self._find(seat, message, Tag.CL_ORD_ID)
        if order is None:
            raise Refusal(Reason.NOT_FOUND, "this session has no such order")
        request_id = message.get(Tag.ORD_STATUS_REQ_ID)
        self._executions.send(
            seat, order, "0", STATUS, template(Tag.ORD_STATUS_REQ_ID) % request_id if request_id else ""
        )

    def _find(self, seat: Seat, message: Message, tag: int) -> Order | None:
        """By any ClOrdID that the order has had, or by its OrderID alone."""
        client_id, order_id = message.get(tag), message.get(Tag.ORDER_ID)
        blotter, recall = self._matching.blotter(seat.comp_id), self._board.recall
        order = blotter.by_client_id.get(client_id)
        if order is None:
            order = recall.order_named(id_key(seat.comp_id, Tag.CL_ORD_ID, client_id)) if client_id else None
            if client_id in ("", fields.NO_ID):
                order = order or recall.order(fields.optional_number(order_id))
            if order is None or order.session != seat.comp_id or order.entered_by != seat.trader.firm:
                return None
            order = blotter.live(order)
        return order if not order_id or fields.optional_number(order_id) in (0, order.number) else None

    def _target(self, seat: Seat, message: Message) -> Order:
        order = self._find(seat, message, Tag.ORIG_CL_ORD_ID)
        if order is None:
            raise Refusal(Reason.NOT_FOUND, "this session has no such order")
        if order.own_id != order.client_id:
            raise Refusal(Reason.UNSUPPORTED, "that is a side of a proposal: send a new Quote, or a QuoteCancel")
        if order.status is OrderStatus.OPEN and message.get(Tag.ORIG_CL_ORD_ID) not in (
            order.client_id,
            "",
            fields.NO_ID,
        ):
            raise Refusal(Reason.NOT_FOUND, f"the order has been replaced: its ClOrdID is now {order.client_id}")
        return order

    def _terms(self, seat: Seat, message: Message, client_id: str, replaced: Order | None = None) -> NewOrder:
        listing = read_listing(self._board.floor, seat, message)
        kind, time_in_force = message.get(Tag.ORD_TYPE), _TIMES_IN_FORCE.get(message.get(Tag.TIME_IN_FORCE))
        if kind != _LIMIT and kind != _MARKET:
            raise Refusal(Reason.UNSUPPORTED, "OrdType (40) must be 2 (limit)")
        if time_in_force is None:
            raise Refusal(
                Reason.UNSUPPORTED, "TimeInForce (59) must be 0 (day), 3 (IOC), 4 (FOK) or 6 (good till date)"
            )
        if kind == _MARKET and fields.optional_price(message, Tag.PRICE):
            raise Refusal(Reason.PRICE, "a market order has no Price (44): for a limit, OrdType (40) must be 2")
        terms = NewOrder(
            seat.trader,
            client_id,
            listing.symbol,
            fields.read_side(message),
            fields.read_quantity(message.get(Tag.ORDER_QTY)),
            fields.read_price(message.get(Tag.PRICE)) if kind == _LIMIT else None,
            time_in_force,
            message.get(Tag.ACCOUNT),
        )
        if message.has_any(_OPTIONAL):
            usual = self._matching.usual_value_date(listing, replaced)
            _add_optional(self._board.floor, seat, terms, message, listing, usual)
            if self._board.stated_date(seat, message) not in (None, listing.day.today):
                raise Refusal(Reason.OTHER, f"an order's TradeDate (75) must be today, {listing.day.today:%Y%m%d}")
        return terms

    def _refuse_order(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        is_status = message.type == MsgType.ORDER_STATUS_REQUEST
        body: Body = {
            Tag.ORDER_ID: fields.NO_ID,
            Tag.CL_ORD_ID: message.get(Tag.CL_ORD_ID),
            Tag.ORD_STATUS_REQ_ID: message.get(Tag.ORD_STATUS_REQ_ID),
            Tag.EXEC_ID: 0 if is_status else self._board.serial(),
            Tag.EXEC_TYPE: STATUS if is_status else _REJECTED,
            Tag.ORD_STATUS: _REJECTED,
            Tag.ORD_REJ_REASON: _ORD_REJ_REASONS.get(refusal.reason, _OTHER),
            Tag.SIDE: message.get(Tag.SIDE),
            **{tag: message.get(tag) for tag in (Tag.ORDER_QTY, Tag.PRICE) if len(message.get(tag)) < 16},
            Tag.LEAVES_QTY: 0,
            Tag.CUM_QTY: 0,
            Tag.AVG_PX: 0,
            Tag.TRANSACT_TIME: self._board.transact_time(),
            Tag.TEXT: plain(refusal.text),
        }
        seat.session.write(MsgType.EXECUTION_REPORT, body | fields.echo_instrument(message))

    def _refuse_change(self, seat: Seat, message: Message, refusal: Refusal) -> None:
        order = self._find(seat, message, Tag.ORIG_CL_ORD_ID)
        body: Body = {
            Tag.ORDER_ID: order.number if order else fields.NO_ID,
            Tag.CL_ORD_ID: message.get(Tag.CL_ORD_ID),
            Tag.ORIG_CL_ORD_ID: message.get(Tag.ORIG_CL_ORD_ID),
            Tag.ORD_STATUS: ord_status(order) if order else _REJECTED,
            Tag.CXL_REJ_RESPONSE_TO: 1 if message.type == MsgType.ORDER_CANCEL_REQUEST else 2,
            Tag.CXL_REJ_REASON: _CXL_REJ_REASONS.get(refusal.reason, _OTHER),
            Tag.TRANSACT_TIME: self._board.transact_time(),
            Tag.TEXT: plain(refusal.text),
        }
        seat.session.write(MsgType.ORDER_CANCEL_REJECT, body)


def _add_optional(floor: Floor, seat: Seat, terms: NewOrder, message: Message, listing: Listing, usual: date) -> None:
    is_spread = message.get(Tag.PRICE_TYPE) == fields.PRICE_TYPE_SPREAD
    fields.check_units(message, listing, is_spread)
    if message.get(Tag.EXEC_INST) not in ("", ALL_OR_NONE):
        raise Refusal(Reason.UNSUPPORTED, "ExecInst (18) is not supported, but for G where a market has all-or-none")
    value_date = fields.read_value_date(message, listing)
    special = Special(
        all_or_none=message.get(Tag.EXEC_INST) == ALL_OR_NONE,
        value_date=None if value_date == usual else value_date,
        spread=is_spread,
        expire_time=fields.optional_time(message, Tag.EXPIRE_TIME),
    )
    terms.special = None if special == ORDINARY else special
    terms.expire_date = fields.optional_date(message, Tag.EXPIRE_DATE)
    terms.min_quantity = fields.optional_quantity(message, Tag.MIN_QTY) or 0
    check_yield(seat, message, Tag.YIELD, listing, None if is_spread else terms.price, value_date or usual)
    terms.account = read_account(message, terms.quantity)
    terms.member = read_member(floor, seat, message)
    terms.ccv = read_account_party(message, fields.CUSTOMER_ACCOUNT)
    terms.external_reference = message.get(Tag.SECONDARY_CL_ORD_ID)
    if len(terms.ccv) > _LONGEST_CCV or len(terms.external_reference) > LONGEST_ID:
        raise Refusal(Reason.OTHER, f"a CCV has at most {_LONGEST_CCV} characters, and SecondaryClOrdID {LONGEST_ID}")

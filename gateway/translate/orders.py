"""Entering, replacing and cancelling one order, and asking for its status."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, template
from gateway.translate import fields
from gateway.translate.executions import ALL_OR_NONE, TIME_IN_FORCE_CODES, Executions, ord_status
from gateway.translate.seat import Seat
from gateway.translate.switchboard import LONGEST_ID, Switchboard, always, id_key
from venue.book.commands import CancelOrder, NewOrder, ReplaceOrder
from venue.book.order import Order, OrderStatus, TimeInForce
from venue.book.special import ORDINARY, Special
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

_UNSUPPORTED: Final = frozenset(
    {
        Tag.CASH_ORDER_QTY,
        Tag.DISCRETION_INST,
        Tag.DISCRETION_OFFSET_VALUE,
        Tag.DISPLAY_METHOD,
        Tag.DISPLAY_QTY,
        Tag.EFFECTIVE_TIME,
        Tag.END_DATE,
        Tag.MATCH_INCREMENT,
        Tag.MAX_FLOOR,
        Tag.MAX_PRICE_LEVELS,
        Tag.MAX_SHOW,
        Tag.ORDER_PERCENT,
        Tag.ORDER_QTY2,
        Tag.PARTICIPATION_RATE,
        Tag.PEG_MOVE_TYPE,
        Tag.PEG_OFFSET_VALUE,
        Tag.PEG_PRICE_TYPE,
        Tag.PRICE2,
        Tag.SELF_MATCH_PREVENTION_ID,
        Tag.SELF_MATCH_PREVENTION_INSTRUCTION,
        Tag.SETTL_DATE2,
        Tag.STOP_PX,
        Tag.TARGET_STRATEGY,
        Tag.TRIGGER_PRICE,
        Tag.TRIGGER_TYPE,
    }
)
_OPTIONAL: Final = _UNSUPPORTED | {
    Tag.CURRENCY,
    Tag.EXEC_INST,
    Tag.EXPIRE_DATE,
    Tag.EXPIRE_TIME,
    Tag.MIN_QTY,
    Tag.NO_PARTY_IDS,
    Tag.PRICE_TYPE,
    Tag.SECONDARY_CL_ORD_ID,
    Tag.SETTL_DATE,
    Tag.SETTL_TYPE,
}


class Orders:
    def __init__(self, board: Switchboard, executions: Executions) -> None:
        self._board = board
        self._executions = executions
        self._matching = board.venue.desks.matching
        board.route(MsgType.NEW_ORDER_SINGLE, self._new, self._refuse_order)
        board.route(MsgType.ORDER_CANCEL_REPLACE_REQUEST, self._replace, self._refuse_change)
        board.route(MsgType.ORDER_CANCEL_REQUEST, self._cancel, self._refuse_change, is_cancel=always)
        board.route(MsgType.ORDER_STATUS_REQUEST, self._status, self._refuse_order)

    def start_day(self) -> None:
        """An order that lives overnight keeps its ClOrdID in use."""
        for session, blotter in self._matching.blotters.items():
            for client_id, order in blotter.by_client_id.items():
                key = id_key(session, Tag.CL_ORD_ID, client_id)
                self._board.recall.claim(key)
                self._board.recall.bind(key, order.number)

    def _new(self, seat: Seat, message: Message) -> None:
        board = self._board
        client_id = board.claim(seat, message, Tag.CL_ORD_ID)
        number = board.floor.last_order_number + 1
        board.execute(self._terms(seat, message, client_id))
        board.recall.bind_claimed(number)

    def _replace(self, seat: Seat, message: Message) -> None:
        client_id = self._board.claim(seat, message, Tag.CL_ORD_ID)
        order = self._target(seat, message)
        self._board.execute(ReplaceOrder(order, self._terms(seat, message, client_id)))
        self._board.recall.bind_claimed(order.number)

    def _cancel(self, seat: Seat, message: Message) -> None:
        client_id = self._board.claim(seat, message, Tag.CL_ORD_ID)
        order = self._target(seat, message)
        if fields.SIDE_CODES[order.side] != message.get(Tag.SIDE) or (
            message.get(Tag.SYMBOL) != order.symbol
            and fields.optional_symbol(self._board.floor, seat, message) not in ("", order.symbol)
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

    def _terms(self, seat: Seat, message: Message, client_id: str) -> NewOrder:
        listing = fields.read_listing(self._board.floor, seat, message)
        kind, time_in_force = message.get(Tag.ORD_TYPE), _TIMES_IN_FORCE.get(message.get(Tag.TIME_IN_FORCE))
        if kind != _LIMIT and kind != _MARKET:
            raise Refusal(Reason.UNSUPPORTED, "OrdType (40) must be 2 (limit)")
        if time_in_force is None:
            raise Refusal(
                Reason.UNSUPPORTED, "TimeInForce (59) must be 0 (day), 3 (IOC), 4 (FOK) or 6 (good till date)"
            )
        rare = message.has_any(_OPTIONAL)
        if rare:
            fields.refuse_tags(seat, message, _UNSUPPORTED)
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
        if rare:
            _add_optional(terms, message, listing)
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


def _add_optional(terms: NewOrder, message: Message, listing: Listing) -> None:
    is_spread = message.get(Tag.PRICE_TYPE) == fields.PRICE_TYPE_SPREAD
    fields.check_units(message, listing, is_spread)
    if message.get(Tag.EXEC_INST) not in ("", ALL_OR_NONE):
        raise Refusal(Reason.UNSUPPORTED, "ExecInst (18) is not supported, but for G where a market has all-or-none")
    value_date = fields.read_value_date(message, listing)
    special = Special(
        all_or_none=message.get(Tag.EXEC_INST) == ALL_OR_NONE,
        value_date=None if value_date == listing.value_date else value_date,
        spread=is_spread,
        expire_time=fields.optional_time(message, Tag.EXPIRE_TIME),
    )
    terms.special = None if special == ORDINARY else special
    terms.expire_date = fields.optional_date(message, Tag.EXPIRE_DATE)
    terms.min_quantity = fields.optional_quantity(message, Tag.MIN_QTY) or 0
    terms.member = fields.read_party(message, fields.EXECUTING_FIRM)
    terms.ccv = fields.read_party(message, fields.CUSTOMER_ACCOUNT)
    terms.external_reference = message.get(Tag.SECONDARY_CL_ORD_ID)
    if len(terms.ccv) > _LONGEST_CCV or len(terms.external_reference) > LONGEST_ID:
        raise Refusal(Reason.OTHER, f"a CCV has at most {_LONGEST_CCV} characters, and SecondaryClOrdID {LONGEST_ID}")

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
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    ALLOCATION,
    MEMBER_ROLES,
    PARTIES,
    read_account,
    read_account_party,
    read_member,
)
from gateway.translate.reading import Reading
from gateway.translate.router import LONGEST_ID, MessageRouter, always, id_key
from gateway.translate.stated_figures import (
    check_yield,
)
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.order_commands import CancelOrder, NewOrder, ReplaceOrder
from venue.model.special_terms import ORDINARY, SpecialTerms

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
    def __init__(self, router: MessageRouter, executions: Executions) -> None:
        self._router = router
        self._executions = executions
        self._matching = router.venue.trading.matching
        own_id = Tag.CL_ORD_ID
        router.route(MsgType.NEW_ORDER_SINGLE, self._new, self._refuse_order, _NEW, own_id=own_id)
        router.route(MsgType.ORDER_CANCEL_REPLACE_REQUEST, self._replace, self._refuse_change, _REPLACE, own_id=own_id)
        router.route(
            MsgType.ORDER_CANCEL_REQUEST, self._cancel, self._refuse_change, _CANCEL, is_cancel=always, own_id=own_id
        )
        router.route(MsgType.ORDER_STATUS_REQUEST, self._status, self._refuse_order, _STATUS)

    def start_day(self) -> None:
        """An order that lives overnight keeps its ClOrdID in use."""
        for session, blotter in self._matching.blotters.items():
            for client_id, order in blotter.by_client_id.items():
                key = id_key(session, Tag.CL_ORD_ID, client_id)
                self._router.lookup.claim(key)
                self._router.lookup.bind(key, order.number)

    def _new(self, session: MemberSession, message: Message) -> None:
        router = self._router
        client_id = message.get(Tag.CL_ORD_ID)
        number = router.context.numbering.last_order_number + 1
        router.execute(self._terms(session, message, client_id))
        router.lookup.bind_claimed(number)

    def _replace(self, session: MemberSession, message: Message) -> None:
        client_id = message.get(Tag.CL_ORD_ID)
        order = self._target(session, message)
        self._router.execute(ReplaceOrder(order, self._terms(session, message, client_id, order)))
        self._router.lookup.bind_claimed(order.number)

    def _cancel(self, session: MemberSession, message: Message) -> None:
        client_id = message.get(Tag.CL_ORD_ID)
        order = self._target(session, message)
        if fields.SIDE_CODES[order.side] != message.get(Tag.SIDE) or (
            (message.get(Tag.SYMBOL) != order.symbol or message.get(Tag.SECURITY_ID))
            and names_instrument(message)
            and identify(self._router.context, session, message).symbol != order.symbol
        ):
            raise Refusal(Reason.OTHER, f"that order is to {order.side} {order.symbol}")
        self._router.execute(CancelOrder(order, client_id))
        self._router.lookup.bind_claimed(order.number)

    def _status(self, session: MemberSession, message: Message) -> None:
        order = self._find(session, message, Tag.CL_ORD_ID)
        if order is None:
            raise Refusal(Reason.NOT_FOUND, "this session has no such order")
        request_id = message.get(Tag.ORD_STATUS_REQ_ID)
        self._executions.send(
            session, order, "0", STATUS, template(Tag.ORD_STATUS_REQ_ID) % request_id if request_id else ""
        )

    def _find(self, session: MemberSession, message: Message, tag: int) -> Order | None:
        """By any ClOrdID that the order has had, or by its OrderID alone."""
        client_id, order_id = message.get(tag), message.get(Tag.ORDER_ID)
        blotter, lookup = self._matching.blotter(session.comp_id), self._router.lookup
        order = blotter.by_client_id.get(client_id)
        if order is None:
            order = lookup.order_named(id_key(session.comp_id, Tag.CL_ORD_ID, client_id)) if client_id else None
            if client_id in ("", fields.NO_ID):
                order = order or lookup.order(fields.optional_number(order_id))
            if order is None or order.session != session.comp_id or order.entered_by != session.trader.firm:
                return None
            order = blotter.live(order)
        return order if not order_id or fields.optional_number(order_id) in (0, order.number) else None

    def _target(self, session: MemberSession, message: Message) -> Order:
        order = self._find(session, message, Tag.ORIG_CL_ORD_ID)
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

    def _terms(
        self, session: MemberSession, message: Message, client_id: str, replaced: Order | None = None
    ) -> NewOrder:
        listing = read_listing(self._router.context, session, message)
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
            session.trader,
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
            _add_optional(self._router.context, session, terms, message, listing, usual)
            if self._router.stated_date(session, message) not in (None, listing.day.today):
                raise Refusal(Reason.OTHER, f"an order's TradeDate (75) must be today, {listing.day.today:%Y%m%d}")
        return terms

    def _refuse_order(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        is_status = message.type == MsgType.ORDER_STATUS_REQUEST
        body: Body = {
            Tag.ORDER_ID: fields.NO_ID,
            Tag.CL_ORD_ID: message.get(Tag.CL_ORD_ID),
            Tag.ORD_STATUS_REQ_ID: message.get(Tag.ORD_STATUS_REQ_ID),
            Tag.EXEC_ID: 0 if is_status else self._router.serial(),
            Tag.EXEC_TYPE: STATUS if is_status else _REJECTED,
            Tag.ORD_STATUS: _REJECTED,
            Tag.ORD_REJ_REASON: _ORD_REJ_REASONS.get(refusal.reason, _OTHER),
            Tag.SIDE: message.get(Tag.SIDE),
            **{tag: message.get(tag) for tag in (Tag.ORDER_QTY, Tag.PRICE) if len(message.get(tag)) < 16},
            Tag.LEAVES_QTY: 0,
            Tag.CUM_QTY: 0,
            Tag.AVG_PX: 0,
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.EXECUTION_REPORT, body | fields.echo_instrument(message))

    def _refuse_change(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        order = self._find(session, message, Tag.ORIG_CL_ORD_ID)
        body: Body = {
            Tag.ORDER_ID: order.number if order else fields.NO_ID,
            Tag.CL_ORD_ID: message.get(Tag.CL_ORD_ID),
            Tag.ORIG_CL_ORD_ID: message.get(Tag.ORIG_CL_ORD_ID),
            Tag.ORD_STATUS: ord_status(order) if order else _REJECTED,
            Tag.CXL_REJ_RESPONSE_TO: 1 if message.type == MsgType.ORDER_CANCEL_REQUEST else 2,
            Tag.CXL_REJ_REASON: _CXL_REJ_REASONS.get(refusal.reason, _OTHER),
            Tag.TRANSACT_TIME: self._router.transact_time(),
            Tag.TEXT: plain(refusal.text),
        }
        session.fix.write(MsgType.ORDER_CANCEL_REJECT, body)


def _add_optional(
    context: VenueContext, session: MemberSession, terms: NewOrder, message: Message, listing: Listing, usual: date
) -> None:
    is_spread = message.get(Tag.PRICE_TYPE) == fields.PRICE_TYPE_SPREAD
    fields.check_units(message, listing, is_spread)
    if message.get(Tag.EXEC_INST) not in ("", ALL_OR_NONE):
        raise Refusal(Reason.UNSUPPORTED, "ExecInst (18) is not supported, but for G where a market has all-or-none")
    value_date = fields.read_value_date(message, listing)
    special_terms = SpecialTerms(
        all_or_none=message.get(Tag.EXEC_INST) == ALL_OR_NONE,
        value_date=None if value_date == usual else value_date,
        spread=is_spread,
        expire_time=fields.optional_time(message, Tag.EXPIRE_TIME),
    )
    terms.special_terms = None if special_terms == ORDINARY else special_terms
    terms.expire_date = fields.optional_date(message, Tag.EXPIRE_DATE)
    terms.min_quantity = fields.optional_quantity(message, Tag.MIN_QTY) or 0
    check_yield(session, message, Tag.YIELD, listing, None if is_spread else terms.price, value_date or usual)
    terms.account = read_account(message, terms.quantity)
    terms.member = read_member(context, session, message)
    terms.ccv = read_account_party(message, fields.CUSTOMER_ACCOUNT)
    terms.external_reference = message.get(Tag.SECONDARY_CL_ORD_ID)
    if len(terms.ccv) > _LONGEST_CCV or len(terms.external_reference) > LONGEST_ID:
        raise Refusal(Reason.OTHER, f"a CCV has at most {_LONGEST_CCV} characters, and SecondaryClOrdID {LONGEST_ID}")

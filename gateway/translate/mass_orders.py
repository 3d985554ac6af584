"""Cancelling, or asking about, many of a session's orders at once."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, template
from gateway.translate import fields
from gateway.translate.executions import Executions
from gateway.translate.instruments import (
    INSTRUMENT,
    read_listing,
    read_symbols,
)
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.orders import STATUS
from gateway.translate.parties import (
    MEMBER_ROLES,
    PARTIES,
    read_member,
)
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter, always
from venue.common.refusal import Reason, Refusal
from venue.model.mass_cancel import CancelOrders, MassCancel
from venue.model.order import Order
from venue.model.order_commands import OrderChanged
from venue.reference.rulebook import System

_ONE_INSTRUMENT: Final = "1"  # MassCancelRequestType (530) and MassStatusReqType (585)
_ALL: Final = "7"
_REPORTS_A_TURN: Final = 250
_COUNTED: Final = template(Tag.MASS_STATUS_REQ_ID, Tag.TOT_NUM_REPORTS, Tag.LAST_RPT_REQUESTED)

_FILTERS: Final = INSTRUMENT | PARTIES | {Tag.SIDE}
_CANCEL: Final = Reading(
    _FILTERS | {Tag.CL_ORD_ID, Tag.MASS_CANCEL_REQUEST_TYPE},
    {Tag.SECONDARY_CL_ORD_ID},
    roles=MEMBER_ROLES,
    selects=True,
)
_STATUS: Final = Reading(
    _FILTERS | {Tag.MASS_STATUS_REQ_ID, Tag.MASS_STATUS_REQ_TYPE, Tag.ACCOUNT}, roles=MEMBER_ROLES, selects=True
)


class MassOrders:
    def __init__(self, router: MessageRouter, executions: Executions) -> None:
        self._router = router
        self._executions = executions
        self._desk = router.venue.trading.orders
        self._locks = any(
            day.market.rules.system is System.BLIND_BROKER for day in router.context.markets.by_name.values()
        )
        router.route(
            MsgType.ORDER_MASS_CANCEL_REQUEST, self._cancel, self._refuse_cancel, _CANCEL,
            is_cancel=always, own_id=Tag.CL_ORD_ID,
        )  # fmt: skip
        router.route(MsgType.ORDER_MASS_STATUS_REQUEST, self._status, router.refuse_business, _STATUS)

    def _cancel(self, session: MemberSession, message: Message) -> None:
        wanted = self._filter(session, message, Tag.MASS_CANCEL_REQUEST_TYPE)
        events = self._router.venue.execute(MassCancel(wanted))
        scope = message.get(Tag.MASS_CANCEL_REQUEST_TYPE)
        count = sum(isinstance(event, OrderChanged) for event in events)
        outcome: Body = {Tag.MASS_CANCEL_RESPONSE: scope, Tag.TOTAL_AFFECTED_ORDERS: count}
        if self._locks and (locked := self._desk.select(wanted)):
            outcome[Tag.TEXT] = f"{len(locked)} left open: a position stays while its remainder is negotiated"
        self._report(session, message, outcome)
        self._router.deliver(events)

    def _refuse_cancel(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        reason = {Reason.UNSUPPORTED: 0, Reason.UNKNOWN_INSTRUMENT: 1}.get(refusal.reason, 99)
        refused = {Tag.MASS_CANCEL_RESPONSE: 0, Tag.MASS_CANCEL_REJECT_REASON: reason, Tag.TEXT: plain(refusal.text)}
        self._report(session, message, refused)

    def _report(self, session: MemberSession, message: Message, outcome: Body) -> None:
        report_id = f"M{self._router.serial()}"
        body: Body = {tag: message.get(tag) for tag in (Tag.CL_ORD_ID, Tag.MASS_CANCEL_REQUEST_TYPE)}
        body |= {Tag.ORDER_ID: report_id, Tag.MASS_ACTION_REPORT_ID: report_id}
        session.fix.write(MsgType.ORDER_MASS_CANCEL_REPORT, body | outcome)

    def _status(self, session: MemberSession, message: Message) -> None:
        orders = self._desk.select(self._filter(session, message, Tag.MASS_STATUS_REQ_TYPE))
        if account := message.get(Tag.ACCOUNT):
            orders = [order for order in orders if order.account == account]
        request_id = message.get(Tag.MASS_STATUS_REQ_ID)
        if orders:
            session.job = self._statuses(session, request_id, orders)
            return
        # FIX has no empty answer to this request, so one report stands for none.
        body: Body = {
            Tag.ORDER_ID: fields.NO_ID,
            Tag.MASS_STATUS_REQ_ID: request_id,
            Tag.TOT_NUM_REPORTS: 0,
            Tag.LAST_RPT_REQUESTED: True,
            Tag.EXEC_ID: 0,
            Tag.EXEC_TYPE: STATUS,
            Tag.ORD_STATUS: "8",
            Tag.SYMBOL: fields.NO_SYMBOL,
            Tag.SIDE: "7",
            **dict.fromkeys((Tag.LEAVES_QTY, Tag.CUM_QTY, Tag.AVG_PX), 0),
            Tag.TEXT: "no open orders",
        }
        session.fix.write(MsgType.EXECUTION_REPORT, body)

    def _statuses(self, session: MemberSession, request_id: str, orders: list[Order]) -> Job:
        """Each order as it stands when its report is written, so no report is older than one before it."""
        for count, order in enumerate(orders, 1):
            counted = _COUNTED % (request_id, len(orders), "Y" if count == len(orders) else "N")
            self._executions.send(session, order, "0", STATUS, counted)
            if count % _REPORTS_A_TURN == 0:
                yield True

    def _filter(self, session: MemberSession, message: Message, scope_tag: int) -> CancelOrders:
        scope = message.get(scope_tag)
        if scope not in (_ONE_INSTRUMENT, _ALL):
            name = session.fix.dictionary.describe(scope_tag)
            raise Refusal(Reason.UNSUPPORTED, f"{name} must be 1 (one instrument) or 7 (all orders)")
        context, is_one = self._router.context, scope == _ONE_INSTRUMENT
        return CancelOrders(
            "mass cancel",
            session=session.comp_id,
            symbol=read_listing(context, session, message).symbol if is_one else "",
            side=fields.read_side(message) if message.get(Tag.SIDE) else None,
            member=read_member(context, session, message),
            symbols=None if is_one else read_symbols(context, session, message),
        )

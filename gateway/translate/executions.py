"""ExecutionReports. They are most of what the venue sends, so their fields go straight into bytes."""

from typing import Final

from gateway.fix.builder import MessageBuilder
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import date_text, timestamp
from gateway.fix.writer import Body, plain, write
from gateway.translate.deal_text import DealText
from gateway.translate.fields import (
    CONTRA_FIRM,
    EXECUTING_FIRM,
    PRICE_TYPE_SPREAD,
    PRICE_TYPE_YIELD,
    SIDE_CODES,
    instructions_text,
    parties,
    party_text,
    price_text,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.order_yields import OrderYields
from gateway.translate.router import MessageRouter
from venue.common.side import Side
from venue.common.units import PRICE_SCALE
from venue.model.order import Change, Order, OrderStatus, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.special_terms import SpecialTerms
from venue.model.trade import Executed
from venue.trading.book.average import average_price

TIME_IN_FORCE_CODES: Final = {
    TimeInForce.DAY: "0",
    TimeInForce.IMMEDIATE_OR_CANCEL: "3",
    TimeInForce.FILL_OR_KILL: "4",
    TimeInForce.GOOD_TILL_DATE: "6",
}
EXEC_TYPES: Final = {
    Change.ACCEPTED: "0",
    Change.CANCELLED: "4",
    Change.REPLACED: "5",
    Change.EXPIRED: "C",
    Change.FILLED: "F",
    Change.TRADE_CORRECTED: "G",
    Change.TRADE_CANCELLED: "H",
}
_ORD_STATUSES: Final = {OrderStatus.FILLED: "2", OrderStatus.CANCELLED: "4", OrderStatus.EXPIRED: "C"}

ALL_OR_NONE: Final = "G"  # ExecInst (18)


def ord_status(order: Order) -> str:
    if order.status is OrderStatus.OPEN:
        return "1" if order.filled else "0"
    return _ORD_STATUSES[order.status]


class Executions:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        self._yields = OrderYields(router.context)
        router.on(OrderChanged, self._order_changed)
        router.on(Executed, self._executed)

    def send(
        self, session: MemberSession, order: Order, exec_id: str, exec_type: str, more: str, others: str = ""
    ) -> None:
        builder = self._begin(session, order, exec_id, exec_type, session.fix.address)
        builder.fields(more)
        builder.encoded(self._yields.field(order))
        self._finish(session, builder, order, exec_type, others)

    def _order_changed(self, event: OrderChanged) -> None:
        order, deal, text, others = event.order, event.deal, event.text, ""
        session, exec_type = self._router.sessions.get(order.session), EXEC_TYPES[event.change]
        if session is None or session.firm != order.entered_by:
            return  # the session has since been removed, or given to another firm
        if deal is None:
            asker = session.fix.address if event.previous_client_id else ""
            builder = self._begin(session, order, "", exec_type, asker)
            builder.encoded(self._yields.field(order))
            builder.text(Tag.ORIG_CL_ORD_ID, event.previous_client_id)
            builder.text(Tag.TEXT, plain(text) if text else "")
        else:
            terms = self._router.deal_text(deal)
            builder = self._begin(session, order, terms.execution_id(order.side), exec_type, "")
            _fill(builder, terms, order.side, text)
            other = event.counterparty
            others = "" if other is None else party_text(other.member, CONTRA_FIRM) + instructions_text(other)
        self._finish(session, builder, order, exec_type, others)

    def _begin(self, session: MemberSession, order: Order, exec_id: str, exec_type: str, asker: str) -> MessageBuilder:
        """What every report on an order holds. Without an ExecID, it takes the next serial number.

        `asker` is the address of a request about the order that the report answers.
        """
        builder = session.fix.begin(MsgType.EXECUTION_REPORT, asker or order.return_address)
        builder.number(Tag.ORDER_ID, order.number)
        builder.number(Tag.SECONDARY_ORDER_ID, order.history)
        builder.text(Tag.CL_ORD_ID, order.own_id)
        if exec_id:
            builder.text(Tag.EXEC_ID, exec_id)
        else:
            builder.number(Tag.EXEC_ID, self._router.serial())
        builder.text(Tag.EXEC_TYPE, exec_type)
        builder.text(Tag.ORD_STATUS, ord_status(order))
        builder.text(Tag.ACCOUNT, order.account)
        builder.text(Tag.SYMBOL, order.symbol)
        builder.text(Tag.SIDE, "1" if order.side is Side.BUY else "2")
        builder.number(Tag.ORDER_QTY, order.quantity)
        if order.special_terms is not None and order.special_terms.at_market:
            builder.text(Tag.ORD_TYPE, "1")
        else:
            builder.text(Tag.ORD_TYPE, "2")
            builder.decimal(Tag.PRICE, order.price, PRICE_SCALE)
        builder.text(Tag.TIME_IN_FORCE, TIME_IN_FORCE_CODES[order.time_in_force])
        builder.number(Tag.LEAVES_QTY, order.leaves)
        builder.number(Tag.CUM_QTY, order.filled)
        average = average_price(order, self._router.context.listings.by_symbol.get(order.symbol)) if order.filled else 0
        builder.decimal(Tag.AVG_PX, average, PRICE_SCALE)
        builder.text(Tag.TRANSACT_TIME, self._router.transact_time())
        return builder

    def _finish(
        self, session: MemberSession, builder: MessageBuilder, order: Order, exec_type: str, others: str
    ) -> None:
        """What only some orders have."""
        listing, special_terms = self._router.context.listings.by_symbol.get(order.symbol), order.special_terms
        if special_terms is not None and special_terms.spread and exec_type not in "FGH":  # a fill has its leg's price
            builder.text(Tag.PRICE_TYPE, PRICE_TYPE_SPREAD)
        elif listing is not None and listing.in_yield:
            builder.text(Tag.PRICE_TYPE, PRICE_TYPE_YIELD)
        if order.expire_date is not None:
            builder.text(Tag.EXPIRE_DATE, date_text(order.expire_date))
        if order.min_quantity:
            builder.number(Tag.MIN_QTY, order.min_quantity)
        builder.text(Tag.SECONDARY_CL_ORD_ID, order.external_reference)
        if others or order.entered_by != order.member:
            builder.number(Tag.NO_PARTY_IDS, 2 if others else 1)
            builder.fields(party_text(order.member, EXECUTING_FIRM) + others)
        if special_terms is not None:
            _special(builder, special_terms, exec_type)
        session.fix.finish()

    def _executed(self, event: Executed) -> None:
        trade, terms = event.trade, self._router.deal_text(event.trade.deal)
        own, other = (trade.buyer, trade.seller) if event.side is Side.BUY else (trade.seller, trade.buyer)
        change = Change.TRADE_CORRECTED if terms.revision else Change.FILLED
        body: Body = {
            Tag.ORDER_ID: f"N{terms.number}",
            Tag.CL_ORD_ID: own.client_id,
            Tag.QUOTE_RESP_ID: event.response_id,
            Tag.NO_PARTY_IDS: parties(other.member, CONTRA_FIRM) + parties(own.member, EXECUTING_FIRM),
            Tag.EXEC_ID: terms.execution_id(event.side),
            Tag.EXEC_TYPE: EXEC_TYPES[Change.TRADE_CANCELLED if trade.cancelled else change],
            Tag.ORD_STATUS: _ORD_STATUSES[OrderStatus.CANCELLED if trade.cancelled else OrderStatus.FILLED],
            Tag.ACCOUNT: own.account,
            Tag.SYMBOL: trade.deal.symbol,
            Tag.SIDE: SIDE_CODES[event.side],
            Tag.ORDER_QTY: trade.deal.quantity,
            Tag.PRICE_TYPE: PRICE_TYPE_YIELD if trade.deal.in_yield else None,
            Tag.LEAVES_QTY: 0,
            Tag.CUM_QTY: 0 if trade.cancelled else trade.deal.quantity,
            Tag.AVG_PX: 0 if trade.cancelled else price_text(trade.deal.figures.price),
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }
        for session in self._router.audience(event.to):
            builder = session.fix.begin(MsgType.EXECUTION_REPORT)
            builder.fields(write(session.fix.dictionary, MsgType.EXECUTION_REPORT, body))
            _fill(builder, terms, event.side, trade.reason)
            session.fix.finish()


def _fill(builder: MessageBuilder, terms: DealText, side: Side, text: str) -> None:
    builder.encoded(terms.fill)
    builder.fields(terms.earlier_execution(side))
    builder.fields(terms.remark(text))


def _special(builder: MessageBuilder, special_terms: SpecialTerms, exec_type: str) -> None:
    if special_terms.all_or_none:
        builder.text(Tag.EXEC_INST, ALL_OR_NONE)
    if special_terms.value_date is not None and exec_type not in "FGH":  # a trade's terms have the date already
        builder.text(Tag.SETTL_DATE, date_text(special_terms.value_date))
    if special_terms.expire_time is not None:
        builder.text(Tag.EXPIRE_TIME, timestamp(special_terms.expire_time))

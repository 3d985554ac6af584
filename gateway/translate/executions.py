"""ExecutionReports. They are most of what the venue sends, so each is one string, which the compiler folds."""

from typing import Final

from gateway.fix.framing import SOH
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import date_text, timestamp
from gateway.fix.writer import Body, field, plain, write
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
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.book.commands import OrderChanged
from venue.book.order import Change, Order, OrderStatus, TimeInForce
from venue.book.special import Special
from venue.post_trade.trade import Executed
from venue.side import Side
from venue.units import divide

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
_PRICE: Final = f"{Tag.PRICE}="
_IN_YIELD: Final = field(Tag.PRICE_TYPE, PRICE_TYPE_YIELD)


def ord_status(order: Order) -> str:
    if order.status is OrderStatus.OPEN:
        return "1" if order.filled else "0"
    return _ORD_STATUSES[order.status]


class Executions:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        board.on(OrderChanged, self._order_changed)
        board.on(Executed, self._executed)

    def send(self, seat: Seat, order: Order, exec_id: str, exec_type: str, more: str, others: str = "") -> None:
        listing = self._board.floor.listings.get(order.symbol)
        if order.special is not None and order.special.spread and exec_type not in "FGH":  # a fill has its leg's price
            more += field(Tag.PRICE_TYPE, PRICE_TYPE_SPREAD)
        elif listing is not None and listing.in_yield:
            more += _IN_YIELD
        if order.expire_date is not None:
            more += field(Tag.EXPIRE_DATE, date_text(order.expire_date))
        if order.min_quantity:
            more += field(Tag.MIN_QTY, str(order.min_quantity))
        if order.external_reference:
            more += field(Tag.SECONDARY_CL_ORD_ID, order.external_reference)
        if others:
            more += field(Tag.NO_PARTY_IDS, "2") + party_text(order.member, EXECUTING_FIRM) + others
        elif order.entered_by != order.member:
            more += field(Tag.NO_PARTY_IDS, "1") + party_text(order.member, EXECUTING_FIRM)
        kind, price, special = "2", price_text(order.price), order.special
        if special is not None:
            more += _special_text(special, exec_type)
            kind, price = ("1", "") if special.at_market else (kind, price)
        average = price_text(divide(order.turnover, order.filled)) if order.filled else "0"
        body = (
            f"{Tag.ORDER_ID}={order.number}{SOH}"
            f"{Tag.SECONDARY_ORDER_ID}={order.history}{SOH}"
            f"{Tag.CL_ORD_ID}={order.own_id}{SOH}"
            f"{Tag.EXEC_ID}={exec_id}{SOH}"
            f"{Tag.EXEC_TYPE}={exec_type}{SOH}"
            f"{Tag.ORD_STATUS}={ord_status(order)}{SOH}"
            f"{Tag.ACCOUNT}={order.account}{SOH}"
            f"{Tag.SYMBOL}={order.symbol}{SOH}"
            f"{Tag.SIDE}={SIDE_CODES[order.side]}{SOH}"
            f"{Tag.ORDER_QTY}={order.quantity}{SOH}"
            f"{Tag.ORD_TYPE}={kind}{SOH}"
            f"{_PRICE if price else ''}{price}{SOH if price else ''}"
            f"{Tag.TIME_IN_FORCE}={TIME_IN_FORCE_CODES[order.time_in_force]}{SOH}"
            f"{Tag.LEAVES_QTY}={order.leaves}{SOH}"
            f"{Tag.CUM_QTY}={order.filled}{SOH}"
            f"{Tag.AVG_PX}={average}{SOH}"
            f"{Tag.TRANSACT_TIME}={self._board.transact_time()}{SOH}{more}"
        )
        seat.session.send(MsgType.EXECUTION_REPORT, body)

    def _order_changed(self, event: OrderChanged) -> None:
        order, deal, text, others = event.order, event.deal, event.text, ""
        seat = self._board.seats.get(order.session)
        if seat is None or seat.firm != order.entered_by:
            return  # the session has since been removed, or given to another firm
        if deal is None:
            exec_id = str(self._board.serial())
            more = field(Tag.ORIG_CL_ORD_ID, event.previous_client_id) + (field(Tag.TEXT, plain(text)) if text else "")
        else:
            terms = self._board.deal_text(deal)
            exec_id, more = terms.execution_id(order.side), _fill(terms, order.side, text)
            other = event.counterparty
            others = "" if other is None else party_text(other.member, CONTRA_FIRM) + instructions_text(other)
        self.send(seat, order, exec_id, EXEC_TYPES[event.change], more, others)

    def _executed(self, event: Executed) -> None:
        trade, terms = event.trade, self._board.deal_text(event.trade.deal)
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
            Tag.AVG_PX: 0 if trade.cancelled else price_text(trade.deal.price),
            Tag.TRANSACT_TIME: self._board.transact_time(),
        }
        for seat in self._board.audience(event.to):
            text = write(seat.session.dictionary, MsgType.EXECUTION_REPORT, body)
            seat.session.send(MsgType.EXECUTION_REPORT, text + _fill(terms, event.side, trade.reason))


def _fill(terms: DealText, side: Side, text: str) -> str:
    return f"{terms.shared}{terms.gross}{terms.accrued}{terms.net}{terms.earlier_execution(side)}{terms.remark(text)}"


def _special_text(special: Special, exec_type: str) -> str:
    text = field(Tag.EXEC_INST, ALL_OR_NONE) if special.all_or_none else ""
    if special.value_date is not None and exec_type not in "FGH":  # a trade's terms have the date already
        text += field(Tag.SETTL_DATE, date_text(special.value_date))
    return text if special.expire_time is None else text + field(Tag.EXPIRE_TIME, timestamp(special.expire_time))

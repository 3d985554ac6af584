"""ExecutionReports. They are most of what the venue sends, so they are filled into templates."""

from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import date_text
from gateway.fix.writer import plain, template
from gateway.translate.fields import (
    CONTRA_FIRM,
    EXECUTING_FIRM,
    ISIN,
    PRICE_TYPE_YIELD,
    SIDE_CODES,
    execution_id,
    price_text,
)
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.book.order import Change, Order, OrderChanged, OrderStatus, TimeInForce
from venue.post_trade.trade import Deal, Executed
from venue.side import Side
from venue.units import cash_text, divide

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

_ORDER: Final = template(
    Tag.ORDER_ID,
    Tag.SECONDARY_ORDER_ID,
    Tag.CL_ORD_ID,
    Tag.EXEC_ID,
    Tag.EXEC_TYPE,
    Tag.ORD_STATUS,
    Tag.ACCOUNT,
    Tag.SYMBOL,
    Tag.SIDE,
    Tag.ORDER_QTY,
    Tag.ORD_TYPE,
    Tag.PRICE,
    Tag.TIME_IN_FORCE,
    Tag.LEAVES_QTY,
    Tag.CUM_QTY,
    Tag.AVG_PX,
    Tag.TRANSACT_TIME,
)
_NEGOTIATED: Final = template(
    Tag.ORDER_ID,
    Tag.CL_ORD_ID,
    Tag.EXEC_ID,
    Tag.EXEC_TYPE,
    Tag.ORD_STATUS,
    Tag.ACCOUNT,
    Tag.SYMBOL,
    Tag.SIDE,
    Tag.ORDER_QTY,
    Tag.LEAVES_QTY,
    Tag.CUM_QTY,
    Tag.AVG_PX,
    Tag.TRANSACT_TIME,
)
_DEAL: Final = template(
    Tag.SECONDARY_EXEC_ID,
    Tag.SECURITY_ID,
    Tag.SECURITY_ID_SOURCE,
    Tag.LAST_QTY,
    Tag.LAST_PX,
    Tag.LAST_MKT,
    Tag.TRADE_DATE,
    Tag.SETTL_DATE,
    Tag.GROSS_TRADE_AMT,
    Tag.NET_MONEY,
)
_PARTY_COUNT: Final = template(Tag.NO_PARTY_IDS)
_PARTY: Final = template(Tag.PARTY_ID, Tag.PARTY_ID_SOURCE, Tag.PARTY_ROLE)
_IN_YIELD: Final = template(Tag.PRICE_TYPE) % PRICE_TYPE_YIELD
_ACCRUED: Final = template(Tag.ACCRUED_INTEREST_AMT)
_YIELD: Final = template(Tag.YIELD)
_PAR_PRICE: Final = template(Tag.LAST_PAR_PX)
_PREVIOUS: Final = template(Tag.ORIG_CL_ORD_ID)
_TEXT: Final = template(Tag.TEXT)
CONDITIONAL: Final = "conditional on the issue's admission to trading"  # SEND Smart 4.5


def ord_status(order: Order) -> str:
    if order.status is OrderStatus.OPEN:
        return "1" if order.filled else "0"
    return _ORD_STATUSES[order.status]


class Executions:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        self._deal: Deal | None = None
        self._deal_text = ""
        board.on(OrderChanged, self._order_changed)
        board.on(Executed, self._executed)

    def send(self, seat: Seat, order: Order, exec_id: str, exec_type: str, more: str) -> None:
        body = _ORDER % (
            order.number,
            order.history,
            order.client_id,
            exec_id,
            exec_type,
            ord_status(order),
            order.account,
            order.symbol,
            SIDE_CODES[order.side],
            order.quantity,
            "2",
            price_text(order.price),
            TIME_IN_FORCE_CODES[order.time_in_force],
            order.leaves,
            order.filled,
            price_text(divide(order.turnover, order.filled)) if order.filled else "0",
            self._board.transact_time(),
        )
        listing = self._board.floor.listings.get(order.symbol)
        if listing is not None and listing.in_yield:
            more += _IN_YIELD
        if order.expire_date is not None:
            more += template(Tag.EXPIRE_DATE) % date_text(order.expire_date)
        if order.min_quantity:
            more += template(Tag.MIN_QTY) % order.min_quantity
        if order.external_reference:
            more += template(Tag.SECONDARY_CL_ORD_ID) % order.external_reference
        if order.entered_by != order.member:
            more += _parties([(order.member, EXECUTING_FIRM)])
        seat.session.send(MsgType.EXECUTION_REPORT, body + more)

    def _order_changed(self, event: OrderChanged) -> None:
        order, deal = event.order, event.deal
        seat = self._board.seats.get(order.session)
        if seat is None or seat.trader.firm != order.entered_by:
            return  # the session has since been removed, or given to another firm
        if deal is not None:
            exec_id = execution_id(deal, order.side, deal.revision)
            self.send(seat, order, exec_id, EXEC_TYPES[event.change], self._fill(deal, order.side, event.text))
            return
        more = _PREVIOUS % event.previous_client_id if event.previous_client_id else ""
        if event.text:
            more += _TEXT % plain(event.text)
        self.send(seat, order, str(self._board.serial()), EXEC_TYPES[event.change], more)

    def _executed(self, event: Executed) -> None:
        trade, deal = event.trade, event.trade.deal
        own, other = (trade.buyer, trade.seller) if event.side is Side.BUY else (trade.seller, trade.buyer)
        change = (
            Change.TRADE_CANCELLED if trade.cancelled else Change.TRADE_CORRECTED if deal.revision else Change.FILLED
        )
        body = _NEGOTIATED % (
            f"N{deal.number}",
            own.client_id,
            execution_id(deal, event.side, deal.revision),
            EXEC_TYPES[change],
            _ORD_STATUSES[OrderStatus.CANCELLED if trade.cancelled else OrderStatus.FILLED],
            own.account,
            deal.symbol,
            SIDE_CODES[event.side],
            deal.quantity,
            0,
            0 if trade.cancelled else deal.quantity,
            "0" if trade.cancelled else price_text(deal.price),
            self._board.transact_time(),
        )
        body += self._fill(deal, event.side, trade.reason) + (_IN_YIELD if deal.in_yield else "")
        body += _parties([(other.member, CONTRA_FIRM), (own.member, EXECUTING_FIRM)])
        if event.response_id:
            body += template(Tag.QUOTE_RESP_ID) % event.response_id
        for seat in self._board.audience(event.to):
            seat.session.send(MsgType.EXECUTION_REPORT, body)

    def _fill(self, deal: Deal, side: Side, text: str) -> str:
        if deal is not self._deal:  # both sides get the same terms
            self._deal, self._deal_text = deal, _terms(deal)
        more = self._deal_text
        if deal.revision:
            more += template(Tag.EXEC_REF_ID) % execution_id(deal, side, deal.revision - 1)
        if text or deal.conditional:
            more += _TEXT % plain(text or CONDITIONAL)
        return more


def _terms(deal: Deal) -> str:
    figures = deal.figures
    text = _DEAL % (
        deal.number,
        deal.isin,
        ISIN,
        deal.quantity,
        price_text(deal.price),
        deal.mic,
        date_text(deal.trade_date),
        date_text(deal.value_date),
        cash_text(figures.principal),
        cash_text(figures.net),
    )
    if figures.accrued is not None:
        text += _ACCRUED % cash_text(figures.accrued)
    if figures.yield_rate is not None:
        text += _YIELD % price_text(figures.yield_rate)
    if deal.in_yield:
        text += _PAR_PRICE % price_text(figures.price)
    return text


def _parties(named: list[tuple[str, str]]) -> str:
    return _PARTY_COUNT % len(named) + "".join(_PARTY % (code, "D", role) for code, role in named)

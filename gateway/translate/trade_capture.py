"""TradeCaptureReports that the venue sends: registered trades, and reports that wait for an answer."""

from typing import Final

from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.executions import CONDITIONAL
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.bilateral.report import Outcome, ReportNotice
from venue.post_trade.trade import BuyBack, Party, Trade, TradeCaptured, TradeType
from venue.side import Side
from venue.units import cash_text

# TradeReportType (856)
SUBMIT: Final = "0"
ALLEGED: Final = "1"
ACCEPT: Final = "2"
DECLINE: Final = "3"
CANCEL: Final = "6"

# SEND Smart 7: TrdType (828) and TrdSubType (829)
REGULAR_TRADE: Final = "0"
BLOCK_TRADE: Final = "1"
ERROR_TRADE: Final = "24"
SUB_TYPES: Final = {
    TradeType.AGREED_PRICE: "2001",
    TradeType.APPLICATION: "2002",
    TradeType.AGREED_PRICE_SAME_DAY: "2003",
    TradeType.APPLICATION_SAME_DAY: "2004",
    TradeType.SELL_BUY_BACK: "2005",
    TradeType.SELL_BUY_BACK_APPLICATION: "2006",
    TradeType.SELL_BUY_BACK_SAME_DAY: "2007",
    TradeType.SELL_BUY_BACK_APPLICATION_SAME_DAY: "2008",
    TradeType.RFQ: "2009",
    TradeType.CORRECTION: "9000",
}
AMENDMENTS: Final = {TradeType.REVERSAL: "H", TradeType.CORRECTION: "G"}  # as ExecType (150)
DEFERRED_PUBLICATION: Final = "2"  # TradePublishIndicator (1390)

_REPORT_TYPES: Final = {Outcome.ALLEGED: ALLEGED, Outcome.DECLINED: DECLINE, Outcome.WITHDRAWN: CANCEL}


class TradeCapture:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        board.on(TradeCaptured, self._captured)
        board.on(ReportNotice, self._notice)

    def _captured(self, event: TradeCaptured) -> None:
        for seat in self._board.audience(event.to):
            seat.session.write(MsgType.TRADE_CAPTURE_REPORT, registered(seat, event.trade))

    def _notice(self, notice: ReportNotice) -> None:
        for seat in self._board.audience(notice.to):
            body = unanswered(seat, notice) | {Tag.TRANSACT_TIME: self._board.transact_time()}
            seat.session.write(MsgType.TRADE_CAPTURE_REPORT, body)


def registered(seat: Seat, trade: Trade) -> Body:
    """`trade` is as the seat's firm may see it."""
    deal, figures = trade.deal, trade.deal.figures
    amendment = TradeType.REVERSAL if trade.cancelled else TradeType.CORRECTION if deal.revision else None
    own_side, own = (Side.SELL, trade.seller) if trade.seller.account else (Side.BUY, trade.buyer)
    principal = cash_text(figures.principal)
    cash: Body = {
        Tag.GROSS_TRADE_AMT: principal,
        Tag.ACCRUED_INTEREST_AMT: None if figures.accrued is None else cash_text(figures.accrued),
        Tag.NET_MONEY: cash_text(figures.net),
        Tag.TEXT: plain(trade.reason) or (CONDITIONAL if deal.conditional else ""),
    }
    return {
        Tag.TRADE_REPORT_ID: f"T{deal.number}.{deal.revision}",
        Tag.TRADE_REPORT_REF_ID: own.client_id if not amendment else f"T{deal.number}.{deal.revision - 1}",
        Tag.TRADE_REPORT_TRANS_TYPE: 1 if trade.cancelled else 2 if amendment else 0,
        Tag.TRADE_REPORT_TYPE: CANCEL if trade.cancelled else SUBMIT,
        Tag.EXEC_TYPE: AMENDMENTS[amendment] if amendment else "F",
        Tag.EXEC_ID: fields.execution_id(deal, own_side, deal.revision),
        Tag.EXEC_REF_ID: fields.execution_id(deal, own_side, deal.revision - 1) if amendment else None,
        Tag.SECONDARY_EXEC_ID: deal.number,
        Tag.TRADE_ID: deal.number,
        Tag.MATCH_STATUS: 0,
        Tag.PREVIOUSLY_REPORTED: False,
        Tag.SYMBOL: deal.symbol,
        Tag.SECURITY_ID: deal.isin,
        Tag.SECURITY_ID_SOURCE: fields.ISIN,
        Tag.LAST_QTY: deal.quantity,
        Tag.LAST_PX: fields.price_text(deal.price),
        Tag.PRICE_TYPE: fields.PRICE_TYPE_YIELD if deal.in_yield else None,
        Tag.LAST_PAR_PX: fields.price_text(figures.price) if deal.in_yield else None,
        Tag.YIELD: None if figures.yield_rate is None else fields.price_text(figures.yield_rate),
        Tag.GROSS_TRADE_AMT: principal,  # FIX 4.4 has it in each side, and 5.0 SP2 here
        Tag.LAST_MKT: deal.mic,
        Tag.TRADE_DATE: deal.trade_date,
        Tag.TRANSACT_TIME: timestamp(trade.amended_at or deal.time),
        Tag.SETTL_DATE: deal.value_date,
        Tag.END_DATE: deal.buy_back and deal.buy_back.end_date,
        Tag.NO_SIDES: [_side(side, party, deal.buy_back) | cash for side, party in trade.sides() if party.member],
        **_type_codes(seat, deal.type, amendment),
        **_publication(deal.deferral is not None),
    }


def unanswered(seat: Seat, notice: ReportNotice) -> Body:
    terms = notice.terms
    listed = ((Side.SELL, Party(terms.seller)), (Side.BUY, Party(terms.buyer)))
    amendment = terms.type if terms.amends else None
    return {
        Tag.TRADE_REPORT_ID: notice.report_id,
        Tag.TRADE_REPORT_REF_ID: None if notice.outcome is Outcome.ALLEGED else notice.known_as,
        Tag.TRADE_REPORT_TRANS_TYPE: 1 if notice.outcome is Outcome.WITHDRAWN else 0,
        Tag.TRADE_REPORT_TYPE: _REPORT_TYPES[notice.outcome],
        Tag.EXEC_TYPE: AMENDMENTS[amendment] if amendment else None,
        Tag.SECONDARY_EXEC_ID: terms.amends or None,
        Tag.MATCH_STATUS: 1,
        Tag.PREVIOUSLY_REPORTED: False,
        Tag.SYMBOL: terms.symbol,
        Tag.LAST_QTY: terms.quantity,
        Tag.LAST_PX: fields.price_text(terms.price),
        Tag.TRADE_DATE: notice.trade_date,
        Tag.SETTL_DATE: terms.value_date,
        Tag.END_DATE: terms.buy_back and terms.buy_back.end_date,
        Tag.SECONDARY_TRD_TYPE: BLOCK_TRADE if terms.large_in_scale else None,
        Tag.NO_SIDES: [_side(side, party, terms.buy_back) | {Tag.TEXT: notice.text} for side, party in listed],
        **_type_codes(seat, None if amendment else terms.type, amendment),
        **_publication(terms.deferred),
    }


def _side(side: Side, party: Party, buy_back: BuyBack | None) -> Body:
    return {
        Tag.SIDE: fields.SIDE_CODES[side],
        Tag.ORDER_ID: party.order or fields.NO_ID,
        Tag.CL_ORD_ID: party.client_id,
        Tag.NO_PARTY_IDS: fields.parties(party.member, fields.EXECUTING_FIRM),
        Tag.ACCOUNT: party.account,
        Tag.START_CASH: buy_back and cash_text(buy_back.start_cash),
        Tag.END_CASH: buy_back and cash_text(buy_back.end_cash),
    }


def _type_codes(seat: Seat, kind: TradeType | None, amendment: TradeType | None) -> Body:
    """A stock dictionary lacks 828=24 in FIX 4.4, and the rulebook's 829 in 5.0 SP2. A session may opt in to both."""
    opted_in, is_fixt = seat.config.rulebook_codes, seat.session.is_fixt
    trd_type = REGULAR_TRADE if kind is TradeType.MARKET else BLOCK_TRADE
    if amendment and (opted_in or is_fixt):
        trd_type, kind = ERROR_TRADE, amendment
    return {
        Tag.TRD_TYPE: trd_type,
        Tag.TRD_SUB_TYPE: SUB_TYPES.get(kind) if kind and (opted_in or not is_fixt) else None,
    }


def _publication(deferred: bool) -> Body:
    return {Tag.PUBLISH_TRD_INDICATOR: False, Tag.TRADE_PUBLISH_INDICATOR: DEFERRED_PUBLICATION} if deferred else {}

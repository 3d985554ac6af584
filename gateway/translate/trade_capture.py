"""TradeCaptureReports that the venue sends: registered trades, and reports that wait for an answer."""

from typing import Final

from gateway.fix.builder import MessageBuilder
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body, write
from gateway.translate import fields
from gateway.translate.deal_text import DealText
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import CLEARING_FIRM
from gateway.translate.router import MessageRouter
from venue.common.side import Side
from venue.common.units import cash_text
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.clearing.commands import TradeCleared
from venue.model.trade import BuyBack, Party, Trade, TradeCaptured, TradeType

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

_MARKET: Final = TradeType.MARKET
_REPORT_TYPES: Final = {Outcome.ALLEGED: ALLEGED, Outcome.DECLINED: DECLINE, Outcome.WITHDRAWN: CANCEL}


class TradeCapture:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.on(TradeCaptured, self._captured)
        router.on(TradeCleared, self._cleared)
        router.on(ReportNotice, self._notice)

    def _captured(self, event: TradeCaptured) -> None:
        for session in self._router.audience(event.to):
            builder = session.fix.begin(MsgType.TRADE_CAPTURE_REPORT, _address(session, event.trade))
            _write_registered(builder, self._router, session, event.trade, False, event.moved)
            session.fix.finish()

    def _cleared(self, event: TradeCleared) -> None:
        for session in self._router.audience(event.to):
            builder = session.fix.begin(MsgType.TRADE_CAPTURE_REPORT, None)
            _write_registered(builder, self._router, session, event.trade, False, cleared=event.side)
            session.fix.finish()

    def _notice(self, notice: ReportNotice) -> None:
        for session in self._router.audience(notice.to):
            body = unanswered(session, notice) | {Tag.TRANSACT_TIME: self._router.transact_time()}
            session.fix.write(MsgType.TRADE_CAPTURE_REPORT, body)


def _address(session: MemberSession, trade: Trade) -> str | None:
    """Of whoever entered a side in this session."""
    for party in (trade.seller, trade.buyer):
        if party.session == session.comp_id:
            return party.return_address
    return None


def registered(
    router: MessageRouter, session: MemberSession, trade: Trade, again: bool = False, cleared: Side | None = None
) -> str:
    """`trade` is as the seat's firm may see it. `cleared` is the side that it clears for another member."""
    builder = MessageBuilder()
    _write_registered(builder, router, session, trade, again, cleared=cleared)
    return builder.take().decode("latin-1")


def _write_registered(
    builder: MessageBuilder, router: MessageRouter, session: MemberSession, trade: Trade, again: bool,
    moved: Side | None = None, cleared: Side | None = None,
) -> None:  # fmt: skip
    """A drop copy gets one for every fill, so its fields go straight into bytes."""
    deal, cancelled, is_fixt = trade.deal, trade.cancelled, session.fix.is_fixt
    terms, time = router.deal_text(deal), trade.amended_at or deal.time
    amendment = TradeType.REVERSAL if cancelled else TradeType.CORRECTION if terms.revision else None
    seller, buyer = trade.seller, trade.buyer
    own_side = moved or cleared or (Side.SELL if seller.account else Side.BUY)
    stem, earlier, clearer = f"T{terms.number}", trade.party_on(own_side).client_id, ""
    if cleared:  # the firm may also be a party, or clear the other side too
        stem, earlier, clearer = f"C{terms.number}{'B' if cleared is Side.BUY else 'S'}", "", session.firm
    report_id = f"{stem}.{terms.revision}"
    if amendment:
        earlier = f"{stem}.{terms.revision - 1}"
    if moved:  # the trade keeps its revision, which the other side knows too
        amendment, time = TradeType.CORRECTION, router.context.clock.now
        report_id, earlier = f"{report_id}.A{router.serial()}", report_id
    trd_type, sub_type = _type_codes(session, deal.type, amendment)
    builder.text(Tag.TRADE_REPORT_ID, report_id)
    builder.text(Tag.TRADE_REPORT_REF_ID, earlier)
    builder.text(Tag.TRADE_REPORT_TRANS_TYPE, "1" if cancelled else "2" if amendment else "0")
    builder.text(Tag.TRADE_REPORT_TYPE, CANCEL if cancelled else SUBMIT)
    builder.text(Tag.TRD_TYPE, trd_type)
    builder.text(Tag.EXEC_TYPE, AMENDMENTS[amendment] if amendment else "F")
    builder.text(Tag.EXEC_ID, terms.execution_id(own_side))
    builder.text(Tag.MATCH_STATUS, "0")
    builder.text(Tag.PREVIOUSLY_REPORTED, "Y" if again else "N")
    builder.text(Tag.SYMBOL, deal.symbol)
    builder.fields(terms.shared)
    builder.text(Tag.TRD_SUB_TYPE, sub_type)
    builder.text(Tag.PRICE_TYPE, fields.PRICE_TYPE_YIELD if deal.in_yield else "")
    if is_fixt:
        builder.text(Tag.TRADE_ID, terms.number)
        builder.fields(terms.gross + terms.earlier_execution(own_side))
    if deal.deferral is not None or deal.buy_back is not None:
        rare = _publication(deal.deferral is not None) | {Tag.END_DATE: deal.buy_back and deal.buy_back.end_date}
        builder.fields(write(session.fix.dictionary, MsgType.TRADE_CAPTURE_REPORT, rare))
    builder.text(Tag.TRANSACT_TIME, router.transact_time() if time == router.context.clock.now else timestamp(time))
    builder.text(Tag.NO_SIDES, "2" if seller.member and buyer.member else "1")
    remark = terms.remark("supervision has changed the account" if moved else trade.reason)
    _write_side(builder, is_fixt, "2", seller, clearer, terms, remark)
    _write_side(builder, is_fixt, "1", buyer, clearer, terms, remark)


def _write_side(
    builder: MessageBuilder, is_fixt: bool, side: str, party: Party, clearer: str, terms: DealText, remark: str
) -> None:
    """The two versions order a side's fields differently. An anonymous side is left out."""
    member, client = party.member, party.client
    if not member:
        return
    builder.text(Tag.SIDE, side)
    if not is_fixt:
        _write_ids(builder, party)
    builder.text(Tag.NO_PARTY_IDS, "3" if client and clearer else "2" if client or clearer else "1")
    builder.fields(fields.party_text(member, fields.EXECUTING_FIRM))
    if party.settlement_bic or party.settlement_account:
        builder.fields(fields.instructions_text(party))
    if client:
        builder.fields(fields.party_text(client, fields.CLIENT))
    if clearer:
        builder.fields(fields.party_text(clearer, CLEARING_FIRM))
    builder.text(Tag.ACCOUNT, party.account)
    builder.fields(f"{'' if is_fixt else terms.gross}{terms.accrued}{terms.legs}{terms.net}{remark}")
    if is_fixt:
        _write_ids(builder, party)


def _write_ids(builder: MessageBuilder, party: Party) -> None:
    order = party.order
    builder.text(Tag.ORDER_ID, str(order) if order else fields.NO_ID)
    builder.text(Tag.CL_ORD_ID, party.client_id)


def unanswered(session: MemberSession, notice: ReportNotice) -> Body:
    terms = notice.terms
    listed = ((Side.SELL, terms.seller), (Side.BUY, terms.buyer))
    amendment = terms.type if terms.amends else None
    trd_type, sub_type = _type_codes(session, None if amendment else terms.type, amendment)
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
        Tag.NO_SIDES: [_side(side, member, terms.buy_back) | {Tag.TEXT: notice.text} for side, member in listed],
        Tag.TRD_TYPE: trd_type,
        Tag.TRD_SUB_TYPE: sub_type,
        **_publication(terms.deferred),
    }


def _side(side: Side, member: str, buy_back: BuyBack | None) -> Body:
    return {
        Tag.SIDE: fields.SIDE_CODES[side],
        Tag.ORDER_ID: fields.NO_ID,
        Tag.NO_PARTY_IDS: fields.parties(member, fields.EXECUTING_FIRM),
        Tag.START_CASH: buy_back and cash_text(buy_back.start_cash),
        Tag.END_CASH: buy_back and cash_text(buy_back.end_cash),
    }


def _type_codes(session: MemberSession, kind: TradeType | None, amendment: TradeType | None) -> tuple[str, str]:
    """A stock dictionary lacks 828=24 in FIX 4.4, and the rulebook's 829 in 5.0 SP2. A session may opt in to both."""
    opted_in, is_fixt = session.config.rulebook_codes, session.fix.is_fixt
    trd_type = REGULAR_TRADE if kind is _MARKET else BLOCK_TRADE
    if amendment and (opted_in or is_fixt):
        trd_type, kind = ERROR_TRADE, amendment
    return trd_type, SUB_TYPES.get(kind, "") if kind and (opted_in or not is_fixt) else ""


def _publication(deferred: bool) -> Body:
    return {Tag.PUBLISH_TRD_INDICATOR: False, Tag.TRADE_PUBLISH_INDICATOR: DEFERRED_PUBLICATION} if deferred else {}

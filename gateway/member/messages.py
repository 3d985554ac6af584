"""What a member sends. Each function returns a MsgType and a body that is sound in both FIX versions."""

import secrets
from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import Final, NamedTuple

from gateway.common.clock import wall_time
from gateway.fix.message import Fields
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import timestamp
from gateway.fix.writer import Body
from gateway.translate import trade_capture
from gateway.translate.clearing.accounts import EVERY_ACCOUNT
from gateway.translate.clearing.position_fields import EXERCISED
from gateway.translate.feed import BID, OFFER, TRADE
from gateway.translate.fields import (
    CLIENT,
    CONTRA_FIRM,
    EXECUTING_FIRM,
    NO_ID,
    NO_SYMBOL,
    SIDE_CODES,
    parties,
    read_party,
    read_side,
)
from gateway.translate.rfq import INDICATIVE, TRADEABLE
from venue.common.side import Side
from venue.model.trade import TradeType

DAY: Final = "0"  # TimeInForce (59)
IMMEDIATE_OR_CANCEL: Final = "3"
FILL_OR_KILL: Final = "4"
GOOD_TILL_DATE: Final = "6"

AT_MARKET: Final = "market"  # in place of a price
CLIENT_MARK: Final = "client:"  # before a client's id, in place of a firm's code, which has no colon
PASS: Final = "10"  # QuoteRequestRejectReason (658): a destination declines

_MARKET: Final = "1"  # OrdType (40)
_LIMIT: Final = "2"
_ONE_INSTRUMENT: Final = "1"  # MassCancelRequestType (530) and MassStatusReqType (585)
_ALL_ORDERS: Final = "7"
_SNAPSHOT: Final = "0"  # SubscriptionRequestType (263)
_UPDATES: Final = "1"


class Outgoing(NamedTuple):
    type: str
    body: Body

    def adding(self, fields: Body) -> "Outgoing":
        return Outgoing(self.type, self.body | fields)


class Deal(NamedTuple):
    """The terms of a bilateral trade."""

    symbol: str
    quantity: int
    price: str
    seller: str
    buyer: str
    trade_date: str = ""  # of a report that is answered

    @classmethod
    def of(cls, report: Fields) -> "Deal":
        firms = {read_side(side): _named_in(side) for side in report.group(Tag.NO_SIDES)}
        terms = report.get(Tag.SYMBOL), int(report.get(Tag.LAST_QTY)), report.get(Tag.LAST_PX)
        return cls(*terms, firms.get(Side.SELL, ""), firms.get(Side.BUY, ""), report.get(Tag.TRADE_DATE))


class TwoWay(NamedTuple):
    """A bid and an offer, of one size."""

    symbol: str
    size: int
    bid: str
    offer: str

    def fields(self) -> Body:
        prices: Body = {Tag.SYMBOL: self.symbol, Tag.BID_PX: self.bid, Tag.OFFER_PX: self.offer}
        return prices | {Tag.BID_SIZE: self.size, Tag.OFFER_SIZE: self.size}


def new_id() -> str:
    """Random, because the venue refuses an id that an earlier run has used today."""
    return secrets.token_hex(6).upper()


def order(side: Side, quantity: int, symbol: str, price: str, time_in_force: str = DAY) -> Outgoing:
    terms: Body = {Tag.ORD_TYPE: _MARKET} if price == AT_MARKET else {Tag.ORD_TYPE: _LIMIT, Tag.PRICE: price}
    terms[Tag.TIME_IN_FORCE] = time_in_force
    return _stamped(MsgType.NEW_ORDER_SINGLE, Tag.CL_ORD_ID, _wish(side, quantity, symbol) | terms)


def cancel(status: Fields) -> Outgoing:
    """Of the order that an ExecutionReport describes."""
    body: Body = {tag: status.get(tag) for tag in (Tag.ORDER_ID, Tag.SYMBOL, Tag.SIDE, Tag.ORDER_QTY)}
    body[Tag.ORIG_CL_ORD_ID] = status.get(Tag.CL_ORD_ID)
    return _stamped(MsgType.ORDER_CANCEL_REQUEST, Tag.CL_ORD_ID, body)


def mass_cancel(symbol: str = "") -> Outgoing:
    return _stamped(MsgType.ORDER_MASS_CANCEL_REQUEST, Tag.CL_ORD_ID, _scope(Tag.MASS_CANCEL_REQUEST_TYPE, symbol))


def mass_status(symbol: str = "") -> Outgoing:
    scope = _scope(Tag.MASS_STATUS_REQ_TYPE, symbol)
    return _stamped(MsgType.ORDER_MASS_STATUS_REQUEST, Tag.MASS_STATUS_REQ_ID, scope)


def indication(side: Side, symbol: str, quantity: int | None, price: str, replaces: str = "") -> Outgoing:
    """The amount goes in OrderQty, because stock dictionaries allow IOIQty only its letters."""
    body: Body = {Tag.IOI_TRANS_TYPE: "R" if replaces else "N", Tag.IOI_REF_ID: replaces, Tag.IOI_QTY: "M"}
    return _stamped(MsgType.IOI, Tag.IOI_ID, body | _wish(side, quantity, symbol) | {Tag.PRICE: price})


def quote_request(
    side: Side, quantity: int, symbol: str, destinations: Iterable[str], member: str = "", more: Body | None = None
) -> Outgoing:
    """An indicative request. `member` is whom a broker acts for, and `more` joins the instrument's entry."""
    named = [party for code in destinations for party in parties(code, CONTRA_FIRM)] + parties(member, EXECUTING_FIRM)
    entry = _wish(side, quantity, symbol) | {Tag.QUOTE_TYPE: 0, Tag.NO_PARTY_IDS: named} | (more or {})
    return _stamped(MsgType.QUOTE_REQUEST, Tag.QUOTE_REQ_ID, {Tag.NO_RELATED_SYM: [entry]})


def quote(request_id: str, side: Side, quantity: int, symbol: str, price: str) -> Outgoing:
    """`side` is that of whoever quotes."""
    price_tag, size_tag = (Tag.BID_PX, Tag.BID_SIZE) if side is Side.BUY else (Tag.OFFER_PX, Tag.OFFER_SIZE)
    body: Body = {Tag.QUOTE_REQ_ID: request_id, Tag.SYMBOL: symbol, price_tag: price, size_tag: quantity}
    return _stamped(MsgType.QUOTE, Tag.QUOTE_ID, body)


def two_way_quote(prices: TwoWay, indicative: bool = False, request_id: str = "") -> Outgoing:
    """A maker's proposal, an entry on the screen, or with `request_id` an opinion for a poll."""
    body: Body = {Tag.QUOTE_REQ_ID: request_id, Tag.QUOTE_TYPE: INDICATIVE if indicative else TRADEABLE}
    return _stamped(MsgType.QUOTE, Tag.QUOTE_ID, body | prices.fields())


def mass_quote(proposals: Iterable[TwoWay]) -> Outgoing:
    entries = [{Tag.QUOTE_ENTRY_ID: new_id()} | prices.fields() for prices in proposals]
    quote_set: Body = {Tag.QUOTE_SET_ID: 1, Tag.TOT_NO_QUOTE_ENTRIES: len(entries), Tag.NO_QUOTE_ENTRIES: entries}
    return _stamped(MsgType.MASS_QUOTE, Tag.QUOTE_ID, {Tag.NO_QUOTE_SETS: [quote_set]})


def withdraw_quotes() -> Outgoing:
    return _stamped(MsgType.QUOTE_CANCEL, Tag.QUOTE_ID, {Tag.QUOTE_CANCEL_TYPE: 4})


def screen_request(symbol: str = "") -> Outgoing:
    return _stamped(MsgType.QUOTE_STATUS_REQUEST, Tag.QUOTE_STATUS_REQ_ID, {Tag.SYMBOL: symbol or NO_SYMBOL})


def decline_request(request_id: str, symbol: str) -> Outgoing:
    body: Body = {Tag.QUOTE_REQ_ID: request_id, Tag.QUOTE_REQUEST_REJECT_REASON: PASS}
    return Outgoing(MsgType.QUOTE_REQUEST_REJECT, body | {Tag.NO_RELATED_SYM: [{Tag.SYMBOL: symbol}]})


def accept_quote(quote_id: str, symbol: str) -> Outgoing:
    body: Body = {Tag.QUOTE_ID: quote_id, Tag.QUOTE_RESP_TYPE: 1, Tag.SYMBOL: symbol}
    return _stamped(MsgType.QUOTE_RESPONSE, Tag.QUOTE_RESP_ID, body)


def withdraw_request(venue_id: str) -> Outgoing:
    return Outgoing(MsgType.QUOTE_CANCEL, {Tag.QUOTE_ID: venue_id, Tag.QUOTE_CANCEL_TYPE: 1})


def trade_report(deal: Deal, large_in_scale: bool = False, deferred: bool = False) -> Outgoing:
    sides = [
        {Tag.SIDE: SIDE_CODES[side], Tag.ORDER_ID: NO_ID, Tag.NO_PARTY_IDS: _party(firm)}
        for side, firm in ((Side.SELL, deal.seller), (Side.BUY, deal.buyer))
    ]
    body: Body = {
        Tag.TRADE_REPORT_TYPE: trade_capture.SUBMIT,
        Tag.PREVIOUSLY_REPORTED: False,
        Tag.SYMBOL: deal.symbol,
        Tag.LAST_QTY: deal.quantity,
        Tag.LAST_PX: deal.price,
        Tag.TRADE_DATE: deal.trade_date or datetime.now(UTC).date(),
        Tag.SECONDARY_TRD_TYPE: trade_capture.BLOCK_TRADE if large_in_scale else None,
        Tag.PUBLISH_TRD_INDICATOR: False if deferred else None,
        Tag.NO_SIDES: sides,
    }
    return _stamped(MsgType.TRADE_CAPTURE_REPORT, Tag.TRADE_REPORT_ID, body)


def answer_report(report_id: str, deal: Deal, accept: bool) -> Outgoing:
    kind = trade_capture.ACCEPT if accept else trade_capture.DECLINE
    return trade_report(deal).adding({Tag.TRADE_REPORT_TYPE: kind, Tag.TRADE_REPORT_REF_ID: report_id})


def reversal(number: str, deal: Deal) -> Outgoing:
    """Where a market reviews erroneous trades, it asks for that review."""
    kind = trade_capture.AMENDMENTS[TradeType.REVERSAL]
    return trade_report(deal).adding({Tag.EXEC_TYPE: kind, Tag.SECONDARY_EXEC_ID: number})


def trades_request(symbol: str = "", day: date | None = None, unanswered: bool = False) -> Outgoing:
    body: Body = {
        Tag.TRADE_REQUEST_TYPE: 2 if unanswered else 0,
        Tag.SYMBOL: symbol,
        Tag.NO_DATES: [{Tag.TRADE_DATE: day}] if day else [],
    }
    return _stamped(MsgType.TRADE_CAPTURE_REPORT_REQUEST, Tag.TRADE_REQUEST_ID, body)


def positions_request(firm: str, day: date, account: str = "", symbol: str = "") -> Outgoing:
    """With no account, all of the firm's."""
    body: Body = {Tag.POS_REQ_TYPE: 0, Tag.SYMBOL: symbol, Tag.CLEARING_BUSINESS_DATE: day}
    return _stamped(MsgType.REQUEST_FOR_POSITIONS, Tag.POS_REQ_ID, body | _holder(firm, account or EVERY_ACCOUNT))


def collateral_inquiry(firm: str = "", day: date | None = None, account: str = "") -> Outgoing:
    """With no firm, all that the sender holds or clears."""
    body: Body = {Tag.NO_PARTY_IDS: parties(firm, EXECUTING_FIRM), Tag.ACCOUNT: account}
    return _stamped(MsgType.COLLATERAL_INQUIRY, Tag.COLL_INQUIRY_ID, body | {Tag.CLEARING_BUSINESS_DATE: day})


def exercise(firm: str, day: date, account: str, symbol: str, quantity: int, abandon: bool = False) -> Outgoing:
    """It replaces the account's last such instruction, and a quantity of 0 withdraws that."""
    body: Body = {
        Tag.POS_TRANS_TYPE: 2 if abandon else 1,
        Tag.POS_MAINT_ACTION: 2 if quantity else 3,
        Tag.CLEARING_BUSINESS_DATE: day,
        Tag.SYMBOL: symbol,
        Tag.NO_POSITIONS: [{Tag.POS_TYPE: EXERCISED, Tag.LONG_QTY: quantity}],
    }
    return _stamped(MsgType.POSITION_MAINTENANCE_REQUEST, Tag.POS_REQ_ID, body | _holder(firm, account or NO_ID))


def security_list_request(symbol: str = "", underlying: str = "") -> Outgoing:
    body: Body = {Tag.SECURITY_LIST_REQUEST_TYPE: 0 if symbol else 4, Tag.SYMBOL: symbol}
    body[Tag.NO_UNDERLYINGS] = [{Tag.UNDERLYING_SYMBOL: underlying}] if underlying else []
    return _stamped(MsgType.SECURITY_LIST_REQUEST, Tag.SECURITY_REQ_ID, body)


def status_request(symbol: str, updates: bool = True) -> Outgoing:
    body: Body = {Tag.SYMBOL: symbol, Tag.SUBSCRIPTION_REQUEST_TYPE: _UPDATES if updates else _SNAPSHOT}
    return _stamped(MsgType.SECURITY_STATUS_REQUEST, Tag.SECURITY_STATUS_REQ_ID, body)


def market_data_request(symbol: str, depth: int, updates: bool = True) -> Outgoing:
    body: Body = {
        Tag.SUBSCRIPTION_REQUEST_TYPE: _UPDATES if updates else _SNAPSHOT,
        Tag.MARKET_DEPTH: depth,
        Tag.MD_UPDATE_TYPE: 1 if updates else None,
        Tag.NO_MD_ENTRY_TYPES: [{Tag.MD_ENTRY_TYPE: kind} for kind in (BID, OFFER, TRADE)],
        Tag.NO_RELATED_SYM: [{Tag.SYMBOL: symbol}],
    }
    return _stamped(MsgType.MARKET_DATA_REQUEST, Tag.MD_REQ_ID, body)


def _holder(firm: str, account: str) -> Body:
    """FIX 4.4 requires an AccountType, which the venue does not read."""
    return {Tag.NO_PARTY_IDS: parties(firm, EXECUTING_FIRM), Tag.ACCOUNT: account, Tag.ACCOUNT_TYPE: 3}


def _party(name: str) -> list[Body]:
    client = name.removeprefix(CLIENT_MARK)
    return parties(name, EXECUTING_FIRM) if client == name else parties(client, CLIENT)


def _named_in(side: Fields) -> str:
    client = read_party(side, CLIENT)
    return CLIENT_MARK + client if client else read_party(side, EXECUTING_FIRM)


def _wish(side: Side, quantity: int | None, symbol: str) -> Body:
    return {Tag.SIDE: SIDE_CODES[side], Tag.ORDER_QTY: quantity, Tag.SYMBOL: symbol}


def _scope(tag: int, symbol: str) -> Body:
    return {tag: _ONE_INSTRUMENT if symbol else _ALL_ORDERS, Tag.SYMBOL: symbol}


def _stamped(msg_type: str, id_tag: int, body: Body) -> Outgoing:
    """The writer leaves TransactTime out of the messages that have no place for it."""
    return Outgoing(msg_type, {id_tag: new_id(), Tag.TRANSACT_TIME: timestamp(wall_time())} | body)

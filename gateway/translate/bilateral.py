"""TradeCaptureReports that members and brokers send."""

from datetime import date
from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate import trade_capture as codes
from gateway.translate.instruments import (
    INSTRUMENT,
    check_market,
    names_instrument,
    read_listing,
)
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    ALLOCATION,
    MEMBER_ROLES,
    PARTIES,
    read_account,
    read_firms,
    read_member,
)
from gateway.translate.reading import Reading
from gateway.translate.router import LONGEST_ID, MessageRouter
from gateway.translate.stated_figures import (
    TRADE_FIGURES,
    check_trade_figures,
)
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.bilateral import AnswerReport, ReportTrade, Terms, WithdrawReport
from venue.model.messages import Command
from venue.model.review import AnswerReview, RequestReview
from venue.model.trade import BuyBack, TradeType
from venue.model.voice import AnswerNewInstructions, AskNewInstructions

_TYPES: Final = {code: kind for kind, code in codes.SUB_TYPES.items()}
_AMENDMENTS: Final = {code: kind for kind, code in codes.AMENDMENTS.items()}
_PRIVATELY_NEGOTIATED: Final = "22"  # TrdType (828)
_NEW: Final = "0"  # TradeReportTransType (487)
_CANCEL: Final = "1"
_ADDENDUM: Final = "4"  # TradeReportType (856)
_REJECT_REASONS: Final = {
    Reason.PARTY: 1,
    Reason.UNKNOWN_INSTRUMENT: 2,
    Reason.NOT_AUTHORISED: 3,
    Reason.UNSUPPORTED: 4,
}
_FINANCING: Final = ("BUYSELL", "REPO")  # SecurityType (167) of a sell/buy-back, in place of its security's
_OF_THE_FINANCING: Final = frozenset({Tag.SECURITY_TYPE, Tag.PRODUCT})

_REPORT: Final = Reading(
    INSTRUMENT.union(PARTIES, ALLOCATION, TRADE_FIGURES, fields.UNITS, fields.VALUE_DATE, {
        Tag.TRADE_REPORT_ID, Tag.TRADE_REPORT_REF_ID, Tag.TRADE_REPORT_TRANS_TYPE, Tag.TRADE_REPORT_TYPE, Tag.TRD_TYPE,
        Tag.TRD_SUB_TYPE, Tag.SECONDARY_TRD_TYPE, Tag.EXEC_TYPE, Tag.SECONDARY_EXEC_ID, Tag.TRADE_ID, Tag.LAST_QTY,
        Tag.LAST_PX, Tag.TRADE_DATE, Tag.TRANSACT_TIME, Tag.START_DATE, Tag.END_DATE, Tag.PUBLISH_TRD_INDICATOR,
        Tag.TRADE_PUBLISH_INDICATOR, Tag.NO_SIDES, Tag.SIDE, Tag.ACCOUNT, Tag.START_CASH, Tag.END_CASH,
    }),
    {  # an answer is often the venue's own report, sent back; and a side may describe the order behind it
        Tag.PREVIOUSLY_REPORTED, Tag.MATCH_STATUS, Tag.TRD_RPT_STATUS, Tag.TRADE_REQUEST_ID, Tag.TOT_NUM_TRADE_REPORTS,
        Tag.LAST_RPT_REQUESTED, Tag.UNSOLICITED_INDICATOR, Tag.AS_OF_INDICATOR, Tag.EXEC_ID, Tag.EXEC_REF_ID,
        Tag.ORDER_ID, Tag.ORDER_QTY, Tag.ORD_STATUS, Tag.ORD_TYPE, Tag.ODD_LOT, Tag.AGGRESSOR_INDICATOR,
    },
    roles=(*MEMBER_ROLES, fields.CONTRA_FIRM),
)  # fmt: skip


class Bilateral:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        router.route(
            MsgType.TRADE_CAPTURE_REPORT,
            self._report,
            self._refuse,
            _REPORT,
            is_cancel=_takes_back,
            own_id=Tag.TRADE_REPORT_ID,
            once=_is_new,
        )

    def _report(self, session: MemberSession, message: Message) -> None:
        events = self._router.venue.execute(self._command(session, message))
        self._acknowledge(session, message, {Tag.TRD_RPT_STATUS: 0, Tag.EXEC_TYPE: "0"})
        self._router.deliver(events)

    def _command(self, session: MemberSession, message: Message) -> Command:
        kind, reference = _report_type(message), message.get(Tag.TRADE_REPORT_REF_ID)
        client_id = message.get(Tag.TRADE_REPORT_ID)
        if incident := self._review(session, message, kind, client_id) or self._instructions(
            session, message, kind, client_id
        ):
            return incident
        if kind == codes.CANCEL:
            return WithdrawReport(session.trader, reference)
        if kind == codes.DECLINE:
            return AnswerReport(session.trader, client_id, reference, None)
        if kind not in (codes.SUBMIT, codes.ACCEPT):
            text = "TradeReportType (856) must be 0 (report), 2 (accept), 3 (decline) or 6 (withdraw)"
            raise Refusal(Reason.UNSUPPORTED, text)
        seller, buyer = _sides(message)
        terms = self._terms(session, message, seller, buyer)
        if kind == codes.ACCEPT:
            own = seller if self._answers_as_seller(session, reference, terms) else buyer
            return AnswerReport(session.trader, client_id, reference, terms, read_account(own, terms.quantity))
        if terms.type in codes.AMENDMENTS and not terms.amends:
            raise Refusal(Reason.NOT_FOUND, "a reversal or a correction names its trade in SecondaryExecID (527)")
        if not terms.amends and message.get(Tag.TRADE_REPORT_TRANS_TYPE) not in ("", _NEW):
            raise Refusal(Reason.UNSUPPORTED, "a report is not replaced: withdraw it, and send a new one")
        accounts = read_account(seller, terms.quantity), read_account(buyer, terms.quantity)
        return ReportTrade(session.trader, client_id, terms, *accounts, _client(seller), _client(buyer))

    def _answers_as_seller(self, session: MemberSession, report_id: str, terms: Terms) -> bool:
        """A broker's power trade goes to its seller first, who may be its buyer too (MEFF Energy 2.9)."""
        if terms.seller != terms.buyer:
            return session.firm == terms.seller
        return any(each.id == report_id and each.then for each in self._router.venue.trading.bilateral.pending())

    def _review(self, session: MemberSession, message: Message, kind: str, client_id: str) -> Command | None:
        """Where a market reviews erroneous trades, a reversal asks for that. It need not name the other party."""
        reviews, reference = self._router.venue.trading.reviews, message.get(Tag.TRADE_REPORT_REF_ID)
        if kind in (codes.ACCEPT, codes.DECLINE) and reference in reviews.by_id:
            if kind == codes.ACCEPT:
                self._check_consent(session, message, reviews.by_id[reference].number, TradeType.REVERSAL)
            return AnswerReview(reference, kind == codes.ACCEPT, session.trader)
        if kind == codes.CANCEL:
            own = (
                each.id for each in reviews.by_id.values() if (each.firm, each.client_id) == (session.firm, reference)
            )
            return AnswerReview(found, False, session.trader) if reference and (found := next(own, "")) else None
        if kind != codes.SUBMIT or _trade_type(message) is not TradeType.REVERSAL:
            return None
        symbol = read_listing(self._router.context, session, message).symbol
        if not reviews.covers(symbol):
            return None
        number = self._whole_trade(session, message, _trade_number(message))
        return RequestReview(number, session.trader, client_id, symbol=symbol)

    def _instructions(self, session: MemberSession, message: Message, kind: str, client_id: str) -> Command | None:
        """CIMD 8: an addendum asks to settle the sender's side in another account, and is answered as a report is."""
        waiting, reference = self._router.venue.trading.instructions.by_id, message.get(Tag.TRADE_REPORT_REF_ID)
        if kind in (codes.ACCEPT, codes.DECLINE) and reference in waiting:
            if kind == codes.ACCEPT:
                self._check_consent(session, message, waiting[reference].number, TradeType.CORRECTION)
            return AnswerNewInstructions(reference, kind == codes.ACCEPT, session.trader)
        if kind == codes.CANCEL:
            own = (each.id for each in waiting.values() if (each.firm, each.client_id) == (session.firm, reference))
            return (
                AnswerNewInstructions(found, False, session.trader) if reference and (found := next(own, "")) else None
            )
        if kind != _ADDENDUM:
            return None
        if read_listing(self._router.context, session, message).market.rules.new_instructions_minutes is None:
            return None
        quantity = fields.optional_quantity(message, Tag.LAST_QTY) or 0
        sides = [side for side in message.group(Tag.NO_SIDES) if read_account(side, quantity)]
        if len(sides) != 1:
            raise Refusal(Reason.ACCOUNT, "give the new Account (1) on your own side, and on no other")
        side, account = fields.read_side(sides[0]), read_account(sides[0], quantity)
        number = self._whole_trade(session, message, _trade_number(message))
        return AskNewInstructions(number, side, account, session.trader, client_id)

    def _check_consent(self, session: MemberSession, message: Message, number: int, asked: TradeType) -> None:
        stated = _trade_type(message)
        if _trade_number(message) not in (0, number) or (stated in codes.AMENDMENTS and stated is not asked):
            raise Refusal(Reason.OTHER, "the request is not that reversal or correction: decline it instead")
        self._whole_trade(session, message, number)

    def _whole_trade(self, session: MemberSession, message: Message, number: int) -> int:
        """A request about a trade, or a consent to one, cannot be about a part of it or about other terms."""
        trade = self._router.lookup.trade(number)
        if trade and session.firm in trade.firms():
            deal = trade.deal
            if names_instrument(message) and read_listing(self._router.context, session, message).symbol != deal.symbol:
                raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"trade {number} is in {deal.symbol}")
            quantity, price = (
                fields.optional_quantity(message, Tag.LAST_QTY),
                fields.optional_price(message, Tag.LAST_PX),
            )
            if quantity not in (None, deal.quantity) or price not in (None, deal.price):
                terms = f"LastQty (32) {deal.quantity} and LastPx (31) {fields.price_text(deal.price)}"
                raise Refusal(Reason.OTHER, f"the request is about the whole of trade {number}, which has {terms}")
            if fields.optional_date(message, Tag.SETTL_DATE) not in (None, deal.value_date):
                raise Refusal(Reason.OTHER, f"trade {number} keeps its SettlDate (64), {deal.value_date:%Y%m%d}")
        return number

    def _terms(self, session: MemberSession, message: Message, seller: Fields, buyer: Fields) -> Terms:
        router, buy_back, kind = self._router, _buy_back(message, seller, buyer), _trade_type(message)
        is_financing = buy_back is not None and message.get(Tag.SECURITY_TYPE) in _FINANCING
        listing = read_listing(router.context, session, message, _OF_THE_FINANCING if is_financing else frozenset())
        is_amendment = kind in codes.AMENDMENTS
        terms = Terms(
            listing.symbol,
            fields.read_quantity(message.get(Tag.LAST_QTY)),
            fields.read_price(message.get(Tag.LAST_PX)),
            *_firms(router.context, session, seller, buyer),
            _value_date(message, listing),
            buy_back,
            kind,
            large_in_scale=message.get(Tag.SECONDARY_TRD_TYPE) == codes.BLOCK_TRADE,
            deferred=_is_deferred(message),
            amends=_trade_number(message) if is_amendment else 0,
            agreed_at=router.stated_time(session, message),
            trade_date=router.stated_date(session, message),
        )
        for part in (message, seller, buyer):
            check_market(session, listing.market, part, listing.symbol)
            fields.check_units(part, listing)
            if kind is not TradeType.REVERSAL:  # which undoes the figures that the trade had
                check_trade_figures(session, part, listing, terms.price, terms.quantity, terms.value_date)
        return terms

    def _refuse(self, session: MemberSession, message: Message, refusal: Refusal) -> None:
        outcome: Body = {
            Tag.TRD_RPT_STATUS: 1,
            Tag.EXEC_TYPE: "8",
            Tag.TRADE_REPORT_REJECT_REASON: _REJECT_REASONS.get(refusal.reason, 99),
            Tag.TEXT: plain(refusal.text),
        }
        self._acknowledge(session, message, outcome)

    def _acknowledge(self, session: MemberSession, message: Message, outcome: Body) -> None:
        echoed = (Tag.TRADE_REPORT_ID, Tag.TRADE_REPORT_TRANS_TYPE, Tag.TRADE_REPORT_TYPE, Tag.TRADE_REPORT_REF_ID)
        body: Body = {tag: message.get(tag) for tag in echoed} | {Tag.TRANSACT_TIME: self._router.transact_time()}
        session.fix.write(MsgType.TRADE_CAPTURE_REPORT_ACK, body | fields.echo_instrument(message) | outcome)


def _report_type(message: Message) -> str:
    kind = message.get(Tag.TRADE_REPORT_TYPE) or codes.SUBMIT
    is_amendment = message.get(Tag.TRD_TYPE) == codes.ERROR_TRADE or message.get(Tag.EXEC_TYPE) in _AMENDMENTS
    cancels = kind == codes.SUBMIT and message.get(Tag.TRADE_REPORT_TRANS_TYPE) == _CANCEL and not is_amendment
    return codes.CANCEL if cancels else kind


def _trade_number(message: Message) -> int:
    return fields.optional_number(message.get(Tag.SECONDARY_EXEC_ID) or message.get(Tag.TRADE_ID))


def _is_new(message: Message) -> bool:
    return _report_type(message) in (codes.SUBMIT, _ADDENDUM)


def _takes_back(message: Message) -> bool:
    return _report_type(message) in (codes.CANCEL, codes.DECLINE)


def _trade_type(message: Message) -> TradeType | None:
    trd_type, sub_type = message.get(Tag.TRD_TYPE), message.get(Tag.TRD_SUB_TYPE)
    if trd_type not in ("", codes.REGULAR_TRADE, codes.BLOCK_TRADE, _PRIVATELY_NEGOTIATED, codes.ERROR_TRADE):
        raise Refusal(Reason.UNSUPPORTED, "TrdType (828) must be 1, or 24 for a reversal or a correction")
    if sub_type and sub_type not in _TYPES:
        raise Refusal(Reason.UNSUPPORTED, "TrdSubType (829) must be from 2001 to 2009, or 9000")
    if message.get(Tag.EXEC_TYPE) not in ("", "0", "F", *_AMENDMENTS):
        raise Refusal(
            Reason.UNSUPPORTED, "ExecType (150) must be F for a trade, G for a correction or H for a reversal"
        )
    if message.get(Tag.SECONDARY_TRD_TYPE) not in ("", codes.REGULAR_TRADE, codes.BLOCK_TRADE):
        raise Refusal(Reason.UNSUPPORTED, "SecondaryTrdType (855) must be 1, for the large-in-scale waiver")
    kind = _AMENDMENTS.get(message.get(Tag.EXEC_TYPE)) or _TYPES.get(sub_type)
    return TradeType.REVERSAL if trd_type == codes.ERROR_TRADE and kind is not TradeType.CORRECTION else kind


def _sides(message: Message) -> tuple[Fields, Fields]:
    entries = message.group(Tag.NO_SIDES)
    by_side = {fields.read_side(entry): entry for entry in entries}
    if len(entries) != 2 or len(by_side) != 2:
        raise Refusal(Reason.PARTY, "a report has two sides: a seller and a buyer")
    return by_side[Side.SELL], by_side[Side.BUY]


def _client(side: Fields) -> str:
    """A side is a client's where it names one in place of a member (AIAF 35)."""
    return "" if fields.read_party(side, fields.EXECUTING_FIRM) else fields.read_party(side, fields.CLIENT)[:LONGEST_ID]


def _firms(context: VenueContext, session: MemberSession, seller: Fields, buyer: Fields) -> tuple[str, str]:
    selling = read_member(context, session, buyer if _client(seller) else seller)
    buying = read_member(context, session, seller if _client(buyer) else buyer)
    if not selling or not buying:
        raise Refusal(Reason.PARTY, "each side names its member in Parties, with 447=D and 452=1")
    for side, other in ((seller, buying), (buyer, selling)):
        if set(read_firms(context, side, fields.CONTRA_FIRM)) - {other}:
            raise Refusal(Reason.PARTY, "a side's party with PartyRole (452) 17 must be the other side's member")
    return selling, buying


def _value_date(message: Message, listing: Listing) -> date | None:
    value_date, start = fields.read_value_date(message, listing), fields.optional_date(message, Tag.START_DATE)
    if value_date and start and value_date != start:
        raise Refusal(Reason.OTHER, "StartDate (916) and the value date disagree: give one of them")
    return value_date or start


def _is_deferred(message: Message) -> bool:
    at_once, publication = message.get(Tag.PUBLISH_TRD_INDICATOR), message.get(Tag.TRADE_PUBLISH_INDICATOR)
    if publication not in ("", "1", codes.DEFERRED_PUBLICATION):
        raise Refusal(Reason.UNSUPPORTED, "every trade is published: TradePublishIndicator (1390) must be 1 or 2")
    if (at_once, publication) == ("N", "1"):
        raise Refusal(Reason.OTHER, "PublishTrdIndicator (852) and TradePublishIndicator (1390) disagree")
    return at_once == "N" or publication == codes.DEFERRED_PUBLICATION


def _buy_back(message: Message, *sides: Fields) -> BuyBack | None:
    end_date = fields.optional_date(message, Tag.END_DATE)
    start, end = ({fields.read_cash(s.get(tag)) for s in sides if s.get(tag)} for tag in (Tag.START_CASH, Tag.END_CASH))
    if not (end_date or start or end):
        return None
    if not end_date or len(start) != 1 or len(end) != 1:
        text = "a sell/buy-back needs EndDate (917), and one StartCash (921) and one EndCash (922) for both sides"
        raise Refusal(Reason.OTHER, text)
    return BuyBack(start.pop(), end_date, end.pop())

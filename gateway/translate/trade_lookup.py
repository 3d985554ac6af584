"""A firm's look-up of its own trades."""

from collections.abc import Callable
from datetime import date
from typing import Final

from gateway.config.settings import SessionKind
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, write
from gateway.translate import fields
from gateway.translate.seat import Job, Seat
from gateway.translate.switchboard import Switchboard
from gateway.translate.trade_capture import registered, unanswered
from venue.bilateral.report import Outcome, ReportNotice
from venue.events import Audience
from venue.post_trade.trade import Trade
from venue.refusal import Reason, Refusal

_TRADES: Final = ("0", "1")  # TradeRequestType (569): all, and matched
_UNMATCHED: Final = "2"
_RESULTS: Final = {Reason.UNKNOWN_INSTRUMENT: 1, Reason.UNSUPPORTED: 8}  # TradeRequestResult (749)
_REPORTS_A_TURN: Final = 100


class TradeLookup:
    def __init__(self, board: Switchboard) -> None:
        self._board = board
        kinds = frozenset({SessionKind.TRADING, SessionKind.DROP_COPY})
        board.route(MsgType.TRADE_CAPTURE_REPORT_REQUEST, self._request, self._refuse, kinds)

    def _request(self, seat: Seat, message: Message) -> None:
        floor, kind = self._board.floor, message.get(Tag.TRADE_REQUEST_TYPE)
        subscription = message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)
        if subscription == "2" or (subscription == "1" and seat.kind is not SessionKind.DROP_COPY):
            raise Refusal(Reason.UNSUPPORTED, "updates are what a drop copy session gets, always: ask for a snapshot")
        if kind == _UNMATCHED:
            self._pending(seat, message, fields.optional_symbol(floor, seat, message))
        elif kind in _TRADES:
            days = [
                day for entry in message.group(Tag.NO_DATES) if (day := fields.optional_date(entry, Tag.TRADE_DATE))
            ]
            days, symbol = days or [floor.today], message.get(Tag.SYMBOL)
            may_be_forgotten = self._board.venue.clearing is not None and min(days) < floor.today  # an expired series
            if not may_be_forgotten or symbol == fields.NO_SYMBOL or message.get(Tag.SECURITY_ID):
                symbol = fields.optional_symbol(floor, seat, message)
            seat.job = self._trades(seat, message, min(days), max(days), _criteria(seat, message, symbol))
        else:
            raise Refusal(
                Reason.UNSUPPORTED, "TradeRequestType (569) must be 0 or 1 (trades), or 2 (unanswered reports)"
            )

    def _trades(self, seat: Seat, request: Message, first: date, last: date, wanted: Callable[[Trade], bool]) -> Job:
        """The count goes first, so the trades are found in one pass and sent in another."""
        recall, firm = self._board.recall, seat.trader.firm
        numbers: list[int] = []
        for page in recall.trade_pages(first, last, firm):
            numbers += [trade.deal.number for trade in page if wanted(trade)]
            yield True
        self._acknowledge(seat, request, len(numbers))
        for count, number in enumerate(numbers, 1):
            if trade := recall.trade(number):
                self._send(
                    seat, request, registered(self._board, seat, trade.seen_by(firm), again=True), count, len(numbers)
                )
            if count % _REPORTS_A_TURN == 0:
                yield True

    def _pending(self, seat: Seat, request: Message, symbol: str) -> None:
        firm, today = seat.trader.firm, self._board.floor.today
        reports = [
            report
            for report in self._board.venue.desks.bilateral.pending()
            if firm in (report.counterparty, report.reporter.member, report.reporter.entered_by)
            and symbol in ("", report.terms.symbol)
        ]
        self._acknowledge(seat, request, len(reports))
        for count, report in enumerate(reports, 1):
            body = unanswered(seat, ReportNotice(Audience(firm), Outcome.ALLEGED, report.id, "", report.terms, today))
            body |= {Tag.TRANSACT_TIME: self._board.transact_time(), Tag.PREVIOUSLY_REPORTED: True}
            self._send(seat, request, _written(seat, body), count, len(reports))

    def _send(self, seat: Seat, request: Message, report: str, count: int, total: int) -> None:
        counted: Body = {
            Tag.TRADE_REQUEST_ID: request.get(Tag.TRADE_REQUEST_ID),
            Tag.TOT_NUM_TRADE_REPORTS: total,
            Tag.LAST_RPT_REQUESTED: count == total,
        }
        seat.session.send(MsgType.TRADE_CAPTURE_REPORT, _written(seat, counted) + report)

    def _acknowledge(self, seat: Seat, request: Message, total: int) -> None:
        self._answer(
            seat, request, {Tag.TOT_NUM_TRADE_REPORTS: total, Tag.TRADE_REQUEST_RESULT: 0}, status=0 if total else 1
        )

    def _refuse(self, seat: Seat, request: Message, refusal: Refusal) -> None:
        outcome = {Tag.TRADE_REQUEST_RESULT: _RESULTS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._answer(seat, request, outcome, status=2)

    def _answer(self, seat: Seat, request: Message, outcome: Body, status: int) -> None:
        body: Body = {tag: request.get(tag) for tag in (Tag.TRADE_REQUEST_ID, Tag.TRADE_REQUEST_TYPE)}
        seat.session.write(
            MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK, body | outcome | {Tag.TRADE_REQUEST_STATUS: status}
        )


def _written(seat: Seat, body: Body) -> str:
    return write(seat.session.dictionary, MsgType.TRADE_CAPTURE_REPORT, body)


def _criteria(seat: Seat, request: Message, symbol: str) -> Callable[[Trade], bool]:
    number = request.get(Tag.SECONDARY_EXEC_ID) or request.get(Tag.TRADE_ID)

    def wanted(trade: Trade) -> bool:
        deal = trade.deal
        return (
            symbol in ("", deal.symbol)
            and number in ("", str(deal.number))
            and any(
                seat.trader.firm in (party.member, party.entered_by)
                and request.get(Tag.SIDE) in ("", fields.SIDE_CODES[side])
                and request.get(Tag.ORDER_ID) in ("", str(party.order or f"N{deal.number}"))
                and request.get(Tag.CL_ORD_ID) in ("", party.client_id)
                and request.get(Tag.EXEC_ID) in ("", fields.execution_id(str(deal.number), side, 0))
                for side, party in trade.sides()
            )
        )

    return wanted

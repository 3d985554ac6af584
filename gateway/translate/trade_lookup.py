"""A firm's look-up of its own trades, and a clearing member's of those that it clears."""

from collections.abc import Callable
from datetime import date
from functools import partial
from math import inf
from typing import Final, NamedTuple

from gateway.config.settings import SessionKind
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, write
from gateway.translate import fields
from gateway.translate.instruments import (
    INSTRUMENT,
    names_instrument,
    read_symbols,
)
from gateway.translate.member_session import Job, MemberSession
from gateway.translate.parties import (
    CLEARING_FIRM,
    MEMBER_ROLES,
    PARTIES,
    read_firms,
    read_member,
)
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import MessageRouter
from gateway.translate.trade_capture import registered, unanswered
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.clearing.position import Holder
from venue.model.messages import Audience
from venue.model.trade import ANONYMOUS, Party, Trade

_TRADES: Final = ("0", "1")  # TradeRequestType (569): all, and matched
_UNMATCHED: Final = "2"
_RESULTS: Final = {Reason.UNKNOWN_INSTRUMENT: 1, Reason.UNSUPPORTED: 8}  # TradeRequestResult (749)
_REPORTS_A_TURN: Final = 100

_OF_TRADES: Final = frozenset({
    Tag.SECONDARY_EXEC_ID, Tag.TRADE_ID, Tag.EXEC_ID, Tag.ORDER_ID, Tag.CL_ORD_ID, Tag.SIDE, Tag.NO_DATES,
})  # fmt: skip
_REQUEST: Final = Reading(
    _OF_TRADES.union(INSTRUMENT, PARTIES, {
        Tag.TRADE_REQUEST_ID, Tag.TRADE_REQUEST_TYPE, Tag.SUBSCRIPTION_REQUEST_TYPE, Tag.MATCH_STATUS, Tag.TRADE_DATE,
        Tag.TRANSACT_TIME,
    }),
    roles=(*MEMBER_ROLES, fields.CONTRA_FIRM),
    selects=True,
)  # fmt: skip
_BEYOND_SYMBOL: Final = INSTRUMENT - {Tag.SYMBOL}

_Sides = Callable[[Trade], list[Side]]  # those of a trade that a request is about


class _Firms(NamedTuple):
    """What is empty stands for any."""

    member: str
    counterparties: frozenset[str]

    def fit(self, member: str, counterparty: str) -> bool:
        return self.member in ("", member) and (not self.counterparties or counterparty in self.counterparties)


class TradeLookup:
    def __init__(self, router: MessageRouter) -> None:
        self._router = router
        kinds = frozenset({SessionKind.TRADING, SessionKind.DROP_COPY})
        router.route(MsgType.TRADE_CAPTURE_REPORT_REQUEST, self._request, self._refuse, _REQUEST, kinds)

    def _request(self, session: MemberSession, message: Message) -> None:
        context, kind = self._router.context, message.get(Tag.TRADE_REQUEST_TYPE)
        subscription = message.get(Tag.SUBSCRIPTION_REQUEST_TYPE)
        if subscription == "2" or (subscription == "1" and session.kind is not SessionKind.DROP_COPY):
            raise Refusal(Reason.UNSUPPORTED, "updates are what a drop copy session gets, always: ask for a snapshot")
        if message.get(Tag.MATCH_STATUS) not in ("", "1" if kind == _UNMATCHED else "0"):
            raise Refusal(Reason.UNSUPPORTED, "MatchStatus (573) must be 0 for trades, and 1 for unanswered reports")
        firms = _Firms(
            read_member(context, session, message), frozenset(read_firms(context, message, fields.CONTRA_FIRM))
        )
        if kind == _UNMATCHED:
            refuse_present(session, message, _OF_TRADES, "as a filter of unanswered reports")
            self._pending(session, message, read_symbols(context, session, message), firms)
        elif kind in _TRADES:
            days = [
                day for entry in message.group(Tag.NO_DATES) if (day := fields.optional_date(entry, Tag.TRADE_DATE))
            ]
            days, symbol = days or [context.clock.today], message.get(Tag.SYMBOL)
            may_be_forgotten = (
                self._router.venue.clearing is not None and min(days) < context.clock.today
            )  # an expired series
            if may_be_forgotten and names_instrument(message) and not message.has_any(_BEYOND_SYMBOL):
                symbols: frozenset[str] | None = frozenset({symbol})
            else:
                symbols = read_symbols(context, session, message)
            cleared = self._cleared_member(session, message, firms)
            wanted = _criteria(message, symbols, firms, partial(self._may_see, session.firm, bool(cleared)))
            session.job = self._trades(session, message, min(days), max(days), wanted, cleared)
        else:
            raise Refusal(
                Reason.UNSUPPORTED, "TradeRequestType (569) must be 0 or 1 (trades), or 2 (unanswered reports)"
            )

    def _cleared_member(self, session: MemberSession, request: Message, firms: _Firms) -> str:
        """The member whose trades the sender asks for as its clearing firm, if it does."""
        house, as_clearer = self._router.venue.clearing, read_firms(self._router.context, request, CLEARING_FIRM)
        if not (house and session.firm in as_clearer and firms.member in house.members.cleared_by(session.firm)):
            return ""
        if firms.counterparties:
            raise Refusal(Reason.UNSUPPORTED, "a clearing member does not learn its members' counterparties")
        return firms.member

    def _may_see(self, firm: str, as_clearer: bool, trade: Trade, party: Party) -> bool:
        if not as_clearer:
            return firm in (party.member, party.entered_by)
        house, holder = self._router.venue.clearing_house(), Holder(party.member, party.account)
        is_cleared = trade.deal.market == house.day.market.name and house.members.exists(holder)
        return is_cleared and house.members.standing(holder).clearer == firm

    def _trades(
        self, session: MemberSession, request: Message, first: date, last: date, wanted: _Sides, cleared: str
    ) -> Job:
        """The count goes first, so the trades are found in one pass and sent in another."""
        lookup, firm = self._router.lookup, session.trader.firm
        found: list[tuple[int, Side | None]] = []  # a clearing member gets a report for each side
        for page in lookup.trade_pages(first, last, cleared or firm):
            if cleared:
                found += [(trade.deal.number, side) for trade in page for side in wanted(trade)]
            else:
                found += [(trade.deal.number, None) for trade in page if wanted(trade)]
            yield True
        self._acknowledge(session, request, len(found))
        for count, (number, side) in enumerate(found, 1):
            if trade := lookup.trade(number):
                shown = trade.with_party(side.opposite, ANONYMOUS) if side else trade.seen_by(firm)
                self._send(session, request, registered(self._router, session, shown, True, side), count, len(found))
            if count % _REPORTS_A_TURN == 0:
                yield True

    def _pending(self, session: MemberSession, request: Message, symbols: frozenset[str] | None, firms: _Firms) -> None:
        firm, today = session.trader.firm, self._router.context.clock.today
        reports = [
            report
            for report in self._router.venue.trading.bilateral.pending()
            if firm in (report.counterparty, report.reporter.member, report.reporter.entered_by)
            and (symbols is None or report.terms.symbol in symbols)
            and (
                firms.fit(report.terms.buyer, report.terms.seller) or firms.fit(report.terms.seller, report.terms.buyer)
            )
        ]
        self._acknowledge(session, request, len(reports))
        for count, report in enumerate(reports, 1):
            day = report.terms.trade_date or today
            body = unanswered(session, ReportNotice(Audience(firm), Outcome.ALLEGED, report.id, "", report.terms, day))
            body |= {Tag.TRANSACT_TIME: self._router.transact_time(), Tag.PREVIOUSLY_REPORTED: True}
            self._send(session, request, _written(session, body), count, len(reports))

    def _send(self, session: MemberSession, request: Message, report: str, count: int, total: int) -> None:
        counted: Body = {
            Tag.TRADE_REQUEST_ID: request.get(Tag.TRADE_REQUEST_ID),
            Tag.TOT_NUM_TRADE_REPORTS: total,
            Tag.LAST_RPT_REQUESTED: count == total,
        }
        session.fix.send(MsgType.TRADE_CAPTURE_REPORT, _written(session, counted) + report)

    def _acknowledge(self, session: MemberSession, request: Message, total: int) -> None:
        self._answer(
            session, request, {Tag.TOT_NUM_TRADE_REPORTS: total, Tag.TRADE_REQUEST_RESULT: 0}, status=0 if total else 1
        )

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        outcome = {Tag.TRADE_REQUEST_RESULT: _RESULTS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._answer(session, request, outcome, status=2)

    def _answer(self, session: MemberSession, request: Message, outcome: Body, status: int) -> None:
        body: Body = {tag: request.get(tag) for tag in (Tag.TRADE_REQUEST_ID, Tag.TRADE_REQUEST_TYPE)}
        session.fix.write(MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK, body | outcome | {Tag.TRADE_REQUEST_STATUS: status})


def _written(session: MemberSession, body: Body) -> str:
    return write(session.fix.dictionary, MsgType.TRADE_CAPTURE_REPORT, body)


def _period(request: Message) -> tuple[float, float]:
    """In milliseconds, as reports give times. The first date's TransactTime starts it, and the second's ends it."""
    times = [fields.optional_time(entry, Tag.TRANSACT_TIME) for entry in request.group(Tag.NO_DATES)]
    if len(times) > 2:
        raise Refusal(Reason.UNSUPPORTED, "NoDates (580) holds one day, or the first and the last")
    since, until = [*times, None, None][:2]
    return -inf if since is None else since // 1000, inf if until is None else until // 1000


def _criteria(
    request: Message, symbols: frozenset[str] | None, firms: _Firms, may_see: Callable[[Trade, Party], bool]
) -> _Sides:
    number = request.get(Tag.SECONDARY_EXEC_ID) or request.get(Tag.TRADE_ID)

    since, until = _period(request)
    side_code, order_id, client_id, exec_id = map(request.get, (Tag.SIDE, Tag.ORDER_ID, Tag.CL_ORD_ID, Tag.EXEC_ID))

    def wanted(trade: Trade) -> list[Side]:
        deal = trade.deal
        fits = (symbols is None or deal.symbol in symbols) and since <= deal.time // 1000 <= until
        if not fits or number not in ("", str(deal.number)):
            return []
        return [
            side
            for side, party in trade.sides()
            if may_see(trade, party)
            and firms.fit(party.member, trade.counterparty_of(side).member)  # which is empty if it is a secret
            and side_code in ("", fields.SIDE_CODES[side])
            and order_id in ("", str(party.order or f"N{deal.number}"))
            and client_id in ("", party.client_id)
            and exec_id in ("", fields.execution_id(str(deal.number), side, 0))
        ]

    return wanted

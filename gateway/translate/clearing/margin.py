"""MarginRequirementInquiry, which only FIX 5.0 SP2 has: position margin, with its parts or its cover."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import BACK_OFFICE, POSITION_ACCOUNT, SCOPE_ROLES, Accounts
from gateway.translate.clearing.answers import paced
from gateway.translate.clearing.inquiry import INQUIRY, read_inquiry
from gateway.translate.reading import Reading
from gateway.translate.seat import Seat
from gateway.translate.switchboard import Switchboard
from venue.clearing.house import ClearingHouse
from venue.clearing.position import Holder
from venue.clearing.records import Pot, Purpose
from venue.clearing.statement import MarginLine
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal
from venue.units import cash_text

# MarginReqmtInqQualifier (1637), and MarginReqmtRptType (1638)
_SUMMARY: Final = "0"
_DETAIL: Final = "1"
_EXCESS_OR_DEFICIT: Final = "2"

# MarginAmtType (1644)
_CASH_BALANCE: Final = 5
_CORE: Final = 7
_SPREADS: Final = 10
_CALL: Final = 13
_DEFICIT: Final = 14
_EXCESS: Final = 15
_PREMIUM: Final = 17
_TOTAL: Final = 22
_OTHER_RISK: Final = 35

# MarginReqmtInqStatus (1640)
_ACCEPTED: Final = 0
_REJECTED: Final = 4

# MarginReqmtInqResult (1641)
_NONE_FOUND: Final = 6
_RESULTS: Final = {
    Reason.UNKNOWN_INSTRUMENT: 2, Reason.ACCOUNT: 3, Reason.PARTY: 3, Reason.UNSUPPORTED: 7, Reason.NOT_AUTHORISED: 8,
}  # fmt: skip

_INQUIRY: Final = Reading(
    INQUIRY.union(
        {Tag.MARGIN_REQMT_INQ_ID, Tag.NO_MARGIN_REQMT_INQ_QUALIFIER, Tag.MARGIN_REQMT_INQ_QUALIFIER, Tag.MARGIN_CLASS}
    ),
    roles=SCOPE_ROLES,
    selects=True,
)


class MarginInquiries:
    def __init__(self, board: Switchboard, house: ClearingHouse, accounts: Accounts) -> None:
        self._board = board
        self._house = house
        self._accounts = accounts
        board.route(MsgType.MARGIN_REQUIREMENT_INQUIRY, self._request, self._refuse, _INQUIRY, BACK_OFFICE)

    def _request(self, seat: Seat, message: Message) -> None:
        kinds, group = _qualifiers(message) or [_SUMMARY], message.get(Tag.MARGIN_CLASS)
        if len(kinds) != 1 or kinds[0] not in (_SUMMARY, _DETAIL, _EXCESS_OR_DEFICIT):
            text = "give one MarginReqmtInqQualifier (1637): 0 (summary), 1 (detail) or 2 (excess or deficit)"
            raise Refusal(Reason.UNSUPPORTED, text)
        if group not in ("", *Group):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"MarginClass (1639) is a contract group: {', '.join(Group)}")
        kind, inquiry = kinds[0], read_inquiry(self._board, self._house, self._accounts, seat, message)
        statement = inquiry.statement
        values = {each.pot: each.value for each in statement.guarantees}
        reports = [
            _report(line.pool, line.group, _amounts(kind, line, values))
            for line in statement.margins
            if inquiry.scope.covers(line.pool.member, line.pool.account) and group in ("", line.group)
        ]
        if kind == _EXCESS_OR_DEFICIT and inquiry.is_of_the_firm and not group:
            unpaid = sum(each.amount for each in self._house.payments.unpaid(seat.firm)) if inquiry.is_of_now else 0
            owed = {_CALL: statement.call} | ({_CASH_BALANCE: unpaid} if unpaid else {})
            reports.append(_report(Holder(seat.firm, ""), "", owed))
        counted: Body = {Tag.TOT_NUM_REPORTS: len(reports)}
        self._acknowledge(seat, message, _ACCEPTED, 0 if reports else _NONE_FOUND, counted)
        shared = inquiry.shared | counted | _id(message) | {Tag.MARGIN_REQMT_RPT_TYPE: kind}
        for count, report in enumerate(reports, 1):
            own = {Tag.MARGIN_REQMT_RPT_ID: self._board.serial(), Tag.LAST_RPT_REQUESTED: count == len(reports)}
            report |= shared | own
        seat.job = paced(seat, MsgType.MARGIN_REQUIREMENT_REPORT, reports)

    def _refuse(self, seat: Seat, request: Message, refusal: Refusal) -> None:
        self._acknowledge(seat, request, _REJECTED, _RESULTS.get(refusal.reason, 99), {Tag.TEXT: plain(refusal.text)})

    def _acknowledge(self, seat: Seat, request: Message, status: int, result: int, more: Body) -> None:
        asked = [{Tag.MARGIN_REQMT_INQ_QUALIFIER: kind} for kind in _qualifiers(request) or [_SUMMARY]]
        outcome = {Tag.MARGIN_REQMT_INQ_STATUS: status, Tag.MARGIN_REQMT_INQ_RESULT: result}
        body = _id(request) | {Tag.NO_MARGIN_REQMT_INQ_QUALIFIER: asked} | outcome | more
        seat.session.write(MsgType.MARGIN_REQUIREMENT_INQUIRY_ACK, body)


def _id(request: Message) -> Body:
    return {Tag.MARGIN_REQMT_INQ_ID: request.get(Tag.MARGIN_REQMT_INQ_ID)}


def _qualifiers(request: Message) -> list[str]:
    return [entry.get(Tag.MARGIN_REQMT_INQ_QUALIFIER) for entry in request.group(Tag.NO_MARGIN_REQMT_INQ_QUALIFIER)]


def _amounts(kind: str, line: MarginLine, values: dict[Pot, int]) -> dict[int, int]:
    """In the detail, what lowers the margin is negative."""
    amounts = {_TOTAL: line.required}
    if kind == _DETAIL:
        amounts |= {_CORE: line.scan, _SPREADS: line.spreads, _OTHER_RISK: -line.offsets, _PREMIUM: -line.value}
    elif kind == _EXCESS_OR_DEFICIT:
        excess = values.get(Pot(line.pool.member, Purpose.POSITION, line.group, line.pool.account), 0) - line.required
        amounts[_DEFICIT if excess < 0 else _EXCESS] = abs(excess)
    return amounts


def _report(pool: Holder, group: str, amounts: dict[int, int]) -> Body:
    named = fields.parties(pool.member, fields.EXECUTING_FIRM) + fields.parties(pool.account, POSITION_ACCOUNT)
    entries = [{Tag.MARGIN_AMT: cash_text(cents), Tag.MARGIN_AMT_TYPE: kind} for kind, cents in amounts.items()]
    return {Tag.NO_PARTY_IDS: named, Tag.MARGIN_CLASS: str(group), Tag.NO_MARGIN_AMT: entries}

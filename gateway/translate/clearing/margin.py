"""MarginRequirementInquiry, which only FIX 5.0 SP2 has: position margin, with its parts or its cover."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import BACK_OFFICE, POSITION_ACCOUNT, SCOPE_ROLES, Accounts
from gateway.translate.clearing.answers import paced
from gateway.translate.clearing.inquiry import INQUIRY, read_inquiry
from gateway.translate.member_session import MemberSession
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.model.clearing.position import Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.clearing.statement import MarginLine
from venue.reference.underlying import Group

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
    def __init__(self, router: MessageRouter, house: ClearingHouse, accounts: Accounts) -> None:
        self._router = router
        self._house = house
        self._accounts = accounts
        router.route(MsgType.MARGIN_REQUIREMENT_INQUIRY, self._request, self._refuse, _INQUIRY, BACK_OFFICE)

    def _request(self, session: MemberSession, message: Message) -> None:
        kinds, group = _qualifiers(message) or [_SUMMARY], message.get(Tag.MARGIN_CLASS)
        if len(kinds) != 1 or kinds[0] not in (_SUMMARY, _DETAIL, _EXCESS_OR_DEFICIT):
            text = "give one MarginReqmtInqQualifier (1637): 0 (summary), 1 (detail) or 2 (excess or deficit)"
            raise Refusal(Reason.UNSUPPORTED, text)
        if group not in ("", *Group):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"MarginClass (1639) is a contract group: {', '.join(Group)}")
        kind, inquiry = kinds[0], read_inquiry(self._router, self._house, self._accounts, session, message)
        statement = inquiry.statement
        values = {each.collateral_account: each.value for each in statement.guarantees}
        reports = [
            _report(line.pool, line.group, _amounts(kind, line, values))
            for line in statement.margins
            if inquiry.scope.covers(line.pool.member, line.pool.account) and group in ("", line.group)
        ]
        if kind == _EXCESS_OR_DEFICIT and inquiry.is_of_the_firm and not group:
            unpaid = sum(each.amount for each in self._house.payments.unpaid(session.firm)) if inquiry.is_of_now else 0
            owed = {_CALL: statement.call} | ({_CASH_BALANCE: unpaid} if unpaid else {})
            reports.append(_report(Holder(session.firm, ""), "", owed))
        counted: Body = {Tag.TOT_NUM_REPORTS: len(reports)}
        self._acknowledge(session, message, _ACCEPTED, 0 if reports else _NONE_FOUND, counted)
        shared = inquiry.shared | counted | _id(message) | {Tag.MARGIN_REQMT_RPT_TYPE: kind}
        for count, report in enumerate(reports, 1):
            own = {Tag.MARGIN_REQMT_RPT_ID: self._router.serial(), Tag.LAST_RPT_REQUESTED: count == len(reports)}
            report |= shared | own
        session.job = paced(session, MsgType.MARGIN_REQUIREMENT_REPORT, reports)

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        self._acknowledge(
            session, request, _REJECTED, _RESULTS.get(refusal.reason, 99), {Tag.TEXT: plain(refusal.text)}
        )

    def _acknowledge(self, session: MemberSession, request: Message, status: int, result: int, more: Body) -> None:
        asked = [{Tag.MARGIN_REQMT_INQ_QUALIFIER: kind} for kind in _qualifiers(request) or [_SUMMARY]]
        outcome = {Tag.MARGIN_REQMT_INQ_STATUS: status, Tag.MARGIN_REQMT_INQ_RESULT: result}
        body = _id(request) | {Tag.NO_MARGIN_REQMT_INQ_QUALIFIER: asked} | outcome | more
        session.fix.write(MsgType.MARGIN_REQUIREMENT_INQUIRY_ACK, body)


def _id(request: Message) -> Body:
    return {Tag.MARGIN_REQMT_INQ_ID: request.get(Tag.MARGIN_REQMT_INQ_ID)}


def _qualifiers(request: Message) -> list[str]:
    return [entry.get(Tag.MARGIN_REQMT_INQ_QUALIFIER) for entry in request.group(Tag.NO_MARGIN_REQMT_INQ_QUALIFIER)]


def _amounts(kind: str, line: MarginLine, values: dict[CollateralAccount, int]) -> dict[int, int]:
    """In the detail, what lowers the margin is negative."""
    amounts = {_TOTAL: line.required}
    if kind == _DETAIL:
        amounts |= {_CORE: line.scan, _SPREADS: line.spreads, _OTHER_RISK: -line.offsets, _PREMIUM: -line.value}
    elif kind == _EXCESS_OR_DEFICIT:
        excess = (
            values.get(CollateralAccount(line.pool.member, Purpose.POSITION, line.group, line.pool.account), 0)
            - line.required
        )
        amounts[_DEFICIT if excess < 0 else _EXCESS] = abs(excess)
    return amounts


def _report(pool: Holder, group: str, amounts: dict[int, int]) -> Body:
    named = fields.parties(pool.member, fields.EXECUTING_FIRM) + fields.parties(pool.account, POSITION_ACCOUNT)
    entries = [{Tag.MARGIN_AMT: cash_text(cents), Tag.MARGIN_AMT_TYPE: kind} for kind, cents in amounts.items()]
    return {Tag.NO_PARTY_IDS: named, Tag.MARGIN_CLASS: str(group), Tag.NO_MARGIN_AMT: entries}

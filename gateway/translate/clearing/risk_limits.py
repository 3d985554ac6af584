"""A general clearing member sets its own limit for each of its members, and reads it with its use."""

from typing import Final

from gateway.fix.message import Fields, Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.accounts import BACK_OFFICE
from gateway.translate.clearing.answers import paced
from gateway.translate.clearing.cleared_members import REQUESTING, ClearedMembers, Control, read_limit
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import MEMBER_ROLES, PARTIES, firm_code, read_firms
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import MessageRouter
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.model.clearing.commands import SetMemberLimit

_CREDIT_LIMIT: Final = "0"  # RiskLimitType (1530)
_DELETE: Final = "D"  # ListUpdateAction (1324)
_SNAPSHOT: Final = "S"
_BOTH: Final = "3"  # RiskLimitRequestType (1760): definitions and utilisation
_MEMBERS_A_MESSAGE: Final = 100

# RiskLimitRequestStatus (1762)
_ACCEPTED: Final = 0
_REJECTED: Final = 2
_DEFINITION_RESULTS: Final = {Reason.PARTY: 1, Reason.QUANTITY: 5, Reason.NOT_AUTHORISED: 98}  # 1761

# RequestResult (1511)
_VALID: Final = 0
_INVALID: Final = 1
_NONE_FOUND: Final = 2
_NOT_AUTHORISED: Final = 3

# PartyDetailStatus (1672)
_ACTIVE: Final = 0
_SUSPENDED: Final = 1
_HALTED: Final = 2

_DEFINITION: Final = Reading(
    REQUESTING | {
        Tag.RISK_LIMIT_REQUEST_ID, Tag.NO_PARTY_RISK_LIMITS, Tag.LIST_UPDATE_ACTION, Tag.NO_PARTY_DETAILS,
        Tag.PARTY_DETAIL_ID, Tag.PARTY_DETAIL_ID_SOURCE, Tag.NO_RISK_LIMITS, Tag.NO_RISK_LIMIT_TYPES,
        Tag.RISK_LIMIT_AMOUNT, Tag.RISK_LIMIT_CURRENCY,
    },
    values={Tag.PARTY_DETAIL_ROLE: [fields.EXECUTING_FIRM], Tag.RISK_LIMIT_TYPE: [_CREDIT_LIMIT]},
    selects=True,
)  # fmt: skip
_REQUEST: Final = Reading(
    PARTIES.union(REQUESTING, {Tag.RISK_LIMIT_REQUEST_ID, Tag.RISK_LIMIT_REQUEST_TYPE}),
    {Tag.NO_REQUESTED_RISK_LIMIT_TYPE},
    {Tag.SUBSCRIPTION_REQUEST_TYPE: ["0"], Tag.RISK_LIMIT_TYPE: [_CREDIT_LIMIT]},
    MEMBER_ROLES,
    selects=True,
)
_THE_LIMIT: Final = frozenset({Tag.NO_RISK_LIMITS})


class RiskLimits:
    def __init__(self, router: MessageRouter, cleared: ClearedMembers) -> None:
        self._router = router
        self._cleared = cleared
        router.route(
            MsgType.PARTY_RISK_LIMITS_DEFINITION_REQUEST,
            self._define,
            self._refuse_definition,
            _DEFINITION,
            own_id=Tag.RISK_LIMIT_REQUEST_ID,
        )
        router.route(MsgType.PARTY_RISK_LIMITS_REQUEST, self._request, self._refuse, _REQUEST, BACK_OFFICE)

    def _define(self, session: MemberSession, message: Message) -> None:
        self._cleared.check_sender(session, message)
        entry = _only_entry(session, message, Tag.NO_PARTY_RISK_LIMITS)
        party = _only_entry(session, entry, Tag.NO_PARTY_DETAILS)
        member = firm_code(self._router.context, party.get(Tag.PARTY_DETAIL_ID), party.get(Tag.PARTY_DETAIL_ID_SOURCE))
        events = self._router.venue.execute(SetMemberLimit(session.firm, member, self._limit(session, entry)))
        self._acknowledge(session, message, _ACCEPTED, {Tag.RISK_LIMIT_REQUEST_RESULT: 0})
        self._router.deliver(events)

    def _limit(self, session: MemberSession, entry: Fields) -> int | None:
        action, currency = entry.get(Tag.LIST_UPDATE_ACTION), self._cleared.currency
        if action == _SNAPSHOT:
            raise Refusal(Reason.UNSUPPORTED, "ListUpdateAction (1324) must be A or M to set a limit, or D to lift it")
        if action == _DELETE:
            refuse_present(session, entry, _THE_LIMIT, "to lift a limit")
            return None
        limit = _only_entry(session, _only_entry(session, entry, Tag.NO_RISK_LIMITS), Tag.NO_RISK_LIMIT_TYPES)
        if limit.get(Tag.RISK_LIMIT_CURRENCY) not in ("", currency):
            raise Refusal(Reason.UNSUPPORTED, f"RiskLimitCurrency (1532) must be {currency}")
        return read_limit(session, limit.get(Tag.RISK_LIMIT_AMOUNT), Tag.RISK_LIMIT_AMOUNT)

    def _refuse_definition(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        result = _DEFINITION_RESULTS.get(refusal.reason, 99)
        self._acknowledge(
            session, request, _REJECTED, {Tag.RISK_LIMIT_REQUEST_RESULT: result, Tag.TEXT: plain(refusal.text)}
        )

    def _acknowledge(self, session: MemberSession, request: Message, status: int, outcome: Body) -> None:
        body: Body = {Tag.RISK_LIMIT_REQUEST_ID: request.get(Tag.RISK_LIMIT_REQUEST_ID)}
        body |= {Tag.RISK_LIMIT_REQUEST_STATUS: status}
        session.fix.write(MsgType.PARTY_RISK_LIMITS_DEFINITION_REQUEST_ACK, body | outcome)

    def _request(self, session: MemberSession, message: Message) -> None:
        self._cleared.check_sender(session, message)
        named = read_firms(self._router.context, message, fields.EXECUTING_FIRM)
        own = self._cleared.house.members.cleared_by(session.firm)
        if stranger := next((each for each in named if each not in own), None):
            raise Refusal(Reason.NOT_AUTHORISED, f"{session.firm} is not a clearing member of {stranger}")
        entries = [self._entry(self._cleared.of(session.firm, each)) for each in own if each in named or not named]
        found: Body = {Tag.REQUEST_RESULT: _VALID if entries else _NONE_FOUND, Tag.TOT_NO_PARTIES: len(entries)}
        fragments = [
            {
                **self._head(message),
                **found,
                Tag.LAST_FRAGMENT: start + _MEMBERS_A_MESSAGE >= len(entries),
                Tag.NO_PARTY_RISK_LIMITS: entries[start : start + _MEMBERS_A_MESSAGE],
            }
            for start in range(0, len(entries) or 1, _MEMBERS_A_MESSAGE)
        ]
        session.job = paced(session, MsgType.PARTY_RISK_LIMITS_REPORT, fragments)

    def _entry(self, control: Control) -> Body:
        party: Body = {
            Tag.PARTY_DETAIL_ID: control.member,
            Tag.PARTY_DETAIL_ID_SOURCE: fields.PROPRIETARY,
            Tag.PARTY_DETAIL_ROLE: fields.EXECUTING_FIRM,
            Tag.PARTY_DETAIL_STATUS: _HALTED if control.is_in_default else _SUSPENDED if control.suspended else _ACTIVE,
        }
        limit: Body = {
            Tag.RISK_LIMIT_TYPE: _CREDIT_LIMIT,
            Tag.RISK_LIMIT_AMOUNT: None if control.limit is None else cash_text(control.limit),
            Tag.RISK_LIMIT_UTILIZATION_AMOUNT: cash_text(control.use),
            Tag.RISK_LIMIT_CURRENCY: self._cleared.currency,
        }
        return {Tag.NO_PARTY_DETAILS: [party], Tag.NO_RISK_LIMITS: [{Tag.NO_RISK_LIMIT_TYPES: [limit]}]}

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        result = _NOT_AUTHORISED if refusal.reason is Reason.NOT_AUTHORISED else _INVALID
        why = {Tag.REQUEST_RESULT: result, Tag.TEXT: plain(refusal.text)}
        session.fix.write(MsgType.PARTY_RISK_LIMITS_REPORT, self._head(request) | why)

    def _head(self, request: Message) -> Body:
        """A report has both the limit and its use, whichever was asked for."""
        return {
            Tag.RISK_LIMIT_REPORT_ID: self._router.serial(),
            Tag.RISK_LIMIT_REQUEST_ID: request.get(Tag.RISK_LIMIT_REQUEST_ID),
            Tag.RISK_LIMIT_REQUEST_TYPE: request.get(Tag.RISK_LIMIT_REQUEST_TYPE) or _BOTH,
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }


def _only_entry(session: MemberSession, parent: Fields, count_tag: int) -> Fields:
    entries = parent.group(count_tag)
    if len(entries) != 1:
        raise Refusal(Reason.UNSUPPORTED, f"{session.fix.dictionary.describe(count_tag)} must have one entry")
    return entries[0]

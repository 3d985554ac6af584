"""CollateralAssignment: a general clearing member grants, holds back or ends its guarantee of one of its members.

Every dictionary has this message, whereas those for risk limits and party actions came with the extension packs. It is
also the only one that can say "event of default".
"""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate import fields
from gateway.translate.clearing.cleared_members import ClearedMembers, both_parties, in_words, read_limit
from gateway.translate.instruments import check_market
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import MEMBER_ROLES, PARTIES
from gateway.translate.reading import Reading, refuse_present
from gateway.translate.router import MessageRouter
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.model.clearing.commands import DeclareDefault, SetMemberLimit, SuspendClearedMember

# CollAsgnReason (895): initial, margin deficiency and event of default, each with the fields that only it reads
_LIMIT: Final = "0"
_SUSPENSION: Final = "3"
_DEFAULT: Final = "6"
_OWN_FIELD: Final = {
    _LIMIT: Tag.TOTAL_NET_VALUE,
    _SUSPENSION: Tag.SECURITY_SUB_TYPE,
    _DEFAULT: Tag.CLEARING_BUSINESS_DATE,
}
_OWN_FIELDS: Final = frozenset(_OWN_FIELD.values())

# CollAsgnTransType (903)
_NEW: Final = "0"
_REPLACE: Final = "1"
_CANCEL: Final = "2"

# CollAsgnRespType (905)
_ACCEPTED: Final = 1
_REJECTED: Final = 3
_UNAUTHORISED: Final = 2  # CollAsgnRejectReason (906)

_ASSIGNMENT: Final = Reading(
    PARTIES.union(_OWN_FIELDS, {Tag.COLL_ASGN_ID, Tag.COLL_ASGN_REASON, Tag.COLL_ASGN_TRANS_TYPE, Tag.CURRENCY}),
    {Tag.COLL_ASGN_REF_ID},  # a member has one limit and one suspension
    {Tag.SYMBOL: [fields.NO_SYMBOL]},
    MEMBER_ROLES,
    selects=True,
)


class CollateralAssignments:
    def __init__(self, router: MessageRouter, cleared: ClearedMembers) -> None:
        self._router = router
        self._cleared = cleared
        router.route(MsgType.COLLATERAL_ASSIGNMENT, self._request, self._refuse, _ASSIGNMENT, own_id=Tag.COLL_ASGN_ID)

    def _request(self, session: MemberSession, message: Message) -> None:
        command = self._command(session, message)
        events = self._router.venue.execute(command)
        control = self._cleared.of(session.firm, command.member)
        outcome: Body = {
            Tag.NO_PARTY_IDS: both_parties(control),
            Tag.CURRENCY: self._cleared.currency,
            Tag.CASH_OUTSTANDING: cash_text(control.use),
            Tag.TEXT: in_words(control),
        }
        if control.limit is not None:
            outcome[Tag.TOTAL_NET_VALUE] = cash_text(control.limit)
            outcome[Tag.MARGIN_EXCESS] = cash_text(control.limit - control.use)
        self._respond(session, message, _ACCEPTED, outcome)
        self._router.deliver(events)

    def _command(
        self, session: MemberSession, message: Message
    ) -> SetMemberLimit | SuspendClearedMember | DeclareDefault:
        reason, action = message.get(Tag.COLL_ASGN_REASON), message.get(Tag.COLL_ASGN_TRANS_TYPE)
        if reason not in _OWN_FIELD:
            text = "CollAsgnReason (895) must be 0 (a member's limit), 3 (its suspension) or 6 (its default)"
            raise Refusal(Reason.UNSUPPORTED, f"{text}: collateral is deposited outside FIX")
        if action not in (_NEW, _REPLACE, _CANCEL) or (reason == _DEFAULT and action != _NEW):
            text = "CollAsgnTransType (903) must be 0, or for a limit or a suspension also 1, or 2 to end it"
            raise Refusal(Reason.UNSUPPORTED, text)
        refuse_present(session, message, _OWN_FIELDS - {_OWN_FIELD[reason]}, f"with CollAsgnReason (895) {reason}")
        check_market(session, self._cleared.house.day.market, message, "all that is cleared")
        member = self._cleared.read_member(session, message)
        if reason == _SUSPENSION:
            return self._cleared.suspension(session, message, member, Tag.SECURITY_SUB_TYPE, ends=action == _CANCEL)
        if reason == _DEFAULT:
            return self._default(session, message, member)
        if action == _CANCEL:
            refuse_present(session, message, _OWN_FIELDS, "to lift a limit")
            return SetMemberLimit(session.firm, member, None)
        limit = read_limit(session, message.get(Tag.TOTAL_NET_VALUE), Tag.TOTAL_NET_VALUE)
        return SetMemberLimit(session.firm, member, limit)

    def _default(self, session: MemberSession, message: Message, member: str) -> DeclareDefault:
        cause, unpaid = fields.free_text(message).strip(), fields.optional_date(message, Tag.CLEARING_BUSINESS_DATE)
        if not cause:
            raise Refusal(Reason.OTHER, "give the cause of the default in Text (58): it is made public")
        if unpaid not in (None, self._cleared.house.end_of_day.last_day):
            text = "ClearingBusinessDate (715) must be the last day that has ended, if its net cash was not paid"
            raise Refusal(Reason.OTHER, text)
        return DeclareDefault(member, cause, unpaid is not None, session.firm)

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        code = _UNAUTHORISED if refusal.reason is Reason.NOT_AUTHORISED else 99
        self._respond(session, request, _REJECTED, {Tag.COLL_ASGN_REJECT_REASON: code, Tag.TEXT: plain(refusal.text)})

    def _respond(self, session: MemberSession, request: Message, response: int, outcome: Body) -> None:
        body: Body = {
            **{tag: request.get(tag) for tag in (Tag.COLL_ASGN_ID, Tag.COLL_ASGN_REASON, Tag.COLL_ASGN_TRANS_TYPE)},
            Tag.COLL_RESP_ID: self._router.serial(),
            Tag.COLL_ASGN_RESP_TYPE: response,
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }
        session.fix.write(MsgType.COLLATERAL_RESPONSE, body | outcome)

"""PartyActionRequest: a general clearing member suspends or reinstates one of its members (MEFF Clearing 32.2)."""

from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain
from gateway.translate.clearing.cleared_members import REQUESTING, ClearedMembers, both_parties, in_words
from gateway.translate.instruments import check_market
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import MEMBER_ROLES, PARTIES
from gateway.translate.reading import Reading
from gateway.translate.router import MessageRouter
from venue.common.refusal import Reason, Refusal

_REINSTATE: Final = "2"  # PartyActionType (2329). The others, to suspend and to halt, are the same here.

# PartyActionResponse (2332)
_COMPLETED: Final = 1
_REJECTED: Final = 2
_REJECT_REASONS: Final = {Reason.PARTY: 0, Reason.NOT_AUTHORISED: 98}  # PartyActionRejectReason (2333)

_GROUP: Final = Tag.INSTRUMENT_SCOPE_SECURITY_SUB_TYPE
_REQUEST: Final = Reading(
    PARTIES.union(
        REQUESTING, {Tag.PARTY_ACTION_REQUEST_ID, Tag.PARTY_ACTION_TYPE, Tag.MARKET_ID, Tag.MARKET_SEGMENT_ID, _GROUP}
    ),
    values={Tag.APPL_TEST_MESSAGE_INDICATOR: ["N"]},
    roles=MEMBER_ROLES,
    selects=True,
)


class PartyActions:
    def __init__(self, router: MessageRouter, cleared: ClearedMembers) -> None:
        self._router = router
        self._cleared = cleared
        router.route(
            MsgType.PARTY_ACTION_REQUEST, self._request, self._refuse, _REQUEST, own_id=Tag.PARTY_ACTION_REQUEST_ID
        )

    def _request(self, session: MemberSession, message: Message) -> None:
        cleared, ends = self._cleared, message.get(Tag.PARTY_ACTION_TYPE) == _REINSTATE
        check_market(session, cleared.house.day.market, message, "all that is cleared")
        member = cleared.read_member(session, message)
        events = self._router.venue.execute(cleared.suspension(session, message, member, _GROUP, ends))
        control = cleared.of(session.firm, member)
        self._report(
            session, message, _COMPLETED, {Tag.NO_PARTY_IDS: both_parties(control), Tag.TEXT: in_words(control)}
        )
        self._router.deliver(events)

    def _refuse(self, session: MemberSession, request: Message, refusal: Refusal) -> None:
        why = {Tag.PARTY_ACTION_REJECT_REASON: _REJECT_REASONS.get(refusal.reason, 99), Tag.TEXT: plain(refusal.text)}
        self._report(session, request, _REJECTED, why)

    def _report(self, session: MemberSession, request: Message, response: int, outcome: Body) -> None:
        body: Body = {
            Tag.PARTY_ACTION_REQUEST_ID: request.get(Tag.PARTY_ACTION_REQUEST_ID),
            Tag.PARTY_ACTION_REPORT_ID: self._router.serial(),
            Tag.PARTY_ACTION_TYPE: request.get(Tag.PARTY_ACTION_TYPE),
            Tag.PARTY_ACTION_RESPONSE: response,
            Tag.TRANSACT_TIME: self._router.transact_time(),
        }
        session.fix.write(MsgType.PARTY_ACTION_REPORT, body | outcome)

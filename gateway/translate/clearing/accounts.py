"""How a request names the accounts that it is about, and how a report names one."""

from typing import Final, NamedTuple

from gateway.config.settings import SessionKind
from gateway.fix.message import Fields
from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import (
    CLEARING_FIRM,
    MEMBER_ROLES,
    PARTIES,
    read_account_party,
    read_member,
)
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.model.clearing.position import Holder
from venue.reference.participant import Capacity

BACK_OFFICE: Final = frozenset({SessionKind.TRADING, SessionKind.DROP_COPY})
EVERY_ACCOUNT: Final = "*"  # FIX 4.4 requires Account (1)

# PartyRole (452)
POSITION_ACCOUNT: Final = "38"

SCOPE: Final = PARTIES | {Tag.ACCOUNT}  # what `read_scope` reads
SCOPE_ROLES: Final = (*MEMBER_ROLES, POSITION_ACCOUNT)

# AccountType (581)
_CUSTOMER: Final = "1"
_HOUSE: Final = "3"


class Scope(NamedTuple):
    """What is empty stands for all that the firm may see."""

    member: str
    account: str

    def covers(self, member: str, account: str) -> bool:
        return self.member in ("", member) and self.account in ("", account)


def read_scope(context: VenueContext, session: MemberSession, message: Fields) -> Scope:
    """An account without a member is the sender's own. A session's CompID stands for its firm, and NONE for nothing."""
    member, given = (
        read_member(context, session, message),
        (message.get(Tag.ACCOUNT), read_account_party(message, POSITION_ACCOUNT)),
    )
    accounts = set(given) - {"", EVERY_ACCOUNT, fields.NO_ID}
    if len(accounts) > 1:
        raise Refusal(Reason.ACCOUNT, "Account (1) and the party with PartyRole (452) 38 disagree: give one of them")
    account = accounts.pop() if accounts else ""
    return Scope(session.firm if member == session.comp_id or (account and not member) else member, account)


def echo_account(session: MemberSession, request: Fields) -> Body:
    """For an acknowledgement, which may be about an account that does not exist."""
    named = fields.read_parties(request, fields.EXECUTING_FIRM)
    return {
        Tag.NO_PARTY_IDS: fields.parties(named[0] if named else session.firm, fields.EXECUTING_FIRM),
        Tag.ACCOUNT: request.get(Tag.ACCOUNT),
        Tag.ACCOUNT_TYPE: request.get(Tag.ACCOUNT_TYPE),
    }


class Accounts:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._context = context
        self._members = house.members

    def check(self, session: MemberSession, scope: Scope) -> None:
        """A firm learns nothing about what it neither holds nor clears, not even that it exists."""
        members = {each.code: each for each in self._members.everyone()}
        if session.firm not in members:
            raise Refusal(Reason.NOT_AUTHORISED, f"{session.firm} is no member of the clearing house")
        named = members.get(scope.member or session.firm)
        held = [Holder(named.code, code) for code in named.accounts if scope.account in ("", code)] if named else []
        if scope.member in ("", session.firm):
            if scope.account and not held:
                raise Refusal(Reason.ACCOUNT, f"{session.firm} has no account {scope.account}")
        elif not any(self._members.standing(holder).clearer == session.firm for holder in held):
            raise Refusal(Reason.NOT_AUTHORISED, f"{session.firm} neither holds nor clears that account")

    def pool(self, member: str, account: str) -> str:
        """The account under which another is margined. A past statement may name one that has been closed since."""
        firm = self._context.firms.by_code.get(member)
        is_known = firm is not None and account in firm.participant.accounts
        return self._members.standing(Holder(member, account)).pool.account if is_known else account

    def describe(self, holder: Holder, clearer: str = "") -> Body:
        firm = self._context.firms.by_code.get(holder.member)
        account = firm.participant.accounts.get(holder.account) if firm else None
        kind = _CUSTOMER if account and account.capacity is Capacity.CLIENTS else _HOUSE
        named = fields.parties(holder.member, fields.EXECUTING_FIRM) + fields.parties(clearer, CLEARING_FIRM)
        return {Tag.NO_PARTY_IDS: named, Tag.ACCOUNT: holder.account, Tag.ACCOUNT_TYPE: holder.account and kind}

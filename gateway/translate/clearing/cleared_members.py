"""What the messages share by which a general clearing member controls its members (MEFF Clearing 32.2 and 33.4).

The clearing member is always the sender's firm.
"""

from typing import Final, NamedTuple

from gateway.fix.message import Message
from gateway.fix.tags import Tag
from gateway.fix.writer import Body
from gateway.translate import fields, harmless
from gateway.translate.member_session import MemberSession
from gateway.translate.parties import CLEARING_FIRM, firm_code, read_firms
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.model.clearing.commands import SuspendClearedMember
from venue.reference.underlying import Group

REQUESTING: Final = frozenset(
    {Tag.NO_REQUESTING_PARTY_IDS, Tag.REQUESTING_PARTY_ID, Tag.REQUESTING_PARTY_ID_SOURCE, Tag.REQUESTING_PARTY_ROLE}
)


class Control(NamedTuple):
    """Amounts are in cents, and about the member's accounts that this clearer answers for."""

    member: str
    clearer: str
    limit: int | None
    use: int  # with the worst that its open orders could do
    suspended: tuple[Group, ...]
    is_in_default: bool


class ClearedMembers:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self.house = house
        self.currency = house.day.market.rules.currency
        self._context = context
        self._members = house.members

    def of(self, clearer: str, member: str) -> Control:
        limit, use = self._members.clearers_limit(member, clearer), self.house.risk.uncovered(member, clearer, True)
        is_in_default = member in self._members.defaults.rows
        return Control(member, clearer, limit, use, self._suspended(clearer, member), is_in_default)

    def concerning(self, firm: str) -> list[Control]:
        """As a clearing member, or as a member that is cleared."""
        own = [self.of(clearer, firm) for clearer in self._members.participant(firm).clears_through]
        return own + [self.of(firm, member) for member in self._members.cleared_by(firm)]

    def check_sender(self, session: MemberSession, message: Message) -> None:
        named = read_firms(self._context, message, CLEARING_FIRM)
        for each in message.group(Tag.NO_REQUESTING_PARTY_IDS):
            if each.get(Tag.REQUESTING_PARTY_ROLE) not in harmless.SENDERS:
                code, source = each.get(Tag.REQUESTING_PARTY_ID), each.get(Tag.REQUESTING_PARTY_ID_SOURCE)
                named.append(firm_code(self._context, code, source))
        if set(named) - {session.firm}:
            raise Refusal(Reason.NOT_AUTHORISED, f"{session.firm} cannot send this for another clearing member")

    def read_member(self, session: MemberSession, message: Message) -> str:
        self.check_sender(session, message)
        member = fields.only_party(read_firms(self._context, message, fields.EXECUTING_FIRM), fields.EXECUTING_FIRM)
        if not member:
            raise Refusal(Reason.PARTY, "name the member that you clear, with PartyRole (452) 1")
        return member

    def suspension(
        self, session: MemberSession, message: Message, member: str, group_tag: int, ends: bool
    ) -> SuspendClearedMember:
        """It begins or ends for the contract group in that tag, or for all. The other groups stay as they are."""
        group, before = message.get(group_tag), set(self._suspended(session.firm, member))
        self._members.check_clears(session.firm, member)
        if group not in ("", *Group):
            name = session.fix.dictionary.describe(group_tag)
            raise Refusal(Reason.OTHER, f"{name} is a contract group: {', '.join(Group)}")
        named = {Group(group)} if group else set(Group)
        if ends and not named & before:
            raise Refusal(Reason.NOT_FOUND, f"{session.firm} has not suspended {member}{group and f' from {group}'}")
        after = before - named if ends else before | named
        return SuspendClearedMember(session.firm, member, tuple(each for each in Group if each in after))

    def _suspended(self, clearer: str, member: str) -> tuple[Group, ...]:
        return self._members.suspended_by_clearer.rows.get(f"{member} {clearer}", ())


def both_parties(control: Control) -> list[Body]:
    return fields.parties(control.member, fields.EXECUTING_FIRM) + fields.parties(control.clearer, CLEARING_FIRM)


def in_words(control: Control) -> str:
    if control.is_in_default:
        return "in default"
    return f"suspended {' '.join(control.suspended)}" if control.suspended else "active"


def read_limit(session: MemberSession, text: str, tag: int) -> int:
    if not text or (limit := fields.read_cash(text)) < 0:
        raise Refusal(Reason.QUANTITY, f"give the limit in {session.fix.dictionary.describe(tag)}, as 0 or more")
    return limit

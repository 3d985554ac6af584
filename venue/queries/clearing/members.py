"""The members: their class and state, and what a general clearing member has set for those that it clears."""

from enum import StrEnum
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.clearing.risk import Scope
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.membership import MemberClass, Standing
from venue.queries.clearing.paging import EVERY_ROW, Paged, paged
from venue.reference.participant import Participant
from venue.reference.underlying import Group


class MemberState(StrEnum):
    ACTIVE = "active"
    SUSPENDED = "suspended"
    IN_DEFAULT = "in default"
    DEFAULT_SETTLED = "default settled"


class Membership(NamedTuple):
    member_class: MemberClass
    state: MemberState
    groups: tuple[Group, ...]
    accounts: dict[str, Standing]  # by code
    suspended_from: tuple[Group, ...]  # by the clearing house
    suspended_by_clearers: dict[str, tuple[Group, ...]]


class ClearedMember(NamedTuple):
    """A non-clearing member's accounts that one clearer answers for (MEFF Clearing 32.2)."""

    member: str
    clearer: str
    limit: int | None
    uncovered: int
    with_orders: int  # the same, at the worst that its open orders could do
    excess: int
    suspended: tuple[Group, ...]
    is_in_default: bool


class MemberQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self._members = house.members

    def all(self) -> list[Participant]:
        return self._members.everyone()

    def is_clearing(self, member: str) -> bool:
        return self._members.is_clearing(member)

    def answers_for_itself(self, member: str) -> bool:
        """To the clearing house: a clearing member, or one whose clearing member is in default."""
        return self._members.answers_for_itself(member)

    def is_in_default(self, member: str) -> bool:
        """Also once its default is settled, until it is reinstated."""
        return member in self._members.defaults.rows

    def membership(self, member: str) -> Membership:
        members, participant = self._members, self._members.participant(member)
        suspended, default = members.suspended.rows.get(member, ()), members.defaults.rows.get(member)
        if default:
            state = MemberState.DEFAULT_SETTLED if default.certificate else MemberState.IN_DEFAULT
        else:
            state = MemberState.SUSPENDED if suspended else MemberState.ACTIVE
        by_clearers = {clearer: self._suspended(member, clearer) for clearer in participant.clears_through}
        return Membership(
            member_class=members.class_of(member),
            state=state,
            groups=tuple(group for group in Group if group in participant.groups),
            accounts={each.account: members.standing(each) for each in members.accounts(member)},
            suspended_from=suspended,
            suspended_by_clearers={clearer: groups for clearer, groups in by_clearers.items() if groups},
        )

    # A general clearing member and the members that it clears

    def cleared_by(self, clearer: str) -> list[str]:
        return self._members.cleared_by(clearer)

    def check_clears(self, clearer: str, member: str) -> None:
        """Refuses unless the clearer may set the member's limit, suspend it or declare its default."""
        self._members.check_clears(clearer, member)

    def cleared_member(self, member: str, clearer: str) -> ClearedMember:
        house = self._house
        return ClearedMember(
            member=member,
            clearer=clearer,
            limit=self._members.clearers_limit(member, clearer),
            uncovered=house.risk.uncovered(member, clearer),
            with_orders=house.risk.uncovered(member, clearer, with_orders=True),
            excess=house.limits.excess(Scope(member, clearer)),
            suspended=self._suspended(member, clearer),
            is_in_default=self.is_in_default(member),
        )

    def cleared_members(self, firm: str = "", rows: slice = EVERY_ROW) -> Paged[ClearedMember]:
        """Each non-clearing member with each of its clearers; or only the pairs that a firm is in."""
        pairs = [(each.code, clearer) for each in self.all() for clearer in each.clears_through]
        return paged([pair for pair in pairs if firm in ("", *pair)], rows, lambda pair: self.cleared_member(*pair))

    def concerning(self, firm: str) -> list[ClearedMember]:
        """The firm with each of its clearers, and then each member that it clears."""
        own = [self.cleared_member(firm, clearer) for clearer in self._members.participant(firm).clears_through]
        return own + [self.cleared_member(member, firm) for member in self.cleared_by(firm)]

    def shown_to_clearer(self, clearer: str, named: list[str]) -> list[ClearedMember]:
        """The members that it names, or else all that it clears. It may ask about no other."""
        own = self.cleared_by(clearer)
        if stranger := next((each for each in named if each not in own), None):
            raise Refusal(Reason.NOT_AUTHORISED, f"{clearer} is not a clearing member of {stranger}")
        return [self.cleared_member(each, clearer) for each in own if each in named or not named]

    def suspension_after(self, member: str, clearer: str, group: Group | None, ends: bool) -> tuple[Group, ...]:
        """Once a clearer's suspension has begun or ended for one group, or for all. The others stay as they are."""
        before, named = set(self._suspended(member, clearer)), {group} if group else set(Group)
        if ends and not named & before:
            raise Refusal(Reason.NOT_FOUND, f"{clearer} has not suspended {member}{f' from {group}' if group else ''}")
        after = before - named if ends else before | named
        return tuple(each for each in Group if each in after)

    def _suspended(self, member: str, clearer: str) -> tuple[Group, ...]:
        return self._members.suspended_by_clearer.rows.get(f"{member} {clearer}", ())

"""What a general clearing member may do about the members that it answers for (MEFF Clearing 32.2 and 32.5)."""

from venue.clearing.default import Defaults
from venue.clearing.members import Members
from venue.clearing.risk import Risk
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text
from venue.market.context import VenueContext
from venue.model.clearing.commands import SetMemberLimit, SuspendClearedMember
from venue.model.clearing.records import LARGEST_AMOUNT


class ClearedMembers:
    def __init__(self, context: VenueContext, members: Members, risk: Risk, defaults: Defaults) -> None:
        self._context = context
        self._members = members
        self._risk = risk
        self._defaults = defaults

    def set_limit(self, command: SetMemberLimit) -> None:
        clearer, member, limit, table = command.clearer, command.member, command.limit, self._members.limits_by_clearer
        self._members.check_clears(clearer, member)
        if limit is not None and not 0 <= limit < LARGEST_AMOUNT:
            raise Refusal(Reason.OTHER, "a limit is from 0, and below 10^13 euros")
        if limit is not None:
            table.put(f"{member} {clearer}", limit)
        elif f"{member} {clearer}" in table.rows:
            table.remove(f"{member} {clearer}")
        self._risk.touch(member)
        text = "no limit" if limit is None else f"a limit of {cash_text(limit)} euros"
        for firm in (member, clearer):
            self._context.output.tell(
                firm, "Clearing limit", f"{clearer} sets {text} for the accounts of {member} that it clears."
            )

    def suspend(self, command: SuspendClearedMember) -> None:
        """The member's other clearer is told too, but not by whom (4.2)."""
        clearer, member, groups = command.clearer, command.member, tuple(dict.fromkeys(command.groups))
        members, key = self._members, f"{member} {clearer}"
        members.check_clears(clearer, member)
        if groups:
            members.suspended_by_clearer.put(key, groups)
        elif key in members.suspended_by_clearer.rows:
            members.suspended_by_clearer.remove(key)
        else:
            raise Refusal(Reason.NOT_FOUND, f"{clearer} has not suspended {member}")
        what = f"suspended {member} from: {', '.join(groups)}" if groups else f"reinstated {member}"
        for firm in dict.fromkeys((member, *members.participant(member).clears_through)):
            who = clearer if firm in (member, clearer) else "Its other clearing member"
            self._context.output.tell(firm, "Clearing membership", f"{who} has {what}.")
        self._defaults.pull_orders()

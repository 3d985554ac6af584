"""Member classes, who clears for whom, and which accounts are margined together (MEFF Clearing 4, 13.11 and 20.2)."""

from enum import StrEnum
from typing import NamedTuple

from venue.clearing.position import Holder
from venue.clearing.records import Default
from venue.floor import Floor
from venue.reference.market import Market
from venue.reference.participant import AccountKind, Participant, Role, Status, Trader
from venue.reference.underlying import Group
from venue.refusal import Reason, Refusal


class MemberClass(StrEnum):
    NON_CLEARING = "non-clearing"
    OWN_ACCOUNT = "non-clearing, own account"
    INDIVIDUAL = "individual clearing"
    GENERAL = "general clearing"


class Standing(NamedTuple):
    kind: AccountKind
    clearer: str  # empty where nobody has agreed to clear it
    pool: Holder  # the account under which its margin is worked out


class Members:
    def __init__(self, floor: Floor, market: Market) -> None:
        self._floor = floor
        self._market = market
        self.suspended = floor.store.table("clearing suspension", tuple[Group, ...])
        self.defaults = floor.store.table("default", Default)
        self._standings: dict[Holder, Standing] = {}

    def changed(self) -> None:
        self._standings.clear()

    def everyone(self) -> list[Participant]:
        firms = (firm.participant for _, firm in sorted(self._floor.firms.by_code.items()))
        return [each for each in firms if each.role is Role.MEMBER and self._market.name in each.markets]

    def participant(self, member: str) -> Participant:
        return self._floor.firms.member(member, self._market).participant

    def is_clearing(self, member: str) -> bool:
        return self._floor.firms.get(member).participant.markets.get(self._market.name) is Status.CLEARING

    def answers_for_itself(self, member: str) -> bool:
        """To the clearing house: a clearing member, or one whose clearing member is in default."""
        firm = self._floor.firms.by_code.get(member)
        if firm is None or self._market.name not in firm.participant.markets:
            return False
        return self.is_clearing(member) or any(self.standing(each).clearer == member for each in self.accounts(member))

    def is_sound(self, holder: Holder) -> bool:
        """The account exists, and neither its member nor its clearer is in default."""
        firm = self._floor.firms.by_code.get(holder.member)
        if firm is None or holder.account not in firm.participant.accounts:
            return False
        clearer = self.standing(holder).clearer
        return bool(clearer) and holder.member not in self.defaults.rows and clearer not in self.defaults.rows

    def class_of(self, member: str) -> MemberClass:
        if not self.is_clearing(member):
            return MemberClass.OWN_ACCOUNT if self.participant(member).own_account_only else MemberClass.NON_CLEARING
        is_general = any(member in each.clears_through for each in self.everyone())
        return MemberClass.GENERAL if is_general else MemberClass.INDIVIDUAL

    def holder(self, wanted: Holder, trader: Trader | None = None) -> Holder:
        """A real account, on which the sender may act. Without an account it is the member's default."""
        firm = self._floor.firms.member(wanted.member, self._market)
        if trader is not None and trader.firm != firm.code:
            account = firm.participant.accounts.get(wanted.account or next(iter(firm.participant.accounts), ""))
            if account is None or self.standing(Holder(firm.code, account.code)).clearer != trader.firm:
                raise Refusal(Reason.NOT_AUTHORISED, f"{trader.firm} neither holds nor clears that account")
        return Holder(firm.code, firm.account(wanted.account))

    def accounts(self, member: str) -> list[Holder]:
        return [Holder(member, code) for code in self.participant(member).accounts]

    def standing(self, holder: Holder) -> Standing:
        standing = self._standings.get(holder)
        if standing is None:
            standing = self._standings[holder] = self._work_out(holder)
        return standing

    def own_account(self, holder: Holder) -> Holder | None:
        """The member's first, with the same clearer."""
        wanted = AccountKind.OWN, self.standing(holder).clearer
        return next((each for each in self.accounts(holder.member) if self.standing(each)[:2] == wanted), None)

    def obstacle(self, holder: Holder, group: Group) -> str:
        """Why nothing can be registered in an account, if nothing can."""
        member, clearer = holder.member, self.standing(holder).clearer
        if not clearer:
            return f"{member} has no clearing member"
        for code in dict.fromkeys((member, clearer)):
            if group not in self.participant(code).groups:
                return f"{code} is not a member for the {group} group"
            if group in self.suspended.rows.get(code, ()):
                return f"the clearing house has suspended {code} from the {group} group"
        return ""

    def _work_out(self, holder: Holder) -> Standing:
        member = self._floor.firms.get(holder.member).participant
        kind, clearer = member.accounts[holder.account].clearing_kind, self._clearer(member, holder.account)
        if kind.is_protected or kind is AccountKind.SPONSORED:
            return Standing(kind, clearer, holder)
        together = (
            code
            for wanted in (AccountKind.OWN, AccountKind.UNSEGREGATED, AccountKind.DAILY)  # 20.2 E
            for code, account in member.accounts.items()
            if account.clearing_kind is wanted and self._clearer(member, code) == clearer
        )
        return Standing(kind, clearer, Holder(member.code, next(together)))

    def _clearer(self, member: Participant, code: str) -> str:
        if self.is_clearing(member.code):
            return member.code
        account = member.accounts[code]
        clearer = account.clearer or next(iter(member.clears_through), "")
        # 36.2 and 36.4: while its clearer is in default, it answers for itself.
        is_orphan = clearer in self.defaults.rows and account.clearing_kind is not AccountKind.SPONSORED
        return member.code if is_orphan else clearer

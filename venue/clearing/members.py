"""Member classes, who clears for whom, and which accounts are margined together (MEFF Clearing 4, 13.11 and 20.2)."""

from collections import defaultdict
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.common.units import CASH_SCALE
from venue.market.context import VenueContext
from venue.model.clearing.membership import MemberClass, Standing
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Default
from venue.reference.market import Market
from venue.reference.participant import Account, AccountKind, Participant, Role, Status, Trader
from venue.reference.underlying import Group

_POOLED: Final = (AccountKind.OWN, AccountKind.UNSEGREGATED, AccountKind.DAILY)  # 20.2 E; the first names the pool


def contracted_clearer(member: Participant, account: Account, market: str) -> str:
    """Who answers for an account while nobody is in default."""
    if member.markets.get(market) is Status.CLEARING:
        return member.code
    return account.clearer or next(iter(member.clears_through), "")


def stays_with_clearer(account: Account, own_default: Default | None) -> bool:
    """Though that is in default: a sponsored account does (36.4), and so do those of a member that has failed it."""
    return account.clearing_kind is AccountKind.SPONSORED or (own_default is not None and not own_default.is_clearing)


class Members:
    def __init__(self, context: VenueContext, market: Market) -> None:
        self._context = context
        self._market = market
        self.suspended = context.store.table("clearing suspension", tuple[Group, ...])
        # What a general clearing member has set for a member that it clears (32.2), by "member clearer"
        self.suspended_by_clearer = context.store.table("suspension by clearer", tuple[Group, ...])
        self.limits_by_clearer = context.store.table("limit by clearer", int)  # in cents
        self.defaults = context.store.table("default", Default)
        self._told_of_two = context.store.table("two clearers", tuple[str, ...])
        self.changed()

    def changed(self) -> None:
        """The reference data has, or who is in default."""
        self._standings: dict[Holder, Standing] = {}
        self._pools: defaultdict[Holder, list[Holder]] = defaultdict(list)
        self._cleared_by: defaultdict[str, list[str]] = defaultdict(list)
        firms = (firm.participant for _, firm in sorted(self._context.firms.by_code.items()))
        self._everyone = [each for each in firms if each.role is Role.MEMBER and self._market.name in each.markets]
        self._answering = {each.code for each in self._everyone if self.is_clearing(each.code)}
        for member in self._everyone:
            self._place_accounts(member)
            for clearer in dict.fromkeys(member.clears_through):
                self._cleared_by[clearer].append(member.code)

    def everyone(self) -> list[Participant]:
        return list(self._everyone)

    def participant(self, member: str) -> Participant:
        return self._context.firms.member(member, self._market).participant

    def is_clearing(self, member: str) -> bool:
        return self._context.firms.get(member).participant.markets.get(self._market.name) is Status.CLEARING

    def answers_for_itself(self, member: str) -> bool:
        """To the clearing house: a clearing member, or one whose clearing member is in default."""
        return member in self._answering

    def cleared_by(self, member: str) -> list[str]:
        """The non-clearing members that have a contract with it."""
        return [each for each in self._cleared_by.get(member, ()) if each != member]

    def with_cleared(self, member: str) -> list[str]:
        return [member, *self.cleared_by(member)]

    def class_of(self, member: str) -> MemberClass:
        if not self.is_clearing(member):
            return MemberClass.OWN_ACCOUNT if self.participant(member).own_account_only else MemberClass.NON_CLEARING
        return MemberClass.GENERAL if self.cleared_by(member) else MemberClass.INDIVIDUAL

    def open_default(self, member: str) -> Default:
        default = self.defaults.rows.get(member)
        if default is None or default.certificate:
            raise Refusal(Reason.NOT_FOUND, f"{member} has no default that is still to be settled")
        return default

    def has_open_default(self, member: str) -> bool:
        return member in self.defaults.rows and self.defaults.rows[member].certificate is None

    def tell_of_second_clearers(self) -> None:
        """4.2 and 4.3: each is told once that there is another, and not which."""
        now = {each.code: each.clears_through for each in self._everyone if len(each.clears_through) > 1}
        for member in sorted(self._told_of_two.rows.keys() - now.keys()):
            self._told_of_two.remove(member)
        for member, clearers in now.items():
            if untold := [each for each in clearers if each not in self._told_of_two.rows.get(member, ())]:
                self._told_of_two.put(member, clearers)
                for clearer in untold:
                    self._context.output.tell(
                        clearer, "Clearing membership", f"{member} also has another clearing member."
                    )

    # Accounts

    def holder(self, wanted: Holder, trader: Trader | None = None) -> Holder:
        """A real account, on which the sender may act. Without an account it is the member's default."""
        firm = self._context.firms.member(wanted.member, self._market)
        if trader is not None and trader.firm != firm.code:
            named = Holder(firm.code, wanted.account or next(iter(firm.participant.accounts), ""))
            if not self.exists(named) or self.standing(named).clearer != trader.firm:
                raise Refusal(Reason.NOT_AUTHORISED, f"{trader.firm} neither holds nor clears that account")
        return Holder(firm.code, firm.account(wanted.account))

    def accounts(self, member: str) -> list[Holder]:
        return [Holder(member, code) for code in self.participant(member).accounts]

    def exists(self, holder: Holder) -> bool:
        return holder in self._standings

    def standing(self, holder: Holder) -> Standing:
        return self._standings[holder]

    def is_gross(self, holder: Holder) -> bool:
        return holder in self._standings and self._standings[holder].kind.is_omnibus

    def limit(self, member: str) -> int | None:
        """The clearing house's, in cents (24)."""
        own = self._context.firms.by_code[member].participant.risk_limit
        euros = self._market.rules.risk_limit if own is None else own
        return None if euros is None else euros * CASH_SCALE

    def clearers_limit(self, member: str, clearer: str) -> int | None:
        return self.limits_by_clearer.rows.get(f"{member} {clearer}")

    def check_clears(self, clearer: str, member: str) -> None:
        if member not in self.cleared_by(clearer) or not self.is_clearing(clearer):
            raise Refusal(Reason.NOT_AUTHORISED, f"{clearer} is not a clearing member of {member}")
        if clearer in self.defaults.rows:
            raise Refusal(Reason.NOT_AUTHORISED, f"{clearer} is in default")

    def pooled_with(self, pool: Holder) -> list[Holder]:
        """The accounts whose margin is worked out under this one."""
        return self._pools.get(pool, [])

    def own_account(self, holder: Holder) -> Holder | None:
        """The member's first with the same clearer, for an account that is margined with it."""
        pool = self.standing(holder).pool
        return pool if self.standing(pool).kind is AccountKind.OWN else None

    def is_sound(self, holder: Holder) -> bool:
        """The account exists, and neither its member nor its clearer is in default."""
        clearer = self.standing(holder).clearer if self.exists(holder) else ""
        return bool(clearer) and holder.member not in self.defaults.rows and clearer not in self.defaults.rows

    def obstacle(self, holder: Holder, group: Group) -> str:
        """Why nothing can be registered in an account, if nothing can."""
        standing = self._standings.get(holder)
        if standing is None:
            return f"{holder.member} has no account {holder.account} in {self._market.name}"
        if not standing.clearer:
            return f"{holder.member} has no clearing member"
        for code in (holder.member, standing.clearer):
            if group not in self.participant(code).groups:
                return f"{code} is not a member for the {group} group"
            if group in self.suspended.rows.get(code, ()):
                return f"the clearing house has suspended {code} from the {group} group"
        if group in self.suspended_by_clearer.rows.get(f"{holder.member} {standing.clearer}", ()):
            return f"its clearing member has suspended {holder.member} from the {group} group"
        return ""

    def _place_accounts(self, member: Participant) -> None:
        clearers = {code: self._clearer(member, account) for code, account in member.accounts.items()}
        pools: dict[str, Holder] = {}  # by clearer
        for kind in _POOLED:
            for code, account in member.accounts.items():
                if account.clearing_kind is kind:
                    pools.setdefault(clearers[code], Holder(member.code, code))
        for code, account in member.accounts.items():
            holder, kind, clearer = Holder(member.code, code), account.clearing_kind, clearers[code]
            pool = pools[clearer] if kind in _POOLED else holder
            self._standings[holder] = Standing(kind, clearer, pool)
            self._pools[pool].append(holder)
            if clearer == member.code:
                self._answering.add(clearer)

    def _clearer(self, member: Participant, account: Account) -> str:
        clearer = contracted_clearer(member, account, self._market.name)
        if clearer == member.code:
            return clearer
        is_known = clearer in member.clears_through and clearer in self._context.firms.by_code
        if not (is_known and self.is_clearing(clearer)):
            return ""
        if clearer in self.defaults.rows and not stays_with_clearer(account, self.defaults.rows.get(member.code)):
            return member.code  # 36.2
        return clearer

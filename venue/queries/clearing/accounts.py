"""Accounts: who may see one or act in it, who clears it, and with which others it is margined."""

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.position import Holder
from venue.reference.participant import Trader


class AccountQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._members = house.members
        self._market = house.day.market

    def named(self, wanted: Holder, trader: Trader | None = None) -> Holder:
        """Without an account it is the member's default. Refuses one in which the trader may not act."""
        return self._members.holder(wanted, trader)

    def clearer(self, holder: Holder) -> str:
        """Empty where nobody clears it, or there is no such account."""
        return self._members.standing(holder).clearer if self._members.exists(holder) else ""

    def pool(self, holder: Holder) -> Holder:
        """The account under which it is margined. One that has been closed since a statement stands for itself."""
        return self._members.standing(holder).pool if self._members.exists(holder) else holder

    def check_may_see(self, firm: str, member: str = "", account: str = "") -> None:
        """A firm learns nothing about what it neither holds nor clears, not even that it exists.

        An empty member or account stands for all that the firm may see.
        """
        members = {each.code: each for each in self._members.everyone()}
        if firm not in members:
            raise Refusal(Reason.NOT_AUTHORISED, f"{firm} is no member of the clearing house")
        named = members.get(member or firm)
        held = [Holder(named.code, code) for code in named.accounts if account in ("", code)] if named else []
        if member in ("", firm):
            if account and not held:
                raise Refusal(Reason.ACCOUNT, f"{firm} has no account {account}")
        elif firm not in map(self.clearer, held):
            raise Refusal(Reason.NOT_AUTHORISED, f"{firm} neither holds nor clears that account")

    def clears_trade(self, firm: str, market: str, holder: Holder) -> bool:
        """Whether a trade in that market and account is one that the firm clears, and so may see."""
        return market == self._market.name and self.clearer(holder) == firm

"""Net cash: what is owed either way, and what recording a payment would do (MEFF Clearing 26.2)."""

from datetime import date

from msgspec.structs import replace

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.model.clearing.commands import PaymentEntry
from venue.model.clearing.records import Payment


class NetCashQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._market = house.day.market
        self._payments = house.payments

    def search(self, member: str = "", only_open: bool = False) -> list[Payment]:
        """What is open, oldest first, and then the rest that is kept, latest first. Letter case does not matter."""
        found = [
            _copy(each)
            for each in self._payments.table.rows.values()
            if member.casefold() in ("", each.member.casefold()) and (each.is_open or not only_open)
        ]
        return sorted(found, key=_place)

    def open(self, member: str = "") -> list[Payment]:
        """A member's, or everyone's by member. The oldest comes first."""
        members = [member] if member else self._payments.members()
        return [_copy(each) for code in members for each in self._payments.open_of(code)]

    def balance(self, member: str) -> int:
        """Of all that is open. It is positive where the member is to receive."""
        return sum(each.amount for each in self._payments.unpaid(member))

    def value_date(self, payment: Payment) -> date:
        return self._market.day_of(payment.due)

    def after(self, entry: PaymentEntry, so_far: Payment | None = None) -> Payment:
        """The payment as an entry would leave it; `so_far` is how earlier entries would. Refuses a faulty entry."""
        earlier = {f"{so_far.member} {so_far.day}": so_far} if so_far else {}
        return _copy(self._payments.recorded(entry, earlier))

    def is_recorded(self, entry: PaymentEntry) -> bool:
        try:
            self.after(entry)
        except Refusal as refusal:
            return refusal.reason is Reason.DUPLICATE
        return False


def _copy(payment: Payment) -> Payment:
    return replace(payment, balances=list(payment.balances))


def _place(payment: Payment) -> tuple[bool, int, str]:
    day = payment.day.toordinal()
    return not payment.is_open, day if payment.is_open else -day, payment.member

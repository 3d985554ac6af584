"""Margin calls: the daily one, those made during the day, and extraordinary ones (MEFF Clearing 20, 24.2 and 30.1).

Each has its own deadline. None asks for more than is required now, so a call shrinks with the position behind it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Final

from msgspec.structs import replace

from venue.clearing.collateral import Collateral
from venue.clearing.members import Members
from venue.clearing.requirements import Requirements
from venue.common.refusal import Reason, Refusal
from venue.common.units import HOUR, cash_text, to_datetime
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.breach import Breach
from venue.model.clearing.commands import CallMargin, DemandGuarantee, MarginCalled
from venue.model.clearing.records import (
    LARGEST_AMOUNT,
    Balance,
    CallKind,
    CollateralAccount,
    Guarantee,
    MarginCall,
    Purpose,
)
from venue.model.messages import Audience
from venue.reference.underlying import Group

_NOTICE: Final = HOUR  # 20.4 B and 24.2 leave it to a circular
_FURTHER_CALL: Final = 10  # the venue calls again by itself once the lack has grown by one part in this many


def shortfall(guarantees: Iterable[Guarantee]) -> int:
    """One purpose's surplus does not cover another's lack. Only other guarantees cover any."""
    lacking: Counter[Group | None] = Counter()
    for each in guarantees:
        is_other = each.collateral_account.purpose is Purpose.OTHER
        lacking[each.collateral_account.group] += -each.value if is_other else max(0, each.required - each.value)
    return max(0, lacking.pop(None, 0) + sum(max(0, amount) for amount in lacking.values()))


class MarginCalls:
    def __init__(
        self,
        context: VenueContext,
        day: MarketDay,
        members: Members,
        collateral: Collateral,
        requirements: Requirements,
    ) -> None:
        self._context = context
        self._day = day
        self._members = members
        self._collateral = collateral
        self._requirements = requirements
        self.daily = context.store.table("call", MarginCall)  # by member: the last, met or not
        self._further = context.store.table(
            "further calls", list[MarginCall]
        )  # by member: the others, until they are met
        self.on_overdue: list[Callable[[str], None]] = []
        for member in self._called():
            for call in self.of(member):
                self._book_check(member, call)

    def of(self, member: str) -> list[MarginCall]:
        """Those that are overdue or still to fall due, the earliest first."""
        found = [*self._further.rows.get(member, ()), self.daily.rows.get(member)]
        standing = (each for each in found if each and (each.overdue or each.due >= self._context.clock.now))
        return sorted(standing, key=lambda each: each.due)

    def lack(self, member: str, calls: list[MarginCall]) -> int:
        """What it has to deposit to meet these."""
        if not calls or not self._members.answers_for_itself(member):  # it may have left, or found a clearer
            return 0
        return shortfall(self.valued(member, self._still_asked(member, calls)))

    def outstanding(self, member: str) -> int:
        return self.lack(member, self.of(member))

    def next_due(self, member: str) -> int | None:
        return next((each.due for each in self.of(member) if self.lack(member, [each])), None)

    def is_overdue(self, member: str) -> bool:
        daily = self.daily.rows.get(member)
        return bool(daily and daily.overdue) or any(each.overdue for each in self._further.rows.get(member, ()))

    def overdue_members(self) -> list[str]:
        return [member for member in self._called() if self.is_overdue(member)]

    def last_called(self, member: str) -> Counter[CollateralAccount]:
        """By the last end of day, which sets the margin until the next (20.2 F)."""
        return self._asked([self.daily.rows[member]] if member in self.daily.rows else [])

    def valued(self, member: str, needs: Mapping[CollateralAccount, int]) -> list[Guarantee]:
        """With the member's other guarantees, at today's prices."""
        others = {CollateralAccount(member, Purpose.OTHER, group): 0 for group in (*Group, None)}
        return [
            Guarantee(collateral_account, amount, self._collateral.value(collateral_account))
            for collateral_account, amount in (others | dict(needs)).items()
        ]

    # Making calls

    def call_all(self, required: Mapping[str, list[Guarantee]], cash: Mapping[str, list[Balance]]) -> None:
        """At the end of the day. What is overdue stays so, and the new call has until the next morning."""
        market = self._day.market
        due = market.at(self._day.next_trading_day, market.rules.margin_call_due)
        for member in sorted({*required, *cash, *self._called()}):
            unmet = [each for each in self.of(member) if self.lack(member, [each])]
            kept = [each for each in unmet if not each.overdue]
            if overdue := [each for each in unmet if each.overdue]:
                guarantees = [Guarantee(*each) for each in self._asked(overdue).items()]
                kept.insert(0, replace(overdue[0], required=guarantees, cash=[]))
            self.forget(member)
            if member not in self._members.defaults.rows:
                self._keep(member, kept)
                if member in required or member in cash:
                    call = MarginCall(due, required.get(member, []), cash.get(member, []))
                    self.daily.put(member, call)
                    self._announce(member, call)

    def demand(self, command: DemandGuarantee) -> None:
        """A higher amount is a new call, due in an hour. A lower one lowers the calls that were made."""
        members, group = self._members, command.group
        if not 0 <= command.amount < LARGEST_AMOUNT:
            raise Refusal(Reason.OTHER, "an extraordinary guarantee is from 0, and below 10^13 euros")
        obliged = [each for each in self._answering(command.member) if group in members.participant(each).groups]
        if not obliged:
            raise Refusal(Reason.PARTY, f"only a clearing member of the {group} group gives an extraordinary guarantee")
        for member in obliged:
            collateral_account, before = (
                CollateralAccount(member, Purpose.EXTRAORDINARY, group),
                self._requirements.extraordinary(member, group),
            )
            self._requirements.set_extraordinary(member, group, command.amount)
            if command.amount > before:
                self._call(member, CallKind.EXTRAORDINARY, {collateral_account: command.amount})
            else:
                self._cap(member, collateral_account, lambda asked: min(asked, command.amount))
                self.review(member)

    def call_now(self, command: CallMargin) -> None:
        """Supervision calls what is lacking, and has not been called yet."""
        lacking = [each for each in self._answering(command.member) if self._uncalled(each)]
        if not lacking:
            raise Refusal(Reason.OTHER, f"{command.member or 'every member'} has all its margin, or has been called")
        for member in lacking:
            self._call(member, CallKind.INTRADAY, self._position_margin(member))

    def call_if_due(self, member: str) -> None:
        """For a member that has passed its limit during the session (24.2)."""
        if self._uncalled(member) * _FURTHER_CALL > self.outstanding(member):
            self._call(member, CallKind.INTRADAY, self._position_margin(member))

    # Ending them

    def review(self, member: str) -> None:
        """An overdue call is over once it lacks nothing, whether through a deposit, a price or a trade."""
        for call in self.of(member):
            if call.overdue and not self.lack(member, [call]):
                call.overdue, call.due = False, min(call.due, self._context.clock.now - 1)
                self._save(member)

    def excuse(self, member: str, collateral_account: CollateralAccount, amount: int) -> None:
        """The clearing house has itself taken this much from a pot, so no call that was made asks for it again."""
        self._cap(member, self._collateral.pooled(collateral_account), lambda asked: max(0, asked - amount))

    def forget(self, member: str) -> None:
        if member in self.daily.rows:
            self.daily.remove(member)
        self._keep(member, [])

    def follow_calendar(self) -> None:
        """No daily call is due on a day that has become a holiday."""
        for member, call in sorted(self.daily.rows.items()):
            if call.due >= self._context.clock.now and (due := self._day.market.on_business_day(call.due)) != call.due:
                call.due = due
                self._save(member)
                self._book_check(member, call)

    def _called(self) -> list[str]:
        return sorted(self.daily.rows.keys() | self._further.rows.keys())

    def _answering(self, member: str) -> list[str]:
        members = self._members
        named = [members.participant(member)] if member else members.everyone()
        return [
            each.code
            for each in named
            if members.answers_for_itself(each.code) and each.code not in members.defaults.rows
        ]

    def _asked(self, calls: list[MarginCall]) -> Counter[CollateralAccount]:
        """The most that any of them asks for each purpose, under today's pools."""
        most: Counter[CollateralAccount] = Counter()
        for call in calls:
            asked: Counter[CollateralAccount] = Counter()
            for each in call.required:
                asked[self._collateral.pooled(each.collateral_account)] += each.required
            most |= asked
        return most

    def _still_asked(self, member: str, calls: list[MarginCall]) -> Counter[CollateralAccount]:
        """No more than is required now. Margin that was never deposited follows positions to another account."""
        asked, now, value = self._asked(calls), self._requirements.of(member), self._collateral.value
        needs = asked & now
        unmet: Counter[Group | None] = Counter()
        for collateral_account, amount in asked.items():
            if collateral_account.purpose is Purpose.POSITION and amount > now[collateral_account]:
                unmet[collateral_account.group] += max(
                    0, amount - max(now[collateral_account], value(collateral_account))
                )
        for collateral_account, amount in now.items():
            if collateral_account.purpose is Purpose.POSITION and unmet[collateral_account.group]:
                counted = max(needs[collateral_account], value(collateral_account))
                if (more := min(unmet[collateral_account.group], amount - counted)) > 0:
                    needs[collateral_account] = counted + more
                    unmet[collateral_account.group] -= more
        return needs

    def _position_margin(self, member: str) -> Counter[CollateralAccount]:
        needs = self._requirements.of(member)
        return Counter(
            {
                collateral_account: amount
                for collateral_account, amount in needs.items()
                if collateral_account.purpose is Purpose.POSITION
            }
        )

    def _uncalled(self, member: str) -> int:
        called = self._still_asked(member, self.of(member))
        lack, called_lack = (
            shortfall(self.valued(member, each)) for each in (called | self._position_margin(member), called)
        )
        return lack - called_lack

    def _call(self, member: str, kind: CallKind, needs: Mapping[CollateralAccount, int]) -> None:
        call = MarginCall(self._context.clock.now + _NOTICE, [Guarantee(*each) for each in needs.items()], kind=kind)
        self._keep(member, [*self._further.rows.get(member, ()), call])
        self._announce(member, call)

    def _announce(self, member: str, call: MarginCall) -> None:
        self._book_check(member, call)
        if lack := self.lack(member, [call]):
            self._context.output.events.append(
                MarginCalled(Audience(member, drop_copy=True), call.kind, lack, call.due)
            )
            due = to_datetime(call.due, self._day.market.zone)
            self._context.output.tell(
                member, "Margin call", f"Deposit {cash_text(lack)} euros by {due:%Y-%m-%d %H:%M}."
            )

    def _cap(self, member: str, collateral_account: CollateralAccount, lower: Callable[[int], int]) -> None:
        for call in [*self._further.rows.get(member, ()), *filter(None, [self.daily.rows.get(member)])]:
            call.required = [
                replace(each, required=lower(each.required)) if each.collateral_account == collateral_account else each
                for each in call.required
            ]
        self._save(member)

    def _save(self, member: str) -> None:
        if member in self.daily.rows:
            self.daily.put(member, self.daily.rows[member])
        self._keep(member, self._further.rows.get(member, []))

    def _keep(self, member: str, further: list[MarginCall]) -> None:
        if standing := [each for each in further if each.overdue or each.due >= self._context.clock.now]:
            self._further.put(member, standing)
        elif member in self._further.rows:
            self._further.remove(member)

    def _book_check(self, member: str, call: MarginCall) -> None:
        if call.due >= self._context.clock.now:  # a stop may have come between two checks of the same moment
            self._context.schedule.at(call.due, partial(self._check, member))

    def _check(self, member: str) -> None:
        for call in self.of(member):
            if call.due == self._context.clock.now and not call.overdue and (lack := self.lack(member, [call])):
                was_overdue, call.overdue = self.is_overdue(member), True
                self._save(member)
                for hook in self.on_overdue:
                    hook(member)
                if not was_overdue:  # a cause of default (30.1)
                    text = f"{cash_text(lack)} euros of the margin call are overdue"
                    record_breach(self._context, self._day.market, member, Breach.MARGIN_CALL, text)

"""Net cash is owed until its payment is recorded (MEFF Clearing 22.1 B, 26.2 and 30.1)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from datetime import date, timedelta
from functools import partial
from typing import Final

from msgspec.structs import replace

from venue.clearing.apportion import apportion
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text, to_datetime
from venue.market.breaches import record_breach
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.breach import Breach
from venue.model.clearing.commands import PaymentEntry, PaymentOutcome, RecordPayments
from venue.model.clearing.records import Balance, MarginCall, Payment, PaymentState
from venue.model.messages import FollowUp
from venue.model.notes import PAYMENT
from venue.model.records import Note

MOST_ENTRIES: Final = 10_000
_KEPT: Final = timedelta(days=31)  # once it is paid


class Payments:
    def __init__(self, context: VenueContext, day: MarketDay) -> None:
        self._context = context
        self._day = day
        self.table = context.store.table("payment", Payment)  # by "member day"
        self.on_change: list[Callable[[str], None]] = []  # each of the three with the member
        self.on_failed: list[Callable[[str], None]] = []
        self.on_default: list[Callable[[str], None]] = []
        self._open: defaultdict[str, dict[date, Payment]] = defaultdict(dict)
        for _, payment in sorted(self.table.rows.items()):
            self._index(payment)
            self._book_check(payment)

    def inherit(self, calls: Mapping[str, MarginCall], last_day: date | None) -> None:
        """The first release took net cash as paid once it was due."""
        for member, call in sorted(calls.items()):
            if last_day and sum(each.amount for each in call.cash) and f"{member} {last_day}" not in self.table.rows:
                payment = Payment(member, last_day, call.due, call.cash)
                if call.due < self._context.clock.now:
                    payment.paid, payment.state = payment.amount, PaymentState.PAID
                self._put(payment)

    def open_of(self, member: str) -> list[Payment]:
        """The oldest first."""
        return [each for _, each in sorted(self._open.get(member, {}).items())]

    def members(self) -> list[str]:
        """Those with any that is open."""
        return sorted(member for member, payments in self._open.items() if payments)

    def unpaid(self, member: str) -> list[Balance]:
        return [balance for payment in self.open_of(member) for balance in _unpaid(payment)]

    def raise_all(self, cash: Mapping[str, list[Balance]]) -> None:
        """At the end of the day."""
        market, today = self._day.market, self._day.today
        for key, payment in list(self.table.rows.items()):
            if not payment.is_open and payment.day < today - _KEPT:
                self.table.remove(key)
        due = market.at(self._day.next_trading_day, market.rules.margin_call_due)
        for member, balances in sorted(cash.items()):
            if sum(each.amount for each in balances):
                self._put(Payment(member, today, due, balances))

    def follow_calendar(self) -> None:
        """Nothing is due on a day that has become a holiday."""
        for payment in [each for member in self.members() for each in self.open_of(member)]:
            due = self._day.market.on_business_day(payment.due)
            if payment.state is PaymentState.DUE and due != payment.due:
                self._put(replace(payment, due=due))

    def record(self, command: RecordPayments) -> None:
        if not 0 < len(command.entries) <= MOST_ENTRIES:
            raise Refusal(Reason.LIMIT, f"give from 1 to {MOST_ENTRIES} payments at a time")
        changed: dict[str, Payment] = {}
        for entry in command.entries:
            payment = self.recorded(entry, changed)
            changed[_key(payment)] = payment
        for key, payment in changed.items():
            has_failed = payment.state is PaymentState.FAILED and self.table.rows[key].state is not PaymentState.FAILED
            self._put(payment)
            if has_failed:
                self._fail(payment)
        for member in sorted({each.member for each in changed.values() if each.amount > 0 and each.paid}):
            if (owed := -sum(each.amount for each in self.unpaid(member))) > 0:
                self._context.output.events.append(
                    FollowUp(f"{member} has been paid, and still owes {cash_text(owed)} euros")
                )

    def recorded(self, entry: PaymentEntry, earlier: Mapping[str, Payment]) -> Payment:
        """The payment as an entry would leave it, after the earlier entries of the same command. It changes nothing."""
        payment = self._named(entry, earlier)
        what = f"the net cash of {payment.member} for {payment.day}"
        if payment.state is PaymentState.IN_DEFAULT:
            raise Refusal(Reason.TOO_LATE, f"{what} is part of its default: record a recovery once that is settled")
        if entry.outcome is PaymentOutcome.UNPAID:
            is_late = payment.due < self._context.clock.now
            return replace(payment, paid=0, references=(), state=PaymentState.OVERDUE if is_late else PaymentState.DUE)
        if payment.state is PaymentState.PAID or (entry.reference and entry.reference in payment.references):
            raise Refusal(Reason.DUPLICATE, f"{what} is recorded already")
        if entry.outcome is PaymentOutcome.FAILED:
            return self._failed(payment, what)
        left = abs(payment.amount - payment.paid)
        amount = left if entry.amount is None else entry.amount
        if not 0 < amount <= left:
            raise Refusal(Reason.QUANTITY, f"{cash_text(left)} euros of {what} are left to pay")
        return replace(
            payment,
            paid=payment.paid + (amount if payment.amount > 0 else -amount),
            state=PaymentState.PAID if amount == left else payment.state,
            references=(*payment.references, entry.reference) if entry.reference else payment.references,
        )

    def hand_to_default(self, member: str) -> None:
        for payment in self.open_of(member):
            self._put(replace(payment, state=PaymentState.IN_DEFAULT))

    def _named(self, entry: PaymentEntry, earlier: Mapping[str, Payment]) -> Payment:
        if entry.day is not None:
            key = f"{entry.member} {entry.day}"
            if key not in self.table.rows:
                raise Refusal(Reason.NOT_FOUND, f"{entry.member} has no net cash for {entry.day}")
            return earlier.get(key) or self.table.rows[key]
        found = self.open_of(entry.member)
        if len(found) != 1:
            days = (
                f"name one of the days {', '.join(str(each.day) for each in found[:10])}" if found else "none is open"
            )
            raise Refusal(Reason.NOT_FOUND, f"which net cash of {entry.member} is meant? {days.capitalize()}")
        return earlier.get(_key(found[0])) or found[0]

    def _failed(self, payment: Payment, what: str) -> Payment:
        """32.3: the member has a day to put it right."""
        if payment.amount > 0:
            raise Refusal(Reason.OTHER, f"{what} is for the clearing house to pay")
        if self._context.clock.now < payment.due:
            raise Refusal(Reason.OTHER, f"{what} is not due until {self._text(payment.due)}")
        if payment.state is PaymentState.FAILED:
            raise Refusal(Reason.DUPLICATE, f"{what} is recorded as failed already")
        market = self._day.market
        same_time = to_datetime(self._context.clock.now, market.zone).time()
        return replace(payment, state=PaymentState.FAILED, default_at=market.at(self._day.next_trading_day, same_time))

    def _fail(self, payment: Payment) -> None:
        for hook in self.on_failed:
            hook(payment.member)
        owed, until = cash_text(payment.paid - payment.amount), self._text(payment.default_at)
        text = f"{owed} euros of your net cash for {payment.day} have not arrived. Pay by {until}, or be in default."
        self._context.output.tell(payment.member, "Payment failed", text)

    def _put(self, payment: Payment) -> None:
        self.table.put(_key(payment), payment)
        self._context.store.changes.notes.append(Note(PAYMENT, payment.day, self._context.clock.now, payment))
        self._index(payment)
        self._book_check(payment)
        for hook in self.on_change:
            hook(payment.member)

    def _index(self, payment: Payment) -> None:
        if payment.is_open:
            self._open[payment.member][payment.day] = payment
        else:
            self._open[payment.member].pop(payment.day, None)

    def _book_check(self, payment: Payment) -> None:
        if payment.state in (PaymentState.DUE, PaymentState.FAILED):
            due = payment.due if payment.state is PaymentState.DUE else payment.default_at
            self._context.schedule.at(due, partial(self._check, _key(payment)))

    def _check(self, key: str) -> None:
        payment, now = self.table.rows.get(key), self._context.clock.now
        if payment and payment.state is PaymentState.DUE and payment.due <= now:
            self._put(replace(payment, state=PaymentState.OVERDUE))
            if payment.amount < 0:
                text = f"{cash_text(payment.paid - payment.amount)} euros of the net cash for {payment.day} are overdue"
                record_breach(self._context, self._day.market, payment.member, Breach.PAYMENT, text)
        elif payment and payment.state is PaymentState.FAILED and payment.default_at <= now:
            for hook in self.on_default:
                hook(payment.member)

    def _text(self, moment: int) -> str:
        return f"{to_datetime(moment, self._day.market.zone):%Y-%m-%d %H:%M}"


def _key(payment: Payment) -> str:
    return f"{payment.member} {payment.day}"


def _unpaid(payment: Payment) -> list[Balance]:
    """A part payment goes to the pools that it is for, in proportion."""
    sign = 1 if payment.amount > 0 else -1
    weights = +Counter({at: sign * each.amount for at, each in enumerate(payment.balances)})
    paid = apportion(abs(payment.paid), weights)
    return [replace(each, amount=each.amount - sign * paid.get(at, 0)) for at, each in enumerate(payment.balances)]

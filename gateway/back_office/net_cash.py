"""What moves on the morning after an end of day: net cash, and margin calls (MEFF Clearing 25 and 26.2)."""

from collections import Counter
from datetime import date, datetime
from typing import Final, NamedTuple

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, cash
from venue.model.clearing.records import Payment
from venue.model.clearing.statement import Summary
from venue.model.notes import PAYMENT
from venue.reference.participant import Status


class Line(NamedTuple):
    day: date
    value_date: date
    currency: str
    call_due: datetime
    level: str
    member: str
    clearer: str
    net_cash: int
    call: int | None
    payment: Payment | None = None  # as it stands now


def lines(scope: Scope) -> list[Line]:
    summary, market = scope.end_of_day, scope.cleared
    due = scope.local(market.at(summary.value_date, market.rules.margin_call_due), market.name)
    head = summary.day, summary.value_date, market.rules.currency, due
    net_cash, calls = summary.net_cash, summary.calls
    payments = {each.member: each for _, each in scope.notes(PAYMENT, Payment, scope.day)}
    found = [
        Line(*head, "clearing house", member, "", net_cash.get(member, 0), calls.get(member, 0), payments.get(member))
        for member in sorted(_facing_the_house(scope, summary))
        if scope.covers(member)
    ]
    if scope.firm:
        found += [Line(*head, "clearer", *pair, amount, None) for pair, amount in sorted(_with_clearers(scope).items())]
    elif summary.outside:
        found.append(Line(*head, "outside", "", "", summary.outside, None))
    return found


def _facing_the_house(scope: Scope, summary: Summary) -> set[str]:
    """The clearing members, and any other that answered for itself on that day (36.2)."""
    firms = scope.config.directory.participants
    clearing = {code for code, firm in firms.items() if firm.markets.get(summary.market) is Status.CLEARING}
    return clearing.intersection(summary.members).union(summary.net_cash, summary.calls)


def _with_clearers(scope: Scope) -> Counter[tuple[str, str]]:
    """By non-clearing member and its clearer."""
    totals: Counter[tuple[str, str]] = Counter()
    for statement in scope.statements():
        for line in scope.paced(statement.lines):
            if line.clearer != line.position.holder.member:
                totals[line.position.holder.member, line.clearer] += sum(line.position.cash.values())
    return totals


COLUMNS: Final[Columns[Line]] = {
    "date": lambda line: line.day,
    "settles_with": lambda line: line.level,
    "member": lambda line: line.member,
    "clearer": lambda line: line.clearer,
    "net_cash": lambda line: cash(line.net_cash),
    "value_date": lambda line: line.value_date,
    "margin_call": lambda line: cash(line.call),
    "call_due_time": lambda line: line.call_due if line.call else None,
    "currency": lambda line: line.currency,
    "state": lambda line: line.payment.state.value if line.payment else "",
    "paid": lambda line: cash(line.payment.paid) if line.payment else None,
}

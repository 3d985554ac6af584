"""A day's settled defaults, with what was lost and what met it, and the day's recoveries (MEFF Clearing 37)."""

from collections.abc import Iterator
from datetime import datetime
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, cash
from venue.model.clearing.records import Certificate, Layer
from venue.model.notes import CERTIFICATE, RECOVERY
from venue.reference.underlying import Group


class Entry(NamedTuple):
    section: str
    amount: int
    group: Group | None = None
    member: str = ""
    account: str = ""
    layer: Layer | None = None
    available: int | None = None


class _Recovery(Struct, frozen=True):
    member: str
    layer: Layer
    owner: str
    amount: int


class Line(NamedTuple):
    time: datetime
    currency: str
    defaulter: str
    entry: Entry


def lines(scope: Scope) -> Iterator[Line]:
    """The defaulter learns no other member's contribution to the fund. Another firm sees only what is its own."""
    market = scope.cleared
    for time, defaulter, entry in _of_the_day(scope):
        if scope.covers(entry.member) or (scope.firm == defaulter and entry.layer is not Layer.FUND):
            yield Line(scope.local(time, market.name), market.rules.currency, defaulter, entry)


def _of_the_day(scope: Scope) -> Iterator[tuple[int, str, Entry]]:
    for time, certificate in scope.notes(CERTIFICATE, Certificate, scope.day):
        yield from ((time, certificate.member, entry) for entry in _entries(certificate))
    for time, each in scope.notes(RECOVERY, _Recovery, scope.day):
        yield time, each.member, Entry("recovered", each.amount, member=each.owner, layer=each.layer)


def _entries(certificate: Certificate) -> Iterator[Entry]:
    for each in certificate.losses:
        yield Entry("result", each.amount, each.group, each.pool.member, each.pool.account)
    for group, cost in certificate.costs.items():
        yield Entry("cost", -cost, group)
    for use in certificate.uses:
        yield Entry("used", use.used, use.group, use.owner, use.account, use.layer, use.available)
    for each in certificate.to_clients:
        yield Entry("returned to clients", each.amount, each.group, each.pool.member, each.pool.account)
    yield Entry("returned", certificate.to_member, member=certificate.member)


COLUMNS: Final[Columns[Line]] = {
    "time": lambda line: line.time,
    "defaulter": lambda line: line.defaulter,
    "section": lambda line: line.entry.section,
    "layer": lambda line: str(line.entry.layer or ""),
    "group": lambda line: str(line.entry.group or ""),
    "member": lambda line: line.entry.member,
    "account": lambda line: line.entry.account,
    "available": lambda line: cash(line.entry.available),
    "amount": lambda line: cash(line.entry.amount),
    "currency": lambda line: line.currency,
}

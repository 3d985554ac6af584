"""The duties that members failed to meet, as the venue recorded them during a day."""

from collections.abc import Iterator
from datetime import datetime
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns
from venue.model.notes import BREACH
from venue.reference.rulebook import Rulebook


class _Facts(Struct, frozen=True):
    market: str
    member: str
    breach: str
    symbol: str
    text: str


class Line(NamedTuple):
    time: datetime
    facts: _Facts


def has_duties(rules: Rulebook) -> bool:
    limits = rules.client_bid_limit, rules.daily_cut_off, rules.late_settlement_percent
    duties = rules.obliged_to_quote, rules.return_price, rules.nil_reports, rules.central_counterparty
    return any(duties) or limits != (None, None, None)


def lines(scope: Scope) -> Iterator[Line]:
    for time, facts in scope.notes(BREACH, _Facts, scope.day):
        if facts.market in scope.markets and scope.covers(facts.member):
            yield Line(scope.local(time, facts.market), facts)


COLUMNS: Final[Columns[Line]] = {
    "time": lambda line: line.time,
    "market": lambda line: line.facts.market,
    "member": lambda line: line.facts.member,
    "duty": lambda line: line.facts.breach,
    "symbol": lambda line: line.facts.symbol,
    "text": lambda line: line.facts.text,
}

"""How makers met their quoting obligations, by day and by month (MEDIP 12 and Annex G; AIAF 13 and 14)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Final, NamedTuple

from gateway.back_office.prices import percent
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, price
from venue.model.notes import COMPLIANCE
from venue.model.quoting import Compliance


class Day(NamedTuple):
    day: date
    clock: Compliance


@dataclass(slots=True)
class Month:
    month: str
    market: str
    member: str
    symbol: str
    days: int = 0
    waived: int = 0
    met: int = 0  # this and what follows leave out the days that were waived
    earned_seconds: int = 0
    required_seconds: int = 0
    lapses: int = 0

    def add(self, clock: Compliance) -> None:
        self.days += 1
        if clock.waiver:
            self.waived += 1
            return
        self.met += clock.met
        self.earned_seconds += clock.earned_seconds
        self.required_seconds += clock.required_seconds
        self.lapses += clock.lapses


def clocks(scope: Scope, day: date) -> Iterator[Compliance]:
    """As they stood at the close. A maker may not learn what the others were allocated (MEDIP 17.2)."""
    noted = (clock for _, clock in scope.notes(COMPLIANCE, Compliance, day))
    return (clock for clock in noted if clock.market in scope.markets and scope.covers(clock.member))


def days(scope: Scope) -> list[Day]:
    return [Day(scope.day, clock) for clock in sorted(clocks(scope, scope.day), key=_key)]


def months(scope: Scope) -> list[Month]:
    """From the first of the month until the scope's day."""
    totals: dict[tuple[str, str, str], Month] = {}
    for number in range(1, scope.day.day + 1):
        scope.advance(number, scope.day.day)
        for clock in clocks(scope, scope.day.replace(day=number)):
            totals.setdefault(_key(clock), Month(f"{scope.day:%Y-%m}", *_key(clock))).add(clock)
    return [totals[key] for key in sorted(totals)]


def _key(clock: Compliance) -> tuple[str, str, str]:
    return clock.market, clock.member, clock.symbol


DAY_COLUMNS: Final[Columns[Day]] = {
    "date": lambda row: row.day,
    "market": lambda row: row.clock.market,
    "member": lambda row: row.clock.member,
    "symbol": lambda row: row.clock.symbol,
    "max_spread": lambda row: price(row.clock.spread),
    "min_size": lambda row: row.clock.size,
    "quoted_seconds": lambda row: row.clock.earned_seconds,
    "required_seconds": lambda row: row.clock.required_seconds,
    "lapses": lambda row: row.clock.lapses,
    "result": lambda row: "waived" if row.clock.waiver else "met" if row.clock.met else "missed",
    "waiver": lambda row: row.clock.waiver,
}

MONTH_COLUMNS: Final[Columns[Month]] = {
    "month": lambda row: row.month,
    "market": lambda row: row.market,
    "member": lambda row: row.member,
    "symbol": lambda row: row.symbol,
    "days": lambda row: row.days,
    "days_met": lambda row: row.met,
    "days_missed": lambda row: row.days - row.waived - row.met,
    "days_waived": lambda row: row.waived,
    "percent_met": lambda row: percent(row.met, row.days - row.waived),
    "quoted_seconds": lambda row: row.earned_seconds,
    "required_seconds": lambda row: row.required_seconds,
    "lapses": lambda row: row.lapses,
}

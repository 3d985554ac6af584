"""A week's deferred trades in one sovereign issue, as they are published (CIMD 5.5)."""

from collections.abc import Iterable
from datetime import date, timedelta

from msgspec import Struct


class Week(Struct, array_like=True):
    market: str
    symbol: str
    isin: str
    monday: date
    due: int


class Aggregate(Struct, frozen=True):
    market: str
    symbol: str
    isin: str
    monday: date
    trades: int
    volume: int
    average_price: int  # weighted by volume, as the instrument is quoted


def publication_day(monday: date, deferred_days: int) -> date:
    """The Tuesday after the whole week's deferral has run: with four weeks, that of the fifth week after."""
    last = monday + timedelta(days=6 + deferred_days)
    return last + timedelta(days=(1 - last.weekday()) % 7)


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def latest(published: Iterable[tuple[int, Aggregate]]) -> list[tuple[int, Aggregate]]:
    """Of aggregates with their times, in order: each one's last version, unless no trade is left in it."""
    last = {(each.symbol, each.monday): (time, each) for time, each in published}
    return [(time, each) for time, each in last.values() if each.trades]

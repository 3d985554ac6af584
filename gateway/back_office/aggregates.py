"""The weekly aggregates of deferred trades in sovereign debt (CIMD 5.5), as they were published."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Final, NamedTuple

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, price
from venue.model.aggregate import Aggregate, latest, monday_of, publication_day
from venue.model.notes import AGGREGATE
from venue.model.records import Revision
from venue.reference.calendar import DAY
from venue.reference.instrument import Quotation
from venue.reference.market import Market


class Line(NamedTuple):
    published: datetime
    week: Aggregate
    quoted: str


def _last_tuesday(day: date) -> date:
    return day - (day.weekday() - 1) % 7 * DAY


def day_at_close(market: Market, day: date) -> date | None:
    """One file a week: on Tuesday, or on the trading day after one that is a holiday."""
    return day if market.calendar.following(_last_tuesday(day)) == day else None


def day_of_its_file(market: Market, revision: Revision) -> list[date]:
    tuesday = publication_day(monday_of(revision.trade_date), market.rules.deferred_volume_days)
    return [market.calendar.following(tuesday)]


def lines(scope: Scope) -> Iterator[Line]:
    """The latest publication, on the scope's day or before it."""
    instruments = scope.config.directory.instruments
    for time, week in latest(scope.notes(AGGREGATE, Aggregate, _last_tuesday(scope.day))):
        if week.market in scope.markets:
            listed = instruments.get(week.symbol)
            quoted = "" if listed is None else "yield" if listed.quoted is Quotation.YIELD else "price"
            yield Line(scope.local(time, week.market), week, quoted)


COLUMNS: Final[Columns[Line]] = {
    "time": lambda line: line.published,
    "market": lambda line: line.week.market,
    "week_of": lambda line: line.week.monday,
    "symbol": lambda line: line.week.symbol,
    "isin": lambda line: line.week.isin,
    "trades": lambda line: line.week.trades,
    "volume": lambda line: line.week.volume,
    "quoted": lambda line: line.quoted,
    "average": lambda line: price(line.week.average_price),
}

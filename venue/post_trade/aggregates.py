"""The weekly aggregates that stand for the volumes of deferred trades in sovereign debt (CIMD 5.5)."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import partial
from typing import Final

from msgspec import Struct

from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.trade import Deal, Trade
from venue.reference.market import Market
from venue.units import NEVER, divide, price_text

AGGREGATE: Final = "aggregate"  # the kind of note, made when it is published or revised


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


def is_aggregated(trade: Trade) -> bool:
    return trade.deal.deferral is not None and trade.deal.deferral.volume_due == NEVER


def monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())


def latest(published: Iterable[tuple[int, Aggregate]]) -> list[tuple[int, Aggregate]]:
    """Of aggregates with their times, in order: each one's last version, unless no trade is left in it."""
    last = {(each.symbol, each.monday): (time, each) for time, each in published}
    return [(time, each) for time, each in last.values() if each.trades]


class Aggregates:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.waiting = floor.store.table("week", Week)
        for key, week in sorted(self.waiting.rows.items()):
            floor.schedule.at(week.due, partial(self._publish, key))
        if floor.any_market(lambda rules: rules.defers_automatically):
            floor.on_trade.append(self._traded)
            floor.on_amendment.append(self._amended)

    def _traded(self, trade: Trade, listing: Listing) -> None:
        if is_aggregated(trade) and (key := _key(trade.deal)) not in self.waiting.rows:
            week = _week(trade.deal, listing.market)
            self.waiting.put(key, week)
            self._floor.schedule.at(week.due, partial(self._publish, key))

    def _amended(self, before: Trade, after: Trade) -> None:
        """Not for a new price alone: that is public, so the move of the average would give the trade's volume away."""
        day, changes_volume = self._floor.days.get(after.deal.market), before.deal.quantity != after.deal.quantity
        is_out = is_aggregated(after) and _key(after.deal) not in self.waiting.rows
        if day and is_out and (after.cancelled or changes_volume):
            week = _week(after.deal, day.market)
            self._tell(self._add_up(week), day.market.day_of(week.due))

    def _publish(self, key: str) -> None:
        aggregate = self._add_up(self.waiting.rows[key])
        self.waiting.remove(key)
        if aggregate.trades:
            self._tell(aggregate, None)

    def _add_up(self, week: Week) -> Aggregate:
        """From the trades as they stand now, so cancellations and corrections count."""
        days = (week.monday + timedelta(days=n) for n in range(7))
        trades = (trade for day in days for trade in self._floor.history.latest_trades(day, week.symbol))
        deals = [trade.deal for trade in trades if is_aggregated(trade) and not trade.cancelled]
        volume = sum(deal.quantity for deal in deals)
        average = divide(sum(deal.quantity * deal.price for deal in deals), volume) if deals else 0
        return Aggregate(week.market, week.symbol, week.isin, week.monday, len(deals), volume, average)

    def _tell(self, week: Aggregate, first_published: date | None) -> None:
        self._floor.note(AGGREGATE, week, first_published)
        if day := self._floor.days.get(week.market):
            headline = f"{week.isin}: the week of {week.monday}{', revised' if first_published else ''}"
            text = f"{week.trades} trades, volume {week.volume}, weighted average {price_text(week.average_price)}"
            self._floor.announce(day.market, headline, text if week.trades else "No trade stands.")


def _key(deal: Deal) -> str:
    return f"{deal.symbol} {monday_of(deal.trade_date)}"


def _week(deal: Deal, market: Market) -> Week:
    monday = monday_of(deal.trade_date)
    due = market.at(publication_day(monday, market.rules.deferred_volume_days), market.rules.opens)
    return Week(market.name, deal.symbol, deal.isin, monday, due)

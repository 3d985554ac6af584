"""The weekly aggregates that stand for the volumes of deferred trades in sovereign debt (CIMD 5.5)."""

from datetime import date, timedelta
from functools import partial
from typing import Final

from msgspec import Struct

from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.trade import Trade
from venue.units import NEVER, divide, price_text

AGGREGATE: Final = "aggregate"  # the kind of note, made when it is published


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


class Aggregates:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.waiting = floor.store.table("week", Week)
        for key, week in sorted(self.waiting.rows.items()):
            floor.schedule.at(week.due, partial(self._publish, key))
        if floor.any_market(lambda rules: rules.defers_automatically):
            floor.on_trade.append(self._traded)

    def _traded(self, trade: Trade, listing: Listing) -> None:
        deal, market = trade.deal, listing.market
        monday = deal.trade_date - timedelta(days=deal.trade_date.weekday())
        key = f"{deal.symbol} {monday}"
        if is_aggregated(trade) and key not in self.waiting.rows:
            due = market.at(publication_day(monday, market.rules.deferred_volume_days), market.rules.opens)
            self.waiting.put(key, Week(market.name, deal.symbol, deal.isin, monday, due))
            self._floor.schedule.at(due, partial(self._publish, key))

    def _publish(self, key: str) -> None:
        """From the trades as they stand now, so cancellations and corrections count."""
        floor, week = self._floor, self.waiting.rows[key]
        self.waiting.remove(key)
        days = (week.monday + timedelta(days=n) for n in range(7))
        trades = (trade for day in days for trade in floor.history.latest_trades(day, week.symbol))
        deals = [trade.deal for trade in trades if is_aggregated(trade) and not trade.cancelled]
        if not deals:
            return
        volume = sum(deal.quantity for deal in deals)
        average = divide(sum(deal.quantity * deal.price for deal in deals), volume)
        floor.note(AGGREGATE, Aggregate(week.market, week.symbol, week.isin, week.monday, len(deals), volume, average))
        if day := floor.days.get(week.market):
            text = f"{len(deals)} trades, volume {volume}, weighted average {price_text(average)}"
            floor.announce(day.market, f"{week.isin}: the week of {week.monday}", text)

"""The weekly aggregates that stand for the volumes of deferred trades in sovereign debt (CIMD 5.5)."""

from datetime import date, timedelta
from functools import partial

from venue.common.units import NEVER, divide, price_text
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.aggregate import Aggregate, Week, monday_of, publication_day
from venue.model.notes import AGGREGATE
from venue.model.trade import Deal, Trade
from venue.reference.market import Market


def is_aggregated(trade: Trade) -> bool:
    return trade.deal.deferral is not None and trade.deal.deferral.volume_due == NEVER


class Aggregates:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.waiting = context.store.table("week", Week)
        for key, week in sorted(self.waiting.rows.items()):
            context.schedule.at(week.due, partial(self._publish, key))
        if context.markets.any(lambda rules: rules.defers_automatically):
            context.hooks.on_trade.append(self._traded)
            context.hooks.on_amendment.append(self._amended)

    def _traded(self, trade: Trade, listing: Listing) -> None:
        if is_aggregated(trade) and (key := _key(trade.deal)) not in self.waiting.rows:
            week = _week(trade.deal, listing.market)
            self.waiting.put(key, week)
            self._context.schedule.at(week.due, partial(self._publish, key))

    def _amended(self, before: Trade, after: Trade) -> None:
        """Not for a new price alone: that is public, so the move of the average would give the trade's volume away."""
        day, changes_volume = (
            self._context.markets.by_name.get(after.deal.market),
            before.deal.quantity != after.deal.quantity,
        )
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
        trades = (trade for day in days for trade in self._context.history.latest_trades(day, week.symbol))
        deals = [trade.deal for trade in trades if is_aggregated(trade) and not trade.cancelled]
        volume = sum(deal.quantity for deal in deals)
        average = divide(sum(deal.quantity * deal.price for deal in deals), volume) if deals else 0
        return Aggregate(week.market, week.symbol, week.isin, week.monday, len(deals), volume, average)

    def _tell(self, week: Aggregate, first_published: date | None) -> None:
        self._context.output.note(AGGREGATE, week, first_published)
        if day := self._context.markets.by_name.get(week.market):
            headline = f"{week.isin}: the week of {week.monday}{', revised' if first_published else ''}"
            text = f"{week.trades} trades, volume {week.volume}, weighted average {price_text(week.average_price)}"
            self._context.output.announce(day.market, headline, text if week.trades else "No trade stands.")


def _key(deal: Deal) -> str:
    return f"{deal.symbol} {monday_of(deal.trade_date)}"


def _week(deal: Deal, market: Market) -> Week:
    monday = monday_of(deal.trade_date)
    due = market.at(publication_day(monday, market.rules.deferred_volume_days), market.rules.opens)
    return Week(market.name, deal.symbol, deal.isin, monday, due)

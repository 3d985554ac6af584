"""When book trades go to the depository (SEND Smart 6.1.1). Members instruct their other trades themselves."""

from datetime import time
from functools import partial

from msgspec.structs import replace

from venue.common.units import MINUTE, SECOND
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.settlement import SettlementBatch
from venue.model.trade import Deal, Mode
from venue.reference.market import Market


class Settlement:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.waiting = context.store.table("settlement", SettlementBatch)  # until the gateway has written them
        self._instructed_until = context.store.table("instructed", int)
        for day in context.markets.by_name.values():
            market, batches = day.market, day.market.rules.settlement_batches
            if market.name not in self._instructed_until.rows:
                self._instructed_until.put(market.name, context.clock.now - 1)
            for clock in batches[:-1] if _follows_close(market) else batches:
                context.schedule.every(
                    partial(market.next_at, clock), context.clock.now, partial(self._at_its_hour, day, clock)
                )
            owed = self._instructed_until.rows[market.name] < day.closes_at and day.has_closed(context.clock.now)
            if owed and market.calendar.is_business_day(day.today):
                self._book_last(day)
        context.hooks.on_closed.append(self._book_last)

    def is_instructed(self, deal: Deal) -> bool:
        return deal.mode is Mode.BOOK and deal.time <= self._instructed_until.rows.get(deal.market, 0)

    def _at_its_hour(self, day: MarketDay, clock: time) -> None:
        now, rules = self._context.clock.now, day.market.rules
        if clock == rules.settlement_batches[-1]:
            self._send(day.market, now - 1)  # a trade made in this very microsecond comes after it
        elif not _follows_close(day.market) or now < _last_batch(day):
            self._send(day.market, now - max(1, rules.holding_minutes * MINUTE))

    def _book_last(self, day: MarketDay) -> None:
        if _follows_close(day.market):
            self._context.schedule.at(_last_batch(day), lambda: self._send(day.market, self._context.clock.now))

    def _send(self, market: Market, until: int) -> None:
        now, since = self._context.clock.now, self._instructed_until.rows[market.name]
        self._instructed_until.put(market.name, max(since, until))
        batch = SettlementBatch(market.name, now, since, max(since, until))
        if batch.key in self.waiting.rows:  # supervision closed the market at the very moment of another
            batch = replace(batch, due=now + SECOND)
        self.waiting.put(batch.key, batch)


def _follows_close(market: Market) -> bool:
    """A last batch at or after the usual close is the end of the day's, and moves with the day's hours."""
    batches = market.rules.settlement_batches
    return bool(batches) and batches[-1] >= market.rules.closes


def _last_batch(day: MarketDay) -> int:
    market, rules = day.market, day.market.rules
    after_close = market.at(day.today, rules.settlement_batches[-1]) - market.at(day.today, rules.closes)
    return max(day.closes_at, min(day.closes_at + after_close, market.at(day.today, time(23, 59))))

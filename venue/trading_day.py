"""The turns of the day: midnight, the open and the close."""

from datetime import datetime, time, timedelta, tzinfo
from functools import partial

from venue.desks import Desks
from venue.events import DayStarted
from venue.floor import Floor
from venue.market_day import MarketDay, MarketPhaseChanged
from venue.post_trade.statistics import Statistics
from venue.units import to_datetime, to_time


def next_midnight(zone: tzinfo, after: int) -> int:
    return to_time(datetime.combine(to_datetime(after, zone).date() + timedelta(days=1), time(), zone))


class TradingDay:
    def __init__(self, floor: Floor, desks: Desks) -> None:
        self._floor = floor
        self._desks = desks
        self.files_due = floor.store.table("day files", str)  # "market day", until the gateway has written them
        every = partial(floor.schedule.every, after=floor.now)
        every(partial(next_midnight, floor.zone), work=self._start_venue_day)
        for day in floor.days.values():
            market = day.market
            every(partial(next_midnight, market.zone), work=partial(self._start_day, day))
            every(partial(market.next_at, market.rules.opens), work=partial(self._open, day))
            every(partial(market.next_at, market.rules.closes), work=partial(self._close, day))

    def _start_venue_day(self) -> None:
        floor = self._floor
        floor.today = to_datetime(floor.now, floor.zone).date()
        floor.events.append(DayStarted())

    def _start_day(self, day: MarketDay) -> None:
        """The last official price becomes the reference (SEND Smart 5.3, 5.4), and admissions take effect (4.5)."""
        floor = self._floor
        if day.today == day.market.day_of(floor.now):
            return
        day.update(floor.now)
        for listing in floor.listed_in(day.market.name):
            state = listing.state
            if state.statistics.trades or state.overrides_close:
                if not state.overrides_close:
                    state.reference = state.statistics.last_price
                state.statistics, state.overrides_close = Statistics(), False
                floor.save(listing)
            listing.refresh(listing.instrument)
        conditional = self._desks.register.conditional
        for number, symbol in list(conditional.rows.items()):
            listed = floor.listings.get(symbol)
            if listed is None or (listed.instrument.admission_date or day.today) < day.today:
                conditional.remove(number)

    def _open(self, day: MarketDay) -> None:
        self._start_day(day)  # where the market opens at midnight
        day.update(self._floor.now)
        for listing in self._floor.listed_in(day.market.name):
            self._desks.orders.weed(listing)
        self._floor.events.append(MarketPhaseChanged(day.market.name, True))

    def _close(self, day: MarketDay) -> None:
        """Day orders (4.3.1.1) and requests (4.3.2) end with the session, and so do unanswered reports."""
        floor, name = self._floor, day.market.name
        day.update(floor.now)
        listings = {listing.symbol: listing for listing in floor.listed_in(name)}
        for listing in listings.values():
            self._desks.orders.expire(listing)
        self._desks.end_negotiations(listings.__contains__, "the market has closed")
        self.files_due.put(f"{name} {day.today}", name)
        floor.events.append(MarketPhaseChanged(name, False))

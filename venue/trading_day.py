"""The turns of the day: midnight, and each change of phase."""

from datetime import datetime, time, timedelta, tzinfo
from functools import partial
from typing import Final

from venue.desks import Desks
from venue.events import DayStarted
from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.market_state import MarketPhaseChanged, Phase
from venue.post_trade.statistics import Statistics
from venue.pricing.coupons import add_months
from venue.units import HOUR, NEVER, to_datetime, to_time

CLOSE: Final = "close"  # the kind of note: one for each session, at the moment that it really ended


def next_midnight(zone: tzinfo, after: int) -> int:
    return to_time(datetime.combine(to_datetime(after, zone).date() + timedelta(days=1), time(), zone))


class TradingDay:
    def __init__(self, floor: Floor, desks: Desks) -> None:
        self._floor = floor
        self._desks = desks
        self._booked: dict[str, int] = {}
        self.files_due = floor.store.table("day files", str)  # "market day", until the gateway has written them
        every = partial(floor.schedule.every, after=floor.now)
        every(partial(next_midnight, floor.zone), work=self._start_venue_day)
        for day in floor.days.values():
            every(partial(next_midnight, day.market.zone), work=partial(self._start_day, day))
            self._book_turn(day)
            if day.market.rules.statistics_hours and not day.state.period_from:
                self._take_up_period(day)
            if (cut_off := day.market.rules.same_day_cut_off) is not None:
                every(partial(_just_after, day, cut_off), work=partial(self._weed, day))

    def turn(self, day: MarketDay) -> None:
        """Brings a market into the phase that its hours give for now."""
        floor, before = self._floor, day.phase
        self._start_day(day)  # where the market opens at midnight
        self._book_turn(day)
        day.enter(day.phase_at(floor.now))
        if day.is_open and day.market.rules.statistics_hours:
            self._start_period(day)
        if day.phase is before:
            return
        listings = floor.listed_in(day.market.name)
        for hook in floor.on_phase:
            hook(day, before)
        if day.phase is Phase.CLOSED:
            self._close(day, listings)
        else:
            for listing in listings:
                self._desks.orders.weed(listing)
                self._desks.matching.uncross(listing)
                floor.moved(listing)  # what was entered before the open comes into view
        if before is Phase.PRELIMINARY and day.phase is Phase.OPEN:  # MEDIP, Annex E
            floor.announce(day.market, f"{day.market.name} is open", "Proposals now trade with each other.")
        floor.events.append(MarketPhaseChanged(day.market.name, day.is_open))
        for closed in floor.on_closed if day.phase is Phase.CLOSED else ():
            closed(day)

    def _book_turn(self, day: MarketDay) -> None:
        """A change of hours leaves an earlier booking behind, which then does nothing."""
        name, due = day.market.name, min(day.next_turn(self._floor.now), _next_period(day, self._floor.now))
        if self._booked.get(name) != due:
            self._booked[name] = due
            self._floor.schedule.at(due, lambda: self.turn(day) if self._booked[name] == due else None)

    def _start_venue_day(self) -> None:
        floor = self._floor
        floor.today = to_datetime(floor.now, floor.zone).date()
        floor.events.append(DayStarted())

    def _start_day(self, day: MarketDay) -> None:
        """The last close becomes the reference (SEND Smart 5.3, 5.4), and admissions take effect (4.5)."""
        floor = self._floor
        if day.today == day.market.day_of(floor.now):
            return
        day.start_day(floor.now)
        self._forget_what_has_ended(day)
        for listing in floor.listed_in(day.market.name):
            self._desks.register.prices.start_day(listing)
            self._exclude_if_long_halted(listing)
            listing.refresh(listing.instrument)
        for hook in floor.on_day:
            hook(day)

    def _forget_what_has_ended(self, day: MarketDay) -> None:
        state, today = day.state, day.today
        hours = {date: times for date, times in state.hours.items() if date >= today}
        suspended = {firm: last for firm, last in state.suspended.items() if last is None or last >= today}
        if (hours, suspended) != (state.hours, state.suspended):
            state.hours, state.suspended = hours, suspended
            self._floor.save_market(day)

    def _exclude_if_long_halted(self, listing: Listing) -> None:
        """MEDIP 16.2. We hold the quarterly review on the first day of each quarter."""
        state, today, months = listing.state, listing.day.today, listing.market.rules.excluded_after_halt_months
        is_review = today.day == 1 and today.month % 3 == 1 and not state.excluded_from
        if is_review and months and state.halted_on and add_months(state.halted_on, months) <= today:
            state.excluded_from = today
            self._floor.save(listing)
            self._floor.announce(listing.market, f"{listing.symbol} is excluded", f"It was halted for {months} months.")

    def _weed(self, day: MarketDay) -> None:
        for listing in self._floor.listed_in(day.market.name) if day.is_open else ():
            self._desks.orders.weed(listing)

    def _take_up_period(self, day: MarketDay) -> None:
        """For a new market, or one of the first release, which did not store where a period began."""
        floor = self._floor
        periods = [listing.state.period for listing in floor.listed_in(day.market.name)]
        first = min((each.first_number for each in periods if each.trades), default=floor.last_trade_number + 1)
        day.state.period_from, day.state.period_after = min(floor.now, _period_start(day, floor.now)), first - 1
        floor.save_market(day)

    def _start_period(self, day: MarketDay) -> None:
        if (start := _period_start(day, self._floor.now)) <= day.state.period_from:
            return
        day.state.period_from, day.state.period_after = start, self._floor.last_trade_number
        self._floor.save_market(day)
        for listing in self._floor.listed_in(day.market.name):
            if listing.state.period.trades:
                listing.state.period = Statistics()
                self._floor.save(listing)
                self._floor.moved(listing)

    def _close(self, day: MarketDay, listings: list[Listing]) -> None:
        """Day orders (SEND Smart 4.3.1.1) and requests (4.3.2) end with the session, and so do unanswered reports."""
        for listing in listings:
            self._desks.orders.expire(listing)
            self._desks.register.prices.fix_close(listing)
        self._desks.end_negotiations({listing.symbol for listing in listings}.__contains__, "the market has closed")
        self.files_due.put(f"{day.market.name} {day.today}", day.market.name)
        self._floor.note(CLOSE, {"market": day.market.name})


def _just_after(day: MarketDay, clock: time, after: int) -> int:
    return day.market.next_at(clock, after - 1) + 1


def _period_start(day: MarketDay, now: int) -> int:
    """MEDIP 27.2 c. Periods run from the day's open, and the last one stands after the close."""
    opened = day.market.at(day.today, day.hours_on(day.today)[0])
    length = (day.market.rules.statistics_hours or 24) * HOUR
    return opened + max(0, min(now, day.closes_at - 1) - opened) // length * length


def _next_period(day: MarketDay, now: int) -> int:
    hours = day.market.rules.statistics_hours
    return _period_start(day, now) + hours * HOUR if hours and day.phase_at(now).is_trading else NEVER

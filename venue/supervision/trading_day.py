"""The turns of the day: midnight, and each change of phase."""

from datetime import datetime, time, timedelta, tzinfo
from functools import partial

from venue.common.units import HOUR, NEVER, to_datetime, to_time
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.market_state import MarketPhaseChanged, Phase
from venue.model.messages import DayStarted
from venue.model.notes import CLOSE
from venue.model.statistics import Statistics
from venue.reference.calendar import add_months
from venue.trading.modes import Trading


def next_midnight(zone: tzinfo, after: int) -> int:
    return to_time(datetime.combine(to_datetime(after, zone).date() + timedelta(days=1), time(), zone))


class TradingDay:
    def __init__(self, context: VenueContext, trading: Trading) -> None:
        self._context = context
        self._trading = trading
        self._booked: dict[str, int] = {}
        self.files_due = context.store.table("day files", str)  # "market day", until the gateway has written them
        every = partial(context.schedule.every, after=context.clock.now)
        every(partial(next_midnight, context.clock.zone), work=self._start_venue_day)
        for day in context.markets.by_name.values():
            every(partial(next_midnight, day.market.zone), work=partial(self._start_day, day))
            self._schedule_turn(day)
            if day.market.rules.statistics_hours and not day.state.period_from:
                self._take_up_period(day)
            if (cut_off := day.market.rules.same_day_cut_off) is not None:
                every(partial(_just_after, day, cut_off), work=partial(self._weed, day))

    def turn(self, day: MarketDay) -> None:
        """Brings a market into the phase that its hours give for now."""
        context, before = self._context, day.phase
        self._start_day(day)  # where the market opens at midnight
        self._schedule_turn(day)
        day.enter(day.phase_at(context.clock.now))
        if day.is_open and day.market.rules.statistics_hours:
            self._start_period(day)
        if day.phase is before:
            return
        listings = context.listings.in_market(day.market.name)
        for hook in context.hooks.on_phase:
            hook(day, before)
        if day.phase is Phase.CLOSED:
            self._close(day, listings)
        else:
            for listing in listings:
                self._trading.orders.weed(listing)
                self._trading.matching.uncross(listing)
                context.listings.moved(listing)  # what was entered before the open comes into view
        if before is Phase.PRELIMINARY and day.phase is Phase.OPEN:  # MEDIP, Annex E
            context.output.announce(day.market, f"{day.market.name} is open", "Proposals now trade with each other.")
        context.output.events.append(MarketPhaseChanged(day.market.name, day.is_open))
        for closed in context.hooks.on_closed if day.phase is Phase.CLOSED else ():
            closed(day)

    def _schedule_turn(self, day: MarketDay) -> None:
        """A change of hours leaves an earlier booking behind, which then does nothing."""
        name, due = (
            day.market.name,
            min(day.next_turn(self._context.clock.now), _next_period(day, self._context.clock.now)),
        )
        if self._booked.get(name) != due:
            self._booked[name] = due
            self._context.schedule.at(due, lambda: self.turn(day) if self._booked[name] == due else None)

    def _start_venue_day(self) -> None:
        context = self._context
        context.clock.today = to_datetime(context.clock.now, context.clock.zone).date()
        context.output.events.append(DayStarted())

    def _start_day(self, day: MarketDay) -> None:
        """The last close becomes the reference (SEND Smart 5.3, 5.4), and admissions take effect (4.5)."""
        context = self._context
        if day.today == day.market.day_of(context.clock.now):
            return
        day.start_day(context.clock.now)
        self._forget_what_has_ended(day)
        for listing in context.listings.in_market(day.market.name):
            self._trading.register.prices.start_day(listing)
            self._exclude_if_long_halted(listing)
            listing.refresh(listing.instrument)
        for hook in context.hooks.on_day:
            hook(day)

    def _forget_what_has_ended(self, day: MarketDay) -> None:
        state, today = day.state, day.today
        hours = {date: times for date, times in state.hours.items() if date >= today}
        suspended = {firm: last for firm, last in state.suspended.items() if last is None or last >= today}
        if (hours, suspended) != (state.hours, state.suspended):
            state.hours, state.suspended = hours, suspended
            self._context.markets.save(day)

    def _exclude_if_long_halted(self, listing: Listing) -> None:
        """MEDIP 16.2. We hold the quarterly review on the first day of each quarter."""
        state, today, months = listing.state, listing.day.today, listing.market.rules.excluded_after_halt_months
        is_review = today.day == 1 and today.month % 3 == 1 and not state.excluded_from
        if is_review and months and state.halted_on and add_months(state.halted_on, months) <= today:
            state.excluded_from = today
            self._context.listings.save(listing)
            self._context.output.announce(
                listing.market, f"{listing.symbol} is excluded", f"It was halted for {months} months."
            )

    def _weed(self, day: MarketDay) -> None:
        for listing in self._context.listings.in_market(day.market.name) if day.is_open else ():
            self._trading.orders.weed(listing)

    def _take_up_period(self, day: MarketDay) -> None:
        """For a new market, or one of the first release, which did not store where a period began."""
        context = self._context
        periods = [listing.state.period for listing in context.listings.in_market(day.market.name)]
        first = min(
            (each.first_number for each in periods if each.trades), default=context.numbering.last_trade_number + 1
        )
        day.state.period_from, day.state.period_after = (
            min(context.clock.now, _period_start(day, context.clock.now)),
            first - 1,
        )
        context.markets.save(day)

    def _start_period(self, day: MarketDay) -> None:
        if (start := _period_start(day, self._context.clock.now)) <= day.state.period_from:
            return
        day.state.period_from, day.state.period_after = start, self._context.numbering.last_trade_number
        self._context.markets.save(day)
        for listing in self._context.listings.in_market(day.market.name):
            if listing.state.period.trades:
                listing.state.period = Statistics()
                self._context.listings.save(listing)
                self._context.listings.moved(listing)

    def _close(self, day: MarketDay, listings: list[Listing]) -> None:
        """Day orders (SEND Smart 4.3.1.1) and requests (4.3.2) end with the session, and so do unanswered reports."""
        for listing in listings:
            self._trading.orders.expire(listing)
            self._trading.register.prices.fix_close(listing)
        self._trading.end_negotiations({listing.symbol for listing in listings}.__contains__, "the market has closed")
        self.files_due.put(f"{day.market.name} {day.today}", day.market.name)
        self._context.output.note(CLOSE, {"market": day.market.name})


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

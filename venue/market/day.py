"""Where one market stands in its day."""

from datetime import date, time

from venue.model.market_state import MarketState, Phase
from venue.reference.calendar import DAY
from venue.reference.market import Market


class MarketDay:
    def __init__(self, market: Market, state: MarketState, now: int) -> None:
        self.market = market
        self.state = state
        self.phase = self.phase_at(now)
        self.is_open = self.phase.is_trading
        self.start_day(now)

    def start_day(self, now: int) -> None:
        self.today = self.market.day_of(now)
        self.value_date = self.market.value_date(self.today)
        self.next_trading_day = self.market.calendar.add(self.today, 1)

    def enter(self, phase: Phase) -> None:
        self.phase, self.is_open = phase, phase.is_trading

    def hours_on(self, day: date) -> tuple[time, time]:
        return self.state.hours.get(day) or (self.market.rules.opens, self.market.rules.closes)

    def turns(self, day: date) -> list[tuple[int, Phase]]:
        """When each phase of a day begins."""
        market, rules = self.market, self.market.rules
        if not market.calendar.is_business_day(day):
            return []
        opens, closes = self.hours_on(day)
        matches = min(closes, max(opens, rules.matches_from or opens))
        starts = [(min(opens, rules.pre_market or opens), Phase.PRE_MARKET), (opens, Phase.PRELIMINARY)]
        starts += [(matches, Phase.OPEN), (closes, Phase.CLOSED)]
        return [(market.at(day, clock), phase) for clock, phase in dict(starts).items()]

    def phase_at(self, now: int) -> Phase:
        begun = [phase for start, phase in self.turns(self.market.day_of(now)) if start <= now]
        return begun[-1] if begun else Phase.CLOSED

    def next_turn(self, after: int) -> int:
        day = self.market.day_of(after)
        coming = self.turns(day) + self.turns(self.market.calendar.add(day, 1))
        return next(start for start, _ in coming if start > after)

    @property
    def closes_at(self) -> int:
        return self.market.at(self.today, self.hours_on(self.today)[1])

    def has_closed(self, now: int) -> bool:
        """Whether today's session is over."""
        return now >= self.closes_at

    def last_close(self, now: int) -> date:
        """The day of the last session that is over."""
        return self.market.calendar.preceding(self.today if self.has_closed(now) else self.today - DAY)

    @property
    def hours(self) -> str:
        rules, (opens, closes) = self.market.rules, self.hours_on(self.today)
        return f"{opens:%H:%M} to {closes:%H:%M} {rules.timezone}, on {rules.calendar} days"

"""Where one market stands in its day."""

from venue.events import Public
from venue.reference.market import Market


class MarketPhaseChanged(Public):
    market: str
    is_open: bool


class MarketDay:
    def __init__(self, market: Market, now: int) -> None:
        self.market = market
        self.update(now)

    def update(self, now: int) -> None:
        self.today = self.market.day_of(now)
        self.is_open = self.market.is_open(now)
        self.value_date = self.market.value_date(self.today)
        self.next_trading_day = self.market.calendar.add(self.today, 1)

    @property
    def hours(self) -> str:
        rules = self.market.rules
        return f"{rules.opens:%H:%M} to {rules.closes:%H:%M} {rules.timezone}, on {rules.calendar} days"

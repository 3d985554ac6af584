"""A rulebook applied to real days."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from venue.common.units import to_datetime, to_time
from venue.reference.calendar import Calendar
from venue.reference.rulebook import Rulebook


class Market:
    def __init__(self, name: str, rules: Rulebook) -> None:
        self.name = name
        self.rules = rules
        self.zone = ZoneInfo(rules.timezone)
        self.calendar = Calendar(rules.calendar, rules.holidays)
        self.settlement_calendar = Calendar(rules.settlement_calendar)

    def day_of(self, now: int) -> date:
        return to_datetime(now, self.zone).date()

    def at(self, day: date, clock: time) -> int:
        return to_time(datetime.combine(day, clock, self.zone))

    def is_open(self, now: int) -> bool:
        day = self.day_of(now)
        in_hours = self.at(day, self.rules.opens) <= now < self.at(day, self.rules.closes)
        return in_hours and self.calendar.is_business_day(day)

    def next_at(self, clock: time, after: int) -> int:
        """When a trading day next shows this time."""
        day = self.calendar.following(self.day_of(after))
        return self.at(day if self.at(day, clock) > after else self.calendar.add(day, 1), clock)

    def on_business_day(self, moment: int) -> int:
        """That moment, or the same time on the next business day if it falls on none."""
        local = to_datetime(moment, self.zone)
        day = self.calendar.following(local.date())
        return moment if day == local.date() else self.at(day, local.time())

    def value_date(self, trade_date: date, is_bill: bool = False) -> date:
        calendar, bill_days = self.settlement_calendar, self.rules.bill_settlement_days
        days = bill_days if is_bill and bill_days is not None else self.rules.settlement_days
        return calendar.following(calendar.add(trade_date, days))

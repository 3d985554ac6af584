"""The venue's time. Only an input moves it, and never backwards."""

from zoneinfo import ZoneInfo

from venue.common.units import to_datetime


class Clock:
    def __init__(self, now: int, zone: ZoneInfo) -> None:
        self.now = now
        self.zone = zone
        self.today = to_datetime(now, zone).date()

    def move_to(self, time: int) -> None:
        if time > self.now:
            self.now = time

    def start_day(self) -> None:
        self.today = to_datetime(self.now, self.zone).date()

"""The market clock."""

import time
from datetime import datetime, tzinfo
from typing import Final

from gateway.common.errors import LonjaError
from venue.common.units import SECOND, to_datetime, to_time

TOLERATED_LEAD_SECONDS: Final = 5  # of the journal over the wall clock, as after a correction by NTP


def wall_time() -> int:
    return time.time_ns() // 1000


def market_time(text: str, zone: tzinfo) -> int:
    """A time without a zone is local market time."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise LonjaError(f"{text!r} is not a time such as 2026-12-21T10:00") from None
    if not 2000 <= moment.year < 2100:
        raise LonjaError(f"{text} is not in the years from 2000 to 2099")
    return to_time(moment if moment.tzinfo else moment.replace(tzinfo=zone))


def check_not_ahead(last: int, wall: int, zone: tzinfo) -> None:
    """Production would otherwise trade on the journal's date, with its clock stopped until the wall's caught up."""
    if last - wall > TOLERATED_LEAD_SECONDS * SECOND:
        journal, machine = (to_datetime(each).astimezone(zone).isoformat(" ", "seconds") for each in (last, wall))
        raise LonjaError(
            f"the journal's clock is at {journal}, ahead of this machine's, which is at {machine}. In production it "
            f"may be {TOLERATED_LEAD_SECONDS} seconds ahead at most: correct this machine's clock, or if the journal "
            "is a rehearsal's, start on a new one"
        )


class MarketClock:
    """The wall clock, or in training some way from it. It never runs backwards."""

    def __init__(self, last: int, start_at: int | None, training: bool) -> None:
        wall = wall_time()
        # In production a wall clock that is a little behind the journal is waited for: an offset would stay for good.
        self._offset = max(wall if start_at is None else start_at, last) - wall if training else 0
        self._last = last

    def now(self, wall: int | None = None) -> int:
        self._last = max(self._last, (wall or wall_time()) + self._offset)
        return self._last

    def move_to(self, moment: int) -> None:
        self._offset += max(0, moment - self.now())
        self._last = max(self._last, moment)

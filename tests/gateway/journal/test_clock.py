"""A journal whose market clock is ahead of the wall's."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from gateway.common.clock import TOLERATED_LEAD_SECONDS, MarketClock, check_not_ahead, wall_time
from gateway.common.errors import LonjaError
from tests.support.member import BUY
from tests.support.venue import Harness
from venue.common.units import HOUR, SECOND, to_time

MADRID = ZoneInfo("Europe/Madrid")


def test_production_refuses_a_rehearsals_journal_and_leaves_it_as_it_was(unstarted):
    unstarted.clock = "2050-01-10T10:00"
    unstarted.start()
    order = unstarted.log_on("ALBA").order(BUY, 1000, 99, "OB56")
    unstarted.stop()
    production = Harness(unstarted.config.parent / "production", clock="")
    production.data = unstarted.data
    production.go_to_production()
    before = wall_time()
    with pytest.raises(LonjaError, match="production") as refusal:
        production.start()
    journal, wall = re.findall(r"\d{4}-\S+ [\d:+]+\d", str(refusal.value))
    assert journal.startswith("2050-01-10 10:0")
    assert before - SECOND <= to_time(datetime.fromisoformat(wall)) <= wall_time()
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    alba.send("H", f"11={order[11]}|55=OB56|54=1")
    assert alba.drain("150=I|39=0")


def test_a_small_correction_of_the_wall_clock_is_waited_for():
    wall = wall_time()
    last = wall + TOLERATED_LEAD_SECONDS * SECOND
    check_not_ahead(last, wall, MADRID)
    clock = MarketClock(last, None, training=False)
    assert (clock.now(wall), clock.now(last + HOUR)) == (last, last + HOUR)
    with pytest.raises(LonjaError, match="ahead"):
        check_not_ahead(last + 1, wall, MADRID)

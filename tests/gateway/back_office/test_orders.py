from datetime import date

import pytest

from gateway.common.errors import LonjaError
from gateway.journal.log import segments
from tests.gateway.back_office.back_office import TUESDAY, pick, rows
from tests.support.member import BUY, SELL, party

ORDER = "55=OB36|54=2|60=<now>"


def test_the_trail_follows_an_order_through_its_life(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.send("D", f"11=A|{ORDER}|38=5000|40=2|44=100")
    alba.send("G", f"11=B|41=A|{ORDER}|38=5000|40=2|44=99.5")
    alba.send("G", f"11=C|41=B|{ORDER}|38=4000|40=2|44=99.5")  # a lower quantity keeps its history number (4.3.1.1)
    alba.send("G", f"11=D|41=C|{ORDER}|38=4001|40=2|44=99.5")
    alba.send("H", "11=C|55=OB36|54=2")
    alba.drain()
    brio.order(BUY, 1000, 99.5)
    alba.send("F", f"11=E|41=C|{ORDER}|38=4000")
    alba.send("F", f"11=F|41=E|{ORDER}|38=4000")
    alba.send("D", f"11==G|{ORDER}|38=1|40=2|44=100")
    alba.drain()
    trail = rows(venue, "orders", "ALBA")
    assert pick(trail, "event order history client_reference quantity price leaves trade") == [
        ("accepted", "1", "1", "A", "5000", "100", "5000", ""),
        ("replaced", "1", "2", "B", "5000", "99.5", "5000", ""),
        ("replaced", "1", "2", "C", "4000", "99.5", "4000", ""),
        ("replace refused", "1", "", "D", "", "", "", ""),
        ("filled", "1", "2", "C", "4000", "99.5", "3000", "1"),
        ("cancelled", "1", "2", "E", "4000", "99.5", "0", ""),
        ("cancel refused", "1", "", "F", "", "", "", ""),
        ("refused", "", "", "'=G", "1", "100", "0", ""),
    ]
    assert "multiple of 1000" in trail[-1]["text"]
    assert all(row["time"].startswith("2026-12-21T10:0") and row["time"].endswith("+01:00") for row in trail)
    assert len(rows(venue, "orders")) == len(trail) + 2


def test_a_brokers_order_is_in_its_trail_and_the_members(venue):
    venue.log_on("FARO").order(SELL, 1000, 100, more=f"453=1|{party('ALBA')}")
    for firm in ("ALBA", "FARO"):
        assert pick(rows(venue, "orders", firm), "member entered_by") == [("ALBA", "FARO")]
    assert rows(venue, "orders", "BRIO") == []


def test_a_quote_that_trades_is_no_order(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    alba.send("R", f"131=R|146=1|55=OB36|54=1|38=1000|537=1|44=100|453=1|{party('BRIO', 17)}")
    brio.send("AJ", f"693=A|117={brio.expect('35=R')[131]}|694=1|55=OB36")
    alba.expect("150=F")
    assert rows(venue, "orders") == []
    assert pick(rows(venue, "trades", "ALBA"), "type_code counterparty") == [("48", "BRIO")]


def test_an_expiry_while_the_venue_was_down_belongs_to_its_own_day(venue):
    venue.log_on("ALBA").order(SELL, 1000, 100, more="59=6|432=20261222")
    venue.restart("2026-12-28T10:00")
    assert pick(rows(venue, "orders"), "event") == [("accepted",)]
    assert pick(rows(venue, "orders", day=TUESDAY), "event time") == [("expired", "2026-12-22T17:30:00.000000+01:00")]
    assert rows(venue, "orders", day=date(2026, 12, 28)) == []


def test_an_archived_day_is_an_error_and_not_an_empty_trail(venue):
    venue.move_clock("2026-12-22T10:00")
    venue.stop()
    segments(venue.data)[0].path.unlink()
    with pytest.raises(LonjaError, match="before 2026-12-22"):
        rows(venue, "orders")

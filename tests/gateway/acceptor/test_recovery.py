"""Sequence numbers and resends, across disconnects, restarts and days."""

import re
import time
import tracemalloc

import pytest

from gateway.common.errors import LonjaError
from gateway.journal.log import segments
from tests.support.member import BUY, SELL, stamp

ORDER = "55=OB36|54=1|60=<now>|38=1000|40=2|44=100"
TUESDAY = "2026-12-22T10:00"


def resume(venue, member):
    return venue.connect(member.comp_id, member.seq).log_on(reset=False)


@pytest.mark.parametrize("comp_id", ["ALBA", "DUNA"])
def test_a_fill_made_while_away_comes_by_resend_after_a_restart(venue, comp_id):
    member, brio = venue.log_on(comp_id, "BRIO")
    member.order(BUY, 1000, 100), member.log_out(), brio.order(SELL, 1000, 100)
    venue.restart()
    again = venue.connect(comp_id, member.seq).log_on(reset=False, more="789=4")
    assert "34=5" in again.seen[0] and "34=4|43=Y|150=F" in again.read() and "35=4|34=5|36=6" in again.read()


def test_what_arrived_whole_before_a_disconnect_is_processed(venue):
    alba, brio = venue.log_on("ALBA", "BRIO")
    brio.order(SELL, 1000, 100)
    alba.socket.sendall(alba.encode("D", f"11=A|{ORDER}") + alba.encode("D", f"11=B|{ORDER}")[:-5])
    alba.close()
    brio.expect("150=F"), brio.drain()
    assert "7=3" in resume(venue, alba).expect("35=2")


def test_stale_market_data_is_gap_filled(venue):
    alba = venue.log_on("ALBA")
    alba.send("V", "262=A|263=1|264=0|267=1|269=0|146=1|55=OB36")
    alba.order(BUY, 1000, 100), alba.expect("35=X")
    alba.send("2", "7=2|16=4")
    assert [(reply[35], reply[34]) for reply in alba.drain("43=Y")] == [("4", "2"), ("8", "3"), ("4", "4")]


@pytest.mark.parametrize("overnight", ["move_clock", "restart"])
def test_numbers_start_again_at_midnight_unless_set_never_to(unstarted, overnight):
    unstarted.edit("sessions", "BRIO", reset="never")
    unstarted.start()
    alba, brio = unstarted.log_on("ALBA", "BRIO")
    alba.order(BUY, 1000, 99), brio.order(BUY, 1000, 99), alba.log_out(), brio.log_out()
    getattr(unstarted, overnight)(TUESDAY)
    assert "35=A|34=1" in unstarted.connect("ALBA").send_logon(reset=False).read()
    again = resume(unstarted, brio)
    again.send("2", "7=1|16=0")
    assert [reply[150] for reply in again.drain("35=8")] == ["0", "C"]


def test_midnight_logs_out_only_the_sessions_that_reset(unstarted):
    unstarted.edit("sessions", "BRIO", reset="never")
    unstarted.start()
    alba, brio = unstarted.log_on("ALBA", "BRIO")
    unstarted.move_clock("2026-12-21T23:59")
    assert alba.drain() == []
    unstarted.move_clock(TUESDAY)
    assert "number 1" in alba.expect("35=5")[58] and alba.is_dropped()
    assert brio.drain() == []


def test_cancel_on_disconnect_also_follows_a_restart(unstarted):
    unstarted.edit("sessions", "ALBA", cancel_on_disconnect="yes")
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    alba.order(BUY, 1000, 100)
    unstarted.restart()
    again = resume(unstarted, alba)
    again.send("2", "7=3|16=0")
    assert [reply[150] for reply in again.drain("35=8")] == ["4"]


def test_a_resend_from_a_damaged_archive_stops_the_venue_and_fills_no_gap(unstarted):
    unstarted.edit("sessions", "ALBA", reset="never")
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    alba.order(BUY, 1000, 99), alba.log_out(), unstarted.move_clock(TUESDAY), unstarted.restart()
    monday = segments(unstarted.data)[0].path
    monday.write_bytes(monday.read_bytes().replace(b"\x01150=0", b"\x01150=1"))
    again = resume(unstarted, alba)
    again.send("2", "7=2|16=0")
    assert again.is_dropped() and not again.unread
    with pytest.raises(LonjaError, match=r"ALBA's messages from number 2 .* damaged"):
        unstarted.stop()


def test_a_large_resend_waits_for_its_reader_in_bounded_memory(venue):
    count, text, engine = 40_000, "x" * 1000, venue._engine

    def store():
        for _ in range(count // 10):
            engine.core.sessions["ALBA"].fix.write("B", {148: text})

    for _ in range(10):
        venue.operate(lambda _: engine.perform(store))
    venue.restart()
    alba, brio = venue.connect("ALBA").log_on(reset=False), venue.log_on("BRIO")
    tracemalloc.start()
    try:
        alba.send("2", "7=1|16=0"), alba.send("1", "112=END")
        time.sleep(0.5)
        assert "150=0" in brio.order(BUY, 1000, 100)
        expected, rest = 1, b""
        while b"112=END" not in rest:
            data = alba.socket.recv(1 << 16)
            assert data
            whole, _, rest = (rest + data).rpartition(b"8=FIX")
            for number in re.findall(rb"\x0135=B\x01.*?\x0134=(\d+)", whole):
                assert int(number) == expected
                expected += 1
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert expected == count + 1 and peak < count * len(text) / 10


def test_a_poss_resend_of_a_known_order_is_ignored_and_of_an_unknown_one_entered(venue):
    alba = venue.log_on("ALBA")
    for name, header in (("A", ""), ("A", "97=Y"), ("B", "97=Y"), ("A", f"43=Y|122={stamp()}")):
        alba.send("D", f"11={name}|{ORDER}", header=header)
    assert [reply[11] + reply[150] for reply in alba.drain()] == ["A0", "B0", "A8"]

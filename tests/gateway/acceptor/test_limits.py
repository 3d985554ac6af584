"""Each limit, lowered so that a test can reach it."""

import socket
import time

import pytest

from tests.support.member import BUY, SELL, cross, party

ORDER = "55=OB36|54=1|60=<now>|38=1000|40=2|44=100"


@pytest.fixture
def limited(unstarted):
    def start(**limits):
        unstarted.add_settings("\n".join(["[limits]", *(f"{name} = {value}" for name, value in limits.items())]))
        unstarted.start()
        return unstarted

    return start


def test_message_size(limited):
    alba = limited(message_bytes=1000).log_on("ALBA")
    assert "150=0" in alba.order(BUY, 1000, 100, more="58=" + "x" * 800)
    alba.send("0", "112=" + "x" * 1000)
    assert "too many bytes" in alba.expect("35=5")[58] and alba.is_dropped()


def test_group_size(limited):
    alba = limited(group_entries=2).log_on("ALBA")
    assert "150=0" in alba.order(BUY, 1000, 100, more="453=2" + f"|{party('X', 3)}" * 2)
    alba.send("D", f"11=A|{ORDER}|453=3" + f"|{party('X', 3)}" * 3)
    assert "373=99|371=453" in alba.expect("35=3")


def test_time_to_log_on(limited):
    venue = limited(logon_seconds=0.5)
    alba, silent, slow = venue.log_on("ALBA"), venue.connect("BRIO"), venue.connect("CIMA")
    slow.socket.sendall(b"8=FIX.4.4\x019=")
    assert silent.is_dropped(5) and slow.is_dropped(5)
    assert "150=0" in alba.order(BUY, 1000, 100)


def test_connections_before_logon_give_way_from_the_busiest_address(limited):
    venue = limited(connections_before_logon=4)
    alba, brio = venue.log_on("ALBA"), venue.connect("BRIO")
    flood = [socket.create_connection(("127.0.0.1", venue.fix_port), 5, ("127.0.0.2", 0)) for _ in range(10)]
    assert all(stranger.recv(1) == b"" for stranger in flood[:7])
    brio.log_on(), venue.log_on("CIMA"), cross(alba, brio, 1000, 100)
    for stranger in flood:
        stranger.close()


def test_messages_behind_a_gap(limited):
    alba = limited(queued_behind_gap=3).log_on("ALBA")
    for number in (3, 4, 5, 6):
        alba.send("0", seq=number)
    assert "gap at 2" in alba.expect("35=5")[58] and alba.is_dropped()


def test_clock_skew(limited):
    alba = limited(clock_skew_seconds=0.5).log_on("ALBA")
    late = alba.encode("0")
    time.sleep(0.6)
    alba.socket.sendall(late)
    assert "373=10" in alba.expect("35=3") and alba.expect("35=5")


def test_open_orders(limited):
    alba, brio = limited(open_orders=2).log_on("ALBA", "BRIO")
    assert [alba.order(BUY, 1000, 100)[150] for _ in range(3)] == ["0", "0", "8"]
    brio.order(SELL, 1000, 100)
    assert "150=0" in alba.order(BUY, 1000, 100)


def test_open_requests(limited):
    alba = limited(open_requests=1).log_on("ALBA")
    assert [alba.report("ALBA", "BRIO", 10_000_000, 100, "OB36")[939] for _ in range(2)] == ["0", "1"]


def test_subscriptions(limited):
    alba, book = limited(subscriptions=2).log_on("ALBA"), "264=0|267=1|269=0"
    alba.send("V", f"262=A|263=1|{book}|146=2|55=OB36|55=BO29")
    alba.send("V", f"262=B|263=1|{book}|146=1|55=BO32")
    alba.send("V", f"262=A|263=2|{book}|146=1|55=OB36")
    alba.send("V", f"262=C|263=1|{book}|146=1|55=BO32")
    assert [reply[35] + reply[262] for reply in alba.drain()] == ["WA", "WA", "YB", "WC"]


@pytest.mark.parametrize(("comp_id", "reason"), [("ALBA", 0), ("DUNA", 8)])
def test_over_the_rate_only_cancels_and_session_messages_pass(limited, comp_id, reason):
    member, brio = limited(messages_per_second=2).log_on(comp_id, "BRIO")
    burst = [member.encode("D", f"11={name}|{ORDER}") for name in "ABC"]
    burst += [member.encode("F", "11=D|41=A|55=OB36|54=1|60=<now>"), member.encode("q", "11=E|530=7|60=<now>")]
    member.socket.sendall(b"".join(burst))
    replies = member.drain()
    assert [reply[150] or reply[35] for reply in replies] == ["0", "0", "j", "4", "r", "4"]
    assert f"45=4|372=D|379=C|380={reason}" in replies[2]
    assert "150=0" in brio.order(BUY, 1000, 100)
    time.sleep(0.5)
    member.send("D", f"11=C|{ORDER}")
    assert "150=0" in member.expect("11=C")


def test_a_sessions_own_rate_overrides_the_default(unstarted, limited):
    unstarted.edit("sessions", "ALBA", max_messages_per_second="50")
    alba = limited(messages_per_second=1).log_on("ALBA")
    assert {alba.order(BUY, 1000, 100)[150] for _ in range(10)} == {"0"}


def test_a_member_that_stops_reading_is_dropped_alone_and_recovers_by_resend(limited):
    venue = limited(backlog_bytes=100_000)
    alba, brio = venue.log_on("ALBA", "BRIO")
    resting = alba.order(BUY, 10**9, 100)
    for _ in range(200):  # their answers fill the socket's buffers
        alba.send("1", "112=" + "x" * 60_000)
    engine, fills = venue._engine, 0
    while venue.operate(lambda _: engine.perform(lambda: engine.core.sessions["ALBA"].connection)):
        assert "150=0" in brio.order(SELL, 1000, 100)
        fills += 1
        assert fills < 400
        time.sleep(0.05)
    again = venue.connect("ALBA", alba.seq).log_on(reset=False)
    again.send("2", "7=3|16=0")
    recovered = again.drain(f"43=Y|150=F|37={resting[37]}")
    assert [int(fill[14]) for fill in recovered] == [1000 * n for n in range(1, fills + 1)] != []

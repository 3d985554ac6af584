"""Who may log on, and what a failed attempt can and cannot do."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from gateway.acceptor.backoff import Backoff
from gateway.common.errors import LonjaError
from tests.simulation.process import lonja
from tests.support.member import BUY

NEW = "a-much-better-one"


def refused(member, **how):
    """Disconnected without a word."""
    return member.send_logon(**how).is_dropped() and not member.seen


def told(member, **how):
    """The reason in the Logout, which is all that comes before the disconnect."""
    assert member.send_logon(**how).is_dropped()
    [logout] = member.seen
    assert "35=5" in logout
    return logout[58]


def test_without_the_right_credentials_every_failed_logon_looks_the_same(venue):
    assert refused(venue.connect("ALBA"), password="wrong")
    assert refused(venue.connect("NOBODY"))
    assert refused(venue.connect("ALBA"), password="wrong", heartbeat=-1)
    for first in ("35=0", "35=A|98=0|108=30", "35=A|98=0|108=30|553=brio|554=alba-secret"):
        member = venue.connect("ALBA")
        member.send(first[3], first[5:])
        assert member.is_dropped() and not member.seen
    assert "34=1" in venue.connect("ALBA").send_logon(reset=False).expect("35=A")


@pytest.mark.parametrize(
    ("comp_id", "changes", "how", "word"),
    [
        ("ALBA", {}, {"heartbeat": -1}, "HeartBtInt"),
        ("ALBA", {}, {"more": "44=1"}, "Price (44)"),
        ("ALBA", {"target": "OTHER"}, {}, "TargetCompID"),
        ("ALBA", {"begin_string": "FIXT.1.1"}, {}, "speaks FIX.4.4"),
        ("DUNA", {"begin_string": "FIX.4.4"}, {}, "speaks FIXT.1.1"),
        ("DUNA", {"seq": 0}, {}, "MsgSeqNum"),
    ],
)
def test_a_sender_with_the_right_credentials_is_told_why_and_nothing_changes(venue, comp_id, changes, how, word):
    member = venue.connect(comp_id)
    vars(member).update(changes)
    assert word in told(member, **how)
    assert "34=1" in venue.connect(comp_id).send_logon(reset=False).expect("35=A")


def test_a_disabled_session_is_told_so(venue):
    venue.operate(lambda operations: operations.set_enabled("ALBA", False))
    assert "disabled" in told(venue.connect("ALBA"))
    assert refused(venue.connect("ALBA"), password="wrong")


@pytest.mark.parametrize(
    "data", [b"GET / HTTP/1.1\r\n", b"8=FIX.4.4\x019=5\x0135=A\x0110=000\x01", b"8=FIX.4.4\x019=70000\x01"]
)
def test_what_is_not_a_logon_is_dropped_at_once(venue, data):
    stranger = venue.connect("ALBA")
    stranger.socket.sendall(data)
    assert stranger.is_dropped(5) and not stranger.seen


def test_a_second_logon_leaves_the_live_session_alone(unstarted):
    unstarted.edit("sessions", "ALBA", cancel_on_disconnect="yes")
    unstarted.start()
    alba = unstarted.log_on("ALBA")
    order = alba.order(BUY, 1000, 100)
    assert refused(unstarted.connect("ALBA"), password="wrong", more=f"925={NEW}")
    assert "already logged on" in told(unstarted.connect("ALBA"), more=f"925={NEW}")
    alba.send("H", f"11={order[11]}|55=OB36|54=1")
    assert "34=3|39=0" in alba.read()
    alba.log_out()
    unstarted.log_on("ALBA")


def test_a_failed_reset_logon_resets_nothing(venue):
    """github.com/quickfix-j/quickfixj/issues/474"""
    alba = venue.log_on("ALBA")
    alba.order(BUY, 1000, 100), alba.log_out()
    assert refused(venue.connect("ALBA"), password="wrong", reset=True)
    assert "34=4" in venue.connect("ALBA", alba.seq).send_logon(reset=False).expect("35=A")


def test_orders_sent_behind_the_logon_wait_for_it(venue):
    intruder, alba = venue.connect("ALBA"), venue.connect("ALBA")
    intruder.send_logon(password="wrong").send("D", "11=X|55=OB36|54=1|60=<now>|38=1000|40=2|44=100")
    assert intruder.is_dropped()
    alba.send_logon().send("D", "11=X|55=OB36|54=1|60=<now>|38=1000|40=2|44=100")
    assert "150=0" in alba.expect("35=8")


def test_only_listed_addresses_may_log_on(unstarted):
    unstarted.edit("sessions", "ALBA", allowed_addresses="192.0.2.7 2001:db8::/32")
    unstarted.edit("sessions", "BRIO", allowed_addresses="192.0.2.7 127.0.0.0/8")
    unstarted.start()
    assert "allow-list" in told(unstarted.connect("ALBA"))
    assert refused(unstarted.connect("ALBA"), password="wrong")
    assert "35=A" in unstarted.connect("BRIO").send_logon().read()


def test_back_off_doubles_up_to_four_seconds_for_one_address_and_name():
    backoff = Backoff()
    assert [backoff.attempt(("a", "ALBA"), 0) for _ in range(9)] == [0, 0, 0, 0.25, 0.5, 1, 2, 4, 4]
    assert backoff.delay(("b", "ALBA"), 0) == backoff.delay(("a", "BRIO"), 0) == 0


def test_back_off_ends_with_a_success_or_after_ten_minutes():
    backoff = Backoff()
    for key in "ab" * 5:
        backoff.attempt(key, 0)
    backoff.succeeded("a")
    assert [backoff.delay("a", 1), backoff.delay("b", 599), backoff.delay("b", 600)] == [0, 1, 0]


def test_guessing_does_not_lock_the_real_member_out(venue):
    with ThreadPoolExecutor() as pool:
        assert all(pool.map(lambda n: refused(venue.connect("ALBA"), password=f"guess{n}"), range(5)))
    assert "35=A" in venue.connect("ALBA").send_logon().read()


def change_on_logon(venue, comp_id):
    member = venue.connect(comp_id)
    reply = member.send_logon(more=f"925={NEW}").expect("35=A")
    assert reply[1409] == ("1" if comp_id == "DUNA" else None)
    return member


def change_by_request(venue, comp_id):
    member, user = venue.log_on(comp_id), comp_id.lower()
    member.send("BE", f"923=U|924=3|553={user}|554={user}-secret|925={NEW}")
    assert "923=U|926=5" in member.expect("35=BF")
    return member


@pytest.mark.parametrize("comp_id", ["ALBA", "DUNA"])
@pytest.mark.parametrize("change", [change_on_logon, change_by_request])
def test_a_changed_password_survives_a_restart_and_is_written_nowhere(venue, capfd, change, comp_id):
    change(venue, comp_id).log_out()
    venue.restart()
    assert refused(venue.connect(comp_id))
    venue.connect(comp_id).log_on(password=NEW)
    written = (
        b"".join(path.read_bytes() for path in venue.data.rglob("*") if path.is_file())
        + capfd.readouterr().err.encode()
    )
    assert b"554=***" in written and b"logged on" in written
    assert NEW.encode() not in written and b"-secret" not in written


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (f"924=3|554=wrong|925={NEW}", 4),
        ("924=3|554=alba-secret|925=short", 6),
        ("924=3|554=alba-secret", 6),
        ("924=1", 6),
    ],
)
def test_a_refused_request_leaves_the_password(venue, body, status):
    alba = venue.log_on("ALBA")
    alba.send("BE", f"923=U|553=alba|{body}")
    assert f"926={status}" in alba.expect("35=BF")
    alba.log_out()
    venue.log_on("ALBA")


def test_a_weak_new_password_on_logon_is_explained(venue):
    assert "at least 8 characters" in venue.connect("ALBA").send_logon(more="925=short").expect("35=5")[58]
    venue.log_on("ALBA")


def test_a_hash_from_lonja_password_overrides_the_members_change(venue):
    change_on_logon(venue, "ALBA").log_out()
    made = lonja("password", "--generate")
    venue.edit("sessions", "ALBA", password_hash=made.stdout.strip())
    venue.restart()
    assert refused(venue.connect("ALBA"), password=NEW)
    venue.connect("ALBA").log_on(password=made.stderr.split()[-1])


def test_production_does_not_start_with_sample_passwords(unstarted):
    path = unstarted.config / "venue.toml"
    path.write_text(re.sub('environment = "training"', 'environment = "production"', path.read_text()))
    with pytest.raises(LonjaError, match="sample password"):
        unstarted.start()


def test_a_member_that_vanishes_without_heartbeats_cannot_hold_its_session_for_ever(venue):
    venue.connect("ALBA").log_on(heartbeat=0)

    def keeps_alive(engine):
        [peer] = engine.peers.values()
        return peer.transport.get_extra_info("socket").getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)

    engine = venue._engine
    assert venue.operate(lambda _: engine.perform(lambda: keeps_alive(engine)))

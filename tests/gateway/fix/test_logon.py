"""Logon, heartbeats and Logout."""

import pytest

from gateway.fix.dictionary import FIX50SP2
from tests.gateway.fix.driver import RESENT, Driver


def test_a_logon_is_answered_with_its_heartbeat_interval(away):
    [reply] = away.log_on(heartbeat=17)
    assert "35=A|34=1|49=LONJA|56=ALBA|98=0|108=17" in reply
    assert reply[1137] == ("9" if away.session.is_fixt else None)


@pytest.mark.parametrize(
    ("flaw", "word"),
    [
        ({"begin_string": "FIX.4.2"}, "BeginString"),
        ({"t56": "OTHER"}, "TargetCompID"),
        ({"t52": "20261221-08:57:59"}, "clock"),
        ({"t52": None}, "SendingTime"),
        ({"number": 0}, "MsgSeqNum"),
        ({"heartbeat": -1}, "HeartBtInt"),
        ({"heartbeat": 3601}, "HeartBtInt"),
        ({"more": "141=maybe"}, "ResetSeqNumFlag"),
    ],
)
def test_a_flawed_logon_is_explained(away, flaw, word):
    assert word in away.problem(away.logon(**flaw))


def test_only_fix_50_sp2_without_encryption_is_spoken_over_fixt():
    away = Driver(FIX50SP2)
    assert "DefaultApplVerID" in away.problem(away.encode("A", 1, "98=0|108=30|1137=7"))
    assert "EncryptMethod" in away.problem(away.encode("A", 1, "98=1|108=30|1137=9"))


def test_a_logon_that_is_too_high_is_answered_before_the_gap_is_asked_for(away):
    assert away.log_on(4) == ["35=A", "35=2|7=1|16=0"]
    away.gap_fill(1, 3), away.order(3, RESENT), away.order(5)
    assert away.orders == ["3", "5"]


def test_a_logon_that_is_too_low_is_told_so(fix):
    assert fix.log_on(1) == ["35=5|58=MsgSeqNum too low, expecting 2 but received 1"]
    assert fix.closed and fix.session.next_in == 2


def test_a_reset_logon_starts_both_sides_again_and_forgets_old_reports(fix):
    fix.order(2), fix.report("old", "older")
    assert fix.log_on(1, "141=Y") == ["35=A|34=1|141=Y"]
    fix.report("new")
    assert fix.send("2", 2, "7=2|16=0") == ["34=2|58=new"]


def test_a_reset_logon_on_a_live_connection_also_drops_the_queue(fix):
    fix.order(3)
    assert fix.feed(fix.logon(1, "141=Y")) == ["35=A|34=1|141=Y"]
    assert fix.order(2) == [] and fix.orders == ["2"]


def test_a_reset_logon_on_a_live_connection_is_checked_like_the_first(fix):
    fix.order(2)
    assert fix.feed(fix.logon(1, "141=Y", heartbeat=-5)) == ["35=5|34=2"]
    assert fix.session.next_in == 3


def test_any_other_logon_on_a_live_connection_ends_it(fix):
    assert fix.feed(fix.logon(2)) == ["35=5|58=the session is already logged on"]


def test_next_expected_number_that_agrees_needs_no_resend(fix):
    assert fix.log_on(2, "789=2") == ["35=A|34=2|789=3"]


def test_next_expected_number_brings_what_was_missed_unasked(fix):
    fix.report("a", "b")
    assert fix.log_on(2, "789=3") == ["35=A|34=4", "34=3|43=Y|58=b", "35=4|34=4|36=5"]


def test_next_expected_number_replaces_the_venues_resend_request(fix):
    assert fix.log_on(4, "789=2") == ["35=A|789=2"]
    assert fix.order(5) == fix.order(2, RESENT) == fix.gap_fill(3, 5) == []
    assert fix.orders == ["2", "5"]


def test_a_member_that_ignores_next_expected_number_is_asked_after_all(fix):
    fix.log_on(4, "789=2")
    assert fix.wait(10) == ["35=2|7=2|16=0"]


def test_next_expected_number_beyond_what_was_sent_is_refused(fix):
    assert fix.log_on(2, "789=3") == ["35=5"]
    assert fix.closed


def test_next_expected_number_goes_with_a_reset(fix):
    assert fix.log_on(1, "141=Y|789=1") == ["35=A|34=1|141=Y|789=2"]


def test_silence_brings_a_heartbeat_then_a_test_request_then_the_end(fix):
    assert [fix.wait(29), fix.wait(1), fix.wait(6), fix.wait(35)] == [[], ["35=0"], ["35=1"], []]
    assert fix.wait(1) == ["35=5"] and fix.closed


def test_any_message_answers_a_test_request(fix):
    fix.wait(36), fix.wait(20), fix.order(2)
    assert fix.wait(20) == ["35=0"] and not fix.closed


def test_a_pause_of_the_venue_is_not_held_against_the_member(fix):
    assert [fix.wait(100), fix.wait(1)] == [["35=1"], []]


def test_an_interval_of_zero_turns_heartbeats_off(away):
    away.log_on(heartbeat=0)
    assert away.wait(10_000) == [] and not away.closed


def test_a_logout_is_answered_and_nothing_after_it_is_read(fix):
    assert fix.feed(fix.encode("5", 2) + fix.encode("1", 3, "112=x")) == ["35=5"]
    assert fix.closed and fix.session.next_in == 3


def test_the_venues_logout_waits_two_seconds_for_its_answer(fix):
    fix.connection.log_out("closing")
    assert fix.wait(1.9) == ["35=5|58=closing"] and not fix.closed
    assert fix.wait(0.2) == [] and fix.closed


def test_a_resend_is_still_served_after_the_venues_logout(fix):
    fix.report("a"), fix.connection.log_out("closing"), fix.answer()
    assert fix.send("2", 2, "7=2|16=2") == ["58=a"]
    assert fix.send("5", 3) == [] and fix.closed


def test_an_order_that_crosses_the_venues_logout_is_asked_for_next_time(fix):
    fix.connection.log_out("closing"), fix.order(2), fix.send("5", 3)
    assert not fix.orders
    assert fix.log_on(4) == ["35=A", "35=2|7=2"]

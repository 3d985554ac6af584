"""Gaps, resends and resets."""

import pytest

from gateway.fix.session.resend import Resend
from tests.gateway.fix.driver import NOW, RESENT, Driver


def test_messages_in_sequence_reach_the_application_unanswered(fix):
    assert fix.order(2) == fix.order(3) == []
    assert fix.orders == ["2", "3"]


def test_a_gap_is_asked_for_once_and_later_messages_wait_for_it(fix):
    assert fix.order(4) == ["35=2|7=2|16=0"]
    assert fix.order(6) == fix.order(5) == fix.order(2, RESENT) == []
    assert fix.orders == ["2"]
    assert fix.order(3, RESENT) == []
    assert fix.orders == ["2", "3", "4", "5", "6"]


def test_a_queued_message_that_is_also_resent_is_processed_once(fix):
    fix.order(3)
    assert fix.order(2, RESENT) == fix.order(3, RESENT) == []
    assert fix.orders == ["2", "3"]


def test_a_second_gap_is_asked_for_when_the_first_has_closed(fix):
    fix.order(3), fix.order(5)
    assert fix.order(2, RESENT) == ["35=2|7=4|16=0"]


def test_a_stalled_resend_is_asked_for_again_but_a_slow_one_is_not(fix):
    fix.order(9), fix.wait(9), fix.order(2, RESENT)
    assert fix.wait(9) == []
    assert fix.wait(1) == ["35=2|7=3|16=0"]


def test_a_malformed_queued_message_is_rejected_in_its_turn(fix):
    assert fix.order(3, more="9999=x") == ["35=2"]
    assert fix.order(2, RESENT) == ["35=3|45=3|373=0"]
    assert fix.session.next_in == 4


def test_a_queued_test_request_is_answered_in_its_turn(fix):
    assert fix.send("1", 3, "112=hello") == ["35=2"]
    assert fix.gap_fill(2, 3) == ["35=0|112=hello"]


def test_a_queued_message_does_not_grow_stale_while_it_waits(version):
    fix = Driver(version, clock_skew_seconds=5)
    fix.log_on(), fix.order(3), fix.wait(9)
    assert fix.order(2, RESENT) == []
    assert fix.orders == ["2", "3"]


def test_a_number_that_is_too_low_ends_the_session(fix):
    fix.order(2)
    assert fix.order(2) == ["35=5|58=MsgSeqNum too low, expecting 3 but received 2"]
    assert fix.closed and fix.orders == ["2"]


@pytest.mark.parametrize("number", [None, "x", "-2", "9" * 19])
def test_a_message_without_a_sound_number_ends_the_session(fix, number):
    assert fix.send("0", number) == ["35=5"]
    assert fix.closed and fix.session.next_in == 2


def test_a_possible_duplicate_needs_its_first_sending_time(fix):
    assert fix.order(2, "43=Y") == ["35=3|45=2|373=1|371=122"]
    assert fix.order(2, "43=Y") == ["35=3|45=2|373=1|371=122"]
    assert fix.session.next_in == 3 and not fix.orders and not fix.closed


def test_a_first_sending_time_after_the_second_ends_the_session(fix):
    assert fix.order(2, "43=Y|122=20261221-09:00:05") == ["35=3|373=10", "35=5"]
    assert not fix.orders


def test_sending_times_of_different_precision_are_compared_by_the_second(fix):
    assert fix.order(2, "43=Y|122=20261221-09:00:00.900", t52="20261221-09:00:00") == []


def test_a_possible_resend_is_left_to_the_application(fix):
    fix.order(2, "97=Y")
    assert fix.delivered[0].get(97) == "Y"


def test_a_gap_fill_moves_the_expected_number(fix):
    assert fix.gap_fill(2, 10) == fix.order(10) == []
    assert fix.orders == ["10"]


def test_a_gap_fill_needs_no_first_sending_time(fix):
    assert fix.send("4", 2, "123=Y|36=5", "43=Y") == []
    assert fix.session.next_in == 5


def test_a_gap_fill_that_comes_early_waits_like_any_message(fix):
    assert fix.gap_fill(3, 8) == ["35=2|7=2"]
    fix.order(2, RESENT)
    assert fix.session.next_in == 8


def test_an_old_gap_fill_is_ignored_only_if_marked_as_a_duplicate(fix):
    assert fix.gap_fill(1, 20) == [] and fix.session.next_in == 2
    assert fix.send("4", 1, "123=Y|36=20") == ["35=5"]


@pytest.mark.parametrize("new", [1, 2])
def test_a_gap_fill_must_go_forward(fix, new):
    assert fix.gap_fill(2, new) == ["35=3|373=5|371=36"]
    assert fix.session.next_in == 3


@pytest.mark.parametrize("number", [0, 1, 2, 99])
def test_a_reset_is_obeyed_whatever_its_own_number(fix, number):
    assert fix.send("4", number, "36=50") == []
    assert fix.session.next_in == 50


def test_a_reset_cannot_go_back(fix):
    assert fix.send("4", 2, "36=1") == ["35=3|373=5|371=36"]
    assert fix.session.next_in == 2


def test_a_reset_releases_what_is_queued_from_its_new_number(fix):
    fix.order(4), fix.order(6), fix.order(7), fix.send("4", 2, "36=6")
    assert fix.orders == ["6", "7"]


def test_a_resend_repeats_reports_and_gap_fills_session_messages(fix):
    fix.report("a"), fix.send("1", 2, "112=x"), fix.send("1", 3, "112=y"), fix.report("b"), fix.wait(5)
    assert fix.send("2", 4, "7=1|16=0") == [
        "35=4|34=1|43=Y|123=Y|36=2",
        f"35=8|34=2|43=Y|122={NOW}|52=20261221-09:00:05.000|58=a",
        "35=4|34=3|43=Y|123=Y|36=5",
        "35=8|34=5|43=Y|58=b",
    ]
    assert fix.report("c") == ["34=6"]


@pytest.mark.parametrize(("last", "resent"), [(2, "a"), (3, "ab"), (999999, "abc")])
def test_a_resend_stops_at_its_end_or_at_the_last_message(fix, last, resent):
    fix.report("a", "b", "c")
    assert fix.send("2", 2, f"7=2|16={last}") == [f"58={name}" for name in resent]


def test_a_reject_is_the_one_session_message_that_is_resent(fix):
    fix.send("0", 2, "9999=x", "115=CLIENT")
    assert fix.send("2", 3, "7=2|16=0") == ["35=3|34=2|43=Y|45=2|128=CLIENT"]


def test_market_data_and_status_are_gap_filled(fix):
    fix.report("old", msg_type="X", store=False), fix.report("halt", msg_type="f"), fix.report("a")
    fix.report("old", msg_type="W", store=False)
    assert fix.send("2", 2, "7=2|16=0") == ["35=4|34=2|36=4", "58=a", "35=4|34=5|36=6"]


@pytest.mark.parametrize(("span", "tag"), [("7=0|16=0", 7), ("7=9|16=0", 7), ("7=3|16=2", 16)])
def test_a_resend_of_what_was_never_sent_is_rejected(fix, span, tag):
    fix.report("a", "b")
    assert fix.send("2", 2, span) == [f"35=3|373=5|371={tag}"]
    assert fix.session.next_in == 3


def test_reports_for_a_member_who_is_away_are_numbered_and_kept(fix):
    fix.connection.close(), fix.report("a", "b")
    assert fix.log_on(2) == ["35=A|34=4"]
    assert fix.send("2", 3, "7=2|16=0") == ["34=2|58=a", "34=3|58=b", "35=4|34=4|36=5"]


@pytest.mark.parametrize(
    "damage", [(b"58=b", b"58=?"), (b"58=c", b"58=?"), (b"8=FIX", b"8=FAX"), (b"\x019=", b"\x019=9")]
)
def test_a_damaged_stored_message_is_never_passed_off_as_a_gap(fix, damage):
    fix.report("a", "b", "c")
    with pytest.raises(ValueError, match="damaged"):
        Resend(fix.session.begin_string, "LONJA", "ALBA", 0, 2, 4).step(fix.runs[-1].sent.replace(*damage), NOW)


@pytest.mark.parametrize("limit", [{"queued_behind_gap": 3}, {"queued_bytes": 450}])
def test_too_much_behind_a_gap_ends_the_session_and_loses_nothing(version, limit):
    fix = Driver(version, **limit)
    fix.log_on(), fix.order(3), fix.order(4), fix.order(5)
    assert not fix.closed
    assert fix.order(6) == ["35=5"]
    assert fix.log_on(7) == ["35=A", "35=2|7=2|16=0"]

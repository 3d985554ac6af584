"""Kinds of fault that users have reported against other engines. Each address is a thread on github.com."""

from tests.gateway.fix.driver import RESENT


def test_two_sides_that_ask_for_a_resend_at_once_do_not_wait_for_each_other(fix):
    """quickfixgo/quickfix/issues/169"""
    fix.report("a")
    assert fix.log_on(4) == ["35=A|34=3", "35=2|34=4|7=2"]
    assert fix.send("2", 5, "7=2|16=0") == ["34=2|58=a", "35=4|34=3|36=5"]
    assert fix.order(2, RESENT) == fix.gap_fill(3, 6) == fix.order(6) == []
    assert fix.orders == ["2", "6"]


def test_an_early_resend_request_is_served_once_and_starts_no_loop(fix):
    """TimelordUK/jspurefix/pull/20"""
    fix.report("a")
    assert fix.send("2", 3, "7=2|16=2") == ["58=a", "35=2|7=2"]
    assert fix.send("2", 4, "7=2|16=2") == ["58=a"]
    assert fix.order(2, RESENT) == fix.send("2", 3, "7=2|16=2", RESENT) == []
    assert fix.session.next_in == 5


def test_a_resend_request_lost_with_its_connection_is_made_again(fix):
    """quickfix-j/quickfixj/issues/1114"""
    fix.order(4)
    assert fix.log_on(5) == ["35=A", "35=2|7=2|16=0"]


def test_a_gap_fill_that_starts_at_the_queued_logon_still_counts(fix):
    """connamara/quickfixn/issues/309"""
    fix.log_on(3), fix.order(2, RESENT)
    assert fix.gap_fill(3, 5) == fix.order(5) == []
    assert fix.orders == ["2", "5"]


def test_a_gap_fill_over_the_queued_logon_does_not_count_it_twice(fix):
    """quickfix/quickfix/issues/102"""
    fix.log_on(100), fix.order(101)
    assert fix.gap_fill(2, 101) == fix.order(102) == []
    assert fix.orders == ["101", "102"]


def test_a_logout_during_a_gap_does_not_hide_a_missing_message(fix):
    """connamara/quickfixn/issues/896 and quickfix-j/quickfixj/issues/461"""
    assert fix.send("5", 4) == ["35=5"]
    assert fix.log_on(5) == ["35=A", "35=2|7=2|16=0"]


def test_a_reset_logon_must_be_number_one(fix):
    """quickfix-j/quickfixj/issues/482"""
    assert fix.log_on(7, "141=Y") == ["35=5|34=2"]
    assert fix.closed and fix.session.next_in == 2


def test_a_reset_logon_is_not_taken_for_one_that_is_too_low(fix):
    """connamara/quickfixn/issues/80"""
    fix.order(2), fix.order(3)
    assert fix.log_on(1, "141=Y") == ["35=A|34=1"]
    assert fix.order(2) == []


def test_the_last_gap_fill_is_numbered_after_the_last_report(fix):
    """quickfix-j/quickfixj/pull/48 and connamara/quickfixn/pull/325"""
    fix.report("a"), fix.send("1", 2, "112=x"), fix.send("1", 3, "112=y"), fix.send("1", 4, "112=z")
    assert fix.send("2", 5, "7=2|16=4") == ["34=2|58=a", "35=4|34=3|36=5"]


def test_a_resent_body_keeps_its_groups_exactly(fix):
    """connamara/quickfixn/issues/223"""
    fix.session.send("8", "453=2|448=A|447=D|452=1|448=B|447=D|452=17|58=a=ñ|".replace("|", "\x01"))
    [first], [again] = fix.answer(), fix.send("2", 2, "7=2|16=0")
    assert [field for field in again.fields if field[0] not in (9, 10, 43, 122)] == first.fields[:1] + first.fields[
        2:-1
    ]


def test_a_member_that_resends_its_logon_is_not_thrown_out(fix):
    """quickfix-j/quickfixj/issues/597"""
    fix.order(3)
    assert fix.feed(fix.logon(2, header=RESENT)) == []
    assert fix.orders == ["3"]


def test_a_message_that_is_garbled_each_time_makes_no_storm_of_requests(fix):
    """Validus-Risk-Management/hotfix/pull/191"""
    garbled = fix.encode("0", 2, header=RESENT).replace(b"ALBA", b"ALBO")
    assert fix.order(3) == ["35=2"]
    assert not any(fix.feed(garbled) + fix.order(3, RESENT) for _ in range(50))

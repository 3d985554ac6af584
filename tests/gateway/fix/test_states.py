"""Each corner of the state table, as a member meets it. tests/gateway/acceptor/test_states.py has those of a socket."""

import pytest

from gateway.fix.session.states import TRANSITIONS, State, Trigger, next_state
from tests.gateway.fix.driver import RESENT, Driver


@pytest.fixture
def recovering(fix):
    """Order 3 is queued, and 2 has been asked for."""
    assert fix.order(3) == ["35=2|7=2"]
    return fix


@pytest.fixture(params=["fix", "recovering"])
def logged_on(request, version):
    return request.getfixturevalue(request.param)


@pytest.fixture
def logging_out(fix):
    fix.connection.log_out("closing")
    assert fix.answer() == ["35=5|58=closing"]
    return fix


def test_every_state_can_be_reached_and_a_disconnect_ends_each():
    reached = {State.AWAITING_LOGON}
    for _ in State:
        reached |= {after for before in reached for after in TRANSITIONS[before].values()}
    assert reached == set(State)
    assert {next_state(state, Trigger.DISCONNECT) for state in reached - {State.CLOSED}} == {State.CLOSED}


def test_a_pair_that_the_table_lacks_is_named_as_a_bug():
    with pytest.raises(AssertionError, match="GAP_CLOSED cannot happen to a connection that is ACTIVE"):
        next_state(State.ACTIVE, Trigger.GAP_CLOSED)


def test_an_accepted_logon_makes_the_connection_active(away):
    assert away.log_on() == ["35=A"] and away.state is State.ACTIVE


def test_a_logon_that_is_too_high_is_accepted_and_starts_a_recovery(away):
    assert away.log_on(3) == ["35=A", "35=2"] and away.state is State.RECOVERING


def test_a_logon_that_is_too_low_is_refused_without_waiting_for_a_logout(fix):
    assert fix.log_on(1) == ["35=5"] and fix.state is State.CLOSED


def test_a_message_in_sequence_leaves_the_connection_active(fix):
    assert fix.order(2) == [] and fix.state is State.ACTIVE


def test_a_rejected_message_leaves_the_connection_active(fix):
    assert fix.order(2, more="9999=x") == ["35=3"] and fix.state is State.ACTIVE


def test_a_number_that_is_too_high_starts_or_prolongs_a_recovery(logged_on):
    logged_on.order(5)
    assert logged_on.state is State.RECOVERING and not logged_on.orders


def test_a_recovery_ends_with_the_last_queued_message(recovering):
    recovering.order(5), recovering.order(2, RESENT)
    assert recovering.state is State.RECOVERING
    recovering.order(4, RESENT)
    assert recovering.state is State.ACTIVE and recovering.orders == ["2", "3", "4", "5"]


def test_a_gap_fill_over_all_that_is_queued_ends_a_recovery(recovering):
    assert recovering.gap_fill(2, 4) == [] and recovering.state is State.ACTIVE and not recovering.orders


def test_a_reset_logon_makes_the_connection_active_with_nothing_queued(logged_on):
    assert logged_on.feed(logged_on.logon(1, "141=Y")) == ["35=A|34=1"] and logged_on.state is State.ACTIVE
    assert logged_on.order(2) == [] and logged_on.orders == ["2"]


def test_the_venues_logout_starts_a_wait_for_the_members(logged_on):
    logged_on.connection.log_out("closing")
    assert logged_on.answer() == ["35=5"] and logged_on.state is State.LOGGING_OUT


def test_a_wrong_comp_id_is_rejected_and_starts_a_logout(logged_on):
    assert logged_on.order(2, t49="OTHER") == ["35=3|373=9", "35=5"] and logged_on.state is State.LOGGING_OUT
    assert not logged_on.orders


def test_the_members_logout_is_answered_and_closes_the_connection(logged_on):
    assert logged_on.send("5", 2) == ["35=5"] and logged_on.state is State.CLOSED
    assert logged_on.connection.close_reason == "the member logged out"


def test_an_unanswered_test_request_closes_the_connection(logged_on):
    logged_on.wait(36)
    assert logged_on.wait(36) == ["35=5|58=no answer to a TestRequest"] and logged_on.state is State.CLOSED


def test_a_protocol_error_gets_a_logout_and_no_time_to_answer_it(logged_on):
    assert logged_on.order(1) == ["35=5"] and logged_on.state is State.CLOSED


def test_a_disconnect_closes_the_connection_without_a_word(logged_on):
    logged_on.connection.close("the connection was lost")
    assert logged_on.answer() == [] and logged_on.state is State.CLOSED


def test_the_answer_to_the_venues_logout_is_not_answered(logging_out):
    assert logging_out.send("5", 2) == [] and logging_out.state is State.CLOSED
    assert logging_out.connection.close_reason == "closing"


def test_a_logout_that_is_never_answered_ends_without_a_heartbeat(logging_out):
    assert logging_out.wait(100) == [] and logging_out.state is State.CLOSED


def test_a_second_logout_is_not_sent_and_does_not_prolong_the_wait(logging_out):
    logging_out.wait(1.5), logging_out.connection.log_out("again")
    assert logging_out.wait(0.5) == [] and logging_out.state is State.CLOSED


def test_a_gap_is_not_asked_for_while_logging_out(logging_out):
    assert logging_out.order(4) == []
    assert logging_out.send("2", 5, "7=1|16=1") == ["35=4|34=1"] and logging_out.state is State.LOGGING_OUT


def test_a_gap_that_closes_while_logging_out_releases_no_order(recovering):
    recovering.connection.log_out("closing"), recovering.send("4", 2, "36=3")
    assert recovering.session.next_in == 3 and not recovering.orders and recovering.state is State.LOGGING_OUT


def test_a_reset_logon_cannot_revive_a_connection_that_is_logging_out(logging_out):
    assert logging_out.feed(logging_out.logon(1, "141=Y")) == [] and logging_out.state is State.CLOSED
    assert logging_out.session.next_out == 3


def test_a_protocol_error_while_logging_out_brings_no_second_logout(logging_out):
    assert logging_out.send("0", None) == [] and logging_out.state is State.CLOSED


def test_resend_requests_cannot_pile_up_while_logging_out(version):
    fix = Driver(version, queued_behind_gap=1)
    fix.log_on(), fix.connection.log_out("closing"), fix.send("2", 4, "7=1|16=1"), fix.send("2", 5, "7=1|16=1")
    assert fix.state is State.CLOSED


def test_a_disconnect_while_logging_out_keeps_the_first_reason(logging_out):
    logging_out.connection.close("the connection was lost")
    assert logging_out.state is State.CLOSED and logging_out.connection.close_reason == "closing"


def test_a_closed_connection_reads_nothing_and_says_nothing(fix):
    fix.connection.close("first"), fix.connection.log_out("second"), fix.connection.close("third")
    assert fix.order(2) == fix.wait(100) == [] and not fix.orders
    assert fix.state is State.CLOSED and fix.connection.close_reason == "first"


def test_closing_an_old_connection_again_does_not_silence_the_new_one(fix):
    old = fix.connection
    fix.log_on(2), old.close()
    assert fix.report("a") == ["58=a"] and fix.state is State.ACTIVE

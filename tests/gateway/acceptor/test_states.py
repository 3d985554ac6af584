"""The states of a connection that has not logged on, with a stand-in for its socket."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from gateway.acceptor.socket_connection import SocketConnection
from gateway.fix.session.states import State
from tests.gateway.fix.driver import framed

LOGON = framed("FIX.4.4", "35=A|49=ALBA|56=LONJA|34=1|52=20261221-09:00:00|98=0|108=30|")


def accepted(handshake_over=True):
    engine = Mock()
    engine.core.config.limits = SimpleNamespace(message_bytes=1000)
    connection = SocketConnection(engine, "127.0.0.1")
    if handshake_over:
        connection.connection_made(Mock(**{"is_closing.return_value": False, "can_write_eof.return_value": False}))
    return connection


async def test_a_connection_awaits_its_logon_until_the_last_byte():
    connection = accepted()
    connection.data_received(LOGON[:-1])
    assert connection.state is State.AWAITING_LOGON
    connection.data_received(LOGON[-1:])
    assert connection.state is State.VERIFYING and await connection.first_frame == LOGON


async def test_bytes_that_are_not_fix_count_as_a_first_message_that_is_empty():
    connection = accepted()
    connection.data_received(b"GET /")
    assert connection.state is State.VERIFYING and await connection.first_frame == b""


async def test_a_second_message_waits_while_the_first_is_verified():
    connection = accepted()
    connection.data_received(LOGON), connection.data_received(framed("FIX.4.4", "35=0|"))
    assert connection.state is State.VERIFYING and await connection.first_frame == LOGON


async def test_a_logon_that_comes_as_the_time_runs_out_is_not_verified():
    connection = accepted()
    connection.first_frame.cancel(), connection.data_received(LOGON)
    assert connection.state is State.AWAITING_LOGON


async def test_a_refused_logon_gets_its_logout_before_the_close():
    connection = accepted()
    connection.data_received(LOGON), connection.refuse_logon(b"a Logout")
    connection.transport.write.assert_called_once_with(b"a Logout")
    connection.transport.close.assert_called_once()
    connection.transport.abort.assert_not_called()
    assert connection.state is State.CLOSED


@pytest.mark.parametrize("received", [b"", LOGON], ids=["awaiting", "verifying"])
async def test_an_abandoned_connection_is_closed_without_a_word(received):
    connection = accepted()
    connection.data_received(received), connection.abandon()
    connection.transport.abort.assert_called_once()
    connection.transport.write.assert_not_called()
    assert connection.state is State.CLOSED


async def test_a_connection_abandoned_in_its_tls_handshake_is_dropped_when_that_ends():
    connection = accepted(handshake_over=False)
    connection.abandon(), connection.connection_made(Mock())
    connection.transport.abort.assert_called_once()
    assert connection.state is State.CLOSED

"""The states of a FIX connection, and the one table by which it moves between them.

A message that arrives in sequence changes no state, so it never consults the table.
"""

from enum import Enum, auto
from typing import Final


class State(Enum):
    AWAITING_LOGON = auto()  # the socket is open, and no whole message has come
    VERIFYING = auto()  # the first message is being checked, and any others wait unread
    ACTIVE = auto()  # logged on, with no message missing
    RECOVERING = auto()  # logged on, with messages queued behind a gap
    LOGGING_OUT = auto()  # the venue has sent a Logout, and waits for the member's
    CLOSED = auto()


class Trigger(Enum):
    FIRST_MESSAGE = auto()
    LOGON_ACCEPTED = auto()
    LOGON_REFUSED = auto()  # with a Logout that says why
    RESET_LOGON = auto()  # a further Logon, with ResetSeqNumFlag (141)
    NUMBER_TOO_HIGH = auto()
    GAP_CLOSED = auto()
    LOGOUT_SENT = auto()  # on the venue's initiative
    LOGOUT_RECEIVED = auto()
    LOGOUT_TIMEOUT = auto()
    HEARTBEAT_TIMEOUT = auto()
    PROTOCOL_ERROR = auto()
    DISCONNECT = auto()  # by either side, without waiting for a Logout


TRANSITIONS: Final[dict[State, dict[Trigger, State]]] = {
    State.AWAITING_LOGON: {
        Trigger.FIRST_MESSAGE: State.VERIFYING,
        Trigger.DISCONNECT: State.CLOSED,
    },
    State.VERIFYING: {
        Trigger.LOGON_ACCEPTED: State.ACTIVE,
        Trigger.LOGON_REFUSED: State.CLOSED,
        Trigger.DISCONNECT: State.CLOSED,
    },
    State.ACTIVE: {
        Trigger.RESET_LOGON: State.ACTIVE,
        Trigger.NUMBER_TOO_HIGH: State.RECOVERING,
        Trigger.LOGOUT_SENT: State.LOGGING_OUT,
        Trigger.LOGOUT_RECEIVED: State.CLOSED,
        Trigger.HEARTBEAT_TIMEOUT: State.CLOSED,
        Trigger.PROTOCOL_ERROR: State.CLOSED,
        Trigger.DISCONNECT: State.CLOSED,
    },
    State.RECOVERING: {
        Trigger.RESET_LOGON: State.ACTIVE,
        Trigger.NUMBER_TOO_HIGH: State.RECOVERING,
        Trigger.GAP_CLOSED: State.ACTIVE,
        Trigger.LOGOUT_SENT: State.LOGGING_OUT,
        Trigger.LOGOUT_RECEIVED: State.CLOSED,
        Trigger.HEARTBEAT_TIMEOUT: State.CLOSED,
        Trigger.PROTOCOL_ERROR: State.CLOSED,
        Trigger.DISCONNECT: State.CLOSED,
    },
    State.LOGGING_OUT: {
        Trigger.NUMBER_TOO_HIGH: State.LOGGING_OUT,
        Trigger.LOGOUT_RECEIVED: State.CLOSED,
        Trigger.LOGOUT_TIMEOUT: State.CLOSED,
        Trigger.PROTOCOL_ERROR: State.CLOSED,
        Trigger.DISCONNECT: State.CLOSED,
    },
    State.CLOSED: {},
}


def allows(state: State, trigger: Trigger) -> bool:
    return trigger in TRANSITIONS[state]


def next_state(state: State, trigger: Trigger) -> State:
    """A pair that the table lacks is a bug in the gateway: nothing that a member sends leads to one."""
    assert allows(state, trigger), f"{trigger.name} cannot happen to a connection that is {state.name}"
    return TRANSITIONS[state][trigger]

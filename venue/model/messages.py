"""What goes into the venue and what comes out. An event's base class says who may see it."""

from msgspec import Struct


class Command(Struct, gc=False):
    pass


class Event(Struct, gc=False):
    pass


class Audience(Struct, frozen=True, gc=False):
    """One session; or, without one, the firm's trading sessions and its drop copies, as the flags say."""

    firm: str
    session: str = ""
    trading: bool = True
    drop_copy: bool = False
    but: str = ""  # a session of the firm that is told in another way
    return_address: str = ""  # behind `session`; see Trader


class Private(Event):
    """It holds nothing that its audience may not know."""

    to: Audience


class Public(Event):
    """It names no firm."""


class DayStarted(Event):
    """Midnight in the venue's time zone."""


class FollowUp(Event):
    """For supervision: what an action has left for a person to do."""

    text: str


class Announcement(Private):
    headline: str
    text: str

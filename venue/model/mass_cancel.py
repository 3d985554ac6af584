"""Naming many orders at once."""

from venue.common.side import Side
from venue.model.messages import Command


class CancelOrders(Command):
    """Every open order that fits all the given filters."""

    reason: str
    session: str = ""
    firm: str = ""  # as the member, or as the broker that entered it
    symbol: str = ""
    side: Side | None = None
    member: str = ""
    symbols: frozenset[str] | None = None  # any of these


class MassCancel(Command):
    wanted: CancelOrders

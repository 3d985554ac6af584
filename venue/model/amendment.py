"""What supervision can do to a registered trade."""

from datetime import date

from venue.common.side import Side
from venue.model.messages import Command


class CancelTrade(Command):
    number: int
    reason: str


class CorrectTrade(Command):
    """What is None stays as it is."""

    number: int
    reason: str
    price: int | None = None
    quantity: int | None = None
    value_date: date | None = None
    by_parties: bool = False  # as against supervision


class ChangeAccount(Command):
    number: int
    side: Side
    account: str

"""The stored records that belong to no one mechanism."""

from datetime import date
from typing import Any

from msgspec import Struct


class Note(Struct, array_like=True, frozen=True):
    """A fact that is kept for people to look up, and that no rule reads again."""

    kind: str
    day: date
    time: int
    body: Any


class Revision(Struct, array_like=True, frozen=True):
    """The days whose files a change to one trade may have outdated."""

    market: str
    trade_date: date
    value_dates: tuple[date, ...]
    embargo: int
    is_new: bool  # the trade has only now been registered


class Counters(Struct, array_like=True):
    salt: str
    order: int = 0
    trade: int = 0
    reference: int = 0

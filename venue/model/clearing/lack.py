"""Something that an end of day needs, and does not have."""

from enum import StrEnum
from typing import NamedTuple


class Need(StrEnum):
    EXPIRY = "expiry"  # the series stays open until it has its final price
    EXERCISE = "exercise"
    CORPORATE_ACTION = "corporate action"  # the share's series are halted until it is applied
    DELIVERY = "delivery"
    PRICE = "price"  # the series keeps an old one
    FIRST_PRICE = "first price"  # it has never had one


class Lack(NamedTuple):
    need: Need
    subject: str  # a symbol, an underlying, or the id of a fail
    text: str

    def __str__(self) -> str:
        return f"{'fail ' if self.need is Need.DELIVERY else ''}{self.subject}: {self.text}"

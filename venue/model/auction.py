"""An auction, and the commands that open and cancel one."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from venue.model.messages import Command


class AuctionKind(StrEnum):
    FIXED = "fixed"
    VARIABLE = "variable"


class Spread(Struct, array_like=True, frozen=True):
    """Buying the spread buys the auction's instrument and sells this one.

    Its level is the first one's yield less this one's, in basis points, so a buyer prefers it high. Against a bond
    future it is the basis: the bond's price less the future's times the conversion factor, in hundredths of a point.
    """

    symbol: str
    price: int  # at which this leg registers, as it is quoted
    ratio_percent: int = 100  # this leg's nominal, for each 100 of the first


class Auction(Struct, array_like=True):
    symbol: str
    kind: AuctionKind
    starts_at: int
    ends_at: int
    price: int | None  # of a fixed-price auction
    minimum: int
    multiple: int
    tick: int
    value_date: date
    spread: Spread | None = None
    reopening: bool = False
    started: bool = False
    crossed: bool = False  # something has traded at the fixed price


class OpenAuction(Command):
    """It is announced now, and starts at once unless `starts_at` is later."""

    symbol: str
    kind: AuctionKind
    ends_at: int
    price: int | None = None
    starts_at: int | None = None
    minimum: int = 0
    multiple: int = 0
    value_date: date | None = None
    spread: Spread | None = None
    reopening: bool = False  # it lifts a halt: the book takes part, and limit orders that are left join the book


class CancelAuction(Command):
    symbol: str
    reason: str = ""

"""What simulated members of a derivatives market know besides FIX: they would have a data vendor and a model."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from venue.reference.instrument import Instrument


class Valued(NamedTuple):
    terms: Instrument
    fair: int


class Repo(NamedTuple):
    """The usual one, for a million of nominal. Cash is in cents."""

    symbol: str
    start_cash: int
    end_date: date
    end_cash: int


@dataclass(frozen=True)
class Board:
    values: dict[str, Valued] = field(default_factory=dict)
    quoted: tuple[str, ...] = ()  # the series in which they make a market
    reported: tuple[str, ...] = ()  # those without a book that a broker arranges
    repo: Repo | None = None

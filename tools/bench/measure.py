"""One line of the table: a figure, what it is held against, and the target for their ratio."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Target(NamedTuple):
    ratio: float
    is_floor: bool

    def __str__(self) -> str:
        return f"{'at least' if self.is_floor else 'at most'} {self.ratio:g}×"


def at_least(ratio: float) -> Target:
    return Target(ratio, True)


def at_most(ratio: float) -> Target:
    return Target(ratio, False)


@dataclass(frozen=True)
class Measure:
    title: str
    unit: str
    figure: float
    baseline: float
    against: str
    target: Target
    detail: dict[str, Any] = field(default_factory=dict)  # for results.json

    @property
    def ratio(self) -> float:
        return self.figure / self.baseline

    @property
    def is_met(self) -> bool:
        return self.ratio >= self.target.ratio if self.target.is_floor else self.ratio <= self.target.ratio


def amount(value: float, unit: str) -> str:
    """At least three significant digits."""
    decimals = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2
    return f"{value:,.{decimals}f} {unit}"

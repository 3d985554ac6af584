"""Position margin: a portfolio's loss in the worst of a set of scenarios (MEFF Financial 5.6, MEFF Energy 2.10).

A circular sets the model, so this one is ours. It counts in millionths of a cent, so that a portfolio which is kept up
trade by trade equals one that is built afresh.
"""

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import Final, NamedTuple

from venue.reference.underlying import Underlying

FINE: Final = 1_000_000
# The price moves by fifths of its scan range, each time with the volatility down and up by all of its own.
SCENARIOS: Final = tuple((Fraction(step, 5), direction) for step in range(-5, 6) for direction in (-1, 1))
_DELTA_SCENARIOS: Final = 4  # the two full falls, and the two full rises

Weights = list[tuple[int, Underlying]]


class Exposure(NamedTuple):
    """Of one long contract, or of one share or one euro of nominal that is to be received."""

    risk: str  # positions with the same move together
    parameters: Underlying
    expiry: date
    value: int
    losses: tuple[int, ...]  # by scenario
    units: int  # of the underlying that it may come to buy; negative, to sell (MEFF Financial 5.8)


class Margin(NamedTuple):
    """In cents."""

    scan: int = 0
    spreads: int = 0
    offsets: int = 0
    value: int = 0  # options' worth, and what has not been settled in cash

    @property
    def required(self) -> int:
        return max(0, self.scan + self.spreads - self.offsets - self.value)


class _Risk:
    def __init__(self, parameters: Underlying, scenarios: int) -> None:
        self.parameters = parameters
        self.losses = [0] * scenarios
        self.deltas: defaultdict[date, int] = defaultdict(int)  # by expiry: what a full fall loses more than a rise
        self.units = 0


class Portfolio:
    """One pool of accounts, in one contract group."""

    def __init__(self) -> None:
        self._risks: dict[str, _Risk] = {}
        self._value = 0

    def add(self, exposure: Exposure, net: int, cost: int) -> None:
        self._value += net * exposure.value - cost * FINE
        losses = exposure.losses
        risk = self._risks.get(exposure.risk)
        if risk is None:
            risk = self._risks[exposure.risk] = _Risk(exposure.parameters, len(losses))
        risk.losses = [total + net * loss for total, loss in zip(risk.losses, losses, strict=True)]
        risk.deltas[exposure.expiry] += net * (losses[0] + losses[1] - losses[-2] - losses[-1])
        risk.units += net * exposure.units

    def latent(self, risk: str) -> int:
        """The net latent position, in units of the underlying."""
        return self._risks[risk].units if risk in self._risks else 0

    def over_limits(self) -> list[str]:
        limits = {name: each.parameters.position_limit for name, each in self._risks.items()}
        return [name for name, limit in limits.items() if limit is not None and abs(self.latent(name)) > limit]

    def margin(self) -> Margin:
        scan, spreads = 0, 0
        rising: defaultdict[str, Weights] = defaultdict(list)  # by offset group: what gains from a rise
        falling: defaultdict[str, Weights] = defaultdict(list)
        for risk in self._risks.values():
            worst, parameters = max(0, *risk.losses), risk.parameters
            long = sum(delta for delta in risk.deltas.values() if delta > 0) // _DELTA_SCENARIOS
            short = -sum(delta for delta in risk.deltas.values() if delta < 0) // _DELTA_SCENARIOS
            scan += worst
            spreads += int(min(long, short) * parameters.spread_charge / 100)
            if parameters.offset_group and (weight := min(worst, abs(long - short))):
                (rising if long > short else falling)[parameters.offset_group].append((weight, parameters))
        offsets = sum(_offset(weights, falling[name]) for name, weights in rising.items())
        return Margin(_round_up(scan), _round_up(spreads), offsets // FINE, self._value // FINE)


def _round_up(fine: int) -> int:
    return -(-fine // FINE)


def _offset(*sides: Weights) -> int:
    """Each underlying earns its percentage on its share of the risk that the two sides have in common."""
    totals = [sum(weight for weight, _ in side) for side in sides]
    return sum(
        int(weight * min(totals) // total * parameters.offset_percent / 100)
        for side, total in zip(sides, totals, strict=True)
        for weight, parameters in side
    )

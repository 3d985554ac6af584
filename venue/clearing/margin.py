"""Position margin: a portfolio's loss in the worst of a set of scenarios (MEFF Financial 5.6, MEFF Energy 2.10).

A circular sets the model, so this one is ours. It counts in millionths of a cent, so that a portfolio which is kept up
trade by trade equals one that is built afresh. A change costs the same however much else the portfolio holds.
"""

from collections import Counter, defaultdict
from copy import deepcopy
from datetime import date
from fractions import Fraction
from typing import Final, NamedTuple

from venue.reference.underlying import Underlying

FINE: Final = 1_000_000
# The price moves by fifths of its scan range, each time with the volatility down and up by all of its own.
SCENARIOS: Final = tuple((Fraction(step, 5), direction) for step in range(-5, 6) for direction in (-1, 1))
_DELTA_SCENARIOS: Final = 4  # the two full falls, and the two full rises
_PERCENT: Final = 100 * FINE


class Exposure(NamedTuple):
    """Of one long contract, or of one share or one euro of nominal that is to be received."""

    risk: str  # positions with the same move together
    parameters: Underlying
    expiry: date
    value: int
    losses: tuple[int, ...]  # by scenario
    units: int  # of the underlying that it may come to buy; negative, to sell (MEFF Financial 5.8)
    option: str = ""  # its symbol, if it is one
    minimum: int = 0  # the least margin of one that is sold
    settles_daily: bool = False  # a future, whose gain is paid at the end of the day
    settles_next: bool = False  # a delivery that is gone after the next settlement
    settles_today: bool = False  # one of those that is gone a day before the rest

    @property
    def delta(self) -> int:
        """What a full fall loses more than a full rise."""
        return self.losses[0] + self.losses[1] - self.losses[-2] - self.losses[-1]


class Margin(NamedTuple):
    """In cents."""

    scan: int = 0
    spreads: int = 0
    offsets: int = 0
    value: int = 0  # options' worth, and what has not been settled in cash

    @property
    def risk(self) -> int:
        return self.scan + self.spreads - self.offsets

    @property
    def required(self) -> int:
        return max(0, self.risk - self.value)


class _Part(NamedTuple):
    """What one risk adds to its portfolio. `weight` is what it can offset: positive if it gains from a rise."""

    scan: int = 0
    spreads: int = 0
    weight: int = 0
    scan_with_orders: int = 0
    spreads_with_orders: int = 0
    reach: int = 0  # how far its orders could change its weight


class _Risk:
    """The positions and the open orders that move together."""

    def __init__(self, parameters: Underlying) -> None:
        self.parameters = parameters
        self.part = _Part()
        self.units, self.units_bid, self.units_offered = 0, 0, 0
        # The last scenario is no move at all, in which sold options are charged their minimum.
        self._losses = [0] * (len(SCENARIOS) + 1)
        self._orders_losses = [0] * (len(SCENARIOS) + 1)
        self._options: dict[str, tuple[int, int]] = {}  # the net position, and its minimum
        self._deltas: dict[date, tuple[int, int, int]] = {}  # by expiry: as it is, and the most and least it may become
        self._long, self._short, self._most_long, self._most_short, self._reach = 0, 0, 0, 0, 0

    def add(self, exposure: Exposure, net: int) -> None:
        minimum = 0
        if exposure.option:
            held, before = self._options.get(exposure.option, (0, 0))
            self._options[exposure.option] = held + net, max(0, -held - net) * exposure.minimum
            minimum = self._options[exposure.option][1] - before
        changes = (*(net * loss for loss in exposure.losses), minimum)
        self._losses = [total + change for total, change in zip(self._losses, changes, strict=True)]
        delta = net * exposure.delta
        self._shift(exposure.expiry, delta, delta, delta)
        self.units += net * exposure.units

    def add_order(self, exposure: Exposure, sign: int, quantity: int, cost: int) -> None:
        """It counts in each scenario in which its trade would lose. A price better than the market's earns nothing."""
        overpaid = max(0, sign * (cost - exposure.value))
        losses = (*(sign * loss for loss in exposure.losses), exposure.minimum if sign < 0 else 0)
        pairs = zip(self._orders_losses, losses, strict=True)
        self._orders_losses = [total + quantity * max(0, loss + overpaid) for total, loss in pairs]
        delta, units = sign * exposure.delta, sign * exposure.units
        self._shift(exposure.expiry, 0, quantity * max(0, delta), quantity * min(0, delta))
        self._reach += quantity * max(map(abs, losses))
        self.units_bid += quantity * max(0, units)
        self.units_offered += quantity * max(0, -units)

    def work_out(self) -> _Part:
        scan, charge = max(self._losses), self.parameters.spread_charge / (100 * _DELTA_SCENARIOS)
        delta = self._long // _DELTA_SCENARIOS - self._short // _DELTA_SCENARIOS
        return _Part(
            scan=scan,
            spreads=int(min(self._long, self._short) * charge),
            weight=max(-scan, min(scan, delta)),
            scan_with_orders=max(map(int.__add__, self._losses, self._orders_losses)),
            spreads_with_orders=int(min(self._most_long, self._most_short) * charge) if len(self._deltas) > 1 else 0,
            reach=self._reach,
        )

    def _shift(self, expiry: date, by: int, most_by: int, least_by: int) -> None:
        delta, most, least = self._deltas.pop(expiry, (0, 0, 0))
        if any(shifted := (delta + by, most + most_by, least + least_by)):
            self._deltas[expiry] = shifted
        self._long += max(0, delta + by) - max(0, delta)
        self._short += max(0, -delta - by) - max(0, -delta)
        self._most_long += max(0, most + most_by) - max(0, most)
        self._most_short += max(0, -least - least_by) - max(0, -least)


class _Offsets:
    """Between related underlyings: each earns its percentage on its share of what the two sides have in common."""

    def __init__(self) -> None:
        self._weights: Counter[bool] = Counter()  # this and the next by whether they gain from a rise
        self._earning: Counter[bool] = Counter()
        self._reach = 0

    def count(self, part: _Part, percent: int, sign: int) -> None:
        self._weights[part.weight > 0] += sign * abs(part.weight)
        self._earning[part.weight > 0] += sign * abs(part.weight) * percent
        self._reach += sign * part.reach

    def amount(self, with_orders: bool) -> int:
        """Orders that may undo a hedge take away all that they could, on both of its sides."""
        common = min(self._weights[True], self._weights[False])
        if not common:
            return 0
        amount = sum(common * self._earning[side] // (self._weights[side] * _PERCENT) for side in (True, False))
        return amount * max(0, common - self._reach) // common if with_orders else amount


class _Holdings:
    def __init__(self) -> None:
        self.risks: dict[str, _Risk] = {}
        self.value, self.variation = 0, 0
        self._total = _Part()
        self._offsets: defaultdict[str, _Offsets] = defaultdict(_Offsets)  # by offset group
        self._stale: set[str] = set()

    def risk(self, exposure: Exposure) -> _Risk:
        """To be changed."""
        self._stale.add(exposure.risk)
        if exposure.risk not in self.risks:
            self.risks[exposure.risk] = _Risk(exposure.parameters)
        return self.risks[exposure.risk]

    def margin(self, with_orders: bool, with_gains: bool) -> Margin:
        while self._stale:
            risk = self.risks[self._stale.pop()]
            before, risk.part = risk.part, risk.work_out()
            self._total = _Part(
                *(total - old + new for total, old, new in zip(self._total, before, risk.part, strict=True))
            )
            if risk.parameters.offset_group:
                offsets, percent = self._offsets[risk.parameters.offset_group], risk.parameters.offset_percent * FINE
                offsets.count(before, int(percent), -1)
                offsets.count(risk.part, int(percent), 1)
        total = self._total
        return Margin(
            scan=_round_up(total.scan_with_orders if with_orders else total.scan),
            spreads=_round_up(total.spreads_with_orders if with_orders else total.spreads),
            offsets=sum(each.amount(with_orders) for each in self._offsets.values()) // FINE,
            value=(self.value - (0 if with_gains else max(0, self.variation))) // FINE,
        )


class Portfolio:
    """One pool of accounts, in one contract group.

    The next settlement can take away a hedge or a gain, such as the first leg of a repo. So the portfolio is also kept
    as it will be after today's and after the next day's, and the largest margin counts (MEFF Fixed Income 2.8).
    """

    def __init__(self) -> None:
        self._now = _Holdings()
        self._after_today: _Holdings | None = None  # this and the next are None while they are the same
        self._after_settlement: _Holdings | None = None

    def add(self, exposure: Exposure, net: int, cost: int) -> None:
        gain = net * exposure.value - cost * FINE
        for holdings in self._holding(exposure):
            holdings.risk(exposure).add(exposure, net)
            holdings.value += gain
            holdings.variation += gain if exposure.settles_daily else 0

    def add_order(self, exposure: Exposure, sign: int, quantity: int, cost: int) -> None:
        """To buy, or with a sign of -1 to sell, at `cost` each. A negative quantity takes it out again."""
        for holdings in self._holding(exposure):
            holdings.risk(exposure).add_order(exposure, sign, quantity, cost)

    def margin(self, *, with_orders: bool = False, with_gains: bool = True) -> Margin:
        """`with_orders` gives the most that any of its open orders could make it. Gains are today's, on futures."""
        stages = self._now, self._after_today, self._after_settlement
        margins = (each.margin(with_orders, with_gains) for each in stages if each)
        return max(margins, key=lambda margin: margin.required)

    def latent(self, risk: str) -> int:
        """The net latent position, in units of the underlying."""
        return self._now.risks[risk].units if risk in self._now.risks else 0

    def latent_range(self, risk: str) -> tuple[int, int]:
        """The shortest and the longest that open orders could make it."""
        found = self._now.risks.get(risk)
        return (found.units - found.units_offered, found.units + found.units_bid) if found else (0, 0)

    def over_limits(self) -> list[str]:
        limits = {name: each.parameters.position_limit for name, each in self._now.risks.items()}
        return [name for name, limit in limits.items() if limit is not None and abs(self.latent(name)) > limit]

    def _holding(self, exposure: Exposure) -> list[_Holdings]:
        if exposure.settles_next and self._after_settlement is None:
            self._after_settlement = deepcopy(self._now)
        if exposure.settles_today and self._after_today is None:
            self._after_today = deepcopy(self._now)
        holding = [self._now]
        if self._after_today and not exposure.settles_today:
            holding.append(self._after_today)
        if self._after_settlement and not exposure.settles_next:
            holding.append(self._after_settlement)
        return holding


def _round_up(fine: int) -> int:
    return -(-fine // FINE)

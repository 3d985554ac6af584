"""The strikes that are listed (MEFF Contracts 3.2.1, 3.5 and 5.6.1)."""

from typing import Final

from venue.common.units import CENT, PRICE_SCALE, divide
from venue.reference.underlying import Kind

# Below each price, the step. Both are in cents.
_STOCK_STEPS: Final = (
    (100, 5), (500, 10), (1_000, 25), (2_000, 50), (5_000, 100), (10_000, 200), (20_000, 500), (40_000, 1_000),
)  # fmt: skip
_WIDEST_STOCK_STEP: Final = 2_000


def step_above(kind: Kind, price: int) -> int:
    if kind is not Kind.STOCK:
        return 100 * PRICE_SCALE
    return CENT * next((step for below, step in _STOCK_STEPS if price < below * CENT), _WIDEST_STOCK_STEP)


def is_standard(kind: Kind, strike: int) -> bool:
    return strike % step_above(kind, strike) == 0


def finest_step(kind: Kind) -> int:
    """Of a strike on request: whole points, or cents (3.2.2, 5.3.2.1)."""
    return CENT if kind is Kind.STOCK else PRICE_SCALE


def strikes_around(kind: Kind, price: int, each_side: int) -> list[int]:
    """The nearest strike and its neighbours. Near zero, more above it make up their number (5.6.1).

    Listed each day, they keep a close from passing the last strike but one.
    """
    step = step_above(kind, price)
    strikes = [max(step, divide(price, step) * step)]
    while len(strikes) <= each_side and (lower := strikes[0] - step_above(kind, strikes[0] - 1)) > 0:
        strikes.insert(0, lower)
    while len(strikes) <= 2 * each_side:
        strikes.append(strikes[-1] + step_above(kind, strikes[-1]))
    return strikes

"""The price of a variable-price auction (CIMD 6.2.2).

It works on ranks: a price, or the negative of a yield or a spread, so that a higher rank always pays more.
"""

from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple


class Interest(NamedTuple):
    """One side's volume."""

    at_market: int
    by_rank: Mapping[int, int]


class Outcome(NamedTuple):
    rank: int
    volume: int


def auction_price(buys: Interest, sells: Interest, last: int | None, reopening: bool = False) -> Outcome | None:
    """None where the auction is void. The candidates are the orders' limits, or the last price if there are none.

    A reopening exists to find a price that has moved, so a last price outside the candidates does not void it.
    """
    ranks = sorted(buys.by_rank.keys() | sells.by_rank.keys()) or ([] if last is None else [last])
    demand = list(accumulate((buys.by_rank.get(rank, 0) for rank in reversed(ranks)), initial=buys.at_market))[:0:-1]
    supply = list(accumulate((sells.by_rank.get(rank, 0) for rank in ranks), initial=sells.at_market))[1:]
    volume = max(map(min, demand, supply), default=0)
    if not volume:
        return None  # 5th: bids and offers do not meet

    # 1st: the most volume. 2nd: the least imbalance.
    surplus = {
        rank: bid - offered
        for rank, bid, offered in zip(ranks, demand, supply, strict=True)
        if min(bid, offered) == volume
    }
    least = min(map(abs, surplus.values()))
    left = [rank for rank in surplus if abs(surplus[rank]) == least]

    # 3rd: the heavier side's price.
    if len(left) == 1 or all(surplus[rank] < 0 for rank in left):
        return Outcome(left[0], volume)
    if all(surplus[rank] > 0 for rank in left):
        return Outcome(left[-1], volume)

    # 4th: the nearest to the last price, if that is within their range. Midway between two, it is the price itself.
    if last is None or not (reopening or left[0] <= last <= left[-1]):
        return None
    distance = min(abs(rank - last) for rank in left)
    nearest = [rank for rank in left if abs(rank - last) == distance]
    return Outcome(nearest[0] if len(nearest) == 1 else last, volume)

"""Sharing out whole contracts and whole cents, so that none appears or vanishes."""

from collections.abc import Mapping
from typing import TypeVar

Key = TypeVar("Key")


def scale(amounts: Mapping[Key, int], numerator: int, denominator: int) -> dict[Key, int]:
    """Each amount times a ratio. The largest remainders round up, the earlier first, until the total is exact too."""
    parts = {key: divmod(amount * numerator, denominator) for key, amount in amounts.items()}
    missing = sum(remainder for _, remainder in parts.values()) // denominator
    rounded_up = set(sorted(parts, key=lambda key: -parts[key][1])[:missing])
    return {key: whole + (key in rounded_up) for key, (whole, _) in parts.items()}


def apportion(total: int, weights: Mapping[Key, int]) -> dict[Key, int]:
    """In proportion to the weights. Nobody gets more than their weight, if the total is not more than all of them."""
    return scale(weights, total, sum(weights.values()) or 1)

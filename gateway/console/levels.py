"""Prices and price levels, as the API gives them."""

from msgspec import Struct

from venue.common.units import price_text
from venue.model.depth import Depth


class Level(Struct):
    price: str
    quantity: int
    orders: int


def levels(depth: Depth) -> list[Level]:
    return [Level(price_text(price), quantity, orders) for price, quantity, orders in depth]


def optional_price(price: int | None) -> str | None:
    return None if price is None else price_text(price)

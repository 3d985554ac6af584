"""The average price of an order's fills. It is a percentage of par even where the order is quoted in yield."""

from venue.common.units import divide
from venue.market.listing import Listing
from venue.model.order import Order


def par_turnover(order: Order, listing: Listing | None) -> int:
    """The sum of price times quantity over the fills."""
    if order.par_turnover or not order.filled:
        return order.par_turnover
    if listing is None or not listing.in_yield:
        return order.turnover
    # The first release stored only the yields, so their average is priced instead.
    return order.filled * listing.figures(divide(order.turnover, order.filled), 1, listing.value_date).price


def average_price(order: Order, listing: Listing | None) -> int:
    return divide(par_turnover(order, listing), order.filled) if order.filled else 0

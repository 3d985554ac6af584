"""An instrument's official prices of the day."""

from collections.abc import Iterable

from msgspec import Struct

from venue.model.trade import Deal


def is_official(deal: Deal) -> bool:
    """Only outright trades make official prices (SEND Smart 5), and a deferred one must show nowhere (4.4).

    Nor do two firms set a series' price between them (MEFF Exchange 10.2 C).
    """
    return deal.buy_back is None and deal.deferral is None and not deal.pre_arranged


class Statistics(Struct, array_like=True, gc=False):
    trades: int = 0
    volume: int = 0
    high: int = 0
    low: int = 0
    last_price: int = 0  # the closing price, once the session is over (5.4)
    last_quantity: int = 0
    last_time: int = 0
    last_number: int = 0  # this and `first_number` are places: see Deal
    turnover: int = 0  # the sum of price times quantity
    first_number: int = 0

    def last_or(self, otherwise: int | None) -> int | None:
        return self.last_price if self.trades else otherwise

    def add(self, deal: Deal) -> None:
        price, place = deal.price, deal.replaces or deal.number
        if price > self.high or not self.trades:
            self.high = price
        if price < self.low or not self.trades:
            self.low = price
        if not self.trades or place < self.first_number:
            self.first_number = place
        self.trades += 1
        self.turnover += price * deal.quantity
        self.volume += deal.quantity
        if place >= self.last_number:
            self.last_price, self.last_quantity = price, deal.quantity
            self.last_time, self.last_number = deal.time, place

    def remove(self, deal: Deal, others: Iterable[Deal]) -> None:
        """`others` are the rest that it counts, latest first. It reads only as far as the last, high and low need."""
        self.trades -= 1
        self.turnover -= deal.price * deal.quantity
        self.volume -= deal.quantity
        if deal.place != self.last_number and self.low < deal.price < self.high:
            return
        left = Statistics()
        for other in others:
            left.add(other)
            if left.trades == self.trades or (not other.replaces and (left.high, left.low) == (self.high, self.low)):
                break
        self.high, self.low = left.high, left.low
        self.last_price, self.last_quantity = left.last_price, left.last_quantity
        self.last_time, self.last_number = left.last_time, left.last_number

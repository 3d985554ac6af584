"""An instrument's official prices of the day."""

from collections.abc import Iterable

from msgspec import Struct

from venue.post_trade.trade import Deal, Trade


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
    last_number: int = 0
    turnover: int = 0  # the sum of price times quantity
    first_number: int = 0

    def last_or(self, otherwise: int | None) -> int | None:
        return self.last_price if self.trades else otherwise

    def add(self, deal: Deal) -> None:
        price = deal.price
        if price > self.high or not self.trades:
            self.high = price
        if price < self.low or not self.trades:
            self.low = price
        if not self.trades or deal.number < self.first_number:
            self.first_number = deal.number
        self.trades += 1
        self.turnover += price * deal.quantity
        self.volume += deal.quantity
        if deal.number >= self.last_number:
            self._set_last(deal)

    def remove(self, deal: Deal, latest_first: Iterable[Trade]) -> None:
        """Looks back through the day's other trades only as far as it must, to find the last, high and low again."""
        self.trades -= 1
        self.turnover -= deal.price * deal.quantity
        self.volume -= deal.quantity
        if deal.number != self.last_number and self.low < deal.price < self.high:
            return
        left = Statistics()
        for trade in latest_first:
            if trade.deal.number < self.first_number:
                break
            if trade.deal.number != deal.number and not trade.cancelled and is_official(trade.deal):
                left.add(trade.deal)
                if left.high == self.high and left.low == self.low:
                    break
        self.high, self.low = left.high, left.low
        self.last_price, self.last_quantity = left.last_price, left.last_quantity
        self.last_time, self.last_number = left.last_time, left.last_number

    def _set_last(self, deal: Deal) -> None:
        self.last_price, self.last_quantity = deal.price, deal.quantity
        self.last_time, self.last_number = deal.time, deal.number

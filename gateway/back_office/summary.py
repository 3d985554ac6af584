"""The day's prices and turnover in each instrument. It holds only what is public."""

from dataclasses import dataclass, field
from typing import Final

from gateway.back_office.prices import Range, Turnover, is_public, moves_cash
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, cash, price
from venue.model.trade import Deal
from venue.reference.instrument import Quotation


@dataclass(slots=True)
class Line:
    market: str
    symbol: str
    isin: str
    product: str
    in_yield: bool
    first: Deal | None = None  # these two by their time, which a reassignment or a late report keeps
    last: Deal | None = None
    prices: Range = field(default_factory=Range)  # as quoted
    outright: Turnover = field(default_factory=Turnover)
    buy_backs: Turnover = field(default_factory=Turnover)

    def add(self, deal: Deal) -> None:
        (self.buy_backs if deal.buy_back else self.outright).add(deal)
        if not deal.buy_back and not deal.pre_arranged:
            self.first = min(self.first or deal, deal, key=_moment)
            self.last = max(self.last or deal, deal, key=_moment)
            self.prices.add(deal.price, deal.quantity)


def _moment(deal: Deal) -> tuple[int, int]:
    return deal.time, deal.place


def lines(scope: Scope) -> list[Line]:
    """A deferred trade counts once its volume is out (SEND Smart 4.4). A firm's summary covers its markets."""
    directory = scope.config.directory
    by_symbol = {
        symbol: Line(each.market, symbol, each.isin, each.product, each.quoted is Quotation.YIELD)
        for symbol, each in directory.instruments.items()
    }
    for trade in scope.trades():
        if is_public(trade, scope.journal.last_time):
            deal = trade.deal
            if deal.symbol not in by_symbol:  # a series that the venue listed by itself, or one that is gone
                by_symbol[deal.symbol] = Line(deal.market, deal.symbol, deal.isin, deal.product, deal.in_yield)
            by_symbol[deal.symbol].add(deal)
    firm = directory.participants.get(scope.firm)
    return [line for line in by_symbol.values() if firm is None or line.market in firm.markets]


COLUMNS: Final[Columns[Line]] = {
    "market": lambda line: line.market,
    "symbol": lambda line: line.symbol,
    "isin": lambda line: line.isin,
    "quoted": lambda line: "yield" if line.in_yield else "price",
    "open": lambda line: price(line.first.price) if line.first else None,
    "high": lambda line: line.prices.high,
    "low": lambda line: line.prices.low,
    "close": lambda line: price(line.last.price) if line.last else None,  # SEND Smart 5.4
    "trades": lambda line: line.outright.trades,
    "volume": lambda line: line.outright.volume,
    "cash": lambda line: cash(line.outright.cash) if moves_cash(line.product) else None,
    "buy_back_trades": lambda line: line.buy_backs.trades,
    "buy_back_volume": lambda line: line.buy_backs.volume,
    "buy_back_cash": lambda line: cash(line.buy_backs.cash),
}

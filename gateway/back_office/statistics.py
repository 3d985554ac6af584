"""The daily list of prices and volumes (MEDIP 27.5 and Annex M)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final

from gateway.back_office.prices import Turnover, is_public
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns
from venue.model.trade import Deal
from venue.reference.instrument import Instrument


@dataclass(slots=True)
class Line:
    market: str
    in_yield: bool
    symbol: str
    isin: str
    description: str
    turnover: Turnover = field(default_factory=Turnover)


def description(instrument: Instrument | None) -> str:
    """Issuer, coupon and maturity. An instrument that is no longer listed has none."""
    if instrument is None:
        return ""
    coupon = "floating" if instrument.floating else f"{instrument.coupon.normalize():f}%" if instrument.coupon else ""
    return " ".join(filter(None, (instrument.issuer, coupon, str(instrument.maturity_date or "perpetual"))))


def by_security(scope: Scope, deals: Iterable[Deal]) -> dict[str, Line]:
    instruments, found = scope.config.directory.instruments, dict[str, Line]()
    for deal in deals:
        if deal.symbol not in found:
            described = description(instruments.get(deal.symbol))
            found[deal.symbol] = Line(deal.market, deal.in_yield, deal.symbol, deal.isin, described)
        found[deal.symbol].turnover.add(deal)
    return found


def in_sections(found: Iterable[Line]) -> list[Line]:
    return sorted(found, key=lambda line: (line.market, line.in_yield, line.symbol))


def lines(scope: Scope) -> list[Line]:
    """The securities that traded outright, bonds before bills."""
    public = (trade.deal for trade in scope.trades() if is_public(trade, scope.journal.last_time))
    deals = (deal for deal in public if deal.market in scope.markets and not deal.buy_back)
    return in_sections(by_security(scope, deals).values())


COLUMNS: Final[Columns[Line]] = {
    "market": lambda line: line.market,
    "segment": lambda line: "bills" if line.in_yield else "bonds",
    "symbol": lambda line: line.symbol,
    "isin": lambda line: line.isin,
    "description": lambda line: line.description,
    "low_price": lambda line: line.turnover.prices.low,
    "high_price": lambda line: line.turnover.prices.high,
    "average_price": lambda line: line.turnover.prices.average,
    "high_yield": lambda line: line.turnover.yields.high,
    "low_yield": lambda line: line.turnover.yields.low,
    "average_yield": lambda line: line.turnover.yields.average,
    "trades": lambda line: line.turnover.trades,
    "volume": lambda line: line.turnover.volume,
}

"""The daily bulletin: the trades of one publication, from noon to noon (AIAF 43, 46 and 49)."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Final

from gateway.back_office.prices import Turnover, is_public, percent
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, price
from gateway.back_office.statistics import by_security
from gateway.common.errors import LonjaError
from venue.model.trade import Deal
from venue.reference.calendar import DAY
from venue.reference.instrument import Instrument, Product
from venue.reference.market import Market
from venue.trading.bilateral.terms import LATEST_REPORT_DAYS

_TERMS: Final = (1, 2, 3, 6, 12, 18)  # months, as on the model screens of Annex 3
_YEAR: Final = 365  # days
_PAPER: Final = (Product.COMMERCIAL_PAPER, Product.TREASURY_BILL)


@dataclass(slots=True)
class Line:
    market: str
    section: str
    turnover: Turnover
    issuer: str = ""
    term: int | None = None
    symbol: str = ""
    isin: str = ""
    description: str = ""
    last_price: Decimal | None = None
    previous_yield: Decimal | None = None
    share: Decimal | None = None
    outstanding: int | None = None


def lines(scope: Scope) -> Iterator[Line]:
    """A market whose hour has not come is left out. If that is every market, there is no bulletin yet."""
    hours = {market: hour for market in scope.markets.values() if (hour := market.rules.daily_publication)}
    published = [market for market, hour in hours.items() if market.at(scope.day, hour) <= scope.journal.last_time]
    if not published:
        raise LonjaError(f"the bulletin of {scope.day} comes at {min(hours.values()):%H:%M}, after the journal ends")
    return (line for market in published for line in (*_paper(scope, market), *_bonds(scope, market)))


def _published(scope: Scope, market: Market, day: date) -> Iterator[Deal]:
    """A deal's embargo is the time of its publication, which is the next one if it was reported late."""
    for trade in scope.journal.trades(market.calendar.add(day, -LATEST_REPORT_DAYS - 1), day, market.name):
        scope.advance(0, 0)
        deal = trade.deal
        belongs = deal.market == market.name and market.day_of(deal.embargo) == day
        if belongs and is_public(trade, scope.journal.last_time) and deal.buy_back is None:
            yield deal


def term_of(instrument: Instrument | None, value_date: date) -> int | None:
    """The standard term nearest to the life that short paper has left (46.1 a). None for the rest (46.1 b)."""
    if instrument is None or instrument.maturity_date is None:
        return None
    twelfths = 12 * (instrument.maturity_date - value_date).days
    life = 12 * (instrument.maturity_date - (instrument.issue_date or date.min)).days
    is_short_covered_bond = instrument.product is Product.COVERED_BOND and life <= max(_TERMS) * (_YEAR + 1)
    if instrument.product not in _PAPER and not is_short_covered_bond:
        return None
    return min(_TERMS, key=lambda months: abs(months * _YEAR - twelfths))


def _by_term(scope: Scope, market: Market, day: date) -> dict[tuple[int, str | None], Turnover]:
    """By term and issuer. The issuer None has the term's total."""
    totals: defaultdict[tuple[int, str | None], Turnover] = defaultdict(Turnover)
    for deal in _published(scope, market, day):
        instrument = scope.config.directory.instruments.get(deal.symbol)
        if instrument and (term := term_of(instrument, deal.value_date)):
            totals[term, instrument.issuer or deal.symbol].add(deal)
            totals[term, None].add(deal)
    return dict(totals)


def _paper(scope: Scope, market: Market) -> Iterator[Line]:
    today, before = (_by_term(scope, market, day) for day in (scope.day, market.calendar.add(scope.day, -1)))
    volume = sum(turnover.volume for (_, issuer), turnover in today.items() if issuer is None)
    outstanding = _outstanding(scope, market)
    for term, issuer in sorted(today, key=lambda key: (key[1] is None, key)):
        turnover = today[term, issuer]
        line = Line(market.name, "term" if issuer is None else "paper", turnover, issuer or "", term)
        line.previous_yield = before.get((term, issuer), Turnover()).yields.average
        line.share = percent(turnover.volume, volume)
        line.outstanding = outstanding.get(line.issuer)
        yield line


def _outstanding(scope: Scope, market: Market) -> dict[str, int | None]:
    """Each issuer's paper in circulation on the day (46.1 a). It is unknown if that of any one issue is."""
    totals: dict[str, int | None] = {}
    for each in scope.config.directory.instruments.values():
        circulates = (each.issue_date or date.min) <= scope.day < (each.maturity_date or date.max)
        if each.market == market.name and circulates and term_of(each, scope.day):
            issuer = each.issuer or each.symbol
            total = totals.get(issuer, 0)
            totals[issuer] = None if total is None or each.outstanding is None else total + each.outstanding
    return totals


def _bonds(scope: Scope, market: Market) -> Iterator[Line]:
    instruments = scope.config.directory.instruments
    deals = _published(scope, market, scope.day)
    found = by_security(scope, (deal for deal in deals if not term_of(instruments.get(deal.symbol), deal.value_date)))
    for symbol, traded in sorted(found.items()):
        issuer = instruments[symbol].issuer if symbol in instruments else ""
        line = Line(market.name, "bond", traded.turnover, issuer, None, symbol, traded.isin, traded.description)
        if last := _last_published(scope, market, symbol):
            line.last_price, line.previous_yield = price(last.figures.price), price(last.figures.yield_rate)
        yield line


def _last_published(scope: Scope, market: Market, symbol: str) -> Deal | None:
    """The issue's latest trade in an earlier bulletin, within a year."""
    for trade in scope.journal.trades(scope.day - _YEAR * DAY, scope.day - DAY, symbol, latest_first=True):
        scope.advance(0, 0)
        deal = trade.deal
        is_earlier = deal.symbol == symbol and market.day_of(deal.embargo) < scope.day
        if is_earlier and is_public(trade, scope.journal.last_time) and deal.buy_back is None:
            return deal
    return None


def _change(now: Decimal | None, before: Decimal | None) -> Decimal | None:
    return None if now is None or before is None else now - before


COLUMNS: Final[Columns[Line]] = {
    "market": lambda line: line.market,
    "section": lambda line: line.section,
    "issuer": lambda line: line.issuer,
    "term_months": lambda line: line.term,
    "symbol": lambda line: line.symbol,
    "isin": lambda line: line.isin,
    "description": lambda line: line.description,
    "trades": lambda line: line.turnover.trades,
    "volume": lambda line: line.turnover.volume,
    "percent_of_paper": lambda line: line.share,
    "high_price": lambda line: line.turnover.prices.high if line.symbol else None,
    "low_price": lambda line: line.turnover.prices.low if line.symbol else None,
    "average_price": lambda line: line.turnover.prices.average if line.symbol else None,
    "last_price": lambda line: line.last_price,
    "price_change": lambda line: _change(line.turnover.prices.average, line.last_price),
    "average_yield": lambda line: line.turnover.yields.average,
    "previous_yield": lambda line: line.previous_yield,
    "yield_change": lambda line: _change(line.turnover.yields.average, line.previous_yield),
    "issuer_outstanding": lambda line: line.outstanding,
}

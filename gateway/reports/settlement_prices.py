"""What an end of day makes public: prices, volume and open interest, and the adjustments for corporate actions."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.reports.scope import Scope
from gateway.reports.sheets import Columns, price
from venue.clearing.corporate_actions import ADJUSTMENT
from venue.clearing.statement import SETTLEMENT_PRICES, PriceLine
from venue.derivatives.adjustments import CorporateAction


class Line(NamedTuple):
    day: date
    market: str
    isin: str
    prices: PriceLine


class Adjusted(Struct, frozen=True):
    action: CorporateAction
    ratio: str | None  # a fraction; None where the contracts were settled in cash


def lines(scope: Scope) -> Iterator[Line]:
    market, listed = scope.end_of_day.market, scope.config.directory.instruments
    return (
        Line(scope.day, market, listed[each.symbol].isin if each.symbol in listed else "", each)
        for _, part in scope.notes(SETTLEMENT_PRICES, list[PriceLine], scope.day)
        for each in scope.paced(part)
    )


def adjustments(scope: Scope) -> list[Adjusted]:
    return [adjusted for _, adjusted in scope.notes(ADJUSTMENT, Adjusted, scope.day)]


COLUMNS: Final[Columns[Line]] = {
    "date": lambda line: line.day,
    "market": lambda line: line.market,
    "symbol": lambda line: line.prices.symbol,
    "isin": lambda line: line.isin,
    "settlement_price": lambda line: price(line.prices.price),
    "source": lambda line: line.prices.source.value if line.prices.price is not None else "",
    "volume": lambda line: line.prices.volume,
    "open_interest": lambda line: line.prices.open_interest,
    "product": lambda line: line.prices.product,
    "underlying": lambda line: line.prices.underlying,
    "expiry": lambda line: line.prices.expiry,
    "strike": lambda line: price(line.prices.strike),
    "multiplier": lambda line: line.prices.multiplier,
}

ADJUSTMENT_COLUMNS: Final[Columns[Adjusted]] = {
    "effective_date": lambda row: row.action.effective,
    "underlying": lambda row: row.action.underlying,
    "action": lambda row: row.action.action.value,
    "shares_before": lambda row: row.action.before,
    "shares_after": lambda row: row.action.after or None,
    "amount": lambda row: price(row.action.amount or None),
    "acquirer": lambda row: row.action.acquirer,
    "outcome": lambda row: "adjusted" if row.ratio else "settled in cash",
    # Two whole numbers, because a spreadsheet would read 2/3 as a date.
    "ratio_numerator": lambda row: Fraction(row.ratio).numerator if row.ratio else None,
    "ratio_denominator": lambda row: Fraction(row.ratio).denominator if row.ratio else None,
}

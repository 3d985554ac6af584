"""What an end of day makes public: prices, volume and open interest, and the adjustments for corporate actions."""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from typing import Final, NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, price
from venue.model.clearing.adjustments import CorporateAction
from venue.model.clearing.derivatives import Source
from venue.model.clearing.statement import END_OF_DAY, PRICE_CORRECTION, SETTLEMENT_PRICES, PriceCorrection, PriceLine
from venue.model.notes import ADJUSTMENT
from venue.reference.calendar import DAY


class Line(NamedTuple):
    day: date
    market: str
    isin: str
    prices: PriceLine
    first_price: int | None  # as the end of day fixed it
    corrected_at: datetime | None


class Adjusted(Struct, frozen=True):
    action: CorporateAction
    ratio: str | None  # a fraction; None where the contracts were settled in cash


def lines(scope: Scope) -> Iterator[Line]:
    """With the last correction of each price, or its final price if that came late."""
    market, listed = scope.end_of_day.market, scope.config.directory.instruments
    noted = scope.notes(PRICE_CORRECTION, PriceCorrection, scope.day - DAY, date.max)  # by the venue's own day
    corrections = {each.symbol: (time, each) for time, each in noted if each.day == scope.day}

    def line(fixed: PriceLine) -> Line:
        head = scope.day, market, listed[fixed.symbol].isin if fixed.symbol in listed else ""
        if fixed.symbol not in corrections:
            return Line(*head, fixed, fixed.price, None)
        time, later = corrections.pop(fixed.symbol)
        corrected = replace(fixed, price=later.price, source=later.source)
        return Line(*head, corrected, fixed.price, scope.local(time, market))

    fixed = (each for _, part in scope.notes(SETTLEMENT_PRICES, list[PriceLine], scope.day) for each in part)
    yield from map(line, scope.paced(fixed))
    for symbol in sorted(corrections):  # the end of day had no price for it, and nobody held it
        yield line(PriceLine(symbol, None, Source.GIVEN, 0, None, "", "", None, None, None))


def outdated_days(scope: Scope) -> list[date]:
    """The earlier days whose prices have changed since the end of day before this one."""
    eve = scope.cleared.calendar.add(scope.day, -1)
    since = max((note.time for note in scope.journal.notes(END_OF_DAY, eve)), default=0)
    days = {each.day for time, each in scope.notes(PRICE_CORRECTION, PriceCorrection, eve, scope.day) if time >= since}
    return [day for day in sorted(days) if day < scope.day and scope.journal.notes(END_OF_DAY, day)]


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
    "first_price": lambda line: price(line.first_price),
    "corrected_time": lambda line: line.corrected_at,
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

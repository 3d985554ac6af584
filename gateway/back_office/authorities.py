"""What the market tells its supervisor (MEDIP 23 and 28) and the issuer's debt agency (MEDIP 29)."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Final, NamedTuple, TypeVar

from gateway.back_office import statistics, trades
from gateway.back_office.compliance import clocks
from gateway.back_office.prices import percent
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Cell, Columns, cash
from gateway.back_office.trades import Execution
from venue.reference.instrument import Quotation

_FEWEST_MAKERS: Final = 3  # a figure over fewer would tell of one participant's day

Whole = TypeVar("Whole")
Part = TypeVar("Part")


class Registered(NamedTuple):
    seller: Execution
    buyer: Execution
    seller_lei: str
    buyer_lei: str
    reason: str


class Activity(NamedTuple):
    security: statistics.Line
    obliged: int
    compliant: int


def register(scope: Scope) -> Iterator[Registered]:
    """Each trade with both its parties. Cancellations and corrections are as in the trades report."""
    leis = {code: firm.lei for code, firm in scope.config.directory.participants.items()}
    for trade, _ in trades.as_reported(scope):
        if trade.deal.market in scope.markets:
            seller, buyer = trades.sides(scope, trade)
            known_as = leis.get(trade.seller.member, ""), leis.get(trade.buyer.member, "")
            yield Registered(seller, buyer, *known_as, trade.reason if trade.cancelled else "")


def activity(scope: Scope) -> list[Activity]:
    """Every listed security, traded or not. Nothing here names a participant."""
    found = {line.symbol: line for line in statistics.lines(scope)}
    for symbol, listed in scope.config.directory.instruments.items():
        if listed.market in scope.markets and symbol not in found:
            is_bill, description = listed.quoted is Quotation.YIELD, statistics.description(listed)
            found[symbol] = statistics.Line(listed.market, is_bill, symbol, listed.isin, description)
    bound = [clock for clock in clocks(scope, scope.day) if not clock.waiver]
    obliged = Counter(clock.symbol for clock in bound)
    compliant = Counter(clock.symbol for clock in bound if clock.met)
    return [
        Activity(line, obliged[line.symbol], compliant[line.symbol]) for line in statistics.in_sections(found.values())
    ]


def _borrowed(columns: Columns[Part], part: Callable[[Whole], Part], names: Mapping[str, str]) -> Columns[Whole]:
    """Another report's columns, by the name here and the name there."""

    def column(name: str) -> Callable[[Whole], Cell]:
        return lambda whole: columns[name](part(whole))

    return {here: column(there) for here, there in names.items()}


def _seller(row: Registered) -> Execution:
    return row.seller


def _buyer(row: Registered) -> Execution:
    return row.buyer


def _security(row: Activity) -> statistics.Line:
    return row.security


_TERMS: Final = (
    *("trade", "status", "trade_date", "time", "market", "mic", "mode", "type", "symbol", "isin"),
    *("quantity", "price", "yield", "accrued", "cash", "currency", "value_date"),
)
_PARTY: Final = ("entered_by", "account", "order")

SUPERVISOR_COLUMNS: Final[Columns[Registered]] = {
    **_borrowed(trades.COLUMNS, _seller, {name: name for name in _TERMS}),
    "seller": lambda row: row.seller.party.member,
    "seller_lei": lambda row: row.seller_lei,
    **_borrowed(trades.COLUMNS, _seller, {f"seller_{name}": name for name in _PARTY}),
    "buyer": lambda row: row.buyer.party.member,
    "buyer_lei": lambda row: row.buyer_lei,
    **_borrowed(trades.COLUMNS, _buyer, {f"buyer_{name}": name for name in _PARTY}),
    "reason": lambda row: row.reason,
}

AGENCY_COLUMNS: Final[Columns[Activity]] = {
    **_borrowed(statistics.COLUMNS, _security, {name: name for name in statistics.COLUMNS}),
    "cash": lambda row: cash(row.security.turnover.cash),
    "makers_obliged": lambda row: row.obliged,
    "percent_compliant": lambda row: percent(row.compliant, row.obliged) if row.obliged >= _FEWEST_MAKERS else None,
}

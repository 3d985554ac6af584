"""What members owe: net balances on a value date (AIAF 17.4 b), and interest on late settlement (AIAF 56)."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Final, NamedTuple

from msgspec import Struct

from gateway.back_office.scope import Scope
from gateway.back_office.sheets import Columns, cash
from venue.model.notes import LATE_SETTLEMENT
from venue.model.trade import Deal, Trade
from venue.queries.netting import Net, net_positions
from venue.reference.market import Market


class Balance(NamedTuple):
    value_date: date
    market: Market
    net: Net
    member_cash: int  # over all its securities


class _Late(Struct, frozen=True):
    number: int
    market: str
    payer: str
    payee: str
    days: int
    cash: int
    interest: int


class Claim(NamedTuple):
    time: datetime
    currency: str
    deal: Deal
    late: _Late
    payer: str
    payee: str


def next_value_date(market: Market, day: date) -> date:
    return market.settlement_calendar.add(day, 1)


def balances(scope: Scope) -> Iterator[Balance]:
    """The scope's day is the value date. A forward trade or a second leg may have been agreed on any day before it."""
    for market in scope.markets.values():
        nets = [net for net in net_positions(_settling(scope, market), scope.day) if scope.covers(net.member)]
        totals = dict.fromkeys((net.member for net in nets), 0)
        for net in nets:
            totals[net.member] += net.cash
        yield from (Balance(scope.day, market, net, totals[net.member]) for net in nets)


def _settling(scope: Scope, market: Market) -> Iterator[Trade]:
    for trade in scope.journal.trades(date.min, scope.day, naming=str(scope.day)):  # a record spells out its dates
        scope.advance(0, 0)
        if trade.deal.market == market.name:
            yield trade


def claims(scope: Scope) -> Iterator[Claim]:
    """Those recorded on the day. A firm learns no name here that the trade kept from it."""
    for time, late in scope.notes(LATE_SETTLEMENT, _Late, scope.day):
        trade = scope.journal.trade(late.number)
        if trade and late.market in scope.markets and scope.covers(late.payer, late.payee):
            known = (trade.seen_by(scope.firm) if scope.firm else trade).firms()
            payer, payee = (firm if firm in known else "" for firm in (late.payer, late.payee))
            currency = scope.markets[late.market].rules.currency
            yield Claim(scope.local(time, late.market), currency, trade.deal, late, payer, payee)


BALANCE_COLUMNS: Final[Columns[Balance]] = {
    "value_date": lambda row: row.value_date,
    "market": lambda row: row.market.name,
    "member": lambda row: row.net.member,
    "isin": lambda row: row.net.isin,
    "nominal": lambda row: row.net.nominal,
    "cash": lambda row: cash(row.net.cash),
    "member_cash": lambda row: cash(row.member_cash),
    "currency": lambda row: row.market.rules.currency,
}

CLAIM_COLUMNS: Final[Columns[Claim]] = {
    "time": lambda row: row.time,
    "market": lambda row: row.late.market,
    "trade": lambda row: row.late.number,
    "symbol": lambda row: row.deal.symbol,
    "value_date": lambda row: row.deal.value_date,
    "days_late": lambda row: row.late.days,
    "payer": lambda row: row.payer,
    "payee": lambda row: row.payee,
    "cash": lambda row: cash(row.late.cash),
    "interest": lambda row: cash(row.late.interest),
    "currency": lambda row: row.currency,
}

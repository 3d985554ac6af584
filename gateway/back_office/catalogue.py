"""Every report: its formats, the markets that have it, and who gets a file of it unasked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Flag, auto
from typing import BinaryIO, Final

from gateway.back_office import (
    aggregates,
    authorities,
    balances,
    breaches,
    bulletin,
    compliance,
    defaults,
    negsend,
    net_cash,
    orders,
    participants,
    settlement_prices,
    statements,
    statistics,
    summary,
    trades,
)
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import sheet_formats
from gateway.config import Config
from venue.model.records import Revision
from venue.reference.market import Market
from venue.reference.participant import Status
from venue.reference.rulebook import Rulebook

Writer = Callable[[BinaryIO, Scope], None]

BULLETIN: Final = "bulletin"
SETTLEMENT_PRICES: Final = "settlement-prices"


class For(Flag):
    """Who gets a file of a report at a clearing house's end of day."""

    NOBODY = 0
    OPERATOR = auto()
    MEMBERS = auto()


@dataclass(frozen=True, slots=True)
class Report:
    writers: Mapping[str, Writer]  # by format
    applies: Callable[[Rulebook], object] = lambda rules: True
    by_firm: bool = True  # it can be narrowed to what one firm may see
    own_file: Callable[[Rulebook, Status], bool] = lambda rules, status: False  # who gets its own at the close
    day_at_close: Callable[[Market, date], date | None] = lambda market, day: day  # the file that a close brings
    at_end_of_day: For = For.NOBODY
    outdated_by: Callable[[Market, Revision], Iterable[date]] = lambda market, revision: ()  # the days of its files

    def markets(self, config: Config) -> dict[str, Market]:
        return {name: market for name, market in config.directory.markets.items() if self.applies(market.rules)}


def _has_makers(rules: Rulebook) -> bool:
    return bool(rules.obliged_to_quote)


def _is_obliged(rules: Rulebook, status: Status) -> bool:
    return status in rules.obliged_to_quote


def _trade_date(market: Market, revision: Revision) -> list[date]:
    return [revision.trade_date]


def _date_of_late_report(market: Market, revision: Revision) -> list[date]:
    """For a report that lists amendments in its next file."""
    return [revision.trade_date] if revision.is_new else []


def _of_clearing(writers: Mapping[str, Writer], at_end_of_day: For) -> Report:
    return Report(
        writers,
        lambda rules: rules.central_counterparty,
        day_at_close=lambda market, day: None,
        at_end_of_day=at_end_of_day,
    )


_BOTH: Final = For.OPERATOR | For.MEMBERS

CATALOGUE: Final[dict[str, Report]] = {
    "trades": Report(
        {negsend.FORMAT: negsend.write, **sheet_formats(trades.COLUMNS, trades.executions)},
        own_file=lambda rules, status: not negsend.covers(rules),  # the others have NEGSEND.DAT
        outdated_by=_date_of_late_report,
    ),
    "summary": Report(sheet_formats(summary.COLUMNS, summary.lines), outdated_by=_trade_date),
    "orders": Report(sheet_formats(orders.COLUMNS, orders.events)),
    "compliance": Report(sheet_formats(compliance.DAY_COLUMNS, compliance.days), _has_makers, own_file=_is_obliged),
    "monthly-compliance": Report(
        sheet_formats(compliance.MONTH_COLUMNS, compliance.months), _has_makers, own_file=_is_obliged
    ),
    "breaches": Report(
        sheet_formats(breaches.COLUMNS, breaches.lines),
        breaches.has_duties,
        day_at_close=lambda market, day: None if market.rules.central_counterparty else day,  # its run records some
        at_end_of_day=_BOTH,
    ),
    "statistics": Report(
        sheet_formats(statistics.COLUMNS, statistics.lines),
        lambda rules: rules.statistics_report,
        outdated_by=_trade_date,
    ),
    "supervisor": Report(
        sheet_formats(authorities.SUPERVISOR_COLUMNS, authorities.register),
        lambda rules: rules.supervisor_report,
        by_firm=False,
        outdated_by=_date_of_late_report,
    ),
    "debt-agency": Report(
        sheet_formats(authorities.AGENCY_COLUMNS, authorities.activity),
        lambda rules: rules.debt_agency_report,
        by_firm=False,
        outdated_by=_trade_date,
    ),
    "participants": Report(
        sheet_formats(participants.COLUMNS, participants.lines),
        lambda rules: rules.participants_report,
        own_file=lambda rules, status: True,
    ),
    BULLETIN: Report(
        sheet_formats(bulletin.COLUMNS, bulletin.lines),
        lambda rules: rules.daily_publication is not None,
        day_at_close=lambda market, day: None,  # it has its own hour
        outdated_by=lambda market, revision: [market.day_of(revision.embargo)] if revision.embargo else [],
    ),
    "net-settlement": Report(
        sheet_formats(balances.BALANCE_COLUMNS, balances.balances),
        lambda rules: rules.net_settlement,
        own_file=lambda rules, status: True,
        day_at_close=balances.next_value_date,
        outdated_by=lambda market, revision: revision.value_dates,
    ),
    "late-interest": Report(
        sheet_formats(balances.CLAIM_COLUMNS, balances.claims),
        lambda rules: rules.late_settlement_percent is not None,
    ),
    "weekly-aggregates": Report(
        sheet_formats(aggregates.COLUMNS, aggregates.lines),
        lambda rules: rules.defers_automatically,
        day_at_close=aggregates.day_at_close,
        outdated_by=aggregates.day_of_its_file,
    ),
    "positions": _of_clearing(sheet_formats(statements.POSITION_COLUMNS, statements.positions), For.MEMBERS),
    "cash": _of_clearing(sheet_formats(statements.PAYMENT_COLUMNS, statements.payments), For.MEMBERS),
    "net-cash": _of_clearing(sheet_formats(net_cash.COLUMNS, net_cash.lines), _BOTH),
    "exercises": _of_clearing(sheet_formats(statements.EXERCISE_COLUMNS, statements.exercises), For.MEMBERS),
    "deliveries": _of_clearing(sheet_formats(statements.DELIVERY_COLUMNS, statements.deliveries), _BOTH),
    "margin": _of_clearing(sheet_formats(statements.MARGIN_COLUMNS, statements.margins), For.MEMBERS),
    "guarantees": _of_clearing(sheet_formats(statements.GUARANTEE_COLUMNS, statements.guarantees), For.MEMBERS),
    "collateral": _of_clearing(sheet_formats(statements.DEPOSIT_COLUMNS, statements.deposits), For.MEMBERS),
    "defaults": _of_clearing(sheet_formats(defaults.COLUMNS, defaults.lines), _BOTH),
    SETTLEMENT_PRICES: _of_clearing(sheet_formats(settlement_prices.COLUMNS, settlement_prices.lines), For.OPERATOR),
    "adjustments": _of_clearing(
        sheet_formats(settlement_prices.ADJUSTMENT_COLUMNS, settlement_prices.adjustments), For.OPERATOR
    ),
}

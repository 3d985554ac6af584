"""Which files a close, a daily publication or a clearing house's end of day brings, and for whom."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Final

import structlog

from gateway.reports import bulletin, file_name, negsend
from gateway.reports.catalogue import BULLETIN, CATALOGUE, For, Report
from gateway.reports.scope import Scope
from gateway.reports.sheets import sheet_name
from gateway.reports.trades import executions
from venue.reference.market import Market

log: Final = structlog.get_logger()


def write_at_close(folder: Path, scope: Scope, closed: Collection[str], now: int, venue_ran: bool) -> None:
    """`closed` names the markets that have just closed. A file waits for the last of the markets that it covers."""
    config, day = scope.config, scope.day

    def is_due(markets: Collection[Market]) -> bool:
        others = [market for market in markets if market.name not in closed and market.calendar.is_business_day(day)]
        has_one = any(market.name in closed for market in markets)
        return has_one and all(market.at(day, market.rules.closes) <= now for market in others)

    if not venue_ran and next(executions(scope), None) is None:
        return
    if is_due(negsend.markets(config)):
        try:
            negsend.write_for_each_firm(folder, scope)
        except negsend.DoesNotFit as error:  # another try would give the same
            log.error("a value does not fit its field", day=str(day), why=str(error))
    for name, report in CATALOGUE.items():
        markets = report.markets(config).values()
        days = {report.day_at_close(market, day) for market in markets} if is_due(markets) else set()
        for its_day in filter(None, days):
            for firm in ("", *_recipients(scope, report)):
                _write(folder, scope, name, its_day, firm)


def write_at_publication(folder: Path, scope: Scope, venue_ran: bool) -> None:
    if not CATALOGUE[BULLETIN].markets(scope.config):  # the configuration has changed since it fell due
        return
    if venue_ran or next(bulletin.lines(scope), None) is not None:
        _write(folder, scope, BULLETIN, scope.day, "")


def write_at_end_of_day(folder: Path, scope: Scope, venue_ran: bool) -> None:
    """The operator's files, and a folder for each member."""
    scope = replace(scope, applies=lambda rules: rules.central_counterparty)
    if not scope.markets:  # the configuration has changed since it fell due
        return
    if not venue_ran and not any(each.lines or each.call for each in scope.statements()):
        return
    _write_all(folder, scope, For.OPERATOR)
    for member in scope.end_of_day.members:
        (folder / member).mkdir()
        _write_all(folder / member, replace(scope, firm=member), For.MEMBERS)


def _write_all(folder: Path, scope: Scope, reader: For) -> None:
    """A member that has left the configuration since still gets its own."""
    for name, report in CATALOGUE.items():
        if reader in report.at_end_of_day:
            with (folder / sheet_name(name, scope.day, "csv", scope.firm)).open("wb") as out:
                report.writers["csv"](out, scope)


def _recipients(scope: Scope, report: Report) -> list[str]:
    markets = report.markets(scope.config)
    return [
        firm.code
        for firm in scope.config.directory.participants.values()
        if any(
            name in markets and report.own_file(markets[name].rules, status) for name, status in firm.markets.items()
        )
    ]


def _write(folder: Path, scope: Scope, name: str, day: date, firm: str) -> None:
    report = CATALOGUE[name]
    with (folder / file_name(scope.config, name, day, "csv", firm)).open("wb") as out:
        report.writers["csv"](out, replace(scope, day=day, firm=firm, applies=report.applies))

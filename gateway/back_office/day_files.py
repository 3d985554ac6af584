"""Which files a close, a daily publication or a clearing house's end of day brings, and for whom."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Final

import structlog

from gateway.back_office import bulletin, file_name, negsend, settlement_prices
from gateway.back_office.catalogue import BULLETIN, CATALOGUE, SETTLEMENT_PRICES, For, Report
from gateway.back_office.scope import Scope
from gateway.back_office.sheets import sheet_name
from gateway.back_office.trades import executions
from venue.model.records import Revision
from venue.reference.market import Market

log: Final = structlog.get_logger()


def write_at_close(
    folder: Path, scope: Scope, closed: Collection[str], last_closes: Mapping[str, date], venue_ran: bool
) -> None:
    """`closed` names the markets that have just closed. A file waits for the last of the markets that it covers."""
    config, day = scope.config, scope.day

    def is_due(markets: Collection[Market]) -> bool:
        trading = [market.name for market in markets if market.calendar.is_business_day(day)]
        has_one = any(market.name in closed for market in markets)
        return has_one and all(name in closed or last_closes[name] >= day for name in trading)

    if not venue_ran and next(executions(scope), None) is None:
        return
    if is_due(negsend.markets(config)):
        _write_negsend(folder, scope)
    for name, report in CATALOGUE.items():
        markets = report.markets(config).values()
        days = {report.day_at_close(market, day) for market in markets} if is_due(markets) else set()
        for its_day in filter(None, days):
            _write_for_all(folder, scope, name, its_day)


def write_revised(folder: Path, scope: Scope, revisions: list[Revision], last_closes: Mapping[str, date]) -> None:
    """Each file that has gone out, and that an amendment or a late report has outdated, again under its own name."""
    for name, report in CATALOGUE.items():
        markets, days = report.markets(scope.config), set[date]()
        for revision in revisions:
            if market := markets.get(revision.market):
                if name == BULLETIN:
                    last = scope.day if revision.embargo <= scope.journal.last_time else None
                else:
                    closed = last_closes[market.name]
                    last = report.day_at_close(market, closed) or closed
                days |= {day for day in report.outdated_by(market, revision) if last and day <= last}
        for day in sorted(days):
            _write_for_all(folder, scope, name, day)
    covered = {market.name for market in negsend.markets(scope.config)}
    new = [each for each in revisions if each.is_new and each.market in covered]
    for day in {each.trade_date for each in new if each.trade_date <= last_closes[each.market]}:
        _write_negsend(folder, replace(scope, day=day))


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
    for day in settlement_prices.outdated_days(scope):
        _write(folder, scope, SETTLEMENT_PRICES, day, "")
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


def _write_negsend(folder: Path, scope: Scope) -> None:
    try:
        negsend.write_for_each_firm(folder, scope)
    except negsend.DoesNotFit as error:  # another try would give the same
        log.error("a value does not fit its field", day=str(scope.day), why=str(error))


def _write_for_all(folder: Path, scope: Scope, name: str, day: date) -> None:
    for firm in ("", *_recipients(scope, CATALOGUE[name])):
        _write(folder, scope, name, day, firm)


def _write(folder: Path, scope: Scope, name: str, day: date, firm: str) -> None:
    report = CATALOGUE[name]
    with (folder / file_name(scope.config, name, day, "csv", firm)).open("wb") as out:
        report.writers["csv"](out, replace(scope, day=day, firm=firm, applies=report.applies))

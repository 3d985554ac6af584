"""Files for back offices, made from the journal. The venue may be running."""

from datetime import date
from pathlib import Path
from typing import BinaryIO

from gateway.back_office import negsend
from gateway.back_office.catalogue import CATALOGUE, Report
from gateway.back_office.scope import Advance, Scope, firm_code
from gateway.back_office.sheets import sheet_name
from gateway.common.errors import LonjaError
from gateway.config import Config
from gateway.journal.database import reading
from gateway.journal.reader import JournalReader

__all__ = ["file_name", "reports_of", "write_report"]


def reports_of(config: Config) -> dict[str, tuple[str, ...]]:
    """The reports that one of the markets has, with their formats."""
    is_all_cleared = all(market.rules.central_counterparty for market in config.directory.markets.values())
    lacking = negsend.FORMAT if is_all_cleared else ""  # its record has no room for a contract
    return {
        name: tuple(format for format in report.writers if format != lacking)
        for name, report in CATALOGUE.items()
        if report.markets(config)
    }


def write_report(
    out: BinaryIO,
    config: Config,
    data: Path,
    report: str,
    day: date,
    format: str,
    member: str = "",
    advance: Advance = lambda done, total: None,
) -> None:
    """Blocks, and streams. Without a member or broker, the report covers every firm. Raises LonjaError."""
    firm = firm_code(config, member)
    found = _report(config, report, format, firm)
    with reading(data), JournalReader(data) as journal:
        found.writers[format](out, Scope(config, journal, day, firm, advance, found.applies))


def file_name(config: Config, report: str, day: date, format: str, member: str = "") -> str:
    """Raises LonjaError."""
    firm = firm_code(config, member)
    _report(config, report, format, firm)
    if format == negsend.FORMAT:
        return negsend.file_name(config, day, firm)
    return sheet_name(report, day, format, firm)


def _report(config: Config, name: str, format: str, firm: str) -> Report:
    if name not in (offered := reports_of(config)):
        missing = f"no market in {config.folder} has the" if name in CATALOGUE else "there is no"
        raise LonjaError(f"{missing} report {name!r}: use one of {', '.join(offered)}")
    if format not in offered[name]:
        raise LonjaError(f"the {name} report has no format {format!r}: use one of {', '.join(offered[name])}")
    if firm and not CATALOGUE[name].by_firm:
        raise LonjaError(f"the {name} report is not for members: name none")
    return CATALOGUE[name]

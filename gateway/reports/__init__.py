"""Files for back offices, made from the journal. The venue may be running."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import BinaryIO, Final

from gateway.config import Config
from gateway.errors import LonjaError
from gateway.journal.database import reading
from gateway.journal.reader import JournalReader
from gateway.reports import negsend, orders, summary, trades
from gateway.reports.scope import Advance, Scope, firm_code
from gateway.reports.sheets import sheet_formats

__all__ = ["REPORTS", "file_name", "write_report"]

_Writer = Callable[[BinaryIO, Scope], None]

_WRITERS: Final[dict[str, dict[str, _Writer]]] = {
    "trades": {negsend.FORMAT: negsend.write, **sheet_formats(trades.COLUMNS, trades.executions)},
    "summary": sheet_formats(summary.COLUMNS, summary.lines),
    "orders": sheet_formats(orders.COLUMNS, orders.events),
}

REPORTS: Final[dict[str, tuple[str, ...]]] = {report: tuple(formats) for report, formats in _WRITERS.items()}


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
    write, firm = _writer(report, format), firm_code(config, member)
    with reading(data), JournalReader(data) as journal:
        write(out, Scope(config, journal, day, firm, advance))


def file_name(config: Config, report: str, day: date, format: str, member: str = "") -> str:
    """Raises LonjaError."""
    _writer(report, format)
    firm = firm_code(config, member)
    if format == negsend.FORMAT:
        return negsend.file_name(config, day, firm)
    return "-".join(filter(None, (report, str(day), firm))) + f".{format}"


def _writer(report: str, format: str) -> _Writer:
    if report not in REPORTS:
        raise LonjaError(f"there is no report {report!r}: use one of {', '.join(REPORTS)}")
    if format not in REPORTS[report]:
        raise LonjaError(f"the {report} report has no format {format!r}: use one of {', '.join(REPORTS[report])}")
    return _WRITERS[report][format]

"""`lonja report`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from datetime import date
from pathlib import Path
from typing import Annotated, BinaryIO

import typer

from gateway.cli.options import ConfigFolder, DataFolder
from gateway.common.errors import LonjaError
from gateway.common.progress import progress

app = typer.Typer(help="Write a day's files for a back office. The venue may run.", no_args_is_help=True)

Day = Annotated[str, typer.Option("--date", metavar="DATE", help="Such as 2026-12-21, 21/12/2026 or 20261221.")]
Member = Annotated[str, typer.Option(metavar="CODE", help="Only what this member or broker may see.")]
Format = Annotated[str, typer.Option(metavar="NAME", help="By default, what the output's name ends in, or else csv.")]
Output = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="In place of standard output. In a folder, the file takes its usual name."),
]

_FORMATS_BY_SUFFIX = {".xlsx": "xlsx", ".dat": "negsend"}


def _add(report: str, description: str, example: str, sample: str = "send") -> None:
    example = f"lonja report {report} --config config/{sample} --data data --date 2026-12-21 {example}"

    @app.command(report, help=f"{description}\n\nExample: `{example}`")
    def command(
        config: ConfigFolder,
        data: DataFolder,
        day: Day,
        member: Member = "",
        format: Format = "",
        output: Output = None,
    ) -> None:
        implied = _FORMATS_BY_SUFFIX.get(output.suffix.lower() if output else "", "csv")
        _write(report, config, data, _read_day(day), member, format.lower() or implied, output)


_add(
    "trades", "Each side of the day's trades, as csv, xlsx or negsend (NEGSEND.DAT).", "--member ALBA --format negsend"
)
_add("summary", "Each instrument's official prices and turnover, as csv or xlsx.", "--output summary.xlsx")
_add("orders", "The audit trail of every order event and refusal, as csv or xlsx.", "--member ALBA")
_add("compliance", "How each maker met each quoting obligation on the day.", "--output day.xlsx", "medip")
_add("monthly-compliance", "The same, from the first of the month until the date.", "--output month.xlsx", "medip")
_add("breaches", "The duties that members failed to meet.", "--output breaches.csv", "aiaf")
_add("statistics", "The daily list of prices, yields and volumes.", "--output statistics.xlsx", "medip")
_add("supervisor", "Every trade with both its parties, for the market's supervisor.", "--output trades.csv", "medip")
_add("debt-agency", "Activity in each security, without names, for the issuer.", "--output agency.csv", "medip")
_add("participants", "The participants' codes, and who settles for each.", "--member ALBA", "medip")
_add("bulletin", "The daily bulletin of trades from noon to noon.", "--output bulletin.xlsx", "aiaf")
_add("net-settlement", "Each member's net securities and cash. The date is the value date.", "--format csv", "aiaf")
_add("late-interest", "Interest on the late settlements that were recorded on the day.", "--format csv", "aiaf")
_add("weekly-aggregates", "The latest weekly totals of deferred trades in sovereign debt.", "--format csv", "cimd")
_add("positions", "Each account's positions at the end of day, and their movements.", "--member ALBA", "meff")
_add("cash", "The end of day's cash, by account, contract and kind.", "--member ALBA", "meff")
_add("net-cash", "Each clearing member's net cash and margin call.", "--output net-cash.xlsx", "meff")
_add("exercises", "The options that were exercised and assigned.", "--member ALBA", "meff")
_add("deliveries", "The shares and bonds that have still to be delivered.", "--output deliveries.csv", "meff")
_add("margin", "Each account's position margin, with its parts.", "--member ALBA", "meff")
_add("guarantees", "Each guarantee that is required, and the value of its collateral.", "--member ALBA", "meff")
_add("collateral", "The assets that are deposited for each guarantee.", "--member ALBA", "meff")
_add("defaults", "What met the losses of the defaults that were settled on the day.", "--format csv", "meff")
_add("settlement-prices", "Settlement prices, volume and open interest.", "--output prices.xlsx", "meff")
_add("adjustments", "The corporate actions that were applied at the end of day.", "--format csv", "meff")


def _read_day(text: str) -> date:
    from gateway.tables.notation import Notation

    try:
        return Notation("", ()).date(text.strip())
    except ValueError as error:
        raise LonjaError(f"--date {text!r} {str(error).replace(' in this file', '')}") from None


def _write(report: str, folder: Path, data: Path, day: date, member: str, format: str, output: Path | None) -> None:
    from gateway.back_office import file_name, write_report
    from gateway.back_office.negsend import DoesNotFit
    from gateway.config import load_config
    from gateway.journal.upgrade.read_only import readable

    config = load_config(folder)
    name = file_name(config, report, day, format, member)
    misfit = None
    with _opened(output, name) as out, readable(data) as journal:
        if out.isatty() and format == "xlsx":
            raise LonjaError("a workbook cannot be shown on a terminal: give --output FILE")
        with nullcontext(lambda done, total: None) if out.isatty() else progress(f"Writing {name}") as advance:
            try:
                write_report(out, config, journal, report, day, format, member, advance)
            except DoesNotFit as error:  # the file is whole, and is kept
                misfit = error
        out.flush()
    if misfit:
        raise misfit


@contextmanager
def _opened(output: Path | None, name: str) -> Iterator[BinaryIO]:
    try:
        if output is None:
            yield sys.stdout.buffer
        else:
            with _replacing(output / name if output.is_dir() else output) as out:
                yield out
    except BrokenPipeError:
        raise  # the reader has seen enough, and the command ends quietly
    except OSError as error:
        raise LonjaError(f"cannot write {output or 'the report'}: {error.strerror or error}") from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """A report that fails leaves an earlier file as it was."""
    if path.is_symlink() or (path.exists() and not path.is_file()):  # such as /dev/stdout, or a pipe
        with path.open("wb") as out:
            yield out
        return
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as out:
            yield out
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

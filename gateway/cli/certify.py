"""`lonja certify`."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated

import typer

from gateway.cli.options import FixPort
from gateway.common.errors import LonjaError

app = typer.Typer()

Workflows = list[str] | None


@app.command()
def certify(
    session: Annotated[str, typer.Option(metavar="COMPID", help="The trading session to certify.")] = "NOVA",
    config: Annotated[Path | None, typer.Option(metavar="DIR", help="In place of the sample configuration.")] = None,
    fix_port: FixPort = None,
    symbol: Annotated[str, typer.Option(help="The instrument to trade, in place of the first that fits.")] = "",
    only: Annotated[Workflows, typer.Option(metavar="NAMES", help="Run only these workflows.")] = None,
    skip: Annotated[Workflows, typer.Option(metavar="NAMES", help="Leave these workflows out.")] = None,
    timeout: Annotated[
        float, typer.Option(min=0.1, max=3600, metavar="SECONDS", help="How long to wait for each message.")
    ] = 120,
    report: Annotated[Path, typer.Option(metavar="FILE", help="Markdown, or JSON if its name ends in .json.")] = Path(
        "certification.md"
    ),
) -> None:
    """Take a member's engine through the conformance checklist, on a private venue. It exits with 0 on a pass.

    The workflows are heartbeat, recovery, orders, rfq, quoting, bilateral and market-data.

    Example: `lonja certify --session NOVA5 --only recovery,orders --report nova.json`
    """
    import logging

    import uvloop

    from gateway.common.clock import wall_time
    from gateway.common.logs import configure_logs
    from gateway.common.resources import sample_config
    from gateway.config import load_config
    from gateway.member.certify.checklist import select
    from gateway.member.certify.run import Certification
    from gateway.member.certify.stage import set_stage

    configure_logs(logging.WARNING)  # which shows a failed logon, and why, as it happens
    workflows, loaded = select(only or [], skip or []), load_config(config or sample_config())
    certification = Certification(set_stage(loaded, session, symbol, wall_time()), workflows, timeout, typer.echo)
    outcome = certification.report
    text = outcome.json if report.suffix.lower() == ".json" else outcome.markdown
    with _writing(report), report.open("a") if report.exists() else TemporaryFile("a", dir=report.parent):
        pass  # a path that will not do is better known before the checklist than after
    listener = loaded.fix if fix_port is None else loaded.fix.model_copy(update={"port": fix_port})
    with suppress(KeyboardInterrupt):
        uvloop.run(certification.run(listener))
    with _writing(report):
        report.write_text(text(), "utf-8")
    typer.echo(f"{outcome.summary}. The report is in {report}.")
    raise typer.Exit(0 if outcome.passed else 1)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LonjaError(f"cannot write the report to {path}: {error.strerror}") from error

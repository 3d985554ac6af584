"""`lonja demo`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import FixPort, HttpPort

app = typer.Typer()

Sample = Annotated[str, typer.Option("--market", metavar="NAME", help="The sample: send, medip, aiaf, cimd or meff.")]


@app.command()
def demo(
    market: Sample = "send",
    fix_port: FixPort = None,
    http_port: HttpPort = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the journal here, and not in a temporary folder.")
    ] = None,
) -> None:
    """Run a sample venue that is open at any hour, with simulated members trading. Ctrl-C stops it.

    It prints its ports, a free member's credentials and what to try next. If a usual port is taken, it picks another.

    Example: `lonja demo --market meff --data demo-data`
    """
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # until the venue takes both signals over
    with suppress(KeyboardInterrupt):
        from gateway.member.demo.run import run_demo

        run_demo(market, fix_port, http_port, data)

"""The `lonja` command."""

import sys
from typing import Annotated

import typer

from gateway import __version__
from gateway.cli import certify, config, demo, journal, member, report, serve
from gateway.common.errors import LonjaError
from gateway.common.runtime import is_compiled

app = typer.Typer(
    help="A FIX trading gateway and venue for bonds, bills and listed derivatives. Start with `lonja demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # they would print local values, and one may be a password
    rich_markup_mode="markdown",
)
app.command()(serve.serve)
app.command()(config.password)
for module in (demo, member, certify):
    app.add_typer(module.app)
app.add_typer(report.app, name="report")
app.add_typer(config.app, name="config")
app.add_typer(journal.app, name="journal")


def _print_version(wanted: bool) -> None:
    if wanted:
        print("lonja", __version__, "(compiled)" if is_compiled() else "(not compiled: on the slow path)")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app()
    except LonjaError as error:
        sys.exit(f"lonja: {error}")

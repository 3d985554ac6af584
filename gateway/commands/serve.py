"""`lonja serve`."""

from typing import Annotated

import typer

from gateway.clock import market_time
from gateway.commands.options import ConfigFolder, DataFolder, FixPort, HttpPort


def serve(
    config: ConfigFolder,
    data: DataFolder,
    fix_port: FixPort = None,
    http_port: HttpPort = None,
    clock: Annotated[str, typer.Option(metavar="TIME", help="Start the market clock here. Training only.")] = "",
    journal: Annotated[str, typer.Option(metavar="URL", help="NATS servers, separated by commas, for failover.")] = "",
) -> None:
    """Run a venue. SIGTERM or Ctrl-C logs members out and stops it; SIGHUP reloads the configuration.

    Example: `lonja serve --config config/send --data data --clock 2026-12-21T10:00`
    """
    from gateway import server
    from gateway.config import load_config
    from gateway.logs import configure_logs
    from gateway.node import Launch

    configure_logs()
    loaded = load_config(config)
    start = market_time(clock, loaded.directory.zone) if clock else None
    server.serve(loaded, Launch(data, fix_port, http_port, start, journal))

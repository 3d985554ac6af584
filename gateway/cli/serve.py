"""`lonja serve`."""

from typing import Annotated

import typer

from gateway.cli.options import ConfigFolder, DataFolder, FixPort, HttpPort
from gateway.common.clock import market_time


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
    from gateway.app import server
    from gateway.common.logs import configure_logs
    from gateway.config import load_config
    from gateway.node.node import Launch

    configure_logs()
    loaded = load_config(config)
    start = market_time(clock, loaded.directory.zone) if clock else None
    server.serve(loaded, Launch(data, fix_port, http_port, start, journal))

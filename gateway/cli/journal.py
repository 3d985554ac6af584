"""`lonja journal`."""

from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import ConfigFolder, DataFolder
from gateway.common.progress import progress

app = typer.Typer(help="Check, copy and repair a journal.", no_args_is_help=True)

# Accepted so that one pair of flags serves every command, though the journal needs no configuration.
UnusedConfig = Annotated[Path | None, typer.Option("--config", hidden=True)]


@app.command()
def verify(data: DataFolder, config: UnusedConfig = None) -> None:
    """Check every file and every batch's checksum, and that the view is what the log adds up to. The venue may run.

    Example: `lonja journal verify --data data`
    """
    from gateway.journal import maintenance

    with progress("Verifying") as advance:
        found = maintenance.verify(data, advance)
    print(f"The journal is sound: batches {found.first_batch} to {found.last_batch}, in {found.files} day files.")
    if not found.view_compared:
        print("Earlier days have been moved away, so the view was checked for structure only.")


@app.command()
def backup(
    data: DataFolder,
    target: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    config: UnusedConfig = None,
) -> None:
    """Make a consistent copy, on which `lonja serve --data DIR` can start. The venue may run.

    Example: `lonja journal backup --data data /backups/monday`
    """
    from gateway.journal import maintenance

    with progress("Copying") as advance:
        maintenance.backup(data, target, advance)
    print(f"The backup is in {target}.")


@app.command()
def rebuild(data: DataFolder, config: UnusedConfig = None) -> None:
    """Make a damaged or lost view.db again. It needs every day's file in journal/, and a stopped venue.

    Example: `lonja journal rebuild --data data`
    """
    from gateway.journal import maintenance

    with progress("Rebuilding"):
        old = maintenance.rebuild(data)
    print("The view has been rebuilt." + (f" The old one is in {old}." if old else ""))


@app.command()
def migrate(
    config: ConfigFolder,
    data: DataFolder,
    journal: Annotated[str, typer.Option(metavar="URL", help="NATS servers, separated by commas.")],
) -> None:
    """Move a stopped venue's journal into an empty NATS stream. The folder can then serve one of the nodes.

    Example: `lonja journal migrate --config config/send --data data --journal nats://127.0.0.1:4222`
    """
    import asyncio

    from gateway.config import load_config
    from gateway.journal.jetstream import require_nats

    require_nats()
    from gateway.journal.jetstream import migration

    settings = load_config(config).journal
    with progress("Moving") as advance:
        last = asyncio.run(migration.migrate(data, journal, settings, advance))
    print(f"The stream {settings.stream} holds the journal up to batch {last}. Start each node with --journal.")

"""`lonja journal`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gateway.cli.options import ConfigFolder, DataFolder
from gateway.common.errors import LonjaError
from gateway.common.logs import configure_logs
from gateway.common.progress import progress

if TYPE_CHECKING:
    from gateway.journal.verification import Verified

app = typer.Typer(help="Check, copy and repair a journal.", no_args_is_help=True)

# Accepted so that one pair of flags serves every command, though the journal needs no configuration.
UnusedConfig = Annotated[Path | None, typer.Option("--config", hidden=True)]


@app.command()
def verify(
    data: DataFolder,
    head: Annotated[
        str | None,
        typer.Option(metavar="HASH", help="Fail unless the journal contains this commit, with its chain whole."),
    ] = None,
    config: UnusedConfig = None,
) -> None:
    """Check every batch, the chain of their hashes, and that the view is what the log adds up to. The venue may run.

    It prints the hash of the last commit. Keep that elsewhere, and `--head` will show that nothing before it changed.

    Example: `lonja journal verify --data data`
    """
    from gateway.journal import maintenance
    from gateway.journal.upgrade import read_only

    if head is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", head.strip()):
        raise LonjaError(f"--head {head!r} is not a hash: it takes the 64 hexadecimal digits that `verify` prints")
    is_old = read_only.is_format_1(data)
    with progress("Verifying") as advance:
        found = (read_only.verify if is_old else maintenance.verify)(data, advance, bytes.fromhex(head or ""))
    if head is not None:
        _require_commit(data, found)
    print(f"The journal is sound: batches {found.first_batch} to {found.last_batch}, in {found.files} day files.")
    if not found.view_compared:
        print("Earlier days have been moved away, so the view was checked for structure only.")
    if is_old:
        print("It has format 1, which the next start upgrades. The hashes are those of a converted copy.")
    if found.chain_start > found.first_batch:
        print(f"Its chain starts at batch {found.chain_start}. Earlier ones came from format 1, on a chain of theirs.")
    if found.last_batch:
        print(f"Its head is {found.head.hex()}")
    if head is not None:
        print(f"It contains the given commit, which ends at batch {found.sought}, and that commit's chain is whole.")


def _require_commit(data: Path, found: "Verified") -> None:
    if not found.sought:
        held = f"its batches are {found.first_batch} to {found.last_batch}"
        raise LonjaError(f"the journal in {data} does not contain a commit with that hash: {held}")
    if not found.is_sought_whole:
        raise LonjaError(
            f"that commit ends at batch {found.sought}, but its chain can be followed back only to batch "
            f"{found.first_batch}: put the files of the earlier days back"
        )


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
    from gateway.journal.upgrade import read_only

    with progress("Copying") as advance:
        (read_only.backup if read_only.is_format_1(data) else maintenance.backup)(data, target, advance)
    print(f"The backup is in {target}.")


@app.command()
def rebuild(data: DataFolder, config: UnusedConfig = None) -> None:
    """Make a damaged or lost view.db again. It needs every day's file in journal/, and a stopped venue.

    Example: `lonja journal rebuild --data data`
    """
    from gateway.journal import maintenance

    old = _upgrade(data, without_view=True)
    if old is None:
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
    _upgrade(data)
    with progress("Moving") as advance:
        last = asyncio.run(migration.migrate(data, journal, settings, advance))
    print(f"The stream {settings.stream} holds the journal up to batch {last}. Start each node with --journal.")


def _upgrade(data: Path, without_view: bool = False) -> Path | None:
    """As a start would. Returns where a journal of an earlier format was set aside."""
    from gateway.journal.local import locked
    from gateway.journal.upgrade.folder import needs_upgrade, upgrade_folder

    configure_logs()
    if not needs_upgrade(data):
        return None
    with locked(data):
        return upgrade_folder(data, without_view=without_view)

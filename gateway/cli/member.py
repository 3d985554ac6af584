"""`lonja init`, `lonja decode` and `lonja client`."""

import io
import os
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.demo import Sample
from gateway.common.errors import LonjaError
from gateway.common.progress import progress
from gateway.member import client_commands

app = typer.Typer()
app.add_typer(client_commands.app, name="client")


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an empty folder.")], market: Sample = "send"
) -> None:
    """Write a working configuration with fresh passwords, and a QuickFIX settings file for each session.

    Example: `lonja init my-venue`
    """
    from gateway.member.scaffold import PASSWORDS_FILE, QUICKFIX_FOLDER, create
    from gateway.member.spelling import own_command

    with progress("Hashing passwords") as advance:
        passwords = create(folder, market, advance)
    serve = shlex.join(["serve", "--config", str(folder), "--data", str(folder / "data")])
    print(passwords)
    print(
        f"These passwords are also in {folder / PASSWORDS_FILE}, which only you can read. Hand them out, and delete it."
    )
    print(f"Each session's QuickFIX settings, with its password, are in {folder / QUICKFIX_FOLDER}.")
    print(f"Edit the tables in {folder}, and start the venue:\n\n  {own_command()} {serve}")


@app.command()
def decode(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Standard input if none.")] = None,
    brief: Annotated[bool, typer.Option("--brief", "-b", help="One line for each message.")] = False,
) -> None:
    """Show any FIX log as readable text, with passwords masked and bad checksums noted.

    Fields may be separated by SOH or a spelling of it, such as `|` or `^A`, and lines may have prefixes.

    Example: `tail -f messages.log | lonja decode --brief`
    """
    from gateway.member import decode as decoder

    if not files and sys.stdin.isatty():
        raise LonjaError("name a file, pipe a log in, or give - to paste one")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        decoder.decode(files or [decoder.STANDARD_INPUT], brief)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would complain

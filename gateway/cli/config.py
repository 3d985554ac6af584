"""`lonja config` and `lonja password`."""

import sys
from collections.abc import Iterable, Sized
from getpass import getpass
from typing import Annotated

import typer

from gateway.cli.options import ConfigFolder
from gateway.common.errors import LonjaError

app = typer.Typer(help="Work with a configuration folder.", no_args_is_help=True)


@app.command()
def check(config: ConfigFolder) -> None:
    """List every error in a configuration, with its file, row and column, and warn of all that is not read.

    Example: `lonja config check --config config/send`
    """
    from gateway.config import ConfigError, load_config

    try:
        loaded = load_config(config)
    except ConfigError as error:
        _warn(error.warnings)
        raise
    _warn(loaded.warnings)
    directory = loaded.directory
    counts: dict[str, Sized] = {
        "markets": directory.markets,
        "instruments": directory.instruments,
        **({"underlyings": directory.underlyings} if directory.underlyings else {}),
        "participants": directory.participants,
        "sessions": loaded.sessions,
        "operators": loaded.operators,
    }
    print(f"{config} is sound:", ", ".join(f"{name} {len(rows)}" for name, rows in counts.items()))


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def password(
    generate: Annotated[
        bool, typer.Option("--generate", help="Make up a password, and print it on standard error.")
    ] = False,
) -> None:
    """Print the hash of a password, for the password_hash column of sessions.csv or operators.csv.

    The password is asked for, or read from standard input. In a CSV file, put the hash in double quotes.

    Example: `lonja password --generate`
    """
    from gateway.common.passwords import check_new_password, hash_password, new_password

    if generate:
        secret = new_password()
        print("password:", secret, file=sys.stderr)
    elif sys.stdin.isatty():
        secret = getpass("Password: ")
        if getpass("Again: ") != secret:
            raise LonjaError("the two passwords differ")
    else:
        secret = sys.stdin.readline(4096).rstrip("\r\n")
    if not secret:
        raise LonjaError("the password is empty")
    if weakness := check_new_password(secret):
        _warn([weakness])
    print(hash_password(secret))

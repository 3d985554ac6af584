"""Options and displays that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import Progress

ConfigFolder = Annotated[
    Path, typer.Option("--config", metavar="DIR", help="The folder with venue.toml and the tables.")
]
DataFolder = Annotated[Path, typer.Option("--data", metavar="DIR", help="The folder that holds the journal.")]
FixPort = Annotated[
    int | None, typer.Option(min=0, max=65535, help="In place of the configured one. 0 picks a free one.")
]
HttpPort = FixPort


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, where that is a terminal. Call it with the work done and the work in all."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)

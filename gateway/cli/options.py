"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ConfigFolder = Annotated[
    Path, typer.Option("--config", metavar="DIR", help="The folder with venue.toml and the tables.")
]
DataFolder = Annotated[Path, typer.Option("--data", metavar="DIR", help="The folder that holds the journal.")]
FixPort = Annotated[
    int | None, typer.Option(min=0, max=65535, help="In place of the configured one. 0 picks a free one.")
]
HttpPort = FixPort

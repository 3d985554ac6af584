"""`lonja member`."""

import typer

app = typer.Typer()

"""`lonja certify`."""

import typer

app = typer.Typer()

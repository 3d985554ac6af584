"""Writes the files that fall due, beside a running engine."""

from pathlib import Path

from gateway.engine import Engine


async def write_due_files(engine: Engine, data: Path) -> None:
    """Runs until it is cancelled."""

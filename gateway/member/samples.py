"""Making a configuration out of a sample."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gateway.common.resources import sample_config


def copy_sample(name: str, folder: Path) -> None:
    """Contents only: an installed sample may be read-only."""
    files = [file for file in sample_config(name).iterdir() if file.is_file()]
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        (folder / file.name).write_bytes(file.read_bytes())


@contextmanager
def editing(table: Path) -> Iterator[list[dict[str, str]]]:
    """The rows of a sample's table, which are written back when the block ends."""
    with table.open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file)
        columns, rows = reader.fieldnames or [], list(reader)
    yield rows
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)

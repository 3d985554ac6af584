"""A copy of a sample that works at any hour, on any day, in any year."""

import re
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Final

from gateway.member.samples import copy_sample, editing
from venue.reference.calendar import EVERY_DAY, add_months

_ALWAYS_OPEN: Final = {
    "opens": '"00:00"',
    "closes": '"23:59:59"',
    "calendar": f'"{EVERY_DAY}"',
    "pre_market": "false",
    "matches_from": "false",
}
_OWN_HOURS: Final = re.compile(rf"^({'|'.join(_ALWAYS_OPEN)}|holidays) *=.*\n", re.MULTILINE)
_MARKET: Final = re.compile(r"^\[markets\.[^.\]]+\].*\n", re.MULTILINE)
_SHORTEST_LIFE: Final = timedelta(days=60)
_FIRST_DAY: Final = "demo-first-day.txt"


def write_timeless(sample: str, folder: Path, today: date) -> None:
    copy_sample(sample, folder)
    venue_file = folder / "venue.toml"
    hours = "".join(f"{key} = {value}\n" for key, value in _ALWAYS_OPEN.items())
    venue_file.write_text(_MARKET.sub(rf"\g<0>{hours}", _OWN_HOURS.sub("", venue_file.read_text("utf-8"))), "utf-8")
    with editing(folder / "instruments.csv") as rows:
        _keep_young(rows, today)


def first_day(data: Path, today: date) -> date:
    """Of a demo whose data is kept. The terms of what members hold must not move on with the calendar."""
    with suppress(OSError, ValueError):
        return date.fromisoformat((data / _FIRST_DAY).read_text("ascii").strip())
    return today


def keep_first_day(data: Path, day: date) -> None:
    (data / _FIRST_DAY).write_text(f"{day}\n", "ascii")


def _keep_young(rows: list[dict[str, str]], today: date) -> None:
    """Dates move on by whole years, so each instrument keeps about the term for which its reference price was set."""
    written = max((date.fromisoformat(row["issue_date"]) for row in rows if row.get("issue_date")), default=today)
    age = max(0, today.year - written.year - ((today.month, today.day) < (written.month, written.day)))
    for row in rows:
        _postpone(row, age)
        while row.get("maturity_date") and date.fromisoformat(row["maturity_date"]) < today + _SHORTEST_LIFE:
            _postpone(row, 1)
            if row.get("issue_date"):
                row["issue_date"] = min(row["issue_date"], today.isoformat())


def _postpone(row: dict[str, str], years: int) -> None:
    for column, cell in row.items():
        if cell and (column.endswith("_date") or column == "trading_from"):
            row[column] = add_months(date.fromisoformat(cell), 12 * years).isoformat()

"""What each kind of record of format 1 becomes.

A record is given and returned as decoded JSON. The log, the view, the stream and its snapshot all pass through here,
on each node by itself, so a function must depend on nothing but its arguments, or the nodes' hashes will differ.
"""

from typing import Any


def live(key: str, record: Any) -> Any:
    """The key is `table/name`. A record that has been removed does not come here."""
    return record


def order(record: list[Any]) -> list[Any]:
    return record


def trade(record: list[Any]) -> list[Any]:
    return record


def note(record: list[Any]) -> list[Any]:
    """It is the kind, the day, the time and the body."""
    return record

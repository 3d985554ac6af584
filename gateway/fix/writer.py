"""Writing the body of a message."""

from datetime import date
from typing import Any, Final

from gateway.fix.charset import latin_1
from gateway.fix.dictionary import Dictionary, Layout
from gateway.fix.framing import SOH
from gateway.fix.timestamps import date_text

Body = dict[int, Any]  # a value is a str, int, bool or date, or a list of Body for a group

LONGEST_TEXT: Final = 400


def template(*tags: int) -> str:
    """For the few messages that are sent too often to be built field by field. Fill it in with %."""
    return "".join(f"{tag}=%s{SOH}" for tag in tags)


def field(tag: int, value: str) -> str:
    return f"{tag}={value}{SOH}" if value else ""


def plain(text: str) -> str:
    """Free text as one field of modest length, whoever wrote it."""
    return latin_1(text)[:LONGEST_TEXT].replace(SOH, " ")


def write(dictionary: Dictionary, msg_type: str, body: Body) -> str:
    """In the dictionary's order. Empty values are left out, and so are tags that this version has no place for."""
    pieces: list[str] = []
    _write(dictionary.body(msg_type), body, pieces)
    return "".join(pieces)


def _write(layout: Layout, body: Body, pieces: list[str]) -> None:
    ranks = layout.ranks()
    for tag in sorted(ranks.keys() & body.keys(), key=ranks.__getitem__):
        value = body[tag]
        if value is None or value == "":
            continue
        if isinstance(value, list):
            group = layout.members[tag]
            if group is not None and value:
                pieces.append(f"{tag}={len(value)}{SOH}")
                for entry in value:
                    _write(group, entry, pieces)
        else:
            pieces.append(f"{tag}={_text(value)}{SOH}")


def _text(value: object) -> str:
    if isinstance(value, str):
        return latin_1(value).replace(SOH, " ")
    if isinstance(value, bool):
        return "Y" if value else "N"
    return date_text(value) if isinstance(value, date) else str(value)

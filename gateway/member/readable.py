"""Explained messages as text that is safe to show on a terminal."""

from contextlib import suppress
from typing import Final

from gateway.fix.explain import Explained, ExplainedField
from gateway.fix.tags import Tag

_ROUTE: Final = (Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID, Tag.MSG_SEQ_NUM, Tag.SENDING_TIME)
_ENVELOPE: Final = frozenset({Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.MSG_TYPE, Tag.CHECK_SUM, *_ROUTE})
_NAME_WIDTH: Final = 26


def printable(text: str) -> str:
    """From bytes read as Latin-1, as all FIX text is here. They are shown as UTF-8 if they are that."""
    with suppress(UnicodeError):
        text = text.encode("latin-1").decode()
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def heading(message: Explained) -> str:
    first = {field.tag: field.value for field in reversed(message.fields)}
    sender, target, number, sent_at = (printable(first.get(tag, "?")) for tag in _ROUTE)
    name = f"{message.name} ({printable(first.get(Tag.MSG_TYPE, '?'))})"
    return f"{sent_at} {sender} -> {target} #{number} {name}"


def one_line(message: Explained) -> str:
    body = (f"{field.name or field.tag}={_value(field)}" for field in message.fields if field.tag not in _ENVELOPE)
    return "  ".join([heading(message), *body])


def field_lines(message: Explained) -> list[str]:
    return [
        f"{field.tag:>6}  {'  ' * field.depth + (field.name or '?'):{_NAME_WIDTH}} {_value(field)}"
        for field in message.fields
    ]


def _value(field: ExplainedField) -> str:
    return printable(field.value) + (f" ({field.meaning})" if field.meaning else "")

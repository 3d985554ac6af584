"""Any FIX message in words, for people to read. Unlike the parser it judges nothing, and makes the best of a wreck."""

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from gateway.fix.dictionary import FIX44, FIX50SP2, Dictionary, Field, Layout, dictionary
from gateway.fix.framing import SOH
from gateway.fix.message import SECRET_TAGS
from gateway.fix.tags import Tag

MASK: Final = "***"
NO_TAG: Final = 0

_TAG: Final = re.compile(r"([0-9]{1,9})=")
_BURIED_SECRET: Final = re.compile(rf"(?<![0-9])({'|'.join(map(str, SECRET_TAGS))})=.*", re.DOTALL)
_BEFORE_FIX50: Final = frozenset("0123456")  # values of ApplVerID


class ExplainedField(NamedTuple):
    depth: int  # how many repeating groups it is in
    tag: int  # NO_TAG for text before the first field
    name: str  # empty if no dictionary has the tag
    value: str  # read as Latin-1, and not escaped
    meaning: str  # of an enumerated value


class Explained(NamedTuple):
    name: str
    fields: list[ExplainedField]


def explain(raw: bytes) -> Explained:
    """It never raises, and masks secrets. A version that has no dictionary here is read with the nearest one."""
    pairs = list(_split(raw.decode("latin-1")))
    first = dict(reversed(pairs))  # the first value of each tag
    nearest, other = _dictionaries(first.get(Tag.BEGIN_STRING, ""), first.get(Tag.APPL_VER_ID, ""))
    msg_type = first.get(Tag.MSG_TYPE, "")
    if msg_type not in nearest.message_names and msg_type in other.message_names:
        nearest, other = other, nearest
    name = nearest.message_names.get(msg_type, "")
    top = nearest.header.members | (nearest.body(msg_type).members if name else {})
    groups: list[Layout] = []
    fields: list[ExplainedField] = []
    for tag, value in pairs:
        known = [each.fields[tag] for each in (nearest, other) if tag in each.fields]
        # A tag of the sender's own invention ends no group.
        while known and groups and tag not in groups[-1].members:
            groups.pop()
        shown = MASK if tag in SECRET_TAGS else mask_buried_secrets(value)
        meaning = name if tag == Tag.MSG_TYPE and value == msg_type else _meaning(known, value)
        fields.append(ExplainedField(len(groups), tag, known[0].name if known else "", shown, meaning))
        group = (groups[-1].members if groups else top).get(tag)
        if group is not None:
            groups.append(group)
    return Explained(name or "Unknown", fields)


def mask_buried_secrets(text: str) -> str:
    """For text that may hold fields whose delimiters were lost. All that follows a secret's tag goes."""
    return _BURIED_SECRET.sub(rf"\1={MASK}", text) if "=" in text else text


def _dictionaries(begin_string: str, appl_ver_id: str) -> tuple[Dictionary, Dictionary]:
    old, new = dictionary(FIX44), dictionary(FIX50SP2)
    is_new = begin_string.startswith(("FIXT", "FIX.5")) and appl_ver_id not in _BEFORE_FIX50
    return (new, old) if is_new else (old, new)


def _split(text: str) -> Iterator[tuple[int, str]]:
    """What follows a delimiter and has no tag stays with the value before it, which may be a secret."""
    length_tags = dictionary(FIX50SP2).length_tags
    tag, value, start = NO_TAG, "", 0
    while start < len(text):
        named = _TAG.match(text, start)
        stated = int(value) if len(value) < 10 and value.isascii() and value.isdigit() else 0
        previous, tag = tag, int(named[1]) if named else NO_TAG
        start = end = named.end() if named else start
        if length_tags.get(tag) == previous and text.startswith(SOH, start + stated):
            end += stated
        end = text.find(SOH, end)
        while 0 <= end < len(text) - 1 and not _TAG.match(text, end + 1):
            end = text.find(SOH, end + 1)
        end = len(text) if end < 0 else end
        value, start = text[start:end], end + 1
        yield tag, value


def _meaning(known: list[Field], value: str) -> str:
    for field in known:
        codes = value.split() if field.type.startswith("multiple") else [value]
        if any(code in field.values for code in codes):
            return ", ".join(field.values.get(code, code).replace("_", " ") for code in codes)
    return ""

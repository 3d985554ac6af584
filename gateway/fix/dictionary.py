"""What the FIX standard defines, by version.

The venue validates against the whole standard, not only what it uses, so that it can ignore a standard tag or group and
still reject a misplaced one. `standard/` holds the facts, a tab-separated row each:

    field      tag, name, type, and value=meaning for each enumerated value
    block      name, layout
    message    MsgType, name, layout
    transport  the tags of FIXT.1.1, where the session layer has a dictionary of its own

A "plain" table says how the dictionaries without extension packs differ. Its blocks and messages replace the others:

    codes      tag, and all the values that it may have; none, if it may have any
    lacks      the MsgTypes that are not defined

A layout lists tags and blocks in order. "!" marks a required one, and parentheses hold a group after its count.
"""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Final

from gateway.fix.tags import MsgType, Tag

FIX44: Final = "FIX.4.4"
FIX50SP2: Final = "FIX.5.0SP2"
BEGIN_STRINGS: Final = {FIX44: "FIX.4.4", FIX50SP2: "FIXT.1.1"}
APPL_VER_ID: Final = "9"  # FIX 5.0 SP2
SESSION_TYPES: Final = frozenset(
    {
        MsgType.HEARTBEAT,
        MsgType.TEST_REQUEST,
        MsgType.RESEND_REQUEST,
        MsgType.REJECT,
        MsgType.SEQUENCE_RESET,
        MsgType.LOGOUT,
        MsgType.LOGON,
    }
)

# Accepted beyond the stock dictionaries: a password change on a 4.4 Logon, the message types that FIXT.1.1 lets a Logon
# list, and the trade type codes of SEND Smart 7.
_EXTRA_LAYOUTS: Final = {(FIX44, MsgType.LOGON): " 925", (FIX50SP2, MsgType.LOGON): " 384 ( 372 385 1130 1406 1131 )"}
_EXTRA_VALUES: Final = {
    Tag.TRD_TYPE: ["24=error_trade"],
    Tag.TRD_SUB_TYPE: [f"{code}=rulebook_code" for code in (*range(2001, 2010), 9000)],
}


class Field:
    def __init__(self, tag: int, name: str, kind: str, values: list[str]) -> None:
        self.tag = tag
        self.name = name
        self.type = kind
        self.values = {code: meaning for code, _, meaning in (value.rpartition("=") for value in values)}


class Layout:
    """The fields of a message, or of one entry of a group, in order. A group's count maps to its entries' layout."""

    def __init__(self) -> None:
        self.members: dict[int, Layout | None] = {}
        self.required: list[int] = []
        self._ranks: dict[int, int] = {}

    def ranks(self) -> dict[int, int]:
        if not self._ranks:
            self._ranks = {tag: rank for rank, tag in enumerate(self.members)}
        return self._ranks

    def holds(self, tag: int) -> bool:
        return tag in self.members or any(group.holds(tag) for group in self.members.values() if group)


class Dictionary:
    def __init__(self, version: str, extension_packs: bool = True) -> None:
        self.version = version
        self.begin_string = BEGIN_STRINGS[version]
        self.fields: dict[int, Field] = {}
        self.message_names: dict[str, str] = {}
        self.transport_tags: frozenset[int] = frozenset()
        self._sources: dict[str, str] = {}
        self._layouts: dict[str, Layout] = {}
        for table in [version] if extension_packs else [version, f"{version}-plain"]:
            for line in (files("gateway.fix") / "standard" / f"{table}.txt").read_text("utf-8").splitlines():
                kind, *cells = line.split("\t")
                self._read(kind, cells)
        by_name = {field.name: tag for tag, field in self.fields.items()}
        self.length_tags = {  # a data field, to the field before it that gives its length
            tag: by_name.get(field.name + "Len") or by_name.get(field.name + "Length") or tag - 1
            for tag, field in self.fields.items()
            if field.type in ("data", "xmldata")
        }
        self.header = self._layout("Header")
        self.trailer = self._layout("Trailer")

    def body(self, msg_type: str) -> Layout:
        return self._layout("35=" + msg_type)

    def describe(self, tag: int) -> str:
        field = self.fields.get(tag)
        return f"{field.name} ({tag})" if field else f"tag {tag}"

    def _read(self, kind: str, cells: list[str]) -> None:
        if kind == "field":
            tag, name, field_type, *values = cells
            self._define(int(tag), name, field_type, values)
        elif kind == "codes":
            tag, *codes = cells
            field = self.fields[int(tag)]
            self._define(field.tag, field.name, field.type, [f"{code}={field.values.get(code, '')}" for code in codes])
        elif kind == "lacks":
            for msg_type in cells:
                del self.message_names[msg_type]
        elif kind == "block":
            name, layout = cells
            self._sources[name] = layout
        elif kind == "message":
            msg_type, name, layout = cells
            self.message_names[msg_type] = name
            self._sources["35=" + msg_type] = layout + _EXTRA_LAYOUTS.get((self.version, msg_type), "")
        elif kind == "transport":
            self.transport_tags = frozenset(map(int, cells))

    def _define(self, tag: int, name: str, field_type: str, values: list[str]) -> None:
        is_enumerated = bool(values) and tag != Tag.IOI_QTY  # FIX also allows that any number
        allowed = _EXTRA_VALUES.get(tag, []) + values if is_enumerated else []
        self.fields[tag] = Field(tag, name, field_type, allowed)

    def _layout(self, name: str) -> Layout:
        if name not in self._layouts:
            self._layouts[name] = self._build(iter(self._sources[name].split()))
        return self._layouts[name]

    def _build(self, words: Iterator[str]) -> Layout:
        layout, tag = Layout(), 0
        for word in words:
            name, is_required = word.rstrip("!"), word.endswith("!")
            if word == ")":
                break
            if word == "(":
                layout.members[tag] = self._build(words)
            elif name.isdigit():
                tag = int(name)
                layout.members[tag] = None
                if is_required:
                    layout.required.append(tag)
            else:
                block = self._layout(name)
                layout.members.update(block.members)
                if is_required:
                    layout.required += block.required
        return layout


@cache
def dictionary(version: str, extension_packs: bool = True) -> Dictionary:
    return Dictionary(version, extension_packs)

"""Writes fix_specs/, the dictionaries that members load into their engines, from fix_specs.toml.

    python tools/make_fix_specs.py

The declaration says what the venue uses. Tags, types, order and what is required come from the standard.
What it requires only with its extension packs is optional, so that the files also serve a session without them.
"""

import tomllib
import xml.etree.ElementTree as ET
from pathlib import Path

from gateway.fix.dictionary import FIX44, FIX50SP2, SESSION_TYPES, Dictionary, Field, Layout, dictionary

Declaration = dict[str, dict[str, str]]

DECLARATION = Path(__file__).with_name("fix_specs.toml")
TARGET = Path(__file__).parent.parent / "fix_specs"
NOTICE = "<!-- What Lonja sends and mainly reads, out of the FIX Protocol. Written by tools/make_fix_specs.py. -->"
# A file's standard, its root's attributes, and whether it holds the session layer, the application, or both.
FILES = {
    "FIX44.xml": (FIX44, ("FIX", "4", "4", "0"), {"admin", "app"}),
    "FIX50SP2.xml": (FIX50SP2, ("FIX", "5", "0", "2"), {"app"}),
    "FIXT11.xml": (FIX50SP2, ("FIXT", "1", "1", "0"), {"admin"}),
}


class Spec:
    """One file: a standard, cut down to the declaration."""

    def __init__(self, standard: Dictionary, declaration: Declaration) -> None:
        self._standard = standard
        self._declaration = declaration
        self._used: set[int] = set()

    def render(self, version: tuple[str, ...], categories: set[str]) -> str:
        root = ET.Element("fix", dict(zip(("type", "major", "minor", "servicepack"), version, strict=True)))
        header, messages, trailer, _, fields = (
            ET.SubElement(root, name) for name in ("header", "messages", "trailer", "components", "fields")
        )
        if "admin" in categories:
            self._fill(header, self._standard.header, names(self._declaration, "envelope", "Header"))
            self._fill(trailer, self._standard.trailer, names(self._declaration, "envelope", "Trailer"))
        types = {name: msg_type for msg_type, name in self._standard.message_names.items()}
        for name in filter(types.__contains__, self._declaration["messages"]):
            category = "admin" if types[name] in SESSION_TYPES else "app"
            if category in categories:
                message = ET.SubElement(messages, "message", name=name, msgtype=types[name], msgcat=category)
                self._fill(message, self._standard.body(types[name]), names(self._declaration, "messages", name))
                self._relax(message, types[name])
        for field in (self._standard.fields[tag] for tag in sorted(self._used)):
            element = ET.SubElement(fields, "field", number=str(field.tag), name=field.name, type=field.type.upper())
            for code, meaning in self._values(field).items():
                ET.SubElement(element, "value", enum=code, description=meaning.upper())
        ET.indent(root, " ")
        return f"{NOTICE}\n{ET.tostring(root, 'unicode')}\n"

    def _fill(self, parent: ET.Element, layout: Layout, wanted: set[str]) -> None:
        for rank, (tag, group) in enumerate(layout.members.items()):
            name, required = self._standard.fields[tag].name, tag in layout.required
            if name in wanted or required or (rank == 0 and parent.tag == "group"):
                self._used.add(tag)
                element = ET.SubElement(parent, "group" if group else "field", name=name, required="NY"[required])
                if group:
                    self._fill(element, group, wanted)

    def _relax(self, message: ET.Element, msg_type: str) -> None:
        plain = dictionary(self._standard.version, False)
        if msg_type in plain.message_names:
            lacking = self._standard.body(msg_type).members.keys() - plain.body(msg_type).members.keys()
            for element in message:
                if any(self._standard.fields[tag].name == element.get("name") for tag in lacking):
                    element.set("required", "N")

    def _values(self, field: Field) -> dict[str, str]:
        if field.name not in self._declaration["values"]:
            return field.values
        declared = (word.partition("=") for word in self._declaration["values"][field.name].split())
        return {code: name or field.values[code] for code, _, name in declared if name or code in field.values}


def names(declaration: Declaration, section: str, key: str) -> set[str]:
    words = declaration[section][key].split()
    return {name for word in words for name in (names(declaration, "blocks", word[1:]) if word[0] == "@" else [word])}


def check(declaration: Declaration) -> None:
    """A name or a code may be missing from one version. Missing from both, it is a slip."""
    standards = [dictionary(FIX44), dictionary(FIX50SP2)]
    fields = [field for standard in standards for field in standard.fields.values()]
    for message in declaration["messages"]:
        bodies = [s.body(kind) for s in standards for kind, name in s.message_names.items() if name == message]
        if not bodies:
            raise SystemExit(f"{DECLARATION.name}: FIX has no message {message}")
        wanted = names(declaration, "messages", message)
        held = {field.name for field in fields if field.name in wanted and any(b.holds(field.tag) for b in bodies)}
        if strays := wanted - held:
            raise SystemExit(f"{DECLARATION.name}: {message} has no field {', '.join(sorted(strays))}")
    for name, codes in declaration["values"].items():
        known = {code for field in fields if field.name == name for code in field.values}
        if strays := {code for code in codes.split() if "=" not in code} - known:
            raise SystemExit(f"{DECLARATION.name}: {name} has no value {', '.join(sorted(strays))}")


def render(declaration: Declaration) -> dict[str, str]:
    """The text of each file, by its name."""
    check(declaration)
    return {
        file: Spec(dictionary(standard), declaration).render(version, categories)
        for file, (standard, version, categories) in FILES.items()
    }


def read_declaration() -> Declaration:
    return tomllib.loads(DECLARATION.read_text("utf-8"))


if __name__ == "__main__":
    for file, text in render(read_declaration()).items():
        (TARGET / file).write_text(text, "utf-8")

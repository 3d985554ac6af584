"""Tabulates the facts of the FIX standard (tags, types, values, layouts) into gateway/fix/standard/.

    python tools/tabulate_standard.py FOLDER PLAIN_FOLDER

FOLDER holds FIX44.xml, FIX50SP2.xml and FIXT11.xml, which the `quickfix` package installs in share/quickfix.
PLAIN_FOLDER holds QuickFIX/J's files of the same names, which have no extension packs. Only what differs is kept.
"""

import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator
from pathlib import Path

TARGET = Path(__file__).parent.parent / "gateway" / "fix" / "standard"
SOURCES = {"FIX.4.4": ["FIX44.xml"], "FIX.5.0SP2": ["FIX50SP2.xml", "FIXT11.xml"]}
CREDIT = "# {}: facts of the FIX Protocol (FIX Protocol Ltd.), as quickfixengine.org lists them. See dictionary.py."
PLAIN_CREDIT = "# {}: where the FIX Protocol (FIX Protocol Ltd.) differs as quickfixj.org lists it. See dictionary.py."


def section(roots: list[ET.Element], name: str) -> list[ET.Element]:
    return [element for root in roots for element in root.iterfind(f"{name}/*")]


def rows(roots: list[ET.Element]) -> Iterator[list[str]]:
    fields = {field.attrib["name"]: field for field in section(roots, "fields")}
    tags = {name: field.attrib["number"] for name, field in fields.items()}

    def layout(elements: Iterable[ET.Element]) -> str:
        words = []
        for element in elements:
            name = element.attrib["name"]
            words.append((name if element.tag == "component" else tags[name]) + "!" * (element.get("required") == "Y"))
            if element.tag == "group":
                words.append(f"( {layout(element)} )")
        return " ".join(words)

    for name, field in sorted(fields.items(), key=lambda item: int(tags[item[0]])):
        values = [f"{value.get('enum')}={value.attrib['description'].lower()}" for value in field]
        yield ["field", tags[name], name, field.attrib["type"].lower(), *(values if name != "MsgType" else [])]
    for component in section(roots, "components"):
        yield ["block", component.attrib["name"], layout(component)]
    yield ["block", "Header", layout(section(roots, "header"))]
    yield ["block", "Trailer", layout(section(roots, "trailer"))]
    for message in section(roots, "messages"):
        yield ["message", message.attrib["msgtype"], message.attrib["name"], layout(message)]
    yield ["transport", *(field.attrib["number"] for field in section(roots[1:], "fields"))]


def differences(full: list[list[str]], plain: list[list[str]]) -> Iterator[list[str]]:
    def codes(table: list[list[str]]) -> dict[str, set[str]]:
        return {row[1]: {value.rpartition("=")[0] for value in row[4:]} for row in table if row[0] == "field"}

    known = codes(full)
    for tag, allowed in codes(plain).items():
        if tag in known and allowed != known[tag]:
            yield ["codes", tag, *sorted(allowed)]
    yield from (row for row in plain if row[0] in ("block", "message") and row not in full)
    types = {row[1] for row in plain if row[0] == "message"}
    yield ["lacks", *(row[1] for row in full if row[0] == "message" and row[1] not in types)]


def save(name: str, credit: str, table: Iterable[list[str]]) -> None:
    (TARGET / f"{name}.txt").write_text("\n".join([credit, *map("\t".join, table), ""]), "utf-8")


def main(*folders: Path) -> None:
    for version, files in SOURCES.items():
        full, plain = (list(rows([ET.parse(folder / file).getroot() for file in files])) for folder in folders)
        save(version, CREDIT.format(version), full)
        save(f"{version}-plain", PLAIN_CREDIT.format(version), differences(full, plain))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))

"""Tabulates the facts of the FIX standard (tags, types, values, layouts) into gateway/fix/standard/.

    python tools/tabulate_standard.py FOLDER

FOLDER holds FIX44.xml, FIX50SP2.xml and FIXT11.xml, which the `quickfix` package installs in share/quickfix.
"""

import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator
from pathlib import Path

TARGET = Path(__file__).parent.parent / "gateway" / "fix" / "standard"
SOURCES = {"FIX.4.4": ["FIX44.xml"], "FIX.5.0SP2": ["FIX50SP2.xml", "FIXT11.xml"]}
CREDIT = "# {}: facts of the FIX Protocol (FIX Protocol Ltd.), as quickfixengine.org lists them. See dictionary.py."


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


def main(folder: Path) -> None:
    for version, files in SOURCES.items():
        lines = map("\t".join, rows([ET.parse(folder / file).getroot() for file in files]))
        (TARGET / f"{version}.txt").write_text("\n".join([CREDIT.format(version), *lines, ""]), "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

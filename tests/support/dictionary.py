"""Holds each message that a test member reads against fix_specs/, and against the standard of its version."""

import re
import xml.etree.ElementTree as ET
from functools import cache

from gateway.common.resources import fix_specs
from gateway.fix.dictionary import FIX44, FIX50SP2, dictionary
from gateway.fix.dictionary_filter import DictionaryFilter
from gateway.fix.parser import Parser

FILES = {"FIX.4.4": ["FIX44.xml"], "FIXT.1.1": ["FIXT11.xml", "FIX50SP2.xml"]}
STANDARDS = {"FIX.4.4": FIX44, "FIXT.1.1": FIX50SP2}
# SEND Smart 7: the codes that a stock dictionary lacks.
OPT_IN = {"FIX.4.4": {(828, "24")}, "FIXT.1.1": {(829, str(code)) for code in (*range(2001, 2010), 9000)}}
TIME = r"\d\d:\d\d:\d\d(\.\d{3}|\.\d{6}|\.\d{9})?"
FORMATS = {
    kind: re.compile(pattern, re.DOTALL)
    for kinds, pattern in {
        "INT": r"-?\d+",
        "LENGTH NUMINGROUP SEQNUM": r"\d+",
        "AMT FLOAT PERCENTAGE PRICE PRICEOFFSET QTY": r"-?(\d+\.?\d*|\.\d+)",
        "CHAR": ".",
        "BOOLEAN": "[YN]",
        "LOCALMKTDATE UTCDATEONLY": r"\d{8}",
        "UTCTIMEONLY": TIME,
        "UTCTIMESTAMP": r"\d{8}-" + TIME,
    }.items()
    for kind in kinds.split()
}


class Spec:
    """The published files, read as a member's engine would read them: it shares no code with the venue's."""

    def __init__(self, begin_string):
        roots = [ET.parse(fix_specs() / file).getroot() for file in FILES[begin_string]]
        fields = [field for root in roots for field in root.find("fields")]
        self.tags = {field.get("name"): int(field.get("number")) for field in fields}
        self.fields = {int(f.get("number")): (f.get("type"), {value.get("enum") for value in f}) for f in fields}
        self.header, self.trailer = (self._layout(roots[0].find(name)) for name in ("header", "trailer"))
        self.bodies = {m.get("msgtype"): self._layout(m) for root in roots for m in root.find("messages")}

    def _layout(self, parent):
        return {self.tags[each.get("name")]: (each.get("required") == "Y", self._layout(each)) for each in parent}

    def problem(self, fields):
        """What is wrong with a message, given as pairs of tag and value, or None."""
        msg_type, left = dict(fields).get(35), fields[::-1]
        if msg_type not in self.bodies:
            return f"there is no message {msg_type}"
        try:
            missing = [
                tag for part in (self.header, self.bodies[msg_type], self.trailer) for tag in self._take(part, left)
            ]
        except ValueError as error:
            return str(error)
        if left:
            return f"tag {left[-1][0]} has no place there"
        return f"tag {missing[0]} is required" if missing else None

    def _take(self, layout, left, is_entry=False):
        """Consumes one section or one entry of a group, and returns the required tags that it lacks."""
        order, taken, missing = list(layout), [], []
        while left and left[-1][0] in layout and left[-1][0] not in taken:
            tag, value = left.pop()
            if is_entry and (order.index(tag) < order.index(taken[-1]) if taken else tag != order[0]):
                raise ValueError(f"tag {tag} is out of its group's order")
            taken.append(tag)
            self._check_value(tag, value)
            if group := layout[tag][1]:
                entries = 0
                while left and left[-1][0] in group:
                    missing += self._take(group, left, is_entry=True)
                    entries += 1
                if entries != int(value):
                    raise ValueError(f"tag {tag} counts {value} entries, and {entries} follow")
        return missing + [tag for tag, (required, _) in layout.items() if required and tag not in taken]

    def _check_value(self, tag, value):
        kind, values = self.fields[tag]
        if not value or (kind in FORMATS and not FORMATS[kind].fullmatch(value)):
            raise ValueError(f"tag {tag} is no {kind}")
        if values and not values.issuperset(value.split(" ") if kind.startswith("MULTIPLE") else [value]):
            raise ValueError(f"tag {tag} has no value {value}")


spec, dictionary_filter = cache(Spec), cache(DictionaryFilter)


@cache
def _parser(begin_string, extension_packs):
    return Parser(dictionary(STANDARDS[begin_string], extension_packs))


def _raw(fields):
    return "".join(f"{tag}={value}\x01" for tag, value in fields).encode("latin-1")


def _disorder(layout, positions):
    """The count tag of a group whose fields are not in the standard's order, or None."""
    for count_tag, entries in positions.groups.items():
        group = layout.members[count_tag]
        for entry in entries:
            if list(entry.index) != sorted(entry.index, key=group.ranks().get) or _disorder(group, entry):
                return count_tag
    return None


def standard_problem(begin_string, fields, rulebook_codes=False, extension_packs=True):
    parser = _parser(begin_string, extension_packs)
    message = parser.parse(_raw(fields))
    if message is None or message.fault:
        return message.fault.text if message else "it is garbled"
    if count_tag := _disorder(parser.dictionary.body(message.type), message.positions):
        return f"the fields of group {count_tag} are out of order"
    if not rulebook_codes and (codes := OPT_IN[begin_string].intersection(fields)):
        return f"the session did not opt in to {sorted(codes)}"
    return None


def narrowed(begin_string, fields):
    """As a session without extension packs would have been sent it."""
    raw = dictionary_filter(STANDARDS[begin_string]).apply(_raw(fields[:-1])).decode("latin-1")
    return [(int(tag), value) for tag, value in re.findall("([0-9]+)=([^\x01]*)\x01", raw)] + fields[-1:]


def check(member, reply):
    """For `Member.checks`. A member has `rulebook_codes` and `extension_packs` as its session does.

    Whatever a member with extension packs reads is also checked as one without them would have read it.
    """
    begin_string, has_packs = reply[8], getattr(member, "extension_packs", True)
    forms = {has_packs: reply.fields}
    if has_packs and reply[35] in dictionary(STANDARDS[begin_string], False).message_names:
        forms[False] = None
    for extension_packs, given in forms.items():
        fields = given or narrowed(begin_string, reply.fields)
        problem = standard_problem(begin_string, fields, getattr(member, "rulebook_codes", False), extension_packs)
        assert not problem, f"against the standard ({extension_packs=}), {problem}: {reply}"
        if fields is given or fields != reply.fields:
            problem = spec(begin_string).problem(fields)
            assert not problem, f"against fix_specs/ (see tools/fix_specs.toml), {problem}: {reply}"

"""Fitting what is sent to the dictionaries without extension packs, which QuickFIX/J, /n and /Go ship.

Translators write for the whole standard. For a session that asks, each finished message then loses the fields and the
values that its engine would reject.
"""

from typing import Final

from gateway.fix.dictionary import Layout, dictionary
from gateway.fix.framing import frame
from gateway.fix.message import MSG_TYPE_POSITION, FieldPositions, Fields, Message
from gateway.fix.parser import Parser
from gateway.fix.tags import Tag
from gateway.fix.writer import Body, field, write

_NO_CHECKSUM: Final = b"10=000\x01"
_ANY_NUMBER: Final = 1 << 30  # of entries in a group
_EMPTY_GROUP: Final = "0"  # the writer would leave out the count of an empty list
_REMEMBERED: Final = 2_000  # structures
# For a required field whose value is unknown there: "other" and "undisclosed". The rest take their first value.
_STAND_INS: Final = {Tag.BUSINESS_REJECT_REASON: "0", Tag.SIDE: "7"}

EnumeratedFields = list[tuple[int, dict[str, str]]]  # the position of each, and the values that it may have


class DictionaryFilter:
    def __init__(self, version: str) -> None:
        self.dictionary = dictionary(version, extension_packs=False)
        self._parser = Parser(dictionary(version), _ANY_NUMBER)
        self._structures: dict[
            FieldPositions, EnumeratedFields | None
        ] = {}  # None for one that does not fit as it stands

    def apply(self, raw: bytes) -> bytes:
        """Takes and gives a message but for its CheckSum (10)."""
        message = self._parser.parse(raw + _NO_CHECKSUM)
        assert message is not None, "the venue wrote it"
        if self._fits(message):
            return raw
        header = [tag for tag in message.positions.index if tag in self.dictionary.header.members]
        text = "".join([field(tag, message.get(tag)) for tag in header[MSG_TYPE_POSITION:]])
        body = self._body(message, self.dictionary.body(message.type), is_entry=False)
        text += write(self.dictionary, message.type, body)
        return frame(self.dictionary.begin_string, text)[: -len(_NO_CHECKSUM)]

    def _fits(self, message: Message) -> bool:
        """Most messages do, and their structures repeat."""
        positions = message.positions
        if positions in self._structures:
            enumerated = self._structures[positions]
        else:
            found: EnumeratedFields = []
            enumerated = found if self._holds(self.dictionary.body(message.type), positions, found) else None
            if len(self._structures) >= _REMEMBERED:
                self._structures.clear()
            if positions.table:  # the parser remembers it too
                self._structures[positions] = enumerated
        return enumerated is not None and all(message.values[position] in allowed for position, allowed in enumerated)

    def _holds(self, layout: Layout, positions: FieldPositions, enumerated: EnumeratedFields) -> bool:
        """Whether the layout has a place for each field, and lacks none. It adds to `enumerated` as it goes."""
        known = self.dictionary
        for tag, position in positions.index.items():
            if tag in known.header.members or tag in known.trailer.members:
                continue
            if tag not in layout.members:
                return False
            group = layout.members[tag]
            if group is not None and not all(
                self._holds(group, each, enumerated) for each in positions.groups.get(tag, [])
            ):
                return False
            if group is None and known.fields[tag].values:
                enumerated.append((position, known.fields[tag].values))
        return positions.tags.issuperset(layout.required)

    def _body(self, given: Fields, layout: Layout, is_entry: bool) -> Body:
        """The writer leaves out the tags that the layout has no place for."""
        body: Body = {tag: _EMPTY_GROUP for tag in layout.required if layout.members[tag] is not None}
        first = next(iter(layout.members), 0) if is_entry else 0
        for tag in given.positions.index:
            group, value = layout.members.get(tag), given.get(tag)
            if group is not None:
                entries = [self._body(each, group, is_entry=True) for each in given.group(tag)]
                body[tag] = entries or _EMPTY_GROUP
                if len(entries) == 1:  # a dictionary may have the end of a group outside it
                    body.update(self._moved_out(given.group(tag)[0], group, layout))
            elif self._allows(tag, value):
                body[tag] = value
            elif tag in layout.required or tag == first:
                body[tag] = _STAND_INS.get(tag) or next(iter(self.dictionary.fields[tag].values))
        return body

    def _moved_out(self, entry: Fields, group: Layout, outer: Layout) -> Body:
        moved = [tag for tag in entry.positions.index if tag not in group.members and tag in outer.members]
        body = self._body(entry, outer, is_entry=False) if moved else {}
        return {tag: body[tag] for tag in moved if tag in body}

    def _allows(self, tag: int, value: str) -> bool:
        allowed = self.dictionary.fields[tag].values
        return not allowed or value in allowed

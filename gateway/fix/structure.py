"""Checking the sequence of tags in a message.

An engine sends few different sequences, so each is checked once and remembered as a MessageStructure. Only values
are left to check in each message.
"""

from typing import Final

from gateway.fix.dictionary import SESSION_TYPES, Dictionary, Layout
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.message import SECRET_TAGS, FieldPositions
from gateway.fix.tags import Tag

_HEADER: Final = 0
_BODY: Final = 1
_TRAILER: Final = 2


class GroupCount:
    """A NumInGroup field, whose value in each message must be the number of entries that follow it."""

    def __init__(self, tag: int, position: int, entries: int) -> None:
        self.tag = tag
        self.position = position
        self.entries = entries


class MessageStructure:
    def __init__(self, dictionary: Dictionary, msg_type: str, tags: list[int], group_limit: int) -> None:
        self.tags = tags
        self.positions = FieldPositions()
        self.counts: list[GroupCount] = []
        self.fault: Fault | None = None
        self.has_secret = not SECRET_TAGS.isdisjoint(tags)
        self._dictionary = dictionary
        self._msg_type = msg_type
        self._group_limit = group_limit
        self._next = 0
        known = msg_type in dictionary.message_names
        if not known:
            self._fail(RejectReason.INVALID_MSG_TYPE, None, f"{dictionary.version} has no such message")
        self._walk([dictionary.header, dictionary.body(msg_type) if known else Layout(), dictionary.trailer])
        if Tag.SECURE_DATA in self.positions.tags:
            self._fail(RejectReason.DECRYPTION_PROBLEM, Tag.SECURE_DATA, "use TLS, as the venue decrypts no field")

    def _walk(self, sections: list[Layout]) -> None:
        """It goes on after a fault, because the Reject needs the header wherever that stands."""
        reached = _HEADER
        while self._next < len(self.tags):
            tag = self.tags[self._next]
            section = _section_of(tag, sections)
            if tag not in sections[section].members:
                self._stray(tag, sections)
                self._next += 1
            elif tag in self.positions.tags:
                self._fail(RejectReason.TAG_APPEARS_MORE_THAN_ONCE, tag)
                self._next += 1
            else:
                if section < reached:
                    self._fail(RejectReason.TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER, tag)
                reached = max(reached, section)
                self._take(sections[section], self.positions)
        for layout in sections:
            self._check_required(layout, self.positions)

    def _take(self, layout: Layout, positions: FieldPositions) -> None:
        tag, position = self.tags[self._next], self._next
        positions.add(tag, position)
        self._next += 1
        group = layout.members[tag]
        if group is not None:
            entries = positions.groups[tag] = self._entries(group)
            self.counts.append(GroupCount(tag, position, len(entries)))
            if len(entries) > self._group_limit:
                self._fail(RejectReason.OTHER, tag, f"a group may have {self._group_limit} entries")

    def _entries(self, group: Layout) -> list[FieldPositions]:
        """An entry starts with its group's first field. The rest may come in any order, as QuickFIX allows."""
        first = next(iter(group.members))
        entries: list[FieldPositions] = []
        while self._next < len(self.tags) and self.tags[self._next] in group.members:
            tag = self.tags[self._next]
            if tag == first or not entries or tag in entries[-1].tags:
                if tag != first:
                    detail = f"each entry starts with {self._dictionary.describe(first)}"
                    self._fail(RejectReason.REPEATING_GROUP_FIELDS_OUT_OF_ORDER, tag, detail)
                entries.append(FieldPositions())
            self._take(group, entries[-1])
        for entry in entries:
            self._check_required(group, entry)
        return entries

    def _stray(self, tag: int, sections: list[Layout]) -> None:
        if self.fault:
            return
        transport = self._dictionary.transport_tags if self._msg_type in SESSION_TYPES else None
        if tag not in (transport or self._dictionary.fields):
            self._fail(RejectReason.INVALID_TAG_NUMBER, tag, f"tag {tag}")
        elif any(layout.holds(tag) for layout in sections):
            detail = f"{self._dictionary.describe(tag)} stands outside its group"
            self._fail(RejectReason.REPEATING_GROUP_FIELDS_OUT_OF_ORDER, tag, detail)
        else:
            self._fail(RejectReason.TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE, tag)

    def _check_required(self, layout: Layout, positions: FieldPositions) -> None:
        for tag in layout.required:
            if tag not in positions.tags:
                self._fail(RejectReason.REQUIRED_TAG_MISSING, tag)

    def _fail(self, reason: RejectReason, tag: int | None, detail: str = "") -> None:
        if self.fault is None:
            self.fault = Fault(reason, tag, detail or self._dictionary.describe(tag or 0))


def _section_of(tag: int, sections: list[Layout]) -> int:
    if tag in sections[_TRAILER].members:
        return _TRAILER
    return _HEADER if tag in sections[_HEADER].members else _BODY

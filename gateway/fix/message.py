"""A received message."""

from typing import Final

from mypy_extensions import mypyc_attr

from gateway.fix.faults import Fault
from gateway.fix.tags import Tag

SECRET_TAGS: Final = frozenset(
    {Tag.PASSWORD, Tag.NEW_PASSWORD, Tag.RAW_DATA, Tag.SECURE_DATA, Tag.ENCRYPTED_PASSWORD, Tag.ENCRYPTED_NEW_PASSWORD}
)
MSG_TYPE_POSITION: Final = 2  # after BeginString and BodyLength
_TABULATED: Final = 256  # tags below this, at positions below this

Check = tuple[int, int, frozenset[str]]  # a tag, its position, and the only values that it may have


class FieldPositions:
    """Where the values of a message, or of one entry of a group, stand. Messages with the same tags share one."""

    def __init__(self) -> None:
        self.index: dict[int, int] = {}  # by tag
        self.groups: dict[int, list[FieldPositions]] = {}  # the entries, by the tag of their count
        self.tags: set[int] = set()
        self.table = b""
        self.checks: list[Check] | None = None  # for the application, which works them out when it first meets them
        self._answers: dict[frozenset[int], bool] = {}

    def add(self, tag: int, position: int) -> None:
        self.index[tag] = position
        self.tags.add(tag)

    def tabulate(self) -> None:
        """For a frequent structure: each common tag's position plus one, which is quicker to read than `index`."""
        self.table = bytes([self.index.get(tag, -1) + 1 for tag in range(_TABULATED)])

    def has_any(self, tags: frozenset[int]) -> bool:
        """Each answer is kept, so `tags` should be a constant."""
        answer = self._answers.get(tags)
        if answer is None:
            answer = self._answers[tags] = not tags.isdisjoint(self.tags)
        return answer


@mypyc_attr(acyclic=True)
class Fields:
    """A message, or one entry of a repeating group in it."""

    def __init__(self, values: list[str], positions: FieldPositions) -> None:
        self.values = values
        self.positions = positions

    def get(self, tag: int) -> str:
        """No sound field is empty, so an absent one reads as the empty string."""
        table = self.positions.table
        if 0 <= tag < len(table):
            return self.values[table[tag] - 1] if table[tag] else ""
        position = self.positions.index.get(tag)
        return "" if position is None else self.values[position]

    def group(self, count_tag: int) -> "list[Fields]":
        return [Fields(self.values, entry) for entry in self.positions.groups.get(count_tag, [])]

    def has_any(self, tags: frozenset[int]) -> bool:
        return self.positions.has_any(tags)


@mypyc_attr(acyclic=True)
class Message(Fields):
    def __init__(self, values: list[str], positions: FieldPositions, raw: bytes) -> None:
        super().__init__(values, positions)
        self.type = values[MSG_TYPE_POSITION]
        self.raw = raw  # with its secrets masked, and so fit for the journal
        self.number = -1  # MsgSeqNum, if it has a sound one
        self.fault: Fault | None = None

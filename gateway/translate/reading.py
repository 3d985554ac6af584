"""What a workflow reads of a message. Any other field is refused by name, unless it is harmless."""

from collections.abc import Iterable, Mapping
from typing import Final

from gateway.fix.dictionary import Dictionary
from gateway.fix.message import Check, FieldPositions, Fields, Message
from gateway.fix.session.address import ADDRESS_TAGS
from gateway.fix.tags import Tag
from gateway.translate import harmless
from gateway.translate.member_session import MemberSession
from venue.common.refusal import Reason, Refusal

ENVELOPE: Final = ADDRESS_TAGS | {  # which the session layer and the switchboard read
    Tag.BEGIN_STRING, Tag.BODY_LENGTH, Tag.MSG_TYPE, Tag.APPL_VER_ID, Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID,
    Tag.MSG_SEQ_NUM, Tag.POSS_DUP_FLAG, Tag.POSS_RESEND, Tag.SENDING_TIME, Tag.ORIG_SENDING_TIME, Tag.CHECK_SUM,
}  # fmt: skip

_NO_VALUE: Final[frozenset[str]] = frozenset()
_SUB_IDS: Final = (Tag.NO_PARTY_SUB_IDS, Tag.PARTY_SUB_ID)  # their type decides


class Reading:
    """A tag counts wherever the message has it, in a group too. A group that is not read passes or fails whole.

    `reads` are the tags that the workflow honours, or refuses by their value. `repeats` are those that only say again
    what an id in the message has named. `values` limits a tag to the given ones, which then need no reading, and
    `roles` are the parties that are read or repeated. A request that `selects` among many takes no references.
    """

    def __init__(
        self,
        reads: Iterable[int],
        repeats: Iterable[int] = (),
        values: Mapping[int, Iterable[str]] | None = None,
        roles: Iterable[str] = (),
        selects: bool = False,
    ) -> None:
        self.reads = frozenset(reads)
        self.repeats = frozenset(repeats) - self.reads
        self.values = {tag: frozenset(allowed) for tag, allowed in (values or {}).items()}
        self.values[Tag.PARTY_ROLE] = harmless.SENDERS.union(roles, () if selects else harmless.CLIENTS)
        self._harmless = harmless.FIELDS.union(harmless.DESCRIPTIONS, () if selects else harmless.REFERENCES)

    def check(self, dictionary: Dictionary, message: Message) -> None:
        """Messages with the same tags share their checks, and an ordinary one has none."""
        checks = message.positions.checks
        if checks is None:
            checks = message.positions.checks = self._checks(dictionary, message.positions)
        for tag, position, allowed in checks:
            value = message.values[position]
            if value not in allowed:
                name = dictionary.describe(tag)
                raise _unsupported(f"{name} {value[:16]}" if allowed else name, "")

    def _checks(self, dictionary: Dictionary, positions: FieldPositions) -> list[Check]:
        checks: list[Check] = []
        for tag, position in positions.index.items():
            name, entries = dictionary.fields[tag].name, positions.groups.get(tag)
            if tag in self.values:
                checks.append((tag, position, self.values[tag]))
            elif tag in self.reads or tag in self.repeats or tag in ENVELOPE or tag in _SUB_IDS:
                for entry in entries or []:
                    checks += self._checks(dictionary, entry)
            elif name not in self._harmless and (entries is None or entries):  # an empty group says nothing
                checks.append((tag, position, harmless.VALUES.get(name, _NO_VALUE)))
        return checks


def refuse_present(session: MemberSession, fields: Fields, tags: frozenset[int], where: str) -> None:
    """For the fields that a message's workflow reads, but cannot honour in this use of it."""
    if fields.has_any(tags):
        raise _unsupported(session.fix.dictionary.describe(min(tags & fields.positions.tags)), f" {where}")


def _unsupported(what: str, where: str) -> Refusal:
    return Refusal(Reason.UNSUPPORTED, f"{what} is not supported{where}: send the message without it")

"""From a frame to a validated message."""

from typing import Final

from mypy_extensions import i64

from gateway.fix.byte_ops import equals_text, field_end, matches_at
from gateway.fix.dictionary import APPL_VER_ID, Dictionary
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import SOH, frame
from gateway.fix.message import SECRET_TAGS, Message
from gateway.fix.structure import MessageStructure
from gateway.fix.tags import Tag
from gateway.fix.tokens import tokenize
from gateway.fix.values import ValueRule, is_free_text

_CHECKED_ELSEWHERE: Final = (Tag.BODY_LENGTH, Tag.CHECK_SUM, Tag.MSG_SEQ_NUM)
_REMEMBERED_PLANS: Final = 2_000
_LONGEST_REMEMBERED: Final = 200  # fields
_LONGEST_KEPT: Final = 128  # bytes of one value
_MOST_CANDIDATES: Final = 32  # whose types start with one character
_MASK: Final = "***"


class _Slot:
    """One place in a structure."""

    def __init__(self, tag: int, rule: ValueRule | None) -> None:
        self.tag = tag
        self.prefix = f"{tag}=".encode()
        self.rule = rule

    def fault(self, value: str, dictionary: Dictionary) -> Fault | None:
        if not value and self.tag not in _CHECKED_ELSEWHERE:
            return Fault(RejectReason.TAG_SPECIFIED_WITHOUT_A_VALUE, self.tag, dictionary.describe(self.tag))
        rule = self.rule
        return None if rule is None or rule.accepts(value) else rule.check(value)


class _Plan:
    """A structure, and the check that each of its values needs."""

    def __init__(self, structure: MessageStructure, slots: list[_Slot], msg_type: str, is_plain: bool) -> None:
        self.structure = structure
        self.slots = slots
        self.type_field = f"{Tag.MSG_TYPE}={msg_type}{SOH}".encode("latin-1")
        self.is_plain = is_plain  # each delimiter ends a field, and the fields may be remembered
        self.number_at = structure.positions.index.get(Tag.MSG_SEQ_NUM, -1)
        self.version_at = structure.positions.index.get(Tag.APPL_VER_ID, -1)
        self._values = [""] * len(slots)  # the last sound value of each slot
        if is_plain:
            structure.positions.tabulate()

    def read(self, raw: bytes, text: str) -> list[str] | None:
        """The values, if the message has this structure and all are sound. One that repeats needs no second check."""
        values = self._values
        position: i64 = 0
        for n, slot in enumerate(self.slots):
            start = position + len(slot.prefix)
            end = field_end(raw, start)
            if not matches_at(raw, position, slot.prefix) or not start < end <= start + _LONGEST_KEPT:
                return None
            if not equals_text(raw, start, end, values[n]):
                value = text[start:end]
                if slot.rule is not None and not slot.rule.accepts(value):
                    return None
                values[n] = value
            position = end + 1
        return values.copy() if position == len(raw) else None


class Parser:
    def __init__(self, dictionary: Dictionary, group_limit: int = 2_000) -> None:
        self.dictionary = dictionary
        self._group_limit = group_limit
        self._plans: dict[str, _Plan] = {}
        self._candidates: list[list[_Plan]] = [[] for _ in range(256)]  # by the first byte of MsgType
        self._rules: dict[int, ValueRule] = {}

    def parse(self, raw: bytes) -> Message | None:
        """None if the message is garbled, because its third field is not MsgType. Any other flaw is its `fault`."""
        text = raw.decode("latin-1")
        third = field_end(raw, field_end(raw, 0) + 1) + 1
        if third + len("35=") < len(raw):
            for plan in self._candidates[raw[third + len("35=")]]:
                values = plan.read(raw, text) if matches_at(raw, third, plan.type_field) else None
                if values is not None:
                    return _message(values, plan, raw, self._check_whole(values, plan))
        return self._parse_with_care(text, raw)

    def _parse_with_care(self, text: str, raw: bytes) -> Message | None:
        parts, fault = tokenize(text, self.dictionary)
        if len(parts) < 8 or parts[4] != "35":
            return None
        names, values = parts[::2], parts[1::2]
        key = SOH.join([*names, values[2]])
        plan = self._plans.get(key) or self._plan(key, [int(name) for name in names], values[2])
        fault = fault or plan.structure.fault or self._check_whole(values, plan) or self._check_each(values, plan)
        if plan.is_plain and fault is None:
            plans = self._candidates[ord(values[2][0])]
            if plan not in plans:
                plans[:] = [plan, *plans[: _MOST_CANDIDATES - 1]]
        return _message(
            values, plan, self._masked(plan.structure.tags, values) if plan.structure.has_secret else raw, fault
        )

    def _check_whole(self, values: list[str], plan: _Plan) -> Fault | None:
        for tag, position, entries in plan.structure.counts:
            count = values[position]
            if count.isdecimal() and len(count) < 10 and int(count) != entries:
                detail = f"{self.dictionary.describe(tag)} is followed by {entries} entries"
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, detail)
            if len(count) >= 10:
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, self.dictionary.describe(tag))
        if plan.version_at >= 0 and values[plan.version_at] not in (APPL_VER_ID, ""):
            return Fault(
                RejectReason.UNSUPPORTED_APPLICATION_VERSION, Tag.APPL_VER_ID, "only FIX 5.0 SP2 (9) is spoken"
            )
        return None

    def _check_each(self, values: list[str], plan: _Plan) -> Fault | None:
        for slot, value in zip(plan.slots, values, strict=False):
            fault = slot.fault(value, self.dictionary)
            if fault is not None:
                return fault
        return None

    def _plan(self, key: str, tags: list[int], msg_type: str) -> _Plan:
        structure = MessageStructure(self.dictionary, msg_type, tags, self._group_limit)
        if structure.fault:
            return _Plan(structure, [], msg_type, False)
        is_short = len(tags) <= _LONGEST_REMEMBERED
        is_plain = is_short and not structure.has_secret and self.dictionary.length_tags.keys().isdisjoint(tags)
        plan = _Plan(structure, [_Slot(tag, self._rule(tag)) for tag in tags], msg_type, is_plain)
        if is_short:
            if len(self._plans) >= _REMEMBERED_PLANS:
                self._plans.clear()
                for plans in self._candidates:
                    plans.clear()
            self._plans[key] = plan
        return plan

    def _rule(self, tag: int) -> ValueRule | None:
        field = self.dictionary.fields[tag]
        if tag in _CHECKED_ELSEWHERE or is_free_text(field):
            return None
        if tag not in self._rules:
            self._rules[tag] = ValueRule(field)
        return self._rules[tag]

    def _masked(self, tags: list[int], values: list[str]) -> bytes:
        hidden = SECRET_TAGS | {self.dictionary.length_tags.get(tag) for tag in SECRET_TAGS}
        fields = []
        for tag, given in zip(tags[2:-1], values[2:-1], strict=True):
            value = _MASK if tag in SECRET_TAGS else str(len(_MASK)) if tag in hidden else given
            fields.append(f"{tag}={value}{SOH}")
        return frame(values[0], "".join(fields))


def _message(values: list[str], plan: _Plan, raw: bytes, fault: Fault | None) -> Message:
    message = Message(values, plan.structure.positions, raw)
    message.fault = fault
    if plan.number_at >= 0:
        number = values[plan.number_at]
        if len(number) <= 18 and number.isdecimal():
            message.number = int(number)
    return message

"""From a frame to a validated message."""

from typing import Final

from gateway.fix.dictionary import APPL_VER_ID, Dictionary
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import SOH, frame
from gateway.fix.message import SECRET_TAGS, Message
from gateway.fix.shape import Shape
from gateway.fix.tags import Tag
from gateway.fix.tokens import tokenize
from gateway.fix.values import ValueRule, is_free_text

_ALL_BUT_SEPARATORS: Final = bytes(byte for byte in range(256) if byte not in b"=\x01")
_CHECKED_ELSEWHERE: Final = (Tag.BODY_LENGTH, Tag.CHECK_SUM, Tag.MSG_SEQ_NUM)
_REMEMBERED_PLANS: Final = 2_000
_LONGEST_REMEMBERED: Final = 200  # fields
_MASK: Final = "***"


class _Plan:
    """A shape, and the check that each of its values needs."""

    def __init__(self, shape: Shape, rules: list[tuple[int, ValueRule | None]]) -> None:
        self.shape = shape
        self.rules = rules
        self.separators = b"=\x01" * len(shape.tags)
        self.number_at = shape.places.index.get(Tag.MSG_SEQ_NUM, 0)
        self.version_at = shape.places.index.get(Tag.APPL_VER_ID, 0)


class Parser:
    def __init__(self, dictionary: Dictionary, group_limit: int = 2_000) -> None:
        self.dictionary = dictionary
        self._group_limit = group_limit
        self._plans: dict[str, _Plan] = {}
        self._rules: dict[int, ValueRule] = {}

    def parse(self, raw: bytes) -> Message | None:
        """None if the message is garbled, because its third field is not MsgType. Any other flaw is its `fault`."""
        text = raw.decode("latin-1")
        parts = text.replace("=", SOH).split(SOH)
        plan = self._plans.get(_key(parts))
        fault: Fault | None = None
        if plan is None or plan.separators != raw.translate(None, _ALL_BUT_SEPARATORS):
            parts, fault = tokenize(text, self.dictionary)
            if len(parts) < 8 or parts[4] != "35":
                return None
            parts.append("")  # as the quick split leaves it
            plan = self._plans.get(_key(parts)) or self._plan(parts)
        message = Message(parts, plan.shape.places, self._masked(parts) if plan.shape.has_secret else raw)
        number = parts[plan.number_at]
        if plan.number_at and len(number) <= 18 and number.isdecimal():
            message.number = int(number)
        message.fault = fault or plan.shape.fault or self._check_values(parts, plan)
        return message

    def _check_values(self, parts: list[str], plan: _Plan) -> Fault | None:
        for tag, position, entries in plan.shape.counts:
            count = parts[position]
            if count.isdecimal() and len(count) < 10 and int(count) != entries:
                detail = f"{self.dictionary.describe(tag)} is followed by {entries} entries"
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, detail)
            if len(count) >= 10:
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, self.dictionary.describe(tag))
        if plan.version_at and parts[plan.version_at] not in (APPL_VER_ID, ""):
            return Fault(
                RejectReason.UNSUPPORTED_APPLICATION_VERSION, Tag.APPL_VER_ID, "only FIX 5.0 SP2 (9) is spoken"
            )
        for position, rule in plan.rules:
            value = parts[position]
            if not value:
                tag = int(parts[position - 1])
                return Fault(RejectReason.TAG_SPECIFIED_WITHOUT_A_VALUE, tag, self.dictionary.describe(tag))
            if rule is not None and value not in rule.accepted:
                fault = rule.check(value)
                if fault is not None:
                    return fault
        return None

    def _plan(self, parts: list[str]) -> _Plan:
        tags = [int(name) for name in parts[:-1:2]]
        shape = Shape(self.dictionary, parts[5], tags, self._group_limit)
        checked = [] if shape.fault else [(n, tag) for n, tag in enumerate(tags) if tag not in _CHECKED_ELSEWHERE]
        plan = _Plan(shape, [(2 * n + 1, self._rule(tag)) for n, tag in checked])
        # The quick split cannot be trusted with a data field, so no such shape is kept for it to find.
        if not shape.fault and len(tags) <= _LONGEST_REMEMBERED and self.dictionary.length_tags.keys().isdisjoint(tags):
            if len(self._plans) >= _REMEMBERED_PLANS:
                self._plans.clear()
            self._plans[_key(parts)] = plan
        return plan

    def _rule(self, tag: int) -> ValueRule | None:
        field = self.dictionary.fields[tag]
        if is_free_text(field):
            return None
        if tag not in self._rules:
            self._rules[tag] = ValueRule(field)
        return self._rules[tag]

    def _masked(self, parts: list[str]) -> bytes:
        hidden = SECRET_TAGS | {self.dictionary.length_tags.get(tag) for tag in SECRET_TAGS}
        fields = []
        for n in range(4, len(parts) - 3, 2):
            tag = int(parts[n])
            value = _MASK if tag in SECRET_TAGS else str(len(_MASK)) if tag in hidden else parts[n + 1]
            fields.append(f"{tag}={value}{SOH}")
        return frame(parts[1], "".join(fields))


def _key(parts: list[str]) -> str:
    names = parts[::2]
    names.append(parts[5] if len(parts) > 5 else "")
    return SOH.join(names)

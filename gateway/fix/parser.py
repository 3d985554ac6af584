"""From a frame to a validated message.

A message of a new structure is split and checked field by field. That leaves a decoder, which reads the next message of
the same structure straight from its bytes.
"""

from typing import Final

from mypy_extensions import i64

from gateway.fix.byte_ops import equals_text, field_end, matches_at
from gateway.fix.dictionary import APPL_VER_ID, Dictionary
from gateway.fix.faults import Fault, RejectReason
from gateway.fix.framing import SOH, frame
from gateway.fix.message import MSG_TYPE_POSITION, SECRET_TAGS, Message
from gateway.fix.structure import MessageStructure
from gateway.fix.tags import Tag
from gateway.fix.tokens import Tokens
from gateway.fix.values import ValueRule, is_free_text

_CHECKED_ELSEWHERE: Final = (Tag.BODY_LENGTH, Tag.CHECK_SUM, Tag.MSG_SEQ_NUM)
_REMEMBERED_DECODERS: Final = 2_000
_LONGEST_REMEMBERED: Final = 200  # fields
_LONGEST_KEPT: Final = 128  # bytes of one value
_MOST_CANDIDATES: Final = 32  # whose types start with one character
_FEWEST_FIELDS: Final = 4  # BeginString, BodyLength, MsgType and CheckSum
_MASK: Final = "***"


class _FieldCheck:
    """What is asked of one field of a structure."""

    def __init__(self, tag: int, rule: ValueRule | None) -> None:
        self.tag = tag
        self.prefix = f"{tag}=".encode()
        self.rule = rule

    def fault(self, value: str, dictionary: Dictionary) -> Fault | None:
        if not value and self.tag not in _CHECKED_ELSEWHERE:
            return Fault(RejectReason.TAG_SPECIFIED_WITHOUT_A_VALUE, self.tag, dictionary.describe(self.tag))
        rule = self.rule
        return None if rule is None or rule.accepts(value) else rule.check(value)


class _Decoder:
    """A structure, and the check that each of its values needs."""

    def __init__(self, structure: MessageStructure, checks: list[_FieldCheck], msg_type: str, is_plain: bool) -> None:
        self.structure = structure
        self.checks = checks
        self.type_field = f"{Tag.MSG_TYPE}={msg_type}{SOH}".encode("latin-1")
        self.is_plain = is_plain  # each delimiter ends a field, and the fields may be remembered
        self.number_at = structure.positions.index.get(Tag.MSG_SEQ_NUM, -1)
        self.version_at = structure.positions.index.get(Tag.APPL_VER_ID, -1)
        self._values = [""] * len(checks)  # the last sound value of each field
        if is_plain:
            structure.positions.tabulate()

    def read(self, raw: bytes, text: str) -> list[str] | None:
        """The values, if the message has this structure and all are sound. One that repeats needs no second check."""
        values = self._values
        position: i64 = 0
        for n, check in enumerate(self.checks):
            start = position + len(check.prefix)
            end = field_end(raw, start)
            if not matches_at(raw, position, check.prefix) or not start < end <= start + _LONGEST_KEPT:
                return None
            if not equals_text(raw, start, end, values[n]):
                value = text[start:end]
                if check.rule is not None and not check.rule.accepts(value):
                    return None
                values[n] = value
            position = end + 1
        return values.copy() if position == len(raw) else None


class Parser:
    def __init__(self, dictionary: Dictionary, group_limit: int = 2_000) -> None:
        self.dictionary = dictionary
        self._group_limit = group_limit
        self._decoders: dict[str, _Decoder] = {}
        self._candidates: list[list[_Decoder]] = [[] for _ in range(256)]  # by the first byte of MsgType
        self._rules: dict[int, ValueRule] = {}

    def parse(self, raw: bytes) -> Message | None:
        """None if the message is garbled, because its third field is not MsgType. Any other flaw is its `fault`."""
        text = raw.decode("latin-1")
        second = field_end(raw, 0) + 1
        third = field_end(raw, second) + 1
        if third + len("35=") < len(raw):
            for decoder in self._candidates[raw[third + len("35=")]]:
                values = decoder.read(raw, text) if matches_at(raw, third, decoder.type_field) else None
                if values is not None:
                    return _message(values, decoder, raw, self._check_whole(values, decoder))
        return self._parse_field_by_field(text, raw)

    def _parse_field_by_field(self, text: str, raw: bytes) -> Message | None:
        tokens = Tokens(text, self.dictionary)
        tags, values = tokens.tags, tokens.values
        if len(tags) < _FEWEST_FIELDS or int(tags[MSG_TYPE_POSITION]) != Tag.MSG_TYPE:
            return None
        msg_type = values[MSG_TYPE_POSITION]
        key = SOH.join([*tags, msg_type])
        decoder = self._decoders.get(key) or self._new_decoder(key, [int(tag) for tag in tags], msg_type)
        structure = decoder.structure
        fault = (
            tokens.fault or structure.fault or self._check_whole(values, decoder) or self._check_each(values, decoder)
        )
        if decoder.is_plain and fault is None:
            candidates = self._candidates[ord(msg_type[0])]
            if decoder not in candidates:
                candidates.insert(0, decoder)
                del candidates[_MOST_CANDIDATES:]
        return _message(values, decoder, self._masked(structure.tags, values) if structure.has_secret else raw, fault)

    def _check_whole(self, values: list[str], decoder: _Decoder) -> Fault | None:
        for count in decoder.structure.counts:
            stated, tag = values[count.position], count.tag
            if len(stated) >= 10:
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, self.dictionary.describe(tag))
            if stated.isdecimal() and int(stated) != count.entries:
                detail = f"{self.dictionary.describe(tag)} is followed by {count.entries} entries"
                return Fault(RejectReason.INCORRECT_NUM_IN_GROUP_COUNT, tag, detail)
        if decoder.version_at >= 0 and values[decoder.version_at] not in (APPL_VER_ID, ""):
            return Fault(
                RejectReason.UNSUPPORTED_APPLICATION_VERSION, Tag.APPL_VER_ID, "only FIX 5.0 SP2 (9) is spoken"
            )
        return None

    def _check_each(self, values: list[str], decoder: _Decoder) -> Fault | None:
        for check, value in zip(decoder.checks, values, strict=False):
            fault = check.fault(value, self.dictionary)
            if fault is not None:
                return fault
        return None

    def _new_decoder(self, key: str, tags: list[int], msg_type: str) -> _Decoder:
        structure = MessageStructure(self.dictionary, msg_type, tags, self._group_limit)
        if structure.fault:
            return _Decoder(structure, [], msg_type, is_plain=False)
        is_short = len(tags) <= _LONGEST_REMEMBERED
        is_plain = is_short and not structure.has_secret and self.dictionary.length_tags.keys().isdisjoint(tags)
        decoder = _Decoder(structure, [_FieldCheck(tag, self._rule(tag)) for tag in tags], msg_type, is_plain)
        if is_short:
            if len(self._decoders) >= _REMEMBERED_DECODERS:
                self._decoders.clear()
                for decoders in self._candidates:
                    decoders.clear()
            self._decoders[key] = decoder
        return decoder

    def _rule(self, tag: int) -> ValueRule | None:
        field = self.dictionary.fields[tag]
        if tag in _CHECKED_ELSEWHERE or is_free_text(field):
            return None
        if tag not in self._rules:
            self._rules[tag] = ValueRule(field)
        return self._rules[tag]

    def _masked(self, tags: list[int], values: list[str]) -> bytes:
        lengths = {self.dictionary.length_tags.get(tag) for tag in SECRET_TAGS}
        fields = []
        body = slice(MSG_TYPE_POSITION, -1)  # what `frame` does not write itself
        for tag, value in zip(tags[body], values[body], strict=True):
            if tag in SECRET_TAGS:
                value = _MASK
            elif tag in lengths:
                value = str(len(_MASK))
            fields.append(f"{tag}={value}{SOH}")
        return frame(values[0], "".join(fields))


def _message(values: list[str], decoder: _Decoder, raw: bytes, fault: Fault | None) -> Message:
    message = Message(values, decoder.structure.positions, raw)
    message.fault = fault
    if decoder.number_at >= 0:
        number = values[decoder.number_at]
        if len(number) <= 18 and number.isdecimal():
            message.number = int(number)
    return message

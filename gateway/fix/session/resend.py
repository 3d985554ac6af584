"""Answering a ResendRequest, a piece at a time."""

from contextlib import suppress
from typing import Final

from gateway.fix.dictionary import SESSION_TYPES
from gateway.fix.framing import SOH, TRAILER_LENGTH, Framer, Oversized, frame
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import template

# A Reject is the one session message that FIX resends. Status is as stale as market data, which is never stored.
_GAP_FILLED: Final = (SESSION_TYPES - {MsgType.REJECT}) | {MsgType.SECURITY_STATUS, MsgType.TRADING_SESSION_STATUS}
_HEADER: Final = template(
    Tag.MSG_TYPE,
    Tag.SENDER_COMP_ID,
    Tag.TARGET_COMP_ID,
    Tag.MSG_SEQ_NUM,
    Tag.POSS_DUP_FLAG,
    Tag.SENDING_TIME,
    Tag.ORIG_SENDING_TIME,
)
_GAP_FILL: Final = template(Tag.GAP_FILL_FLAG, Tag.NEW_SEQ_NO)


class _Stored:
    """A message as the session wrote it: BeginString, BodyLength, the five fields below, and then the rest."""

    def __init__(self, raw: bytes) -> None:
        text = raw[:-TRAILER_LENGTH].decode("latin-1")
        _, _, msg_type, _sender, _target, number, sending_time, rest = text.split(SOH, 7)
        self.type = msg_type.removeprefix("35=")
        self.number = int(number.removeprefix("34="))
        self.sending_time = sending_time.removeprefix("52=")
        self.rest = rest


class Resend:
    def __init__(self, begin_string: str, sender: str, target: str, epoch: int, first: int, last: int) -> None:
        self.target = target
        self.epoch = epoch
        self.wanted = first  # the number from which stored messages are needed next
        self._begin_string = begin_string
        self._sender = sender
        self._answered = first  # everything below has been resent or gap-filled
        self._last = last

    @property
    def done(self) -> bool:
        return self._answered > self._last

    def step(self, stored: bytes, stamp: str) -> bytes:
        """`stored` holds whole messages in order, reaching `wanted` or beyond. It is empty if there are no more."""
        pieces = []
        for raw in _messages(stored):
            message = _Stored(raw)
            if self.wanted <= message.number <= self._last and message.type not in _GAP_FILLED:
                pieces.append(self._gap_fill(message.number, stamp))
                first_sent = min(message.sending_time, stamp)  # the wall clock may have been set back since
                pieces.append(self._poss_dup(message.type, message.number, message.rest, stamp, first_sent))
                self._answered = message.number + 1
            self.wanted = max(self.wanted, message.number + 1)
        if not stored or self.wanted > self._last:
            pieces.append(self._gap_fill(self._last + 1, stamp))
        return b"".join(pieces)

    def _gap_fill(self, until: int, stamp: str) -> bytes:
        first, self._answered = self._answered, until
        if first >= until:
            return b""
        return self._poss_dup(MsgType.SEQUENCE_RESET, first, _GAP_FILL % ("Y", until), stamp, first_sent=stamp)

    def _poss_dup(self, msg_type: str, number: int, body: str, stamp: str, first_sent: str) -> bytes:
        header = _HEADER % (msg_type, self._sender, self.target, number, "Y", stamp, first_sent)
        return frame(self._begin_string, header + body)


def _messages(stored: bytes) -> list[bytes]:
    """Raises ValueError, because to skip a damaged message would be to gap-fill it."""
    framer, messages = Framer(len(stored)), []
    framer.feed(stored)
    with suppress(Oversized):
        while (raw := framer.next()) is not None:
            messages.append(raw)
    if sum(map(len, messages)) != len(stored):
        raise ValueError("a stored message is damaged")
    return messages

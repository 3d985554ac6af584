"""Answering a ResendRequest, a piece at a time."""

from contextlib import suppress
from typing import Final

from gateway.fix.framing import SOH, Framer, Oversized, frame
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import template

# A Reject is the one session message that FIX resends. Status is as stale as market data, which is never stored.
_GAP_FILLED: Final = frozenset("01245A") | {MsgType.SECURITY_STATUS, MsgType.TRADING_SESSION_STATUS}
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
            fields = raw[:-7].decode("latin-1").split(SOH, 7)
            msg_type, number, sent_at, body = fields[2][3:], int(fields[5][3:]), fields[6][3:], fields[7]
            if self.wanted <= number <= self._last and msg_type not in _GAP_FILLED:
                pieces.append(self._gap_fill(number, stamp))
                pieces.append(self._again(msg_type, number, stamp, min(sent_at, stamp), body))
                self._answered = number + 1
            self.wanted = max(self.wanted, number + 1)
        if not stored or self.wanted > self._last:
            pieces.append(self._gap_fill(self._last + 1, stamp))
        return b"".join(pieces)

    def _gap_fill(self, until: int, stamp: str) -> bytes:
        first, self._answered = self._answered, until
        if first >= until:
            return b""
        return self._again(MsgType.SEQUENCE_RESET, first, stamp, stamp, _GAP_FILL % ("Y", until))

    def _again(self, msg_type: str, number: int, stamp: str, sent_at: str, body: str) -> bytes:
        header = _HEADER % (msg_type, self._sender, self.target, number, "Y", stamp, sent_at)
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

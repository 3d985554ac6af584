"""The part of a session that outlives its connections: its identity, its sequence numbers and its messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, NamedTuple

from gateway.fix.builder import MessageBuilder
from gateway.fix.dictionary import FIX50SP2
from gateway.fix.dictionary_filter import DictionaryFilter
from gateway.fix.faults import Fault
from gateway.fix.framing import trailer
from gateway.fix.message import Message
from gateway.fix.parser import Parser
from gateway.fix.session.address import return_address
from gateway.fix.session.buffer import MessageBuffer
from gateway.fix.session.context import SessionContext
from gateway.fix.session.outbox import Outbox
from gateway.fix.session.resend import Resend
from gateway.fix.tags import MsgType, Tag
from gateway.fix.writer import Body, plain, template, write

_MOST_SENT: Final = 512  # messages: a resend reads that many at a time


class SessionTraffic(NamedTuple):
    """What one session received and sent, for the journal. An epoch is the life of one series of sequence numbers."""

    session: str
    epoch: int
    last_sent: int  # the number of the last message that was stored for resend
    received: bytes
    sent: bytes


class Session:
    def __init__(self, own_id: str, comp_id: str, parser: Parser, context: SessionContext) -> None:
        self.own_id = own_id
        self.comp_id = comp_id
        self.parser = parser
        self.dictionary = parser.dictionary
        self.begin_string = parser.dictionary.begin_string
        self.is_fixt = parser.dictionary.version == FIX50SP2
        self.context = context
        self.epoch = 0  # counts the times that `next_out` has gone back
        self.next_in = 1
        self.next_out = 1
        self.outbox: Outbox | None = None  # while it is logged on
        self.dictionary_filter: DictionaryFilter | None = None  # for an engine without extension packs
        self.logon_address = ""  # for whatever has no address of its own
        self.address = ""  # of whoever is being answered
        self.messages_in = 0
        self.messages_out = 0
        self.rejects = 0
        self._opening = f"8={self.begin_string}\x019=".encode()
        comp_ids = template(Tag.SENDER_COMP_ID, Tag.TARGET_COMP_ID) % (own_id, comp_id)
        self._comp_id_fields = comp_ids.encode("latin-1", "replace")
        self._received = MessageBuffer()
        self._sent = MessageBuffer()
        self._last_stored = 0
        self._traffic: list[SessionTraffic] = []
        self._listed = False  # among the context's sessions

    def speaks(self, msg_type: str) -> bool:
        return self.dictionary_filter is None or msg_type in self.dictionary_filter.dictionary.message_names

    @contextmanager
    def answering(self, address: str) -> Iterator[None]:
        before, self.address = self.address, address
        try:
            yield
        finally:
            self.address = before

    def send(self, msg_type: str, body: str, store: bool = True, address: str | None = None) -> None:
        self.begin(msg_type, address).fields(body)
        self.finish(store)

    def begin(self, msg_type: str, address: str | None = None) -> MessageBuilder:
        """Writes a header. The caller adds the body and calls `finish`, before any other message is begun."""
        builder = self.context.builder
        builder.begin(self._opening)
        builder.text(Tag.MSG_TYPE, msg_type)
        builder.encoded(self._comp_id_fields)
        builder.number(Tag.MSG_SEQ_NUM, self.next_out)
        builder.encoded(self.context.sending_time)
        address = (self.address if address is None else address) or self.logon_address
        if address:
            builder.fields(address)
        return builder

    def finish(self, store: bool = True) -> None:
        """Numbers the message and keeps it for resend, whether or not the member is there to receive it."""
        raw = self.context.builder.end()
        if self.dictionary_filter is not None:
            raw = self.dictionary_filter.apply(raw)
        checksum = trailer(raw)
        if store:
            self._sent.add(raw, checksum)
            self._last_stored = self.next_out
            if self._sent.count >= _MOST_SENT:
                self._cut_traffic()
        self.next_out += 1
        self.messages_out += 1
        if self.outbox is not None:
            self.outbox.add(raw, checksum)
        self.mark_changed()

    def write(self, msg_type: str, body: Body, store: bool = True) -> None:
        self.send(msg_type, write(self.dictionary, msg_type, body), store)

    def reject(self, message: Message, fault: Fault) -> None:
        body: Body = {
            Tag.REF_SEQ_NUM: message.number,
            Tag.REF_TAG_ID: fault.tag,
            Tag.REF_MSG_TYPE: plain(message.type),
            Tag.SESSION_REJECT_REASON: fault.reason.value,
            Tag.TEXT: fault.text,
        }
        self.refuse(message, MsgType.REJECT, body)

    def refuse(self, message: Message, msg_type: str, body: Body) -> None:
        """An answer that counts among the session's rejects."""
        self.rejects += 1
        self.answer(message, msg_type, body)

    def answer(self, message: Message, msg_type: str, body: Body) -> None:
        self.send(msg_type, write(self.dictionary, msg_type, body), address=return_address(message))

    def record(self, message: Message) -> None:
        """Keeps a received message for the journal."""
        self._received.add(message.raw, b"")
        self.messages_in += 1
        self.mark_changed()

    def resend(self, first: int, last: int) -> None:
        if self.outbox is not None:
            resend = Resend(
                self.begin_string, sender=self.own_id, target=self.comp_id, epoch=self.epoch, first=first, last=last
            )
            self.outbox.add_action(resend)

    def renumber(self, next_in: int = 1, next_out: int = 1) -> None:
        """Going back starts a new epoch, so that no number ever stands for two stored messages."""
        if next_out < self.next_out:
            self._cut_traffic()
            self.epoch += 1
        self.next_in, self.next_out = next_in, next_out
        self.mark_changed()

    def mark_changed(self) -> None:
        """So that the next commit stores its numbers and its messages."""
        if not self._listed:
            self._listed = True
            self.context.sessions.append(self)

    def take_traffic(self) -> list[SessionTraffic]:
        self._cut_traffic()
        traffic, self._traffic = self._traffic, []
        self._listed = False
        return traffic

    def _cut_traffic(self) -> None:
        if self._received.count or self._sent.count:
            received, sent = self._received.take(), self._sent.take()
            self._traffic.append(SessionTraffic(self.comp_id, self.epoch, self._last_stored, received, sent))

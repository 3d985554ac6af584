"""What one connection is to be sent once the turn is on disk."""

from gateway.fix.session.buffer import MessageBuffer
from gateway.fix.session.context import SessionContext
from gateway.fix.session.resend import Resend

Output = bytes | Resend | None  # None closes the connection


class Outbox:
    def __init__(self, context: SessionContext) -> None:
        self.last_sent = context.elapsed
        self._context = context
        self._frames = MessageBuffer()
        self._items: list[Output] = []
        self._listed = False

    def add(self, raw: bytes, trailer: bytes = b"") -> None:
        self._frames.add(raw, trailer)
        if not self._listed:
            self._list()

    def then(self, item: Resend | None) -> None:
        self._gather()
        self._items.append(item)
        self._list()

    def take(self) -> list[Output]:
        self._gather()
        items, self._items, self._listed = self._items, [], False
        return items

    def _gather(self) -> None:
        if self._frames.count:
            self._items.append(self._frames.take())

    def _list(self) -> None:
        self.last_sent = self._context.elapsed
        if not self._listed:
            self._listed = True
            self._context.outboxes.append(self)

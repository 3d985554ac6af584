"""What one connection is to be sent once the turn is on disk."""

from typing import final

from gateway.fix.session.buffer import MessageBuffer
from gateway.fix.session.context import SessionContext
from gateway.fix.session.resend import Resend


@final
class Close:
    """Closes the socket, once all that comes before it has been written."""


Output = bytes | Resend | Close


class Outbox:
    def __init__(self, context: SessionContext) -> None:
        self.last_sent = context.elapsed
        self._context = context
        self._messages = MessageBuffer()
        self._items: list[Output] = []
        self._listed = False  # among the context's outboxes

    def add(self, raw: bytes, trailer: bytes = b"") -> None:
        self._messages.add(raw, trailer)
        if not self._listed:
            self._list()

    def add_action(self, action: Resend | Close) -> None:
        self._gather()
        self._items.append(action)
        self._list()

    def take(self) -> list[Output]:
        self._gather()
        items, self._items = self._items, []
        self._listed = False
        return items

    def _gather(self) -> None:
        if self._messages.count:
            self._items.append(self._messages.take())

    def _list(self) -> None:
        self.last_sent = self._context.elapsed
        if not self._listed:
            self._listed = True
            self._context.outboxes.append(self)

"""What one connection is to be sent once the turn is on disk."""

from gateway.fix.session.buffer import MessageBuffer
from gateway.fix.session.replay import Replay
from gateway.fix.session.turn import Turn

Output = bytes | Replay | None  # None closes the connection


class Outbox:
    def __init__(self, turn: Turn) -> None:
        self.last_sent = turn.elapsed
        self._turn = turn
        self._frames = MessageBuffer()
        self._items: list[Output] = []
        self._listed = False

    def add(self, raw: bytes, trailer: bytes = b"") -> None:
        self._frames.add(raw, trailer)
        if not self._listed:
            self._list()

    def then(self, item: Replay | None) -> None:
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
        self.last_sent = self._turn.elapsed
        if not self._listed:
            self._listed = True
            self._turn.outboxes.append(self)

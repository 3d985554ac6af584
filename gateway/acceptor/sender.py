"""Writing to one socket, at the pace at which the member reads."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Final

from gateway.fix.session.outbox import Close, Output
from gateway.fix.session.resend import Resend

HIGH_WATER: Final = 512 * 1024  # above this, resends and long answers wait
_LINGER_SECONDS: Final = 2.0
_RESEND_COST: Final = 64 * 1024  # what a waiting resend adds to the backlog, so that they cannot pile up unseen


class Sender:
    def __init__(self, transport: asyncio.Transport, read_resend: Callable[[Resend], bytes]) -> None:
        self.paused = False
        self._transport = transport
        self._read_resend = read_resend
        self._queue: deque[Output] = deque()
        self._queued = 0  # bytes
        self._continuing = False  # the next piece of a resend is scheduled
        transport.set_write_buffer_limits(HIGH_WATER)

    @property
    def backlog(self) -> int:
        return self._queued + (0 if self._transport.is_closing() else self._transport.get_write_buffer_size())

    def send(self, items: list[Output]) -> None:
        self._queue += items
        self._queued += sum(map(_cost, items))
        if not self._continuing:
            self.drain()

    def drain(self) -> None:
        queue, transport = self._queue, self._transport
        self._continuing = False
        while queue and not transport.is_closing():
            item = queue[0]
            if isinstance(item, Resend):
                if self.paused:
                    return
                transport.write(self._read_resend(item))
                if not item.done:  # one piece for each turn of the loop, so that others are served in between
                    self._continuing = True
                    asyncio.get_running_loop().call_soon(self.drain)
                    return
            elif isinstance(item, Close):
                self._close()
            else:
                transport.write(item)
            self._queued -= _cost(queue.popleft())

    def _close(self) -> None:
        """Closing over unread input would reset the connection, and the reset can overtake the Logout."""
        if self._transport.can_write_eof():
            self._transport.write_eof()
            asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._transport.close)
        else:
            self._transport.close()


def _cost(item: Output) -> int:
    if isinstance(item, bytes):
        return len(item)
    return _RESEND_COST if isinstance(item, Resend) else 0

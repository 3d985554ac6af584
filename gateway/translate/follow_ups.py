"""What an action leaves for an operator to do. It goes to the log, and into the answer of whoever acted."""

from collections import deque
from typing import Final

import structlog

from gateway.translate.router import MessageRouter
from venue.model.messages import FollowUp

_MOST_WORDED: Final = 20

log: Final = structlog.get_logger()


class FollowUps:
    def __init__(self, router: MessageRouter) -> None:
        self._texts: deque[str] = deque(maxlen=_MOST_WORDED)
        self._count = 0
        router.on(FollowUp, self._arose)

    def take(self) -> str | None:
        """Those that have arisen since the last call, as one text."""
        more = [f"and {self._count - len(self._texts)} more, which the log has"] if self._count > _MOST_WORDED else []
        text = "; ".join([*self._texts, *more])
        self._texts.clear()
        self._count = 0
        return text or None

    def _arose(self, event: FollowUp) -> None:
        log.warning(event.text)
        self._texts.append(event.text)
        self._count += 1

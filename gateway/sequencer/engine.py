"""The event loop's side of a turn: gather what is ready, process it, commit it once, and only then send."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from time import monotonic
from typing import Any, Final, NamedTuple, Protocol, TypeVar

from gateway.common.clock import MarketClock, wall_time
from gateway.fix.session.outbox import Outbox, Output
from gateway.journal.batch import Batch
from gateway.sequencer.core import Core, Outcome
from venue.common.refusal import Refusal

TICK_SECONDS: Final = 0.1
_TURNS_AHEAD: Final = 4  # processed while a commit is under way; after that, input waits

Result = TypeVar("Result")


class Committer(Protocol):
    def commit(self, batches: list[Batch]) -> Awaitable[None] | None:
        """Makes the batches durable, all or none: before it returns, or else before what it returns is done."""

    def check(self) -> None:
        """Raises if the journal has failed since the last commit."""


class Peer(Protocol):
    """A logged-on connection."""

    def pump(self) -> bool: ...

    def deliver(self, items: list[Output]) -> None: ...

    def tick(self, now: float) -> None: ...


class Sample(NamedTuple):
    """One committed turn. Times are seconds on the monotonic clock."""

    ended: float
    latency: float  # from the arrival of its first input until its answers were written
    commit: float


class Engine:
    def __init__(self, core: Core, journal: Committer, clock: MarketClock) -> None:
        self.core = core
        self.clock = clock
        self.peers: dict[Outbox, Peer] = {}
        self.samples: deque[Sample] = deque(maxlen=8192)
        self.commits = 0
        self._loop = asyncio.get_running_loop()
        self.stopped: asyncio.Future[None] = self._loop.create_future()  # it fails with whatever stopped the engine
        self._journal = journal
        self._ready: dict[Peer, None] = {}
        self._work: list[tuple[Callable[[], Any], asyncio.Future[Any]]] = []
        self._answers: list[tuple[asyncio.Future[Any], Any]] = []
        self._waiting: set[asyncio.Future[Any]] = set()
        self._scheduled = False
        self._ticking = False
        self._woken_at = 0.0
        self._committing: asyncio.Task[None] | None = None
        self._turns_ahead = 0
        wall = wall_time()
        core.start(wall, monotonic(), clock.now(wall))
        self._timer = self._loop.call_later(0, self._tick)

    def wake(self, peer: Peer | None = None) -> None:
        if peer is not None:
            self._ready[peer] = None
        if not self._scheduled:
            self._scheduled = True
            self._woken_at = self._woken_at or monotonic()
            self._loop.call_soon(self._turn)

    async def perform(self, work: Callable[[], Result]) -> Result:
        """Runs inside a turn, and returns once that is committed. The work may raise a Refusal, and nothing else."""
        answer: asyncio.Future[Result] = self._loop.create_future()
        if self.stopped.done():
            raise EngineStopped
        self._work.append((work, answer))
        self._waiting.add(answer)
        self.wake()
        try:
            return await answer
        finally:
            self._waiting.discard(answer)

    def move_clock(self, moment: int) -> None:
        """For use inside `perform`. All that falls due on the way runs first, in order."""
        self.clock.move_to(moment)
        self._begin()

    def stop(self, error: BaseException | None = None) -> None:
        """Nothing more is processed or sent."""
        if self.stopped.done():
            return
        self._timer.cancel()
        if self._committing:
            self._committing.cancel()
        for answer in self._waiting:
            if not answer.done():
                answer.set_exception(EngineStopped())
        if error:
            self.stopped.set_exception(error)
        else:
            self.stopped.set_result(None)

    def _tick(self) -> None:
        self._timer = self._loop.call_later(TICK_SECONDS, self._tick)
        now = monotonic()
        for peer in list(self.peers.values()):
            peer.tick(now)
        self._ticking = True
        self.wake()

    def _begin(self) -> None:
        wall = wall_time()
        self.core.begin(wall, monotonic(), self.clock.now(wall))

    def _turn(self) -> None:
        self._scheduled = False
        if self.stopped.done() or self._turns_ahead >= _TURNS_AHEAD:
            return
        try:
            self._begin()
            ready, self._ready = self._ready, {}
            unfinished = [peer for peer in ready if peer.pump()]
            if self._work:
                self._do_work()
            if self._ticking:
                self._ticking = False
                self._journal.check()
                self.core.tick()
            if self._committing is None:
                self._commit()
            else:
                self._turns_ahead += bool(ready)
        except Exception as error:  # memory may now hold what the journal does not, so nothing of it may leave
            self.stop(error)
            return
        for peer in unfinished:
            self.wake(peer)

    def _do_work(self) -> None:
        work, self._work = self._work, []
        for action, answer in work:
            try:
                self._answers.append((answer, action()))
            except Refusal as refusal:
                self._answers.append((answer, refusal))

    def _commit(self) -> None:
        outcome = self.core.finish()
        answers, self._answers = self._answers, []
        woken_at, self._woken_at, began = self._woken_at, 0.0, monotonic()
        pending = self._journal.commit(outcome.batches) if outcome.batches else None
        if pending is None:
            self._release(outcome, answers, woken_at, began)
        else:
            self._committing = self._loop.create_task(self._await_commit(pending, outcome, answers, woken_at, began))

    async def _await_commit(
        self,
        pending: Awaitable[None],
        outcome: Outcome,
        answers: list[tuple[asyncio.Future[Any], Any]],
        woken_at: float,
        began: float,
    ) -> None:
        try:
            await pending
            self._committing, self._turns_ahead = None, 0
            self._release(outcome, answers, woken_at, began)
            self._commit()
        except Exception as error:
            self.stop(error)
        self.wake()

    def _release(
        self, outcome: Outcome, answers: list[tuple[asyncio.Future[Any], Any]], woken_at: float, began: float
    ) -> None:
        committed = monotonic()
        for outbox, items in outcome.deliveries:
            peer = self.peers.get(outbox)
            if peer is not None:
                peer.deliver(items)
        for answer, result in answers:
            if not answer.done():
                (answer.set_exception if isinstance(result, Refusal) else answer.set_result)(result)
        if outcome.batches:
            ended = monotonic()
            self.commits += 1
            self.samples.append(Sample(ended, ended - (woken_at or began), committed - began))


class EngineStopped(Exception):
    """The venue stopped before the work was known to be committed."""

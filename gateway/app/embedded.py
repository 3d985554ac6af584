"""A venue on a thread of the calling program, for tests."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Self, TypeVar

import uvloop

from gateway.app.server import running
from gateway.common.clock import market_time
from gateway.config import load_config
from gateway.node.node import Launch, Node
from gateway.sequencer.engine import Engine
from gateway.sequencer.operations import Operations

Result = TypeVar("Result")


class EmbeddedVenue:
    """It listens on free loopback ports from `start` until `stop`, or for the length of a `with` block."""

    def __init__(self, config: Path, data: Path, clock: str = "") -> None:
        self.config = config
        self.data = data
        self.clock = clock
        self.fix_port = 0
        self.http_port = 0
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        config = load_config(self.config)
        self._zone = config.directory.zone
        launch = Launch(self.data, 0, 0, market_time(self.clock, self._zone) if self.clock else None)
        started: Future[Node] = Future()

        async def run() -> None:
            self._loop, self._told = asyncio.get_running_loop(), asyncio.Event()
            try:
                async with running(config, launch) as node:
                    started.set_result(node)
                    await self._told.wait()
            except BaseException as error:
                if started.done():
                    raise
                started.set_exception(error)

        thread = threading.Thread(target=lambda: uvloop.run(run()), name="venue", daemon=True)
        thread.start()
        self._node = started.result()
        self._thread, self.fix_port, self.http_port = thread, self._node.fix.port, self._node.http.port

    def stop(self) -> None:
        """Raises whatever made the venue stop by itself, if anything did."""
        if self._thread:
            engine = self._engine
            self._loop.call_soon_threadsafe(self._told.set)
            self._thread.join()
            self._thread = None
            engine.stopped.result()

    def move_clock(self, to: str) -> None:
        """To a local market time such as 2026-12-21T17:31. It returns when all that fell due has run."""
        self._operate(lambda operations: operations.move_clock(market_time(to, self._zone)))

    @property
    def _engine(self) -> Engine:
        if self._node.engine is None:
            raise RuntimeError("the venue is not running")
        return self._node.engine

    def _operate(self, action: Callable[[Operations], Awaitable[Result]]) -> Result:
        async def act() -> Result:
            return await action(Operations(self._engine, "test"))

        return asyncio.run_coroutine_threadsafe(act(), self._loop).result()

"""Running a venue until it is told to stop, or must."""

import asyncio
import resource
import signal
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager, suppress
from typing import Any, Final

import structlog
import uvloop

from gateway.config.settings import Config
from gateway.console.server import serving_http
from gateway.engine import EngineStopped
from gateway.errors import LonjaError
from gateway.node import Launch, Node
from gateway.operations import Operations
from venue.refusal import Refusal

log: Final = structlog.get_logger()


@asynccontextmanager
async def running(config: Config, launch: Launch) -> AsyncIterator[Node]:
    """A venue on the embedded journal, inside the caller's event loop."""
    node = Node(config, launch)
    async with node.alone(), serving_http(node):
        yield node


def serve(config: Config, launch: Launch, beside: Callable[[Node], Coroutine[Any, Any, None]] | None = None) -> None:
    """Until SIGTERM or Ctrl-C. `beside` runs while the venue is open, and is cancelled before it closes."""
    _allow_many_sockets()
    uvloop.run(_serve(config, launch, beside))


async def _serve(config: Config, launch: Launch, beside: Callable[[Node], Coroutine[Any, Any, None]] | None) -> None:
    loop, told = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, told.set)
    async with running(config, launch) as node:
        assert node.engine
        stopped = node.engine.stopped
        tasks = [asyncio.create_task(work) for work in (_reload_on_hangup(node), *([beside(node)] if beside else []))]
        waiting: list[asyncio.Future[Any]] = [asyncio.create_task(told.wait()), *tasks]
        done, _ = await asyncio.wait([stopped, *waiting], return_when=asyncio.FIRST_COMPLETED)
        for task in waiting:
            task.cancel()
        await asyncio.wait(waiting)
        for finished in (stopped, *done) if stopped.done() else done:
            finished.result()
    log.info("stopped")


async def _reload_on_hangup(node: Node) -> None:
    asked = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, asked.set)
    while await asked.wait():
        asked.clear()
        try:
            if node.engine:
                await Operations(node.engine, "SIGHUP").reload_config()
        except (LonjaError, Refusal, EngineStopped) as error:
            log.error("the configuration was not reloaded", why=str(error))


def _allow_many_sockets() -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

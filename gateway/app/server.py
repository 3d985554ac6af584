"""Running a venue until it is told to stop, or must."""

import asyncio
import signal
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager
from typing import TYPE_CHECKING, Any, Final

import structlog
import uvloop

from gateway.common import runtime
from gateway.common.errors import LonjaError
from gateway.config.settings import Config
from gateway.console.server import serving_http
from gateway.journal.jetstream import require_nats
from gateway.node.node import Launch, Node
from gateway.sequencer.engine import Engine, EngineStopped
from gateway.sequencer.operations import Operations
from venue.common.refusal import Refusal

if TYPE_CHECKING:
    from gateway.node.cluster import Cluster

Beside = Callable[[Node], Coroutine[Any, Any, None]]

log: Final = structlog.get_logger()


@asynccontextmanager
async def running(config: Config, launch: Launch) -> AsyncIterator[Node]:
    """A venue on the embedded journal, inside the caller's event loop."""
    node = Node(config, launch)
    async with node.alone(), serving_http(node):
        yield node


def serve(config: Config, launch: Launch, beside: Beside | None = None) -> None:
    """Until SIGTERM or Ctrl-C. `beside` runs once the ports are open, and is cancelled before they close."""
    runtime.prepare()
    if not runtime.is_compiled():
        log.warning("running on the slow path: install with a C compiler and Python's headers for full speed")
    uvloop.run(_serve(Node(config, launch), beside))


async def _serve(node: Node, beside: Beside | None) -> None:
    told, hung_up = asyncio.Event(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, told.set)
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hung_up.set)  # from now, or it would end the process
    node.on_open = runtime.start_trading
    async with AsyncExitStack() as stack:
        trading: Coroutine[Any, Any, None]
        if node.launch.journal_url:
            cluster = await stack.enter_async_context(_joined(node))
            await stack.enter_async_context(serving_http(node))
            trading = cluster.run()
        else:
            engine = await stack.enter_async_context(node.alone())
            await stack.enter_async_context(serving_http(node))
            trading = _until_stopped(engine)
        await _first_to_end(trading, told.wait(), _reload_when(hung_up, node), *([beside(node)] if beside else []))
    log.info("stopped")


def _joined(node: Node) -> "AbstractAsyncContextManager[Cluster]":
    require_nats()
    from gateway.node.cluster import joined

    return joined(node)


async def _until_stopped(engine: Engine) -> None:
    await asyncio.shield(engine.stopped)


async def _first_to_end(*work: Coroutine[Any, Any, object]) -> None:
    tasks = [asyncio.create_task(each) for each in work]
    await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    for task in tasks:
        task.cancel()
    await asyncio.wait(tasks)
    for task in tasks:
        if not task.cancelled():
            task.result()


async def _reload_when(asked: asyncio.Event, node: Node) -> None:
    while await asked.wait():
        asked.clear()
        try:
            if node.engine:
                await Operations(node.engine, "SIGHUP").reload_config()
        except (LonjaError, Refusal, EngineStopped) as error:
            log.error("the configuration was not reloaded", why=str(error))

"""One process of a venue: its journal, its engine and its two ports."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final, Protocol

import structlog

from gateway.acceptor.listener import Acceptor
from gateway.back_office.clerk import write_due_files
from gateway.common.clock import MarketClock, check_not_ahead, wall_time
from gateway.common.errors import LonjaError
from gateway.common.logs import log_config_warnings
from gateway.config.settings import Config, Environment, Listener
from gateway.journal.committer import LocalCommitter
from gateway.journal.local import LocalJournal, locked
from gateway.journal.lookup import JournalLookup
from gateway.journal.receipts import ActionKey
from gateway.journal.upgrade.folder import upgrade_folder
from gateway.sequencer.core import Core
from gateway.sequencer.engine import Committer, Engine, EngineStopped

log: Final = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Launch:
    """What the command line adds to the configuration."""

    data: Path
    fix_port: int | None = None
    http_port: int | None = None
    clock: int | None = None
    journal_url: str = ""


class Membership(Protocol):
    """A node's place in a cluster."""

    def status(self) -> dict[str, Any]: ...

    async def switch_over(self, operator: str, reason: str, key: ActionKey | None = None) -> None: ...


class Node:
    def __init__(self, config: Config, launch: Launch) -> None:
        if launch.clock is not None and config.environment is not Environment.TRAINING:
            raise LonjaError('--clock is allowed only where venue.toml says environment = "training"')
        self.launch = launch
        self.data = launch.data
        self.engine: Engine | None = None  # while it accepts logons
        self.cluster: Membership | None = None
        self.why_not_ready = "starting"
        self.fix = _on_port(config.fix, launch.fix_port)
        self.http = _on_port(config.http, launch.http_port)
        self.on_open: Callable[[], None] = lambda: None
        self._config = config
        log_config_warnings(config.warnings)

    @property
    def config(self) -> Config:
        return self.engine.core.config if self.engine else self._config

    def lead_next_with(self, config: Config) -> None:
        log_config_warnings(each for each in config.warnings if each not in self._config.warnings)
        self._config = config

    @asynccontextmanager
    async def alone(self) -> AsyncIterator[Engine]:
        """Runs on the embedded journal."""
        with locked(self.data):
            upgrade_folder(self.data)
            with closing(LocalJournal(self.data)) as journal, closing(LocalCommitter(journal)) as disk:
                async with self.leading(journal, disk) as engine:
                    yield engine

    @asynccontextmanager
    async def leading(self, local: LocalJournal, committer: Committer) -> AsyncIterator[Engine]:
        """Recovers the venue from the local journal, and accepts logons until the block ends."""
        async with AsyncExitStack() as stack:
            config = self._config
            lookup = stack.enter_context(closing(JournalLookup(local)))
            is_training = config.environment is Environment.TRAINING
            if not is_training:
                check_not_ahead(lookup.last_time, wall_time(), config.directory.zone)
            hashing = ThreadPoolExecutor(2, "hashing")
            stack.callback(hashing.shutdown, wait=False, cancel_futures=True)
            clock = MarketClock(lookup.last_time, self.launch.clock, is_training)
            engine = Engine(Core(config, lookup, hashing, clock.now()), committer, clock)
            stack.callback(engine.stop)
            acceptor = Acceptor(engine, self.fix)
            await _first_commit(engine)
            await acceptor.open()
            stack.push_async_callback(acceptor.close, "the venue is stopping")
            clerk = asyncio.create_task(write_due_files(engine, self.data))
            stack.push_async_callback(_cancel, clerk)
            self.fix = _on_port(self.fix, acceptor.port)
            self.engine, self.why_not_ready = engine, ""
            self.on_open()
            log.info("accepting logons", host=self.fix.host, port=self.fix.port, data=str(self.data))
            try:
                yield engine
            finally:
                self._config, self.engine, self.why_not_ready = engine.core.config, None, "stopping"


async def _first_commit(engine: Engine) -> None:
    try:
        await engine.perform(lambda: None)
    except EngineStopped:
        await engine.stopped


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.wait([task])


def _on_port(listener: Listener, port: int | None) -> Listener:
    return listener if port is None else listener.model_copy(update={"port": port})

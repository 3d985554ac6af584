"""What a route is given: the request, its operator, and the way to the venue."""

import asyncio
from collections.abc import Callable
from datetime import date, datetime, timedelta
from http import HTTPStatus
from pathlib import Path
from typing import Final, TypeVar

from aiohttp import web
from prometheus_client import CollectorRegistry

from gateway.common.clock import market_time
from gateway.config.settings import MIB, Operator
from gateway.console.access import Access
from gateway.console.disclosure import Disclosure
from gateway.console.errors import HttpError
from gateway.console.inputs import Action, OnDay
from gateway.console.metrics import VenueCollector
from gateway.console.monitor import Monitor
from gateway.console.trades import Charts
from gateway.console.workers import Pace, Workers
from gateway.journal.reader import JournalReader
from gateway.journal.receipts import ActionKey
from gateway.node.node import Node
from gateway.sequencer.core import Core
from gateway.sequencer.engine import Engine
from gateway.sequencer.operations import Operations
from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.units import to_datetime
from venue.market.context import VenueContext
from venue.model.records import Note
from venue.queries.root import Queries
from venue.trading.modes import Trading

_BODY_SECONDS: Final = 10
LARGEST_FILE: Final = MIB

Result = TypeVar("Result")


class Console:
    """All that outlives a request."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.access = Access(lambda: node.config.operators)
        self.monitor = Monitor(node)
        self.metrics = CollectorRegistry()
        self.metrics.register(VenueCollector(node, self.monitor))
        self.pace = Pace(lambda: self.monitor.busy)
        self.queries = Workers("queries", 3, 64, self.pace)
        self.public = Workers("public requests", 1, 32, self.pace)
        self.reports = Workers("reports", 1, 4, self.pace)
        self.imports = Workers("imports", 1, 4, self.pace)
        self.charts = Charts(self.pace)
        self.disclosure = Disclosure(self.pace)
        self._sampling = asyncio.create_task(self.monitor.run())

    def close(self) -> None:
        self._sampling.cancel()
        self.pace.stop()
        for workers in (self.queries, self.public, self.reports, self.imports):
            workers.close()


def bearer_token(request: web.Request) -> str:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else ""


class ApiCall:
    def __init__(self, console: Console, request: web.Request) -> None:
        self.console = console
        self.request = request
        self.node = console.node
        self.zone = console.node.config.directory.zone
        self.key: ActionKey | None = None  # of an action that is to happen once
        self._operations: list[Operations] = []
        self._file: bytes | None = None

    @property
    def operator(self) -> Operator:
        return self.console.access.operator(bearer_token(self.request))

    @property
    def engine(self) -> Engine:
        if self.node.engine is None:
            raise HttpError(HTTPStatus.SERVICE_UNAVAILABLE, f"this node is not trading: {self.node.why_not_ready}")
        return self.node.engine

    @property
    def core(self) -> Core:
        return self.engine.core

    @property
    def queries(self) -> Queries:
        return self.core.venue.queries

    @property
    def context(self) -> VenueContext:
        return self.core.venue.context

    @property
    def trading(self) -> Trading:
        return self.core.venue.trading

    @property
    def house(self) -> ClearingHouse:
        return self.core.venue.clearing_house()

    @property
    def data(self) -> Path:
        """A standby's journal may be behind, so it is not shown."""
        _ = self.engine
        return self.node.data

    def operations(self, action: Action) -> Operations:
        self._operations.append(Operations(self.engine, self.operator.username, action.reason, self.key))
        return self._operations[-1]

    @property
    def follow_ups(self) -> list[str]:
        return [text for operations in self._operations for text in operations.follow_ups]

    async def body(self, largest: int) -> bytes:
        try:
            return await asyncio.wait_for(self.request.clone(client_max_size=largest).read(), _BODY_SECONDS)
        except web.HTTPRequestEntityTooLarge:
            raise HttpError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"a body may have at most {largest} bytes") from None
        except TimeoutError:
            raise HttpError(HTTPStatus.REQUEST_TIMEOUT, f"the body did not arrive in {_BODY_SECONDS} seconds") from None

    async def file(self) -> bytes:
        if self._file is None:
            self._file = await self.body(LARGEST_FILE)
        return self._file

    def path(self, name: str) -> str:
        return self.request.match_info[name]

    def number(self, of: str) -> int:
        text = self.path("number")
        if not (text.isascii() and text.isdigit() and len(text) < 16):
            raise Refusal(Reason.NOT_FOUND, f"there is no {of} {text[:32]}")
        return int(text)

    def time(self, moment: int) -> datetime:
        return to_datetime(moment, self.zone)

    def moment(self, text: str) -> int:
        return market_time(text, self.zone)

    def yesterday(self, market: str) -> date:
        """As the last day of a suspension or a waiver, it ends it."""
        return self.context.markets.get(market).today - timedelta(days=1)

    async def notes(self, kind: str, query: OnDay) -> list[Note]:
        """Latest first."""
        day = query.date or self.context.clock.today
        return await self.read(lambda reader: reader.notes(kind, day)[::-1])

    async def read(self, work: Callable[[JournalReader], Result], workers: Workers | None = None) -> Result:
        """The work runs on another thread, so it must not touch the venue's live state."""
        data = self.data

        def read() -> Result:
            with JournalReader(data) as reader:
                return work(reader)

        return await (workers or self.console.queries).run(read)

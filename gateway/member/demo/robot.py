"""What every simulated member does, whatever its market: stay logged on, follow what can trade, and take turns."""

import asyncio
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import Final, NamedTuple, NoReturn

import structlog

from gateway.common.clock import wall_time
from gateway.common.passwords import SAMPLE_SUFFIX
from gateway.config.settings import Config
from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.fix.timestamps import read_timestamp, timestamp
from gateway.member import messages
from gateway.member.demo.board import Board
from gateway.member.initiator import Disconnected, Initiator, Login, logged_on
from gateway.member.messages import Outgoing
from gateway.member.wording import refusal
from gateway.sequencer.engine import Engine
from gateway.translate.fields import optional_price
from venue.common.units import PRICE_LIMIT, SECOND
from venue.model.auction import Auction

NO_BAND: Final = (-PRICE_LIMIT, PRICE_LIMIT)

_READY_TO_TRADE: Final = "17"  # SecurityTradingStatus (326)
_FIRST_RETRY: Final = 1.0  # seconds
_LAST_RETRY: Final = 30.0
_LONGEST_OPENING: Final = 5.0  # in data that was kept, an operator may have disabled a simulated member

log: Final = structlog.get_logger()


@dataclass
class Stage:
    """Where simulated members play."""

    config: Config
    port: int
    random: Random
    pause: float = 3.0  # the mean seconds between a member's turns
    auctions: tuple[Auction, ...] = ()  # those that are running, as the venue's staff last posted them
    board: Board = field(default_factory=Board)  # likewise


class Robot:
    """A market's simulator fills in `begin`, `take_turn` and `react`."""

    def __init__(self, stage: Stage, comp_id: str) -> None:
        config, session = stage.config, stage.config.sessions[comp_id]
        markets = config.directory.participants[session.participant].markets
        self.firm = session.participant
        self.random = stage.random
        self.ready = asyncio.Event()  # once the venue has taken its first messages
        self.trading: dict[str, tuple[int, int]] = {}  # the symbols that trade now, with their price bands
        self._pause = stage.pause
        self._symbols = [symbol for symbol, each in config.directory.instruments.items() if each.market in markets]
        self._clock_offset = 0
        self._session: Initiator | None = None
        self._login = Login(
            host=config.fix.host,
            port=stage.port,
            sender=comp_id,
            target=config.comp_id,
            username=session.username,
            password=session.username + SAMPLE_SUFFIX,
            version=session.version,
        )

    def symbols(self) -> list[str]:
        """Those whose status it follows from each logon."""
        return self._symbols

    def begin(self) -> None:
        """After each logon. What it had at the venue before may or may not be there."""

    def take_turn(self) -> None:
        """Every few seconds, while something trades."""

    def react(self, message: Message) -> None:
        """To each application message."""

    def send(self, message: Outgoing) -> None:
        if self._session:
            self._session.send(*message)

    def market_time_in(self, seconds: int) -> str:
        """An operator may have moved the market clock, so it is read from the venue's messages."""
        return timestamp(wall_time() + self._clock_offset + seconds * SECOND)

    async def run(self) -> NoReturn:
        retry = _FIRST_RETRY
        while True:
            try:
                async with logged_on(self._login) as self._session:
                    retry = _FIRST_RETRY
                    await self._trade(self._session)
            except Disconnected as error:
                log.info("a simulated member is disconnected", session=self._login.sender, why=str(error))
            await asyncio.sleep(retry)
            retry = min(2 * retry, _LAST_RETRY)

    async def _trade(self, session: Initiator) -> NoReturn:
        for symbol in self.symbols():
            self.send(messages.status_request(symbol))
        await self._catch_up(session)
        self.begin()
        await self._catch_up(session)
        self.ready.set()
        while True:
            async for message in session.during(self._pause * self.random.uniform(0.5, 1.5)):
                self._receive(message)
            if self.trading:
                self.take_turn()

    async def _catch_up(self, session: Initiator) -> None:
        for message in await session.replies():
            self._receive(message)

    def _receive(self, message: Message) -> None:
        if time := message.get(Tag.TRANSACT_TIME):
            self._clock_offset = max(self._clock_offset, read_timestamp(time) - wall_time())
        if message.type == MsgType.SECURITY_STATUS:
            self.trading.pop(message.get(Tag.SYMBOL), None)
            if message.get(Tag.SECURITY_TRADING_STATUS) == _READY_TO_TRADE:
                low, high = optional_price(message, Tag.LOW_PX), optional_price(message, Tag.HIGH_PX)
                band = NO_BAND if low is None or high is None else (low, high)
                self.trading[message.get(Tag.SYMBOL)] = band
        elif message.type in (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT):
            log.warning("a simulated member's message was rejected", session=self._login.sender, why=refusal(message))
        self.react(message)


async def all_ready(robots: Sequence[Robot]) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_LONGEST_OPENING):
            for robot in robots:
                await robot.ready.wait()


class Simulation(NamedTuple):
    cast: Callable[[Stage], Sequence[Robot]]
    free_firm: str  # left for the user
    suggestions: dict[str, str]  # arguments of `lonja client`, and what they do
    staff: Callable[[Stage, Engine], Coroutine[None, None, None]] | None = None  # the venue's own people
    # Where positions are carried from day to day, the venue starts on the day before, and this brings it up to now.
    # It returns what fills the {names} in the suggestions.
    eve: Callable[[Stage, Engine], Coroutine[None, None, dict[str, str]]] | None = None
    advice: str = ""

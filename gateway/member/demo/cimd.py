"""The simulation of the `cimd` sample: five clients, and a desk that shows their interests and calls auctions."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime
from itertools import cycle
from typing import Final

from gateway.fix.message import Message
from gateway.fix.tags import MsgType, Tag
from gateway.member import messages
from gateway.member.demo.panellist import Panellist
from gateway.member.demo.robot import Robot, Simulation, Stage
from gateway.member.demo.trader import Outlook
from gateway.sequencer.engine import Engine
from gateway.sequencer.operations import Operations
from gateway.translate.fields import PRICE_TYPE_SPREAD, read_price
from venue.common.refusal import Refusal
from venue.common.side import Side
from venue.common.units import CENT, PRICE_SCALE, SECOND, price_text
from venue.model.auction import Auction, AuctionKind, OpenAuction, Spread
from venue.model.voice import Broker, Show
from venue.pricing.pricer import Pricer

CLIENTS: Final = ("ALBA", "BRIO", "CIMA", "DUNA", "EBRO")
BENCHMARK: Final = "OB36"
AUCTIONED: Final = "OB56"  # one auction follows another, so that a visitor always finds one
FIRST_LEG: Final = "BO29"  # of the spread against the benchmark

_AUCTION_TURNS: Final = 15  # an auction lasts for about so many of a client's turns


class Client(Panellist):
    def __init__(self, stage: Stage, comp_id: str, outlook: Outlook) -> None:
        super().__init__(stage, comp_id, outlook)
        self._stage = stage
        self._indication = ""

    def begin(self) -> None:
        self._indication = ""
        for symbol in self._books():
            self._leave_orders(symbol)

    def take_turn(self) -> None:
        self.curve.drift()
        for auction in self._stage.auctions:
            if self.random.random() < 0.3:
                self._bid(auction)
        if books := self._books():
            luck, symbol = self.random.random(), self.pick(books)
            if luck < 0.1:
                self._indicate(symbol)
            else:
                self._leave_orders(symbol, take=luck < 0.35)

    def react(self, message: Message) -> None:
        self.answer_review(message)
        if message.type == MsgType.BUSINESS_MESSAGE_REJECT or not self.trading:
            self._indication = ""  # it was refused, or has lapsed at the close

    def _books(self) -> list[str]:
        return [symbol for symbol in self.trading if symbol != AUCTIONED]

    def _leave_orders(self, symbol: str, take: bool = False) -> None:
        self.send(messages.mass_cancel(symbol))
        if take:
            self.take(symbol, self.size(symbol))
        for side in Side:
            price = self.price(symbol, side, self.random.uniform(1, 4))
            self.send(messages.order(side, self.size(symbol), symbol, price))

    def _indicate(self, symbol: str) -> None:
        side = self.random.choice(list(Side))
        price = self.random.choice(("", self.price(symbol, side, 1)))
        indication = messages.indication(side, symbol, 10 * self.size(symbol), price, self._indication)
        self._indication = indication.body[Tag.IOI_ID]
        self.send(indication)

    def _bid(self, auction: Auction) -> None:
        """A client keeps to one side of an auction, so that it does not meet itself."""
        symbol, spread, tick = auction.symbol, auction.spread, auction.tick
        side = Side.BUY if CLIENTS.index(self.firm) % 2 else Side.SELL
        limit = messages.AT_MARKET
        if auction.kind is AuctionKind.VARIABLE:
            limit = self.price(symbol, side, self.random.uniform(-3, 1), 1 if spread else tick)
            if spread:
                level = 100 * (self._yield(symbol, read_price(limit)) - self._yield(spread.symbol, spread.price))
                limit = price_text(level // tick * tick)
        size = -(-max(auction.minimum, 1_000_000) // auction.multiple) * auction.multiple
        order = messages.order(side, size * self.random.randint(1, 3), symbol, limit)
        self.send(order.adding({Tag.PRICE_TYPE: PRICE_TYPE_SPREAD if spread else None}))

    def _yield(self, symbol: str, price: int) -> int:
        bond = self.bonds[symbol]
        return Pricer(bond, datetime.now(UTC).date()).figures(price, bond.lot).yield_rate or 0


async def _staff(stage: Stage, engine: Engine) -> None:
    async with asyncio.TaskGroup() as desk:
        desk.create_task(_call_auctions(stage, engine))
        desk.create_task(_post_auctions(stage, engine))
        desk.create_task(_show_indications(stage, engine))


async def _call_auctions(stage: Stage, engine: Engine) -> None:
    """An auction that would not end by midnight is refused, as is one in an instrument that has been halted."""
    operations, venue = Operations(engine, "ops", "simulated"), engine.core.venue

    def last_price(symbol: str) -> int:
        listing = venue.context.listings.by_symbol[symbol]
        return (listing.state.statistics.last_or(listing.reference) or 100 * PRICE_SCALE) // CENT * CENT

    for kind, with_spread in zip(cycle(AuctionKind), cycle((False, True, False)), strict=False):
        ends_at = venue.context.clock.now + round(_AUCTION_TURNS * stage.pause * SECOND)
        calls = [OpenAuction(AUCTIONED, kind, ends_at, last_price(AUCTIONED) if kind is AuctionKind.FIXED else None)]
        if with_spread:
            spread = Spread(BENCHMARK, last_price(BENCHMARK))
            calls.append(OpenAuction(FIRST_LEG, AuctionKind.VARIABLE, ends_at, spread=spread))
        for call in calls:
            with suppress(Refusal):
                await operations.execute(call)
        await asyncio.sleep(stage.pause)
        while AUCTIONED in venue.trading.auctions.by_symbol:
            await asyncio.sleep(stage.pause / 30)


async def _post_auctions(stage: Stage, engine: Engine) -> None:
    """News words an auction's terms for people, so the simulated clients are handed its record. A visitor's too."""
    while True:
        stage.auctions = tuple(each for each in engine.core.venue.trading.auctions.by_symbol.values() if each.started)
        await asyncio.sleep(stage.pause / 30)


async def _show_indications(stage: Stage, engine: Engine) -> None:
    """Those of the sample broker's clients, to everyone."""
    operator, interests = stage.config.operators["desk"], engine.core.venue.trading.voice.interests
    broker = Broker(operator.username, "simulated: looking for the other side", operator.clients)
    operations = Operations(engine, broker.operator, broker.reason)
    while True:
        await asyncio.sleep(stage.pause)
        shown = {source for interest in interests.shown.values() for source in interest.sources}
        own = [each.id for each in interests.indications.values() if each.client in operator.clients]
        for indication in sorted(set(own) - shown):
            with suppress(Refusal):
                await operations.execute(Show(broker, indications=(indication,)))


def _cast(stage: Stage) -> list[Robot]:
    outlook = Outlook.of(stage, (), BENCHMARK)
    return [Client(stage, firm, outlook) for firm in CLIENTS]


SIMULATION: Final = Simulation(
    _cast,
    free_firm="NOVA",
    suggestions={
        f"order buy 1m {BENCHMARK} 101": "a first trade, which names the other side",
        f"watch {BENCHMARK}": "what is published of the desk's orders, live",
        f"indicate sell {BENCHMARK} --quantity 20m": "an interest, for the console's desk page",
        f"order buy 1m {AUCTIONED} market --wait 60": "join the auction that is running",
        "listen": "auctions and the interests that the desk shows, live",
        "trades": "what you have traded today",
    },
    staff=_staff,
)

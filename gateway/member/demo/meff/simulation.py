"""Four market makers and a broker, on a venue that has a day of clearing behind it."""

import asyncio
from contextlib import suppress
from datetime import time
from itertools import cycle
from typing import Final

from gateway.common.clock import wall_time
from gateway.member.demo.board import Board, Valued
from gateway.member.demo.meff.choice import INDEX
from gateway.member.demo.meff.members import Broker, MarketMaker
from gateway.member.demo.meff.staff import Staff
from gateway.member.demo.robot import Robot, Simulation, Stage, all_ready
from gateway.sequencer.engine import Engine
from venue.common.refusal import Refusal
from venue.common.units import PRICE_SCALE
from venue.reference.instrument import Product

CLEARERS: Final = ("ALBA", "BRIO", "CIMA")
MAKERS: Final = (*CLEARERS, "DUNA")
BROKER: Final = "FARO"
VISITOR: Final = "NOVA"


def _cast(stage: Stage) -> list[Robot]:
    return [*(MarketMaker(stage, firm) for firm in MAKERS), Broker(stage, BROKER, CLEARERS)]


async def _staff(stage: Stage, engine: Engine) -> None:
    await Staff(stage, engine, MAKERS).work()


async def _eve(stage: Stage, engine: Engine) -> dict[str, str]:
    """A new venue trades for a moment, so that the first end of day has something to clear."""
    staff = Staff(stage, engine, MAKERS)
    is_new = await staff.open_accounts()
    await staff.do_round()
    if is_new:
        await _trade_briefly(stage)
    market, now = staff.house.day.market, wall_time()
    for moment in (
        market.at(market.day_of(now), time()),
        now,
    ):  # yesterday's cash and calls are met before they are due
        with suppress(Refusal):  # an operator has moved the clock of the data that was kept
            await staff.operations.move_clock(moment)
        await staff.do_round()
    return _names(stage.board)


async def _trade_briefly(stage: Stage) -> None:
    makers, broker = [MarketMaker(stage, firm) for firm in MAKERS], Broker(stage, BROKER, CLEARERS)
    async with asyncio.TaskGroup() as members:
        tasks = [members.create_task(robot.run()) for robot in (*makers, broker)]
        await all_ready([*makers, broker])
        broker.report(_names(stage.board)["mini"], 2, CLEARERS[0], VISITOR)
        for symbol, maker in zip(stage.board.quoted, cycle(makers), strict=False):
            maker.make_market(symbol, take=True)
        for task in tasks:
            task.cancel()  # each logs out, and waits until the venue has taken all that it sent


def _names(board: Board) -> dict[str, str]:
    """Symbols change with the date. A limit is far enough above the market to hold for some hours."""
    on_index = [each for each in map(board.values.__getitem__, board.quoted) if each.terms.underlying == INDEX]

    def first(product: Product, multiplier: int) -> Valued | None:
        wanted = (each for each in on_index if (each.terms.product, each.terms.multiplier) == (product, multiplier))
        return next(wanted, None)

    found = {"future": first(Product.FUTURE, 10), "mini": first(Product.FUTURE, 1), "call": first(Product.CALL, 1)}
    names = {name: each.terms.symbol if each else "SYMBOL" for name, each in found.items()}
    return names | {
        f"{name}_limit": str((each.fair // (100 * PRICE_SCALE) + 3) * 100) if each else "PRICE"
        for name, each in found.items()
    }


SIMULATION: Final = Simulation(
    _cast,
    free_firm=VISITOR,
    suggestions={
        "order buy 1 {future} {future_limit}": "a first trade, in the IBEX 35 future",
        "watch {future}": "its book and trades, live",
        "order buy 5 {call} {call_limit}": "calls at the money",
        "positions": "what you hold, with two Minis from the day before",
        "margin": "what that requires, and your collateral",
    },
    staff=_staff,
    eve=_eve,
    advice="Yesterday's end of day has run. For today's, move the clock to tomorrow on the console's Venue page.",
)

"""The venue's own people: they enter prices, record collateral and cash, and post the simulated members' board."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from itertools import count
from typing import Final

from gateway.member.demo.board import Board, Valued
from gateway.member.demo.meff import choice, collateral
from gateway.member.demo.meff.prices import Prices
from gateway.member.demo.robot import Stage
from gateway.sequencer.engine import Engine
from gateway.sequencer.operations import Operations
from venue.common.refusal import Refusal
from venue.market.listing import Listing
from venue.model.clearing.derivatives import ClearingCommand, EnterPrices, PriceEntry

_TURNS_A_ROUND: Final = 5  # each round is in the operators' audit trail, which should stay readable


class Staff:
    def __init__(self, stage: Stage, engine: Engine, members: tuple[str, ...]) -> None:
        self.operations = Operations(engine, "ops", "simulated")
        self.house = engine.core.venue.clearing_house()
        self._stage = stage
        self._context = engine.core.venue.context
        self._members = members
        self._prices = Prices(self.house, stage.random)
        self._posted_on = date.min

    async def open_accounts(self) -> bool:
        """Whether the venue was new."""
        is_new = not self.house.collateral.table.rows
        if is_new:
            await self._do(collateral.first_deposits(self.house))
        return is_new

    async def work(self) -> None:
        for turn in count():
            if turn % _TURNS_A_ROUND == 0 or self._posted_on != self.house.day.today:
                await self.do_round()
            await asyncio.sleep(self._stage.pause)

    async def do_round(self) -> None:
        await self._enter(self._prices.step(self._listings()))
        await self._enter(self._prices.finals(self._listings()))
        await self._do(collateral.payments(self.house))
        await self._do(collateral.first_guarantees(self.house))
        await self._do(collateral.top_ups(self.house, self._members))
        self._post()

    def _post(self) -> None:
        today, board = self.house.day.today, self._stage.board
        priced = (
            (each.instrument, self._prices.fair(each.instrument)) for each in self._listings() if not each.unlisted
        )
        values = {terms.symbol: Valued(terms, fair) for terms, fair in priced if fair is not None}
        series = [terms for terms, _ in values.values() if terms.is_derivative]
        quoted = board.quoted
        if self._posted_on != today or not values.keys() >= set(quoted):
            quoted = choice.with_a_market(series, today, self.house.valuation.spot)
        bond = values.get(choice.BENCHMARK)
        repo = choice.repo(self._context.listings.by_symbol[choice.BENCHMARK], bond.fair) if bond else None
        self._stage.board, self._posted_on = Board(values, quoted, choice.power(series, today), repo), today

    def _listings(self) -> list[Listing]:
        return self._context.listings.in_market(self.house.day.market.name)

    async def _enter(self, entries: Iterable[PriceEntry]) -> None:
        if batch := tuple(entries):
            await self._do([EnterPrices(batch)])

    async def _do(self, commands: Iterable[ClearingCommand]) -> None:
        """A refusal is no fault: the day may just have ended, or a visitor may have changed something."""
        for command in list(commands):
            with suppress(Refusal):
                await self.operations.execute(command)

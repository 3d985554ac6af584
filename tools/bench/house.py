"""A clearing house with a given number of positions, in this process and on a real journal."""

import gc
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from random import Random
from time import perf_counter

from gateway.common.clock import market_time, wall_time
from gateway.common.runtime import start_trading
from gateway.config import Config, load_config
from gateway.journal.local import LocalJournal
from gateway.journal.lookup import JournalLookup
from gateway.sequencer.core import Core
from tools.bench.errors import BenchError
from tools.bench.setting import ROOT
from venue.common.units import contract_cash
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import CASH, CollateralAccount, Purpose
from venue.reference.instrument import Instrument
from venue.reference.participant import Account, Capacity, Participant, Status
from venue.reference.underlying import Group

FUTURES, OPTIONS = 15, 35  # the positions of an account
_ACCOUNTS = 20  # of a member
_DEPOSIT = 100_000_000  # cents, in each account
_MORNING = "2026-12-21T10:00"
_GC_THRESHOLDS = 20_000, 10, 100  # those of gateway.runtime.prepare


class House:
    """Every account holds as much, and every member has as many accounts, so both grow with the positions."""

    def __init__(self, core: Core, journal: LocalJournal) -> None:
        self._core = core
        self._journal = journal
        self._random = Random(1)
        self.clearing = core.venue.clearing_house()

    def fill(self, holders: list[Holder]) -> None:
        """Two accounts far apart are the two sides of each position."""
        listed = [each.instrument for each in self._core.venue.context.listings.by_symbol.values() if not each.obstacle]
        series = [each for each in listed if each.is_derivative and self._price(each)]
        futures, options = ([each for each in series if each.is_option is wanted] for wanted in (False, True))
        half = len(holders) // 2
        for pair in zip(holders[:half], holders[half:], strict=True):
            for terms in (*self._random.sample(futures, FUTURES), *self._random.sample(options, OPTIONS)):
                buyer, seller = self._random.sample(pair, 2)
                contract, quantity = Contract(terms.symbol, terms.group), self._random.randint(1, 20)
                cost = quantity * contract_cash(self._price(terms), terms.multiplier)
                self.clearing.ledger.change(buyer, contract, long=quantity, long_cost=cost)
                self.clearing.ledger.change(seller, contract, short=quantity, short_cost=cost)
        for holder in holders:
            self.clearing.collateral.add(
                CollateralAccount(holder.member, Purpose.POSITION, Group.FINANCIAL, holder.account), CASH, _DEPOSIT
            )
        self._commit()

    def margin(self) -> float:
        """Seconds to work out every guarantee afresh."""

        def work() -> None:
            self.clearing.risk.forget()
            self.clearing.guarantees.required()

        return _timed(work)

    def end_day(self) -> float:
        """Seconds from the start of the next end of day until it is on disk. Every future's price has moved."""
        day, context = self.clearing.day, self._core.venue.context
        if self.clearing.end_of_day.has_run:
            self._move_to(day.market.at(day.next_trading_day, day.market.rules.opens))
        held = (context.listings.by_symbol[symbol] for symbol in self.clearing.ledger.symbols())
        futures = dict.fromkeys(self.clearing.valuation.sharing_a_price(each)[0] for each in held)  # the Mini follows
        prices = (
            PriceEntry(PriceKind.SETTLEMENT, each.symbol, self._price(each.instrument) + each.tick)
            for each in futures
            if not each.instrument.is_option
        )
        self._core.router.execute(EnterPrices(tuple(prices)))
        due = day.market.at(day.today, day.market.rules.end_of_day)
        self._move_to(due - 1)
        self._journal.settle()
        seconds = _timed(lambda: self._move_to(due))
        self._journal.settle()
        if not self.clearing.end_of_day.has_run:
            raise BenchError(f"the end of {day.today} did not run")
        return seconds

    def _price(self, terms: Instrument) -> int:
        return self.clearing.valuation.price(self._core.venue.context.listings.by_symbol[terms.symbol]) or 0

    def _move_to(self, now: int) -> None:
        self._core.begin(wall_time(), 0, now)
        self._commit()

    def _commit(self) -> None:
        if batches := self._core.finish().batches:
            self._journal.commit(batches)


@contextmanager
def house_with(positions: int, data: Path) -> Iterator[House]:
    accounts = positions // (FUTURES + OPTIONS)
    holders = [Holder(f"M{number // _ACCOUNTS:03}", f"{number % _ACCOUNTS:05}") for number in range(accounts)]
    config = _config(holders)
    now = market_time(_MORNING, config.directory.zone)
    with (
        closing(LocalJournal(data)) as journal,
        closing(JournalLookup(journal)) as lookup,
        ThreadPoolExecutor(1) as hashing,
    ):
        core = Core(config, lookup, hashing, now)
        core.start(wall_time(), 0, now)
        house = House(core, journal)
        house.fill(holders)
        if (held := len(house.clearing.ledger.everything())) != positions:
            raise BenchError(f"the ledger has {held:,} positions, and not {positions:,}")
        yield house


def _config(holders: list[Holder]) -> Config:
    """The sample, with more members. Every other one clears for the next, and each has one account of its own."""
    sample = load_config(ROOT / "config" / "meff")
    [market], firms = sample.directory.markets, dict(sample.directory.participants)
    codes = sorted({holder.member for holder in holders})
    accounts = {
        code: Account(code=code, capacity=Capacity.CLIENTS, holder_id=code) if int(code) else Account(code=code)
        for code in sorted({holder.account for holder in holders})
    }
    for number, code in enumerate(codes):
        status, clearers = (Status.MEMBER, (codes[number - 1],)) if number % 2 else (Status.CLEARING, ())
        firms[code] = Participant(code=code, markets={market: status}, accounts=accounts, clears_through=clearers)
    return replace(sample, directory=replace(sample.directory, participants=firms))


def _timed(work: Callable[[], None]) -> float:
    """With the collector as a venue has it, since its passes are part of the cost."""
    was_enabled, thresholds = gc.isenabled(), gc.get_threshold()
    start_trading()
    gc.set_threshold(*_GC_THRESHOLDS)
    gc.enable()
    try:
        began = perf_counter()
        work()
        return perf_counter() - began
    finally:
        gc.set_threshold(*thresholds)
        gc.unfreeze()
        if not was_enabled:
            gc.disable()

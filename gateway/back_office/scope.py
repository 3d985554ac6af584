"""What a report is about: one day of one journal, and perhaps one firm."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import cached_property, partial
from typing import Final, TypeVar

import msgspec

from gateway.common.errors import LonjaError
from gateway.config import Config
from gateway.journal.reader import JournalReader
from gateway.tables.notation import YEARS
from venue.common.units import to_datetime
from venue.model.clearing.statement import END_OF_DAY, Statement, Summary, read_statement, statement_kind
from venue.model.trade import Deal, Party, Trade
from venue.reference.calendar import DAY
from venue.reference.market import Market
from venue.reference.participant import Account, Capacity
from venue.reference.rulebook import Rulebook

_REPORTED_EVERY: Final = 64  # items

Item = TypeVar("Item")
Advance = Callable[[int, int], None]  # is told the work done and the work in all, and may raise to stop the job


@dataclass(frozen=True)
class Scope:
    config: Config
    journal: JournalReader
    day: date
    firm: str  # a member or a broker, or empty for all
    advance: Advance
    applies: Callable[[Rulebook], object] = lambda rules: True  # which markets have the report

    def __post_init__(self) -> None:
        if self.day.year not in YEARS:
            raise LonjaError(f"{self.day} is not between the years {YEARS[0]} and {YEARS[-1]}")

    @cached_property
    def markets(self) -> dict[str, Market]:
        return {name: market for name, market in self.config.directory.markets.items() if self.applies(market.rules)}

    @cached_property
    def cleared(self) -> Market:
        """A venue has at most one market with a central counterparty. Only that market's reports ask for it."""
        return next(market for market in self.markets.values() if market.rules.central_counterparty)

    @cached_property
    def end_of_day(self) -> Summary:
        for _, summary in self.notes(END_OF_DAY, Summary, self.day):
            return summary
        raise LonjaError(f"the journal has no end of day for {self.day}: it runs on business days, after the close")

    @property
    def span(self) -> tuple[int, int]:
        """The midnights around the venue's day, which follows its first market."""
        market = next(iter(self.config.directory.markets.values()))
        return market.at(self.day, time()), market.at(self.day + DAY, time())

    def covers(self, *firms: str) -> bool:
        return not self.firm or self.firm in firms

    def local(self, time: int, market: str) -> datetime:
        return to_datetime(time, self.markets[market].zone)

    def notes(self, kind: str, shape: type[Item], day: date, until: date | None = None) -> Iterator[tuple[int, Item]]:
        """Each with its time."""
        return ((note.time, msgspec.convert(note.body, shape)) for note in self.journal.notes(kind, day, until))

    def trades(self, naming: str = "") -> Iterator[Trade]:
        """The day's trades as they stand now. `naming` is as in JournalReader.trades."""
        return self.tracked(partial(self.journal.trades, self.day, self.day, naming), lambda trade: trade.deal.number)

    def statements(self) -> Iterator[Statement]:
        """The firm's, which is read once for all its parts, or else each member's in turn."""
        members = self.end_of_day.members
        return filter(None, [self._own_statement] if self.firm else map(self._statement, members))

    @cached_property
    def _own_statement(self) -> Statement | None:
        return self._statement(self.firm)

    def _statement(self, member: str) -> Statement | None:
        return read_statement(self.paced(self.journal.notes(statement_kind(member), self.day), every=1))

    def paced(self, items: Iterable[Item], every: int = _REPORTED_EVERY) -> Iterator[Item]:
        """For work whose length is not known."""
        for count, item in enumerate(items):
            if count % every == 0:
                self.advance(0, 0)
            yield item

    def tracked(self, read: Callable[..., Iterator[Item]], number_of: Callable[[Item], int]) -> Iterator[Item]:
        """Reads from the journal, and measures progress between the numbers of the first item and the last."""
        first, last = 0, next(map(number_of, read(latest_first=True)), 0)
        for count, item in enumerate(read()):
            if count % _REPORTED_EVERY == 0:
                first = first or number_of(item)
                self.advance(number_of(item) - first, last - first)
            yield item


def firm_code(config: Config, given: str) -> str:
    """As participants.csv spells it. No code stands for every firm."""
    codes = {code.casefold(): code for code in ("", *config.directory.participants)}
    if given.casefold() not in codes:
        raise LonjaError(f"{given!r} is not one of the participants in {config.folder}")
    return codes[given.casefold()]


def market_of(config: Config, deal: Deal) -> Market:
    market = config.directory.markets.get(deal.market)
    if market is None:
        raise LonjaError(f"trade {deal.number} was made in {deal.market}, which is not a market in {config.folder}")
    return market


def account_of(config: Config, market: Market, party: Party) -> Account:
    """An account that is no longer configured keeps its code, and nothing else."""
    member = config.directory.participants.get(party.member)
    accounts = member.accounts if member else {}
    account = accounts.get(party.account) or Account(code=party.account)
    if party.settlement_bic or party.settlement_account:  # CIMD 8: as they were given to the other side
        return replace(account, settlement_bic=party.settlement_bic, settlement_account=party.settlement_account)
    if market.rules.one_settlement_account:  # MEDIP, Annex I
        only = next((each for each in accounts.values() if each.capacity is not Capacity.CLIENTS), account)
        return replace(account, settlement_bic=only.settlement_bic, settlement_account=only.settlement_account)
    return account

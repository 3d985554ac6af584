"""What the journal's amendment notes say about one day's files."""

from collections.abc import Collection, Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from gateway.back_office.scope import Item, Scope, market_of
from venue.common.side import Side
from venue.common.units import to_datetime
from venue.model.notes import ACCOUNT_CHANGE, AMENDMENT, CLOSE
from venue.model.trade import Deal, Party, Trade
from venue.reference.calendar import DAY
from venue.reference.market import Market


class Amendment(Struct, frozen=True):
    number: int
    before: Deal


class AccountChange(Struct, frozen=True):
    number: int
    side: Side
    before: Party


class Change(NamedTuple):
    """A trade as the last file had it, and as it stood at the end of the day."""

    before: Trade
    after: Trade
    sides: Collection[Side]  # those that are told


class Amendments:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._end = scope.span[1]
        self._closes = {name: self._last_close(market) for name, market in scope.config.directory.markets.items()}
        self._first_day = self._day_of(min(self._closes.values()))
        self._last_day = self._day_of(scope.journal.last_time)
        self._moves: dict[int, list[tuple[int, AccountChange]]] = {}  # by trade number, each with its time
        for time, move in self._noted(ACCOUNT_CHANGE, AccountChange, self._first_day, self._last_day):
            self._moves.setdefault(move.number, []).append((time, move))

    def as_it_stood(self, trade: Trade) -> Trade:
        """At the end of the day. What happened to it later belongs in a later file."""
        if trade.amended_at >= self._end and (deal := self._before_later_changes.get(trade.deal.number)):
            trade = replace(trade, deal=deal, cancelled=False)
        return self._in_accounts_at(self._end, trade)

    def of_earlier_trades(self) -> Iterator[Change]:
        """Each trade's net change since the last close, so that one made after hours reaches the next file."""
        scope, amended = self._scope, dict[int, Deal]()
        for time, amendment in self._noted(AMENDMENT, Amendment, self._first_day, scope.day):
            if time >= self._close_of(amendment.before):
                amended.setdefault(amendment.number, amendment.before)
        for trade in filter(None, map(scope.journal.trade, amended | self._moves)):
            if trade.deal.trade_date < scope.day:
                after, deal = self.as_it_stood(trade), amended.get(trade.deal.number)
                before = self._in_accounts_at(self._close_of(trade.deal), replace(trade, deal=deal or after.deal))
                if sides := [side for side in Side if deal or before.party_on(side) != after.party_on(side)]:
                    yield Change(before, after, sides)

    def _in_accounts_at(self, moment: int, trade: Trade) -> Trade:
        for time, move in reversed(self._moves.get(trade.deal.number, ())):
            if time >= moment:
                trade = trade.with_party(move.side, move.before)
        return trade

    def _close_of(self, deal: Deal) -> int:
        return self._closes[market_of(self._scope.config, deal).name]

    def _last_close(self, market: Market) -> int:
        """The one that brought the last file, which waited for all its markets. The first release noted none."""
        scope = self._scope
        usual = market.at(market.calendar.add(scope.day, -1), market.rules.closes)
        closes = scope.journal.notes(CLOSE, self._day_of(usual))
        return max((note.time for note in closes if note.body["market"] in scope.markets), default=usual)

    @cached_property
    def _before_later_changes(self) -> dict[int, Deal]:
        deals = dict[int, Deal]()
        for _, amendment in self._noted(AMENDMENT, Amendment, self._scope.day + DAY, self._last_day):
            deals.setdefault(amendment.number, amendment.before)
        return deals

    def _noted(self, kind: str, shape: type[Item], first: date, last: date) -> Iterator[tuple[int, Item]]:
        for offset in range((last - first).days + 1):
            yield from self._scope.notes(kind, shape, first + offset * DAY)

    def _day_of(self, time: int) -> date:
        return to_datetime(time, self._scope.config.directory.zone).date()

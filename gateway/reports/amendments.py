"""What the journal's amendment notes say about one day's files."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from msgspec import Struct
from msgspec.structs import replace

from gateway.reports.scope import Scope, market_of
from venue.post_trade.amendment import AMENDMENT
from venue.post_trade.trade import Deal, Trade
from venue.reference.calendar import DAY
from venue.reference.market import Market
from venue.trading_day import CLOSE
from venue.units import to_datetime


class Amendment(Struct, frozen=True):
    number: int
    cancelled: bool
    before: Deal
    after: Deal


class Amendments:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._end = scope.span[1]

    def as_it_stood(self, trade: Trade) -> Trade:
        """At the end of the day. What happened to it later belongs in a later file."""
        if trade.amended_at >= self._end and (deal := self._before_later_changes.get(trade.deal.number)):
            return replace(trade, deal=deal, cancelled=False)
        return trade

    def of_earlier_trades(self) -> list[Amendment]:
        """Each trade's net change since the last close, so that one made after hours reaches the next file."""
        scope = self._scope
        last_close = {name: self._last_close(market) for name, market in scope.config.directory.markets.items()}
        net: dict[int, Amendment] = {}
        for time, change in self._noted(self._day_of(min(last_close.values())), scope.day):
            if change.before.trade_date < scope.day and time >= last_close[market_of(scope.config, change.before).name]:
                net[change.number] = replace(change, before=net.get(change.number, change).before)
        return list(net.values())

    def _last_close(self, market: Market) -> int:
        """The one that brought the last file, which waited for all its markets. The first release noted none."""
        scope = self._scope
        usual = market.at(market.calendar.add(scope.day, -1), market.rules.closes)
        closes = scope.journal.notes(CLOSE, self._day_of(usual))
        return max((note.time for note in closes if note.body["market"] in scope.markets), default=usual)

    @cached_property
    def _before_later_changes(self) -> dict[int, Deal]:
        day, deals = self._scope.day, dict[int, Deal]()
        for _, change in self._noted(day + DAY, self._day_of(self._scope.journal.last_time)):
            if change.before.trade_date == day:
                deals.setdefault(change.number, change.before)
        return deals

    def _noted(self, first: date, last: date) -> Iterator[tuple[int, Amendment]]:
        for offset in range((last - first).days + 1):
            yield from self._scope.notes(AMENDMENT, Amendment, first + offset * DAY)

    def _day_of(self, time: int) -> date:
        return to_datetime(time, self._scope.config.directory.zone).date()

"""When book trades go to the depository (SEND Smart 6.1.1). Members instruct their other trades themselves."""

from functools import partial

from msgspec import Struct

from venue.floor import Floor
from venue.post_trade.trade import Deal, Mode
from venue.reference.market import Market
from venue.units import MINUTE


class SettlementBatch(Struct, array_like=True, frozen=True):
    market: str
    due: int
    since: int
    until: int
    staged: bool = False  # its files are complete, and only have to be moved into the outbox

    @property
    def key(self) -> str:
        return f"{self.market} {self.due}"

    def covers(self, deal: Deal) -> bool:
        return deal.mode is Mode.BOOK and deal.market == self.market and self.since < deal.time <= self.until


class Settlement:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.waiting = floor.store.table("settlement", SettlementBatch)  # until the gateway has written them
        self._instructed_until = floor.store.table("instructed", int)
        for day in floor.days.values():
            market, batches = day.market, day.market.rules.settlement_batches
            for clock in batches:
                send = partial(self._send, market, clock == max(batches))
                floor.schedule.every(partial(market.next_at, clock), floor.now, send)
            if market.name not in self._instructed_until.rows:
                self._instructed_until.put(market.name, floor.now - 1)

    def is_instructed(self, deal: Deal) -> bool:
        return deal.mode is Mode.BOOK and deal.time <= self._instructed_until.rows.get(deal.market, 0)

    def _send(self, market: Market, is_last: bool) -> None:
        now, since = self._floor.now, self._instructed_until.rows[market.name]
        # A trade made in the very microsecond of the last batch comes after it.
        until = max(since, now - 1 if is_last else now - max(1, market.rules.holding_minutes * MINUTE))
        self._instructed_until.put(market.name, until)
        batch = SettlementBatch(market.name, now, since, until)
        self.waiting.put(batch.key, batch)

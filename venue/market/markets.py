"""The venue's markets, each where it stands in its day."""

from collections.abc import Callable

from venue.common.refusal import Reason, Refusal
from venue.market.day import MarketDay
from venue.market.firms import Firms
from venue.model.market_state import MarketState
from venue.model.store import Store
from venue.reference.market import Market
from venue.reference.rulebook import Rulebook


class Markets:
    def __init__(self, markets: dict[str, Market], store: Store, firms: Firms, now: int) -> None:
        self._firms = firms
        self._states = store.table("market", MarketState)
        self.by_name = {
            name: MarketDay(market, self._states.rows.get(name) or MarketState(), now)
            for name, market in markets.items()
        }

    def get(self, name: str) -> MarketDay:
        day = self.by_name.get(name)
        if day is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no market {name}")
        return day

    def any(self, has: Callable[[Rulebook], object]) -> bool:
        return any(has(day.market.rules) for day in self.by_name.values())

    def save(self, day: MarketDay) -> None:
        self._states.put(day.market.name, day.state)
        self.apply_suspensions(day)

    def apply_suspensions(self, day: MarketDay) -> None:
        for code, firm in self._firms.by_code.items():
            if code in day.state.suspended:
                firm.suspended.add(day.market.name)
            else:
                firm.suspended.discard(day.market.name)

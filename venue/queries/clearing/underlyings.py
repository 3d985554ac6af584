"""The underlyings, with what is known of their prices, and the corporate actions that wait."""

from datetime import date
from typing import Literal, NamedTuple

from venue.clearing.house import ClearingHouse
from venue.model.clearing.adjustments import CorporateAction
from venue.reference.underlying import Kind, Underlying

PriceSource = Literal["close", "last", "adjusted", "before an action", "configured"]


class UnderlyingPrices(NamedTuple):
    price: int | None  # today's close, or else the latest that is known
    source: PriceSource | None
    priced_on: date | None
    is_priced_today: bool
    live_price: int | None  # what margin uses. Only an index or a share has this and the next.
    volatility: float | None  # a year's, as a fraction
    last: int | None
    last_time: int | None
    close: int | None
    closed_on: date | None
    dividends: dict[date, int]  # by ex-date
    hours_today: dict[int, int]
    is_suspended: bool
    is_listing_stopped: bool


class UnderlyingQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self._underlyings = house.underlyings

    def all(self) -> list[Underlying]:
        """Without the bonds, which have a row only for their parameters."""
        return [each for each in self._underlyings.by_code.values() if each.kind is not Kind.DEBT]

    def exists(self, code: str) -> bool:
        return code in self._underlyings.by_code

    def prices(self, code: str) -> UnderlyingPrices:
        known = self._underlyings
        state, hours, source = known.state(code), known.hours(code, self._house.day.today), self._source(code)
        closed_on, has_options = max(state.closes, default=None), known.get(code).kind in (Kind.INDEX, Kind.STOCK)
        return UnderlyingPrices(
            price=known.price(code),
            source=source,
            priced_on=known.latest(code)[0] if source in ("close", "last", "adjusted") else None,
            is_priced_today=known.has_price_today(code) or bool(hours),
            live_price=self._house.valuation.spot(code) if has_options else None,
            volatility=known.volatility(code) if has_options else None,
            last=state.last,
            last_time=None if state.last is None else state.last_time,
            close=None if closed_on is None else state.closes[closed_on],
            closed_on=closed_on,
            dividends=dict(sorted(state.dividends.items())),
            hours_today=dict(sorted(hours.items())),
            is_suspended=state.suspended,
            is_listing_stopped=state.unlisted,
        )

    def corporate_actions(self) -> list[CorporateAction]:
        """Those that are announced and not yet applied, the earliest first."""
        return [each for _, each in sorted(self._house.corporate_actions.pending.rows.items())]

    def _source(self, code: str) -> PriceSource | None:
        state, (day, price) = self._underlyings.state(code), self._underlyings.latest(code)
        if price is None:
            return None
        if self._underlyings.price(code) != price:
            return "before an action"
        if state.adjusted == (day, price):
            return "adjusted"
        if state.closes.get(day) == price:
            return "close"
        return "configured" if state.last is None else "last"

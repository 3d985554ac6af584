"""What the venue knows of each underlying: its prices, its dividends, and whether it trades."""

from datetime import date, datetime, time, timedelta
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.common.units import MINUTE, PRICE_LIMIT, PRICE_SCALE, divide, price_text
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.adjustments import Adjustment, CorporateAction
from venue.model.clearing.derivatives import PriceEntry, PriceKind, StopListing, SuspendUnderlying, UnderlyingState
from venue.reference.power import Period, interpolate, relevant_hours
from venue.reference.series_terms import underlying_named
from venue.reference.underlying import Kind, Load, Underlying

_AVERAGE_FROM: Final = time(16, 15)  # MEFF Contracts 2.3.1.1
_AVERAGE_MINUTES: Final = 30
_TENTH: Final = PRICE_SCALE // 10
_KEPT: Final = timedelta(days=400)  # longer than any period that is averaged or summed
_CLOSES_KEPT: Final = timedelta(days=31)
_NEEDS_KIND: Final = {
    PriceKind.DIVIDEND: (Kind.STOCK,),
    PriceKind.HOUR: (Kind.POWER,),
    PriceKind.VOLATILITY: (Kind.INDEX, Kind.STOCK),
}


class Underlyings:
    def __init__(self, context: VenueContext, day: MarketDay) -> None:
        self._context = context
        self._day = day
        self._states = context.store.table("underlying", UnderlyingState)
        self._hours = context.store.table("power prices", dict[int, int])  # by "code day"
        # By "code day": for each minute of the expiry average, the time and the value of its first price.
        self._minutes = context.store.table("index minutes", dict[int, tuple[int, int]])
        self.by_code: dict[str, Underlying] = {}

    def configure(self) -> None:
        configured, market = self._context.directory.underlyings, self._day.market
        codes = {each.instrument.underlying for each in self._context.listings.in_market(market.name)} - {""}
        codes |= configured.keys() | {each.code for each in market.rules.underlyings}
        self.by_code = {code: underlying_named(code, configured, market.rules) for code in sorted(codes)}

    def get(self, code: str) -> Underlying:
        underlying = self.by_code.get(code)
        if underlying is None or underlying.kind is Kind.DEBT:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"there is no underlying {code}")
        return underlying

    def parameters(self, name: str) -> Underlying:
        """Of an underlying, or of a bond by its symbol."""
        found = self.by_code.get(name)
        return found or Underlying(
            code=name, kind=Kind.DEBT if name in self._context.listings.by_symbol else Kind.STOCK
        )

    def state(self, code: str) -> UnderlyingState:
        return self._states.rows.get(code) or UnderlyingState()

    def change(self, code: str) -> UnderlyingState:
        """The state, to be changed in place."""
        state = self.state(code)
        self._states.put(code, state)
        return state

    def price(self, code: str) -> int | None:
        """The latest that is known. While a corporate action is overdue, the last that fits the contracts' terms."""
        state = self.state(code)
        return (state.action_overdue and state.price_before_action) or self.latest(code)[1]

    def latest(self, code: str) -> tuple[date, int | None]:
        """A day and its price. Within a day, a close follows any last price, and an adjustment follows the close."""
        state = self.state(code)
        known = list(state.closes.items())
        if state.last is not None:
            has_traded_on = 0 < state.closed_at < state.last_time < self._day.closes_at  # a close was entered early
            known.insert(0 if has_traded_on else len(known), (self._day.market.day_of(state.last_time), state.last))
        if state.adjusted:
            known.insert(0, state.adjusted)
        return max(known, key=lambda dated: dated[0]) if known else (date.min, self.parameters(code).price)

    def adjust(self, action: CorporateAction, eve: date, adjustment: Adjustment) -> None:
        """Restates the price for a corporate action. The closes stay as they were, since an expiry may wait for one."""
        state, (day, price) = self.change(action.underlying), self.latest(action.underlying)
        if price and day <= eve:
            state.adjusted = eve, max(1, adjustment.price(price))
        state.ratios = (*state.ratios, (action.effective, *adjustment.ratio.as_integer_ratio()))
        for ex_date, amount in state.dividends.items():
            if action.changes_shares and ex_date >= action.effective:  # it was announced for an old share
                state.dividends[ex_date] = adjustment.price(amount)

    def has_price_today(self, code: str) -> bool:
        state, day = self.state(code), self._day
        return day.today in state.closes or day.market.day_of(state.last_time) == day.today

    def volatility(self, code: str) -> float:
        entered = self.state(code).volatility
        return (entered / PRICE_SCALE if entered else float(self.parameters(code).volatility)) / 100

    def hours(self, code: str, day: date) -> dict[int, int]:
        return self._hours.rows.get(f"{code} {day}", {})

    def expiry_average(self, code: str, day: date) -> int | None:
        """One value a minute (MEFF Contracts 2.3.1.1): we take its first, and round the mean to one decimal."""
        if self.missing_minutes(code, day):
            return None
        total = sum(value for _, value in self._minutes_of(code, day).values())
        return divide(total, _AVERAGE_MINUTES * _TENTH) * _TENTH

    def missing_minutes(self, code: str, day: date) -> list[time]:
        start, known = datetime.combine(day, _AVERAGE_FROM), self._minutes_of(code, day)
        return [(start + timedelta(minutes=each)).time() for each in range(_AVERAGE_MINUTES) if each not in known]

    def missing_hours(self, code: str, period: Period, load: Load) -> list[date]:
        """The days that lack any."""
        return [day for day in period.days() if not self.hours(code, day).keys() >= set(relevant_hours(day, load))]

    def known_hours(self, code: str, period: Period, load: Load) -> list[int]:
        days = Period(period.first, min(period.last, self._day.today + timedelta(days=1))).days()
        prices = (self.hours(code, day).get(hour) for day in days for hour in relevant_hours(day, load))
        return [price for price in prices if price is not None]

    def check(self, entry: PriceEntry) -> None:
        kind, today, name = entry.kind, self._day.today, entry.symbol
        underlying, day = self.get(name), entry.day or today
        if underlying.kind not in _NEEDS_KIND.get(kind, (Kind.INDEX, Kind.DIVIDEND_INDEX, Kind.STOCK, Kind.POWER)):
            raise Refusal(Reason.UNSUPPORTED, f"{name} has no {kind} price")
        may_be_nothing = kind is PriceKind.DIVIDEND or underlying.kind is Kind.DIVIDEND_INDEX
        lowest = 1 - PRICE_LIMIT if kind is PriceKind.HOUR else 0 if may_be_nothing else 1
        if not lowest <= entry.price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, f"the {kind} price of {name} must be positive and below 1000000")
        if kind is PriceKind.VOLATILITY and not PRICE_SCALE <= entry.price <= 500 * PRICE_SCALE:
            raise Refusal(Reason.PRICE, f"the volatility of {name} must be from 1 to 500 percent")
        first, last = {
            PriceKind.CLOSE: (today - _CLOSES_KEPT, today),
            PriceKind.DIVIDEND: (today - _KEPT, today + 10 * _KEPT),
            PriceKind.HOUR: (today - _KEPT, today + timedelta(days=1)),
        }.get(kind, (today, today))
        if not first <= day <= last:
            days = f"today, {today}" if first == last else f"a day from {first} to {last}"
            raise Refusal(Reason.OTHER, f"a {kind} price is for {days}, and not {day}")
        if kind is PriceKind.DIVIDEND and day > today and 0 < (share := self.price(name) or 0) <= entry.price:
            raise Refusal(Reason.PRICE, f"a dividend to come must be below the price of {name}, {price_text(share)}")
        if entry.time is not None and not self._takes_time(entry.time):
            text = f"earlier today, or from {_AVERAGE_FROM:%H:%M} to 16:45 on one of the last {_CLOSES_KEPT.days} days"
            raise Refusal(Reason.OTHER, f"the time of a price of {name} must be {text}")
        if kind is PriceKind.HOUR and entry.hour not in (hours := relevant_hours(day, Load.BASE)):
            raise Refusal(Reason.OTHER, f"the hours of {day} are 1 to {len(hours)}")

    def enter(self, entry: PriceEntry) -> None:
        code, day = entry.symbol, entry.day or self._day.today
        if entry.kind is PriceKind.HOUR:
            self._hours.put(f"{code} {day}", self.hours(code, day) | {entry.hour: entry.price})
            return
        state = self.change(code)
        if entry.kind is PriceKind.CLOSE:
            state.closes[day] = entry.price
            state.closed_at = self._context.clock.now if day == self._day.today else state.closed_at
        elif entry.kind is PriceKind.DIVIDEND:
            state.dividends[day] = entry.price
        elif entry.kind is PriceKind.VOLATILITY:
            state.volatility = entry.price
        else:
            self._enter_last(code, entry.time or self._context.clock.now, entry.price)

    def estimate_hours(self, code: str, period: Period) -> None:
        """Fills the gaps of a period from the hours around them (MEFF Energy 2.7.8 b)."""
        around = Period(period.first - timedelta(days=1), period.last + timedelta(days=1))
        hours = [(day, hour) for day in around.days() for hour in relevant_hours(day, Load.BASE)]
        prices = [self.hours(code, day).get(hour) for day, hour in hours]
        if all(price is None for price in prices):
            raise Refusal(Reason.NOT_FOUND, "no price is known in or next to that period: enter the hours instead")
        for (day, hour), price in zip(hours, interpolate(prices), strict=True):
            if period.first <= day <= period.last:
                self.enter(PriceEntry(PriceKind.HOUR, code, price, day, hour=hour))

    def suspend(self, command: SuspendUnderlying) -> None:
        self.change(self.get(command.code).code).suspended = command.suspended
        news = "is suspended" if command.suspended else "trades again"
        self._context.output.announce(
            self._day.market, f"{command.code} {news}", f"The underlying {news} in its own market."
        )

    def stop_listing(self, command: StopListing) -> None:
        self.change(self.get(command.code).code).unlisted = command.stopped
        text = "No new series will be listed." if command.stopped else "New series are listed again."
        self._context.output.announce(self._day.market, f"Contracts on {command.code}", text)

    def was_suspended(self, code: str, day: date) -> bool:
        """At that day's end. For one that is still to end, or whose close never came, it is as it stands now."""
        state = self.state(code)
        return day in state.suspended_on or (state.suspended and (day >= self._day.today or day not in state.closes))

    def end_day(self) -> None:
        today = self._day.today
        for code in [code for code, state in self._states.rows.items() if state.suspended]:
            state = self.change(code)
            state.suspended_on = (*(day for day in state.suspended_on if day >= today - _CLOSES_KEPT), today)
        for key in [key for key in self._hours.rows if key[-10:] < str(today - _KEPT)]:
            self._hours.remove(key)
        for key in [key for key in self._minutes.rows if key[-10:] < str(today - _CLOSES_KEPT)]:
            self._minutes.remove(key)
        for code, state in list(self._states.rows.items()):
            since = min(today - _CLOSES_KEPT, max(state.closes, default=today))
            closes = {day: price for day, price in state.closes.items() if day >= since}
            dividends = {day: amount for day, amount in state.dividends.items() if day >= today - _KEPT}
            resizings = tuple(each for each in state.resizings if each.until >= today)
            if (closes, dividends, resizings) != (state.closes, state.dividends, state.resizings):
                state.closes, state.dividends, state.resizings = closes, dividends, resizings
                self._states.put(code, state)

    def _takes_time(self, moment: int) -> bool:
        """An earlier day's value matters only to an expiry that waits for it, or was wrong."""
        day, today = self._day.market.day_of(moment), self._day.today
        is_averaged = today - _CLOSES_KEPT <= day and 0 <= self._minute(moment) < _AVERAGE_MINUTES
        return moment <= self._context.clock.now and (day == today or is_averaged)

    def _minute(self, moment: int) -> int:
        """Counted from the start of that day's expiry average."""
        market = self._day.market
        return (moment - market.at(market.day_of(moment), _AVERAGE_FROM)) // MINUTE

    def _minutes_of(self, code: str, day: date) -> dict[int, tuple[int, int]]:
        state = self.state(code)
        inherited = state.minutes.items() if state.minutes_day == day else ()
        first = {minute: (values[0], values[1]) for minute, values in inherited if minute >= 0}
        return first | self._minutes.rows.get(f"{code} {day}", {})

    def _enter_last(self, code: str, moment: int, price: int) -> None:
        """A price for the same moment as an earlier one replaces it."""
        state, day, minute = self.change(code), self._day.market.day_of(moment), self._minute(moment)
        if moment >= state.last_time:
            state.last, state.last_time = price, moment
        if self.parameters(code).kind is Kind.INDEX and 0 <= minute < _AVERAGE_MINUTES:
            minutes = self._minutes_of(code, day)
            if minute not in minutes or moment <= minutes[minute][0]:
                self._minutes.put(f"{code} {day}", minutes | {minute: (moment, price)})

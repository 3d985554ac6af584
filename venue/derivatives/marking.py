"""Marking to market during the day: trades and entered prices move the prices that margin uses."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.common.units import MINUTE
from venue.derivatives.bounds import future_bounds, option_bounds
from venue.derivatives.evidence import is_between_firms, sets_price
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.adjustments import Adjustment
from venue.model.clearing.derivatives import Evidence, Level, PriceEntry, PriceKind
from venue.model.trade import Deal, Trade
from venue.reference.instrument import Instrument
from venue.reference.underlying import Kind

# Each new level revalues every position on its underlying, so a feed or a trade moves it by a thousandth or not at all.
_LEAST_MOVE: Final = 1_000
_LEAST_OPTION_MOVE: Final = 100


class Marking:
    def __init__(self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._levels = valuation.levels
        self._evidence = valuation.evidence

    @property
    def window_start(self) -> int:
        return self._day.closes_at - self._day.market.rules.closing_window_minutes * MINUTE

    def count_earlier_trades(self) -> None:
        """Those of today that the first release registered, which kept no such count."""
        for listing in self._context.listings.in_market(self._day.market.name):
            is_fixed = self._valuation.mark(listing.symbol).day == self._day.today
            if listing.state.volume and not is_fixed:
                for trade in reversed(list(self._context.history.latest_trades(self._day.today, listing.symbol))):
                    self.traded(trade, listing)

    def traded(self, trade: Trade, listing: Listing) -> None:
        deal, terms = trade.deal, listing.instrument
        if self._has_no_price(listing) and is_between_firms(self._context, trade):
            self._estimate(listing, deal.price)
        if sets_price(self._context, trade, listing):
            evidence = self._evidence.rows.get(deal.symbol) or Evidence()
            self._count_in_window(evidence, deal, 1)
            self._set_last(listing, evidence, deal)
            if self._trades_set_level(terms):
                self._set_level(terms.underlying, self._level_of(listing, evidence), is_exact=False)

    def amended(self, before: Trade, after: Trade, listing: Listing) -> None:
        """As if the trade had been right from the start. A settlement price that is fixed stays as it is."""
        context, terms, evidence = self._context, listing.instrument, self._evidence.rows.get(listing.symbol)
        if self._has_no_price(listing) and is_between_firms(context, before):
            earlier = context.history.latest_trades(before.deal.trade_date, listing.symbol)
            self._estimate(
                listing, next((each.deal.price for each in earlier if is_between_firms(context, each)), None)
            )
        counted = [(trade, sign) for trade, sign in ((before, -1), (after, 1)) if sets_price(context, trade, listing)]
        if evidence is None or not counted or before.deal.trade_date != self._day.today:
            return
        for trade, sign in counted:
            self._count_in_window(evidence, trade.deal, sign)
        self._evidence.put(listing.symbol, evidence)
        if before.deal.number >= evidence.last_number:
            trades = context.history.latest_trades(self._day.today, listing.symbol)
            evidence.volatility = None
            self._set_last(listing, evidence, next((t.deal for t in trades if sets_price(context, t, listing)), None))
            self._valuation.moved(terms.underlying or terms.symbol)
            if self._trades_set_level(terms):
                self._find_level(terms.underlying)

    def entered(self, entry: PriceEntry) -> None:
        """A price of an underlying."""
        code, now = entry.symbol, self._context.clock.now
        if entry.kind in (PriceKind.LAST, PriceKind.CLOSE) and self._has_level(code):
            (day, price), level = self._underlyings.latest(code), self._levels.rows.get(code)
            new = Level(entry.price, day, entry.time or now)
            if price == entry.price and (level is None or (day, new.time) >= (level.day, level.time)):
                self._set_level(code, new, is_exact=entry.kind is PriceKind.CLOSE)
        else:
            self._valuation.moved(code)

    def forget_volatility(self, symbol: str) -> None:
        """Its underlying's has been entered, and takes the place of any that the market implied."""
        if self._valuation.mark(symbol).implied:
            self._valuation.change(symbol).implied = None
        if (evidence := self._evidence.rows.get(symbol)) and evidence.volatility:
            self._evidence.put(symbol, replace(evidence, volatility=None))

    def given(self, listing: Listing, price: int, day: date) -> None:
        """A future's settlement price stands for its underlying's, on a day when that has none."""
        terms = listing.instrument
        level = self._levels.rows.get(terms.underlying)
        is_latest = self._underlyings.latest(terms.underlying)[0] < day and (level is None or level.day <= day)
        if self._valuation.follows_level(terms) and not terms.is_option and is_latest and day <= terms.expiry:
            self._set_level(
                terms.underlying, Level(self._valuation.implied_spot(terms, price), day, self._context.clock.now)
            )
        self._valuation.moved(terms.underlying or terms.symbol)

    def adjusted(self, code: str, eve: date, adjustment: Adjustment) -> None:
        """A corporate action. If it comes late, the share may have a price on the new terms already."""
        (day, price), level = self._underlyings.latest(code), self._levels.rows.get(code)
        if price and day > eve:
            self._levels.put(code, Level(price, day, self._context.clock.now))
        elif level:
            self._levels.put(code, Level(max(1, adjustment.price(level.price)), level.day, level.time))

    def close(self) -> None:
        """At the end of the day each level is exact, and an underlying's close comes before all else."""
        today = self._day.today
        for code in filter(self._has_level, self._underlyings.by_code):
            if close := self._underlyings.state(code).closes.get(today):
                self._set_level(code, Level(close, today, self._context.clock.now))
            else:
                self._find_level(code)

    def is_superseded(self, listing: Listing, evidence: Evidence) -> bool:
        """Whether its underlying, or a future that it rests on, has had a price since its last trade."""
        terms, today = listing.instrument, self._day.today
        if not self._valuation.follows_level(terms):
            return False
        state = self._underlyings.state(terms.underlying)
        if today in state.closes or state.last_time >= evidence.last_time:
            return True
        by_expiry = self._valuation.futures_by_expiry(terms.underlying).items()
        futures = [each for expiry, alike in by_expiry if terms.is_option or expiry < terms.expiry for each in alike]
        traded = (self._evidence.rows.get(each.symbol) for each in futures if self._trades_set_level(each.instrument))
        is_given = any(self._valuation.given(each) is not None for each in futures)
        return is_given or any(each and each.last_number > evidence.last_number for each in traded)

    def _trades_set_level(self, terms: Instrument) -> bool:
        """A series on request has no book and no filter, so two members could agree on any price in it."""
        return self._valuation.follows_level(terms) and not terms.is_option and terms.standard

    def _has_level(self, code: str) -> bool:
        return self._underlyings.parameters(code).kind in (Kind.INDEX, Kind.STOCK)

    def _has_no_price(self, listing: Listing) -> bool:
        return listing.reference is None and self._valuation.mark(listing.symbol).price is None

    def _estimate(self, listing: Listing, price: int | None) -> None:
        """For margin alone, until the series has a price."""
        listing.state.last_traded = price
        self._context.listings.save(listing)
        self._valuation.moved(listing.instrument.underlying or listing.symbol)

    def _count_in_window(self, evidence: Evidence, deal: Deal, sign: int) -> None:
        closes_at = self._day.closes_at
        if deal.time >= self.window_start:
            if evidence.window_end != closes_at:  # supervision has changed the day's hours
                if sign < 0:
                    return
                evidence.window_end, evidence.window_volume, evidence.window_turnover = closes_at, 0, 0
            evidence.window_volume += sign * deal.quantity
            evidence.window_turnover += sign * deal.quantity * deal.price

    def _set_last(self, listing: Listing, evidence: Evidence, deal: Deal | None) -> None:
        terms, before = listing.instrument, evidence.last_price
        evidence.last_price, evidence.last_time, evidence.last_number = (
            (deal.price, deal.time, deal.number) if deal else (None, 0, 0)
        )
        self._evidence.put(listing.symbol, evidence)
        if deal and terms.is_option and self._valuation.given(listing) is None:
            self._imply_volatility(listing, evidence, deal.price)
        elif evidence.last_price != before and not self._valuation.follows_level(terms):
            self._valuation.moved(terms.underlying or terms.symbol)

    def _imply_volatility(self, listing: Listing, evidence: Evidence, premium: int) -> None:
        """So that the option is marked at its trade, and then moves on with its underlying."""
        code, model = listing.instrument.underlying, self._valuation.model(listing.instrument)
        if model and abs(premium - model.value()) > max(listing.tick // 2, premium // _LEAST_OPTION_MOVE):
            premium = option_bounds(model, self._underlyings.volatility(code)).hold(premium)
            implied = model.option.implied_volatility(model.underlying_price, premium)
            evidence.volatility = implied or evidence.volatility
        self._valuation.moved(code, only=listing.symbol)

    def _level_of(self, future: Listing, evidence: Evidence) -> Level:
        """While the underlying's own price is fresh, a trade cannot take the level far from it."""
        terms, today = future.instrument, self._day.today
        code, state = terms.underlying, self._underlyings.state(terms.underlying)
        spot = self._valuation.implied_spot(terms, evidence.last_price or 0)
        age = evidence.last_time - max(state.last_time, state.closed_at)
        if age <= self._day.market.rules.closing_window_minutes * MINUTE and (own := self._underlyings.price(code)):
            spot = future_bounds(own, (terms.expiry - today).days, self._underlyings.parameters(code)).hold(spot)
        return Level(spot, today, evidence.last_time, evidence.last_number)

    def _find_level(self, code: str) -> None:
        """From all that stands of today."""
        valuation, today, state = self._valuation, self._day.today, self._underlyings.state(code)
        futures = [each for day, alike in valuation.futures_by_expiry(code).items() if day >= today for each in alike]
        day, price = self._underlyings.latest(code)
        found = [Level(price, day, max(state.last_time, state.closed_at))] if price and day == today else []
        for future in futures if not found else ():
            if given := valuation.given(future):
                self._set_level(
                    code, Level(valuation.implied_spot(future.instrument, given), today, self._context.clock.now)
                )
                return
        with_book = (each for each in futures if self._trades_set_level(each.instrument))
        traded = ((each, self._evidence.rows.get(each.symbol)) for each in with_book)
        found += [self._level_of(each, evidence) for each, evidence in traded if evidence and evidence.last_price]
        level = self._levels.rows.get(code)
        if found:
            self._set_level(code, max(found, key=lambda each: (each.time, not each.trade, each.trade)))
        elif level and level.day == today:  # the day's only trade has been annulled
            self._levels.remove(code)
            if level.opening:
                self._levels.put(code, Level(level.opening, self._day.market.calendar.add(today, -1), 0))
            valuation.moved(code)

    def _set_level(self, code: str, new: Level, is_exact: bool = True) -> None:
        old = self._levels.rows.get(code)
        if self._underlyings.state(code).action_overdue:
            return
        if old is None or old.day != new.day:
            new = replace(new, opening=old and old.price)
        elif is_exact or abs(new.price - old.price) * _LEAST_MOVE >= old.price:
            new = replace(new, opening=old.opening)
        else:
            return
        self._levels.put(code, new)
        if old is None or old.price != new.price:
            self._valuation.moved(code)

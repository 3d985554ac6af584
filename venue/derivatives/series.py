"""Listing series: each day by the calendar, and on request (MEFF Contracts 3.5 and 5.6, MEFF Energy 2.4)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from itertools import count
from typing import Final

from venue.derivatives.adjustments import Adjustment
from venue.derivatives.expiries import expiry_on, open_expiries
from venue.derivatives.power import Period, Span, open_periods
from venue.derivatives.records import RequestSeries, SeriesDefined
from venue.derivatives.strikes import finest_step, strikes_around
from venue.derivatives.terms import Identity, family_of, identity, power_series, series
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.events import Audience
from venue.floor import Floor
from venue.listing import Listing
from venue.listing_state import ListingChanged
from venue.market_day import MarketDay
from venue.pricing.coupons import add_months
from venue.reference.instrument import DERIVATIVES, Instrument, Product
from venue.reference.underlying import Family, Kind, Load, Payoff, Underlying
from venue.refusal import Reason, Refusal
from venue.units import PRICE_LIMIT, price_text

MOST_REQUESTS: Final = 1_000  # new series, of one firm in a day
_KEPT_AFTER_EXPIRY: Final = timedelta(days=7)
_EXPIRIES_ON_REQUEST: Final = (Kind.INDEX, Kind.STOCK)  # 2.3.2, 3.2.2, 4.3.2, 5.3.2


class Series:
    def __init__(self, floor: Floor, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._floor = floor
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._requests = floor.store.table("series requests", int)  # today's, by firm
        self._by_identity: dict[Identity, str] = {}
        self._unpriced: set[str] = set()

    def index(self) -> None:
        """After anything else has changed the listings."""
        listings = self._floor.listed_in(self._day.market.name)
        self._by_identity = {identity(each.instrument): each.symbol for each in listings}
        self._valuation.series_changed()

    def list_due(self) -> None:
        self._unpriced.clear()
        for underlying in self._underlyings.by_code.values():
            self._list_on(underlying)

    def list_first(self, priced: set[str]) -> None:
        """An underlying's options wait for its first price. After that, strikes are added overnight."""
        for code in sorted(priced & self._unpriced):
            self._list_on(self._underlyings.by_code[code])

    def start_day(self, is_held: Callable[[str], bool]) -> None:
        floor, oldest = self._floor, self._day.today - _KEPT_AFTER_EXPIRY
        for firm in list(self._requests.rows):
            self._requests.remove(firm)
        for symbol, terms in list(floor.series.rows.items()):
            listing = floor.listings.get(symbol)
            is_needed = not listing or symbol in floor.directory.instruments or is_held(symbol) or listing.orders()
            if terms.expiry < oldest and not is_needed:
                floor.delist(symbol)
                if symbol in self._valuation.marks.rows:
                    self._valuation.marks.remove(symbol)
        self.index()
        self.list_due()

    def request(self, command: RequestSeries) -> None:
        """Asking for a series that exists only names it."""
        floor, trader = self._floor, command.trader
        if trader:
            floor.firms.get(trader.firm).check_admitted(self._day.market)
        terms = self._requested(command)
        if identity(terms) not in self._by_identity:
            if self._underlyings.state(terms.underlying).unlisted:
                raise Refusal(Reason.UNSUPPORTED, f"no new series are listed on {terms.underlying}")
            if trader:
                made = self._requests.rows.get(trader.firm, 0)
                if made >= MOST_REQUESTS:
                    raise Refusal(Reason.LIMIT, f"a firm may ask for {MOST_REQUESTS} new series a day")
                self._requests.put(trader.firm, made + 1)
        listing = self._open(terms)
        if trader:
            floor.events.append(
                SeriesDefined(Audience(trader.firm, trader.session), command.request_id, listing.symbol)
            )

    def find(self, command: RequestSeries) -> str | None:
        """The symbol of what a request names, if it is listed."""
        return self._by_identity.get(identity(self._requested(command)))

    def part_of(self, parent: Instrument, payoff: Payoff, period: Period, price: int | None) -> Listing:
        """The power contract that a cascade opens. If it is new, it starts from its parent's price."""
        market = self._day.market
        family = next(each for each in market.rules.families if (each.load, each.payoff) == (parent.load, payoff))
        terms = power_series(market, parent.underlying, family, period)
        return self._open(replace(terms, reference_price=price if price and price > 0 else None))

    def _list_on(self, underlying: Underlying) -> None:
        families = {family.name: family for family in self._day.market.rules.families}
        if not self._underlyings.state(underlying.code).unlisted:
            for name in underlying.lists:
                for terms in self._due(underlying, families[name]):
                    self._open(terms)
        (self._unpriced.discard if self._valuation.spot(underlying.code) else self._unpriced.add)(underlying.code)

    def _due(self, underlying: Underlying, family: Family) -> Iterator[Instrument]:
        market, today, code = self._day.market, self._day.today, underlying.code
        if family.kind is Kind.POWER:
            for period in open_periods(family, today, market.calendar):
                yield power_series(market, code, family, period)
            return
        price = self._valuation.spot(code)
        for expiry in open_expiries(family, today, market.calendar):
            if family.payoff is Payoff.FUTURE:
                yield self._resized(series(market, code, family, expiry, Product.FUTURE))
            elif price:
                for strike in strikes_around(family.kind, price, market.rules.strikes_each_side):
                    for product in (Product.CALL, Product.PUT):
                        yield self._resized(series(market, code, family, expiry, product, strike))

    def _requested(self, command: RequestSeries) -> Instrument:
        market, today, underlying = self._day.market, self._day.today, self._underlyings.get(command.underlying)
        asked = Instrument(
            market=market.name, symbol="", isin="", product=command.product, multiplier=command.multiplier,
            american=command.american, physical=command.physical, on_dividends=command.on_dividends, load=command.load,
        )  # fmt: skip
        family = family_of(asked, underlying, market.rules) if command.product in DERIVATIVES else None
        if family is None:
            raise Refusal(Reason.UNSUPPORTED, f"there is no such contract on {underlying.code}")
        if asked.is_option != (command.strike is not None):
            raise Refusal(Reason.PRICE, "an option has a strike, and no other contract has")
        latest = add_months(today, 12 * market.rules.longest_expiry_years)
        if family.kind is Kind.POWER:
            return self._requested_power(command, family)
        day, step = command.expiry, finest_step(family.kind)
        if day is None or not today <= day <= latest or not market.calendar.is_business_day(day):
            raise Refusal(Reason.OTHER, f"the expiry must be a business day from {today} to {latest}")
        expiry = expiry_on(family.kind, day, market.calendar)
        in_cycle = (
            expiry.standard and day.month % (3 if family.quarters else 12) == 0 and expiry.last_trading_day >= today
        )
        if not in_cycle and (family.kind not in _EXPIRIES_ON_REQUEST or family.on_dividends):
            raise Refusal(Reason.UNSUPPORTED, f"a {family.name} has only its standard expiries")
        if command.strike is not None and (not 0 < command.strike < PRICE_LIMIT or command.strike % step):
            raise Refusal(Reason.PRICE, f"a strike is a positive multiple of {price_text(step)}, below 1000000")
        terms = series(market, underlying.code, family, expiry, command.product, command.strike)
        wanted = replace(
            terms,
            american=terms.american if command.american is None else command.american,
            physical=terms.physical if command.physical is None else command.physical,
        )
        if wanted != terms:
            if not (terms.is_option and family.kind is Kind.STOCK):
                raise Refusal(Reason.UNSUPPORTED, f"a {family.name} has no other style or settlement")
            wanted = replace(wanted, symbol=terms.symbol + "C", standard=False)  # 5.3.2: settled in cash
        wanted = self._resized(wanted)
        if command.multiplier not in (0, family.multiplier, wanted.multiplier):
            raise Refusal(Reason.UNSUPPORTED, f"the multiplier of that series is {wanted.multiplier}")
        return wanted

    def _requested_power(self, command: RequestSeries, family: Family) -> Instrument:
        market, today, first = self._day.market, self._day.today, command.delivery_start
        latest = add_months(today, 12 * market.rules.longest_expiry_years)
        if first is None or command.delivery_end is None or not today < first <= command.delivery_end <= latest:
            raise Refusal(Reason.OTHER, f"give the first and last days of delivery, after today and by {latest}")
        period = Period(first, command.delivery_end)
        if period.span is None or (period.span is Span.DAY and family.payoff is Payoff.FUTURE):  # 2.3.2
            text = "a week, a working week, a weekend, a month, a quarter or a year; or, for a swap, a day"
            raise Refusal(Reason.OTHER, f"a delivery period is {text}")
        if not period.hours(family.load or Load.BASE):
            raise Refusal(Reason.OTHER, "that period has no peak hours")
        if period.last_registration_day(market.calendar) < today:
            raise Refusal(Reason.TOO_LATE, "the last day on which that period could be registered has passed")
        return power_series(market, command.underlying, family, period)

    def _resized(self, terms: Instrument) -> Instrument:
        multiplier = terms.multiplier
        for each in self._underlyings.state(terms.underlying).resizings:
            if terms.expiry <= each.until and terms.standard:
                multiplier = Adjustment(Fraction(each.numerator, each.denominator)).size(multiplier)
        return replace(terms, multiplier=multiplier)

    def _open(self, terms: Instrument) -> Listing:
        floor = self._floor
        if (known := self._by_identity.get(identity(terms))) is not None:
            return floor.listings[known]
        # An adjusted series keeps its symbol, which a new one may want.
        symbols = (terms.symbol + f".{n}" * (n > 1) for n in count(1))
        symbol = next(each for each in symbols if each not in floor.listings and each not in floor.series.rows)
        terms = replace(terms, symbol=symbol)
        price = terms.reference_price or self._valuation.theoretical(terms)
        listing = floor.list_series(replace(terms, reference_price=price))
        self._by_identity[identity(terms)] = symbol
        if terms.product is Product.FUTURE and not terms.load:
            self._valuation.series_changed()
        if floor.restored:
            floor.events.append(ListingChanged(symbol))
        return listing

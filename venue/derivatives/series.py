"""Listing series: each day by the calendar, and on request (MEFF Contracts 3.5 and 5.6, MEFF Energy 2.4)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from itertools import chain, count
from typing import Final

from venue.common.refusal import Reason, Refusal
from venue.derivatives.requests import requested_family, requested_terms
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.adjustments import Adjustment
from venue.model.clearing.derivatives import RequestSeries, SeriesDefined
from venue.model.listing_state import ListingChanged
from venue.model.messages import Audience
from venue.reference.expiries import last_trading_day, open_expiries, standard_expiry
from venue.reference.instrument import Instrument, Product
from venue.reference.power import Period, open_periods
from venue.reference.series_terms import PAYOFFS, Identity, identity, period_of, power_series, series
from venue.reference.strikes import strikes_around
from venue.reference.underlying import Family, Kind, Payoff, Underlying

MOST_REQUESTS: Final = 1_000  # new series, of one firm in a day
_KEPT_AFTER_EXPIRY: Final = timedelta(days=7)


class Series:
    def __init__(self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._requests = context.store.table("series requests", int)  # today's, by firm
        self._by_identity: dict[Identity, str] = {}
        self._unpriced: set[str] = set()

    def index(self) -> None:
        """After anything else has changed the listings.

        An adjustment can give two series the same terms. Both trade on, and a request names the first by symbol. One
        that was settled early makes way for a new series on its terms (MEFF Energy 2.7.25 a).
        """
        self._by_identity = {}
        for listing in sorted(self._context.listings.in_market(self._day.market.name), key=lambda each: each.symbol):
            if not self._valuation.mark(listing.symbol).settled_early:
                self._by_identity.setdefault(identity(listing.instrument), listing.symbol)
        self._valuation.series_changed()

    def follow_calendar(self) -> None:
        """A holiday that is added later moves the expiries on it, and one that is taken away moves them back."""
        context, alive = self._context, []
        for listing in context.listings.in_market(self._day.market.name):
            if listing.instrument.is_derivative and not self._valuation.mark(listing.symbol).is_final:
                alive.append(listing.instrument)
        cycle = {
            (each.underlying, each.expiry)
            for each in alive
            if each.standard and each.symbol not in context.directory.instruments
        }
        for terms in alive:
            expiry, last = self._dates_of(terms, (terms.underlying, terms.expiry) in cycle)
            if (expiry, last) != (terms.expiry, terms.last_trading_date or last) and terms.expiry >= self._day.today:
                context.listings.list_series(replace(terms, maturity_date=expiry, last_trading_date=last))
                context.output.events.append(ListingChanged(terms.symbol))

    def _dates_of(self, terms: Instrument, is_in_cycle: bool) -> tuple[date, date]:
        """Its expiry and its last trading day, by today's calendar."""
        calendar, kind, day = self._day.market.calendar, self._valuation.kind(terms), terms.expiry
        if terms.load:
            period = period_of(terms)
            return period.expiry(PAYOFFS[terms.product], calendar), period.last_registration_day(calendar)
        if is_in_cycle:
            return standard_expiry(kind, day.year, day.month, calendar)[:2]
        if calendar.is_business_day(day):
            return day, calendar.preceding(terms.last_trading_date or day)
        day = calendar.following(day) if kind is Kind.NOTIONAL_BOND else calendar.preceding(day)
        return day, last_trading_day(kind, day, calendar)

    def list_due(self) -> None:
        self._unpriced.clear()
        for underlying in self._underlyings.by_code.values():
            self._list_on(underlying)

    def list_first(self, priced: set[str]) -> None:
        """An underlying's options wait for its first price. After that, strikes are added overnight."""
        for code in sorted(priced & self._unpriced):
            self._list_on(self._underlyings.by_code[code])

    def start_day(self, is_held: Callable[[str], bool]) -> None:
        """Forgets the series that expired a while ago, and lists those that are due."""
        context, oldest = self._context, self._day.today - _KEPT_AFTER_EXPIRY
        for firm in list(self._requests.rows):
            self._requests.remove(firm)
        for symbol, terms in list(context.listings.series.rows.items()):
            listing = context.listings.by_symbol.get(symbol)
            is_needed = not listing or symbol in context.directory.instruments or is_held(symbol) or listing.orders()
            if terms.expiry < oldest and not is_needed:
                context.listings.delist(symbol)
                if symbol in self._valuation.marks.rows:
                    self._valuation.marks.remove(symbol)
        self.index()
        self.list_due()

    def request(self, command: RequestSeries) -> None:
        """Asking for a series that exists only names it."""
        context, trader = self._context, command.trader
        if trader:
            context.firms.get(trader.firm).check_admitted(self._day.market)
        terms = self._requested(command)
        if identity(terms) not in self._by_identity:
            if not self._takes_new_series(terms.underlying):
                raise Refusal(Reason.UNSUPPORTED, f"no new series are listed on {terms.underlying}")
            if trader:
                made = self._requests.rows.get(trader.firm, 0)
                if made >= MOST_REQUESTS:
                    raise Refusal(Reason.LIMIT, f"a firm may ask for {MOST_REQUESTS} new series a day")
                self._requests.put(trader.firm, made + 1)
        listing = self._open(terms)
        if trader:
            context.output.events.append(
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
        if self._takes_new_series(underlying.code):
            for name in underlying.lists:
                for terms in self._due(underlying, families[name]):
                    self._open(terms)
        if self._valuation.spot(underlying.code):
            self._unpriced.discard(underlying.code)
        else:
            self._unpriced.add(underlying.code)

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
        market = self._day.market
        family = requested_family(command, self._underlyings.get(command.underlying), market)
        terms = self._resized(requested_terms(command, family, market, self._day.today))
        if command.multiplier not in (0, family.multiplier, terms.multiplier):
            raise Refusal(Reason.UNSUPPORTED, f"the multiplier of that series is {terms.multiplier}")
        return terms

    def _takes_new_series(self, code: str) -> bool:
        """MEFF Exchange 12, MEFF Contracts 5.6.3."""
        state = self._underlyings.state(code)
        return not (state.unlisted or state.action_overdue)

    def _resized(self, terms: Instrument) -> Instrument:
        """A standard series takes the size that corporate actions have given its expiry (4.7.9.1)."""
        multiplier = terms.multiplier
        for each in self._underlyings.state(terms.underlying).resizings:
            if terms.standard and terms.on_dividends == each.on_dividends and terms.expiry <= each.until:
                multiplier = Adjustment(Fraction(each.numerator, each.denominator)).size(multiplier)
        return replace(terms, multiplier=multiplier)

    def _open(self, terms: Instrument) -> Listing:
        context = self._context
        if (known := self._by_identity.get(identity(terms))) is not None:
            return context.listings.by_symbol[known]
        # An adjusted series keeps its symbol, which a new one may want.
        symbols = chain([terms.symbol], (f"{terms.symbol}.{n}" for n in count(2)))
        symbol = next(
            each
            for each in symbols
            if each not in context.listings.by_symbol and each not in context.listings.series.rows
        )
        terms = replace(terms, symbol=symbol)
        price = terms.reference_price or self._valuation.theoretical(terms)
        listing = context.listings.list_series(replace(terms, reference_price=price))
        self._by_identity[identity(terms)] = symbol
        if terms.product is Product.FUTURE and not terms.load:
            self._valuation.series_changed()
        context.output.events.append(ListingChanged(symbol))
        return listing

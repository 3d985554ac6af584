"""The daily settlement price. It is to be near the market's, and a circular says how (MEFF Contracts 2.3.1.1).

First the market is asked, and what it says is kept. Then each price is worked out from that and from the others. The
second step can be taken again, when one of its inputs is corrected.
"""

from collections.abc import Iterator
from datetime import date
from typing import Final

from venue.common.units import divide
from venue.derivatives.bounds import Bounds, Chain, future_bounds, option_bounds
from venue.derivatives.marking import Marking
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import Source
from venue.reference.instrument import Instrument, Product
from venue.reference.series_terms import on_tick
from venue.reference.underlying import Kind

Priced = tuple[int | None, Source]

MARKET: Final = (Source.GIVEN, Source.WINDOW, Source.MID, Source.TRADE)  # the best evidence first
_UNBOUND: Final = (Source.GIVEN, Source.PROVISIONAL, Source.KNOWN_HOURS)


class DailyPrices:
    def __init__(self, day: MarketDay, underlyings: Underlyings, valuation: Valuation, marking: Marking) -> None:
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._marking = marking

    def ask_market(self, listing: Listing) -> tuple[int, Source] | None:
        return next(((price, source) for price, source in self._evidence(listing) if price is not None), None)

    def _evidence(self, listing: Listing) -> Iterator[Priced]:
        valuation, sharing = self._valuation, self._valuation.sharing_a_price(listing)
        traded = [(each, found) for each in sharing if (found := valuation.evidence.rows.get(each.symbol))]
        yield valuation.given(listing), Source.GIVEN
        yield valuation.mark(listing.symbol).provisional, Source.PROVISIONAL
        yield valuation.with_known_hours(listing), Source.KNOWN_HOURS
        for _, each in traded:
            if each.window_volume > 0 and each.window_end == self._day.closes_at:
                yield divide(each.window_turnover, each.window_volume * listing.tick) * listing.tick, Source.WINDOW
        for other in sharing:
            yield valuation.mark(other.symbol).mid, Source.MID
        for other, each in sorted(traded, key=lambda pair: -pair[1].last_number):
            if not self._marking.is_superseded(other, each):
                yield each.last_price, Source.TRADE

    def of(self, listing: Listing, day: date) -> Priced:
        """Once those that come before it in turn have theirs."""
        terms, valuation = listing.instrument, self._valuation
        mark, main = valuation.mark(terms.symbol), valuation.sharing_a_price(listing)[0]
        if main is not listing:
            return valuation.mark(main.symbol).price, Source.FOLLOWED
        previous = listing.reference if mark.price is None else mark.price
        if mark.found and mark.found[1] in _UNBOUND:
            return mark.found
        if day > terms.expiry or self._underlyings.state(terms.underlying).action_overdue:
            return mark.found or (previous, Source.PREVIOUS)
        nearer = self._from_nearer_expiry(terms, day)
        if mark.found and not (mark.found[1] is Source.TRADE and nearer and nearer[1] is not Source.TRADE):
            bounds = self._bounds(terms, day, nearer and nearer[0])
            return bounds.hold(mark.found[0], listing.tick) if bounds else mark.found[0], mark.found[1]
        if nearer:
            return nearer[0], Source.NEARER
        level = valuation.levels.rows.get(terms.underlying)
        has_moved = terms.is_option or (level is not None and level.day == day)  # an option ages anyway
        theoretical = valuation.theoretical(terms) if has_moved else self._from_cheapest_bond(terms, day)
        return (previous, Source.PREVIOUS) if theoretical is None else (theoretical, Source.THEORETICAL)

    def line_up(self, options: dict[Listing, Priced]) -> dict[Listing, Priced]:
        """Across strikes. The better a price's evidence, the earlier it is placed, and the others make room for it.

        What two members agree in a series without a book comes last.
        """

        def precedence(listing: Listing) -> tuple[bool, int, bool, str]:
            source, implied = options[listing][1], self._valuation.mark(listing.symbol).implied
            rank = MARKET.index(source) if source in MARKET else len(MARKET)
            is_agreed = not listing.instrument.standard and source is not Source.GIVEN
            return is_agreed, rank, implied is None, listing.symbol

        chains: dict[object, Chain] = {}
        lined_up = dict(options)
        for listing in sorted(options, key=precedence):
            terms, (price, source) = listing.instrument, options[listing]
            if price is not None and source is not Source.PREVIOUS:
                alike = terms.underlying, terms.expiry, terms.product, terms.american
                chain = chains.setdefault(alike, Chain(1 if terms.product is Product.CALL else -1))
                lined_up[listing] = chain.add(terms.strike or 0, price, listing.tick, source not in _UNBOUND), source
        return lined_up

    def _bounds(self, terms: Instrument, day: date, from_nearer: int | None) -> Bounds | None:
        """None where no other price is fresh enough to hold it to."""
        code, valuation = terms.underlying, self._valuation
        if terms.is_option:
            model = valuation.model(terms)
            return model and option_bounds(model, self._underlyings.volatility(code))
        state, spot = self._underlyings.state(code), None
        if valuation.follows_level(terms):
            is_fresh = day == self._day.today and state.last_time >= self._marking.window_start
            spot = state.closes.get(day) or (state.last if is_fresh else None)
        forward = valuation.forward(code, terms.expiry, spot) if spot else from_nearer
        if forward is None:  # only a given price binds, since a bond's trades are reported ones
            forward = self._from_cheapest_bond(terms, day, (Source.GIVEN,))
        if forward is None and not terms.standard:  # no price filter has held its trades
            forward = valuation.theoretical(terms)
        if forward is None:
            return None
        return future_bounds(forward, (terms.expiry - day).days, self._underlyings.parameters(code))

    def _from_nearer_expiry(self, terms: Instrument, day: date) -> tuple[int, Source] | None:
        """What the closest future with a price from the market implies, and where that price came from."""
        valuation = self._valuation
        if terms.product is not Product.FUTURE or terms.on_dividends:
            return None
        for expiry, futures in reversed(valuation.futures_by_expiry(terms.underlying).items()):
            for future in futures if day < expiry <= terms.expiry else ():
                mark = valuation.mark(future.symbol)
                if future.symbol == terms.symbol:
                    break
                speaks_for_others = future.instrument.standard or mark.source is Source.GIVEN
                if mark.day == day and mark.price and mark.source in MARKET and speaks_for_others:
                    price = self._implied_by(future, mark.price, terms)
                    return None if price is None else (on_tick(price, terms), mark.source)
        return None

    def _implied_by(self, near: Listing, price: int, far: Instrument) -> int | None:
        valuation = self._valuation
        if valuation.follows_level(far):
            return valuation.forward(far.underlying, far.expiry, valuation.implied_spot(near.instrument, price))
        if valuation.kind(far) is not Kind.NOTIONAL_BOND:
            return None
        before, far_before = valuation.mark(near.symbol).previous, valuation.mark(far.symbol).previous
        return far_before + price - before if before and far_before else None  # the spread between them stays

    def _from_cheapest_bond(self, terms: Instrument, day: date, sources: tuple[Source, ...] = MARKET) -> int | None:
        valuation = self._valuation
        is_bond_future = terms.is_derivative and valuation.kind(terms) is Kind.NOTIONAL_BOND
        cheapest = valuation.cheapest(terms) if is_bond_future else None
        if cheapest is None:
            return None
        mark = valuation.mark(cheapest[1].symbol)
        return on_tick(cheapest[0], terms) if mark.day == day and mark.source in sources else None

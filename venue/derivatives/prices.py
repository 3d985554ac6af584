"""Fixing the day's settlement prices (MEFF Contracts 2.6, 4.6, 6.5 and 7.5)."""

from collections.abc import Container, Iterable
from datetime import date

from venue.derivatives.daily_prices import MARKET, DailyPrices, Priced
from venue.derivatives.evidence import closing_mid
from venue.derivatives.final_prices import FinalPrices, Missing
from venue.derivatives.marking import Marking
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import SettlementPricesFixed, Source
from venue.model.market_state import Phase
from venue.reference.calendar import DAY
from venue.reference.series_terms import cascades, in_turn
from venue.reference.underlying import Kind


class SettlementPrices:
    def __init__(
        self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation, marking: Marking
    ) -> None:
        self._context = context
        self._day = day
        self._valuation = valuation
        self._marking = marking
        self.daily = DailyPrices(day, underlyings, valuation, marking)
        self.final = FinalPrices(context, day, underlyings, valuation)
        context.hooks.on_phase.append(self._keep_closing_mids)

    def fix(self, frozen: Container[str]) -> None:
        """A series in `frozen` gets no final price (MEFF Energy 2.7.25 d)."""
        valuation, today = self._valuation, self._day.today
        self._marking.close()
        self.fix_final(today, frozen)
        listings = [
            each for each in self.unsettled() if each.instrument.is_derivative or today <= each.instrument.expiry
        ]
        found = {each: self.daily.ask_market(each) for each in listings}
        undelivered = {
            each: valuation.undelivered(each)[0] for each in listings if found[each] and each.instrument.load
        }
        for symbol in list(valuation.evidence.rows):
            valuation.evidence.remove(symbol)
        for listing in listings:
            mark = valuation.change(listing.symbol)
            mark.previous = listing.reference if mark.price is None else mark.price
            mark.found, mark.given, mark.mid = found[listing], None, None
            if mark.found and mark.found[1] is not Source.PROVISIONAL:
                is_in_delivery = valuation.with_known_hours(listing) is not None
                mark.undelivered = undelivered.get(listing) if is_in_delivery else None
        self.work_out(listings, today)
        for listing in listings:
            terms, mark = listing.instrument, valuation.mark(listing.symbol)
            if terms.is_option and mark.price is not None and (model := valuation.model(terms)):
                mark.volatilities = (*mark.volatilities[-4:], model.volatility)
        self.fix_cascades(today, frozen)
        self._context.output.events.append(SettlementPricesFixed(self._day.market.name))

    def fix_cascades(self, day: date, frozen: Container[str]) -> None:
        """MEFF Energy 2.3.2.1: the last daily price is the final one. It only carries a position into its parts."""
        for terms in (each.instrument for each in self.unsettled()):
            if cascades(terms) and self.final.is_due(terms, day) and terms.symbol not in frozen:
                self._valuation.change(terms.symbol).source = Source.FINAL

    def fix_final(self, day: date, frozen: Container[str]) -> list[Listing]:
        """Those that are due by the end of that day, and have their inputs."""
        valuation, prices = self._valuation, {}
        for listing in self.unsettled():
            terms = listing.instrument
            if self.final.is_due(terms, day) and terms.symbol not in frozen and not cascades(terms):
                given = valuation.given(listing)
                price = self.final.of(listing) if given is None else given
                if not isinstance(price, Missing):
                    is_main_given = given is not None and valuation.sharing_a_price(listing)[0] is listing
                    prices[listing] = price, not is_main_given and valuation.kind(terms) is not Kind.NOTIONAL_BOND
        for listing, (price, derived) in prices.items():
            self._set(listing, (price, Source.FINAL), self._day.today)
            mark = valuation.mark(listing.symbol)
            mark.derived, mark.given, mark.mid, mark.found = derived, None, None, None
            valuation.moved(listing.instrument.underlying)
        return list(prices)

    def work_out(self, listings: Iterable[Listing], day: date) -> None:
        """That day's prices, from what its market said. The listings come in turn."""
        valuation, options = self._valuation, {}
        for listing in listings:
            if listing.instrument.is_option:
                options[listing] = self.daily.of(listing, day)
            else:
                self._set(listing, self.daily.of(listing, day), day)
        for listing, (price, source) in self.daily.line_up(options).items():
            if price is not None and source in MARKET and (model := valuation.model(listing.instrument)):
                mark = valuation.change(listing.symbol)
                mark.implied = model.option.implied_volatility(model.underlying_price, price) or mark.implied
            self._set(listing, (price, source), day)

    def unsettled(self) -> list[Listing]:
        """Those without a final price, in turn."""
        listings = self._context.listings.in_market(self._day.market.name)
        found = (each for each in listings if not self._valuation.mark(each.symbol).is_final)
        return sorted(found, key=lambda each: in_turn(each.instrument))

    def set_reference(self, listing: Listing, price: int | None) -> None:
        """The price filter stands around it."""
        state = listing.state
        if price is not None and (price > 0 or listing.in_yield or listing.instrument.is_option):
            state.reference, state.reference_from = price, listing.day.today + DAY
            listing.refresh(listing.instrument)
            self._context.listings.save(listing)

    def _set(self, listing: Listing, priced: Priced, day: date) -> None:
        mark = self._valuation.change(listing.symbol)
        (mark.price, mark.source), mark.day, mark.basis = priced, day, self._valuation.basis(listing.instrument)
        self.set_reference(listing, mark.price)

    def _keep_closing_mids(self, day: MarketDay, before: Phase) -> None:
        if day is self._day and day.phase is Phase.CLOSED:
            for listing in self._context.listings.in_market(day.market.name):
                if (mid := closing_mid(listing)) != self._valuation.mark(listing.symbol).mid:
                    self._valuation.change(listing.symbol).mid = mid

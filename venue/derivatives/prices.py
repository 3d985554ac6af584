"""Daily and final settlement prices (MEFF Contracts 2.6, 4.6, 6.5 and 7.5)."""

from collections.abc import Iterator
from datetime import date
from typing import Final

from venue.derivatives.expiries import expiry_on
from venue.derivatives.power import average_price
from venue.derivatives.records import EnterPrices, PriceEntry, PriceKind, SettlementPricesFixed, Source
from venue.derivatives.terms import PAYOFFS, period_of
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.market_state import Phase
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind
from venue.refusal import Reason, Refusal
from venue.units import PRICE_LIMIT, PRICE_SCALE

MOST_ENTRIES: Final = 50_000
_OF_A_LISTING: Final = (PriceKind.SETTLEMENT, PriceKind.PROVISIONAL)
_MARKET_PRICES: Final = (Source.GIVEN, Source.TRADE, Source.MID)
_CENT: Final = PRICE_SCALE // 100


class SettlementPrices:
    def __init__(self, floor: Floor, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._floor = floor
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        floor.on_phase.append(self._keep_closing_mids)

    def enter(self, command: EnterPrices, day_has_ended: bool) -> None:
        if not 0 < len(command.entries) <= MOST_ENTRIES:
            raise Refusal(Reason.LIMIT, f"give from 1 to {MOST_ENTRIES} prices at a time")
        for entry in command.entries:
            self.check(entry, day_has_ended)
        for entry in command.entries:
            if entry.kind is PriceKind.SETTLEMENT:
                self._valuation.change(entry.symbol).given = entry.price
            elif entry.kind is PriceKind.PROVISIONAL:
                self._valuation.change(entry.symbol).provisional = entry.price
            else:
                self._underlyings.enter(entry)
        if revalued := {entry.symbol for entry in command.entries if entry.kind is PriceKind.VOLATILITY}:
            for listing in self._listings():
                if listing.instrument.underlying in revalued and self._valuation.mark(listing.symbol).implied:
                    self._valuation.change(listing.symbol).implied = None

    def check(self, entry: PriceEntry, day_has_ended: bool) -> None:
        if entry.kind not in _OF_A_LISTING:
            self._underlyings.check(entry)
            return
        listing, today = self._floor.listing(entry.symbol), self._day.today
        terms = listing.instrument
        if listing.day is not self._day:
            raise Refusal(Reason.UNSUPPORTED, f"{entry.symbol} is not cleared, and has no settlement price")
        if entry.day not in (None, today) or not self._day.market.calendar.is_business_day(today):
            raise Refusal(Reason.OTHER, f"a settlement price is given on its own business day, and today is {today}")
        if day_has_ended:
            raise Refusal(Reason.TOO_LATE, "today's settlement prices are fixed: the end of day has run")
        if self._valuation.mark(entry.symbol).is_final:
            raise Refusal(Reason.TOO_LATE, f"{entry.symbol} has its final settlement price")
        if entry.kind is PriceKind.PROVISIONAL and (terms.product is not Product.SWAP or today < terms.expiry):
            raise Refusal(Reason.UNSUPPORTED, "only a power swap that is due to settle takes a provisional price")
        may_be_nothing = terms.is_option or terms.on_dividends or self._valuation.kind(terms) is Kind.DIVIDEND_INDEX
        if listing.in_yield:
            listing.check_price(entry.price // listing.tick * listing.tick)
        elif not (1 - PRICE_LIMIT if terms.load else 0 if may_be_nothing else 1) <= entry.price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, f"the price of {entry.symbol} must be positive and below 1000000")

    def fix(self, frozen: set[str]) -> None:
        """Bonds first, then futures from the largest, then options, since each may rest on those before.

        A series in `frozen` gets no final price (MEFF Energy 2.7.25 d).
        """
        valuation, today = self._valuation, self._day.today
        for listing in sorted(self._listings(), key=lambda each: _turn(each.instrument)):
            terms = listing.instrument
            if valuation.mark(terms.symbol).is_final or (not terms.is_derivative and today > terms.expiry):
                continue
            is_due = terms.is_derivative and today >= self._final_day(terms) and terms.symbol not in frozen
            final = self._final(listing) if is_due else None
            price, source = (final, Source.FINAL) if final is not None else self._daily(listing)
            mark = valuation.change(terms.symbol)
            mark.price, mark.source, mark.day, mark.given, mark.mid = price, source, today, None, None
            if terms.is_option and price is not None and (model := valuation.model(terms)):
                if source in _MARKET_PRICES:
                    mark.implied = model.option.implied_volatility(model.underlying_price, price) or mark.implied
                mark.volatilities = (*mark.volatilities[-4:], mark.implied or model.volatility)
            self.set_reference(listing, price)
        self._floor.events.append(SettlementPricesFixed(self._day.market.name))

    def set_reference(self, listing: Listing, price: int | None) -> None:
        """Tomorrow's price filter stands around it."""
        state = listing.state
        if price is not None and (price > 0 or listing.in_yield or listing.instrument.is_option):
            state.reference, state.overrides_close = price, True
            listing.refresh(listing.instrument)
            self._floor.save(listing)

    def reference_at_expiry(self, terms: Instrument) -> int | None:
        """The underlying's price that settles a contract: a same-day future's final price, or else its own."""
        for future in self._valuation.futures(terms.underlying, terms.expiry):
            mark = self._valuation.mark(future.symbol)
            if mark.is_final and self._valuation.kind(terms) is not Kind.STOCK:
                return mark.price
        code, kind = terms.underlying, self._valuation.kind(terms)
        if kind is Kind.INDEX and expiry_on(kind, terms.expiry, self._day.market.calendar).standard:
            return self._underlyings.expiry_average(code, terms.expiry)
        state = self._underlyings.state(code)
        close = state.closes.get(terms.expiry)
        if close is None and state.suspended and terms.physical:  # MEFF Contracts 4.8.1: the official close stands
            return self._underlyings.price(code)
        if close is None and kind is Kind.STOCK:
            marks = (self._valuation.mark(each.symbol) for each in self._valuation.futures(code, terms.expiry))
            return next((mark.price for mark in marks if mark.is_final), None)
        return close

    def _final_day(self, terms: Instrument) -> date:
        is_bond_future = self._valuation.kind(terms) is Kind.NOTIONAL_BOND
        return (is_bond_future and terms.last_trading_date) or terms.expiry

    def _final(self, listing: Listing) -> int | None:
        """None while the price that it rests on is missing."""
        terms, valuation = listing.instrument, self._valuation
        if (given := valuation.mark(terms.symbol).given) is not None:
            return given
        if terms.load:
            period = period_of(terms)
            if period.cascade(PAYOFFS[terms.product]):  # MEFF Energy 2.3.2.1
                return self._daily(listing)[0] or 0
            return average_price(period, terms.load, lambda day: self._underlyings.hours(terms.underlying, day))
        if terms.on_dividends:
            return valuation.dividends(terms)
        if self._valuation.kind(terms) is Kind.NOTIONAL_BOND:
            cheapest = valuation.cheapest(terms)
            return cheapest and (cheapest[0] + _CENT // 2) // _CENT * _CENT
        reference = self.reference_at_expiry(terms)
        if reference is None or terms.strike is None:
            return reference
        return max(0, reference - terms.strike if terms.product is Product.CALL else terms.strike - reference)

    def _daily(self, listing: Listing) -> tuple[int | None, Source]:
        found = (each for each in self._candidates(listing) if each[0] is not None)
        return next(found, (self._valuation.price(listing), Source.PREVIOUS))

    def _candidates(self, listing: Listing) -> Iterator[tuple[int | None, Source]]:
        terms, valuation, statistics = listing.instrument, self._valuation, listing.state.statistics
        mark = valuation.mark(terms.symbol)
        yield mark.given, Source.GIVEN
        if terms.product is Product.FUTURE and self._valuation.kind(terms) is Kind.INDEX:  # MEFF Contracts 2.3.1.2
            main = valuation.futures(terms.underlying, terms.expiry)[0]
            if main is not listing and valuation.mark(main.symbol).source is not Source.PREVIOUS:
                yield valuation.mark(main.symbol).price, Source.FOLLOWED
            elif main is listing and not statistics.trades and mark.mid is None:
                smaller = valuation.futures(terms.underlying, terms.expiry)[1:]
                traded = (each.state.statistics for each in smaller if each.state.statistics.trades)
                yield next((each.last_price for each in traded), None), Source.TRADE
        yield statistics.last_price if statistics.trades else None, Source.TRADE
        yield mark.mid, Source.MID
        is_alive = self._day.today < terms.expiry
        if is_alive and (terms.is_option or self._underlyings.has_price_today(terms.underlying)):
            yield valuation.theoretical(terms), Source.THEORETICAL

    def _keep_closing_mids(self, day: MarketDay, before: Phase) -> None:
        if day is self._day and day.phase is Phase.CLOSED:
            for listing in self._listings():
                bid, offer = listing.book.bids.best(), listing.book.offers.best()
                if bid is not None and offer is not None:
                    self._valuation.change(listing.symbol).mid = (bid.price + offer.price) // 2

    def _listings(self) -> list[Listing]:
        return self._floor.listed_in(self._day.market.name)


def _turn(terms: Instrument) -> tuple[bool, bool, int, str]:
    return terms.is_derivative, terms.is_option, -terms.multiplier, terms.symbol

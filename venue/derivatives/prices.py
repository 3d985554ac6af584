"""Daily and final settlement prices (MEFF Contracts 2.6, 4.6, 6.5 and 7.5)."""

from collections.abc import Iterator
from functools import partial
from typing import Final

from venue.derivatives.expiries import expiry_on
from venue.derivatives.power import average_price
from venue.derivatives.records import EnterPrices, PriceEntry, PriceKind, SettlementPricesFixed, Source
from venue.derivatives.terms import cascades, period_of
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.market_state import Phase
from venue.reference.calendar import DAY
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind
from venue.refusal import Reason, Refusal
from venue.units import CENT, PRICE_LIMIT, divide

MOST_ENTRIES: Final = 50_000
_OF_A_LISTING: Final = (PriceKind.SETTLEMENT, PriceKind.PROVISIONAL)
_MARKET_PRICES: Final = (Source.GIVEN, Source.TRADE, Source.MID)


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
        if entry.kind is PriceKind.PROVISIONAL and (not terms.load or cascades(terms) or today < terms.expiry):
            raise Refusal(Reason.UNSUPPORTED, "only a power swap that is due to settle takes a provisional price")
        if listing.in_yield:
            listing.check_price(entry.price // listing.tick * listing.tick)
        elif not self._lowest_price(terms) <= entry.price < PRICE_LIMIT:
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
            final = self._final(listing) if self._is_due(terms) and terms.symbol not in frozen else None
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
            state.reference, state.reference_from = price, listing.day.today + DAY
            listing.refresh(listing.instrument)
            self._floor.save(listing)

    def reference_at_expiry(self, terms: Instrument) -> int | None:
        """The underlying's price that settles a contract. None while it is missing."""
        code, kind = terms.underlying, self._valuation.kind(terms)
        if kind is Kind.STOCK:
            return self._share_at_expiry(terms)
        if (final := self._final_of(self._valuation.futures(code, terms.expiry))) is not None:  # 2.3.1.2, 3.3
            return final
        if kind is Kind.INDEX and expiry_on(kind, terms.expiry, self._day.market.calendar).standard:  # 3.2.2
            return self._underlyings.expiry_average(code, terms.expiry)
        return self._underlyings.state(code).closes.get(terms.expiry)

    def _share_at_expiry(self, terms: Instrument) -> int | None:
        """The close, or else the final price that was given to a future which settles in the same way.

        While the share is suspended, a delivery is at its last price, and a cash settlement waits for the exchange's
        own estimate (4.8.1, 5.8.1).
        """
        code, state = terms.underlying, self._underlyings.state(terms.underlying)
        close = state.closes.get(terms.expiry)
        if close is not None and (terms.physical or not state.suspended):
            return close
        futures = self._valuation.futures(code, terms.expiry)
        final = self._final_of([each for each in futures if each.instrument.physical == terms.physical])
        return self._underlyings.price(code) if final is None and state.suspended and terms.physical else final

    def _final_of(self, futures: list[Listing]) -> int | None:
        marks = (self._valuation.mark(each.symbol) for each in futures)
        return next((mark.price for mark in marks if mark.is_final), None)

    def _lowest_price(self, terms: Instrument) -> int:
        if terms.load:
            return 1 - PRICE_LIMIT
        may_be_nothing = terms.is_option or terms.on_dividends or self._valuation.kind(terms) is Kind.DIVIDEND_INDEX
        return 0 if may_be_nothing else 1

    def _is_due(self, terms: Instrument) -> bool:
        """For its final price. A series that has yet to be adjusted cannot be measured against the share's close."""
        overdue = self._underlyings.state(terms.underlying).action_overdue
        if not terms.is_derivative or (overdue and overdue <= terms.expiry):
            return False
        is_bond_future = self._valuation.kind(terms) is Kind.NOTIONAL_BOND  # MEFF Financial 7.4.1: its last session's
        return self._day.today >= ((is_bond_future and terms.last_trading_date) or terms.expiry)

    def _final(self, listing: Listing) -> int | None:
        """None while the price that it rests on is missing."""
        terms, valuation = listing.instrument, self._valuation
        if (given := valuation.mark(terms.symbol).given) is not None:
            return given
        if cascades(terms):  # MEFF Energy 2.3.2.1
            return self._daily(listing)[0]
        if terms.load:  # MEFF Energy 2.5
            return average_price(period_of(terms), terms.load, partial(self._underlyings.hours, terms.underlying))
        if terms.on_dividends:  # 6.4
            return valuation.dividends(terms)
        if valuation.kind(terms) is Kind.NOTIONAL_BOND:  # 7.3
            cheapest = valuation.cheapest(terms)
            return None if cheapest is None else divide(cheapest[0], CENT) * CENT
        reference = self.reference_at_expiry(terms)
        if reference is None or terms.strike is None:
            return reference
        return max(0, reference - terms.strike if terms.product is Product.CALL else terms.strike - reference)

    def _daily(self, listing: Listing) -> tuple[int | None, Source]:
        found = (each for each in self._candidates(listing) if each[0] is not None)
        return next(found, (self._valuation.price(listing), Source.PREVIOUS))

    def _candidates(self, listing: Listing) -> Iterator[tuple[int | None, Source]]:
        """The best evidence first. The rulebook leaves this to a circular."""
        terms, valuation = listing.instrument, self._valuation
        yield valuation.mark(terms.symbol).given, Source.GIVEN
        yield valuation.mark(terms.symbol).provisional, Source.PROVISIONAL
        sharing = self._sharing_a_price(listing)
        if sharing[0] is not listing:
            yield valuation.mark(sharing[0].symbol).price, Source.FOLLOWED
        for each in sharing:
            yield each.state.statistics.last_or(None), Source.TRADE
            yield valuation.mark(each.symbol).mid, Source.MID
        if self._day.today < terms.expiry and not self._underlyings.state(terms.underlying).action_overdue:
            has_moved = terms.is_option or self._underlyings.has_price_today(terms.underlying)  # an option ages anyway
            yield valuation.theoretical(terms) if has_moved else None, Source.THEORETICAL

    def _sharing_a_price(self, listing: Listing) -> list[Listing]:
        """An index's futures of one expiry all take the main one's price, which comes first (2.3.1.2)."""
        terms = listing.instrument
        futures = self._valuation.futures(terms.underlying, terms.expiry)
        return futures if listing in futures and self._valuation.kind(terms) is Kind.INDEX else [listing]

    def _keep_closing_mids(self, day: MarketDay, before: Phase) -> None:
        if day is self._day and day.phase is Phase.CLOSED:
            for listing in self._listings():
                if (mid := _mid(listing)) is not None:
                    self._valuation.change(listing.symbol).mid = mid

    def _listings(self) -> list[Listing]:
        return self._floor.listed_in(self._day.market.name)


def _mid(listing: Listing) -> int | None:
    """Quotes count only within the price filter, or one order far from the market would set everyone's price."""
    bid, offer, band = listing.book.bids.best(), listing.book.offers.best(), listing.band
    if bid is None or offer is None or listing.halt_reason:
        return None
    if band and not (band.minimum <= bid.price and offer.price <= band.maximum):
        return None
    return (bid.price + offer.price) // 2


def _turn(terms: Instrument) -> tuple[bool, bool, int, str]:
    return terms.is_derivative, terms.is_option, -terms.multiplier, terms.symbol

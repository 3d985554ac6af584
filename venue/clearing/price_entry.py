"""Prices that supervision or a feed enters. A later entry replaces an earlier one, even after it has been used."""

from collections.abc import Sequence
from datetime import date
from typing import Final

from venue.clearing.price_corrections import PriceCorrections
from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_LIMIT, price_text
from venue.derivatives.doubts import Doubts
from venue.derivatives.marking import Marking
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.checks import check_price
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.model.messages import FollowUp
from venue.model.store import Table
from venue.reference.series_terms import cascades

MOST_ENTRIES: Final = 50_000
_OF_A_LISTING: Final = (PriceKind.SETTLEMENT, PriceKind.PROVISIONAL)


class EnteredPrices:
    def __init__(
        self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation, marking: Marking,
        doubts: Doubts, corrections: PriceCorrections, ended: Table[date],
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._marking = marking
        self._doubts = doubts
        self._corrections = corrections
        self._ended = ended

    def enter(self, command: EnterPrices) -> None:
        entries = command.entries
        if not 0 < len(entries) <= MOST_ENTRIES:
            raise Refusal(Reason.LIMIT, f"give from 1 to {MOST_ENTRIES} prices at a time")
        for entry in entries:
            self.check(entry)
        self._check_shared(entries)
        self._context.output.events += map(
            FollowUp, dict.fromkeys(filter(None, map(self._doubts.about_entry, entries)))
        )
        for entry in entries:
            if entry.kind not in _OF_A_LISTING:
                self._enter_of_underlying(entry)
        for entry in entries:
            if entry.kind in _OF_A_LISTING:
                self._enter_of_listing(entry, self._context.listings.by_symbol[entry.symbol])
        for code in sorted({self._code(entry) for entry in entries if self.is_late(entry)}):
            self._corrections.follow_inputs(code)

    def check(self, entry: PriceEntry) -> None:
        if entry.kind not in _OF_A_LISTING:
            self._underlyings.check(entry)
            return
        listing, today = self._context.listings.get(entry.symbol), self._day.today
        terms = listing.instrument
        if listing.day is not self._day:
            raise Refusal(Reason.UNSUPPORTED, f"{entry.symbol} is not cleared, and has no settlement price")
        if self.corrects(entry):
            self._corrections.check(listing, entry)
        elif entry.day not in (None, today) and not (self._awaits_final(listing) and entry.day == terms.expiry):
            fixed_on = self._valuation.mark(entry.symbol).day
            other = f", or corrects that of {fixed_on}" if fixed_on else ""
            raise Refusal(Reason.OTHER, f"a settlement price is for today, {today}{other}")
        elif not (self._day.market.calendar.is_business_day(today) or self._awaits_final(listing)):
            raise Refusal(Reason.OTHER, f"a settlement price is given on a business day, and today is {today}")
        if entry.kind is PriceKind.PROVISIONAL and (not terms.load or cascades(terms) or today < terms.expiry):
            raise Refusal(Reason.UNSUPPORTED, "only a power swap that is due to settle takes a provisional price")
        if listing.in_yield:
            check_price(listing, entry.price // listing.tick * listing.tick)
        elif not self._valuation.lowest_price(terms) <= entry.price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, f"the price of {entry.symbol} must be positive and below 1000000")

    def corrects(self, entry: PriceEntry) -> bool:
        """Whether it replaces a settlement price that is fixed: a final one, or that of the last end of day."""
        if entry.kind not in _OF_A_LISTING:
            return False
        mark = self._valuation.mark(entry.symbol)
        if (
            mark.is_final
            or self._awaits_final(self._context.listings.by_symbol[entry.symbol])
            or entry.kind is PriceKind.PROVISIONAL
        ):
            return mark.is_final
        return (entry.day or self._day.today) == self._last_ended

    def is_late(self, entry: PriceEntry) -> bool:
        """Whether it may bear on a day that has ended. A feed's price of the moment does not."""
        if entry.kind is PriceKind.LAST:
            return (
                self._day.market.day_of(entry.time or self._context.clock.now) <= self._last_ended
                and entry.time is not None
            )
        return entry.kind is not PriceKind.VOLATILITY

    @property
    def _last_ended(self) -> date:
        return self._ended.rows.get(self._day.market.name, date.min)

    def _awaits_final(self, listing: Listing) -> bool:
        return self._corrections.is_overdue(listing, self._last_ended)

    def _code(self, entry: PriceEntry) -> str:
        listing = self._context.listings.by_symbol[entry.symbol] if entry.kind in _OF_A_LISTING else None
        return (listing.instrument.underlying if listing else "") or entry.symbol

    def _check_shared(self, entries: Sequence[PriceEntry]) -> None:
        """MEFF Contracts 2.3.1.2. A price for the Mini serves for both, unless the main future has its own."""
        given = {
            (each.symbol, self.corrects(each)): each.price for each in entries if each.kind is PriceKind.SETTLEMENT
        }
        for (symbol, corrects), price in given.items():
            main = self._valuation.sharing_a_price(self._context.listings.by_symbol[symbol])[0].symbol
            own = given.get((main, corrects), None if corrects else self._valuation.mark(main).given)
            if main != symbol and own not in (None, price):
                raise Refusal(Reason.PRICE, f"{symbol} has the price of {main}, which is {price_text(own or 0)}")

    def _enter_of_underlying(self, entry: PriceEntry) -> None:
        self._underlyings.enter(entry)
        if entry.kind is PriceKind.VOLATILITY:
            for listing in self._context.listings.in_market(self._day.market.name):
                if listing.instrument.underlying == entry.symbol:
                    self._marking.forget_volatility(listing.symbol)
        self._marking.entered(entry)
        if entry.kind is PriceKind.CLOSE and (entry.day or self._day.today) == self._last_ended:
            self._corrections.rework(entry.symbol, self._last_ended)

    def _enter_of_listing(self, entry: PriceEntry, listing: Listing) -> None:
        valuation = self._valuation
        if self.corrects(entry):
            self._corrections.correct(valuation.sharing_a_price(listing)[0], entry.price, self._last_ended)
        elif entry.kind is PriceKind.PROVISIONAL:
            valuation.change(entry.symbol).provisional = entry.price
            valuation.moved(listing.instrument.underlying)
        else:
            valuation.change(entry.symbol).given = entry.price
            self._marking.given(listing, entry.price, self._day.today)

"""A settlement price that was fixed wrongly is put right, and the difference goes with the next net cash.

A daily price needs no payment of its own: positions are registered at the wrong one, so the next variation margin
makes up for it. A final price does, since its positions are gone.
"""

from datetime import date
from typing import Final

from venue.clearing.expiry import Expiry
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.units import cash_text, contract_cash, price_text
from venue.derivatives.final_prices import Missing, gain
from venue.derivatives.marking import Marking
from venue.derivatives.prices import SettlementPrices
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import PriceEntry, PriceKind, SettlementPricesFixed, Source
from venue.model.clearing.position import OUTSIDE, Cash, Contract
from venue.model.clearing.statement import PRICE_CORRECTION, PriceCorrection
from venue.model.listing_state import ListingChanged
from venue.model.messages import FollowUp
from venue.reference.series_terms import cascades, in_turn
from venue.reference.underlying import Kind
from venue.trading.book.entry import OrderEntry

_NAMED: Final = 10  # of the corrected prices, in the announcement
_NOT_DAILY: Final = (Source.FINAL, Source.ADJUSTED)


class PriceCorrections:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation,
        marking: Marking, prices: SettlementPrices, expiry: Expiry, orders: OrderEntry,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._marking = marking
        self._prices = prices
        self._expiry = expiry
        self._orders = orders

    def is_overdue(self, listing: Listing, ended: date) -> bool:
        """An end of day has had to leave it without its final price."""
        terms = listing.instrument
        is_open = not self._valuation.mark(terms.symbol).is_final and not cascades(terms)
        return is_open and self._prices.final.is_due(terms, ended)

    def check(self, listing: Listing, entry: PriceEntry) -> None:
        terms, mark = listing.instrument, self._valuation.mark(listing.symbol)
        if entry.kind is PriceKind.PROVISIONAL:
            raise Refusal(Reason.TOO_LATE, f"{terms.symbol} has its final settlement price")
        if mark.source is Source.ADJUSTED:
            raise Refusal(Reason.TOO_LATE, f"{terms.symbol} has been adjusted since: the next price puts it right")
        if mark.is_final and entry.day not in (None, mark.day, terms.expiry, self._day.today):
            raise Refusal(Reason.OTHER, f"the final price of {terms.symbol} is that of {mark.day}")
        is_delivered = self._valuation.kind(terms) is Kind.NOTIONAL_BOND and self._expiry.has_ended(terms)
        if is_delivered and not mark.settled_early and entry.price != mark.price:
            raise Refusal(Reason.TOO_LATE, f"the bonds of {terms.symbol} have been invoiced at its final price")

    def correct(self, listing: Listing, price: int, ended: date) -> None:
        mark = self._valuation.change(listing.symbol)
        mark.day = mark.day or ended  # it may have been listed since
        if mark.is_final:
            mark.derived = False
            self._announce(self._correct_final(listing, price))
        else:
            mark.found = price, Source.GIVEN
            self._marking.given(listing, price, ended)
            self.rework(listing.instrument.underlying or listing.symbol, ended, listing)

    def rework(self, code: str, ended: date, corrected: Listing | None = None) -> None:
        """The last daily prices on an underlying. Once it has moved on, only the one that was corrected."""
        valuation, level = self._valuation, self._valuation.levels.rows.get(code)
        has_moved_on = level is not None and level.day > ended
        listings = valuation.sharing_a_price(corrected) if corrected else []
        if not has_moved_on:
            marks = ((each, valuation.mark(each.symbol)) for each in self._on(code))
            listings = [each for each, mark in marks if mark.day == ended and mark.source not in _NOT_DAILY]
        before = {each: valuation.mark(each.symbol).price for each in listings}
        with self._valuation.as_of(ended):
            self._prices.work_out(listings, ended)
        for listing in listings if has_moved_on else ():
            valuation.change(listing.symbol).basis = None  # today's level still comes on top of it
        changed = {each: price for each, price in before.items() if valuation.mark(each.symbol).price != price}
        for listing in changed:
            self._context.output.events.append(ListingChanged(listing.symbol))
            if self._day.is_open:  # its price filter has moved
                self._orders.weed(listing)
        valuation.moved(code)
        self._announce([self._noted(listing, price) for listing, price in changed.items()])

    def follow_inputs(self, code: str) -> None:
        """The final prices that were worked out from an underlying's, or from a future's."""
        corrections = []
        for listing in self._on(code):
            mark = self._valuation.mark(listing.symbol)
            if mark.is_final and mark.derived and not isinstance(price := self._prices.final.of(listing), Missing):
                corrections += self._correct_final(listing, price)
        self._announce(corrections)

    def publish_late(self, listings: list[Listing]) -> None:
        """Final prices that have come after their day's end."""
        self._announce([self._noted(each, None) for each in listings])

    def _on(self, code: str) -> list[Listing]:
        listings = self._context.listings.in_market(self._day.market.name)
        found = (each for each in listings if (each.instrument.underlying or each.symbol) == code)
        return sorted(found, key=lambda each: in_turn(each.instrument))

    def _correct_final(self, listing: Listing, price: int) -> list[PriceCorrection]:
        terms, before = listing.instrument, self._valuation.mark(listing.symbol).price
        if price == before:
            return []
        self._valuation.change(terms.symbol).price = price
        self._valuation.moved(terms.underlying)
        self._context.output.events.append(ListingChanged(terms.symbol))
        if self._expiry.has_ended(terms) and (difference := self._difference(listing, before or 0, price)):
            self._pay(listing, contract_cash(difference, terms.multiplier))
        return [self._noted(listing, before)]

    def _difference(self, listing: Listing, before: int, price: int) -> int:
        """What a long has to get for each unit. A delivery or a cascade at the wrong price was right in all.

        An option by delivery is the exception where it has crossed its strike: its holder gets what it lost by
        letting it lapse, or by exercising it.
        """
        terms, mark = listing.instrument, self._valuation.mark(listing.symbol)
        if mark.settled_early or not (terms.physical or cascades(terms)):
            return price - before
        expired = self._expiry.expired.rows.get(terms.symbol)
        if not terms.is_option or expired is None:
            return 0
        reference = self._prices.final.reference(terms) if mark.derived else Missing()
        owed = price if expired.lapsed else 0 if isinstance(reference, Missing) else max(0, -gain(terms, reference))
        if owed != expired.made_up and expired.had_instructions:
            text = f"{terms.symbol} has crossed its strike, but was exercised by instruction: no cash makes up for it"
            self._context.output.events.append(FollowUp(text))
            return 0
        difference, expired.made_up = owed - expired.made_up, owed
        self._expiry.expired.put(terms.symbol, expired)
        return difference

    def _pay(self, listing: Listing, unit: int) -> None:
        expired, contract = (
            self._expiry.expired.rows.get(listing.symbol),
            Contract(listing.symbol, listing.instrument.group),
        )
        for holder, net in expired.nets if expired else ():
            has_account = self._members.is_sound(holder) or (
                self._members.exists(holder) and self._members.has_open_default(holder.member)
            )
            self._ledger.pay(holder if has_account else OUTSIDE, contract, Cash.CORRECTION, net * unit)
            if not has_account:
                text = f"settle {cash_text(net * unit)} euros with {holder.member}: its account is closed"
                self._context.output.events.append(FollowUp(text))

    def _noted(self, listing: Listing, before: int | None) -> PriceCorrection:
        mark = self._valuation.mark(listing.symbol)
        day = mark.day or self._day.today
        return PriceCorrection(listing.symbol, min(day, listing.instrument.expiry), before, mark.price, mark.source)

    def _announce(self, corrections: list[PriceCorrection]) -> None:
        if not corrections:
            return
        for each in corrections:
            self._context.output.note(PRICE_CORRECTION, each)
        named = [f"{each.symbol} of {each.day} is {price_text(each.price or 0)}" for each in corrections[:_NAMED]]
        more = f", and {len(corrections) - _NAMED} more have changed" if corrections[_NAMED:] else ""
        text = f"{', '.join(named)}{more}. The difference is settled with the next net cash."
        self._context.output.announce(self._day.market, "Settlement prices corrected", text)
        self._context.output.events.append(SettlementPricesFixed(self._day.market.name))

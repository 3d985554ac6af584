"""Trades in an issue that is still to be issued or admitted (SEND Smart 4.5, MEDIP 21.4)."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.trade import Trade
from venue.post_trade.amendment import Amendments
from venue.post_trade.correction import with_terms
from venue.post_trade.register import Register
from venue.reference.calendar import DAY

_LOOK_BACK_DAYS: Final = 31  # when an issue or an admission is put off


class Admissions:
    def __init__(self, context: VenueContext, register: Register, amendments: Amendments) -> None:
        self._context = context
        self._conditional = register.conditional
        self._amendments = amendments
        context.hooks.on_day.append(self._forget_admitted)

    def cancel_trades(self, listing: Listing) -> None:
        """Those of the day of admission fall too."""
        for trade in self._trades(listing, 0):
            self._cancel(trade, listing.unlisted)

    def follow_dates(self) -> None:
        """After the reference data has changed: no trade settles before its security exists and is admitted."""
        for listing in self._context.listings.by_symbol.values():
            instrument, state = listing.instrument, listing.state
            first = max(instrument.issue_date or date.min, instrument.admission_date or date.min)
            today, was_awaited = listing.day.today, state.settles_from is not None
            if first >= today and first != state.settles_from and not instrument.is_derivative:
                state.settles_from = first
                self._context.listings.save(listing)
                # If the news comes late, even a trade whose value date has passed cannot have settled.
                for trade in self._trades(listing, _LOOK_BACK_DAYS):
                    if was_awaited or trade.deal.conditional or trade.deal.value_date >= today:
                        self._put_off(trade, listing)

    def _put_off(self, trade: Trade, listing: Listing) -> None:
        deal = trade.deal
        if (current := self._context.history.trade(deal.number)) is None or current.cancelled:  # with its other leg
            return
        value_date = max(deal.value_date, listing.first_value_date)
        if listing.awaits_admission:
            self._conditional.put(str(deal.number), listing.symbol)
        reason = f"{listing.symbol} now settles from {listing.first_value_date}"
        last = deal.buy_back.end_date if deal.buy_back else listing.instrument.expiry
        if value_date >= last:
            self._cancel(trade, reason)
        elif value_date != deal.value_date or listing.is_conditional > deal.conditional:
            moved = with_terms(deal, listing, deal.price, deal.quantity, value_date)
            self._amendments.amend(
                trade, replace(moved, conditional=deal.conditional or listing.is_conditional), reason
            )

    def _cancel(self, trade: Trade, reason: str) -> None:
        for leg in self._amendments.legs(trade):
            if (current := self._context.history.trade(leg.deal.number)) and not current.cancelled:
                self._amendments.amend(current, current.deal, reason, cancelled=True)

    def _trades(self, listing: Listing, days_back: int) -> list[Trade]:
        """The standing trades that wait for the admission, and those of the last days."""
        history, today = self._context.history, listing.day.today
        numbers = {int(number) for number, symbol in self._conditional.rows.items() if symbol == listing.symbol}
        for days in range(days_back + 1):
            numbers |= {trade.deal.number for trade in history.latest_trades(today - days * DAY, listing.symbol)}
        return [trade for number in sorted(numbers) if (trade := history.trade(number)) and not trade.cancelled]

    def _forget_admitted(self, day: MarketDay) -> None:
        for number, symbol in list(self._conditional.rows.items()):
            listing = self._context.listings.by_symbol.get(symbol)
            if listing is None or (listing.day is day and not listing.awaits_admission):
                self._conditional.remove(number)

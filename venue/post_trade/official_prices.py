"""The day's statistics and the closing prices. They follow the trades that stand, on any later day too."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import Final

from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.listing_state import Close
from venue.model.statistics import Statistics, is_official
from venue.model.trade import Deal, DeferralFlag, Trade
from venue.reference.calendar import DAY

_UNDATED: Final = date.min  # of a close that the first release stored, as a bare price
_LOOK_BACK_DAYS: Final = 14  # for what stood before such a close


class OfficialPrices:
    def __init__(self, context: VenueContext, is_withheld: Callable[[Deal], bool]) -> None:
        self._context = context
        self._is_withheld = is_withheld
        for listing in context.listings.by_symbol.values():
            self._date_closes(listing)

    def count(self, deal: Deal, listing: Listing) -> None:
        """A trade of today that has just become public."""
        state = listing.state
        if is_official(deal):
            state.statistics.add(deal)
            if listing.has_periods and deal.place > listing.day.state.period_after:
                state.period.add(deal)
            self._context.listings.save(listing)
        elif deal.pre_arranged:
            state.pre_arranged_volume += deal.quantity
            self._context.listings.save(listing)

    def published_late(self, deal: Deal, listing: Listing) -> None:
        """A price that has waited counts from the next close, so that no band moves during a session."""
        state = listing.state
        if state.published_from is None and not listing.day.is_open:  # after all else that is published now
            self._context.schedule.at(self._context.clock.now, partial(self.fix_close, listing))
        state.published_from = min(deal.trade_date, state.published_from or date.max)
        self._context.listings.save(listing)

    def fix_close(self, listing: Listing) -> None:
        """SEND Smart 5.4: a day closes at its last outright trade. One whose price is still deferred must wait."""
        context, state, day = self._context, listing.state, listing.day
        first, last_day = state.published_from, day.today if day.has_closed(context.clock.now) else day.today - DAY
        if first is None and not state.statistics.trades:
            return
        state.closed_at, state.published_from = context.clock.now, None
        if first is None:  # the statistics know the last trade, which spares a search of the day
            last = context.history.trade(state.statistics.last_number)
            value_date = last.deal.value_date if last and not last.cancelled else date.max
            _set_close(listing, day.today, Close(day.today, state.statistics.last_price, value_date))
        else:
            for days in range((last_day - first).days + 1):
                self.find_close(listing, first + days * DAY)
        listing.refresh(listing.instrument)
        context.listings.save(listing)

    def start_day(self, listing: Listing) -> None:
        state, today = listing.state, listing.day.today
        final = [index for index, close in enumerate(state.closes) if close.value_date < today]
        if state.statistics.trades or state.pre_arranged_volume or any(final):
            state.statistics, state.period, state.pre_arranged_volume = Statistics(), Statistics(), 0
            del state.closes[: max(final, default=0)]
            self._context.listings.save(listing)

    def amended(self, before: Deal, after: Trade, listing: Listing) -> None:
        """The journal already holds the trade as it is now."""
        day = listing.day
        if before.trade_date == day.today and not self._is_withheld(before):
            self._uncount(before, listing)
            if not after.cancelled:
                self.count(after.deal, listing)
        if before.trade_date < day.today or day.has_closed(self._context.clock.now):
            self._replace_undated(before, listing)
            self.find_close(listing, before.trade_date)
        self._context.listings.save(listing)

    def _uncount(self, deal: Deal, listing: Listing) -> None:
        state = listing.state
        period_after = listing.day.state.period_after
        if deal.pre_arranged:
            state.pre_arranged_volume -= deal.quantity
        elif is_official(deal):
            state.statistics.remove(deal, self._others(deal, 0))
            if state.period.trades and deal.place > period_after:
                state.period.remove(deal, self._others(deal, period_after))

    def _others(self, deal: Deal, after: int) -> Iterator[Deal]:
        for trade in self._context.history.latest_trades(deal.trade_date, deal.symbol):
            other = trade.deal
            if other.number <= after:
                return
            counts = not trade.cancelled and is_official(other) and not self._is_withheld(other)
            if counts and other.number != deal.number and other.place > after:
                yield other

    def find_close(self, listing: Listing, day: date) -> None:
        last: Deal | None = None
        for trade in self._context.history.latest_trades(day, listing.symbol):
            deal = trade.deal
            if not trade.cancelled and _sets_close(deal, listing):
                if last is None or (deal.time, deal.place) > (last.time, last.place):
                    last = deal
                if not deal.replaces and not deal.reported_late:  # every lower number is an earlier trade
                    break
        _set_close(listing, day, None if last is None else Close(day, last.price, last.value_date))
        self._context.listings.save(listing)

    def _date_closes(self, listing: Listing) -> None:
        """The first release kept one price for both the last close and the band's reference."""
        state, day, market, now = listing.state, listing.day, listing.market, self._context.clock.now
        lacks_todays = state.statistics.trades and not state.closed_at and day.has_closed(now)
        if state.reference is not None and state.reference_from is None:
            state.reference_from = day.today + DAY if state.overrides_close else day.today
            state.closes, state.overrides_close = [Close(_UNDATED, state.reference, _UNDATED)], False
            state.closed_at = min(now, market.at(day.last_close(now), market.rules.closes))
            self._context.listings.save(listing)
        if lacks_todays:
            self.fix_close(listing)

    def _replace_undated(self, amended: Deal, listing: Listing) -> None:
        """Such a close may be of any day since the amended trade's, so all of those get their own."""
        state, first = listing.state, amended.trade_date
        if not state.closes or state.closes[0].day != _UNDATED:
            return
        # The first release took the close at midnight, or at the close itself where no trade is live.
        was_taken = first < listing.day.today or not listing.market.rules.live_book_trades
        if was_taken and state.closes[0].price == amended.price:
            del state.closes[0]
            if state.reference == amended.price and not listing.is_cleared:
                state.reference = None
            first -= _LOOK_BACK_DAYS * DAY
        for days in range((listing.day.last_close(self._context.clock.now) - first).days + 1):
            self.find_close(listing, first + days * DAY)


def _set_close(listing: Listing, day: date, close: Close | None) -> None:
    closes = [each for each in listing.state.closes if each.day != day]
    listing.state.closes = sorted([*closes, close] if close else closes, key=lambda each: each.day)


def _sets_close(deal: Deal, listing: Listing) -> bool:
    """Where the book's trades are live, they alone make the prices, and not those of the daily bulletin (AIAF 43.3)."""
    deferral = deal.deferral
    if deal.buy_back is not None or deal.pre_arranged:
        return False
    if deferral is not None and deferral.flag is DeferralFlag.DAILY and listing.market.rules.live_book_trades:
        return False
    return max(deal.withheld_until, deferral.price_due if deferral else 0) <= listing.state.closed_at

"""Final settlement prices (MEFF Contracts 2.3.1, 4.6, 6.4 and 7.3, MEFF Energy 2.5). Each waits for its real inputs."""

from datetime import date
from functools import partial
from typing import Final

from venue.common.units import CENT, divide
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import Source
from venue.reference.expiries import dividend_period, expiry_on
from venue.reference.instrument import Instrument, Product
from venue.reference.power import average_price
from venue.reference.series_terms import period_of
from venue.reference.underlying import Kind

_NAMED: Final = 5  # of the minutes, days or bonds that are missing
_REAL: Final = (Source.GIVEN, Source.WINDOW, Source.TRADE)


class Missing(str):
    """In place of a price: the input that it waits for, in words."""


class FinalPrices:
    def __init__(self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation

    def is_due(self, terms: Instrument, day: date) -> bool:
        """By the end of that day. A series that has yet to be adjusted cannot be measured against the share's close."""
        overdue = self._underlyings.state(terms.underlying).action_overdue
        if not terms.is_derivative or (overdue and overdue <= terms.expiry):
            return False
        return day >= self._fixing_day(terms)

    def of(self, listing: Listing) -> int | Missing:
        """From its inputs, for any series but one that cascades."""
        terms, valuation = listing.instrument, self._valuation
        main = valuation.sharing_a_price(listing)[0]
        if main is not listing:
            return self._known_or_derived(main)
        if terms.load:
            return self._of_power(terms)
        if terms.on_dividends:
            return self._of_dividends(terms)
        if valuation.kind(terms) is Kind.NOTIONAL_BOND:
            return self._of_bond_future(terms)
        reference = self.reference(terms)
        return reference if isinstance(reference, Missing) or terms.strike is None else max(0, gain(terms, reference))

    def reference(self, terms: Instrument) -> int | Missing:
        """The underlying's price that settles a contract."""
        code, day, kind = terms.underlying, terms.expiry, self._valuation.kind(terms)
        if kind is Kind.STOCK:
            return self._share_at_expiry(terms)
        if terms.is_option and (futures := self._valuation.futures(code, day)):  # 3.3
            return self._known_or_derived(futures[0])
        if kind is Kind.INDEX and expiry_on(kind, day, self._day.market.calendar).standard:  # 3.2.2
            average = self._underlyings.expiry_average(code, day)
            minutes = [f"{each:%H:%M}" for each in self._underlyings.missing_minutes(code, day)]
            return Missing(f"the value of {code} on {day} at {_some(minutes)}") if average is None else average
        close = self._underlyings.state(code).closes.get(day)
        return Missing(f"the close of {code} on {day}") if close is None else close

    def _fixing_day(self, terms: Instrument) -> date:
        """MEFF Financial 7.4.1: the Bono 10's price is that of its last session."""
        is_bond_future = self._valuation.kind(terms) is Kind.NOTIONAL_BOND
        return (is_bond_future and terms.last_trading_date) or terms.expiry

    def _known_or_derived(self, future: Listing) -> int | Missing:
        known = self._entered(future)
        return self.of(future) if known is None else known

    def _entered(self, future: Listing) -> int | None:
        mark = self._valuation.mark(future.symbol)
        return mark.price if mark.is_final and not mark.derived else self._valuation.given(future)

    def _share_at_expiry(self, terms: Instrument) -> int | Missing:
        """The close, or else the final price that was given to a future which settles in the same way.

        While the share is suspended, a delivery is at its last price, and a cash settlement waits for the exchange's
        own estimate (4.8.1, 5.8.1).
        """
        code, state = terms.underlying, self._underlyings.state(terms.underlying)
        close, is_suspended = state.closes.get(terms.expiry), self._underlyings.was_suspended(code, terms.expiry)
        if close is not None and (terms.physical or not is_suspended):
            return close
        for future in self._valuation.futures(code, terms.expiry):
            if future.instrument.physical == terms.physical and (price := self._entered(future)) is not None:
                return price
        if not is_suspended:
            return Missing(f"the close of {code} on {terms.expiry}")
        day, last = self._underlyings.latest(code)
        if not terms.physical:
            return Missing(f"the exchange's own price for the contracts on {code}, which is suspended")
        return last if last and day > date.min else Missing(f"the last price of {code}, which is suspended")

    def _of_power(self, terms: Instrument) -> int | Missing:
        assert terms.load is not None
        code, period = terms.underlying, period_of(terms)
        price = average_price(period, terms.load, partial(self._underlyings.hours, code))
        if price is None:
            days = self._underlyings.missing_hours(code, period, terms.load)
            return Missing(f"the hourly prices of {code} on {_some([str(day) for day in days])}")
        return price

    def _of_dividends(self, terms: Instrument) -> int | Missing:
        """6.4. That none is entered does not show that none was paid."""
        (first, last), code = dividend_period(terms.expiry), terms.underlying
        total = self._valuation.dividends(terms)
        if total or any(first <= day <= last for day in self._underlyings.state(code).dividends):
            return total
        return Missing(f"the dividends of {code} from {first} to {last}, or one of 0 if it paid none")

    def _of_bond_future(self, terms: Instrument) -> int | Missing:
        """7.3. Any bond of the basket may be the cheapest, so each needs a price of that day."""
        day, cheapest = self._fixing_day(terms), self._valuation.cheapest(terms)
        stale = [bond.symbol for bond in self._valuation.basket(terms) if not self._is_priced_since(bond.symbol, day)]
        if stale or cheapest is None:
            return Missing(f"the price on {day} of {_some(stale) or f'a bond that {terms.symbol} can deliver'}")
        return divide(cheapest[0], CENT) * CENT

    def _is_priced_since(self, symbol: str, day: date) -> bool:
        mark, evidence = self._valuation.mark(symbol), self._valuation.evidence.rows.get(symbol)
        if mark.given is not None or (evidence and evidence.last_price is not None):
            return self._day.today >= day
        return mark.day is not None and mark.day >= day and mark.source in _REAL


def gain(option: Instrument, price: int) -> int:
    """What exercising brings for one unit of the underlying. It is negative out of the money."""
    return (price - (option.strike or 0)) * (1 if option.product is Product.CALL else -1)


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if names[_NAMED:] else "")

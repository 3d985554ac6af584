"""Whether an entered price looks like a slip. Each doubt shows it beside the one that it would replace."""

from typing import Final

from venue.common.units import PRICE_SCALE, price_text
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.clearing.derivatives import PriceEntry, PriceKind
from venue.reference.underlying import Kind

_FAR_PERCENT: Final = 10  # of a price, or of an option's strike
_FAR_FACTOR: Final = 3  # for what can multiply in a day: a premium, a volatility
_FAR_YIELD: Final = PRICE_SCALE  # one point
_FAR_HOUR: Final = 1_000 * PRICE_SCALE  # euros for a megawatt-hour, either way
_LARGE_DIVIDEND_PERCENT: Final = 20


class Doubts:
    def __init__(self, context: VenueContext, underlyings: Underlyings, valuation: Valuation) -> None:
        self._context = context
        self._underlyings = underlyings
        self._valuation = valuation

    def last(self, entry: PriceEntry) -> int | None:
        """What an entry is compared with. For a dividend, that is the share's price."""
        if entry.kind in (PriceKind.SETTLEMENT, PriceKind.PROVISIONAL):
            return self._valuation.price(self._context.listings.by_symbol[entry.symbol])
        if entry.kind is PriceKind.VOLATILITY:
            return round(self._underlyings.volatility(entry.symbol) * 100 * PRICE_SCALE)
        if entry.kind is PriceKind.HOUR:
            return self._underlyings.hours(entry.symbol, entry.day or self._context.clock.today).get(entry.hour)
        closes = self._underlyings.state(entry.symbol).closes
        replaced = closes.get(entry.day) if entry.kind is PriceKind.CLOSE and entry.day else None
        return self._valuation.spot(entry.symbol) if replaced is None else replaced

    def about_entry(self, entry: PriceEntry) -> str:
        """Empty if there is none. The entry has been checked."""
        kind, name, price, last = entry.kind, entry.symbol, entry.price, self.last(entry)
        if kind in (PriceKind.SETTLEMENT, PriceKind.PROVISIONAL):
            return self.about(name, price)
        if kind is PriceKind.HOUR:
            return (
                f"{price_text(price)} is far from any usual price for an hour of {name}"
                if abs(price) > _FAR_HOUR
                else ""
            )
        if not last or self._underlyings.parameters(name).kind not in (Kind.INDEX, Kind.STOCK):
            return ""
        if kind is PriceKind.DIVIDEND:
            is_large = price * 100 > last * _LARGE_DIVIDEND_PERCENT
            return (
                f"a dividend of {price_text(price)} is large for {name}, which is at {price_text(last)}"
                if is_large
                else ""
            )
        if kind is PriceKind.VOLATILITY:
            return _worded(f"the volatility of {name}", price, last) if _is_multiple(price, last) else ""
        return _worded(name, price, last) if _is_far(price - last, last) else ""

    def about(self, symbol: str, price: int) -> str:
        """Of a series, a bond or a share."""
        listing = self._context.listings.by_symbol.get(symbol)
        last = self._valuation.price(listing) if listing else self._valuation.spot(symbol)
        if last is None:
            return ""
        return _worded(symbol, price, last) if _is_slip(listing, price, last) else ""


def _is_slip(listing: Listing | None, price: int, last: int) -> bool:
    if listing and listing.in_yield:
        return abs(price - last) > _FAR_YIELD
    if listing and (strike := listing.instrument.strike):
        return _is_far(price - last, strike) or (_is_multiple(price, last) and _is_far(10 * (price - last), strike))
    return _is_far(price - last, last)


def _is_far(difference: int, base: int) -> bool:
    return abs(difference) * 100 > abs(base) * _FAR_PERCENT


def _is_multiple(price: int, last: int) -> bool:
    return max(price, last) > _FAR_FACTOR * min(price, last)


def _worded(what: str, price: int, last: int) -> str:
    return f"{price_text(price)} is far from {price_text(last)}, where {what} last stood"

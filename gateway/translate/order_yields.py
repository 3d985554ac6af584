"""The yield of an open order's price (SEND Smart 4.3.1.1). Prices repeat, so each field is worked out once."""

from datetime import date
from typing import Final

from gateway.fix.tags import Tag
from gateway.fix.writer import field
from venue.common.units import price_text
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.order import Order, OrderStatus

_MOST_KEPT: Final = 1 << 16  # fields, over all listings


class _Known:
    """A listing's fields by price, for as long as its terms and its value date stay."""

    def __init__(self, listing: Listing) -> None:
        self.instrument = listing.instrument
        self.value_date = listing.value_date
        self.fields: dict[int, bytes] = {}


class OrderYields:
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self._known: dict[str, _Known] = {}
        self._kept = 0

    def field(self, order: Order) -> bytes:
        """Yield (236), or nothing."""
        listing, special_terms = self._context.listings.by_symbol.get(order.symbol), order.special_terms
        if listing is None or order.status is not OrderStatus.OPEN:
            return b""
        if special_terms is not None and (special_terms.at_market or special_terms.spread):
            return b""
        if special_terms is not None and special_terms.value_date is not None:
            return _work_out(listing, order.price, special_terms.value_date)
        known = self._known.get(order.symbol)
        if known is None or known.instrument is not listing.instrument or known.value_date is not listing.value_date:
            known = self._known[order.symbol] = _Known(listing)
        written = known.fields.get(order.price)
        if written is None:
            written = known.fields[order.price] = _work_out(listing, order.price, listing.value_date)
            self._kept += 1
            if self._kept >= _MOST_KEPT:
                self._known, self._kept = {}, 0
        return written


def _work_out(listing: Listing, price: int, value_date: date) -> bytes:
    if listing.instrument.is_derivative or value_date >= listing.instrument.expiry:
        return b""
    rate = price if listing.in_yield else listing.figures(price, listing.lot, value_date).yield_rate
    return b"" if rate is None else field(Tag.YIELD, price_text(rate)).encode()

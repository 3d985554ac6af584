"""Whether a listing trades now, and in this quantity and at this price."""

from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_LIMIT, PRICE_SCALE, QUANTITY_LIMIT, price_text
from venue.market.listing import Listing
from venue.model.market_state import Phase


def check_trading(listing: Listing, or_pre_market: bool = False) -> None:
    if not listing.day.is_open and not (or_pre_market and listing.day.phase is Phase.PRE_MARKET):
        raise Refusal(Reason.MARKET_CLOSED, f"{listing.market.name} is closed: it trades from {listing.day.hours}")
    if listing.halt_reason:
        raise Refusal(Reason.MARKET_CLOSED, f"{listing.symbol} is halted: {listing.halt_reason}")
    if listing.unlisted:
        raise Refusal(Reason.MARKET_CLOSED, listing.unlisted)


def check_quantity(listing: Listing, quantity: int) -> None:
    """Of a negotiated trade."""
    _check_multiple(quantity, listing.negotiated_lot, "quantity")


def check_lots(listing: Listing, quantity: int, name: str = "quantity") -> None:
    """In the book."""
    _check_multiple(quantity, listing.lot, name)


def check_minimum(listing: Listing, quantity: int) -> None:
    if quantity < listing.minimum_size:
        raise Refusal(Reason.QUANTITY, f"the minimum size in {listing.symbol} is {listing.minimum_size}")


def check_price(listing: Listing, price: int) -> None:
    """5.1 and 5.2."""
    if listing.in_yield and not _LOWEST_YIELD < price < PRICE_LIMIT:
        raise Refusal(Reason.PRICE, "a yield must be above -50 and below 1000000 percent")
    if not listing.in_yield and not 0 < price < PRICE_LIMIT:
        raise Refusal(Reason.PRICE, "a price must be positive and below 1000000")
    if price % listing.tick:
        raise Refusal(Reason.PRICE, f"{listing.symbol} is quoted in steps of {price_text(listing.tick)}")
    unbounded = listing.in_yield and listing.band is None
    if unbounded and not listing.tick <= listing.figures(price, listing.lot, listing.value_date).price < PRICE_LIMIT:
        raise Refusal(Reason.PRICE, "at this yield the price would be nothing, or 1000000 or more")


def check_trade_price(listing: Listing, price: int) -> None:
    """For a price that would be the trade's own, as in an RFQ or a bilateral trade (5.3)."""
    check_price(listing, price)
    if listing.band:
        listing.band.check_trade(price)


_LOWEST_YIELD = -50 * PRICE_SCALE  # far enough from -100% for every discount formula to hold


def _check_multiple(quantity: int, lot: int, name: str) -> None:
    """SEND Smart 4.1."""
    if not 0 < quantity < QUANTITY_LIMIT or quantity % lot:
        raise Refusal(Reason.QUANTITY, f"the {name} must be a positive multiple of {lot}, below 10^13")

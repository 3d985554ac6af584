"""A quotation screen, as operators and the public are given it (AIAF 27 and 39)."""

from datetime import datetime

from msgspec import Struct

from gateway.console.api_call import ApiCall
from gateway.console.levels import optional_price
from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.quoting import ScreenEntry
from venue.trading.quotes.screens import best


class ScreenLine(Struct):
    """Unless `binding`, the prices are indicative."""

    firm: str
    time: datetime
    bid: str | None
    bid_size: int
    offer: str | None
    offer_size: int
    binding: bool


class Screen(Struct):
    """`best_bid` and `best_offer` name the firms on the composite screen."""

    symbol: str
    lines: list[ScreenLine]
    best_bid: str | None
    best_offer: str | None


def screen(call: ApiCall, listing: Listing, entries: list[ScreenEntry]) -> Screen:
    def line(entry: ScreenEntry) -> ScreenLine:
        sides = optional_price(entry.bid), entry.bid_size, optional_price(entry.offer), entry.offer_size
        return ScreenLine(entry.firm, call.time(entry.time), *sides, entry.firm_prices)

    bid, offer = (best(listing, entries, side) for side in (Side.BUY, Side.SELL))
    return Screen(listing.symbol, list(map(line, entries)), bid.firm if bid else None, offer.firm if offer else None)

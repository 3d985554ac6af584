"""Firm prices, which are public before they can be accepted (SEND Smart 4.3.2)."""

from collections.abc import Iterable
from datetime import date
from typing import Final

from msgspec.structs import asdict

from venue.floor import Floor
from venue.listing import Listing
from venue.rfq.request import PublicQuote, QuotePublished
from venue.side import Side

# The kinds of note
QUOTE: Final = "quote"
REQUEST_ENDED: Final = "request ended"


def publish_price(
    floor: Floor, listing: Listing, side: Side, quantity: int, price: int, value_date: date,
    rivals: Iterable[str] = (), request: str = "",
) -> bool:  # fmt: skip
    """False if it stays private. `rivals` must not learn of each other, so they get nothing while `request` is open."""
    if listing.market.rules.daily_publication:  # AIAF 47
        return False
    quote = PublicQuote(floor.next_reference("P"), listing.symbol, side, quantity, price, value_date)
    floor.note(QUOTE, asdict(quote) | {"request": request})
    floor.events.append(QuotePublished(quote, frozenset(rivals)))
    return True

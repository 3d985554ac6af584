"""Firm prices, which are public before they can be accepted (SEND Smart 4.3.2)."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import asdict

from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.notes import QUOTE
from venue.model.rfq import PublicQuote, QuotePublished


def publish_price(
    context: VenueContext, listing: Listing, side: Side, quantity: int, price: int, value_date: date,
    rivals: Iterable[str] = (), request: str = "",
) -> bool:  # fmt: skip
    """False if it stays private. `rivals` must not learn of each other, so they get nothing while `request` is open."""
    if listing.market.rules.daily_publication:  # AIAF 47
        return False
    quote = PublicQuote(context.numbering.next_reference("P"), listing.symbol, side, quantity, price, value_date)
    context.output.note(QUOTE, asdict(quote) | {"request": request})
    context.output.events.append(QuotePublished(quote, frozenset(rivals)))
    return True

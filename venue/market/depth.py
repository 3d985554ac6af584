"""What others are shown of a listing's orders."""

from venue.common.side import Side
from venue.market.listing import Listing
from venue.model.depth import Depth
from venue.model.market_state import Phase
from venue.pricing.auction_price import Interest, auction_price


def shown_depth(listing: Listing, side: Side, count: int) -> Depth:
    """What others are shown. Proposals entered before the open are not (MEDIP 18.6)."""
    screen = listing.auction or listing.screen
    if screen is not None:
        return screen.depth(side, count)
    if listing.day.phase is Phase.PRE_MARKET:
        if not listing.opens_by_auction:
            return []
        if (price := opening_price(listing)) is not None:
            levels = list(listing.book.own(side).levels(price))
            return [(price, sum(level.volume for level in levels), sum(level.count for level in levels))]
    return listing.book.own(side).depth(count)


def opening_price(listing: Listing) -> int | None:
    """Where a crossed book would trade most. Between equal prices it is the nearest to the reference."""
    bids, offers, sign = listing.book.bids, listing.book.offers, listing.book.bids.sign
    bid, offer = bids.best(), offers.best()
    if bid is None or offer is None or bid.price * sign < offer.price * sign:
        return None
    buys = {level.price * sign: level.volume for level in bids.levels(offer.price)}
    sells = {level.price * sign: level.volume for level in offers.levels(bid.price)}
    middle = (bid.price + offer.price) // 2 if listing.reference is None else listing.reference
    reference = (middle + listing.tick // 2) // listing.tick * listing.tick * sign
    buys.setdefault(reference, 0)  # a candidate too, though no order names it
    found = auction_price(Interest(0, buys), Interest(0, sells), reference, True)
    return None if found is None else found.rank * sign

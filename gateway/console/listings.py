"""The order in which instruments are shown."""

from collections.abc import Iterable
from datetime import date

from venue.market.listing import Listing


def in_order(listings: Iterable[Listing]) -> list[Listing]:
    """Debt comes as it is configured. Series are listed night by night, so they are sorted.

    Those with a book come first, and futures before options. A cleared market's bonds come last.
    """
    found = list(listings)
    return [each for each in found if not each.is_cleared] + sorted(
        (each for each in found if each.is_cleared), key=_place
    )


def _place(listing: Listing) -> tuple[bool, bool, bool, str, date, int, int, str]:
    terms = listing.instrument
    kind = not terms.is_derivative, bool(listing.obstacle), terms.is_option
    return *kind, terms.underlying, terms.expiry, terms.strike or 0, -terms.multiplier, terms.symbol

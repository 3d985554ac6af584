"""Which trades and orders say something about a price. Nothing that one firm does alone does."""

from typing import Final

from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.market.order_book import Ladder
from venue.model.order import Order
from venue.model.trade import Mode, Party, Trade

# The widest closing spread that still tells a price: in percent of the offer, and never less than a few ticks.
_WIDEST_SPREAD: Final = 2
_WIDEST_OPTION_SPREAD: Final = 25
_FEWEST_TICKS: Final = 5


def is_between_firms(context: VenueContext, trade: Trade) -> bool:
    """An outright trade that stands, and is not one member's with itself, or one client's through two members."""
    if trade.cancelled or trade.deal.buy_back or trade.buyer.member == trade.seller.member:
        return False
    holder = _holder_id(context, trade.buyer)
    return not holder or holder != _holder_id(context, trade.seller)


def sets_price(context: VenueContext, trade: Trade, listing: Listing) -> bool:
    """Anyone could have taken the price of a trade in the book.

    A reported one counts only if it is large, and its series has no book (MEFF Exchange 10.2 C).
    """
    if not is_between_firms(context, trade) or trade.deal.pre_arranged:
        return False
    if trade.deal.mode is Mode.BOOK:
        return True
    sizes = (each.price_setting_size for each in listing.market.rules.groups if each.name is listing.instrument.group)
    return trade.deal.quantity >= next(sizes, 0)


def closing_mid(listing: Listing) -> int | None:
    """The middle of a narrow spread between two firms. One that is alone at both best prices is left out."""
    bids, offers, band = listing.book.bids, listing.book.offers, listing.band
    at_best = _firms_at_best(bids) | _firms_at_best(offers)
    left_out = at_best if len(at_best) == 1 else set()
    bid, offer = _best(bids, left_out), _best(offers, left_out)
    if bid is None or offer is None or listing.halt_reason:
        return None
    if left_out and len((_firms_at(bids, bid.price) | _firms_at(offers, offer.price)) - left_out) < 2:
        return None
    percent = _WIDEST_OPTION_SPREAD if listing.instrument.is_option else _WIDEST_SPREAD
    if offer.price - bid.price > max(offer.price * percent // 100, _FEWEST_TICKS * listing.tick):
        return None
    if band and not (band.minimum <= bid.price and offer.price <= band.maximum):
        return None
    return (bid.price + offer.price) // 2


def _holder_id(context: VenueContext, party: Party) -> str:
    firm = context.firms.by_code.get(party.member)
    account = firm and firm.participant.accounts.get(party.account)
    return account.holder_id if account else ""


def _best(ladder: Ladder, left_out: set[str]) -> Order | None:
    return next((order for level in ladder.levels() for order in level.orders() if order.member not in left_out), None)


def _firms_at_best(ladder: Ladder) -> set[str]:
    best = ladder.best()
    return set() if best is None else _firms_at(ladder, best.price)


def _firms_at(ladder: Ladder, price: int) -> set[str]:
    """At that price or a better one."""
    return {order.member for level in ladder.levels(price) for order in level.orders()}

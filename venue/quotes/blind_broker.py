"""Positions with a specialised, blind broker (AIAF 36 to 38): the shared book, with a few rules around it."""

from collections import Counter

from venue.book.commands import NewOrder
from venue.book.desk import refuse_special
from venue.book.matching import Matching, minimum_of
from venue.book.order import Order, TimeInForce
from venue.book.special import ORDINARY, Special
from venue.firms import Firm
from venue.floor import Floor
from venue.listing import Listing
from venue.quotes.obligations import Obligations
from venue.quotes.records import Clock, ReferralKind, Standing
from venue.quotes.referrals import Referrals
from venue.reference.rulebook import System
from venue.refusal import Reason, Refusal
from venue.side import Side
from venue.units import PRICE_SCALE, price_text


def is_off_market(listing: Listing, side: Side, price: int) -> bool:
    """13.7: its yield is too good for whoever would take it, against the last price. A floater has no yield."""
    limit = listing.market.rules.off_market_basis_points
    reference = listing.state.statistics.last_or(listing.reference)
    if limit is None or reference is None:
        return False
    own, last = (listing.figures(each, listing.lot, listing.value_date).yield_rate for each in (price, reference))
    if last is None:
        return False
    if own is None:  # so far from par that no yield gives it
        return (price > reference) == (side is Side.BUY)
    return (last - own if side is Side.BUY else own - last) > limit * PRICE_SCALE / 100


def _index_special(order: Order, listing: Listing) -> None:
    """37.3: the screen shows special terms. They are kept by level, so that showing them walks no queue."""
    special, level = order.special or ORDINARY, (order.side, order.price)
    if special.all_or_none or special.value_date:
        positions = listing.special_positions.setdefault(level, {})
        positions[order.number] = order
        if not order.leaves:
            del positions[order.number]
        if not positions:
            del listing.special_positions[level]


class BlindBroker:
    def __init__(self, floor: Floor, matching: Matching, obligations: Obligations, referrals: Referrals) -> None:
        self._floor = floor
        self._matching = matching
        self._obligations = obligations
        self._referrals = referrals
        self._bids: Counter[tuple[str, str]] = Counter()  # volume on the screen, by symbol and member
        obligations.judges[System.BLIND_BROKER] = self._judge

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> Special | None:
        refuse_special(new, listing, ("all_or_none", "value_date"))
        if member.status_in(listing.market) not in listing.market.rules.may_enter_orders:
            raise Refusal(
                Reason.NOT_AUTHORISED, f"only the specialised members of {listing.market.name} enter positions"
            )
        listing.check_minimum(new.quantity)
        if new.special and new.special.value_date:
            if new.special.value_date < listing.value_date:
                raise Refusal(Reason.OTHER, f"a special value date is later than {listing.value_date}")
            listing.negotiated_value_date(new.special.value_date, self._floor.now)
        if new.special and new.time_in_force is TimeInForce.GOOD_TILL_DATE:
            raise Refusal(Reason.UNSUPPORTED, "a special position lasts for the day")
        if new.price is not None and is_off_market(listing, new.side, new.price):
            raise Refusal(Reason.PRICE_OUTSIDE_BAND, f"{price_text(new.price)} is off the market, by its yield")
        return new.special

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        met = self._referrals.take_remainders(order, listing) if listing.held else []
        met += self._matching.sweep(order, listing, member, minimum_of(order))
        rests = order.leaves and order.time_in_force is not TimeInForce.IMMEDIATE_OR_CANCEL
        if met and rests and listing.market.rules.remainder_seconds:
            self._referrals.refer(ReferralKind.REMAINDER, order, member, list(dict.fromkeys(met)), order.price)
        else:
            self._matching.keep(order, listing, member)

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """38.3 d."""
        if order.held:
            seconds = self._floor.listings[order.symbol].market.rules.remainder_seconds
            raise Refusal(Reason.OTHER, f"its remainder is being negotiated, which takes at most {seconds} seconds")

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        if order.special is not None and not order.held:
            _index_special(order, listing)
        if order.side is Side.BUY and not order.held:
            self._bids[order.symbol, order.member] += quantity
            if self._floor.restored:
                self._obligations.update(listing, order.member)

    def ended(self, order: Order) -> None:
        self._referrals.ended(order)

    def _judge(self, listing: Listing, clock: Clock) -> Standing:
        """13.2: the bid is compulsory, and the offer voluntary."""
        return Standing.MET if self._bids[listing.symbol, clock.member] >= max(1, clock.size) else Standing.ABSENT

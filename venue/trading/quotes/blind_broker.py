"""Positions with a specialised, blind broker (AIAF 36 to 38): the shared book, with a few rules around it."""

from collections import Counter

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.market.value_dates import negotiated_value_date
from venue.model.order import Order, TimeInForce
from venue.model.order_commands import NewOrder
from venue.model.quoting import Clock, ReferralKind, Standing
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.reference.rulebook import System
from venue.trading.book.entry import refuse_special
from venue.trading.book.matching import Matching, minimum_of
from venue.trading.quotes.obligations import Obligations
from venue.trading.quotes.referrals import Referrals


def _index_special(order: Order, listing: Listing) -> None:
    """37.3: the screen shows special terms. They are kept by level, so that showing them walks no queue."""
    special_terms, level = order.special_terms or ORDINARY, (order.side, order.price)
    if special_terms.all_or_none or special_terms.value_date:
        positions = listing.special_positions.setdefault(level, {})
        positions[order.number] = order
        if not order.leaves:
            del positions[order.number]
        if not positions:
            del listing.special_positions[level]


class BlindBroker:
    def __init__(
        self, context: VenueContext, matching: Matching, obligations: Obligations, referrals: Referrals
    ) -> None:
        self._context = context
        self._matching = matching
        self._obligations = obligations
        self._referrals = referrals
        self._bids: Counter[tuple[str, str]] = Counter()  # volume on the screen, by symbol and member
        obligations.judges[System.BLIND_BROKER] = self._judge

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> SpecialTerms | None:
        refuse_special(new, listing, ("all_or_none", "value_date"))
        if new.special_terms and new.special_terms.value_date:
            if new.special_terms.value_date < listing.value_date:
                raise Refusal(Reason.OTHER, f"a special value date is later than {listing.value_date}")
            negotiated_value_date(listing, new.special_terms.value_date, self._context.clock.now)
        return new.special_terms

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        met = self._referrals.take_remainders(order, listing) if listing.held else []
        met += self._matching.sweep(order, listing, member, minimum_of(order))
        rests = order.leaves and order.time_in_force is not TimeInForce.IMMEDIATE_OR_CANCEL
        if met and rests and listing.market.rules.remainder_seconds:
            self._referrals.refer(ReferralKind.REMAINDER, order, member, list(dict.fromkeys(met)), order.price)
        else:
            self._matching.keep(order, listing, member)
        if listing.held:
            self._referrals.review(listing)

    def check_change(self, order: Order, is_cancel: bool) -> None:
        """38.3 d."""
        if order.held:
            seconds = self._context.listings.by_symbol[order.symbol].market.rules.remainder_seconds
            raise Refusal(Reason.OTHER, f"its remainder is being negotiated, which takes at most {seconds} seconds")

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        if order.special_terms is not None and not order.held:
            _index_special(order, listing)
        if order.side is Side.BUY and not order.held:
            self._bids[order.symbol, order.member] += quantity
            if self._context.restored:
                self._obligations.update(listing, order.member)

    def ended(self, order: Order) -> None:
        self._referrals.ended(order)

    def _judge(self, listing: Listing, clock: Clock) -> Standing:
        """13.2: the bid is compulsory, and the offer voluntary."""
        return Standing.MET if self._bids[listing.symbol, clock.member] >= max(1, clock.size) else Standing.ABSENT

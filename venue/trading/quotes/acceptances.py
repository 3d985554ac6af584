"""Orders in a market whose book is made of proposals (MEDIP 22, AIAF 40)."""

from datetime import time

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.market.context import VenueContext
from venue.market.firms import Firm
from venue.market.listing import Listing
from venue.model.market_state import Phase
from venue.model.order import Order, TimeInForce
from venue.model.order_commands import NewOrder
from venue.model.quoting import ReferralKind
from venue.model.special_terms import ORDINARY, SpecialTerms
from venue.reference.calendar import DAY
from venue.reference.participant import Status
from venue.trading.book.entry import refuse_special
from venue.trading.book.matching import Matching, minimum_of
from venue.trading.quotes.proposals import Proposals
from venue.trading.quotes.referrals import Referrals

_IMMEDIATE = (TimeInForce.IMMEDIATE_OR_CANCEL, TimeInForce.FILL_OR_KILL)


class Acceptances:
    def __init__(self, context: VenueContext, matching: Matching, proposals: Proposals, referrals: Referrals) -> None:
        self._context = context
        self._matching = matching
        self._proposals = proposals
        self._referrals = referrals

    def admit(self, new: NewOrder, listing: Listing, member: Firm) -> SpecialTerms | None:
        may_wait = listing.market.rules.timed_orders and member.status_in(listing.market) is not Status.MAKER
        refuse_special(new, listing, ("at_market", "expire_time") if may_wait else ())
        if new.time_in_force not in _IMMEDIATE and not may_wait:
            raise Refusal(Reason.UNSUPPORTED, "an order here accepts a proposal at once: make it immediate-or-cancel")
        expire_time = (new.special_terms or ORDINARY).expire_time
        midnight = listing.market.at(listing.day.today + DAY, time())
        if new.expire_date or (expire_time is not None and not self._context.clock.now < expire_time < midnight):
            raise Refusal(Reason.OTHER, "a timed order lasts until a time later today, or else until the close")
        return replace(new.special_terms or ORDINARY, at_market=True) if new.price is None else new.special_terms

    def place(self, order: Order, listing: Listing, member: Firm) -> None:
        if order.quantity < self._odd_lot_limit(listing):
            self._referrals.put_to_best_maker(order, listing, member)
            return
        self._matching.sweep(order, listing, member, minimum_of(order))
        if order.time_in_force in _IMMEDIATE or not order.leaves:
            self._matching.keep(order, listing, member)
            return
        special_terms = order.special_terms or ORDINARY
        makers = [firm.code for firm in self._context.firms.members_of(listing.market, Status.MAKER)]
        price = None if special_terms.at_market else order.price
        self._referrals.refer(ReferralKind.TIMED_ORDER, order, member, makers, price, special_terms.expire_time)

    def check_change(self, order: Order, is_cancel: bool) -> None:
        if not is_cancel:
            raise Refusal(Reason.UNSUPPORTED, "an order here is not replaced: cancel it, or send a new proposal")

    def moved(self, order: Order, listing: Listing, quantity: int) -> None:
        if not order.held:
            self._proposals.moved(order, listing)

    def ended(self, order: Order) -> None:
        self._referrals.ended(order)

    def _odd_lot_limit(self, listing: Listing) -> int:
        rules = listing.market.rules
        if listing.day.phase is Phase.PRELIMINARY and rules.preliminary_odd_lot is not None:
            return rules.preliminary_odd_lot
        return listing.minimum_size if rules.odd_lots else 0

"""A trade that was given to the wrong participant, or is to settle in another account (CIMD 8, 10.1 a and 10.2)."""

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.units import MINUTE
from venue.market.context import VenueContext
from venue.market.gate import admit_party, admit_to_book
from venue.model.amendment import CancelTrade
from venue.model.notes import REASSIGNMENT
from venue.model.trade import Mode, Trade
from venue.model.voice import Reassign
from venue.post_trade.amendment import Amendments
from venue.post_trade.register import Register
from venue.reference.participant import Trader
from venue.trading.reviews import Reviews


class Incidents:
    def __init__(self, context: VenueContext, register: Register, amendments: Amendments, reviews: Reviews) -> None:
        self._context = context
        self._register = register
        self._amendments = amendments
        self._reviews = reviews

    def reassign(self, command: Reassign) -> None:
        """A new trade, so that the wrong participant learns nothing of the right one. A spread moves whole."""
        context, named = self._context, self._amendments.standing(command.number)
        listing, deal = context.listings.get(named.deal.symbol), named.deal
        minutes = listing.market.rules.reassignment_minutes
        if minutes is None:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} does not reassign trades")
        if deal.trade_date != listing.day.today or (
            not deal.interposed and context.clock.now > deal.time + minutes * MINUTE
        ):
            raise Refusal(
                Reason.TOO_LATE, f"a voice trade is reassigned within {minutes} minutes, and any other that day"
            )
        legs = self._amendments.standing_legs(command.number)
        moved = [self._moved(leg, command) for leg in legs]
        review = self._reviews.of_trade(command.number)
        self._amendments.cancel(CancelTrade(command.number, f"reassigned: {command.reason}"))
        for leg in moved:
            again = self._register.add_again(leg, context.listings.by_symbol[leg.deal.symbol])
            numbers = {"number": leg.deal.number, "new_number": again.deal.number}
            context.output.note(REASSIGNMENT, numbers | {"reason": command.reason})
            if review and review.number == leg.deal.number and review.firm in again.firms():
                self._reviews.reopen(review, again)

    def _moved(self, leg: Trade, command: Reassign) -> Trade:
        """The right participant takes the wrong one's place, on the terms of its order, if the gate lets it."""
        context, deal = self._context, leg.deal
        listing, side = (
            context.listings.get(deal.symbol),
            command.side if deal.number == command.number else command.side.opposite,
        )
        if listing.is_cleared:
            raise Refusal(Reason.UNSUPPORTED, "a spread against a future is not reassigned: cancel it")
        self._amendments.check_held(deal)
        firm = context.firms.member(command.member, listing.market)
        trader, wrong, other = Trader(firm.desk_session, firm.code), leg.party_on(side), leg.party_on(side.opposite)
        if deal.mode is Mode.BOOK:
            admit_to_book(context, trader, "", listing)
        right = admit_party(context, trader, "", command.account, "", listing, deal.quantity)
        if right.member == other.member or (right.member, right.account) == (wrong.member, wrong.account):
            raise Refusal(Reason.PARTY, "name another participant or account than those of the trade")
        if listing.market.rules.gives_up_instructions:
            right = self._register.with_instructions(right)
        return leg.with_party(side, replace(right, limit=wrong.limit))

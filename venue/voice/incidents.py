"""A trade that was given to the wrong participant, or is to settle in another account (CIMD 8, 10.1 a and 10.2)."""

from typing import Final

from msgspec.structs import replace

from venue.floor import Floor
from venue.gate import admit_party, admit_to_book
from venue.post_trade.amendment import Amendments, CancelTrade
from venue.post_trade.register import Register
from venue.post_trade.review import Reviews
from venue.post_trade.trade import Mode, Trade
from venue.reference.participant import Trader
from venue.refusal import Reason, Refusal
from venue.units import MINUTE
from venue.voice.records import Reassign

REASSIGNMENT: Final = "reassignment"  # the kind of note


class Incidents:
    def __init__(self, floor: Floor, register: Register, amendments: Amendments, reviews: Reviews) -> None:
        self._floor = floor
        self._register = register
        self._amendments = amendments
        self._reviews = reviews

    def reassign(self, command: Reassign) -> None:
        """A new trade, so that the wrong participant learns nothing of the right one. A spread moves whole."""
        floor, named = self._floor, self._amendments.standing(command.number)
        listing, deal = floor.listing(named.deal.symbol), named.deal
        minutes = listing.market.rules.reassignment_minutes
        if minutes is None:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} does not reassign trades")
        if deal.trade_date != listing.day.today or (not deal.interposed and floor.now > deal.time + minutes * MINUTE):
            raise Refusal(
                Reason.TOO_LATE, f"a voice trade is reassigned within {minutes} minutes, and any other that day"
            )
        legs = self._amendments.standing_legs(command.number)
        moved = [self._moved(leg, command) for leg in legs]
        review = self._reviews.of_trade(command.number)
        self._amendments.cancel(CancelTrade(command.number, f"reassigned: {command.reason}"))
        for leg in moved:
            again = self._register.add_again(leg, floor.listings[leg.deal.symbol])
            numbers = {"number": leg.deal.number, "new_number": again.deal.number}
            floor.note(REASSIGNMENT, numbers | {"reason": command.reason})
            if review and review.number == leg.deal.number and review.firm in again.firms():
                self._reviews.reopen(review, again)

    def _moved(self, leg: Trade, command: Reassign) -> Trade:
        """The right participant takes the wrong one's place, on the terms of its order, if the gate lets it."""
        floor, deal = self._floor, leg.deal
        listing, side = (
            floor.listing(deal.symbol),
            command.side if deal.number == command.number else command.side.opposite,
        )
        if listing.is_cleared:
            raise Refusal(Reason.UNSUPPORTED, "a spread against a future is not reassigned: cancel it")
        self._amendments.check_held(deal)
        firm = floor.firms.member(command.member, listing.market)
        trader, wrong, other = Trader(firm.desk_session, firm.code), leg.party_on(side), leg.party_on(side.opposite)
        if deal.mode is Mode.BOOK:
            admit_to_book(floor, trader, "", listing)
        right = admit_party(floor, trader, "", command.account, "", listing, deal.quantity)
        if right.member == other.member or (right.member, right.account) == (wrong.member, wrong.account):
            raise Refusal(Reason.PARTY, "name another participant or account than those of the trade")
        if listing.market.rules.gives_up_instructions:
            right = self._register.with_instructions(right)
        return leg.with_party(side, replace(right, limit=wrong.limit))

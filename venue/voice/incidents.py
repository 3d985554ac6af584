"""A trade that was given to the wrong participant, or is to settle in another account (CIMD 8, 10.1 a and 10.2)."""

from typing import Final

from venue.floor import Floor
from venue.post_trade.amendment import Amendments, CancelTrade
from venue.post_trade.register import Register
from venue.post_trade.trade import Mode, Party, Trade
from venue.reference.participant import Trader
from venue.refusal import Reason, Refusal
from venue.side import Side
from venue.units import MINUTE
from venue.voice.records import Reassign

REASSIGNMENT: Final = "reassignment"  # the kind of note


class Incidents:
    def __init__(self, floor: Floor, register: Register, amendments: Amendments) -> None:
        self._floor = floor
        self._register = register
        self._amendments = amendments

    def reassign(self, command: Reassign) -> None:
        """A new trade, so that the wrong participant learns nothing of the right one. A spread moves whole."""
        floor, named = self._floor, self._amendments.standing(command.number)
        listing = floor.listing(named.deal.symbol)
        minutes = listing.market.rules.reassignment_minutes
        wrong, other = (named.buyer, named.seller) if command.side is Side.BUY else (named.seller, named.buyer)
        if minutes is None:
            raise Refusal(Reason.UNSUPPORTED, f"{listing.market.name} does not reassign trades")
        if named.deal.trade_date != listing.day.today or (
            not named.deal.interposed and floor.now > named.deal.time + minutes * MINUTE
        ):
            raise Refusal(
                Reason.TOO_LATE, f"a voice trade is reassigned within {minutes} minutes, and any other that day"
            )
        firm = floor.firms.member(command.member, listing.market)
        right = floor.party(Trader(firm.desk_session, firm.code), "", command.account, "", listing, named.deal.quantity)
        if right.member == other.member or (right.member, right.account) == (wrong.member, wrong.account):
            raise Refusal(Reason.PARTY, "name another participant or account than those of the trade")
        legs = self._amendments.legs(named)
        listings = [floor.listing(leg.deal.symbol) for leg in legs]
        if any(listed.is_cleared for listed in listings):
            raise Refusal(Reason.UNSUPPORTED, "a spread against a future is not reassigned: cancel it")
        self._amendments.cancel(CancelTrade(command.number, f"reassigned: {command.reason}"))
        for leg, listed in zip(legs, listings, strict=True):
            deal, mode = leg.deal, Mode.LEG if leg.deal.mode is Mode.LEG else Mode.BILATERAL
            buyer, seller = _parties(
                leg, command.side if deal.number == command.number else command.side.opposite, right
            )
            terms = deal.type, deal.mic, deal.quantity, deal.price, deal.value_date, buyer, seller
            again = self._register.add(listed, mode, *terms, in_auction=bool(deal.interposed))
            self._register.announce(again, listed)
            floor.note(REASSIGNMENT, {"number": deal.number, "new_number": again.deal.number, "reason": command.reason})


def _parties(trade: Trade, side: Side, right: Party) -> tuple[Party, Party]:
    return (right, trade.seller) if side is Side.BUY else (trade.buyer, right)

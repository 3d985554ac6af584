"""The clearing house steps between buyer and seller (MEFF Clearing 15), if it accepts the trade."""

from collections.abc import Iterator
from datetime import date

from venue.clearing.disruption import Disruptions
from venue.clearing.guarantees import Guarantees
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.position import Contract, Holder
from venue.clearing.records import Moved
from venue.clearing.risk import Risk
from venue.derivatives.records import Source
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.post_trade.trade import Deal, Party, Trade
from venue.refusal import Reason, Refusal
from venue.side import Side
from venue.store import Table
from venue.units import divide


def contract_of(listing: Listing) -> Contract:
    """What a trade made now would be in."""
    terms = listing.instrument
    return Contract(terms.symbol, terms.group, None if terms.is_derivative else listing.value_date)


class Novation:
    def __init__(
        self, floor: Floor, members: Members, ledger: Ledger, valuation: Valuation, risk: Risk, guarantees: Guarantees,
        disruptions: Disruptions, ended: Table[date],
    ) -> None:  # fmt: skip
        self._floor = floor
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._risk = risk
        self._guarantees = guarantees
        self._disruptions = disruptions
        self._ended = ended
        self.moved = floor.store.table("moved", Moved)  # by "trade side"

    def admit(self, listing: Listing, member: str, account: str, side: Side, quantity: int, may_rest: bool) -> None:
        self.admit_change(Holder(member, account), contract_of(listing), side.sign * quantity, may_rest)

    def admit_change(self, holder: Holder, contract: Contract, net: int, may_rest: bool = False) -> None:
        if obstacle := self._members.obstacle(holder, contract.group):
            raise Refusal(Reason.NOT_AUTHORISED, obstacle)
        self._risk.check_position(holder, contract, net)
        # Orders that rest could together more than close a position, so only the others pass as closing it.
        if may_rest or not self._closes(holder, contract, net):
            self._risk.check_risk(holder)
            clearer = self._members.standing(holder).clearer
            if self._guarantees.is_overdue(clearer) and self._risk.limit(clearer) is not None:
                raise Refusal(Reason.LIMIT, f"{clearer} has not met its margin call")

    def admit_trade(self, listing: Listing, buyer: Party, seller: Party, quantity: int) -> None:
        contract = contract_of(listing)
        changes = [
            (Holder(party.member, party.account), net) for party, net in ((buyer, quantity), (seller, -quantity))
        ]
        try:
            for holder, net in changes:
                self.admit_change(holder, contract, net)
        except Refusal as refusal:
            raise Refusal(
                refusal.reason, "the clearing house does not accept this trade for one of its sides"
            ) from None
        if self._disruptions.affects(listing) and not any(self._closes(each, contract, net) for each, net in changes):
            text = f"a market disruption affects {listing.symbol}: only a trade that closes a position is registered"
            raise Refusal(Reason.MARKET_CLOSED, text)  # MEFF Energy 2.7.25 c

    def novate(self, trade: Trade) -> None:
        for side, party in trade.sides():
            self.book(trade.deal, side, Holder(party.member, party.account), trade.deal.quantity)

    def book(self, deal: Deal, side: Side, holder: Holder, quantity: int) -> None:
        """Registers part of one side of a trade in an account. A negative quantity takes it out again."""
        for contract, direction, cash in self._legs(deal):
            buys, cost = direction is side, divide(cash * quantity, deal.quantity)
            long, short = (quantity, 0) if buys else (0, quantity)
            position = self._ledger.change(holder, contract, long, short, cost if buys else -cost)
            position.bought += long
            position.sold += short

    def check_amendment(self, trade: Trade, cancelling: bool) -> None:
        deal, mark = trade.deal, self._valuation.mark(trade.deal.symbol)
        if mark.is_final or (mark.source is Source.ADJUSTED and mark.day and mark.day >= deal.trade_date):
            raise Refusal(Reason.TOO_LATE, f"{deal.symbol} has expired, or been adjusted, since trade {deal.number}")
        if self._ended.rows.get(deal.market, date.min) >= deal.value_date:
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} settled on {deal.value_date}")
        parts = [part for side in Side for part in self.parts(deal.number, side)]
        holders = [Holder(party.member, party.account) for _, party in trade.sides()] + [each for each, _ in parts]
        if not all(self._members.is_sound(holder) for holder in holders):
            raise Refusal(Reason.TOO_LATE, f"an account of trade {deal.number} is closed, or in default")
        if parts and not cancelling:
            raise Refusal(Reason.UNSUPPORTED, f"trade {deal.number} has been transferred: it can only be cancelled")

    def amend(self, before: Trade, after: Trade) -> None:
        """MEFF Clearing 13.13 D. Cash that has been paid meanwhile comes back with the next end of day."""
        deal = before.deal
        for side, party in before.sides():
            holder = Holder(party.member, party.account)
            for other, quantity in self.parts(deal.number, side):
                self.book(deal, side, other, -quantity)
                self.book(deal, side, holder, quantity)
            self.book(deal, side, holder, -deal.quantity)
        if not after.cancelled:
            self.novate(after)

    def parts(self, number: int, side: Side) -> list[tuple[Holder, int]]:
        moved = self.moved.rows.get(f"{number} {side}")
        return moved.parts if moved else []

    def transfer(self, deal: Deal, side: Side, holder: Holder, to: Holder, quantity: int) -> None:
        self.book(deal, side, holder, -quantity)
        self.book(deal, side, to, quantity)
        self.moved.put(
            f"{deal.number} {side}", Moved(deal.value_date, [*self.parts(deal.number, side), (to, quantity)])
        )

    def _closes(self, holder: Holder, contract: Contract, net: int) -> bool:
        held = self._ledger.get(holder, contract).net
        return held * net < 0 and abs(net) <= abs(held)

    def _legs(self, deal: Deal) -> Iterator[tuple[Contract, Side, int]]:
        """Each with the side of the trade that buys in it. A repo is two contracts (MEFF Fixed Income 2.3.3)."""
        terms = self._floor.listings[deal.symbol].instrument
        value_date = None if terms.is_derivative else deal.value_date
        yield Contract(deal.symbol, terms.group, value_date), Side.BUY, deal.figures.net
        if deal.buy_back:
            yield Contract(deal.symbol, terms.group, deal.buy_back.end_date), Side.SELL, deal.buy_back.end_cash

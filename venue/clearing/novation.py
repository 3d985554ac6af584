"""The clearing house steps between buyer and seller (MEFF Clearing 15), if it accepts the trade."""

from collections.abc import Callable, Iterator
from datetime import date

from venue.clearing.deliveries import Deliveries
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
from venue.market_day import MarketDay
from venue.post_trade.trade import Deal, Party, Trade
from venue.reference.participant import AccountKind
from venue.refusal import Reason, Refusal
from venue.side import Side
from venue.store import Table
from venue.units import divide


def contract_of(listing: Listing, value_date: date | None = None) -> Contract:
    """What a trade would be in. A bond has the usual value date, unless one is given."""
    terms = listing.instrument
    return Contract(terms.symbol, terms.group, None if terms.is_derivative else value_date or listing.value_date)


class Novation:
    def __init__(
        self, floor: Floor, day: MarketDay, members: Members, ledger: Ledger, valuation: Valuation, risk: Risk,
        guarantees: Guarantees, deliveries: Deliveries, disruptions: Disruptions, ended: Table[date],
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._risk = risk
        self._guarantees = guarantees
        self._deliveries = deliveries
        self._disruptions = disruptions
        self._ended = ended
        self.moved = floor.store.table("moved", Moved)  # by "trade side"
        self.on_amendment: list[Callable[[Deal], None]] = []

    # What it accepts

    def admit(
        self, listing: Listing, member: str, account: str, side: Side, quantity: int, may_rest: bool,
        value_date: date | None = None,
    ) -> None:  # fmt: skip
        self.admit_change(Holder(member, account), contract_of(listing, value_date), side.sign * quantity, may_rest)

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

    def admit_trade(
        self, listing: Listing, buyer: Party, seller: Party, quantity: int, value_date: date | None = None
    ) -> None:
        contract = contract_of(listing, value_date)
        changes = (_holder(buyer), quantity), (_holder(seller), -quantity)
        try:
            for holder, net in changes:
                self.admit_change(holder, contract, net)
        except Refusal as refusal:
            text = "the clearing house does not accept this trade for one of its sides"
            raise Refusal(refusal.reason, text) from None
        if self._disruptions.affects(listing) and not any(self._closes(each, contract, net) for each, net in changes):
            text = f"a market disruption affects {listing.symbol}: only a trade that closes a position is registered"
            raise Refusal(Reason.MARKET_CLOSED, text)  # MEFF Energy 2.7.25 c

    def admit_transfer(self, holder: Holder, to: Holder, contract: Contract, net: int) -> None:
        """Within a pool, no risk changes hands."""
        if to == holder:
            raise Refusal(Reason.ACCOUNT, "name another account")
        if self._members.standing(to).pool != self._members.standing(holder).pool:
            self.admit_change(to, contract, net)

    def _closes(self, holder: Holder, contract: Contract, net: int) -> bool:
        held = self._ledger.get(holder, contract).net
        return held * net < 0 and abs(net) <= abs(held)

    # Registration

    def novate(self, trade: Trade) -> None:
        deal, listing = trade.deal, self._floor.listings[trade.deal.symbol]
        if listing.reference is None and listing.instrument.is_derivative and self._valuation.price(listing) is None:
            listing.state.last_traded = deal.price  # a series' first trade is margined at its own price
            self._floor.save(listing)
        for side, party in trade.sides():
            self.book(deal, side, self.where_now(deal, _holder(party)), deal.quantity)

    def book(self, deal: Deal, side: Side, holder: Holder, quantity: int) -> None:
        """Registers part of one side of a trade in an account. A negative quantity takes it out again."""
        for contract, direction, cash in self._legs(deal):
            buys, cost = direction is side, divide(cash * quantity, deal.quantity)
            long, short = (quantity, 0) if buys else (0, quantity)
            position = self._ledger.change(holder, contract, long, short, cost if buys else -cost)
            position.bought += long
            position.sold += short

    def where_now(self, deal: Deal, holder: Holder) -> Holder:
        """A trade that stayed in a daily account has gone to the own account since (13.11 A)."""
        if deal.trade_date <= self._last_ended and self._members.standing(holder).kind is AccountKind.DAILY:
            return self._members.own_account(holder) or holder
        return holder

    def _legs(self, deal: Deal) -> Iterator[tuple[Contract, Side, int]]:
        """Each with the side of the trade that buys in it. A repo is two contracts (MEFF Fixed Income 2.3.3)."""
        listing = self._floor.listings[deal.symbol]
        yield contract_of(listing, deal.value_date), Side.BUY, deal.figures.net
        if deal.buy_back:
            yield contract_of(listing, deal.buy_back.end_date), Side.SELL, deal.buy_back.end_cash

    @property
    def _last_ended(self) -> date:
        return self._ended.rows.get(self._day.market.name, date.min)

    # What can still happen to a trade (13.13)

    def check_movable(self, deal: Deal, holders: list[Holder]) -> None:
        """Whether its positions in these accounts are still as it left them."""
        mark, listing = self._valuation.mark(deal.symbol), self._floor.listing(deal.symbol)
        if mark.is_final or (mark.source is Source.ADJUSTED and mark.day and mark.day >= deal.trade_date):
            raise Refusal(Reason.TOO_LATE, f"{deal.symbol} has expired, or been adjusted, since trade {deal.number}")
        if deal.value_date < self._day.today or deal.value_date <= self._last_ended:
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} settled on {deal.value_date}")
        if self._deliveries.has_fail(contract_of(listing, deal.value_date)):
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} has gone to settlement")
        if not all(map(self._members.is_sound, holders)):
            raise Refusal(Reason.TOO_LATE, f"an account of trade {deal.number} is closed, or in default")

    def check_amendment(self, trade: Trade, cancelling: bool) -> None:
        deal = trade.deal
        takers = [holder for side in Side for holder, _ in self.parts(deal.number, side)]
        self.check_movable(deal, [_holder(trade.buyer), _holder(trade.seller), *takers])
        if takers and not cancelling:
            raise Refusal(Reason.UNSUPPORTED, f"trade {deal.number} has been transferred: it can only be cancelled")

    def amend(self, before: Trade, after: Trade) -> None:
        """13.13 D. Cash that has been paid meanwhile comes back with the next end of day."""
        deal = before.deal
        for hook in self.on_amendment:
            hook(deal)
        for side, party in before.sides():
            holder = self.where_now(deal, _holder(party))
            for taker, quantity in self.parts(deal.number, side):
                self.book(deal, side, self.where_now(deal, taker), -quantity)
                self.book(deal, side, holder, quantity)
            self.book(deal, side, holder, -deal.quantity)
        if not after.cancelled:
            self.novate(after)

    def parts(self, number: int, side: Side) -> list[tuple[Holder, int]]:
        moved = self.moved.rows.get(f"{number} {side}")
        return moved.parts if moved else []

    def transfer(self, deal: Deal, side: Side, holder: Holder, to: Holder, quantity: int) -> None:
        self.book(deal, side, holder, -quantity)
        self.book(deal, side, self.where_now(deal, to), quantity)
        parts = [*self.parts(deal.number, side), (to, quantity)]
        self.moved.put(f"{deal.number} {side}", Moved(deal.value_date, parts))

    def forget_settled(self) -> None:
        for key in [key for key, each in self.moved.rows.items() if each.value_date <= self._day.today]:
            self.moved.remove(key)


def _holder(party: Party) -> Holder:
    return Holder(party.member, party.account)

"""The clearing house steps between buyer and seller (MEFF Clearing 15), and follows the trade from then on (13.13)."""

from collections import Counter
from collections.abc import Callable, Iterator
from datetime import date

from venue.clearing.admission import Admission, holder_of
from venue.clearing.deliveries import Deliveries
from venue.clearing.expiry import Expiry
from venue.clearing.history import Passage, PositionHistory
from venue.clearing.ledger import Ledger, contract_of
from venue.clearing.limits import Limits
from venue.clearing.members import Members
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.common.units import divide
from venue.derivatives.marking import Marking
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.commands import TradeCleared
from venue.model.clearing.derivatives import Source
from venue.model.clearing.position import Cash, Contract, Holder
from venue.model.clearing.records import Moved
from venue.model.messages import Audience
from venue.model.order import Order
from venue.model.store import Table
from venue.model.trade import ANONYMOUS, Deal, Party, Trade
from venue.reference.participant import AccountKind


class Novation:
    def __init__(
        self, context: VenueContext, day: MarketDay, members: Members, ledger: Ledger, underlyings: Underlyings,
        valuation: Valuation, marking: Marking, deliveries: Deliveries, expiry: Expiry, history: PositionHistory,
        admission: Admission, limits: Limits, ended: Table[date],
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._members = members
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._marking = marking
        self._deliveries = deliveries
        self._expiry = expiry
        self._history = history
        self._limits = limits
        self._ended = ended
        self.admission = admission
        self.moved = context.store.table("moved", Moved)  # by "trade side"
        self.on_amendment: list[Callable[[Deal], None]] = []

    def follow_order(self, order: Order, listing: Listing) -> None:
        self._limits.follow(order, listing)

    # Registration

    def novate(self, trade: Trade) -> None:
        self._marking.traded(trade, self._context.listings.by_symbol[trade.deal.symbol])
        for side, party in trade.sides():
            self._book(trade.deal, side, holder_of(party), trade.deal.quantity)
        self._copy_to_clearers(trade)

    def where_now(self, deal: Deal, holder: Holder) -> Holder:
        """A trade that stayed in a daily account has gone to the own account since (13.11 A)."""
        if deal.trade_date <= self._last_ended and self._members.standing(holder).kind is AccountKind.DAILY:
            return self._members.own_account(holder) or holder
        return holder

    def _book(self, deal: Deal, side: Side, holder: Holder, quantity: int) -> None:
        """Registers part of one side of a trade in an account. A negative quantity takes it out again."""
        for contract, its_side, cash in self._legs(deal, side):
            self._add(deal, holder, contract, its_side, quantity, divide(cash * quantity, deal.quantity), is_trade=True)

    def _add(
        self, deal: Deal, holder: Holder, contract: Contract, side: Side, quantity: int, cash: int, is_trade: bool
    ) -> None:
        holder, terms = self.where_now(deal, holder), self._context.listings.by_symbol[deal.symbol].instrument
        if self._expiry.has_ended(terms):
            self._expiry.settle_late(holder, terms, side, quantity, cash)
            return
        position = self._ledger.add(holder, contract, side, quantity, cash)
        if is_trade:
            position.bought += quantity if side is Side.BUY else 0
            position.sold += quantity if side is Side.SELL else 0

    def _legs(self, deal: Deal, side: Side) -> Iterator[tuple[Contract, Side, int]]:
        """Each with what that side does in it, and its cash. A repo is two contracts (MEFF Fixed Income 2.3.3)."""
        listing = self._context.listings.by_symbol[deal.symbol]
        yield contract_of(listing, deal.value_date), side, deal.figures.net
        if deal.buy_back:
            yield contract_of(listing, deal.buy_back.end_date), side.opposite, deal.buy_back.end_cash

    def _copy_to_clearers(self, trade: Trade) -> None:
        """That of an account which has taken over some of a side hears of its cancellation too."""
        for side, party in trade.sides():
            takers = (Party(holder.member, holder.account) for holder, _ in self.parts(trade.deal.number, side))
            told = {self._members.standing(holder_of(each)).clearer: each for each in (*takers, party)}
            for clearer, its in told.items():
                if clearer not in ("", its.member):
                    shown = trade.with_party(side, its).with_party(side.opposite, ANONYMOUS)
                    self._context.output.events.append(
                        TradeCleared(Audience(clearer, trading=False, drop_copy=True), shown, side)
                    )

    @property
    def _last_ended(self) -> date:
        return self._ended.rows.get(self._day.market.name, date.min)

    # Annulment and correction (13.13 D)

    def check_amendment(self, trade: Trade, new: Deal | None) -> None:
        deal = trade.deal
        takers = [holder for side in Side for holder, _ in self.parts(deal.number, side)]
        self.check_unsettled(deal, [holder_of(trade.buyer), holder_of(trade.seller), *takers])
        if takers and new is not None:
            raise Refusal(Reason.UNSUPPORTED, f"trade {deal.number} has been transferred: it can only be cancelled")
        if new is None or not changes_only_price(deal, new):
            self._check_undoing(trade)

    def _check_undoing(self, trade: Trade) -> None:
        """For all but a change of price: its contracts must be traceable to accounts that can give them back."""
        deal, terms = trade.deal, self._context.listings.get(trade.deal.symbol).instrument
        for passage in self._passages(trade):
            step = passage.step
            if passage.moved and step.to is None:
                what = "exercised" if step.side is Side.BUY else "assigned"
                text = f"the options of trade {deal.number} were {what} on {step.day}: only its price can be corrected"
                raise Refusal(Reason.TOO_LATE, text)
            if passage.moved and step.to and not self._members.is_sound(step.to):
                raise Refusal(
                    Reason.TOO_LATE, f"trade {deal.number} has gone to an account that is closed, or in default"
                )
        mark, expired = self._valuation.mark(deal.symbol), self._expiry.expired.rows.get(deal.symbol)
        if not (self._expiry.has_ended(terms) and terms.physical and not mark.settled_early):
            return
        if terms.is_option and (expired is None or expired.had_instructions):
            text = (
                f"{deal.symbol} was exercised and assigned by instruction: only the price of a trade can be corrected"
            )
            raise Refusal(Reason.TOO_LATE, text)
        state = self._underlyings.state(terms.underlying)
        held = (each for each in self._deliveries.pending(terms.underlying) if each.series == deal.symbol and each.hold)
        is_adjusted = state.unlisted or any(effective > deal.trade_date for effective, _, _ in state.ratios)
        if mark.price and (state.suspended or is_adjusted or next(held, None)):
            text = f"the shares of {deal.symbol} are postponed or adjusted: only the price of a trade can be corrected"
            raise Refusal(Reason.TOO_LATE, text)

    def check_unsettled(self, deal: Deal, holders: list[Holder]) -> None:
        mark, listing = self._valuation.mark(deal.symbol), self._context.listings.get(deal.symbol)
        was_adjusted = mark.source is Source.ADJUSTED and mark.day is not None and mark.day >= deal.trade_date
        if deal.number <= mark.adjusted_after or (was_adjusted and not mark.adjusted_after):
            raise Refusal(Reason.TOO_LATE, f"{deal.symbol} has been adjusted since trade {deal.number}")
        if deal.value_date < self._day.today or deal.value_date <= self._last_ended:
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} settled on {deal.value_date}")
        if self._deliveries.has_fail(contract_of(listing, deal.value_date)):
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} has gone to settlement")
        if not all(map(self._members.is_sound, holders)):
            raise Refusal(Reason.TOO_LATE, f"an account of trade {deal.number} is closed, or in default")

    def amend(self, before: Trade, after: Trade) -> None:
        """Cash that has been paid meanwhile comes back with the next end of day."""
        deal, listing = before.deal, self._context.listings.by_symbol[before.deal.symbol]
        for hook in self.on_amendment:
            hook(deal)
        has_gone = self._expiry.has_ended(listing.instrument) or any(each.moved for each in self._passages(before))
        if has_gone and not after.cancelled and changes_only_price(deal, after.deal):
            self._settle_difference(before, after.deal)
        else:
            self._undo(before, None if after.cancelled else after)
        self._marking.amended(before, after, listing)
        self._copy_to_clearers(after)

    def _undo(self, trade: Trade, again: Trade | None) -> None:
        """Transfers first, from the latest. Those of a corrected trade are not made again."""
        deal, emptied = trade.deal, []
        for passage in reversed(self._passages(trade)):
            step, moved, cash = passage.step, passage.moved, passage.cash
            if moved and step.to and self.where_now(deal, step.to) != self.where_now(deal, step.holder):
                self._add(deal, step.to, step.contract, step.side, -moved, -cash, is_trade=False)
                self._add(deal, step.holder, step.contract, step.side, moved, cash, is_trade=False)
                emptied.append((step.to, step.contract))
                text = f"{moved} {deal.symbol} have left account {step.to.account}: the trade behind them is amended."
                self._context.output.tell(step.to.member, "Transfer undone", text)
            self._history.strike_out(passage)
        for side, party in trade.sides():
            for holder, quantity in self._shares_of(trade, side).items():
                self._book(deal, side, holder, -quantity)
                emptied += [(holder, contract) for contract, _, _ in self._legs(deal, side)]
            if again:
                self._book(again.deal, side, holder_of(party), again.deal.quantity)
        for holder, contract in emptied:
            self._ledger.transferred(self.where_now(deal, holder), None, contract)

    def _settle_difference(self, trade: Trade, new: Deal) -> None:
        """With the accounts that made the trade, wherever its contracts are now."""
        deal = trade.deal
        for side, party in trade.sides():
            contract = contract_of(self._context.listings.by_symbol[deal.symbol], deal.value_date)
            difference = side.sign * (deal.figures.net - new.figures.net)
            self._ledger.pay(self.where_now(deal, holder_of(party)), contract, Cash.CORRECTION, difference)

    def _shares_of(self, trade: Trade, side: Side) -> Counter[Holder]:
        """How much of one side each account has had registered, after transfers of the trade."""
        shares = Counter({holder_of(trade.party_on(side)): trade.deal.quantity})
        for taker, quantity in self.parts(trade.deal.number, side):
            shares[holder_of(trade.party_on(side))] -= quantity
            shares[taker] += quantity
        return +shares

    def _passages(self, trade: Trade, sides: tuple[Side, ...] = tuple(Side)) -> list[Passage]:
        return [
            passage
            for side in sides
            for contract, its_side, _ in self._legs(trade.deal, side)
            for passage in self._history.trace(trade.deal.number, contract, its_side, self._shares_of(trade, side))
        ]

    # Transfers of a trade (13.6)

    def parts(self, number: int, side: Side) -> list[tuple[Holder, int]]:
        moved = self.moved.rows.get(f"{number} {side}")
        return moved.parts if moved else []

    def still_held(self, trade: Trade, side: Side) -> int:
        """By the account that made that side."""
        deal, holder = trade.deal, holder_of(trade.party_on(side))
        if self._valuation.mark(deal.symbol).is_final:
            raise Refusal(Reason.TOO_LATE, f"{deal.symbol} has expired since trade {deal.number}")
        here, gone = {holder, self.where_now(deal, holder)}, Counter[Contract]()
        for passage in self._passages(trade, (side,)):
            gone[passage.step.contract] += passage.moved * ((passage.step.holder in here) - (passage.step.to in here))
        return self._shares_of(trade, side)[holder] - max(gone.values(), default=0)

    def transfer(self, deal: Deal, side: Side, holder: Holder, to: Holder, quantity: int) -> None:
        self._book(deal, side, holder, -quantity)
        self._book(deal, side, to, quantity)
        for contract, _, _ in self._legs(deal, side):
            self._ledger.transferred(holder, self.where_now(deal, to) if to.member == holder.member else None, contract)
        parts = [*self.parts(deal.number, side), (self.where_now(deal, to), quantity)]
        self.moved.put(f"{deal.number} {side}", Moved(deal.value_date, parts))

    def forget_settled(self) -> None:
        self._history.forget_settled()
        for key in [key for key, each in self.moved.rows.items() if each.value_date <= self._day.today]:
            self.moved.remove(key)


def changes_only_price(before: Deal, after: Deal) -> bool:
    return (before.quantity, before.value_date) == (after.quantity, after.value_date)

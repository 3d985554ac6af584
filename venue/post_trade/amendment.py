"""Reversal (retrocesión) and correction of a registered trade, and a change of its account (SEND Smart 6.1.1, 7)."""

from collections.abc import Callable

from msgspec.structs import replace

from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.context import VenueContext
from venue.market.gate import admit_account, check_committed
from venue.model.amendment import CancelTrade, ChangeAccount, CorrectTrade
from venue.model.messages import Audience, FollowUp
from venue.model.notes import ACCOUNT_CHANGE, AMENDMENT
from venue.model.trade import Deal, Executed, Mode, Party, Trade, TradeCaptured
from venue.post_trade.correction import check_correction, check_parties, with_terms
from venue.post_trade.publication import loses_deferral
from venue.post_trade.register import Register
from venue.post_trade.settlement import Settlement


class Amendments:
    def __init__(
        self,
        context: VenueContext,
        register: Register,
        settlement: Settlement,
        restate_orders: Callable[[Deal, Trade], None],
    ) -> None:
        self._context = context
        self._register = register
        self._settlement = settlement
        self._restate_orders = restate_orders

    def standing(self, number: int, to_correct: bool = False) -> Trade:
        """A trade that can still be cancelled. Some can only have their price corrected."""
        trade = self._context.history.trade(number)
        if trade is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no trade {number}")
        if trade.cancelled:
            raise Refusal(Reason.TOO_LATE, f"trade {number} is already cancelled")
        # 4.5: a conditional trade has not settled until its issue is admitted, however long that is put off.
        unadmitted = str(number) in self._register.conditional.rows
        if trade.deal.value_date < self._context.clock.today and not unadmitted:
            raise Refusal(Reason.TOO_LATE, f"trade {number} settled on {trade.deal.value_date}")
        listing = self._context.listings.by_symbol.get(trade.deal.symbol)
        if listing and listing.is_cleared and not to_correct:
            self._context.clearer.check_amendment(trade, None)
        return trade

    def legs(self, trade: Trade) -> list[Trade]:
        """Both legs of a spread, or else the one trade."""
        deal = trade.deal
        is_second = deal.mode is Mode.LEG
        other = (
            self._context.history.trade(deal.number + (-1 if is_second else 1))
            if is_second or deal.interposed
            else None
        )
        if other is None or Mode.LEG not in (deal.mode, other.deal.mode):
            return [trade]
        return [other, trade] if is_second else [trade, other]

    def standing_legs(self, number: int) -> list[Trade]:
        return [self.standing(leg.deal.number) for leg in self.legs(self.standing(number))]

    def cancel(self, command: CancelTrade) -> None:
        for leg in self.standing_legs(command.number):
            self.amend(leg, leg.deal, command.reason, cancelled=True)

    def corrected(self, command: CorrectTrade, is_agreed: bool = True) -> tuple[Trade, Deal]:
        """Checks a correction, and changes nothing. One that is not yet agreed is checked for its terms alone."""
        trade = self.standing(command.number, to_correct=True)
        deal = trade.deal
        listing = self._context.listings.get(deal.symbol)
        price = deal.price if command.price is None else command.price
        quantity = deal.quantity if command.quantity is None else command.quantity
        value_date = command.value_date or deal.value_date
        check_correction(self._context, listing, trade, price, quantity, value_date)
        self.check_held(deal)
        new = with_terms(deal, listing, price, quantity, value_date)
        if is_agreed:
            check_parties(self._context, listing, trade, new)
        if listing.is_cleared:
            self._context.clearer.check_amendment(trade, new)
            if is_agreed and (command.by_parties or quantity > deal.quantity or value_date != deal.value_date):
                self._context.clearer.admission.admit_amendment(trade, new)  # but no limit keeps an error in place
        return trade, new

    def correct(self, command: CorrectTrade) -> None:
        self.amend(*self.corrected(command), command.reason)

    def change_account(self, command: ChangeAccount) -> None:
        """Only that side is told: the other has no business with it."""
        context, trade = self._context, self.standing(command.number)
        if trade.deal.mode is not Mode.BOOK:
            raise Refusal(Reason.OTHER, "only book trades are held: members instruct the others themselves")
        if trade.buyer.settlement_account or trade.seller.settlement_account:  # CIMD 8
            raise Refusal(Reason.UNSUPPORTED, "its instructions are confirmed: ask for new ones, or reassign the trade")
        party = self.moved(trade, command.side, command.account)
        trade = context.store.changes.trades[command.number] = self._move(trade, command.side, party)
        for firm in dict.fromkeys((party.member, party.entered_by)):
            context.output.events.append(
                TradeCaptured(Audience(firm, drop_copy=True), trade.seen_by(firm), command.side)
            )

    def moved(self, trade: Trade, side: Side, account: str) -> Party:
        """One side in another of its accounts, if the gate allows. A CCV belongs to the account that it leaves."""
        context, party = self._context, trade.party_on(side)
        listing = context.listings.get(trade.deal.symbol)
        if listing.is_cleared:
            raise Refusal(Reason.UNSUPPORTED, "a cleared trade moves to another account by a transfer")
        self.check_held(trade.deal)
        if not account or account == party.account:
            raise Refusal(Reason.ACCOUNT, "name another account than the one that the trade is in")
        party = replace(party, account=admit_account(listing, context.firms.get(party.member), account), ccv="")
        check_committed(context, listing, party, side, 0)
        if loses_deferral(context, listing, trade.with_party(side, party)):
            raise Refusal(Reason.ACCOUNT, "its publication is deferred because it is on own account")
        return party

    def change_party(self, trade: Trade, side: Side, party: Party, reason: str) -> None:
        """A correction that leaves the terms as they are, and confirms the trade again to both sides."""
        self.amend(self._move(trade, side, party), trade.deal, reason)
        if trade.deal.mode is Mode.BOOK and not trade.deal.replaces:  # a corrected fill does not repeat the parties
            changed = self.standing(trade.deal.number)
            self._context.output.events += [
                TradeCaptured(Audience(firm), changed.seen_by(firm)) for firm in changed.firms()
            ]

    def _move(self, trade: Trade, side: Side, party: Party) -> Trade:
        """The note lets the next trade file reverse the side in the account that it leaves."""
        self._context.output.note(
            ACCOUNT_CHANGE, {"number": trade.deal.number, "side": side, "before": trade.party_on(side)}
        )
        return trade.with_party(side, party)

    def check_held(self, deal: Deal) -> None:
        if self._settlement.is_instructed(deal):
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} has gone to settlement: it can only be cancelled")

    def amend(self, former: Trade, deal: Deal, reason: str, cancelled: bool = False) -> None:
        """Every change of a trade ends here, once it has been checked. All that follows from the trade is redone."""
        context, register, before = self._context, self._register, former.deal
        listing = context.listings.by_symbol.get(deal.symbol)
        deal = replace(deal, revision=deal.revision + 1)
        trade = replace(former, deal=deal, cancelled=cancelled, amended_at=context.clock.now, reason=reason)
        context.store.changes.trades[deal.number] = trade
        if listing and listing.is_cleared:
            context.clearer.amend(former, trade)
        context.output.note(AMENDMENT, {"number": deal.number, "cancelled": cancelled, "before": before, "after": deal})
        if listing:
            register.prices.amended(before, trade, listing)
        register.revise_files(replace(before, revision=deal.revision))
        register.revise_files(deal)
        self._tell_parties(before, trade)
        register.publication.amend(before, trade)
        if self._settlement.is_instructed(before) and (cancelled or deal.value_date != before.value_date):
            task = "cancel its instructions" if cancelled else f"have its instructions moved to {deal.value_date}"
            text = f"trade {deal.number} has already gone to settlement: {task} at the depository"
            context.output.events.append(FollowUp(text))
        for hook in context.hooks.on_amendment:
            hook(former, trade)

    def _tell_parties(self, before: Deal, trade: Trade) -> None:
        """A reassigned trade had no fills, so its trade report alone is amended."""
        mode = None if before.replaces else before.mode
        if mode is Mode.BOOK:
            self._restate_orders(before, trade)
        elif mode in (Mode.RFQ, Mode.LEG):
            for side, party in trade.sides():
                self._context.output.events.append(Executed(party.sender, trade.seen_by(party.entered_by), side))
        self._register.copy_to_firms(trade)

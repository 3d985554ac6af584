"""Reversal (retrocesión) and correction of a registered trade, and a change of its account (SEND Smart 6.1.1, 7)."""

from collections.abc import Callable
from datetime import date
from typing import Final

from msgspec.structs import replace

from venue.events import Audience, Command
from venue.floor import Floor
from venue.post_trade.publication import check_still_deferred
from venue.post_trade.register import Register, figures_of
from venue.post_trade.settlement import Settlement
from venue.post_trade.statistics import is_official
from venue.post_trade.trade import Deal, Executed, Mode, Party, Trade, TradeCaptured, TradeType
from venue.refusal import Reason, Refusal
from venue.side import Side

_SAME_DAY: Final = {
    TradeType.AGREED_PRICE: TradeType.AGREED_PRICE_SAME_DAY,
    TradeType.APPLICATION: TradeType.APPLICATION_SAME_DAY,
}
_LATER_DAY: Final = {same_day: later for later, same_day in _SAME_DAY.items()}


class CancelTrade(Command):
    number: int
    reason: str


class CorrectTrade(Command):
    """What is None stays as it is."""

    number: int
    reason: str
    price: int | None = None
    quantity: int | None = None
    value_date: date | None = None


class ChangeAccount(Command):
    number: int
    side: Side
    account: str


class Amendments:
    def __init__(
        self, floor: Floor, register: Register, settlement: Settlement, restate_orders: Callable[[Deal, Trade], None]
    ) -> None:
        self._floor = floor
        self._register = register
        self._settlement = settlement
        self._restate_orders = restate_orders

    def standing(self, number: int) -> Trade:
        trade = self._floor.history.trade(number)
        if trade is None:
            raise Refusal(Reason.NOT_FOUND, f"there is no trade {number}")
        if trade.cancelled:
            raise Refusal(Reason.TOO_LATE, f"trade {number} is already cancelled")
        listing = self._floor.listings.get(trade.deal.symbol)
        # 4.5: a conditional trade has not settled until its issue is admitted, however long that is put off.
        unadmitted = trade.deal.conditional and listing and (listing.is_conditional or listing.state.not_admitted)
        if trade.deal.value_date < self._floor.today and not unadmitted:
            raise Refusal(Reason.TOO_LATE, f"trade {number} settled on {trade.deal.value_date}")
        if listing and listing.is_cleared:
            self._floor.clearer.check_amendment(trade, True)
        return trade

    def legs(self, trade: Trade) -> list[Trade]:
        """Both legs of a spread, or else the one trade."""
        deal = trade.deal
        is_second = deal.mode is Mode.LEG
        other = (
            self._floor.history.trade(deal.number + (-1 if is_second else 1)) if is_second or deal.interposed else None
        )
        if other is None or Mode.LEG not in (deal.mode, other.deal.mode):
            return [trade]
        return [other, trade] if is_second else [trade, other]

    def standing_legs(self, number: int) -> list[Trade]:
        return [self.standing(leg.deal.number) for leg in self.legs(self.standing(number))]

    def cancel(self, command: CancelTrade) -> None:
        for leg in self.standing_legs(command.number):
            self._amend(leg, leg.deal, command.reason, cancelled=True)

    def corrected(self, command: CorrectTrade) -> tuple[Trade, Deal]:
        trade = self.standing(command.number)
        deal = trade.deal
        listing = self._floor.listing(deal.symbol)
        price = deal.price if command.price is None else command.price
        quantity = deal.quantity if command.quantity is None else command.quantity
        value_date = command.value_date or deal.value_date
        if (price, quantity, value_date) == (deal.price, deal.quantity, deal.value_date):
            raise Refusal(Reason.OTHER, "a correction must change the price, the quantity or the value date")
        if deal.interposed or deal.mode is Mode.LEG:  # CIMD 10.2
            raise Refusal(Reason.UNSUPPORTED, "an auction trade is not corrected: reassign it, or cancel it")
        if deal.buy_back:
            raise Refusal(Reason.UNSUPPORTED, "a sell/buy-back is not corrected: reverse it, and report it again")
        if deal.mode is Mode.BOOK and (quantity > deal.quantity or value_date != deal.value_date):
            raise Refusal(Reason.OTHER, "a book trade keeps its value date, and its quantity can only fall")
        self._check_held(deal)
        listing.check_quantity(quantity)
        if listing.is_cleared:
            self._floor.clearer.check_amendment(trade, False)
            # With another value date, it is a new position in another contract.
            if (more := quantity - deal.quantity if value_date == deal.value_date else quantity) > 0:
                self._floor.clearer.admit_trade(listing, trade.buyer, trade.seller, more, value_date)
        if deal.deferral and quantity < deal.quantity:
            check_still_deferred(listing, deal.deferral.flag, quantity)
        if price != deal.price:
            listing.check_trade_price(price)
        if value_date != deal.value_date:
            listing.negotiated_value_date(value_date, self._floor.now)
        figures = figures_of(listing, price, quantity, value_date, None)
        kind = (_SAME_DAY if value_date == deal.trade_date else _LATER_DAY).get(deal.type, deal.type)
        return trade, replace(deal, type=kind, price=price, quantity=quantity, value_date=value_date, figures=figures)

    def correct(self, command: CorrectTrade) -> None:
        self._amend(*self.corrected(command), command.reason, cancelled=False)

    def change_account(self, command: ChangeAccount) -> None:
        trade = self.standing(command.number)
        if trade.deal.mode is not Mode.BOOK:
            raise Refusal(Reason.OTHER, "only book trades are held: members instruct the others themselves")
        if trade.buyer.settlement_account or trade.seller.settlement_account:  # CIMD 8
            raise Refusal(Reason.UNSUPPORTED, "its instructions are confirmed: ask for new ones, or reassign the trade")
        self._check_held(trade.deal)
        if self._floor.day(trade.deal.market).market.rules.central_counterparty:
            raise Refusal(Reason.UNSUPPORTED, "a cleared trade moves to another account by a transfer")
        if not command.account:
            raise Refusal(Reason.ACCOUNT, "name the account that the trade moves to")
        party = trade.buyer if command.side is Side.BUY else trade.seller
        party = replace(party, account=self._floor.firms.get(party.member).account(command.account), ccv="")
        trade = replace(trade, buyer=party) if command.side is Side.BUY else replace(trade, seller=party)
        self._floor.store.changes.trades[command.number] = trade

    def change_party(self, trade: Trade, side: Side, party: Party, reason: str) -> None:
        """A correction that leaves the terms as they are, and confirms the trade again to both sides."""
        changed = replace(trade, buyer=party) if side is Side.BUY else replace(trade, seller=party)
        self._amend(changed, trade.deal, reason, cancelled=False)
        if trade.deal.mode is Mode.BOOK:  # a corrected fill does not repeat the parties
            changed = self.standing(trade.deal.number)
            self._floor.events += [TradeCaptured(Audience(firm), changed.seen_by(firm)) for firm in changed.firms()]

    def _check_held(self, deal: Deal) -> None:
        if self._settlement.is_instructed(deal):
            raise Refusal(Reason.TOO_LATE, f"trade {deal.number} has gone to settlement: it can only be cancelled")

    def _amend(self, trade: Trade, deal: Deal, reason: str, cancelled: bool) -> None:
        floor, before = self._floor, trade.deal
        listing = floor.listings.get(deal.symbol)
        deal = replace(deal, revision=deal.revision + 1)
        if listing and is_official(before) and before.trade_date == listing.day.today:
            day, period = listing.state.statistics, listing.state.period
            for statistics in (day, period) if 0 < period.first_number <= deal.number else (day,):
                statistics.remove(before, floor.history.latest_trades(deal.trade_date, deal.symbol))
                if not cancelled:
                    statistics.add(deal)
            floor.save(listing)
        if listing and before.pre_arranged and before.trade_date == listing.day.today:
            listing.state.pre_arranged_volume += (0 if cancelled else deal.quantity) - before.quantity
            floor.save(listing)
        if listing and listing.state.last_traded == before.price:
            listing.state.last_traded = None if cancelled else deal.price
            floor.save(listing)
        former, trade = trade, replace(trade, deal=deal, cancelled=cancelled, amended_at=floor.now, reason=reason)
        if listing and listing.is_cleared:
            floor.clearer.amend(former, trade)
        floor.store.changes.trades[deal.number] = trade
        floor.note("amendment", {"number": deal.number, "cancelled": cancelled, "before": before, "after": deal})
        if deal.mode is Mode.BOOK:
            self._restate_orders(before, trade)
        elif deal.mode in (Mode.RFQ, Mode.LEG):
            for side, party in trade.sides():
                to = party.sender
                floor.events.append(Executed(to, trade.seen_by(party.entered_by), side))
        self._register.copy_to_firms(trade)
        self._register.publication.amend(trade)

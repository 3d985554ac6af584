"""Positions move between accounts, or offset within one (MEFF Clearing 13.11 A and 13.13)."""

from venue.clearing.commands import NetDown, TransferPosition
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.novation import Novation
from venue.clearing.position import Contract, Position
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.reference.instrument import Product
from venue.reference.participant import AccountKind
from venue.refusal import Reason, Refusal
from venue.units import contract_cash, divide


class Transfers:
    def __init__(
        self, floor: Floor, members: Members, ledger: Ledger, valuation: Valuation, novation: Novation
    ) -> None:
        self._floor = floor
        self._members = members
        self._ledger = ledger
        self._valuation = valuation
        self._novation = novation

    def transfer_position(self, command: TransferPosition) -> None:
        members, long, short = self._members, command.long, command.short
        holder, to = members.holder(command.holder, command.trader), members.holder(command.to, command.trader)
        if command.trader and to.member != holder.member:
            raise Refusal(Reason.NOT_AUTHORISED, "only supervision moves a position to another member")
        listing = self._floor.listing(command.symbol)
        position = self._ledger.get(holder, Contract(listing.symbol, listing.instrument.group, command.value_date))
        if not (0 <= long <= position.long and 0 <= short <= position.short and long + short):
            raise _too_many(position)
        if not members.is_sound(holder):
            raise Refusal(Reason.NOT_AUTHORISED, "an account in default is ported or closed out instead")
        self._novation.admit_transfer(holder, to, position.contract, long - short)
        cost = self._cost(listing, position, long - short)
        self._ledger.change(holder, position.contract, -long, -short, -cost)
        self._ledger.change(to, position.contract, long, short, cost)

    def net_down(self, command: NetDown) -> None:
        holder = self._members.holder(command.holder, command.trader)
        terms = self._floor.listing(command.symbol).instrument
        position = self._ledger.get(holder, Contract(terms.symbol, terms.group))
        if not 0 < command.quantity <= min(position.long, position.short):
            raise _too_many(position)
        self._ledger.change(holder, position.contract, -command.quantity, -command.quantity)

    def end_day(self) -> None:
        self._novation.forget_settled()
        for position in self._ledger.everything():  # 13.11 A. A delivery on hold stays with its fail.
            holder = position.holder
            is_daily = position.is_open and self._members.standing(holder).kind is AccountKind.DAILY
            if is_daily and not position.contract.hold and (own := self._members.own_account(holder)):
                self._ledger.move(position, own)

    def _cost(self, listing: Listing, position: Position, net: int) -> int:
        """What part of a position moves at. A future's gain so far stays behind, and so does an option's premium."""
        terms = listing.instrument
        if terms.product is Product.FUTURE:
            return net * contract_cash(self._valuation.price(listing) or 0, terms.multiplier)
        if terms.is_option or not position.net:
            return 0
        sign = 1 if position.net > 0 else -1
        return divide(sign * position.cost * net, abs(position.net))  # a swap or a bond, at its average price


def _too_many(position: Position) -> Refusal:
    return Refusal(Reason.QUANTITY, f"the account is {position.long} long and {position.short} short in it")

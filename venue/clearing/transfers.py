"""Positions move between accounts, or offset within one (MEFF Clearing 13.11 A and 13.13)."""

from venue.clearing.history import PositionHistory
from venue.clearing.ledger import Ledger
from venue.clearing.members import Members
from venue.clearing.novation import Novation
from venue.clearing.risk import Change
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.market.context import VenueContext
from venue.model.clearing.commands import NetDown, TransferPosition
from venue.model.clearing.position import OUTSIDE, POSTPONED, Contract, Holder, Position
from venue.reference.participant import AccountKind


class Transfers:
    def __init__(
        self, context: VenueContext, members: Members, ledger: Ledger, history: PositionHistory, novation: Novation
    ) -> None:
        self._context = context
        self._members = members
        self._ledger = ledger
        self._history = history
        self._novation = novation

    def transfer_position(self, command: TransferPosition) -> None:
        """Each side moves at its average cost, and takes its instructions along."""
        members, sizes = self._members, {Side.BUY: command.long, Side.SELL: command.short}
        holder, to = members.holder(command.holder, command.trader), members.holder(command.to, command.trader)
        if command.trader and to.member != holder.member:
            raise Refusal(Reason.NOT_AUTHORISED, "only supervision moves a position to another member")
        position = self._named(holder, command)
        if not (all(0 <= size <= position.held(side) for side, size in sizes.items()) and any(sizes.values())):
            raise _too_many(position)
        if not members.is_sound(holder):
            raise Refusal(Reason.NOT_AUTHORISED, "an account in default is ported or closed out instead")
        cost = sum(side.sign * position.cost_of(side, size) for side, size in sizes.items())
        self._novation.admission.admit_transfer(
            [Change(to, position.contract, command.long - command.short, cost)],
            holder,
            by_member=command.trader is not None,
        )
        for side, size in sizes.items():
            self._history.record(position, side, size, to, self._ledger.move_part(position, to, side, size))
        self._ledger.transferred(holder, to, position.contract)

    def net_down(self, command: NetDown) -> None:
        holder = self._members.holder(command.holder, command.trader)
        terms = self._context.listings.get(command.symbol).instrument
        position = self._ledger.get(holder, Contract(terms.symbol, terms.group))
        if not 0 < command.quantity <= min(position.long, position.short):
            raise _too_many(position)
        self._ledger.net_down(position, command.quantity)
        self._ledger.transferred(holder, None, position.contract)

    def end_day(self) -> None:
        self._novation.forget_settled()
        for position in sorted(self._ledger.everything(), key=lambda each: (each.holder, each.contract.key)):
            holder = position.holder
            is_daily = holder != OUTSIDE and self._members.standing(holder).kind is AccountKind.DAILY
            # 13.11 A. A delivery on hold stays with its fail.
            if (
                is_daily
                and position.is_open
                and not position.contract.hold
                and (own := self._members.own_account(holder))
            ):
                sides = [(side, position.held(side), position.cost_of(side, position.held(side))) for side in Side]
                self._ledger.move(position, own)
                self._ledger.transferred(holder, own, position.contract)
                for side, size, cash in sides:
                    self._history.record(position, side, size, own, cash)

    def _named(self, holder: Holder, command: TransferPosition) -> Position:
        if command.value_date is None:
            terms = self._context.listings.get(command.symbol).instrument
            return self._ledger.get(holder, Contract(terms.symbol, terms.group))
        found = [
            each
            for each in self._ledger.in_symbol(command.symbol)
            if (each.holder, each.contract.value_date) == (holder, command.value_date)
            and each.is_open
            and each.contract.hold in ("", POSTPONED)
            and command.series in ("", each.contract.series)
        ]
        if not found:
            text = f"the account has no {command.symbol} to settle on {command.value_date}, other than in a fail"
            raise Refusal(Reason.QUANTITY, text)
        if found[1:] and all(each.contract.series for each in found):
            series = ", ".join(each.contract.series for each in found[:20])
            raise Refusal(Reason.OTHER, f"name the series that the shares come from: one of {series}")
        listing = self._context.listings.by_symbol.get(
            command.symbol
        )  # a bond may also be due under a future, in another group
        return max(found, key=lambda each: listing is not None and each.contract.group is listing.instrument.group)


def _too_many(position: Position) -> Refusal:
    return Refusal(Reason.QUANTITY, f"the account is {position.long} long and {position.short} short in it")

"""Reference data may not change under open positions or collateral."""

from venue.clearing.collateral import Collateral
from venue.clearing.ledger import Ledger
from venue.clearing.position import OUTSIDE, Holder, Position
from venue.derivatives.terms import identity
from venue.floor import Floor
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument
from venue.reference.market import Market
from venue.reference.participant import Role, Status
from venue.refusal import Reason, Refusal


class Fit:
    def __init__(self, floor: Floor, market: Market, ledger: Ledger, collateral: Collateral) -> None:
        self._floor = floor
        self._market = market.name
        self._ledger = ledger
        self._collateral = collateral
        self._terms = floor.store.table("held terms", Instrument)  # as configured when a position last opened
        self._kept: set[str] = set()
        ledger.on_change.append(self._keep_terms)

    def check(self, directory: Directory) -> None:
        holders = {each.holder for each in self._ledger.everything()} - {OUTSIDE}
        pots = (each.pot for each in self._collateral.table.rows.values())
        for holder in sorted(holders | {Holder(pot.member, pot.account) for pot in pots}):
            member = directory.participants.get(holder.member)
            status = member.markets.get(self._market) if member and member.role is Role.MEMBER else None
            if not member or not status or (holder.account and holder.account not in member.accounts):
                what = f"account {holder.account} of {holder.member}" if holder.account else holder.member
                raise Refusal(Reason.NOT_FOUND, f"{what} has positions or collateral, and must stay in {self._market}")
            if holder in holders and status is not Status.CLEARING and not member.clears_through:
                raise Refusal(Reason.PARTY, f"{member.code} has positions, and needs a clearing member")
        for symbol, before in self._terms.rows.items():
            now = directory.instruments.get(symbol)
            if self._ledger.is_held(symbol) and (
                not now or now.market != self._market or identity(now) != identity(before)
            ):
                raise Refusal(
                    Reason.UNSUPPORTED, f"{symbol} has open positions, so it stays, with its terms as they are"
                )
        self._kept.clear()

    def _keep_terms(self, position: Position, net: int, cost: int) -> None:
        symbol = position.contract.symbol
        if symbol not in self._kept:
            self._kept.add(symbol)
            configured = self._floor.directory.instruments.get(symbol)
            if configured and configured.market == self._market and configured != self._terms.rows.get(symbol):
                self._terms.put(symbol, configured)

"""Defaults: those that are declared, what a default or a close-out would cost, and what is still to be recovered."""

from collections.abc import Mapping
from copy import deepcopy
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from venue.clearing.close_out import Lot
from venue.clearing.house import ClearingHouse
from venue.model.clearing.commands import CloseOut
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import Balance, Certificate, Layer, Use
from venue.queries.clearing.prices import PriceQueries
from venue.reference.underlying import Group


class Defaulter(NamedTuple):
    member: str
    declared: date
    reason: str
    is_clearing: bool
    is_settled: bool
    withheld: tuple[Balance, ...]  # its cash since it was declared


class OpenClaim(NamedTuple):
    """What a member's default has cost `owner`, which is empty for the clearing house."""

    member: str
    layer: Layer
    group: Group | None
    owner: str
    used: int
    recovered: int

    @property
    def left(self) -> int:
        return self.used - self.recovered


class LossAllocation(NamedTuple):
    """How a default's losses would be met or, once it is settled, how they were."""

    certificate: Certificate
    is_settled: bool

    @property
    def loss(self) -> int:
        return sum(use.used for use in self.certificate.uses)

    @property
    def mutualised(self) -> int:
        """What falls on the other members' default fund."""
        return sum(use.used for use in self.certificate.uses if use.layer is Layer.FUND)

    def layers(self) -> list[tuple[Use, int]]:
        """In the order of MEFF Clearing 37.4, each with what those after it still have to meet."""
        left, layers = self.loss, []
        for use in sorted(self.certificate.uses, key=lambda use: list(Layer).index(use.layer)):
            left -= use.used
            layers.append((use, left))
        return layers


class TakenLot(NamedTuple):
    """What a close-out takes of one position."""

    holder: Holder
    contract: Contract
    long: int
    short: int
    left: int  # the net position that stays
    price: int | None
    live_price: int | None
    result: int  # the defaulter's gain


class CloseOutPreview(NamedTuple):
    lots: tuple[TakenLot, ...]
    result: int
    over_market: int  # the part of the result that comes from the prices given
    doubts: tuple[str, ...]
    losses: LossAllocation  # if all that is left were closed at live prices


class DefaultQueries:
    def __init__(self, house: ClearingHouse, prices: PriceQueries) -> None:
        self._house = house
        self._defaults = house.members.defaults
        self._prices = prices

    def declared(self) -> list[Defaulter]:
        """With those that are settled, until their member is reinstated."""
        return [
            Defaulter(
                member=member,
                declared=each.declared,
                reason=each.reason,
                is_clearing=each.is_clearing,
                is_settled=each.certificate is not None,
                withheld=tuple(each.balances),
            )
            for member, each in sorted(self._defaults.rows.items())
        ]

    def claims(self) -> list[OpenClaim]:
        return [
            OpenClaim(member, each.layer, each.group, each.owner, each.used, each.recovered)
            for member, claims in sorted(self._house.recoveries.claims.rows.items())
            for each in claims
        ]

    def what_if(self, member: str, move: Fraction, costs: Mapping[Group, int]) -> LossAllocation:
        """If it defaulted now, and all was closed out after every underlying had moved by this share of its price."""
        certificate, default = self._house.defaults.what_if(member, move, costs), self._defaults.rows.get(member)
        return LossAllocation(deepcopy(certificate), is_settled=bool(default and default.certificate))

    def close_out_doubts(self, command: CloseOut) -> list[str]:
        """About its prices and its taker. Refuses what the close-out would refuse."""
        return self._house.takeovers.plan(command).doubts

    def preview_close_out(self, command: CloseOut) -> CloseOutPreview:
        plan = self._house.takeovers.plan(command)
        certificate = self._house.liquidation.estimate(command.member, Fraction(0), {}, plan.over_market)
        return CloseOutPreview(
            lots=tuple(map(self._taken, plan.lots)),
            result=sum(each.result for each in plan.lots),
            over_market=plan.over_market.total(),
            doubts=tuple(plan.doubts),
            losses=LossAllocation(certificate, is_settled=False),
        )

    def _taken(self, lot: Lot) -> TakenLot:
        position = lot.position
        live = self._prices.live(position.contract.symbol)
        return TakenLot(
            holder=position.holder,
            contract=position.contract,
            long=lot.long,
            short=lot.short,
            left=position.net - lot.long + lot.short,
            price=live if lot.price is None else lot.price,
            live_price=live,
            result=lot.result,
        )


def may_see_in_default(firm: str, defaulter: str, owner: str, layer: Layer | None) -> bool:
    """The defaulter learns no other member's contribution to the fund. Another firm sees only what is its own."""
    return firm == owner or (firm == defaulter and layer is not Layer.FUND)

"""The guarantees that are required, the collateral that is deposited, and what stands ready to meet a default."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.common.units import CASH_SCALE
from venue.model.clearing.records import BANK_GUARANTEE, CASH, CollateralAccount, Guarantee, Purpose
from venue.queries.clearing.paging import EVERY_ROW, Paged, paged
from venue.reference.underlying import Group


class Requirement(NamedTuple):
    clearer: str  # that answers for it
    guarantee: Guarantee
    covered_by_other: int  # of what it lacks, by the clearer's other guarantees

    @property
    def short(self) -> int:
        """What is left to call."""
        return self.guarantee.lacking - self.covered_by_other


class DepositedAsset(NamedTuple):
    collateral_account: CollateralAccount
    asset: str
    quantity: int
    haircut: Decimal | None  # in percent. Cash and bank guarantees have none, nor has what is no longer accepted.
    value: int  # after it


class DefaultResources(NamedTuple):
    group: Group
    house_guarantee: int  # what is left of it
    whole_house_guarantee: int
    default_fund: int


class CollateralQueries:
    def __init__(self, house: ClearingHouse) -> None:
        self._house = house
        self._collateral = house.collateral
        self._guarantees = house.guarantees

    def required(self, member: str = "") -> list[Requirement]:
        """If the day ended now: all of them, or those that a member gives or answers for."""
        return [
            each
            for clearer, guarantees in self._guarantees.required().items()
            for each in _with_other_cover(clearer, guarantees)
            if member in ("", clearer, each.guarantee.collateral_account.member)
        ]

    def deposits(self, member: str = "", rows: slice = EVERY_ROW) -> Paged[DepositedAsset]:
        """All of them, or those that a member has made or answers for."""
        found = [
            (each.collateral_account, asset, quantity)
            for _, each in sorted(self._collateral.table.rows.items())
            if member in ("", each.collateral_account.member, self._guarantees.answering_for(each.collateral_account))
            for asset, quantity in sorted(each.assets.items())
        ]
        return paged(found, rows, lambda each: self._deposited(*each))

    def value(self, collateral_account: CollateralAccount) -> int:
        """After haircuts."""
        return self._collateral.value(collateral_account)

    def default_resources(self) -> list[DefaultResources]:
        funds: Counter[Group | None] = Counter()
        for collateral_account, value in self._collateral.values().items():
            if collateral_account.purpose is Purpose.FUND:
                funds[collateral_account.group] += value
        return [
            DefaultResources(
                group=rules.name,
                house_guarantee=self._guarantees.house_guarantee(rules.name),
                whole_house_guarantee=rules.house_guarantee * CASH_SCALE,
                default_fund=funds[rules.name],
            )
            for rules in self._house.day.market.rules.groups
        ]

    def _deposited(self, collateral_account: CollateralAccount, asset: str, quantity: int) -> DepositedAsset:
        haircut = None if asset in (CASH, BANK_GUARANTEE) else self._collateral.haircut(asset)
        return DepositedAsset(collateral_account, asset, quantity, haircut, self._collateral.worth(asset, quantity))


def _with_other_cover(clearer: str, guarantees: list[Guarantee]) -> Iterator[Requirement]:
    """A group's other guarantees cover its lacks in turn, and then those that serve every group do."""
    spare: Counter[Group | None] = Counter()
    for each in guarantees:
        if each.collateral_account.purpose is Purpose.OTHER:
            spare[each.collateral_account.group] += max(0, each.value)
    for each in guarantees:
        covered = 0
        for group in (each.collateral_account.group, None):
            taken = min(each.lacking - covered, spare[group])
            covered += taken
            spare[group] -= taken
        yield Requirement(clearer, each, covered)

"""What the sample's members deposit and pay: enough to begin with, and then whatever is called or due."""

from collections.abc import Container, Iterator
from itertools import product
from typing import Final

from gateway.member.demo.meff.choice import BENCHMARK
from venue.clearing.house import ClearingHouse
from venue.clearing.risk import Scope
from venue.common.units import CASH_SCALE
from venue.model.clearing.commands import MoveCollateral, PaymentEntry, RecordPayments
from venue.model.clearing.records import CollateralAccount, PaymentState, Purpose
from venue.reference.underlying import Group

_MILLION: Final = 1_000_000 * CASH_SCALE


def first_deposits(house: ClearingHouse) -> Iterator[MoveCollateral]:
    for member in house.members.everyone():
        margin = CollateralAccount(member.code, Purpose.POSITION, Group.FINANCIAL)
        yield MoveCollateral(margin, 2 * _MILLION)
        yield MoveCollateral(margin, 1_000_000, BENCHMARK)
        if house.members.is_clearing(member.code):
            yield MoveCollateral(CollateralAccount(member.code, Purpose.OTHER, None), 5 * _MILLION)
            for group in house.day.market.rules.groups:
                yield MoveCollateral(
                    CollateralAccount(member.code, Purpose.FUND, group.name), group.fund_minimum * CASH_SCALE
                )


def first_guarantees(house: ClearingHouse) -> Iterator[MoveCollateral]:
    """Those without which a group takes no trade (MEFF Fixed Income 2.2.4), as far as they are lacking."""
    clearers = [each.code for each in house.members.everyone() if house.members.is_clearing(each.code)]
    groups = [group for group in house.day.market.rules.groups if group.guarantees_first]
    for member, group in product(clearers, groups):
        for purpose, euros in ((Purpose.INDIVIDUAL, group.individual_minimum), (Purpose.FUND, group.fund_minimum)):
            collateral_account = CollateralAccount(member, purpose, group.name)
            if (lack := euros * CASH_SCALE - house.collateral.value(collateral_account)) > 0 and _is_sound(
                house, member
            ):
                yield MoveCollateral(collateral_account, lack)


def top_ups(house: ClearingHouse, simulated: Container[str]) -> Iterator[MoveCollateral]:
    """In whole millions, for a margin call or a limit. A visitor's firm gets them only once it has been stopped."""
    for member in (each.code for each in house.members.everyone() if _is_sound(house, each.code)):
        limit = house.members.limit(member)
        if not house.members.answers_for_itself(member):
            if limit is not None and member in simulated and 2 * house.risk.uncovered(member, "", True) > limit:
                yield from _position_margin(house, member)
            continue
        lack = house.limits.excess(Scope(member), with_orders=True)
        if member in simulated or house.calls.is_overdue(member):
            lack = max(lack, house.calls.outstanding(member))
        if lack:
            yield MoveCollateral(CollateralAccount(member, Purpose.OTHER, None), _in_millions(lack))


def payments(house: ClearingHouse) -> Iterator[RecordPayments]:
    """All net cash is paid at once, unless an operator has recorded that it failed."""
    found = (each for member in house.payments.members() for each in house.payments.open_of(member))
    entries = tuple(PaymentEntry(each.member, each.day) for each in found if each.state is not PaymentState.FAILED)
    if entries:
        yield RecordPayments(entries)


def _position_margin(house: ClearingHouse, member: str) -> Iterator[MoveCollateral]:
    """A non-clearing member gives no other guarantee, so it covers each account."""
    for (pool, group), portfolio in house.risk.portfolios_of(member).items():
        collateral_account = CollateralAccount(member, Purpose.POSITION, group, pool.account)
        if (lack := portfolio.margin(with_orders=True).required - house.collateral.value(collateral_account)) > 0:
            yield MoveCollateral(collateral_account, _in_millions(lack))


def _is_sound(house: ClearingHouse, member: str) -> bool:
    return member not in house.members.defaults.rows


def _in_millions(cents: int) -> int:
    return -(-cents // _MILLION) * _MILLION

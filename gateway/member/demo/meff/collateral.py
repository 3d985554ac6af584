"""What the sample's members deposit: enough to begin with, and then whatever is called."""

from collections.abc import Iterable, Iterator
from typing import Final

from gateway.member.demo.meff.choice import BENCHMARK
from venue.clearing.commands import MoveCollateral
from venue.clearing.house import ClearingHouse
from venue.clearing.records import Pot, Purpose
from venue.clearing.risk import Scope
from venue.reference.underlying import Group
from venue.units import CASH_SCALE

_MILLION: Final = 1_000_000 * CASH_SCALE


def first_deposits(house: ClearingHouse) -> Iterator[MoveCollateral]:
    for member in house.members.everyone():
        margin = Pot(member.code, Purpose.POSITION, Group.FINANCIAL)
        yield MoveCollateral(margin, 2 * _MILLION)
        yield MoveCollateral(margin, 1_000_000, BENCHMARK)
        if house.members.is_clearing(member.code):
            yield MoveCollateral(Pot(member.code, Purpose.OTHER, None), 5 * _MILLION)
            for group in house.day.market.rules.groups:
                yield MoveCollateral(Pot(member.code, Purpose.FUND, group.name), group.fund_minimum * CASH_SCALE)


def top_ups(house: ClearingHouse, members: Iterable[str]) -> Iterator[MoveCollateral]:
    """In whole millions, for a margin call or to get back under a risk limit."""
    for member in members:
        lack = max(house.calls.outstanding(member), house.limits.excess(Scope(member)))
        if lack and member not in house.members.defaults.rows:
            answers = house.members.answers_for_itself(member)
            pot = Pot(member, Purpose.OTHER, None) if answers else Pot(member, Purpose.POSITION, Group.FINANCIAL)
            yield MoveCollateral(pot, -(-lack // _MILLION) * _MILLION)

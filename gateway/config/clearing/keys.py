"""`[markets.NAME.families.FAMILY]` and `[markets.NAME.groups.GROUP]`: the figures that circulars set."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, Final, TypeVar

from pydantic import AfterValidator, Field

from gateway.config.values import price
from venue.common.units import QUANTITY_LIMIT
from venue.reference.rulebook import Rulebook
from venue.reference.underlying import Family, GroupRules, Kind, Payoff

Named = TypeVar("Named", Family, GroupRules)
Keys = dict[str, Any]  # each with its type

_LONGEST_REACH: Final = 9  # years: a symbol has one digit for the year


def _tick(step: Decimal) -> Decimal:
    price(step)
    return step


_Tick = Annotated[Decimal, Field(gt=0), AfterValidator(_tick)]
_Count = Annotated[int, Field(ge=0, le=60)]
_Euros = Annotated[int, Field(ge=0, lt=QUANTITY_LIMIT)]
_Percent = Annotated[Decimal, Field(ge=0, le=100)]

_GROUP_KEYS: Final[Keys] = {
    "house_guarantee": _Euros,
    "fund_minimum": _Euros,
    "fund_percent": _Percent,
    "individual_minimum": _Euros,
    "omnibus_minimum": _Euros,
    "omnibus_percent": _Percent,
    "bank_guarantees": bool,
    "guarantees_first": bool,
    "price_setting_size": Annotated[int, Field(gt=0, lt=QUANTITY_LIMIT)],
}


def tables(rules: Rulebook) -> dict[str, dict[str, Keys]]:
    """The keys of each family and of each group."""
    return {
        "families": {family.name: _family_keys(family) for family in rules.families},
        "groups": {group.name.value: _GROUP_KEYS for group in rules.groups},
    }


def changed(usual: tuple[Named, ...], changes: Mapping[str, Mapping[str, Any]]) -> tuple[Named, ...]:
    return tuple(replace(each, **changes.get(each.name, {})) for each in usual)


def faults(rules: Rulebook) -> Iterator[tuple[str, str]]:
    """A key under the market's table, and what is wrong with it."""
    for family in rules.families:
        months = family.months + 3 * family.quarters + 12 * family.years
        if family.kind is not Kind.POWER and months > 12 * _LONGEST_REACH:
            yield f"families.{family.name}", f"lists expiries for more than {_LONGEST_REACH} years ahead"


def _family_keys(family: Family) -> Keys:
    keys: Keys = {"tick": _Tick, "months": _Count, "quarters": _Count, "years": Annotated[_Count, Field(le=9)]}
    if family.kind is Kind.POWER:
        keys["weeks"] = _Count
    if family.payoff is Payoff.SWAP:  # MEFF Energy 2.3.2: no future is for one day
        keys["days"] = _Count
    return keys

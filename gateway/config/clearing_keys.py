"""`[markets.NAME.families.FAMILY]` and `[markets.NAME.groups.GROUP]`: the figures that circulars set."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, ValidationError

from gateway.config.values import price
from gateway.tables.cells import choose
from gateway.tables.problem import reason_of
from venue.reference.underlying import Family, GroupRules
from venue.rulebooks.meff import MEFF

Named = TypeVar("Named", Family, GroupRules)
Changes = dict[str, dict[str, Any]]

_Count = Annotated[int, Field(strict=True, ge=0, le=60)]
_Euros = Annotated[int, Field(strict=True, ge=0, lt=10**13)]
_Percent = Annotated[Decimal, Field(ge=0, le=100)]


def _tick(step: Decimal) -> Decimal:
    price(step)
    return step


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class _FamilyTable(_Table):
    tick: Annotated[Decimal, Field(gt=0), AfterValidator(_tick)] = Decimal(1)
    days: _Count = 0
    weeks: _Count = 0
    months: _Count = 0
    quarters: _Count = 0
    years: Annotated[_Count, Field(le=9)] = 0  # a symbol has one digit for the year


class _GroupTable(_Table):
    house_guarantee: _Euros = 0
    fund_minimum: _Euros = 0
    fund_percent: _Percent = Decimal(0)
    individual_minimum: _Euros = 0
    omnibus_minimum: _Euros = 0
    omnibus_percent: _Percent = Decimal(0)
    bank_guarantees: Annotated[bool, Field(strict=True)] = False


def _reader(model: type[_Table], names: list[str]) -> Callable[[object], Changes]:
    def read_one(name: str, table: object) -> tuple[str, dict[str, Any]]:
        try:
            known = choose(name, {each: each for each in names})
        except ValueError as error:
            raise ValueError(f"has {name!r}, which {error}") from None
        try:
            return known, model.model_validate(table).model_dump(exclude_unset=True)
        except ValidationError as failure:
            fault = failure.errors()[0]
        if not fault["loc"] or fault["type"] == "extra_forbidden":
            raise ValueError(f"should have, under {name}, only {', '.join(model.model_fields)}")
        raise ValueError(f"has {name}.{fault['loc'][0]} that {reason_of(fault)}")

    def read(tables: object) -> Changes:
        if not isinstance(tables, dict):
            raise ValueError(f"should be a table for each of those that change: {', '.join(names)}")
        return dict(read_one(name, table) for name, table in tables.items())

    return read


TYPES: dict[str, Any] = {
    "families": Annotated[Changes, PlainValidator(_reader(_FamilyTable, [each.name for each in MEFF.families]))],
    "groups": Annotated[Changes, PlainValidator(_reader(_GroupTable, [str(each.name) for each in MEFF.groups]))],
}


def changed(usual: tuple[Named, ...], changes: Mapping[str, Mapping[str, Any]]) -> tuple[Named, ...]:
    return tuple(replace(each, **changes.get(each.name, {})) for each in usual)

"""What bodies and queries are made of."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Final

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from venue.common.units import CASH_SCALE, PRICE_DECIMALS, to_price
from venue.model.clearing.position import Holder

_CONTROL: Final = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _one_line(text: str) -> str:
    return _CONTROL.sub(" ", text).strip()


def _stated(text: str) -> str:
    if not text:
        raise ValueError("it must not be empty")
    return text


def exact(value: Decimal) -> Decimal:
    rounded = round(value, PRICE_DECIMALS)
    if value != rounded:
        raise ValueError(f"it has more than {PRICE_DECIMALS} decimals")
    return Decimal(f"{rounded.normalize():f}")


def price_of(value: Decimal | None) -> int | None:
    return None if value is None else to_price(value)


def cents_of(euros: Decimal) -> int:
    return int(euros * CASH_SCALE)


def whole_cents(euros: Decimal) -> Decimal:
    if euros != round(euros, 2):
        raise ValueError("it has more than 2 decimals")
    return round(euros, 2)


Name = Annotated[str, Field(max_length=256)]
Line = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
StatedLine = Annotated[Line, AfterValidator(_stated)]
Number = Annotated[int, Field(gt=0, lt=10**15)]
Count = Annotated[int, Field(ge=0, lt=10**15)]
Euros = Annotated[Decimal, Field(ge=0, lt=10**13, allow_inf_nan=False), AfterValidator(whole_cents)]
Exact = Annotated[Decimal, Field(gt=-(10**9), lt=10**9, allow_inf_nan=False), AfterValidator(exact)]
Moment = Annotated[Name, Field(description="Local market time, such as 2026-12-21T17:31")]
Day = Annotated[date, Field(ge=date(2000, 1, 1), lt=date(2100, 1, 1))]


class Input(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Action(Input):
    reason: Line = Field("", description="Why, for the audit trail")


class Explained(Action):
    reason: StatedLine = Field(description="Why, for those concerned and the audit trail")


class OfAccount(Explained):
    member: Name
    account: Name = Field("", description="The member's first, if absent")

    @property
    def holder(self) -> Holder:
        return Holder(self.member, self.account)


class ToAccount(Explained):
    to_member: Name
    to_account: Name = Field("", description="That member's first, if absent")

    @property
    def to(self) -> Holder:
        return Holder(self.to_member, self.to_account)


class Upload(Input):
    """The body is a file, so the fields come in the query."""


class OnDay(Input):
    date: Day | None = Field(None, description="Today by the market clock, if absent")


class Page(Input):
    offset: int = Field(0, ge=0, lt=10**9)
    limit: int = Field(100, ge=1, le=1000)

    @property
    def stop(self) -> int:
        return self.offset + self.limit


class DayPage(OnDay, Page):
    pass


class Search(OnDay):
    limit: int = Field(100, ge=1, le=1000)
    cursor: Number | None = None

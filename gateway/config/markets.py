"""`[markets.NAME]`: a rulebook, and what the market overrides. Every field of Rulebook is a key, read by its type."""

import re
from collections.abc import Callable, Iterator
from datetime import time
from decimal import Decimal
from typing import Annotated, Any, get_type_hints
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field
from stdnum import bic

from gateway.config.values import price
from gateway.tables.cells import one_of
from venue.reference.calendar import CLOSING_DAYS
from venue.reference.rulebook import Rulebook


def _must(test: Callable[[Any], object], reason: str) -> AfterValidator:
    def check(value: object) -> object:
        if value is not None and not test(value):
            raise ValueError(reason)
        return value

    return AfterValidator(check)


def _is_zone(name: str) -> bool:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def _is_ascending(times: tuple[time, ...]) -> bool:
    return list(times) == sorted(set(times))


_CALENDAR = one_of({name: name for name in CLOSING_DAYS})
_MIC = _must(re.compile("[A-Z0-9]{4}").fullmatch, "is not a MIC, which has four capital letters or digits")
_BIC = _must(lambda code: not code or (bic.is_valid(code) and code == bic.compact(code)), "is not a valid BIC")
_DAYS = Field(ge=0, le=366)
_MINUTES = Field(ge=0, le=24 * 60)

# What a key must satisfy besides its type.
_CONSTRAINTS: dict[str, object] = {
    "mic": _MIC,
    "rfq_mic": _MIC,
    "currency": _must(re.compile("[A-Z]{3}").fullmatch, "is not a currency code such as EUR"),
    "timezone": _must(_is_zone, "is not a time zone such as Europe/Madrid"),
    "calendar": _CALENDAR,
    "settlement_calendar": _CALENDAR,
    "tick": _must(lambda tick: price(tick) > 0, "should be greater than 0"),
    "depth": Field(ge=1, le=1000),
    "longest_validity_days": _DAYS,
    "band_percent": Field(gt=0, le=Decimal(100)),
    "band_basis_points": Field(gt=0, le=Decimal(10_000)),
    "deferred_price_business_days": _DAYS,
    "deferred_volume_days": _DAYS,
    "public_delay_minutes": _MINUTES,
    "settlement_days": _DAYS,
    "settlement_batches": _must(_is_ascending, "should be in ascending order"),
    "holding_minutes": _MINUTES,
    "market_bic": _BIC,
    "depository_bic": _BIC,
}

OVERRIDES: dict[str, Any] = {
    key: Annotated[kind, _CONSTRAINTS.get(key)] for key, kind in get_type_hints(Rulebook).items() if key != "name"
}


def contradictions(rules: Rulebook) -> Iterator[tuple[tuple[str, ...], str]]:
    """The keys that disagree, and how."""
    if rules.opens >= rules.closes:
        yield (
            ("closes", "opens"),
            f"leaves no trading hours: the market opens at {rules.opens} and closes at {rules.closes}",
        )

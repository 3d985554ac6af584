"""`[markets.NAME]`: a rulebook, and what the market overrides. Every field of Rulebook is a key, read by its type."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Annotated, Any, get_type_hints
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PlainValidator, ValidationError
from stdnum import bic

from gateway.config.clearing import keys as clearing_keys
from gateway.config.values import STATUSES, listed_name, price
from gateway.tables.cells import one_of
from gateway.tables.problem import reason_of
from gateway.tables.table import fold
from venue.common.units import QUANTITY_LIMIT
from venue.reference.calendar import CLOSING_DAYS
from venue.reference.participant import Status
from venue.reference.rulebook import Obliged, Rulebook, SecurityClass, System
from venue.rulebooks import RULEBOOKS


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


def _is_ascending(items: tuple[Any, ...]) -> bool:
    return list(items) == sorted(set(items))


_CALENDAR = one_of({name: name for name in CLOSING_DAYS})
_MIC = _must(re.compile("[A-Z0-9]{4}").fullmatch, "is not a MIC, which has four capital letters or digits")
_PUBLISHED_BICS = {"", *(rules.market_bic for rules in RULEBOOKS.values())}  # MARF's has ten characters
_BIC = _must(
    lambda code: code in _PUBLISHED_BICS or (bic.is_valid(code) and code == bic.compact(code)), "is not a valid BIC"
)
_STEP = _must(lambda step: price(step) > 0, "should be greater than 0")
_SIZE = Field(gt=0, lt=QUANTITY_LIMIT)
_BASIS_POINTS = Field(gt=0, le=Decimal(10_000))
_PERCENT = Field(ge=0, le=Decimal(1000))


class _ClassTable(BaseModel):
    """`[[markets.NAME.classes]]`."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    name: Annotated[str, AfterValidator(fold), _must(bool, "is empty")]
    bills: Annotated[bool | None, Field(strict=True)] = None
    minimum_size: Annotated[int, Field(strict=True, ge=0, lt=QUANTITY_LIMIT)] = 0
    obliged: Annotated[Obliged, one_of(Obliged)] = Obliged.NEVER
    spreads: tuple[Annotated[Decimal, _STEP], ...] = ()
    sizes: tuple[Annotated[int, Field(strict=True), _SIZE], ...] = ()


def _security_class(table: object) -> SecurityClass:
    if not isinstance(table, dict):
        raise ValueError("should be a table, with the name of a class and its figures")
    figures = {
        key: [value] if key in ("spreads", "sizes") and not isinstance(value, list) else value
        for key, value in table.items()
    }
    try:
        return SecurityClass(**dict(_ClassTable.model_validate(figures)))
    except ValidationError as failure:
        error = failure.errors()[0]
        key = error["loc"][0]
        if error["type"] == "extra_forbidden":
            raise ValueError(f"has {key!r}, which is not one of {', '.join(_ClassTable.model_fields)}") from None
        raise ValueError(
            f"has no {key}" if error["type"] == "missing" else f"has {key} that {reason_of(error)}"
        ) from None


_STATUSES = tuple[Annotated[Status, one_of(STATUSES)], ...]
# The keys that are not read by their field's type.
_TYPES: dict[str, Any] = {
    "system": Annotated[System, one_of(System)],
    "classes": tuple[Annotated[SecurityClass, PlainValidator(_security_class)], ...],
    "may_enter_orders": _STATUSES,
    "obliged_to_quote": _STATUSES,
    "families": dict,  # this and the next hold tables, whose keys depend on the rulebook
    "groups": dict,
}

# What a key must satisfy besides its type: by its name, or else by the unit that its name ends in.
_CONSTRAINTS: dict[str, object] = {
    "mic": _MIC,
    "rfq_mic": _MIC,
    "currency": _must(re.compile("[A-Z]{3}").fullmatch, "is not a currency code such as EUR"),
    "timezone": _must(_is_zone, "is not a time zone such as Europe/Madrid"),
    "depth": Field(ge=1, le=1000),
    "public_depth": Field(ge=1, le=1000),
    "odd_lot_seconds": Field(ge=1, le=24 * 60 * 60),
    "band_percent": Field(gt=0, le=Decimal(100)),
    "maturity_buckets": _must(
        lambda years: _is_ascending(years) and all(0 < each <= 100 for each in years),
        "should be years, above 0 and up to 100, in ascending order",
    ),
    "makers_per_security": Field(ge=1, le=1000),
    "client_bid_limit": _SIZE,
    "interposed_counterparty": _must(lambda code: not code or listed_name(code), "is not a firm's code"),
    "strikes_each_side": Field(ge=2, le=50),  # MEFF Contracts 5.6: five series at least
    "risk_limit": Field(ge=0, lt=QUANTITY_LIMIT),
    "intraday_call_above": Field(ge=0, lt=QUANTITY_LIMIT),
    "interest_percent": Field(ge=-10, le=Decimal(50)),
    "review_panel": Field(ge=0, le=100),
    "settlement_batches": _must(_is_ascending, "should be in ascending order"),
}
_UNITS: dict[str, object] = {
    "bic": _BIC,
    "calendar": _CALENDAR,
    "tick": _STEP,
    "lot": _SIZE,
    "minimum": _SIZE,
    "percent": _PERCENT,
    "points": _BASIS_POINTS,
    "seconds": Field(ge=0, le=24 * 60 * 60),
    "minutes": Field(ge=0, le=24 * 60),
    "hours": Field(gt=0, le=24),
    "days": Field(ge=0, le=366),
    "weeks": Field(ge=0, le=520),
    "years": Field(ge=0, le=100),
    "months": Field(ge=1, le=120),
}

OVERRIDES: dict[str, Any] = {
    key: Annotated[_TYPES.get(key, kind), _CONSTRAINTS.get(key) or _UNITS.get(key.rpartition("_")[2])]
    for key, kind in get_type_hints(Rulebook).items()
    if key not in ("name", "central_counterparty", "underlyings")
}

Contradiction = tuple[tuple[str, ...], str]  # the keys that disagree, and how


def overridden(usual: Rulebook, overrides: dict[str, Any]) -> Rulebook:
    """Some keys follow the others that a market states, unless it states them too."""
    overrides = overrides | {
        "families": clearing_keys.changed(usual.families, overrides.get("families", {})),
        "groups": clearing_keys.changed(usual.groups, overrides.get("groups", {})),
    }
    rules, implied = replace(usual, **overrides), dict[str, Any]()
    if "statistics_hours" in overrides:
        reports = "statistics_report", "supervisor_report", "debt_agency_report"
        implied |= dict.fromkeys(reports, rules.statistics_hours is not None)
    if overrides.keys() & {"own_account_only", "settlement_batches"}:
        implied["one_settlement_account"] = rules.own_account_only and bool(rules.settlement_batches)
    return replace(rules, **implied | overrides)


def contradictions(rules: Rulebook) -> Iterator[Contradiction]:
    yield from _in_hours(rules)
    yield from _in_classes(rules)
    if rules.obliged_to_quote and rules.system not in (System.PROPOSALS, System.BLIND_BROKER):
        yield ("obliged_to_quote", "system"), f"leaves a quoting obligation in a {rules.system} system, which has none"
    if rules.central_counterparty and (rules.system is not System.CONTINUOUS or rules.rfq_mic):
        yield ("system", "rfq_mic"), "is not for a cleared market, which has a continuous book and reported trades"
    if rules.central_counterparty and (rules.settlement_batches or not rules.settlement_days):
        yield ("settlement_batches", "settlement_days"), "is not for a cleared market, which settles at the end of day"
    if rules.opening_auction and rules.system is not System.CONTINUOUS:
        yield ("opening_auction", "system"), "is only for a continuous book"
    if rules.allocation_least_notice_days > rules.allocation_notice_days:
        yield ("allocation_least_notice_days", "allocation_notice_days"), "makes the least notice longer than the usual"
    if rules.review_drops_extremes and rules.review_panel in (1, 2):
        yield ("review_panel", "review_drops_extremes"), "leaves no quote once the best and the worst are dropped"
    if rules.review_panel and rules.review_decision_minutes <= rules.review_answer_minutes:
        yield ("review_decision_minutes", "review_answer_minutes"), "leaves no time for a poll before the decision"
    cut_off, publication = rules.daily_cut_off, rules.daily_publication
    if (cut_off is None) != (publication is None) or (cut_off and publication and publication < cut_off):
        yield ("daily_publication", "daily_cut_off"), "needs both daily_cut_off and a daily_publication that follows it"
    elif rules.nil_reports and publication is None:
        yield ("nil_reports", "daily_publication"), "leaves nil reports without the daily publication that they are for"


def _in_hours(rules: Rulebook) -> Iterator[Contradiction]:
    """A figure that the market takes from its rulebook gives way to the market's own hours."""
    usual, opens, closes = RULEBOOKS[rules.name], rules.opens, rules.closes
    if opens >= closes:
        yield ("closes", "opens"), f"leaves no trading hours: the market opens at {opens} and closes at {closes}"
        return
    if rules.pre_market and rules.pre_market != usual.pre_market and rules.pre_market > opens:
        yield ("pre_market", "opens"), f"is after the open, at {opens}"
    if rules.matches_from and rules.matches_from != usual.matches_from and not opens <= rules.matches_from <= closes:
        yield ("matches_from", "opens", "closes"), f"is outside the trading hours, {opens} to {closes}"
    session = datetime.combine(date.min, closes) - datetime.combine(date.min, opens)
    if rules.quoting_hours != usual.quoting_hours and timedelta(hours=float(rules.quoting_hours or 0)) > session:
        yield ("quoting_hours", "opens", "closes"), f"is more than the trading hours, {opens} to {closes}"


def _in_classes(rules: Rulebook) -> Iterator[Contradiction]:
    buckets = len(rules.maturity_buckets) + 1
    for rank, row in enumerate(rules.classes):
        if {len(row.spreads), len(row.sizes)} - {0, 1, buckets}:
            reason = f"leaves class {row.name} with the wrong number of spreads or sizes: give one, or {buckets}"
            yield ("classes", "maturity_buckets"), f"{reason} for the maturity buckets"
        if any(size < row.minimum_size for size in row.sizes):
            yield ("classes",), f"obliges class {row.name} to a size below its minimum_size"
        if any(other.name == row.name and {other.bills, row.bills} != {True, False} for other in rules.classes[:rank]):
            yield ("classes",), f"has class {row.name} twice for the same instruments"

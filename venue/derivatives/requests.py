"""Which series may be asked for (MEFF Contracts 2.3.2, 3.2.2, 4.3.2 and 5.3.2, MEFF Energy 2.4)."""

from dataclasses import replace
from datetime import date

from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_LIMIT, price_text
from venue.model.clearing.derivatives import RequestSeries
from venue.reference.calendar import add_months
from venue.reference.expiries import Expiry, expiry_on
from venue.reference.instrument import DERIVATIVES, OPTIONS, Instrument
from venue.reference.market import Market
from venue.reference.power import Period, Span
from venue.reference.series_terms import family_of, power_series, series
from venue.reference.strikes import finest_step
from venue.reference.underlying import Family, Kind, Load, Payoff, Underlying


def requested_family(request: RequestSeries, underlying: Underlying, market: Market) -> Family:
    asked = Instrument(
        market=market.name, symbol="", isin="", product=request.product, multiplier=request.multiplier,
        american=request.american, physical=request.physical, on_dividends=request.on_dividends, load=request.load,
    )  # fmt: skip
    family = family_of(asked, underlying, market.rules) if request.product in DERIVATIVES else None
    if family is None or request.load not in (None, family.load):
        raise Refusal(Reason.UNSUPPORTED, f"there is no such contract on {underlying.code}")
    return family


def requested_terms(request: RequestSeries, family: Family, market: Market, today: date) -> Instrument:
    """At the family's own size, whatever corporate actions there have been."""
    _check_strike(request, family)
    if family.kind is Kind.POWER:
        terms = power_series(market, request.underlying, family, _period(request, family, market, today))
    else:
        expiry = _expiry(request.expiry, family, market, today)
        terms = series(market, request.underlying, family, expiry, request.product, request.strike)
    if request.american in (None, terms.american) and request.physical in (None, terms.physical):
        return terms
    if terms.is_option and family.kind is Kind.STOCK and request.american in (None, terms.american):
        return replace(terms, symbol=terms.symbol + "C", physical=request.physical, standard=False)  # 5.3.2.3
    raise Refusal(Reason.UNSUPPORTED, f"a {family.name} has no other style or settlement")


def _check_strike(request: RequestSeries, family: Family) -> None:
    strike, step = request.strike, finest_step(family.kind)
    if (request.product in OPTIONS) != (strike is not None):
        raise Refusal(Reason.PRICE, "an option has a strike, and no other contract has")
    if strike is not None and (not 0 < strike < PRICE_LIMIT or strike % step):
        raise Refusal(Reason.PRICE, f"a strike is a positive multiple of {price_text(step)}, below 1000000")


def _expiry(day: date | None, family: Family, market: Market, today: date) -> Expiry:
    latest = _latest(market, today)
    if day is None or not today <= day <= latest or not market.calendar.is_business_day(day):
        raise Refusal(Reason.OTHER, f"the expiry must be a business day from {today} to {latest}")
    expiry = expiry_on(family.kind, day, market.calendar)
    if not (_is_in_cycle(expiry, family) or _expires_on_any_day(family, market)):
        raise Refusal(Reason.UNSUPPORTED, f"a {family.name} has only its standard expiries")
    if expiry.last_trading_day < today:
        raise Refusal(Reason.TOO_LATE, f"the last trading day of that expiry was {expiry.last_trading_day}")
    return expiry


def _is_in_cycle(expiry: Expiry, family: Family) -> bool:
    months_apart = 1 if family.months else 3 if family.quarters else 12
    return expiry.standard and expiry.day.month % months_apart == 0


def _expires_on_any_day(family: Family, market: Market) -> bool:
    if family.kind is Kind.INDEX:  # 2.3.2 has the large future, and not the Mini
        alike = (each for each in market.rules.families if (each.kind, each.payoff) == (family.kind, family.payoff))
        return family.multiplier == max(each.multiplier for each in alike)
    return family.kind is Kind.STOCK and not family.on_dividends


def _period(request: RequestSeries, family: Family, market: Market, today: date) -> Period:
    first, last, latest = request.delivery_start, request.delivery_end, _latest(market, today)
    if first is None or last is None or not today < first <= last <= latest:
        raise Refusal(Reason.OTHER, f"give the first and last days of delivery, after today and by {latest}")
    period = Period(first, last)
    if period.span is None or (period.span is Span.DAY and family.payoff is Payoff.FUTURE):  # MEFF Energy 2.3.2
        text = "a week, a working week, a weekend, a month, a quarter or a year; or, for a swap, a day"
        raise Refusal(Reason.OTHER, f"a delivery period is {text}")
    if not period.hours(family.load or Load.BASE):
        raise Refusal(Reason.OTHER, "that period has no peak hours")
    if period.last_registration_day(market.calendar) < today:
        raise Refusal(Reason.TOO_LATE, "the last day on which that period could be registered has passed")
    return period


def _latest(market: Market, today: date) -> date:
    return add_months(today, 12 * market.rules.longest_expiry_years)

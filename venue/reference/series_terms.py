"""A series' terms, from its family's."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Final, NamedTuple

from venue.common.units import divide, price_text, to_price
from venue.reference.expiries import Expiry, last_trading_day
from venue.reference.instrument import Instrument, Product
from venue.reference.market import Market
from venue.reference.power import Period
from venue.reference.rulebook import Rulebook
from venue.reference.strikes import is_standard
from venue.reference.underlying import Family, Load, Payoff, Underlying

PAYOFFS: Final = {
    Product.FUTURE: Payoff.FUTURE,
    Product.CALL: Payoff.OPTION,
    Product.PUT: Payoff.OPTION,
    Product.SWAP: Payoff.SWAP,
}
_TELLING_TERMS: Final = ("multiplier", "american", "physical", "load")  # those that tell one family from another


class Identity(NamedTuple):
    """The terms that make a series what it is, whatever its symbol."""

    underlying: str
    product: Product
    expiry: date
    strike: int | None
    multiplier: int
    american: bool
    physical: bool
    on_dividends: bool
    load: Load | None
    delivery_start: date | None
    delivery_end: date | None


def identity(each: Instrument) -> Identity:
    return Identity(
        each.underlying, each.product, each.expiry, each.strike, each.multiplier, bool(each.american),
        bool(each.physical), each.on_dividends, each.load, each.delivery_start, each.delivery_end,
    )  # fmt: skip


def underlying_named(code: str, configured: Mapping[str, Underlying], rules: Rulebook) -> Underlying:
    named = (each for each in rules.underlyings if each.code == code)
    return configured.get(code) or next(named, None) or Underlying(code=code)


def family_of(instrument: Instrument, underlying: Underlying, rules: Rulebook) -> Family | None:
    """The one that agrees most with what the instrument states. None where the rulebook has no such contract."""
    wanted = underlying.kind, PAYOFFS[instrument.product], instrument.on_dividends
    candidates = [each for each in rules.families if (each.kind, each.payoff, each.on_dividends) == wanted]
    return max(
        candidates,
        key=lambda each: sum(getattr(each, term) == getattr(instrument, term) for term in _TELLING_TERMS),
        default=None,
    )


def completed(instrument: Instrument, family: Family, market: Market) -> Instrument:
    """A configured series, with what its row leaves out."""
    return replace(
        instrument,
        multiplier=instrument.multiplier or family.multiplier,
        tick=instrument.tick or to_price(family.tick),
        american=family.american if instrument.american is None else instrument.american,
        physical=family.physical if instrument.physical is None else instrument.physical,
        last_trading_date=instrument.last_trading_date
        or last_trading_day(family.kind, instrument.expiry, market.calendar),
    )


def series(
    market: Market, code: str, family: Family, expiry: Expiry, product: Product, strike: int | None = None
) -> Instrument:
    strike_text = "" if strike is None else price_text(strike)
    return Instrument(
        market=market.name,
        symbol=family.symbol.format(code=code, right=product[0], strike=strike_text, expiry=expiry.code),
        isin="",
        product=product,
        tick=to_price(family.tick),
        maturity_date=expiry.day,
        last_trading_date=expiry.last_trading_day,
        underlying=code,
        multiplier=family.multiplier,
        strike=strike,
        american=family.american,
        physical=family.physical,
        on_dividends=family.on_dividends,
        standard=expiry.standard and (strike is None or is_standard(family.kind, strike)),
    )


def power_series(market: Market, code: str, family: Family, period: Period) -> Instrument:
    """A contract is one megawatt, so its multiplier is its hours (MEFF Energy 2.3.1)."""
    return Instrument(
        market=market.name,
        symbol=family.symbol.format(code=code, right="", strike="", expiry=period.code),
        isin="",
        product=Product.SWAP if family.payoff is Payoff.SWAP else Product.FUTURE,
        tick=to_price(family.tick),
        maturity_date=period.expiry(family.payoff, market.calendar),
        last_trading_date=period.last_registration_day(market.calendar),
        underlying=code,
        multiplier=period.hours(family.load or Load.BASE),
        american=False,
        physical=False,
        load=family.load or Load.BASE,
        delivery_start=period.first,
        delivery_end=period.last,
    )


def on_tick(price: int, terms: Instrument) -> int:
    tick = terms.tick or 1
    return divide(price, tick) * tick


def in_turn(terms: Instrument) -> tuple[bool, bool, date, int, str]:
    """Bonds, then futures from the nearest and the largest, then options: each may rest on those before."""
    return terms.is_derivative, terms.is_option, terms.expiry, -terms.multiplier, terms.symbol


def period_of(instrument: Instrument) -> Period:
    return Period(instrument.delivery_start or instrument.expiry, instrument.delivery_end or instrument.expiry)


def cascades(terms: Instrument) -> bool:
    """It ends as shorter contracts, and not in cash (MEFF Energy 2.6)."""
    return bool(terms.load and period_of(terms).cascade(PAYOFFS[terms.product]))

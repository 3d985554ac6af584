"""Supervision's theoretical prices, for a review that gets too few quotes (CIMD 10.1 b). The method is ours."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Final, NamedTuple

from venue.common.units import PRICE_SCALE, divide, to_price
from venue.model.trade import Deal, Trade
from venue.pricing.pricer import Pricer
from venue.reference.instrument import DISCOUNT_PRODUCTS, Instrument, Quotation
from venue.reference.rulebook import Rulebook

_ANY_QUOTE: Final = 100 * PRICE_SCALE  # sound as a price, and as a yield


class Point(NamedTuple):
    maturity_date: date
    rate: int
    deal: Deal


class Theoretical(NamedTuple):
    bid: int  # these two as the instrument is quoted
    offer: int
    rate: int
    points: list[Point]  # the one or two that gave the yield
    extrapolated: bool


def is_comparable(own: Instrument, other: Instrument) -> bool:
    """Another issue of the same issuer, with coupons if this one has them: discount paper counts yield otherwise."""
    same_kind = (own.product in DISCOUNT_PRODUCTS) == (other.product in DISCOUNT_PRODUCTS)
    same_issuer = bool(own.issuer) and (own.market, own.issuer) == (other.market, other.issuer)
    return same_kind and same_issuer and own.symbol != other.symbol


def curve(disputed: Deal, instruments: Mapping[str, Instrument], trades: Iterable[Trade]) -> list[Point]:
    """The yield of the last outright trade before the disputed one, at each maturity of the comparable issues."""
    own, points = instruments[disputed.symbol], dict[date, Point]()
    for trade in trades:
        deal, other = trade.deal, instruments.get(trade.deal.symbol)
        rate, counts = deal.figures.yield_rate, deal.place < disputed.place and not (trade.cancelled or deal.buy_back)
        if counts and rate is not None and other and (maturity := other.maturity_date) and is_comparable(own, other):
            known = points.get(maturity)
            if known is None or known.deal.place < deal.place:
                points[maturity] = Point(maturity, rate, deal)
    return [points[maturity] for maturity in sorted(points)]


def theoretical(instrument: Instrument, value_date: date, points: list[Point], rules: Rulebook) -> Theoretical | None:
    """Yields are linear in maturity between points, and flat beyond them. None without a curve, or a yield."""
    maturity = instrument.maturity_date
    has_yield = Pricer(instrument, value_date).figures(_ANY_QUOTE, 1).yield_rate is not None
    if not points or maturity is None or not has_yield:
        return None
    shorter = next((each for each in reversed(points) if each.maturity_date <= maturity), points[0])
    longer = next((each for each in points if each.maturity_date >= maturity), points[-1])
    rate, used = shorter.rate, [shorter]
    if span := (longer.maturity_date - shorter.maturity_date).days:
        rate += divide((longer.rate - shorter.rate) * (maturity - shorter.maturity_date).days, span)
        used.append(longer)
    half = max(1, round(rules.theoretical_spread_basis_points * PRICE_SCALE / 200))
    low, high, in_yield = rate - half, rate + half, instrument.quoted is Quotation.YIELD
    if not in_yield:
        pricer = Pricer(replace(instrument, quoted=Quotation.YIELD), value_date)
        low, high = pricer.figures(high, 1).price, pricer.figures(low, 1).price
    tick = instrument.tick or to_price(rules.tick)
    low, high = low // tick * tick, -(-high // tick) * tick  # outwards, so that they never meet
    bid, offer = (high, low) if in_yield else (low, high)
    return Theoretical(bid, offer, rate, used, not shorter.maturity_date <= maturity <= longer.maturity_date)

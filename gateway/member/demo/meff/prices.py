"""The fictional prices of the underlyings, as a feed would enter them, and what each series is then worth."""

from collections.abc import Iterator
from math import exp, sqrt
from random import Random
from typing import Final

from gateway.member.demo.curve import Curve
from gateway.member.demo.meff import choice
from venue.clearing.house import ClearingHouse
from venue.common.units import PRICE_SCALE
from venue.market.listing import Listing
from venue.model.clearing.derivatives import PriceEntry, PriceKind
from venue.reference.instrument import Instrument, Quotation
from venue.reference.underlying import Kind, Load

_STEP_YEARS: Final = 15 / (252 * 8.5 * 3600)  # a step is 15 seconds of a year's trading hours
_PULL: Final = 0.0005  # back towards the configured price, at each step
_DECIMALS: Final = {Kind.INDEX: 1, Kind.STOCK: 3}
_POWER: Final = {Load.BASE: 62 * PRICE_SCALE, Load.PEAK: 69 * PRICE_SCALE}  # a megawatt hour
_POWER_LIMIT: Final = 0.04  # either way, so that no day's move reaches the band


class Prices:
    """Each step starts from the venue's own price, so the walk follows a price that an operator enters."""

    def __init__(self, house: ClearingHouse, random: Random) -> None:
        self._house = house
        self._random = random
        self._curve = Curve(random, house.day.today)
        self._power_move = 0.0

    def step(self, listings: list[Listing]) -> Iterator[PriceEntry]:
        underlyings, shares = self._house.underlyings, self._random.gauss()
        for code, each in underlyings.by_code.items():
            if each.price and each.kind in _DECIMALS and not underlyings.state(code).suspended:
                luck = 0.8 * shares + 0.6 * self._random.gauss()
                price = underlyings.price(code) or each.price
                moved = price * exp(luck * underlyings.volatility(code) * sqrt(_STEP_YEARS))
                moved += (each.price - moved) * _PULL
                yield PriceEntry(PriceKind.LAST, code, max(1, round(round(moved), _DECIMALS[each.kind] - 6)))
        self._power_move = max(-_POWER_LIMIT, min(_POWER_LIMIT, self._power_move + self._random.gauss(0, 0.001)))
        self._curve.drift()
        brokered = choice.power([each.instrument for each in listings if not each.unlisted], self._house.day.today)
        for listing in listings:
            if (listing.symbol in brokered or self._needs_price(listing)) and (
                price_now := self.fair(listing.instrument)
            ):
                yield PriceEntry(PriceKind.SETTLEMENT, listing.symbol, round(price_now, -3))

    def _needs_price(self, listing: Listing) -> bool:
        """A bond, or power that is held. Neither has a book, and a reported trade may be too small to set a price."""
        terms = listing.instrument
        if not terms.is_derivative:
            return not listing.unlisted
        return bool(terms.load) and terms.expiry > self._house.day.today and self._house.ledger.is_held(terms.symbol)

    def finals(self, listings: list[Listing]) -> Iterator[PriceEntry]:
        """They are given outright, as the demo may not be running in the hours that would make them."""
        valuation, today = self._house.valuation, self._house.day.today
        for terms in (each.instrument for each in listings):
            is_due = terms.is_derivative and terms.expiry <= today and not valuation.mark(terms.symbol).is_final
            if is_due and (price := self.fair(terms)) is not None:
                yield PriceEntry(PriceKind.SETTLEMENT, terms.symbol, round(price, -3))

    def fair(self, terms: Instrument) -> int | None:
        valuation = self._house.valuation
        if not terms.is_derivative:
            return self._bond_price(terms)
        if terms.load:
            return round(_POWER[terms.load] * (1 + self._power_move))
        kind = valuation.kind(terms)
        if kind is Kind.NOTIONAL_BOND:
            cheapest = valuation.cheapest(terms)
            return cheapest[0] if cheapest else None
        if terms.on_dividends or kind not in _DECIMALS:
            return None
        forward = valuation.forward(terms.underlying, terms.expiry)
        if not terms.is_option:
            return forward
        model = valuation.model(terms)  # it values an index option on the future's last settlement price
        if model is None or forward is None:
            return None
        price = forward if kind is Kind.INDEX else model.underlying_price
        return round(model.option.value(price, self._house.underlyings.volatility(terms.underlying)))

    def _bond_price(self, terms: Instrument) -> int | None:
        is_bond = not terms.is_derivative and terms.quoted is Quotation.CLEAN
        return round(self._curve.quotation(terms), -3) if is_bond else None

"""What each contract would lose in each scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Final

from venue.clearing.margin import FINE, SCENARIOS, Exposure
from venue.common.refusal import Reason, Refusal
from venue.common.units import CASH_SCALE, PRICE_LIMIT, PRICE_SCALE, contract_cash, divide
from venue.derivatives.final_prices import gain
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.checks import check_price
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.model.clearing.position import POSTPONED, Contract
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Kind, Underlying

USUAL_SCAN: Final = {
    Kind.INDEX: Decimal(10),
    Kind.DIVIDEND_INDEX: Decimal(15),
    Kind.STOCK: Decimal(15),
    Kind.NOTIONAL_BOND: Decimal(3),
    Kind.DEBT: Decimal(3),
    Kind.POWER: Decimal(15),
}
_PAR: Final = 100 * PRICE_SCALE
_LARGEST_VOLATILITY_SCAN: Final = Fraction(99)  # the model needs some volatility

Moves = Sequence[tuple[Fraction, Fraction]]  # of the price and of the volatility, as shares of each


class Exposures:
    def __init__(self, context: VenueContext, day: MarketDay, underlyings: Underlyings, valuation: Valuation) -> None:
        self._context = context
        self._day = day
        self._underlyings = underlyings
        self._valuation = valuation
        self._known: dict[Contract, Exposure] = {}
        self._by_code: defaultdict[str, list[Contract]] = defaultdict(list)

    def forget(self) -> None:
        self._known.clear()
        self._by_code.clear()

    def refresh(self, code: str, only: str) -> Iterator[tuple[Contract, Exposure, Exposure]]:
        """After a move of an underlying, or of one series. Yields each known one that has changed, before and after."""
        for contract in self._by_code.get(code, ()):
            if only and contract.symbol != only:
                continue
            before, after = self._known[contract], self._scan(contract)
            self._known[contract] = after
            if after != before:
                yield contract, before, after

    def of(self, contract: Contract) -> Exposure:
        exposure = self._known.get(contract)
        if exposure is None:
            exposure = self._known[contract] = self._scan(contract)
            self._by_code[exposure.parameters.code].append(contract)
        return exposure

    def offered_at(self, contract: Contract, price: int | None) -> Exposure:
        """For a trade that has yet to be made. Its own price serves where the contract has none."""
        listing = self._context.listings.by_symbol.get(contract.symbol)
        if price is not None and listing and self._valuation.price(listing) is None:
            return self._scan(contract, price)
        return self.of(contract)

    def of_exercise(self, contract: Contract) -> tuple[Exposure, int]:
        """What exercising one option changes, and what it costs."""
        terms, option = self._context.listings.by_symbol[contract.symbol].instrument, self.of(contract)
        if not terms.physical:  # it gives up what it is worth beyond its gain
            spot = self._valuation.spot(terms.underlying) or 0
            value = contract_cash(max(0, gain(terms, spot)), terms.multiplier) * FINE - option.value
            return option._replace(value=value, losses=(0,) * len(option.losses), units=0), 0
        share = self.of(Contract(terms.underlying, terms.group, terms.expiry, POSTPONED))
        losses = tuple(option.units * ours - its for ours, its in zip(share.losses, option.losses, strict=True))
        exposure = option._replace(value=option.units * share.value - option.value, losses=losses, units=0)
        return exposure, contract_cash(terms.strike or 0, option.units) * FINE

    def _scan(self, contract: Contract, price: int | None = None) -> Exposure:
        parameters = self.parameters(contract)
        move = Fraction(USUAL_SCAN[parameters.kind] if parameters.price_scan is None else parameters.price_scan)
        volatility = min(Fraction(parameters.volatility_scan), _LARGEST_VOLATILITY_SCAN)
        return self.under(contract, _moves(move, volatility), price)

    def parameters(self, contract: Contract) -> Underlying:
        is_series = contract.value_date is None
        name = self._context.listings.by_symbol[contract.symbol].instrument.underlying if is_series else contract.symbol
        return self._underlyings.parameters(name)

    def latent(self, contract: Contract) -> tuple[str, int]:
        """What moves with it, and how many units of that one long contract may come to buy (MEFF Financial 5.8)."""
        code = self.parameters(contract).code
        if contract.value_date is not None:
            return code, 1
        terms = self._context.listings.by_symbol[contract.symbol].instrument
        risk = " ".join(filter(None, (code, terms.load, "dividends" * terms.on_dividends)))
        return risk, -terms.multiplier if terms.product is Product.PUT else terms.multiplier

    def under(self, contract: Contract, moves: Moves, price: int | None = None) -> Exposure:
        parameters, value, (risk, units) = self.parameters(contract), self.value(contract, price), self.latent(contract)
        if contract.value_date is not None:
            is_next = contract.value_date <= self._day.next_trading_day and not contract.hold
            is_today = is_next and contract.value_date <= self._day.today
            exposure = Exposure(risk, parameters, contract.value_date, value, _linear(value, moves), units)
            return exposure._replace(settles_next=is_next, settles_today=is_today)
        listing = self._context.listings.by_symbol[contract.symbol]
        terms, at_risk = listing.instrument, value
        if terms.is_option:
            return self._of_option(terms, Exposure(risk, parameters, terms.expiry, value, (), units), moves)
        if self._valuation.with_known_hours(listing) is not None:  # an hour that has its price can lose nothing more
            rest, hours = self._valuation.undelivered(listing)
            at_risk = value * hours // terms.multiplier if rest is None else contract_cash(rest, hours) * FINE
        expiry, is_future = terms.delivery_start or terms.expiry, terms.product is Product.FUTURE
        return Exposure(risk, parameters, expiry, value, _linear(at_risk, moves), units, settles_daily=is_future)

    def _of_option(self, terms: Instrument, exposure: Exposure, moves: Moves) -> Exposure:
        """One whose underlying has no price yet is taken to be at the money."""
        model = self._valuation.model(terms) or self._valuation.model(terms, terms.strike)
        assert model is not None, "an option has a strike"
        now, size = model.value(), terms.multiplier * CASH_SCALE * FINE // PRICE_SCALE
        losses = tuple((now - model.value(float(price), float(volatility))) * size for price, volatility in moves)
        minimum = int(int(model.underlying_price) * size * exposure.parameters.short_option_minimum / 100)
        return exposure._replace(losses=losses, option=terms.symbol, minimum=minimum)

    def check_price(self, contract: Contract, price: int) -> None:
        """One at which the clearing house has dealt. Power may cost less than nothing, and so may a bill's yield."""
        listing = self._context.listings.by_symbol.get(contract.symbol)
        if listing and listing.in_yield:
            check_price(listing, price // listing.tick * listing.tick)
            return
        lowest = self._valuation.lowest_price(listing.instrument) if listing else 1
        if not lowest <= price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, f"the price of {contract.symbol} must be positive and below 1000000")

    def value(self, contract: Contract, price: int | None = None) -> int:
        """In millionths of a cent, at a price as quoted, or else at the settlement price."""
        valuation = self._valuation
        if contract.value_date is None:
            listing = self._context.listings.by_symbol[contract.symbol]
            price = valuation.price(listing) if price is None else price
            return contract_cash(price or 0, listing.instrument.multiplier) * FINE
        if self.parameters(contract).kind is Kind.DEBT:
            value = valuation.bond_value(self._context.listings.by_symbol[contract.symbol], contract.value_date, price)
            return _PAR if value is None else value
        return CASH_SCALE * ((valuation.spot(contract.symbol) or 0) if price is None else price)


@cache
def _moves(price_percent: Fraction, volatility_percent: Fraction) -> Moves:
    return [(step * price_percent / 100, direction * volatility_percent / 100) for step, direction in SCENARIOS]


def _linear(value: int, moves: Moves) -> tuple[int, ...]:
    return tuple(-divide(abs(value) * move.numerator, move.denominator) for move, _ in moves)

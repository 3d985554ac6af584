"""What each contract would lose in each scenario."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Final

from venue.clearing.margin import FINE, SCENARIOS, Exposure
from venue.clearing.position import Contract
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.reference.instrument import Product
from venue.reference.underlying import Kind, Underlying
from venue.refusal import Reason, Refusal
from venue.units import CASH_SCALE, PRICE_LIMIT, PRICE_SCALE, contract_cash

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
    def __init__(self, floor: Floor, underlyings: Underlyings, valuation: Valuation) -> None:
        self._floor = floor
        self._underlyings = underlyings
        self._valuation = valuation
        self._known: dict[Contract, Exposure] = {}

    def forget(self) -> None:
        self._known.clear()

    def refresh(self) -> Iterator[tuple[Contract, Exposure, Exposure]]:
        """Works out again those that are known. Yields each that has changed, as it was and as it is."""
        known, self._known = self._known, {}
        for contract, before in known.items():
            if (after := self.of(contract)) != before:
                yield contract, before, after

    def of(self, contract: Contract) -> Exposure:
        exposure = self._known.get(contract)
        if exposure is None:
            parameters = self.parameters(contract)
            price = Fraction(USUAL_SCAN[parameters.kind] if parameters.price_scan is None else parameters.price_scan)
            volatility = min(Fraction(parameters.volatility_scan), _LARGEST_VOLATILITY_SCAN)
            moves = [(step * price / 100, direction * volatility / 100) for step, direction in SCENARIOS]
            exposure = self._known[contract] = self.under(contract, moves)
        return exposure

    def parameters(self, contract: Contract) -> Underlying:
        is_series = contract.value_date is None
        name = self._floor.listings[contract.symbol].instrument.underlying if is_series else contract.symbol
        return self._underlyings.parameters(name)

    def latent(self, contract: Contract) -> tuple[str, int]:
        """What moves with it, and how many units of that one long contract may come to buy (MEFF Financial 5.8)."""
        code = self.parameters(contract).code
        if contract.value_date is not None:
            return code, 1
        terms = self._floor.listings[contract.symbol].instrument
        risk = " ".join(filter(None, (code, terms.load, "dividends" * terms.on_dividends)))
        return risk, -terms.multiplier if terms.product is Product.PUT else terms.multiplier

    def under(self, contract: Contract, moves: Moves) -> Exposure:
        parameters, value, (risk, units) = self.parameters(contract), self.value(contract), self.latent(contract)
        losses = tuple(round(-abs(value) * move) for move, _ in moves)
        if contract.value_date is not None:
            return Exposure(risk, parameters, contract.value_date, value, losses, units)
        terms = self._floor.listings[contract.symbol].instrument
        # An option whose underlying has no price yet is taken to be at the money.
        if terms.is_option and (model := self._valuation.model(terms) or self._valuation.model(terms, terms.strike)):
            now, size = model.value(), terms.multiplier * CASH_SCALE * FINE // PRICE_SCALE
            losses = tuple((now - model.value(float(price), float(volatility))) * size for price, volatility in moves)
        return Exposure(risk, parameters, terms.delivery_start or terms.expiry, value, losses, units)

    def check_price(self, contract: Contract, price: int) -> None:
        """One at which the clearing house has dealt. Power may cost less than nothing, and so may a bill's yield."""
        listing = self._floor.listings.get(contract.symbol)
        if listing and listing.in_yield:
            listing.check_price(price // listing.tick * listing.tick)
            return
        lowest = 1 - PRICE_LIMIT if listing and listing.instrument.load else 0 if contract.value_date is None else 1
        if not lowest <= price < PRICE_LIMIT:
            raise Refusal(Reason.PRICE, f"the price of {contract.symbol} must be positive and below 1000000")

    def value(self, contract: Contract, price: int | None = None) -> int:
        """In millionths of a cent, at a price as quoted, or else at the settlement price."""
        valuation = self._valuation
        if contract.value_date is None:
            listing = self._floor.listings[contract.symbol]
            price = valuation.price(listing) if price is None else price
            return contract_cash(price or 0, listing.instrument.multiplier) * FINE
        if self.parameters(contract).kind is Kind.DEBT:
            value = valuation.bond_value(self._floor.listings[contract.symbol], contract.value_date, price)
            return _PAR if value is None else value
        return CASH_SCALE * ((valuation.spot(contract.symbol) or 0) if price is None else price)

"""Instructions to exercise options, or not to, and the price behind an assignment."""

from copy import copy
from datetime import date

from venue.clearing.house import ClearingHouse
from venue.derivatives.final_prices import Missing
from venue.market.context import VenueContext
from venue.model.clearing.position import Holder
from venue.model.clearing.records import Instruction


class ExerciseQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._listings = context.listings
        self._house = house
        self._exercise = house.exercise

    def instructions(self) -> list[Instruction]:
        """Those that wait for the end of the day."""
        return [copy(each) for each in self._exercise.instructions.rows.values() if each.exercise or each.abandon]

    def instructed(self, holder: Holder, symbol: str, abandon: bool) -> int:
        """How many contracts the account is to exercise as things stand, or with `abandon` is not to."""
        standing = self._exercise.standing(holder, symbol)
        return standing.abandon if abandon else standing.exercise

    def doubt(self, symbol: str, quantity: int, abandon: bool) -> str:
        """Why an instruction would lose money, if it would."""
        terms = self._listings.get(symbol).instrument
        return self._exercise.doubt(terms, abandon) if quantity and terms.is_option else ""

    def underlying_price(self, symbol: str, day: date) -> int | None:
        """Against which an option was exercised on that day."""
        house, terms = self._house, self._listings.get(symbol).instrument
        if day >= terms.expiry:
            reference = house.settlement_prices.final.reference(terms)
            return None if isinstance(reference, Missing) else reference
        return house.underlyings.state(terms.underlying).closes.get(day) or house.valuation.spot(terms.underlying)

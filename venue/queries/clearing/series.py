"""The series: which are listed, what a bond future delivers, and which a disruption of the power market affects."""

from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_SCALE, nearest
from venue.market.context import VenueContext
from venue.model.clearing.derivatives import RequestSeries
from venue.pricing.bond_future import Deliverable
from venue.reference.instrument import Instrument
from venue.reference.underlying import Kind


class DeliverableBond(NamedTuple):
    """The factor, and the accrued interest in percent at delivery, are scaled like prices."""

    terms: Instrument
    conversion_factor: int
    accrued: int
    price: int | None
    implied_price: int | None  # of the future
    is_cheapest: bool


class PowerDisruption(NamedTuple):
    first: date
    last: date
    reason: str
    declared: date
    committee: tuple[str, ...]
    open_interest: dict[str, int]  # of each series that it affects


class SeriesQueries:
    def __init__(self, context: VenueContext, house: ClearingHouse) -> None:
        self._listings = context.listings
        self._house = house

    def search(self, part: str = "", underlying: str = "", held: bool = False) -> list[str]:
        """The symbols of the series and cleared bonds. `held` keeps those with open interest."""
        part, interest = part.casefold(), self._house.ledger.open_interest
        return [
            each.symbol
            for each in self._listings.in_market(self._house.day.market.name)
            if part in each.symbol.casefold()
            and underlying in ("", each.instrument.underlying)
            and (not held or interest[each.symbol])
        ]

    def find(self, request: RequestSeries) -> str | None:
        """The symbol of what a request names, if it is listed. Refuses terms that no series can have."""
        return self._house.series.find(request)

    def underlying_kind(self, terms: Instrument) -> Kind:
        return self._house.valuation.kind(terms)

    def basket(self, symbol: str) -> list[DeliverableBond]:
        valuation, future = self._house.valuation, self._listings.get(symbol).instrument
        if not self._house.bond_delivery.applies_to(future):
            raise Refusal(Reason.UNSUPPORTED, f"{future.symbol} is not a future that delivers bonds")
        cheapest = valuation.cheapest(future)

        def describe(bond: Deliverable) -> DeliverableBond:
            listing = self._listings.get(bond.symbol)
            price = valuation.price(listing)
            return DeliverableBond(
                terms=listing.instrument,
                conversion_factor=bond.factor,
                accrued=nearest(bond.accrued * PRICE_SCALE),
                price=price,
                implied_price=bond.implied_price(price) if price else None,
                is_cheapest=cheapest is not None and cheapest[1] == bond,
            )

        return [describe(bond) for bond in valuation.basket(future)]

    def disruption(self) -> PowerDisruption | None:
        """The one that waits for its committee's decision."""
        house, current = self._house, self._house.disruptions.current
        if current is None:
            return None
        interest = {each.symbol: house.ledger.open_interest[each.symbol] for each in house.disruptions.affected()}
        committee = tuple(current.committee)
        return PowerDisruption(current.first, current.last, current.reason, current.declared, committee, interest)

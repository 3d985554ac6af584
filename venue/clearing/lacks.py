"""What an end of day lacks: before it runs, what it would; afterwards, what it has had to leave waiting."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from venue.derivatives.final_prices import Missing
from venue.market.context import VenueContext
from venue.market.listing import Listing
from venue.model.clearing.lack import Lack, Need
from venue.reference.series_terms import cascades

if TYPE_CHECKING:
    from venue.clearing.house import ClearingHouse


def waiting(house: "ClearingHouse", context: VenueContext, day: date) -> list[Lack]:
    """What cannot be done at the end of that day until something is entered."""
    exercises = {each.symbol: each.day or day for each in house.exercise.waiting(day)}
    return [
        *(Lack(Need.CORPORATE_ACTION, *each) for each in house.corporate_actions.lacks(day)),
        *_expiries(house, context, day),
        *(
            Lack(
                Need.EXERCISE,
                symbol,
                f"an exercise waits for the close of {context.listings.get(symbol).instrument.underlying} on {given}",
            )
            for symbol, given in exercises.items()
        ),
        *(Lack(Need.DELIVERY, fail, "its time to settle is over") for fail in house.deliveries.waiting()),
    ]


def unpriced(house: "ClearingHouse", context: VenueContext) -> list[Lack]:
    """Before today's end of day: what is held, and has no price of today from anywhere."""
    held = (symbol for symbol in house.ledger.symbols() if house.ledger.open_interest[symbol])
    lacks = (_lack_of_price(house, context, symbol) for symbol in held)
    return list(dict.fromkeys(filter(None, lacks)))


def _lack_of_price(house: "ClearingHouse", context: VenueContext, symbol: str) -> Lack | None:
    """Without a listing, it is a share that is to be delivered."""
    today, valuation, listing = house.day.today, house.valuation, context.listings.by_symbol.get(symbol)
    if listing is not None:
        terms, mark = listing.instrument, valuation.mark(symbol)
        if terms.expiry <= today or mark.is_final or house.settlement_prices.daily.ask_market(listing):
            return None
        cheapest = valuation.cheapest(terms) if house.bond_delivery.applies_to(terms) else None
        if cheapest and house.settlement_prices.daily.ask_market(context.listings.by_symbol[cheapest[1].symbol]):
            return None
        if not valuation.follows_level(terms):
            if listing.reference is None and mark.price is None:
                return Lack(Need.FIRST_PRICE, symbol, "it has never had a settlement price: enter one")
            return Lack(Need.PRICE, symbol, "it has no price today, and keeps its last")
    code = listing.instrument.underlying if listing else symbol
    level = valuation.levels.rows.get(code)
    if level is None or level.day < today:
        return Lack(Need.PRICE, code, "it has no price today, so its contracts keep an earlier one")
    return None


def _expiries(house: "ClearingHouse", context: VenueContext, day: date) -> Iterator[Lack]:
    for symbol in house.ledger.symbols():
        listing = context.listings.by_symbol.get(symbol)
        is_open = listing and listing.instrument.is_derivative and house.ledger.open_interest[symbol]
        if listing and is_open and (why := _why_it_cannot_expire(house, listing, day)):
            yield Lack(Need.EXPIRY, symbol, why)


def _why_it_cannot_expire(house: "ClearingHouse", listing: Listing, day: date) -> str:
    terms, final, valuation = listing.instrument, house.settlement_prices.final, house.valuation
    has_price = valuation.mark(terms.symbol).is_final or valuation.given(listing) is not None
    if house.bond_delivery.applies_to(terms) and has_price and house.day.market.calendar.add(day, 1) >= terms.expiry:
        return "" if valuation.cheapest(terms) else "its delivery waits for the price of a bond in its basket"
    if not final.is_due(terms, day):
        return "its final price waits for a corporate action" if terms.expiry <= day else ""
    if house.disruptions.affects(listing):
        return "its final price waits for the decision on the market disruption"
    missing = None if has_price or cascades(terms) else final.of(listing)
    return f"its final price waits for {missing}" if isinstance(missing, Missing) else ""

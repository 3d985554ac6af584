"""What is amiss at the clearing house, for alerts and metrics. None of it grows with the number of positions."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from venue.clearing.house import ClearingHouse
from venue.market.context import VenueContext
from venue.model.clearing.records import Payment, PaymentState
from venue.reference.instrument import Instrument


class Attention(NamedTuple):
    overdue_calls: list[str]  # this and the next by member
    open_defaults: list[str]
    waiting_expiries: list[str]  # by symbol
    waiting_actions: list[str]  # by underlying
    open_fails: int
    overdue_payments: list[Payment]
    failed_payments: list[Payment]


def attention(house: ClearingHouse, context: VenueContext) -> Attention:
    ended = house.end_of_day.last_day
    applied_up_to = house.day.market.calendar.add(ended, 1) if ended else date.min
    unpaid = [each for member in house.payments.members() for each in house.payments.open_of(member)]
    return Attention(
        house.calls.overdue_members(),
        sorted(member for member, default in house.members.defaults.rows.items() if not default.certificate),
        [each.symbol for each in expiring_by(house, context, ended or date.min)],
        sorted(
            each.underlying for each in house.corporate_actions.pending.rows.values() if each.effective <= applied_up_to
        ),
        len(house.deliveries.fails.rows),
        [each for each in unpaid if each.state is PaymentState.OVERDUE],
        [each for each in unpaid if each.state is PaymentState.FAILED],
    )


def live_price(house: ClearingHouse, context: VenueContext, symbol: str) -> int | None:
    """What margin uses for a series, a bond or a share."""
    listing = context.listings.by_symbol.get(symbol)
    return house.valuation.price(listing) if listing else house.valuation.spot(symbol)


def open_series(house: ClearingHouse, context: VenueContext) -> Iterator[tuple[Instrument, int]]:
    """With their open interest. Deliveries of shares and bonds are left out."""
    for symbol, interest in house.ledger.open_interest.items():
        if interest and (listing := context.listings.by_symbol.get(symbol)) and listing.instrument.is_derivative:
            yield listing.instrument, interest


def expiring_by(house: ClearingHouse, context: VenueContext, day: date) -> list[Instrument]:
    found = (terms for terms, _ in open_series(house, context) if terms.expiry <= day)
    return sorted(found, key=lambda terms: (terms.expiry, terms.symbol))

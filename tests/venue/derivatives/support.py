"""What the tests of contracts share. The bench starts on Monday 21 December 2026."""

from collections import Counter
from datetime import date

from tests.venue.support import px
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind
from venue.reference.power import relevant_hours
from venue.reference.underlying import Load

JANUARY, FEBRUARY, MARCH = date(2027, 1, 15), date(2027, 2, 19), date(2027, 3, 19)  # third Fridays
EXPIRY_DAY = "2027-01-15T10:00"


def mark(bench, symbol):
    """The settlement price, and its source."""
    found = bench.house.valuation.mark(symbol)
    return found.price, found.source


def holdings(bench, side):
    """An account's net position, by symbol."""
    return {each.contract.symbol: each.net for each in bench.positions(side)}


def deliveries(bench, side):
    """What an account is to receive: the symbol, the value date, the quantity, and the cents that it pays."""
    waiting = (each for each in bench.positions(side) if each.contract.value_date)
    return [(each.contract.symbol, each.contract.value_date, each.net, each.cost) for each in waiting]


def cash_to_date(bench, firm):
    """Of a clearing member, over every end of day so far."""
    total = Counter()
    for summary in bench.summaries():
        total.update(summary.net_cash)
    return total[firm]


def enter_hours(bench, day, price_of):
    """An hour for which `price_of` gives None is left out."""
    prices = ((hour, px(price_of(hour))) for hour in relevant_hours(day, Load.BASE))
    entries = (
        PriceEntry(PriceKind.HOUR, "POWER", price, day, hour=hour) for hour, price in prices if price is not None
    )
    bench.do(EnterPrices(tuple(entries)))

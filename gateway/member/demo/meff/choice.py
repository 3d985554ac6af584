"""Which of the listed series the simulated members deal in today."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Final

from gateway.member.demo.board import Repo
from venue.market.listing import Listing
from venue.reference.instrument import Instrument, Product

INDEX: Final = "IBEX35"
BENCHMARK: Final = "OB36"

_POWER_HOURS: Final = range(200, 2300)  # of a month's contract or a quarter's
_REPO_DAYS: Final = 5  # business days


def with_a_market(series: list[Instrument], today: date, spot: Callable[[str], int | None]) -> tuple[str, ...]:
    """Of each class, the nearest expiry after today. Of its options, those at the money: three strikes in the index."""
    classes: defaultdict[tuple[str, Product, int], list[Instrument]] = defaultdict(list)
    for terms in series:
        if terms.standard and not terms.load and (terms.last_trading_date or terms.expiry) > today:
            classes[terms.underlying, terms.product, terms.multiplier].append(terms)
    chosen: list[Instrument] = []
    for (code, product, _), members in sorted(classes.items()):
        price = spot(code) or 0
        nearest = sorted((each.expiry, abs((each.strike or 0) - price), n) for n, each in enumerate(members))
        chosen += [members[n] for _, _, n in nearest[: 3 if code == INDEX and product is not Product.FUTURE else 1]]
    return tuple(each.symbol for each in chosen)


def power(series: list[Instrument], today: date) -> tuple[str, ...]:
    """The next two long periods of each kind of contract."""
    classes: defaultdict[object, list[str]] = defaultdict(list)
    for terms in sorted(series, key=lambda each: (each.delivery_start or today, each.symbol)):
        if terms.load and terms.multiplier in _POWER_HOURS and (terms.last_trading_date or today) > today:
            classes[terms.load, terms.product].append(terms.symbol)
    return tuple(symbol for symbols in classes.values() for symbol in symbols[:2])


def repo(listing: Listing, price: int) -> Repo | None:
    """For a week, at the market's repo rate."""
    market, start = listing.market, listing.value_date
    end = market.settlement_calendar.add(start, _REPO_DAYS)
    if end >= listing.instrument.expiry:
        return None
    cash = listing.figures(price, 1_000_000, start).net
    return Repo(listing.symbol, cash, end, cash + int(cash * market.rules.repo_percent * (end - start).days / 36_000))

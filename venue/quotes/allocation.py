"""The monthly allocation of securities to makers (MEDIP 17 and Annex L)."""

from bisect import bisect_left
from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import cycle, islice

from venue.floor import Floor
from venue.listing import Listing
from venue.market_day import MarketDay
from venue.pricing.coupons import add_months
from venue.quotes.records import Allocation
from venue.reference.rulebook import Obliged


def bucket(maturity: date | None, today: date, bounds: tuple[Decimal, ...]) -> int:
    """Annex A, from 0. A security that stands exactly on a bound is in the shorter bucket."""
    return bisect_left([add_months(today, int(12 * years)) for years in bounds], maturity or date.max)


def allocate(makers: list[str], buckets: list[list[str]], each: int, month: date) -> dict[str, list[str]]:
    """Deals the makers round each bucket, starting one further on each month.

    Every security gets `each` makers, or all if there are fewer, and every maker at least one security of each bucket.
    """
    allocated: dict[str, list[str]] = {maker: [] for maker in makers}
    for securities in buckets if makers else ():
        share = min(len(makers), max(each, -(-len(makers) // len(securities))))
        turn = islice(cycle(makers), (month.year * 12 + month.month) % len(makers), None)
        for security in securities:
            for maker in islice(turn, share):
                allocated[maker].append(security)
    return allocated


class Allocations:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self.table = floor.store.table("allocation", Allocation)

    def prepare(self, day: MarketDay) -> None:
        """Makes this month's if it is missing, and next month's once its notice is due."""
        market, month = day.market, day.today.replace(day=1)
        for key, old in list(self.table.rows.items()):
            if old.market == market.name and old.month < month:
                self.table.remove(key)
        self._make(day, month)
        following = add_months(month, 1)
        if day.today >= market.calendar.add(market.calendar.following(following), -market.rules.allocation_notice_days):
            self._make(day, following)

    def binds(self, listing: Listing, maker: str) -> bool:
        today = listing.day.today
        current = self.table.rows.get(f"{listing.market.name} {today.replace(day=1)}")
        return bool(current and today >= current.binding_from and listing.symbol in current.securities.get(maker, ()))

    def _make(self, day: MarketDay, month: date) -> None:
        floor, market, rules = self._floor, day.market, day.market.rules
        key = f"{market.name} {month}"
        if key in self.table.rows:
            return
        buckets: defaultdict[int, list[str]] = defaultdict(list)
        for listing in sorted(floor.listed_in(market.name), key=lambda listing: listing.symbol):
            if (
                listing.security_class
                and listing.security_class.obliged is Obliged.WHEN_ALLOCATED
                and not listing.unlisted
            ):
                maturity = listing.instrument.maturity_date
                buckets[-1 if listing.in_yield else bucket(maturity, month, rules.maturity_buckets)].append(
                    listing.symbol
                )
        if not buckets:
            return
        makers = [firm.code for firm in floor.firms.members_of(market, *rules.obliged_to_quote)]
        securities = allocate(makers, list(buckets.values()), rules.makers_per_security, month)
        binding_from = max(month, market.calendar.add(day.today, rules.allocation_least_notice_days))
        self.table.put(key, Allocation(market.name, month, binding_from, securities))
        for maker, symbols in securities.items():  # 17.2: none may learn another's
            floor.tell(
                maker,
                f"{market.name}: your securities for {month:%Y-%m}",
                f"From {binding_from}:\n" + "\n".join(symbols),
            )

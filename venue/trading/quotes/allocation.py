"""The monthly allocation of securities to makers (MEDIP 17 and Annex L)."""

from bisect import bisect_left
from collections import defaultdict
from datetime import date
from decimal import Decimal
from itertools import chain, cycle, islice

from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.quoting import Allocation
from venue.reference.calendar import add_months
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
    def __init__(self, context: VenueContext) -> None:
        self._context = context
        self.table = context.store.table("allocation", Allocation)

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
        if current is None or listing.symbol not in current.securities.get(maker, ()):
            return False
        return today >= current.added.get(listing.symbol, current.binding_from)

    def _make(self, day: MarketDay, month: date) -> None:
        """Once made, an allocation only grows, by securities that have been listed since (17.4)."""
        context, market, rules = self._context, day.market, day.market.rules
        key = f"{market.name} {month}"
        old = self.table.rows.get(key)
        buckets = self._unallocated(day, month, old)
        makers = [firm.code for firm in context.firms.members_of(market, *rules.obliged_to_quote)]
        if not buckets or not makers:
            return
        dealt = allocate(makers, buckets, rules.makers_per_security, month)
        notice = rules.allocation_notice_days if old else rules.allocation_least_notice_days
        binding_from = max(month, market.calendar.add(day.today, notice))
        allocation = old or Allocation(market.name, month, binding_from, {})
        if old:
            old.added.update(dict.fromkeys(chain(*buckets), binding_from))
        for maker, symbols in dealt.items():  # 17.2: none may learn another's
            allocation.securities.setdefault(maker, []).extend(symbols)
            headline = f"{market.name}: your {'further ' if old else ''}securities for {month:%Y-%m}"
            context.output.tell(maker, headline, "\n".join([f"From {binding_from}:", *symbols]))
        self.table.put(key, allocation)

    def _unallocated(self, day: MarketDay, month: date, old: Allocation | None) -> list[list[str]]:
        """By maturity bucket. Bills are one bucket."""
        taken = set(chain(*old.securities.values())) if old else set()
        buckets: defaultdict[int, list[str]] = defaultdict(list)
        for listing in sorted(self._context.listings.in_market(day.market.name), key=lambda listing: listing.symbol):
            row = listing.security_class
            if row and row.obliged is Obliged.WHEN_ALLOCATED and not listing.unlisted and listing.symbol not in taken:
                index = bucket(listing.instrument.maturity_date, month, day.market.rules.maturity_buckets)
                buckets[-1 if listing.in_yield else index].append(listing.symbol)
        return list(buckets.values())

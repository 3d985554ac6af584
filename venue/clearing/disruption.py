"""A disruption of the power market (MEFF Energy 2.7). The committee meets elsewhere, and its decision is entered."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Final

from venue.clearing.expiry import Expiry
from venue.clearing.ledger import Ledger
from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_LIMIT, contract_cash
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.commands import DecideDisruption, Decision, DeclareDisruption, EstimateHours
from venue.model.clearing.records import Disruption
from venue.reference.power import Period
from venue.reference.series_terms import period_of
from venue.reference.underlying import Kind

_SHARE_SEATED: Final = Fraction(3, 4)
_FEWEST_SEATS: Final = 9
_LONGEST_ESTIMATE: Final = 31  # days


def committee(long: Mapping[str, int], short: Mapping[str, int]) -> list[str]:
    """2.7.10 and 2.7.11: the largest members, until they hold 75% of each side in MWh, and at least nine."""
    seated: dict[str, None] = {}
    for side in (long, short):
        wanted, represented = _SHARE_SEATED * sum(side.values()), 0
        for member in _largest_first(side):
            if represented < wanted:
                seated[member] = None
                represented += side[member]
    others = [member for member in _largest_first(Counter(long) + Counter(short)) if member not in seated]
    return [*seated, *others[: max(0, _FEWEST_SEATS - len(seated))]]


def _largest_first(sizes: Mapping[str, int]) -> list[str]:
    return sorted(sizes, key=lambda member: (-sizes[member], member))


class Disruptions:
    def __init__(
        self,
        context: VenueContext,
        day: MarketDay,
        ledger: Ledger,
        underlyings: Underlyings,
        valuation: Valuation,
        expiry: Expiry,
    ) -> None:
        self._context = context
        self._day = day
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._expiry = expiry
        self._table = context.store.table("disruption", Disruption)

    @property
    def current(self) -> Disruption | None:
        return self._table.rows.get(self._day.market.name)

    def affects(self, listing: Listing) -> bool:
        return self.current is not None and self._delivers_in(listing, Period(self.current.first, self.current.last))

    def affected(self) -> list[Listing]:
        return [each for _, each in sorted(self._context.listings.by_symbol.items()) if self.affects(each)]

    def declare(self, command: DeclareDisruption) -> None:
        if self.current or command.last < command.first:
            raise Refusal(Reason.OTHER, "one disruption is open at a time, from a first day of delivery to a last")
        period, long, short = Period(command.first, command.last), Counter[str](), Counter[str]()
        for listing in self._context.listings.by_symbol.values():
            for position in self._ledger.in_symbol(listing.symbol) if self._delivers_in(listing, period) else ():
                long[position.holder.member] += position.start_long * listing.instrument.multiplier
                short[position.holder.member] += position.start_short * listing.instrument.multiplier
        market = self._day.market
        self._table.put(market.name, Disruption(*period, command.reason, self._day.today, committee(long, short)))
        text = f"Delivery from {period.first} to {period.last}: {command.reason}. Only closing trades are registered."
        self._context.output.announce(market, "Power market disruption", text)

    def decide(self, command: DecideDisruption) -> None:
        if self.current is None:
            raise Refusal(Reason.NOT_FOUND, "no disruption is open")
        affected, decision, prices = self.affected(), command.decision, command.prices
        allowed = set() if decision is Decision.NONE else {each.symbol for each in affected}
        if extra := sorted(prices.keys() - allowed):
            raise Refusal(Reason.OTHER, f"this decision takes no price for {', '.join(extra[:20])}")
        if missing := sorted(symbol for symbol in allowed - prices.keys() if self._ledger.open_interest[symbol]):
            raise Refusal(Reason.PRICE, f"give a price for each series with open interest: {', '.join(missing)}")
        if any(abs(price) >= PRICE_LIMIT for price in prices.values()):
            raise Refusal(Reason.PRICE, "a price must be below 1000000")
        self._table.remove(self._day.market.name)
        if decision is Decision.SETTLE:
            last_prices = {each.symbol: self._valuation.price(each) or 0 for each in affected}
            self._expiry.settle_all_early(last_prices | prices, "settled early")
        else:
            for symbol, change in sorted(prices.items()):
                self._move_registered_price(self._context.listings.by_symbol[symbol], change)
        outcome = {Decision.NONE: "stay as they are", Decision.ADJUST: "are adjusted", Decision.SETTLE: "settle early"}
        self._context.output.announce(
            self._day.market, "Power market disruption", f"The contracts {outcome[decision]}."
        )

    def estimate(self, command: EstimateHours) -> None:
        today = self._day.today
        if self._underlyings.get(command.underlying).kind is not Kind.POWER:
            raise Refusal(Reason.UNSUPPORTED, f"{command.underlying} has no hourly prices")
        if not (command.first <= command.last <= today and (today - command.first).days <= _LONGEST_ESTIMATE):
            raise Refusal(Reason.OTHER, f"hours are estimated for days up to today, and {_LONGEST_ESTIMATE} days back")
        self._underlyings.estimate_hours(command.underlying, Period(command.first, command.last))

    def _move_registered_price(self, listing: Listing, change: int) -> None:
        """2.7.20 a. Buyers pay a rise: in a future with the next variation margin, and in a swap at its expiry."""
        unit = contract_cash(change, listing.instrument.multiplier)
        for position in self._ledger.in_symbol(listing.symbol):
            costs = {"long_cost": position.long * unit, "short_cost": position.short * unit}
            self._ledger.change(position.holder, position.contract, **costs)

    def _delivers_in(self, listing: Listing, period: Period) -> bool:
        own = period_of(listing.instrument)
        is_alive = listing.instrument.load is not None and not self._valuation.mark(listing.symbol).is_final
        return is_alive and own.first <= period.last and period.first <= own.last

"""The daily cash of futures and options, and the end of futures and swaps."""

from collections.abc import Mapping
from dataclasses import replace

from venue.book.commands import CancelOrders
from venue.book.desk import OrderDesk
from venue.clearing.apportion import scale
from venue.clearing.bond_delivery import BondDelivery
from venue.clearing.deliveries import Deliveries
from venue.clearing.ledger import Ledger
from venue.clearing.position import Cash, Contract, Position
from venue.derivatives.records import Source
from venue.derivatives.series import Series
from venue.derivatives.terms import PAYOFFS, cascades, period_of
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.listing_state import ListingChanged
from venue.market_day import MarketDay
from venue.reference.calendar import DAY
from venue.reference.instrument import Instrument, Product
from venue.reference.underlying import Load
from venue.units import contract_cash


class Expiry:
    def __init__(
        self, floor: Floor, day: MarketDay, ledger: Ledger, valuation: Valuation, series: Series,
        deliveries: Deliveries, bonds: BondDelivery, orders: OrderDesk,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._ledger = ledger
        self._valuation = valuation
        self._series = series
        self._deliveries = deliveries
        self._bonds = bonds
        self._orders = orders

    def pay_the_day(self) -> None:
        """Premiums, and the variation margin of futures (MEFF Contracts 2.6, MEFF Energy 2.8)."""
        for listing in self._held():
            terms, mark = listing.instrument, self._valuation.mark(listing.symbol)
            if terms.is_option:
                self._revalue(terms, Cash.PREMIUM, 0)
            elif terms.product is Product.FUTURE and mark.price is not None:
                self._revalue(terms, Cash.VARIATION, mark.price)
            elif mark.provisional is not None and not mark.is_final:
                self._revalue(terms, Cash.EXPIRY, mark.provisional)

    def expire(self, frozen: set[str]) -> None:
        """The longest first, since a year cascades into a quarter that cascades on the same evening."""
        for listing in sorted(self._held(), key=lambda each: -each.instrument.multiplier):
            if not listing.instrument.is_option:
                self._expire(listing, frozen)

    def waiting(self) -> list[str]:
        """The series that are past their expiry and still open, for want of a price or a decision."""
        return [
            each.symbol
            for each in self._held()
            if each.instrument.expiry <= self._day.today and self._open(each.symbol)
        ]

    def settle_all_early(self, prices: Mapping[str, int], reason: str) -> None:
        for symbol, price in sorted(prices.items()):
            self._settle_early(self._floor.listings[symbol], price, reason)
        self._series.index()

    def _settle_early(self, listing: Listing, price: int, reason: str) -> None:
        """In cash, whatever the contract (MEFF Contracts 4.7.8.2 a, MEFF Energy 2.7.20 b)."""
        terms, today = listing.instrument, self._day.today
        self._orders.cancel_all(CancelOrders(reason, symbol=terms.symbol))
        self._revalue(terms, Cash.EXPIRY, price)
        for position in self._open(terms.symbol):
            self._ledger.close(position)
        mark = self._valuation.change(terms.symbol)
        mark.price, mark.day, mark.source, mark.given = price, today, Source.FINAL, None
        mark.settled_early = True
        self._floor.list_series(replace(terms, last_trading_date=min(today - DAY, terms.last_trading_date or today)))
        self._floor.events.append(ListingChanged(terms.symbol))

    def _expire(self, listing: Listing, frozen: set[str]) -> None:
        terms, mark = listing.instrument, self._valuation.mark(listing.symbol)
        if not mark.is_final or terms.symbol in frozen or not self._open(terms.symbol):
            return
        price = mark.price or 0
        if cascades(terms):
            self._cascade(terms, price, frozen)
            return
        self._revalue(terms, Cash.EXPIRY, price)
        if self._bonds.applies_to(terms):
            if self._day.next_trading_day >= terms.expiry:
                self._bonds.deliver(terms, price)
            return
        for position in self._open(terms.symbol):
            if terms.physical:  # MEFF Contracts 4.4
                self._deliveries.shares(position.holder, terms, price, position.long, position.short)
            self._ledger.close(position)

    def _cascade(self, terms: Instrument, price: int, frozen: set[str]) -> None:
        """MEFF Energy 2.6. A future's cost is at its final price by now, and a swap's at the prices of its trades."""
        positions, hours = self._open(terms.symbol), terms.multiplier
        costs = {each.holder: each.cost for each in positions}
        listings = [
            self._series.part_of(terms, payoff, period, price)
            for payoff, period in period_of(terms).cascade(PAYOFFS[terms.product])
            if period.hours(terms.load or Load.BASE)  # a weekend has no peak
        ]
        for part in listings:  # each takes its hours' share of the cost that is left, so that no cent is lost
            shares = scale(costs, part.instrument.multiplier, hours)
            costs = {holder: cost - shares[holder] for holder, cost in costs.items()}
            hours -= part.instrument.multiplier
            for each in positions:
                self._ledger.change(
                    each.holder, Contract(part.symbol, terms.group), each.long, each.short, shares[each.holder]
                )
        for position in positions:
            self._ledger.close(position)
        for part in listings:
            self._catch_up(part, price, frozen)

    def _catch_up(self, part: Listing, parent_price: int, frozen: set[str]) -> None:
        """A part with no price takes its parent's. One that stops trading with its parent cascades in turn."""
        terms, mark = part.instrument, self._valuation.change(part.symbol)
        if mark.price is None:
            mark.price, mark.day = parent_price, self._day.today
        if terms.expiry <= self._day.today and cascades(terms) and terms.symbol not in frozen:
            mark.source = Source.FINAL
        if terms.product is Product.FUTURE:
            self._revalue(terms, Cash.VARIATION, mark.price)
        self._expire(part, frozen)

    def _revalue(self, terms: Instrument, kind: Cash, price: int) -> None:
        unit = contract_cash(price, terms.multiplier)
        for position in self._ledger.in_symbol(terms.symbol):
            self._ledger.revalue(position, kind, unit)

    def _open(self, symbol: str) -> list[Position]:
        return [each for each in self._ledger.in_symbol(symbol) if each.is_open]

    def _held(self) -> list[Listing]:
        listings = (self._floor.listings.get(symbol) for symbol in self._ledger.symbols())
        return [each for each in listings if each and each.instrument.is_derivative]

"""The daily cash of futures and options, and the end of futures and swaps."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from venue.clearing.apportion import apportion, scale
from venue.clearing.bond_delivery import BondDelivery
from venue.clearing.deliveries import Deliveries
from venue.clearing.ledger import Ledger
from venue.common.side import Side
from venue.common.units import contract_cash, divide
from venue.derivatives.series import Series
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.derivatives import Source
from venue.model.clearing.position import Cash, Contract, Holder, Position
from venue.model.clearing.records import Expired
from venue.model.listing_state import ListingChanged
from venue.model.mass_cancel import CancelOrders
from venue.reference.calendar import DAY
from venue.reference.instrument import Instrument, Product
from venue.reference.series_terms import PAYOFFS, cascades, period_of
from venue.reference.underlying import Load
from venue.trading.book.entry import OrderEntry


class Expiry:
    def __init__(
        self, context: VenueContext, day: MarketDay, ledger: Ledger, valuation: Valuation, series: Series,
        deliveries: Deliveries, bonds: BondDelivery, orders: OrderEntry,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._ledger = ledger
        self._valuation = valuation
        self._series = series
        self._deliveries = deliveries
        self._bonds = bonds
        self._orders = orders
        self.expired = context.store.table("expired", Expired)  # by symbol, while the series is listed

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

    def expire(self, frozen: set[str], ended: date) -> None:
        """The longest first, since a year cascades into a quarter that cascades on the same evening."""
        for listing in sorted(self._held(), key=lambda each: -each.instrument.multiplier):
            terms = listing.instrument
            is_early = self._bonds.applies_to(terms) and self._day.market.calendar.add(ended, 1) < terms.expiry
            if not terms.is_option and not is_early:  # the Bono 10 delivers on the eve of its expiry
                self._expire(listing, frozen)

    def open_by(self, day: date) -> list[Listing]:
        """The series that expire by that day, and still have positions."""
        return [each for each in self._held() if each.instrument.expiry <= day and self._open(each.symbol)]

    def has_ended(self, terms: Instrument) -> bool:
        """A Bono 10 future has its final price a day before it delivers."""
        mark = self._valuation.mark(terms.symbol)
        awaits_delivery = (
            self._bonds.applies_to(terms) and not mark.settled_early and terms.symbol not in self.expired.rows
        )
        return mark.is_final and not awaits_delivery

    def settle_late(self, holder: Holder, terms: Instrument, side: Side, quantity: int, cash: int) -> None:
        """What these contracts would have come to in a series that has ended. Negative ones are taken out of it."""
        mark, contract = self._valuation.mark(terms.symbol), Contract(terms.symbol, terms.group)
        expired = self._record(terms, {holder: side.sign * quantity})
        worth = quantity * contract_cash(mark.price or 0, terms.multiplier)
        if cascades(terms) and not mark.settled_early:
            worth = worth if terms.product is Product.FUTURE and mark.price is not None else cash
            self._cascade_late(holder, terms, side, quantity, worth)
        elif terms.physical and not mark.settled_early:
            its_side, price = side.opposite if terms.product is Product.PUT else side, terms.strike or mark.price or 0
            self._deliveries.shares(
                holder, terms, price, its_side, 0 if expired.lapsed else quantity, mark.day or terms.expiry
            )
            worth = quantity * contract_cash(expired.made_up, terms.multiplier) if terms.is_option else worth
        self._ledger.pay(holder, contract, Cash.EXPIRY, side.sign * (worth - cash))

    def forget_delisted(self) -> None:
        for symbol in sorted(self.expired.rows.keys() - self._context.listings.by_symbol.keys()):
            self.expired.remove(symbol)

    def settle_all_early(self, prices: Mapping[str, int], reason: str) -> None:
        for symbol, price in sorted(prices.items()):
            self._settle_early(self._context.listings.by_symbol[symbol], price, reason)
        self._series.index()

    def _settle_early(self, listing: Listing, price: int, reason: str) -> None:
        """In cash, whatever the contract (MEFF Contracts 4.7.8.2 a, MEFF Energy 2.7.20 b)."""
        terms, today = listing.instrument, self._day.today
        self._orders.cancel_all(CancelOrders(reason, symbol=terms.symbol))
        self._revalue(terms, Cash.EXPIRY, price)
        self._record(terms)
        for position in self._open(terms.symbol):
            self._ledger.close(position)
        mark = self._valuation.change(terms.symbol)
        mark.price, mark.day, mark.source, mark.given = price, today, Source.FINAL, None
        mark.settled_early = True
        self._context.listings.list_series(
            replace(terms, last_trading_date=min(today - DAY, terms.last_trading_date or today))
        )
        self._context.output.events.append(ListingChanged(terms.symbol))

    def _expire(self, listing: Listing, frozen: set[str]) -> None:
        terms, mark = listing.instrument, self._valuation.mark(listing.symbol)
        if (
            not mark.is_final
            or terms.symbol in frozen
            or (terms.symbol in self.expired.rows and not self._open(terms.symbol))
        ):
            return
        if cascades(terms):
            self._cascade(terms, mark.price, frozen)
            return
        price = mark.price or 0
        self._revalue(terms, Cash.EXPIRY, price)
        if self._bonds.applies_to(terms):
            if self._bonds.deliver(terms, price):
                self._record(terms)
            return
        self._record(terms)
        for position in self._open(terms.symbol):
            for side in Side if terms.physical else ():  # MEFF Contracts 4.4
                self._deliveries.shares(position.holder, terms, price, side, position.held(side), self._day.today)
            self._ledger.close(position)

    def _record(self, terms: Instrument, more: Mapping[Holder, int] | None = None) -> Expired:
        """Adds to those who held it at its end: by default, the positions that are open in it."""
        expired = self.expired.rows.get(terms.symbol) or Expired([])
        nets = Counter(dict(expired.nets))
        nets.update({each.holder: each.net for each in self._open(terms.symbol)} if more is None else more)
        expired.nets = [each for each in sorted(nets.items()) if each[1]]
        self.expired.put(terms.symbol, expired)
        return expired

    def _parts(self, terms: Instrument, price: int | None) -> list[Listing]:
        return [
            self._series.part_of(terms, payoff, period, price)
            for payoff, period in period_of(terms).cascade(PAYOFFS[terms.product])
            if period.hours(terms.load or Load.BASE)  # a weekend has no peak
        ]

    def _cascade(self, terms: Instrument, price: int | None, frozen: set[str]) -> None:
        """MEFF Energy 2.6. A future's cost is at its final price by now, and a swap's at the prices of its trades."""
        positions, hours = self._open(terms.symbol), terms.multiplier
        self._record(terms)
        costs = {each.holder: each.cost for each in positions}
        parts = self._parts(terms, price) if positions else []
        for part in parts:  # each takes its hours' share of the cost that is left, so that no cent is lost
            size, contract = part.instrument.multiplier, Contract(part.symbol, terms.group)
            shares = scale(costs, size, hours)
            costs = {holder: cost - shares[holder] for holder, cost in costs.items()}
            hours -= size
            for each in positions:
                long_cost, short_cost = (
                    divide(cost * size, terms.multiplier) for cost in (each.long_cost, each.short_cost)
                )
                self._ledger.change(
                    each.holder, contract, long=each.long, short=each.short, long_cost=long_cost, short_cost=short_cost,
                    realised=shares[each.holder] - long_cost + short_cost,
                )  # fmt: skip
        for position in positions:
            self._ledger.close(position)
        for part in parts:
            self._catch_up(part, self._context.listings.by_symbol[terms.symbol], frozen)

    def _cascade_late(self, holder: Holder, terms: Instrument, side: Side, quantity: int, cash: int) -> None:
        parts = self._parts(terms, self._valuation.mark(terms.symbol).price)
        shares = apportion(cash, {each.symbol: each.instrument.multiplier for each in parts})
        for part in (each.instrument for each in parts):
            share = shares[part.symbol]
            if self.has_ended(part):
                self.settle_late(holder, part, side, quantity, share)
            else:
                self._ledger.add(holder, Contract(part.symbol, terms.group), side, quantity, share)

    def _catch_up(self, part: Listing, parent: Listing, frozen: set[str]) -> None:
        """A part with no price takes its parent's. One that stops trading with its parent cascades in turn."""
        terms, mark = part.instrument, self._valuation.change(part.symbol)
        if mark.price is None:
            mark.price, mark.day = self._valuation.mark(parent.symbol).price, self._day.today
        if mark.price is None and part.state.last_traded is None:
            part.state.last_traded = parent.state.last_traded
            self._context.listings.save(part)
        if terms.expiry <= self._day.today and cascades(terms) and terms.symbol not in frozen:
            mark.source = Source.FINAL
        if terms.product is Product.FUTURE and mark.price is not None:
            self._revalue(terms, Cash.VARIATION, mark.price)
        self._expire(part, frozen)

    def _revalue(self, terms: Instrument, kind: Cash, price: int) -> None:
        unit = contract_cash(price, terms.multiplier)
        for position in self._ledger.in_symbol(terms.symbol):
            self._ledger.revalue(position, kind, unit)

    def _open(self, symbol: str) -> list[Position]:
        return [each for each in self._ledger.in_symbol(symbol) if each.is_open]

    def _held(self) -> list[Listing]:
        listings = (self._context.listings.by_symbol.get(symbol) for symbol in self._ledger.symbols())
        return [each for each in listings if each and each.instrument.is_derivative]

"""Applies corporate actions to series and positions, on the evening before they take effect (MEFF Contracts 4.7)."""

from dataclasses import replace
from datetime import date
from statistics import fmean
from typing import Final

import msgspec

from venue.book.commands import CancelOrders
from venue.book.desk import OrderDesk
from venue.clearing.apportion import scale
from venue.clearing.commands import AnnounceAction, AnnounceBid, WithdrawAction
from venue.clearing.deliveries import Deliveries
from venue.clearing.expiry import Expiry
from venue.clearing.ledger import Ledger
from venue.clearing.position import POSTPONED, Position
from venue.derivatives.adjustments import Adjustment, CorporateAction
from venue.derivatives.expiries import dividend_period
from venue.derivatives.prices import SettlementPrices
from venue.derivatives.records import Resizing, Source
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.floor import Floor
from venue.listing import Listing
from venue.listing_state import ListingChanged
from venue.market_day import MarketDay
from venue.reference.instrument import Product
from venue.reference.underlying import Kind
from venue.refusal import Reason, Refusal
from venue.units import contract_cash

ADJUSTMENT: Final = "adjustment"  # the kind of note


class CorporateActions:
    def __init__(
        self, floor: Floor, day: MarketDay, ledger: Ledger, underlyings: Underlyings, valuation: Valuation,
        prices: SettlementPrices, deliveries: Deliveries, expiry: Expiry, orders: OrderDesk,
    ) -> None:  # fmt: skip
        self._floor = floor
        self._day = day
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._prices = prices
        self._deliveries = deliveries
        self._expiry = expiry
        self._orders = orders
        self.pending = floor.store.table("corporate action", CorporateAction)  # by "day underlying"

    def announce(self, command: AnnounceAction, day_has_ended: bool) -> None:
        action, calendar = command.action, self._day.market.calendar
        for code in (action.underlying, action.acquirer or action.underlying):
            if self._underlyings.get(code).kind is not Kind.STOCK:
                raise Refusal(Reason.UNSUPPORTED, f"{code} is not a stock")
        action.check()
        first = calendar.add(calendar.following(self._day.today), 1 + day_has_ended)
        if not first <= action.effective < date(first.year + 5, 1, 1) or not calendar.is_business_day(action.effective):
            raise Refusal(Reason.TOO_LATE, f"it must take effect on a business day, from {first} and within five years")
        key = f"{action.effective} {action.underlying}"
        if key in self.pending.rows:
            raise Refusal(Reason.DUPLICATE, f"{action.underlying} has an action for that day: withdraw it first")
        self._work_out(action)
        self.pending.put(key, action)
        text = f"Its contracts are adjusted for a {action.action.replace('-', ' ')}, from {action.effective}."
        self._floor.announce(self._day.market, f"Corporate action in {action.underlying}", text)

    def withdraw(self, command: WithdrawAction) -> None:
        key = f"{command.effective} {command.underlying}"
        if key not in self.pending.rows:
            raise Refusal(Reason.NOT_FOUND, f"{command.underlying} has no action that waits for {command.effective}")
        self.pending.remove(key)
        self._floor.announce(self._day.market, f"Corporate action in {command.underlying}", "It has been withdrawn.")

    def announce_bid(self, command: AnnounceBid) -> None:
        for listing in self._series(self._underlyings.get(command.underlying).code):
            if volatilities := self._valuation.mark(listing.symbol).volatilities:
                self._valuation.change(listing.symbol).bid_volatility = fmean(volatilities)

    def end_day(self) -> list[str]:
        """Returns why any has to wait. Its series are then halted, since their terms no longer fit the share."""
        problems = []
        for key, action in sorted(self.pending.rows.items()):
            if action.effective > self._day.next_trading_day:
                break
            try:
                adjustment = self._work_out(action)
            except Refusal as refusal:
                problems.append(f"{action.underlying}: {refusal.text}")
                self._halt(action.underlying, "a corporate action waits to be applied")
                continue
            self.pending.remove(key)
            self._floor.note(ADJUSTMENT, {"action": action, "ratio": adjustment and str(adjustment.ratio)})
            if adjustment:
                self._apply(action, adjustment)
            else:
                self._settle_at_theoretical_value(action)
            if action.acquirer or not adjustment:
                self._underlyings.change(action.underlying).unlisted = True
        return problems

    def _work_out(self, action: CorporateAction) -> Adjustment | None:
        """None for a takeover that settles in cash."""
        close, acquirer_close = self._close(action.underlying), self._close(action.acquirer or action.underlying)
        return None if action.settles_in_cash(acquirer_close) else action.adjustment(close, acquirer_close)

    def _close(self, code: str) -> int:
        price = self._valuation.spot(code)
        if not price:
            raise Refusal(Reason.PRICE, f"{code} has no price: enter its close")
        return price

    def _apply(self, action: CorporateAction, adjustment: Adjustment) -> None:
        """4.7.9.1: standard series change size up to the last expiry that is held, and others each by itself."""
        code, listings = action.underlying, self._series(action.underlying)
        held = [each.instrument for each in listings if self._ledger.open_interest[each.symbol]]
        until = max((terms.expiry for terms in held if terms.standard), default=date.min)
        for listing in listings:
            terms = listing.instrument
            resized = terms.expiry <= until or not terms.standard or bool(action.acquirer)
            self._adjust(listing, action, adjustment, resized)
        self._adjust_deliveries(action, adjustment)
        state = self._underlyings.change(code)
        if not action.acquirer:
            state.closes = {self._day.today: adjustment.price(self._close(code))}
            state.last = None
            if adjustment.contracts == 1 and until > date.min:
                state.resizings = (*state.resizings, Resizing(until, *adjustment.ratio.as_integer_ratio()))

    def _adjust(self, listing: Listing, action: CorporateAction, adjustment: Adjustment, resized: bool) -> None:
        terms, valuation = listing.instrument, self._valuation
        self._orders.cancel_all(CancelOrders("a corporate action has changed the contract", symbol=terms.symbol))
        price, mark = valuation.price(listing), valuation.change(terms.symbol)
        if terms.on_dividends:  # 6.4
            first, last = dividend_period(terms.expiry)
            known = self._underlyings.state(terms.underlying).dividends
            mark.carried = adjustment.price(valuation.dividends(terms))
            mark.carried_days = () if action.acquirer else tuple(day for day in known if first <= day <= last)
            mark.carried_until = action.effective
        new = terms
        if resized:
            strike = terms.strike and adjustment.strike(terms.strike)
            size, code = adjustment.size(terms.multiplier), action.acquirer or terms.underlying
            new = replace(terms, multiplier=size, strike=strike, underlying=code)
            self._floor.list_series(new)
        if price is not None:
            has_term = terms.product is Product.FUTURE and not terms.on_dividends
            price = max(0, adjustment.price(price, action.dividend_term(terms.expiry) if has_term else 0))
        if terms.is_option and not resized:  # its strike stands, so its price is worked out afresh
            price = listing.state.reference = None
            self._floor.list_series(replace(terms, reference_price=None))
            self._floor.save(listing)
        mark.price, mark.day, mark.source = price, self._day.today, Source.ADJUSTED
        self._prices.set_reference(listing, price)
        unit, more = 0 if terms.is_option else contract_cash(price or 0, new.multiplier), adjustment.contracts - 1
        for each in self._ledger.in_symbol(terms.symbol):
            cost = each.net * adjustment.contracts * unit - each.cost
            self._ledger.change(each.holder, each.contract, each.long * more, each.short * more, cost)
        self._floor.events.append(ListingChanged(terms.symbol))

    def _adjust_deliveries(self, action: CorporateAction, adjustment: Adjustment) -> None:
        """4.8.2: a postponed delivery gives the adjusted number of shares, for the same cash."""
        positions, (new, old) = self._postponed(action.underlying), adjustment.ratio.as_integer_ratio()
        for contract in dict.fromkeys(each.contract for each in positions):
            own = [each for each in positions if each.contract == contract]
            longs = scale({each.holder: each.long for each in own}, old, new)
            shorts = scale({each.holder: each.short for each in own}, old, new)
            renamed = msgspec.structs.replace(contract, symbol=action.acquirer or contract.symbol)
            for each in own:
                cost = each.cost
                self._ledger.close(each)
                self._ledger.change(each.holder, renamed, longs[each.holder], shorts[each.holder], cost)

    def _settle_at_theoretical_value(self, action: CorporateAction) -> None:
        """Annex 1 of sections 4 and 5. A dividend future settles at its last price (6.6)."""
        valuation, code = self._valuation, action.underlying
        offer = round(action.offer(self._close(action.acquirer) if action.acquirer else 0))
        for listing in self._series(code):
            terms, mark = listing.instrument, valuation.mark(listing.symbol)
            spot = max(1, offer - action.dividend_term(terms.expiry))
            if model := valuation.model(terms, spot) if terms.is_option else None:
                volatility = mark.bid_volatility or fmean(mark.volatilities or (model.volatility,))
                price: int | None = model._replace(volatility=volatility).value()
            else:
                price = valuation.price(listing) if terms.on_dividends else valuation.forward(code, terms.expiry, spot)
            self._expiry.settle_early(listing, price or 0, f"{code} has been taken over")
        self._deliveries.cash_out(self._postponed(code), offer)

    def _halt(self, code: str, reason: str) -> None:
        for listing in self._series(code):
            listing.state.halted, listing.state.halt_reason = True, reason
            listing.refresh(listing.instrument)
            self._floor.save(listing)
            self._floor.events.append(ListingChanged(listing.symbol))

    def _postponed(self, code: str) -> list[Position]:
        return [each for each in self._ledger.in_symbol(code) if each.contract.hold == POSTPONED and each.is_open]

    def _series(self, code: str) -> list[Listing]:
        """Those that are still alive."""
        listings = (each for _, each in sorted(self._floor.listings.items()) if each.instrument.underlying == code)
        alive = (each for each in listings if not self._valuation.mark(each.symbol).is_final)
        return [each for each in alive if each.instrument.expiry > self._day.today]

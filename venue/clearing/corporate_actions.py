"""Applies corporate actions to series and positions, on the evening before they take effect (MEFF Contracts 4.7)."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from statistics import fmean
from typing import Final

from venue.clearing.entitlements import Entitlements
from venue.clearing.exercise import Exercise
from venue.clearing.expiry import Expiry
from venue.clearing.ledger import Ledger
from venue.common.refusal import Reason, Refusal
from venue.common.units import PRICE_LIMIT, contract_cash
from venue.derivatives.final_prices import Missing
from venue.derivatives.marking import Marking
from venue.derivatives.prices import SettlementPrices
from venue.derivatives.underlyings import Underlyings
from venue.derivatives.valuation import Valuation
from venue.market.context import VenueContext
from venue.market.day import MarketDay
from venue.market.listing import Listing
from venue.model.clearing.adjustments import Adjustment, CorporateAction
from venue.model.clearing.commands import AnnounceAction, AnnounceBid, WithdrawAction
from venue.model.clearing.derivatives import Mark, Resizing, Source
from venue.model.clearing.position import Cash
from venue.model.listing_state import ListingChanged
from venue.model.mass_cancel import CancelOrders
from venue.model.notes import ADJUSTMENT
from venue.reference.expiries import dividend_period
from venue.reference.instrument import Instrument, Product
from venue.reference.series_terms import in_turn
from venue.reference.underlying import Kind
from venue.trading.book.entry import OrderEntry

_WAITING: Final = "a corporate action waits to be applied"
_SIGNIFICANT: Final = 10  # cents of rounding in one contract (MEFF Financial 4.8 and 5.7)

Prices = dict[str, int | None]  # by symbol


class CorporateActions:
    def __init__(
        self, context: VenueContext, day: MarketDay, ledger: Ledger, underlyings: Underlyings, valuation: Valuation,
        marking: Marking, prices: SettlementPrices, entitlements: Entitlements, exercise: Exercise, expiry: Expiry,
        orders: OrderEntry,
    ) -> None:  # fmt: skip
        self._context = context
        self._day = day
        self._ledger = ledger
        self._underlyings = underlyings
        self._valuation = valuation
        self._prices = prices
        self._marking = marking
        self._entitlements = entitlements
        self._exercise = exercise
        self._expiry = expiry
        self._orders = orders
        self.pending = context.store.table("corporate action", CorporateAction)  # by "day underlying"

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
        self._work_out(action, self._latest_price)
        self.pending.put(key, action)
        text = f"Its contracts are adjusted for a {action.action.replace('-', ' ')}, from {action.effective}."
        self._context.output.announce(self._day.market, f"Corporate action in {action.underlying}", text)

    def withdraw(self, command: WithdrawAction, ended: date) -> None:
        key = f"{command.effective} {command.underlying}"
        if key not in self.pending.rows:
            raise Refusal(Reason.NOT_FOUND, f"{command.underlying} has no action that waits for {command.effective}")
        self.pending.remove(key)
        if self._underlyings.state(command.underlying).action_overdue == command.effective:
            behind = (each.effective for each in self._due(ended) if each.underlying == command.underlying)
            self._set_overdue(command.underlying, next(behind, None))
        self._context.output.announce(
            self._day.market, f"Corporate action in {command.underlying}", "It has been withdrawn."
        )

    def announce_bid(self, command: AnnounceBid) -> None:
        """Annex 1 of sections 5 and 6: an early settlement uses the figures from before the bid was known."""
        for listing in self._series(self._underlyings.get(command.underlying).code, self._day.next_trading_day):
            mark = self._valuation.change(listing.symbol)
            if mark.volatilities:
                mark.bid_volatility = fmean(mark.volatilities)
            if listing.instrument.on_dividends:
                mark.bid_price = mark.price

    def apply_due(self, ended: date) -> None:
        """Those that take effect after that day. One that must wait halts its series, whose terms no longer fit."""
        waiting: set[str] = set()  # the shares that such an action concerns
        for action in self._due(ended):
            if _shares(action) & waiting or self.lack(action):
                if action.underlying not in waiting:
                    self._set_overdue(action.underlying, action.effective)
                waiting |= _shares(action)
            else:
                self._carry_out(action)

    def lacks(self, ended: date) -> list[tuple[str, str]]:
        """Each share whose action could not be applied after that day, and what it waits for."""
        return [(action.underlying, why) for action in self._due(ended) if (why := self.lack(action))]

    def lack(self, action: CorporateAction) -> str:
        """What is still to be settled in old shares is settled first."""
        eve, code, listings = self._eve(action), action.underlying, self._context.listings.by_symbol
        try:
            self._work_out(action, partial(self._close, eve))
        except Refusal as refusal:
            return refusal.text
        for each in self._exercise.waiting(eve):
            if listings[each.symbol].instrument.underlying == code:
                return f"enter the close of {code} on {each.day or eve}, for an exercise of {each.symbol}"
        for listing in self._expiry.open_by(eve):
            terms = listing.instrument
            delivers = terms.underlying == code and terms.physical and self._valuation.given(listing) is None
            if delivers and isinstance(missing := self._prices.final.of(listing), Missing):
                return f"enter {missing}, for the expiry of {terms.symbol}"
        return ""

    def _eve(self, action: CorporateAction) -> date:
        return self._day.market.calendar.add(action.effective, -1)

    def _carry_out(self, action: CorporateAction) -> None:
        code, eve = action.underlying, self._eve(action)
        adjustment = self._work_out(action, partial(self._close, eve))
        prices = {each.symbol: self._valuation.last_settled(each) for each in self._series(code, action.effective)}
        self.pending.remove(f"{action.effective} {code}")
        self._set_overdue(code, None)
        self._context.output.note(ADJUSTMENT, {"action": action, "ratio": adjustment and str(adjustment.ratio)})
        if adjustment:
            self._apply(action, adjustment, eve, prices)
        else:
            self._settle_at_theoretical_value(action, eve)
        if action.acquirer or not adjustment:
            self._underlyings.change(code).unlisted = True

    def _due(self, ended: date) -> list[CorporateAction]:
        """In turn. An offer is in the acquirer's shares of the eve, so it precedes the acquirer's own action."""
        due = (each for each in self.pending.rows.values() if self._eve(each) <= ended)
        return sorted(due, key=lambda each: (each.effective, not each.acquirer, each.underlying))

    def _work_out(self, action: CorporateAction, price_of: Callable[[str], int]) -> Adjustment | None:
        """None for one that settles in cash."""
        close = price_of(action.underlying) if action.needs_close else 0
        acquirer_close = price_of(action.acquirer) if action.needs_acquirer_close else 0
        if action.settles_in_cash(acquirer_close):
            return None
        adjustment = action.adjustment(close, acquirer_close)
        for listing in self._series(action.underlying, action.effective):
            if adjustment.price(listing.instrument.strike or self._valuation.price(listing) or 0) >= PRICE_LIMIT:
                raise Refusal(Reason.PRICE, f"the adjustment would take {listing.symbol} to 1000000 or more")
        return adjustment

    def _latest_price(self, code: str) -> int:
        price = self._valuation.spot(code)
        if not price:
            raise Refusal(Reason.PRICE, f"{code} has no price: enter its close")
        return price

    def _close(self, eve: date, code: str) -> int:
        """An adjustment cannot be undone, so an older price serves only where a suspension leaves no other."""
        state = self._underlyings.state(code)
        if close := state.closes.get(eve):
            return close
        if state.suspended:
            return self._latest_price(code)
        raise Refusal(Reason.PRICE, f"enter the close of {code} on {eve}")

    def _apply(self, action: CorporateAction, adjustment: Adjustment, eve: date, prices: Prices) -> None:
        code, listings = action.underlying, self._series(action.underlying, action.effective)
        for listing in listings:
            if listing.instrument.on_dividends:
                self._carry_dividends(listing.instrument, self._valuation.change(listing.symbol), action, adjustment)
        if action.acquirer:
            changes = dict.fromkeys(listings, (True, True))
        else:
            self._underlyings.adjust(action, eve, adjustment)
            self._marking.adjusted(code, eve, adjustment)
            changes = self._changes(listings, action, adjustment, False) | self._changes(
                listings, action, adjustment, True
            )
        for listing in sorted(listings, key=lambda each: in_turn(each.instrument)):
            self._adjust(listing, action, adjustment, prices[listing.symbol], *changes[listing])
        self._underlyings.configure()
        self._valuation.series_changed()
        self._entitlements.adjust(action, adjustment, self._underlyings.price(action.acquirer or code) or 0)

    def _changes(
        self, listings: list[Listing], action: CorporateAction, adjustment: Adjustment, on_dividends: bool
    ) -> dict[Listing, tuple[bool, bool]]:
        """Whether each takes a new size, and a new strike (4.7.9.1, 5.7.9.1 and 6.6.11.1).

        Standard series change size up to the last expiry that is held, and change strike in the expiries in which an
        option is held. Any other series is adjusted by itself.
        """
        alike = {each: each.instrument for each in listings if each.instrument.on_dividends == on_dividends}
        held = [terms for terms in alike.values() if self._ledger.open_interest[terms.symbol]]
        until = max((terms.expiry for terms in held if terms.standard), default=date.min)
        struck = {terms.expiry for terms in held if terms.standard and terms.is_option}
        if adjustment.contracts == 1 and until > date.min:
            state, (new, old) = self._underlyings.change(action.underlying), adjustment.ratio.as_integer_ratio()
            state.resizings = (*state.resizings, Resizing(until, new, old, on_dividends))
        return {
            listing: (not terms.standard or terms.expiry <= until, not terms.standard or terms.expiry in struck)
            for listing, terms in alike.items()
        }

    def _adjust(
        self, listing: Listing, action: CorporateAction, adjustment: Adjustment, before: int | None, new_size: bool,
        new_strike: bool,
    ) -> None:  # fmt: skip
        old, price = listing.instrument, before
        self._orders.cancel_all(CancelOrders("a corporate action has changed the contract", symbol=old.symbol))
        new = replace(
            old,
            underlying=action.acquirer or old.underlying,
            multiplier=adjustment.size(old.multiplier) if new_size else old.multiplier,
            strike=adjustment.strike(old.strike) if old.strike and new_strike else old.strike,
        )
        if new != old:
            self._context.listings.list_series(new)
        if old.is_option and not new_strike:  # the share has moved away from it, so it is valued afresh
            price = self._valuation.theoretical(new)
        elif price is not None:
            has_dividend_term = old.product is Product.FUTURE and not old.on_dividends
            price = max(0, adjustment.price(price, action.dividend_term(old.expiry) if has_dividend_term else 0))
        mark = self._valuation.change(old.symbol)
        mark.price, mark.day, mark.source, mark.given = price, self._day.today, Source.ADJUSTED, None
        mark.adjusted_after, mark.found = self._context.numbering.last_trade_number, None
        is_up_to_date = self._day.today < action.effective  # or else the share may have moved since the eve
        mark.basis = self._valuation.basis(new) if is_up_to_date else None
        self._prices.set_reference(listing, price)
        self._register_again(old, new, adjustment.contracts, before, price)
        self._context.output.events.append(ListingChanged(old.symbol))

    def _register_again(
        self, old: Instrument, new: Instrument, times: int, before: int | None, price: int | None
    ) -> None:
        """Each position, multiplied, at its new price (4.7). What rounding takes from an option is paid in cash."""
        was_worth, worth = contract_cash(before or 0, old.multiplier), contract_cash(price or 0, new.multiplier)
        rounding = was_worth - times * worth if old.is_option else 0
        for each in self._ledger.in_symbol(old.symbol):
            if abs(rounding) >= _SIGNIFICANT:
                self._ledger.pay(each.holder, each.contract, Cash.ROUNDING, each.net * rounding)
            if not old.is_option and before is not None:
                self._ledger.revalue(each, Cash.VARIATION, was_worth)
            self._ledger.change(
                each.holder, each.contract, long=each.long * (times - 1), short=each.short * (times - 1)
            )
            if not old.is_option and before is not None:
                self._ledger.register_at(each, worth)

    def _carry_dividends(self, terms: Instrument, mark: Mark, action: CorporateAction, adjustment: Adjustment) -> None:
        """6.4: dividends that are paid or confirmed by now count at the ratio, and later ones in full."""
        is_restated = action.changes_shares and not action.acquirer  # those still to come are, with the share
        until = action.effective if is_restated else date.max
        mark.carried = adjustment.price(self._valuation.dividends(terms, until))
        mark.bid_price = mark.bid_price and adjustment.price(mark.bid_price)
        if action.acquirer:
            mark.carried_days, mark.ratios, mark.carried_until = (), (), action.effective
        else:
            first, last = dividend_period(terms.expiry)
            known = self._underlyings.state(terms.underlying).dividends
            mark.carried_days = tuple(sorted(day for day in known if first <= day <= last and day < until))
            earlier = mark.ratios or self._underlyings.state(terms.underlying).ratios
            mark.ratios = (*earlier, (action.effective, *adjustment.ratio.as_integer_ratio()))

    def _settle_at_theoretical_value(self, action: CorporateAction, eve: date) -> None:
        code = action.underlying
        offer = round(action.offer(self._close(eve, action.acquirer) if action.acquirer else 0))
        listings = self._series(code, action.effective)
        values = {each.symbol: self._theoretical_value(each, action, offer) or 0 for each in listings}
        self._expiry.settle_all_early(values, f"settled early, for the {action.action} of {code}")
        self._entitlements.pay_out(action, offer, self._underlyings.price(action.acquirer) or 0)

    def _theoretical_value(self, listing: Listing, action: CorporateAction, offer: int) -> int | None:
        """Annex 1 of sections 4, 5 and 6. Dividends that the action names take the place of the share's yield."""
        terms, valuation = listing.instrument, self._valuation
        mark, spot = valuation.mark(terms.symbol), max(1, offer - action.dividend_term(terms.expiry))
        if terms.on_dividends:
            return valuation.price(listing) if mark.bid_price is None else mark.bid_price
        if model := valuation.model(terms, spot):
            option = model.option._replace(carry=model.option.rate) if action.expected_dividends else model.option
            volatility = mark.bid_volatility or fmean(mark.volatilities or (model.volatility,))
            return model._replace(option=option, volatility=volatility).value()
        if action.expected_dividends:
            return valuation.compounded(spot, terms.expiry)
        return valuation.forward(terms.underlying, terms.expiry, spot)

    def _set_overdue(self, code: str, since: date | None) -> None:
        """Halts a share's series, or with None resumes them. A halt that supervision has ordered is left alone."""
        underlying, price = self._underlyings.change(code), self._underlyings.price(code)
        underlying.action_overdue, underlying.price_before_action = since, price if since else None
        for listing in self._series(code, since or date.min):
            state = listing.state
            if since and not state.halted:
                state.halted, state.halt_reason = True, _WAITING
            elif not since and state.halt_reason == _WAITING:
                state.halted, state.halt_reason = False, ""
            else:
                continue
            listing.refresh(listing.instrument)
            self._context.listings.save(listing)
            self._context.output.events.append(ListingChanged(listing.symbol))

    def _series(self, code: str, alive_on: date) -> list[Listing]:
        """Those that expire on that day or later, and have not been settled."""
        listings = (
            each for _, each in sorted(self._context.listings.by_symbol.items()) if each.instrument.underlying == code
        )
        unsettled = (each for each in listings if not self._valuation.mark(each.symbol).is_final)
        return [each for each in unsettled if each.instrument.expiry >= alive_on]


def _shares(action: CorporateAction) -> set[str]:
    return {action.underlying, action.acquirer or action.underlying}

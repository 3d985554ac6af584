"""Every order, trade and amendment satisfies its market's rules, however it arose."""

from datetime import time

from tests.venue.support import MARKET
from tests.venue.whole.oracle.figures import better_orders
from venue.model.order import Change, TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.rfq import QuotePublished
from venue.model.trade import DeferralFlag, Mode, TradeType
from venue.reference.participant import Capacity, Role
from venue.reference.rulebook import System

NEGOTIATED = Mode.RFQ, Mode.BILATERAL


class Gate:
    def __init__(self, model):
        self.model, self.market, self.rules = model, model.market, model.rules
        self._firm_prices = set()
        self._own_bands = {}  # by trade number, on the trade's own day

    def check(self, changes, events):
        for event in events:
            if isinstance(event, QuotePublished):
                self._firm_prices.add((event.quote.symbol, event.quote.price, event.quote.quantity))
            elif isinstance(event, OrderChanged) and event.change is Change.ACCEPTED:
                self._check_order(event.order)
        for old, trade in changes:
            if old is not None and not trade.cancelled:
                self._check_amended(old, trade)
            elif old is None and self.model.places[trade.deal.number] != trade.deal.number:
                self._check_reassigned(trade)
            elif old is None:
                self._check_new(trade)

    def _check_order(self, order):
        """An acceptance may be of any size (MEDIP 22.4), except in an auction."""
        instrument = self.model.context.listings.by_symbol[order.symbol].instrument
        if self.rules.system is not System.PROPOSALS or order.symbol in self.model.before.auctions:
            row = self.rules.class_of(instrument.category, order.symbol == "BILL")
            assert order.quantity >= (row.minimum_size if row else 0)
        assert not (self.rules.minimum_is_ssti and instrument.liquid) or order.quantity >= instrument.ssti_pre

    def _check_new(self, trade):
        model, deal, before, today = self.model, trade.deal, self.model.before, self.model.day.today
        listing = model.context.listings.by_symbol[deal.symbol]
        assert before.was_open or model.day.is_open
        assert deal.symbol not in before.halted or not listing.halt_reason
        assert deal.trade_date == today or (self.rules.daily_publication and deal.trade_date < today)
        assert deal.value_date >= today and self.market.calendar.is_business_day(deal.value_date)
        assert deal.value_date > deal.trade_date or model.context.clock.now <= self._cut_off(deal.trade_date)
        self._own_bands[deal.number] = model.band(deal.symbol) if deal.mode in NEGOTIATED else None
        self._check_price(trade, model.band(deal.symbol))
        self._check_size(deal)
        self._check_public_first(deal)
        for party in (trade.buyer, trade.seller):
            self._check_party(party, deal.quantity if deal.mode in NEGOTIATED else 0)
            if deal.mode is Mode.BOOK:
                assert before.participants[party.member].markets[MARKET] in self.rules.may_enter_orders
                assert self.rules.brokers_enter_orders or party.entered_by == party.member
        if deal.mode is Mode.BOOK:
            assert not self.rules.forbids_self_trades or trade.buyer.member != trade.seller.member
            self._check_no_better_price(trade, listing)

    def _check_reassigned(self, trade):
        """CIMD 10.1 a."""
        model, deal = self.model, trade.deal
        place = model.places[deal.number]
        heirs = [number for number, first in model.places.items() if first == place]
        was = model.trades[heirs[-2]]
        assert was.cancelled and (deal.time, deal.mode, deal.place) == (was.deal.time, was.deal.mode, place)
        self._own_bands[deal.number] = self._own_bands[place]
        for side, party in trade.sides():
            if party != was.party_on(side):
                self._check_party(party, deal.quantity)

    def _cut_off(self, day):
        """CIMD's is its close, which supervision may put off."""
        cut_off = self.market.at(day, self.rules.same_day_cut_off or time())
        return max(cut_off, self.model.day.closes_at) if self.rules.same_day_cut_off == self.rules.closes else cut_off

    def _check_amended(self, old, trade):
        model, was, deal, today = self.model, old.deal, trade.deal, self.model.day.today
        is_instructed = any(batch.covers(deal) for batch in model.trading.settlement.waiting.rows.values())
        for side, party in trade.sides():
            if party.account != old.party_on(side).account:
                self._check_account(party)
                assert not party.ccv and not is_instructed
        if deal.quantity != was.quantity:
            self._check_size(deal)
        if deal.quantity > was.quantity:
            assert deal.trade_date == today and model.day.is_open and deal.mode is not Mode.BOOK
        if deal.price != was.price or deal.quantity > was.quantity:
            assert not is_instructed
            self._check_price(trade, model.before.bands[deal.symbol])
            if deal.trade_date < today:
                self._check_price(trade, self._own_bands[deal.number])
            if deal.value_date == today and self.rules.same_day_cut_off:
                assert model.context.clock.now <= self._cut_off(today)
            for party in (trade.buyer, trade.seller):
                self._check_party(party, deal.quantity if deal.quantity > was.quantity else 0)
            if trade.reason == "corrected by its parties":
                self._check_public_first(deal)

    def _check_party(self, party, quantity):
        before = self.model.before
        firm, sender = before.participants[party.member], before.participants[party.entered_by]
        assert not {party.member, party.entered_by} & before.barred
        assert firm.role is Role.MEMBER and (sender is firm or party.member in sender.acts_for)
        assert quantity <= (firm.max_order_quantity or quantity)
        self._check_account(party)

    def _check_account(self, party):
        account = self.model.before.participants[party.member].accounts[party.account]
        assert not (self.rules.own_account_only and account.capacity is Capacity.CLIENTS)

    def _check_price(self, trade, band):
        deal, sign = trade.deal, -1 if trade.deal.in_yield else 1
        assert deal.buy_back or band is None or band[0] <= deal.price <= band[1]
        if len(self.model.trading.amendments.legs(trade)) == 1:  # a spread's limits are in basis points
            for side, party in trade.sides():
                assert party.limit is None or (party.limit - deal.price) * sign * side.sign >= 0

    def _check_size(self, deal):
        instrument = self.model.context.listings.by_symbol[deal.symbol].instrument
        assert deal.quantity > 0 and not deal.quantity % instrument.lot
        if deal.mode in NEGOTIATED and instrument.liquid:
            assert not self.rules.minimum_is_ssti or deal.quantity >= instrument.ssti_pre
            if self.rules.bilateral_needs_size and deal.quantity < instrument.lis_pre:
                assert deal.type is TradeType.RFQ or deal.buy_back
        if deal.deferral and deal.deferral.flag is DeferralFlag.LARGE:
            assert deal.quantity >= instrument.lis_post

    def _check_public_first(self, deal):
        """SEND Smart 4.3.2."""
        instrument = self.model.context.listings.by_symbol[deal.symbol].instrument
        if (
            deal.type is TradeType.RFQ
            and instrument.liquid
            and deal.quantity < instrument.lis_pre
            and not deal.deferral
        ):
            assert (deal.symbol, deal.price, deal.quantity) in self._firm_prices

    def _check_no_better_price(self, trade, listing):
        """MEDIP 22.2 a and AIAF 37.5, for the order that was referred."""
        refers = self.rules.system in (System.PROPOSALS, System.BLIND_BROKER)
        if refers and listing.symbol not in self.model.before.auctions:
            side, party = min(trade.sides(), key=lambda each: each[1].order)
            order = self.model.bench.journal.order(party.order)
            if order.held and order.special_terms is None and order.time_in_force is not TimeInForce.FILL_OR_KILL:
                assert not better_orders(listing, side, party.member, trade.deal.price)

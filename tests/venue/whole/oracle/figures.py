"""All that follows from the trades equals a naive count of those that stand, and nothing waits in vain."""

from datetime import date

from venue.common.units import HOUR, SECOND
from venue.model.quoting import ReferralKind
from venue.model.trade import Mode


class Figures:
    def __init__(self, model):
        self.model, self.rules = model, model.rules
        self._batches = set()
        self._instructed = set()

    def check(self, changes, events):
        context = self.model.context
        is_whole = context.schedule.next_due > context.clock.now  # several timers can share one moment
        for listing in context.listings.by_symbol.values():
            standing = self.model.standing(listing.symbol)
            self._check_statistics(listing, standing)
            self._check_settlement_terms(listing, standing)
            if is_whole:
                self._check_close(listing)
        for _, trade in changes:
            self._check_orders_totals(trade)
        self._check_open_orders()
        self._check_claims()
        self._check_referrals()
        self._check_batches()

    def _check_statistics(self, listing, standing):
        model, day = self.model, self.model.day
        live = [deal for deal in standing if deal.trade_date == day.today and self._is_live(deal)]
        assert_counts(listing.state.statistics, live)
        if hours := self.rules.statistics_hours:  # MEDIP 27.2 c
            assert_counts(
                listing.state.period, [deal for deal in live if model.places[deal.number] > model.period_after]
            )
            assert not day.is_open or model.context.clock.now - day.state.period_from <= hours * HOUR

    def _is_live(self, deal):
        waits = self.model.trading.register.publication.is_withheld(deal)
        assert not waits or self.model.context.clock.now <= deal.withheld_until
        return not (deal.buy_back or deal.deferral or waits)

    def _check_close(self, listing):
        model, symbol = self.model, listing.symbol
        assert listing.close == [listing.instrument.reference_price, *model.closes(symbol).values()][-1]
        assert listing.reference == model.reference(symbol)
        assert (listing.band and (listing.band.minimum, listing.band.maximum)) == model.band(symbol)

    def _check_settlement_terms(self, listing, standing):
        """SEND Smart 4.5."""
        for deal in standing:
            if deal.value_date >= self.model.day.today:
                assert not listing.state.not_admitted
                assert deal.value_date >= (listing.instrument.admission_date or date.min)

    def _check_orders_totals(self, trade):
        model, deal = self.model, trade.deal
        listing = model.context.listings.by_symbol[deal.symbol]
        assert deal.buy_back or deal.figures == listing.figures(deal.price, deal.quantity, deal.value_date)
        fills = [each for each in model.trades.values() if each.deal.mode is Mode.BOOK and not each.deal.replaces]
        for side, party in trade.sides() if trade in fills else ():
            own = [each.deal for each in fills if each.party_on(side).order == party.order and not each.cancelled]
            order = model.bench.journal.order(party.order)
            assert (order.filled, order.turnover) == totals(own)

    def _check_open_orders(self):
        context = self.model.context
        orders = [order for listing in context.listings.by_symbol.values() for order in listing.orders()]
        for firm in context.firms.by_code.values():
            assert firm.open_quantity == sum(order.leaves for order in orders if order.member == firm.code)
            assert not (firm.open_quantity and (firm.blocked or firm.code in self.model.day.state.suspended))

    def _check_claims(self):
        trading = self.model.trading
        numbers = [each.number for each in (*trading.reviews.by_id.values(), *trading.instructions.by_id.values())]
        numbers += [each.terms.amends for each in trading.bilateral.pending() if each.terms.amends]
        assert not any(self.model.trades[number].cancelled for number in numbers)

    def _check_referrals(self):
        """An odd lot or a remainder lapses soon, and waits behind no better price (MEDIP 22.2 a, AIAF 37.5)."""
        context = self.model.context
        for referral in self.model.trading.referrals.by_id.values():
            assert not self.model.day.state.suspended.keys() & set(referral.asked)
            if referral.kind is not ReferralKind.TIMED_ORDER:
                assert context.clock.now <= referral.deadline <= context.clock.now + 60 * SECOND
                listing = context.listings.by_symbol[referral.symbol]
                order = listing.held[referral.order]
                if listing.phase == "trading" and order.special_terms is None:
                    assert not better_orders(listing, order.side, order.member, referral.price)

    def _check_batches(self):
        """Each book trade goes in exactly one batch, on its own day (SEND Smart 6.1.1, MEDIP Annex I)."""
        model = self.model
        for key, batch in model.trading.settlement.waiting.rows.items():
            if key not in self._batches:
                self._batches.add(key)
                taken = {number for number, trade in model.trades.items() if batch.covers(trade.deal)}
                assert not taken & self._instructed
                self._instructed |= taken
        for number, trade in model.trades.items() if self.rules.settlement_batches else ():
            if trade.deal.mode is Mode.BOOK and trade.deal.trade_date < model.day.today:
                assert number in self._instructed


def totals(deals):
    return sum(deal.quantity for deal in deals), sum(deal.quantity * deal.price for deal in deals)


def assert_counts(statistics, deals):
    assert (statistics.trades, statistics.volume, statistics.turnover) == (len(deals), *totals(deals))
    if prices := [deal.price for deal in deals]:
        assert (statistics.low, statistics.high, statistics.last_price) == (min(prices), max(prices), prices[-1])
        assert (statistics.last_quantity, statistics.last_time) == (deals[-1].quantity, deals[-1].time)


def better_orders(listing, side, member, price):
    """Other members' ordinary orders and proposals that would give this side a better price."""
    ladder = listing.book.opposite(side)
    orders = (order for level in ladder.levels(price + ladder.sign) for order in level.orders())
    return [
        each for each in orders if each.member != member and (each.special_terms is None or each.special_terms.quote_id)
    ]

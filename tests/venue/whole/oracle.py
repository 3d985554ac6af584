"""What must hold after every step, worked out naively from the trades and from the rulebook's figures."""

import re
from dataclasses import dataclass
from datetime import date, time, timedelta
from fractions import Fraction
from math import ceil, floor

from tests.venue.support import BUY, MARKET, SELL, encode, px
from venue.bilateral.report import Outcome, ReportNotice
from venue.book.commands import OrderChanged
from venue.events import Announcement, FollowUp, Private
from venue.post_trade.publication import TradePublished
from venue.post_trade.trade import DeferralFlag, Executed, Mode, TradeCaptured, TradeType
from venue.quotes.records import ReferralKind, ScreenChanged
from venue.reference.participant import Capacity, Role
from venue.reference.rulebook import System
from venue.rfq.request import News, QuotePublished, RfqNotice
from venue.units import HOUR, PRICE_SCALE, SECOND, price_text
from venue.voice.records import InterestShown

DAY = timedelta(days=1)


@dataclass
class Before:
    """What the gate had to go by when a step began."""

    bands: dict
    halted: set
    in_auction: set
    barred: set
    participants: dict
    was_open: bool


class Oracle:
    def __init__(self, bench):
        self.bench, self.market, self.rules = bench, bench.market, bench.market.rules
        self.trades = {}
        self.references = {}  # supervision's, with the first day whose close replaces each
        self.widths = {}
        self.last_closed = 0  # the last moment at which the market was not open
        self.period_after = 0
        self.period_from = None
        self.instructed = set()
        self.batches = set()
        self.firm_prices = set()
        self.secrets = {}  # a marked trade's number, to the price and quantity with which it was made
        self.look()

    @property
    def floor(self):
        return self.bench.venue.floor

    @property
    def day(self):
        return self.floor.days[MARKET]

    def standing(self, symbol):
        return [each.deal for each in self.trades.values() if not each.cancelled and each.deal.symbol == symbol]

    def look(self):
        listings, firms = self.floor.listings, self.floor.firms.by_code
        self.before = Before(
            {symbol: self.band(symbol) for symbol in listings},
            {symbol for symbol, each in listings.items() if each.halt_reason or each.unlisted},
            {symbol for symbol, each in listings.items() if each.auction},
            {code for code, firm in firms.items() if firm.blocked or code in self.day.state.suspended},
            self.floor.directory.participants,
            self.day.is_open,
        )

    def set_band(self, command):
        today = self.day.today
        self.references[command.symbol] = (
            command.reference,
            today + DAY if self.floor.now >= self.day.closes_at else today,
        )
        self.widths[command.symbol] = command.width or self.widths.get(command.symbol)

    def check(self, events, by_supervision):
        changed = [each for each in self.bench.trades if each != self.trades.get(each.deal.number)]
        self.firm_prices |= {
            (e.quote.symbol, e.quote.price, e.quote.quantity) for e in events if isinstance(e, QuotePublished)
        }
        self.follow_the_clock()
        for trade in changed:
            old, self.trades[trade.deal.number] = self.trades.get(trade.deal.number), trade
            if old is None:
                self.check_new(trade)
            elif not trade.cancelled:
                self.check_amended(old, trade, by_supervision)
        for symbol in self.floor.listings:
            self.check_figures(symbol)
        self.check_waiting()
        self.check_batches()
        for event in events:
            self.check_privacy(event)
        self.look()

    def follow_the_clock(self):
        if not self.day.is_open:
            self.last_closed = self.floor.now
        if self.day.state.period_from != self.period_from:
            self.period_from, self.period_after = self.day.state.period_from, max(self.trades, default=0)
        if self.rules.statistics_hours and self.day.is_open:  # MEDIP 27.2 c
            assert self.floor.now - self.period_from <= 2 * self.rules.statistics_hours * HOUR

    # What follows from the trades

    def is_live(self, deal):
        waits = self.bench.venue.desks.register.publication.is_withheld(deal)
        assert not waits or self.floor.now <= deal.withheld_until
        return not (deal.buy_back or deal.deferral or waits)

    def closes(self, symbol):
        """By day. A price that is published during a session counts from its close."""

        def counts(deal):
            if deal.deferral and deal.deferral.flag is DeferralFlag.DAILY and self.rules.live_book_trades:
                return False
            public_from = max(deal.withheld_until, deal.deferral.price_due if deal.deferral else 0)
            is_over = deal.trade_date < self.day.today or self.floor.now >= self.day.closes_at
            return is_over and not deal.buy_back and public_from <= self.last_closed

        in_order = sorted(
            filter(counts, self.standing(symbol)), key=lambda d: (d.trade_date, d.time, d.replaces or d.number)
        )
        return {deal.trade_date: deal.price for deal in in_order}

    def reference(self, symbol):
        price, since = self.references.get(symbol, (self.floor.listings[symbol].instrument.reference_price, date.min))
        return [price, *(close for day, close in self.closes(symbol).items() if since <= day < self.day.today)][-1]

    def band(self, symbol):
        """SEND Smart 5.3, rounded inwards to a tick."""
        in_yield, reference = symbol == "BILL", self.reference(symbol)
        width = self.widths.get(symbol) or (self.rules.band_basis_points if in_yield else self.rules.band_percent)
        if not width:
            return None
        margin = Fraction(width) * (PRICE_SCALE if in_yield else reference) / 100
        tick = px(self.rules.tick)
        return ceil((reference - margin) / tick) * tick, floor((reference + margin) / tick) * tick

    def is_settling(self):
        """Several timers can share one moment, and the figures are whole only after the last."""
        return self.floor.schedule.next_due <= self.floor.now

    def check_figures(self, symbol):
        listing = self.floor.listings[symbol]
        live = [deal for deal in self.standing(symbol) if deal.trade_date == self.day.today and self.is_live(deal)]
        live.sort(key=lambda deal: deal.replaces or deal.number)
        of_period = [deal for deal in live if (deal.replaces or deal.number) > self.period_after]
        for statistics, deals in ((listing.state.statistics, live), (listing.state.period, of_period))[
            : 1 + bool(self.rules.statistics_hours)
        ]:
            sums = len(deals), sum(deal.quantity for deal in deals), sum(deal.quantity * deal.price for deal in deals)
            assert (statistics.trades, statistics.volume, statistics.turnover) == sums
            if prices := [deal.price for deal in deals]:
                assert (statistics.low, statistics.high, statistics.last_price) == (
                    min(prices),
                    max(prices),
                    prices[-1],
                )
                assert (statistics.last_quantity, statistics.last_time) == (deals[-1].quantity, deals[-1].time)
        if not self.is_settling():
            assert listing.close == [listing.instrument.reference_price, *self.closes(symbol).values()][-1]
            assert listing.reference == self.reference(symbol)
            assert (listing.band and (listing.band.minimum, listing.band.maximum)) == self.band(symbol)
        for deal in self.standing(symbol):
            assert not listing.state.not_admitted or deal.value_date < self.day.today
            if deal.value_date >= self.day.today:
                assert deal.value_date >= (listing.instrument.admission_date or date.min)
                assert deal.figures == listing.figures(deal.price, deal.quantity, deal.value_date) or deal.buy_back

    def check_waiting(self):
        desks, suspended = self.bench.venue.desks, self.day.state.suspended.keys()
        numbers = [each.number for each in (*desks.reviews.by_id.values(), *desks.instructions.by_id.values())]
        numbers += [each.terms.amends for each in desks.bilateral.pending() if each.terms.amends]
        assert not any(self.trades[number].cancelled for number in numbers)
        for referral in desks.referrals.by_id.values():
            assert not suspended & set(referral.asked)
            if referral.kind is not ReferralKind.TIMED_ORDER:
                assert self.floor.now <= referral.deadline <= self.floor.now + 60 * SECOND
        for firm in self.floor.firms.by_code.values():
            orders = [
                each
                for listing in self.floor.listings.values()
                for each in listing.orders()
                if each.member == firm.code
            ]
            assert firm.open_quantity == sum(order.leaves for order in orders)
            assert not (orders and (firm.blocked or firm.code in suspended))

    def check_batches(self):
        """Each book trade goes in exactly one batch, on its own day (SEND Smart 6.1.1, MEDIP Annex I)."""
        for batch in self.bench.venue.desks.settlement.waiting.rows.values():
            if batch.key not in self.batches:
                self.batches.add(batch.key)
                taken = {number for number, trade in self.trades.items() if batch.covers(trade.deal)}
                assert not taken & self.instructed
                self.instructed |= taken
        for number, trade in self.trades.items() if self.rules.settlement_batches else ():
            if trade.deal.mode is Mode.BOOK and trade.deal.trade_date < self.day.today:
                assert number in self.instructed

    # The gate

    def check_party(self, deal, party, is_larger=True):
        before = self.before
        firm, sender = before.participants[party.member], before.participants[party.entered_by]
        assert not {party.member, party.entered_by} & before.barred
        assert firm.role is Role.MEMBER and (sender is firm or party.member in sender.acts_for)
        self.check_account(party)
        if deal.mode in (Mode.RFQ, Mode.BILATERAL) and is_larger:
            assert deal.quantity <= (firm.max_order_quantity or deal.quantity)

    def check_account(self, party):
        account = self.before.participants[party.member].accounts[party.account]
        assert not (self.rules.own_account_only and account.capacity is Capacity.CLIENTS)

    def check_price(self, trade, band):
        deal, sign = trade.deal, -1 if trade.deal.in_yield else 1
        assert deal.buy_back or band is None or band[0] <= deal.price <= band[1]
        is_spread = deal.interposed and deal.symbol == "BOND" and deal.price % 10_000
        for side, party in trade.sides():
            if (
                party.limit is not None
                and not is_spread
                and deal.mode is not Mode.LEG
                and abs(party.limit) > PRICE_SCALE
            ):
                assert (party.limit - deal.price) * sign * side.sign >= 0

    def check_size(self, deal):
        instrument = self.floor.listings[deal.symbol].instrument
        assert deal.quantity > 0 and not deal.quantity % 1000
        if deal.mode in (Mode.BILATERAL, Mode.RFQ) and instrument.liquid:
            assert not self.rules.minimum_is_ssti or deal.quantity >= instrument.ssti_pre
            if self.rules.bilateral_needs_size and deal.quantity < instrument.lis_pre:
                assert deal.type is TradeType.RFQ or deal.buy_back
        if deal.deferral and deal.deferral.flag is DeferralFlag.LARGE:
            assert deal.quantity >= instrument.lis_post

    def check_public_first(self, deal):
        """SEND Smart 4.3.2."""
        is_small = deal.symbol == "LIQUID" and deal.quantity < self.floor.listings["LIQUID"].instrument.lis_pre
        if deal.type is TradeType.RFQ and is_small and not deal.deferral:
            assert (deal.symbol, deal.price, deal.quantity) in self.firm_prices

    def check_new(self, trade):
        deal, before = trade.deal, self.before
        if deal.replaces:
            first = self.trades[deal.replaces].deal
            assert self.trades[deal.replaces].cancelled and (deal.time, deal.mode) == (first.time, first.mode)
            for party in (trade.buyer, trade.seller):
                self.check_account(party)
            return
        if deal.mode is Mode.BILATERAL and not deal.in_yield:  # other figures look too much like a yield
            self.secrets[deal.number] = deal.price, deal.quantity
        listing = self.floor.listings[deal.symbol]
        assert before.was_open or self.day.is_open
        assert deal.symbol not in before.halted or not listing.halt_reason
        assert deal.trade_date == self.day.today or (self.rules.daily_publication and deal.trade_date < self.day.today)
        cut_off = self.rules.same_day_cut_off
        assert deal.value_date >= self.day.today and self.market.calendar.is_business_day(deal.value_date)
        assert deal.value_date > deal.trade_date or self.floor.now <= self.market.at(deal.trade_date, cut_off or time())
        self.check_price(trade, self.band(deal.symbol))
        self.check_size(deal)
        self.check_public_first(deal)
        for party in (trade.buyer, trade.seller):
            self.check_party(deal, party)
            if deal.mode is Mode.BOOK:
                assert before.participants[party.member].markets[MARKET] in self.rules.may_enter_orders
                assert self.rules.brokers_enter_orders or party.entered_by == party.member
        if deal.mode is Mode.BOOK:
            assert not self.rules.forbids_self_trades or trade.buyer.member != trade.seller.member
            self.check_no_better_price(trade, listing)

    def check_no_better_price(self, trade, listing):
        """MEDIP 22.2 a and AIAF 37.5, for the order that was referred."""
        if (
            self.rules.system in (System.PROPOSALS, System.BLIND_BROKER)
            and listing.symbol not in self.before.in_auction
        ):
            side, party = min(trade.sides(), key=lambda each: each[1].order)
            referred = self.bench.journal.order(party.order)
            if referred.held and referred.special is None and referred.time_in_force != "fok":
                ladder = listing.book.opposite(side)
                better = [each for level in ladder.levels(trade.deal.price + ladder.sign) for each in level.orders()]
                assert all(
                    each.member == party.member or (each.special and not each.special.quote_id) for each in better
                )

    def check_amended(self, old, trade, by_supervision):
        was, deal = old.deal, trade.deal
        for side, party in trade.sides():
            if party.account != old.party_on(side).account:
                self.check_account(party)
                assert not party.ccv and deal.number not in self.instructed
        if deal.quantity != was.quantity:
            self.check_size(deal)
        if deal.quantity > was.quantity:
            assert deal.trade_date == self.day.today and self.day.is_open and deal.mode is not Mode.BOOK
        if deal.price != was.price or deal.quantity > was.quantity:
            self.check_price(trade, self.before.bands[deal.symbol])
            assert deal.number not in self.instructed
            for party in (trade.buyer, trade.seller):
                self.check_party(deal, party, deal.quantity > was.quantity)
            if not by_supervision:
                self.check_public_first(deal)

    # Who may know what

    def hidden(self, firm):
        """The prices and volumes of marked trades that are still deferred, as they would be written."""
        for number, (price, quantity) in self.secrets.items():
            heirs = [each for each in self.trades.values() if number in (each.deal.number, each.deal.replaces)]
            deal = heirs[-1].deal
            if deal.deferral and not any(firm in each.firms() for each in heirs):
                if self.floor.now < deal.deferral.price_due:
                    yield from (str(price), price_text(price))
                if self.floor.now < deal.deferral.volume_due and quantity > 10 * PRICE_SCALE:  # or it may be a yield
                    yield str(quantity)

    def check_no_secret(self, firm, text):
        assert not set(self.hidden(firm)) & set(re.findall(r"\d+(?:\.\d+)?", text)), text

    def check_refusal(self, firm, text):
        self.check_no_secret(firm, text)

    def check_privacy(self, event):
        if isinstance(event, FollowUp | ScreenChanged):  # for supervision; and the named screens, which are filtered
            return
        if isinstance(event, OrderChanged):
            firm, text = (
                event.order.entered_by,
                encode((event.order, event.deal, event.text, event.counterparty)).decode(),
            )
        else:
            firm, text = event.to.firm if isinstance(event, Private) else "", encode(event).decode()
        if isinstance(event, QuotePublished):
            text = encode(event.quote).decode()
        is_week = isinstance(event, Announcement) and "the week of" in event.headline  # CIMD 5.5
        if not is_week and not isinstance(event, ReportNotice):
            self.check_no_secret(firm, text)
        own = {firm}
        if firm == "FARO":  # its clients, of whom it may since have lost one
            own = {"FARO", *(each for each in self.floor.firms.by_code if f'"{each}","FARO"' in text or "FARO" in text)}
        for other in self.floor.firms.by_code.keys() - own - {"FARO"}:
            assert f"{other.lower()}-" not in text, f"{firm} reads an id of {other}: {text}"
            assert f'"{other}"' not in text or self.may_name(event), f"{firm} reads the name of {other}: {text}"
        if firm in self.day.state.suspended:
            asks = isinstance(event, RfqNotice) and event.news in (News.REQUESTED, News.QUOTED)
            shows = isinstance(event, InterestShown) and not event.withdrawn
            assert not (
                asks
                or shows
                or (isinstance(event, ReportNotice) and event.outcome is Outcome.ALLEGED and not event.terms.amends)
            )
        if (
            isinstance(event, Announcement)
            and event.headline.startswith("Auction")
            and self.rules.data_for_members_only
        ):
            participant = self.floor.directory.participants[firm]
            assert participant.markets[MARKET] in self.rules.may_enter_orders and firm not in self.day.state.suspended
        if isinstance(event, TradePublished):
            deal = self.trades[event.print.number].deal
            assert self.floor.now >= deal.withheld_until and (event.print.price is None) == bool(deal.buy_back)

    def may_name(self, event):
        if isinstance(event, RfqNotice):
            return event.request_id[0] != "H" or self.rules.names_counterparties
        if isinstance(event, ReportNotice) and not event.terms.amends:
            return True
        if isinstance(event, ReportNotice):
            deal = self.trades[event.terms.amends].deal
        elif isinstance(event, TradeCaptured | Executed):
            deal = event.trade.deal
        else:
            deal = event.deal if isinstance(event, OrderChanged) else None
        return (
            deal
            and not deal.interposed
            and (deal.mode in (Mode.RFQ, Mode.BILATERAL) or self.rules.names_counterparties)
        )

    def check_screens(self):
        for listing in self.floor.listings.values():
            shown = [listing.depth(side, 20) for side in (BUY, SELL)], listing.reference, listing.close
            self.check_no_secret("", str(shown))

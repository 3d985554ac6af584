"""A naive account of the venue, worked out afresh from the trades and from the rulebook's figures."""

from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from math import ceil, floor

from tests.venue.support import MARKET, px
from venue.common.units import PRICE_SCALE
from venue.model.trade import DeferralFlag

DAY = timedelta(days=1)


@dataclass
class Before:
    """What the gate had to go by when a step began."""

    bands: dict
    halted: set
    auctions: dict  # those that were running
    barred: set
    participants: dict
    was_open: bool


class Model:
    def __init__(self, bench):
        self.bench, self.market, self.rules = bench, bench.market, bench.market.rules
        self.trades = {}
        self.places = {}  # a trade's number, to the one that it had before any reassignment
        self.period_after = 0
        self._records = {}
        self._references = {}  # supervision's, with the first day whose close replaces each
        self._widths = {}
        self._last_closed = 0  # the last moment at which the market was not open
        self._period_from = None
        self.end_step()

    @property
    def context(self):
        return self.bench.venue.context

    @property
    def trading(self):
        return self.bench.venue.trading

    @property
    def day(self):
        return self.context.markets.by_name[MARKET]

    def begin_step(self):
        """Gives each trade that has changed, as it was and as it is."""
        if not self.day.is_open:
            self._last_closed = self.context.clock.now
        if self.day.state.period_from != self._period_from:
            self._period_from, self.period_after = self.day.state.period_from, max(self.trades, default=0)
        journal = self.bench.journal
        numbers = sorted(number for number, _ in journal.trades.items() - self._records.items())
        changes = [(self.trades.get(number), journal.trade(number)) for number in numbers]
        self._records = dict(journal.trades)
        reassigned = (new.deal.number for _, new in changes if new.reason.startswith("reassigned"))
        for old, new in changes:
            self.trades[new.deal.number] = new
            if old is None:
                first = next(reassigned, None)
                self.places[new.deal.number] = self.places[first] if first else new.deal.number
        return changes

    def end_step(self):
        listings, firms, auctions = self.context.listings.by_symbol, self.context.firms.by_code, self.trading.auctions
        self.before = Before(
            bands={symbol: self.band(symbol) for symbol in listings},
            halted={symbol for symbol, each in listings.items() if each.halt_reason or each.unlisted},
            auctions={symbol: auctions.by_symbol[symbol] for symbol in auctions.calls},
            barred={code for code, firm in firms.items() if firm.blocked or code in self.day.state.suspended},
            participants=self.context.directory.participants,
            was_open=self.day.is_open,
        )

    def set_band(self, command):
        today = self.day.today
        first_day = today + DAY if self.context.clock.now >= self.day.closes_at else today
        self._references[command.symbol] = command.reference, first_day
        self._widths[command.symbol] = command.width or self._widths.get(command.symbol)

    def standing(self, symbol):
        """In the order in which they were made."""
        deals = [each.deal for each in self.trades.values() if not each.cancelled and each.deal.symbol == symbol]
        return sorted(deals, key=lambda deal: (deal.time, self.places[deal.number]))

    def closes(self, symbol):
        """By day. A price that is published during a session counts from its close."""
        today, has_closed = self.day.today, self.context.clock.now >= self.day.closes_at

        def counts(deal):
            if deal.deferral and deal.deferral.flag is DeferralFlag.DAILY and self.rules.live_book_trades:
                return False
            public_from = max(deal.withheld_until, deal.deferral.price_due if deal.deferral else 0)
            return (deal.trade_date < today or has_closed) and not deal.buy_back and public_from <= self._last_closed

        return {deal.trade_date: deal.price for deal in filter(counts, self.standing(symbol))}

    def reference(self, symbol):
        configured = self.context.listings.by_symbol[symbol].instrument.reference_price
        price, since = self._references.get(symbol, (configured, date.min))
        return [price, *(close for day, close in self.closes(symbol).items() if since <= day < self.day.today)][-1]

    def band(self, symbol):
        """SEND Smart 5.3, rounded inwards to a tick."""
        in_yield = self.context.listings.by_symbol[symbol].in_yield
        width = self._widths.get(symbol) or (self.rules.band_basis_points if in_yield else self.rules.band_percent)
        if not width:
            return None
        reference, tick = self.reference(symbol), px(self.rules.tick)
        margin = Fraction(width) * (PRICE_SCALE if in_yield else reference) / 100
        return ceil((reference - margin) / tick) * tick, floor((reference + margin) / tick) * tick

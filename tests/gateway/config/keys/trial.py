"""A pure venue under any rulebook, which trades as its system allows and writes down all that comes of it."""

from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import product

from tests.venue.clearing.support import IBEX, Cleared
from tests.venue.support import BUY, MARKET, SELL, Bench, bill, bond, encode, px, trader
from tests.venue.trading.voice.support import INSTRUMENTS, client
from venue.common.refusal import Refusal
from venue.model.auction import AuctionKind, OpenAuction
from venue.model.clearing.records import Purpose
from venue.model.order import TimeInForce
from venue.model.order_commands import OrderChanged
from venue.model.quoting import Propose
from venue.model.voice import Broker, RegisterVoiceTrade
from venue.reference.participant import SelfTrade, Status
from venue.reference.rulebook import System
from venue.reference.underlying import Group

M, TEN = 1_000_000, 10_000_000
MAKERS = ("ALBA", "BRIO", "EBRO")
OTHERS = ("CIMA", "DUNA", "GAIA", "HAYA")
DESK = Broker("marta", "by telephone")
SECURITIES = (
    *INSTRUMENTS,
    bond("BOND", max_spread=px(1)),
    bond("NEW", issue_date=date(2026, 12, 22)),
    bill("BILL"),
)


class Trial(Bench):
    """ALBA is a maker and CIMA is not. BRIO prevents self-trades, and every firm is Finnish."""

    booked, liquid = "BOND", "LIQUID"  # each has a book, and a reference price of 100

    def __init__(self, rules):
        self.rules, self.record = rules, []
        Bench.__init__(self, *SECURITIES, *map(self._firm, (*MAKERS, *OTHERS)), rules=rules)
        self.restart()

    def _firm(self, code):
        status = Status.MAKER if code in MAKERS else Status.MEMBER
        self_trade = SelfTrade.CANCEL_RESTING if code == "BRIO" else SelfTrade.ALLOW
        return client(code, markets={MARKET: status}, self_trade=self_trade, country="FI")

    def state(self):
        """Other tests check that a refusal changes nothing, which takes most of a step's time."""

    def outcome(self, probe):
        """What the probe returns, or else every event and refusal that it caused."""
        self.record.clear()
        with self.trying():
            if (found := probe(self)) is not None:
                return found
        return self.record

    @contextmanager
    def trying(self):
        try:
            yield
        except Refusal:
            self.record.append("refused")  # another wording is no effect

    def _commit(self, events):
        self.record += [
            encode((each.change, each.order, each.deal, each.text) if isinstance(each, OrderChanged) else each)
            for each in events
        ]
        return super()._commit(events)

    def skip_to(self, clock):
        """What happens meanwhile is not written down."""
        kept = len(self.record)
        self.move_to(clock)
        del self.record[kept:]

    @property
    def has_proposals(self):
        return self.rules.system is System.PROPOSALS

    def offer(self, price=100, quantity=TEN, symbol="", firm="ALBA", width=1):
        """Rests in the book, in any system."""
        symbol = symbol or self.booked
        if not self.has_proposals:
            return self.order(firm, SELL, quantity, price, symbol)
        bid = px(price) + (px(0.02) if symbol == "BILL" else -px(width))
        return self.do(Propose(trader(firm), self.own_id(), symbol, bid, px(price), quantity, quantity))

    def take(self, price=100, quantity=TEN, symbol="", firm="CIMA", **more):
        more.setdefault("time_in_force", TimeInForce.IMMEDIATE_OR_CANCEL)
        return self.order(firm, BUY, quantity, price, symbol or self.booked, **more)

    def in_book(self, price=100, quantity=TEN, symbol=""):
        """ALBA sells to CIMA."""
        self.offer(price, quantity, symbol)
        self.take(price, quantity, symbol)
        return self.trades[-1]

    def outside(self, price=100, quantity=TEN, symbol="BOND", **terms):
        """The same by a report, or else at the desk, or else by a request for quote."""
        if self.rules.bilateral_reports:
            return self.agree("CIMA", self.report("ALBA", "ALBA", "CIMA", quantity, price, symbol, **terms))
        if self.rules.system is System.VOICE and "deferred" not in terms:
            self.do(RegisterVoiceTrade(DESK, symbol, quantity, px(price), "ALBA", "CIMA", **terms))
            return self.trades[-1]
        asked = self.request("CIMA", "ALBA", quantity=quantity, symbol=symbol, **terms)
        return self.accept("CIMA", self.quote("ALBA", asked, price))

    def anyhow(self, price=100, quantity=TEN, symbol="BOND"):
        """In the book, unless the security has none."""
        return (self.outside if self.listing(symbol).obstacle else self.in_book)(price, quantity, symbol)

    def call(self, symbol="", **terms):
        self.do(OpenAuction(symbol or self.booked, AuctionKind.VARIABLE, self.time("10:30"), **terms))


class ClearedTrial(Trial, Cleared):
    """Its bonds have no book, so futures stand in for them. EBRO stays a maker, and the others clear."""

    booked, liquid = "FIBXF7", "FIBXG7"

    def __init__(self, rules):
        index = replace(IBEX, price=px(100), lists=("ibex-future",))
        self._underlyings = {index.code: index}
        super().__init__(rules)
        self.venue.context.listings.list_series(
            replace(self.terms(self.liquid), liquid=True, ssti_pre=M, lis_post=2 * TEN)
        )
        self._commit([])
        for firm, purpose in product(("ALBA", "CIMA"), (Purpose.INDIVIDUAL, Purpose.FUND)):  # before any bond trade
            self.deposit(firm, 500_000, purpose, Group.FIXED_INCOME)

    def _firm(self, code):
        terms = {"clears_through": ("ALBA",)} if code == "EBRO" else {"markets": {MARKET: Status.CLEARING}}
        return replace(super()._firm(code), **terms)


@cache
def outcome(probe, rules):
    return (ClearedTrial if rules.central_counterparty else Trial)(rules).outcome(probe)

"""A pure venue for tests: any rulebook, fictional firms and instruments, a journal in memory, and a clock to move."""

import itertools
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import msgspec
import pytest

from venue.common.refusal import Refusal
from venue.common.side import Side
from venue.common.units import to_price, to_time
from venue.model.bilateral import AnswerReport, ReportNotice, ReportTrade, Terms
from venue.model.inputs import VenueLimits
from venue.model.order import Order, OrderStatus, TimeInForce
from venue.model.order_commands import CancelOrder, NewOrder, OrderChanged, ReplaceOrder
from venue.model.publication import TradePublished
from venue.model.rfq import News, Quote, RequestQuote, Respond, RfqNotice
from venue.model.store import Store
from venue.model.stored_order import StoredOrder
from venue.model.trade import Trade
from venue.reference.directory import Directory
from venue.reference.instrument import Instrument, Product, Quotation
from venue.reference.market import Market
from venue.reference.participant import Account, Capacity, Participant, Role, Status, Trader
from venue.rulebooks.send import SEND
from venue.venue import Reconfigure, Venue

BUY, SELL = Side.BUY, Side.SELL
MONDAY = "2026-12-21T10:00"
MARKET = "HOME"
OWN, CLIENTS = "00001", "00002"
LIS_PRE, SSTI_POST, LIS_POST = 5_000_000, 10_000_000, 25_000_000


def encode(value):
    return msgspec.json.encode(msgspec.to_builtins(value, str_keys=True, enc_hook=Order.record), order="sorted")


def px(value):
    """A price or a yield in percent, as the engine counts it."""
    return None if value is None else to_price(Decimal(str(value)))


def trader(session):
    """ALBA is a firm and its first session. ALBA/2 is another session of that firm."""
    return Trader(session, session.partition("/")[0])


def bond(symbol, **terms):
    """Illiquid, 3% a year to 30 April 2036, with a reference price of 100, unless `terms` say otherwise."""
    usual = {
        "market": MARKET,
        "isin": f"XS{symbol:0>10}",
        "product": Product.BOND,
        "lot": 1000,
        "reference_price": px(100),
        "issue_date": date(2026, 4, 30),
        "maturity_date": date(2036, 4, 30),
        "coupon": Decimal(3),
    }
    return Instrument(symbol=symbol, **usual | terms)


def bill(symbol, **terms):
    """Quoted in yield, with a reference of 2.5%."""
    usual = {"product": Product.TREASURY_BILL, "quoted": Quotation.YIELD, "coupon": Decimal(0)}
    return bond(symbol, **usual | {"reference_price": px(2.5), "maturity_date": date(2027, 9, 10)} | terms)


def member(code, **terms):
    accounts = {OWN: Account(code=OWN), CLIENTS: Account(code=CLIENTS, capacity=Capacity.CLIENTS)}
    return Participant(code=code, **{"markets": {MARKET: Status.MEMBER}, "accounts": accounts} | terms)


def broker(code, *acts_for, **terms):
    return member(code, role=Role.BROKER, acts_for=frozenset(acts_for), accounts={}, **terms)


INSTRUMENTS = (
    bond("BOND"),
    bond("LIQUID", liquid=True, lis_pre=LIS_PRE, ssti_post=SSTI_POST, lis_post=LIS_POST),
    bill("BILL"),
)
PARTICIPANTS = (*map(member, ("ALBA", "BRIO", "CIMA", "DUNA")), broker("FARO", "ALBA", "BRIO"))


@contextmanager
def refused(reason, saying=""):
    with pytest.raises(Refusal) as caught:
        yield
    assert (caught.value.reason, saying in caught.value.text) == (reason, True), caught.value.text


class Journal:
    """The committed facts, as JSON, and the History that the venue reads from them."""

    def __init__(self):
        self.live, self.orders, self.trades, self.notes = {}, {}, {}, []
        self.store = Store()

    def commit(self, changes):
        self.live |= {key: encode(record) for key, record in changes.live.items()}
        self.live = {key: record for key, record in self.live.items() if record != b"null"}
        self.orders |= {number: encode(order) for number, order in changes.orders.items()}
        self.trades |= {number: encode(trade) for number, trade in changes.trades.items()}
        self.notes += msgspec.json.decode(encode(changes.notes))

    def order(self, number):
        record = _decode(self.orders.get(number), StoredOrder)
        return self.store.changes.orders.get(number) or (record and record.order())

    def trade(self, number):
        return self.store.changes.trades.get(number) or _decode(self.trades.get(number), Trade)

    def latest_trades(self, day, symbol):
        trades = map(self.trade, sorted(self.trades.keys() | self.store.changes.trades.keys(), reverse=True))
        return (trade for trade in trades if (trade.deal.trade_date, trade.deal.symbol) == (day, symbol))


def _decode(record, kind):
    return record and msgspec.json.decode(record, type=kind)


class Bench:
    """One market under `rules`. Each step is committed, and `events` holds what the last one caused."""

    def __init__(self, *extra, rules=SEND, clock=MONDAY, **limits):
        """`extra` are instruments and participants, which join the usual ones or replace those of the same name."""
        self.market = Market(MARKET, rules)
        self.directory = Directory({MARKET: self.market}, {}, {})
        self.directory = self.directory_with(*INSTRUMENTS, *PARTICIPANTS, *extra)
        self.journal, self.events = Journal(), []
        self._limits, self._serial = VenueLimits(**limits), itertools.count(1)
        self._start(self.time(clock))

    def time(self, clock):
        """Local market time: 2026-12-21T17:30, or 17:30 for today."""
        text = clock if "T" in clock else f"{self.venue.context.clock.today}T{clock}"
        return to_time(datetime.fromisoformat(text).replace(tzinfo=self.market.zone))

    def directory_with(self, *changed):
        instruments = {each.symbol: each for each in changed if isinstance(each, Instrument)}
        participants = {each.code: each for each in changed if isinstance(each, Participant)}
        old = self.directory
        return replace(old, instruments=old.instruments | instruments, participants=old.participants | participants)

    def do(self, command):
        """Whenever a command is refused, this also checks that it changed nothing."""
        before = self.state()
        try:
            return self._commit(self.venue.execute(command))
        except Refusal as refusal:
            changed = self.venue.context.output.events or self.venue.take_changes() or self.state() != before
            assert not changed, f"the venue changed before it refused: {refusal.text}"
            raise

    def move_to(self, clock):
        return self._commit([event for events in self.venue.advance(self.time(clock)) for event in events])

    def restart(self, clock=""):
        """A new venue from the journal alone, which then catches up with the clock."""
        self._start(self.venue.context.clock.now)
        caught_up = self.move_to(clock) if clock else []
        self.events = caught_up + self.do(Reconfigure(self.directory))
        return self.events

    def reconfigure(self, *changed):
        directory = self.directory_with(*changed)
        self.do(Reconfigure(directory))
        self.directory = directory

    def state(self):
        """All that the venue holds in memory about its business."""
        context, trading = self.venue.context, self.venue.trading
        listings = {symbol: (each.state, each.orders()) for symbol, each in context.listings.by_symbol.items()}
        firms = {
            code: (firm.open_quantity, firm.open_contracts, firm.blocked)
            for code, firm in context.firms.by_code.items()
        }
        reports = {report.id: report for report in trading.bilateral.pending()}
        markets = {name: (day.phase, day.state) for name, day in context.markets.by_name.items()}
        waiting = trading.rfq.open.by_id, trading.referrals.by_id, trading.reviews.by_id, trading.client_bids.by_id
        clocks = {f"{row.symbol} {row.member}": row for row in trading.obligations.compliance()}
        quoting = (
            clocks,
            trading.obligations.allocations.table.rows,
            {each: trading.screens.of(each) for each in listings},
        )
        return encode((listings, firms, reports, markets, waiting, quoting, context.numbering.last_order_number))

    def _start(self, now):
        journal = self.journal
        journal.store = Store(journal.live)
        orders = [order for order in map(journal.order, journal.orders) if order.status is OrderStatus.OPEN]
        self.venue = Venue(self.directory, now, journal.store, journal, self._limits, self.own_id(), orders)
        self._commit([])

    def _commit(self, events):
        self.journal.commit(self.venue.take_changes())
        self.events = events
        return events

    # What happened

    def told(self, kind, **fields):
        """The last step's events of a kind that have these fields."""
        events = (event for event in self.events if isinstance(event, kind))
        return [event for event in events if all(getattr(event, name) == value for name, value in fields.items())]

    def heard_by(self, firm):
        return [event for event in self.events if hasattr(event, "to") and event.to.firm == firm]

    def prints(self):
        return [(event.release, event.print.price, event.print.quantity) for event in self.told(TradePublished)]

    @property
    def trades(self):
        return [self.journal.trade(number) for number in sorted(self.journal.trades)]

    def notes(self, kind):
        return [body for noted, _, _, body in self.journal.notes if noted == kind]

    def listing(self, symbol="BOND"):
        return self.venue.context.listings.by_symbol[symbol]

    def depth(self, side, symbol="BOND"):
        return self.listing(symbol).book.own(side).depth(1000)

    def current(self, order):
        """The order as it stands now."""
        blotter = self.venue.trading.matching.blotter(order.session)
        return blotter.live(self.journal.order(order.number))

    # What members do

    def own_id(self):
        return f"id{next(self._serial)}"

    def order(self, session, side, quantity, price, symbol="BOND", **more):
        """Returns the order as it stands once it has traded what it could."""
        if "expire_date" in more:
            more.setdefault("time_in_force", TimeInForce.GOOD_TILL_DATE)
        self.do(NewOrder(trader(session), self.own_id(), symbol, side, quantity, px(price), **more))
        return self.current(self.told(OrderChanged)[0].order)

    def replace(self, order, quantity=None, price=None, **more):
        order = self.current(order)
        kept = {name: getattr(order, name) for name in ("symbol", "side", "time_in_force", "expire_date")}
        terms = kept | {"quantity": quantity or order.quantity, "price": order.price if price is None else px(price)}
        self.do(ReplaceOrder(order, NewOrder(trader(order.session), self.own_id(), **terms | more)))
        return self.current(order)

    def cancel(self, order):
        self.do(CancelOrder(self.current(order), self.own_id()))

    def cross(self, quantity=1000, price=100, symbol="BOND"):
        """ALBA sells to BRIO in the book. Returns the trade."""
        self.order("ALBA", SELL, quantity, price, symbol)
        self.order("BRIO", BUY, quantity, price, symbol)
        return self.trades[-1]

    def request(self, session, *destinations, side=BUY, quantity=1000, price=None, symbol="BOND", **more):
        """Returns the venue's id of the request."""
        terms = symbol, side, quantity, list(destinations), px(price)
        self.do(RequestQuote(trader(session), self.own_id(), *terms, **more))
        return self.told(RfqNotice, news=News.ACKNOWLEDGED)[0].quote_id

    def quote(self, session, request, price=100, own_id="", **more):
        """Quotes both sides, and returns the venue's id of the quote."""
        self.do(Quote(trader(session), own_id or self.own_id(), request, px(price), px(price), **more))
        return self.told(RfqNotice, news=News.QUOTED)[0].quote_id

    def accept(self, session, quote_or_request, **more):
        self.do(Respond(trader(session), self.own_id(), quote_or_request, **more))
        return self.trades[-1]

    def counter(self, session, quote, price, **more):
        self.do(Respond(trader(session), self.own_id(), quote, True, px(price), **more))

    def report(self, session, seller, buyer, quantity=1000, price=100, symbol="BOND", accounts=("", ""), **more):
        """Returns the counterparty's notice if the report waits for an answer, and else the latest trade."""
        terms = Terms(symbol, quantity, px(price), seller, buyer, **more)
        self.do(ReportTrade(trader(session), self.own_id(), terms, *accounts))
        return (self.told(ReportNotice) or self.trades)[-1]

    def agree(self, session, alleged, account="", **changed):
        terms = msgspec.structs.replace(alleged.terms, **changed)
        self.do(AnswerReport(trader(session), self.own_id(), alleged.report_id, terms, account))
        return self.trades[-1]

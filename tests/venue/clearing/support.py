"""A cleared market for tests, on the pure bench."""

from collections import Counter
from copy import copy, deepcopy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import msgspec

from tests.venue.support import BUY, CLIENTS, MARKET, MONDAY, OWN, SELL, Bench, bond, broker, member, px, trader
from venue.clearing.margin import FINE
from venue.model.clearing.commands import MoveCollateral, PaymentEntry, RecordPayments
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind, RequestSeries, SeriesDefined
from venue.model.clearing.position import Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.clearing.statement import END_OF_DAY, Summary, read_statement, statement_kind
from venue.model.messages import Announcement
from venue.model.notes import BREACH
from venue.model.records import Note
from venue.reference.participant import Account, AccountKind, Capacity, Status
from venue.reference.underlying import Group, Kind, Underlying
from venue.rulebooks.meff import MEFF

DAILY, CLIENT = "00003", "00004"  # besides OWN, and CLIENTS, which is a segregated omnibus account
ACCOUNTS = {
    OWN: Account(code=OWN),
    CLIENTS: Account(code=CLIENTS, capacity=Capacity.CLIENTS),
    DAILY: Account(code=DAILY, kind=AccountKind.DAILY),
    CLIENT: Account(code=CLIENT, capacity=Capacity.CLIENTS, holder_id="OLMO"),
}

IBEX = Underlying(
    code="IBEX35", kind=Kind.INDEX, price=px(12000), lists=("ibex-future", "mini-ibex-future", "ibex-option")
)
VELA = Underlying(code="VELA", price=px(24), lists=("stock-future", "american-option", "dividend-future"))
RIOS = Underlying(code="RIOS", price=px(8), lists=("cash-stock-future", "european-option"))
BONO = Underlying(code="BONO10", kind=Kind.NOTIONAL_BOND, lists=("bono-future",))
POWER = Underlying(code="POWER", kind=Kind.POWER, lists=("base-future", "base-swap"))
# For tests of other things: a bond trades without any deposit, and a reported trade of any size counts for the price.
EASY_GROUPS = tuple(replace(each, guarantees_first=False, price_setting_size=1) for each in MEFF.groups)
TEN_YEAR = {"sovereign": True, "outstanding": 10**10}


def clearing_member(code, **terms):
    return member(code, **{"markets": {MARKET: Status.CLEARING}, "accounts": ACCOUNTS} | terms)


def non_clearing_member(code, *clearers, **terms):
    return member(code, **{"clears_through": clearers, "accounts": ACCOUNTS} | terms)


def euros(amount):
    return int(Decimal(str(amount)) * 100)


class Cleared(Bench):
    """ALBA, BRIO and CIMA clear, DUNA clears through ALBA, and FARO is a broker. BOND is a ten-year bond."""

    def __init__(self, *extra, clock=MONDAY, **rules):
        """`extra` are underlyings, instruments and participants. With no underlying, there is the IBEX 35."""
        self._underlyings = {each.code: each for each in extra if isinstance(each, Underlying)} or {IBEX.code: IBEX}
        firms = *map(clearing_member, ("ALBA", "BRIO", "CIMA")), non_clearing_member("DUNA", "ALBA")
        usual = *firms, broker("FARO", "ALBA", "BRIO"), bond("BOND", **TEN_YEAR)
        super().__init__(*usual, *extra, rules=replace(MEFF, **{"groups": EASY_GROUPS} | rules), clock=clock)

    def directory_with(self, *changed):
        underlyings = self._underlyings | {each.code: each for each in changed if isinstance(each, Underlying)}
        return replace(super().directory_with(*changed), underlyings=underlyings)

    @property
    def house(self):
        return self.venue.clearing

    @property
    def today(self):
        return self.venue.context.clock.today

    def state(self):
        return super().state() + msgspec.json.encode(self.house.ledger.everything())

    def symbols(self, prefix=""):
        return [
            symbol
            for symbol, each in self.venue.context.listings.by_symbol.items()
            if symbol.startswith(prefix) and not each.unlisted
        ]

    def terms(self, symbol):
        return self.listing(symbol).instrument

    def trade(self, buyer, seller, quantity, price, symbol="FIBXF7", **more):
        """A side is a firm, or a firm and an account. It trades in the book if there is one, and else by a report."""
        (buyer, buyer_account), (seller, seller_account) = _side(buyer), _side(seller)
        if self.listing(symbol).obstacle:
            waiting = self.report(
                seller, seller, buyer, quantity, price, symbol, (seller_account, buyer_account), **more
            )
            return waiting if buyer == seller else self.agree(buyer, waiting, buyer_account)
        self.order(seller, SELL, quantity, price, symbol, account=seller_account)
        self.order(buyer, BUY, quantity, price, symbol, account=buyer_account)
        return self.trades[-1]

    def request_series(self, underlying, product, firm="ALBA", **terms):
        self.do(RequestSeries(trader(firm), self.own_id(), underlying, product, **terms))
        return self.told(SeriesDefined)[0].symbol

    def price(self, symbol, price, kind=PriceKind.SETTLEMENT, **more):
        self.do(EnterPrices((PriceEntry(kind, symbol, px(price), **more),)))

    def close(self, code, price):
        self.price(code, price, PriceKind.CLOSE)

    def deposit(self, firm, amount, purpose=Purpose.POSITION, group=Group.FINANCIAL, account=""):
        """Euros in cash."""
        self.do(MoveCollateral(CollateralAccount(firm, purpose, group, account), euros(amount)))

    def pay(self, *members):
        """Records all their net cash as paid; or everyone's."""
        payments = self.house.payments
        found = [each for member in members or payments.members() for each in payments.open_of(member)]
        if found:
            self.do(RecordPayments(tuple(PaymentEntry(each.member, each.day) for each in found)))

    def worth(self, member):
        """In cents: its positions at their prices, its cash so far, and its collateral before haircuts."""
        house = self.house
        positions = [each for each in house.ledger.of_member(member) if each.is_open]
        value = sum(Fraction(each.net * house.exposures.value(each.contract), FINE) - each.cost for each in positions)
        lines = [
            line for each in self.summaries() if (found := self.statement(member, each.day)) for line in found.lines
        ]
        paid = [line.position for line in lines if line.position.holder.member == member]
        cash = sum(sum(each.cash.values()) for each in (*paid, *house.ledger.of_member(member)))
        return value + cash + sum(house.collateral.worth_of(each, False) for each in house.collateral.of_member(member))

    def twin(self):
        """Another venue, from a copy of the journal."""
        twin = copy(self)
        twin.journal = deepcopy(self.journal)
        twin.restart()
        return twin

    def end_day(self):
        self.move_to("23:00")
        return self.summaries()[-1]

    def next_day(self, day=None):
        """To 10:30 on that day, or on the next business day."""
        self.move_to(f"{day or self.house.day.next_trading_day}T10:30")

    def summaries(self):
        return [msgspec.convert(body, Summary) for body in self.notes(END_OF_DAY)]

    def statement(self, firm, day=None):
        wanted = statement_kind(firm), str(day or self.house.end_of_day.last_day)
        return read_statement(
            Note(kind, date.min, 0, body) for kind, on, _, body in self.journal.notes if (kind, on) == wanted
        )

    def cash(self, side, day=None):
        """An account's cash on its latest statement, by kind."""
        holder, found = holder_of(side), Counter()
        for line in self.statement(holder.member, day).lines:
            found.update(line.position.cash if line.position.holder == holder else {})
        return dict(found)

    def positions(self, side, symbol=None):
        """An account's open ones."""
        holder = holder_of(side)
        found = (each for each in self.house.ledger.of_member(holder.member) if each.holder == holder and each.is_open)
        return [each for each in found if symbol in (None, each.contract.symbol)]

    def held(self, side, symbol="FIBXF7"):
        """Long, and short."""
        positions = self.positions(side, symbol)
        return sum(each.long for each in positions), sum(each.short for each in positions)


def holder_of(side):
    return Holder(*_side(side))


def _side(side):
    return (side, OWN) if isinstance(side, str) else side


def news(bench, firm):
    """What the last step announced to a firm."""
    return [f"{each.headline}: {each.text}" for each in bench.told(Announcement) if each.to.firm == firm]


def breaches(bench, kind):
    """The members that have been found in breach of a duty, once for each time."""
    return [each["member"] for each in bench.notes(BREACH) if each["breach"] == kind]


def margin(bench, side, group=Group.FINANCIAL):
    """Of the pool that an account is in, as it stands."""
    pool = bench.house.members.standing(holder_of(side)).pool
    return bench.house.risk.portfolios()[pool, group].margin()


def required(bench, firm):
    """In euros, by purpose, over all the groups and accounts that it answers for."""
    found = Counter()
    for each in bench.house.guarantees.required().get(firm, ()):
        found[each.collateral_account.purpose] += Decimal(each.required) / 100
    return dict(+found)

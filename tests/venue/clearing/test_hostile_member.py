"""A member that is out to cheat, at random: it trades with itself, transfers, exercises and withdraws at any hour."""

import os
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import pytest

from tests.venue.clearing.support import ACCOUNTS, IBEX, POWER, VELA, Cleared, clearing_member
from tests.venue.support import BUY, SELL, px, trader
from venue.clearing.risk import Scope
from venue.common.refusal import Refusal
from venue.model.amendment import CancelTrade
from venue.model.clearing import commands as c
from venue.model.clearing.derivatives import PriceKind
from venue.model.clearing.position import Holder
from venue.model.clearing.records import CASH, CollateralAccount, Purpose
from venue.model.order import TimeInForce
from venue.reference.underlying import Group
from venue.rulebooks.meff import MEFF

SEEDS = range(int(os.environ.get("LONJA_SEEDS", 3)))
HOSTILE, HONEST = "MALO", ("ALBA", "BRIO", "CIMA")
RELATED = {"offset_group": "shares", "haircut": Decimal(20)}
UNDERLYINGS = (
    replace(IBEX, offset_group="shares", offset_percent=Decimal(50)),
    replace(VELA, offset_percent=Decimal(30), **RELATED),
    POWER,
)
IN_THE_BOOK = ("FIBXF7", "FMIXF7", "FIBXH7", "CIBX12000F7", "PIBX12000G7", "FVELAF7", "CVELA24G7", "PVELA24F7")
REPORTED = ("FBASE-2027M02", "SBASE-2027W03")
# Sellers are assigned pro rata (MEFF Financial 5.4.3), so an exercise rightly reaches all who are short of the series.
ITS_OWN = "CVELA23G7"


class Hostile:
    def __init__(self, bench, seed):
        self.bench, self.random, self.done = bench, random.Random(seed), Counter()

    def act(self, *steps):
        for step in self.random.choices(steps, k=8):
            with suppress(Refusal):
                step()
                self.done[step.__name__] += 1
            yield step

    def holder(self):
        return Holder(HOSTILE, self.random.choice(list(ACCOUNTS)))

    def size(self):
        return self.random.choice([1, 3, 7, 49, 333, 5000])

    def odd_price(self, symbol):
        listing = self.bench.listing(symbol)
        low, high = (listing.band.minimum, listing.band.maximum) if listing.band else (listing.tick, px(900))
        return self.random.choice([low, high, self.random.randrange(low, high, listing.tick)]) / px(1)

    def trade_with_itself(self):
        symbol = self.random.choice([*IN_THE_BOOK, *REPORTED, ITS_OWN, ITS_OWN])
        accounts = self.holder().account, self.holder().account
        if self.random.random() < 0.5:
            self.bench.report(HOSTILE, HOSTILE, HOSTILE, self.size(), self.odd_price(symbol), symbol, accounts)
        else:
            self.bench.trade(*((HOSTILE, each) for each in accounts), self.size(), self.odd_price(symbol), symbol)

    def position(self, wanted=lambda each: True):
        found = [
            each for each in self.bench.house.ledger.of_member(HOSTILE) if (each.long or each.short) and wanted(each)
        ]
        return self.random.choice(found) if found else None

    def transfer(self):
        if each := self.position():
            sizes, contract = (self.random.randint(0, each.long), self.random.randint(0, each.short)), each.contract
            terms = contract.symbol, *sizes, contract.value_date, contract.series
            self.bench.do(c.TransferPosition(trader(HOSTILE), each.holder, self.holder(), *terms))

    def exercise(self, wanted=(ITS_OWN,)):
        if each := self.position(lambda each: each.long and each.contract.symbol in wanted):
            size, abandon = self.random.randint(1, each.long), self.random.random() < 0.3
            self.bench.do(c.InstructExercise(trader(HOSTILE), each.holder, each.contract.symbol, size, abandon))

    def withdraw(self):
        for each in self.random.sample(held := self.bench.house.collateral.of_member(HOSTILE), min(1, len(held))):
            asset, quantity = self.random.choice(sorted(each.assets.items()))
            self.bench.do(c.MoveCollateral(each.collateral_account, -self.random.randint(1, quantity), asset))

    def quote_both_sides(self):
        symbol = self.random.choice(IN_THE_BOOK)
        bid, tick = self.odd_price(symbol), self.bench.listing(symbol).tick / px(1)
        for side, price in ((BUY, bid), (SELL, round(bid + tick, 2))):
            self.bench.order(HOSTILE, side, self.size(), price, symbol)


def market(**member):
    return Cleared(*UNDERLYINGS, clearing_member(HOSTILE, **member), clock="2027-01-11T09:00", groups=MEFF.groups)


def near(bench, symbol, choose):
    listing = bench.listing(symbol)
    price = bench.house.valuation.price(listing) or px(60)
    return max(1, price // listing.tick + choose.randint(-3, 3)) * listing.tick / px(1)


def honest_trades(benches, choose):
    for symbol in choose.sample([*IN_THE_BOOK, *REPORTED], 3):
        terms = *choose.sample(HONEST, 2), choose.choice([2, 20]), near(benches[0], symbol, choose), symbol
        for bench in benches:
            with suppress(Refusal):  # it has expired
                bench.trade(*terms)


def enter_closes(benches, choose):
    """On some days there are none, and the market alone makes the prices."""
    if choose.random() < 0.5 or str(benches[0].today) == "2027-01-15":
        index, share = choose.randint(11_900, 12_100), choose.randint(2380, 2420) / 100
        for bench in benches:
            bench.close("IBEX35", index)
            bench.close("VELA", share)
            if str(bench.today) == "2027-01-15":
                bench.price("FIBXF7", index)


def standing(bench):
    house = bench.house
    return [(bench.worth(firm), house.risk.uncovered(firm), house.calls.outstanding(firm)) for firm in HONEST]


@pytest.mark.parametrize("seed", SEEDS)
def test_what_a_member_does_alone_moves_no_other_members_cash_or_margin(seed):
    calm, troubled = benches = market(), market()
    hostile, choose = Hostile(troubled, seed), random.Random(seed)
    alone = hostile.trade_with_itself, hostile.trade_with_itself, hostile.transfer, hostile.exercise, hostile.withdraw
    troubled.deposit(HOSTILE, 10**6)
    for _ in range(6):
        for clock, steps in (
            ("09:30", alone),
            ("17:20", alone),
            ("17:29", (hostile.quote_both_sides,)),
            ("19:00", alone),
        ):
            for bench in benches:
                bench.move_to(clock)
            if clock < "17:29":
                honest_trades(benches, choose)
            list(hostile.act(*steps))
            assert standing(troubled) == standing(calm)
        enter_closes(benches, choose)
        summaries = [bench.end_day() for bench in benches]
        assert sum(summaries[1].net_cash.values()) == 0
        assert [summaries[1].net_cash.get(each, 0) for each in HONEST] == [
            summaries[0].net_cash.get(each, 0) for each in HONEST
        ]
        list(hostile.act(*alone))
        assert standing(troubled) == standing(calm)
        for bench in benches:
            bench.restart(f"{bench.house.day.next_trading_day}T09:00")
    assert min(hostile.done[each] for each in ("trade_with_itself", "transfer", "quote_both_sides")) > 5


@pytest.mark.parametrize("seed", SEEDS)
def test_an_annulment_leaves_no_trace_whatever_the_member_has_done_with_the_trade(seed):
    calm, troubled = benches = market(), market()
    hostile, choose, errors = Hostile(troubled, seed), random.Random(seed), []
    for day in range(7):
        for number in errors:
            troubled.do(CancelTrade(number, "an evident error"))
        errors.clear()
        honest_trades(benches, choose)
        for symbol in choose.choices(IN_THE_BOOK, k=3) if day < 6 else ():
            with suppress(Refusal):
                sides = choose.sample([choose.choice(HONEST), (HOSTILE, hostile.holder().account)], 2)
                errors.append(troubled.trade(*sides, hostile.size(), hostile.odd_price(symbol), symbol).deal.number)
                list(hostile.act(hostile.transfer))
        for bench in benches:
            bench.move_to("17:31")
            bench.close("IBEX35", 12_000 + day)
            bench.close("VELA", 24 + day / 100)
            if day <= 4:
                bench.price("FIBXF7", 12_000 + day)
            bench.move_to(f"{bench.house.day.next_trading_day}T08:00")
        list(hostile.act(hostile.transfer))
        for bench in benches:
            bench.restart("09:00")
    assert [troubled.worth(firm) for firm in (*HONEST, HOSTILE)] == [calm.worth(firm) for firm in (*HONEST, HOSTILE)]
    held = troubled.house.ledger.of_member(HOSTILE)
    assert not any(sum(each.net for each in held if each.contract == one.contract) for one in held)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_order_fill_transfer_or_release_takes_a_member_past_its_limit(seed):
    bench, choose = market(risk_limit=300_000), random.Random(seed)
    hostile, house = Hostile(bench, seed), lambda: bench.house

    def order():
        symbol, kind = (
            choose.choice(IN_THE_BOOK),
            choose.choice([TimeInForce.DAY] * 3 + [TimeInForce.IMMEDIATE_OR_CANCEL]),
        )
        price = choose.choice([hostile.odd_price(symbol), near(bench, symbol, choose), near(bench, symbol, choose)])
        terms = {"account": hostile.holder().account, "time_in_force": kind}
        bench.order(HOSTILE, choose.choice([BUY, SELL]), choose.randint(1, 30), price, symbol, **terms)

    def resting():
        return [each for symbol in IN_THE_BOOK for each in bench.listing(symbol).orders() if each.member == HOSTILE]

    def replace_one():
        for each in choose.sample(resting(), min(1, len(resting()))):
            bench.replace(each, quantity=each.quantity + choose.randint(0, 20), account=hostile.holder().account)

    def accomplice_takes():
        for each in choose.sample(resting(), min(1, len(resting()))):
            at_once = TimeInForce.IMMEDIATE_OR_CANCEL
            bench.order(
                "BRIO",
                each.side.opposite,
                choose.randint(1, 40),
                each.price / px(1),
                each.symbol,
                time_in_force=at_once,
            )

    def report_with_accomplice():
        symbol, (seller, buyer) = choose.choice([*IN_THE_BOOK, *REPORTED]), choose.sample([HOSTILE, "BRIO"], 2)
        bench.agree(
            buyer, bench.report(seller, seller, buyer, choose.randint(1, 30), hostile.odd_price(symbol), symbol)
        )

    def deposit():
        purpose = choose.choice([Purpose.POSITION, Purpose.OTHER, Purpose.INDIVIDUAL])
        collateral_account = CollateralAccount(
            HOSTILE, purpose, Group.FINANCIAL, hostile.holder().account if purpose is Purpose.POSITION else ""
        )
        bench.do(
            c.MoveCollateral(collateral_account, *choose.choice([(choose.randint(1, 10**7), CASH), (2000, "VELA")]))
        )

    steps = [order] * 4 + [accomplice_takes] * 3 + [replace_one, report_with_accomplice, deposit]
    steps += [hostile.trade_with_itself, hostile.transfer, hostile.withdraw, hostile.withdraw]
    for _ in range(5):
        bench.pay()
        if lack := house().calls.outstanding(HOSTILE):
            bench.do(c.MoveCollateral(CollateralAccount(HOSTILE, Purpose.OTHER, None), lack))
        for _ in range(3):
            # Prices move only here, so that all else is the member's doing.
            bench.price("VELA", choose.randint(2300, 2500) / 100, PriceKind.CLOSE)
            bench.price("IBEX35", choose.randint(11_700, 12_300), PriceKind.CLOSE)
            for symbol in (each for each in (*IN_THE_BOOK, *REPORTED) if each != "FMIXF7"):
                bench.price(symbol, (house().valuation.theoretical(bench.terms(symbol)) or px(60)) / px(1))
            before = house().limits.excess(Scope(HOSTILE))
            for step in (each for _ in range(5) for each in hostile.act(*steps)):
                excess = house().limits.excess(Scope(HOSTILE))
                assert excess <= before + 1, step.__name__
                assert not (excess > 1 and resting())
                before = excess
        with_orders = house().risk.uncovered(HOSTILE, with_orders=True)
        bench.restart()
        assert house().risk.uncovered(HOSTILE, with_orders=True) == with_orders
        bench.move_to(f"{house().day.next_trading_day}T09:00")
    assert min(hostile.done[each] for each in ("order", "accomplice_takes", "withdraw")) > 3

"""Weeks of seeded, random business, with all that can happen to a position, and what must hold throughout."""

import os
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.venue.clearing.support import ACCOUNTS, BONO, IBEX, POWER, RIOS, VELA, Cleared
from tests.venue.support import encode, px, trader
from venue.common.refusal import Reason, Refusal
from venue.common.side import Side
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.clearing import commands as c
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind, SuspendUnderlying
from venue.model.clearing.position import Holder
from venue.model.clearing.records import CASH, CollateralAccount, Purpose
from venue.model.trade import BuyBack
from venue.reference.power import relevant_hours
from venue.reference.underlying import Group, Load

FIRMS = ("ALBA", "BRIO", "CIMA", "DUNA")
# Each takes in an expiry: a year of power, a month of shares and the index, and a quarter of the Bono 10.
SEASONS = {
    "power": ("2026-12-23T10:00", (POWER,)),
    "shares": ("2027-01-08T10:00", (IBEX, *(replace(each, haircut=Decimal(25)) for each in (VELA, RIOS)))),
    "bonds": ("2027-03-02T10:00", (BONO,)),
}


class Business:
    def __init__(self, season, seed):
        clock, self.underlyings = SEASONS[season]
        self.bench, self.random, self.done = Cleared(*self.underlyings, clock=clock), random.Random(seed), Counter()
        self.favourites = []

    def run(self, days):
        bench = self.bench
        for _ in range(days):
            listed = sorted(bench.symbols(), key=lambda symbol: bench.terms(symbol).last_trading_date or bench.today)
            self.favourites = [*self.random.sample(listed[:25], 4), self.random.choice(listed), "BOND"]
            steps = [self.trade] * 9 + [self.amend, self.give_up, self.transfer, self.exercise, self.exercise]
            steps += [self.self_trade, self.rest, self.release, self.correct_price, self.pay, self.amend, self.transfer]
            steps += [self.deposit, self.fail, self.end_fail, self.mishap, self.default, self.prices]
            for step in steps:
                with suppress(Refusal):
                    step()
                    self.done[step.__name__] += 1
                self.check_positions()
            self.check_margin_and_restart()
            self.check_cash(self.end_day())
            self.check_positions()
            bench.next_day()

    def end_day(self):
        """A corporate action changes nobody's worth: a twin without it ends the day with the same."""
        bench, pending = self.bench, list(self.bench.house.corporate_actions.pending.rows.values())
        if (
            len(pending) != 1
            or pending[0].settles_in_cash(px(24))
            or pending[0].effective != bench.house.day.next_trading_day
        ):
            return bench.end_day()
        twin = bench.twin()
        twin.do(c.WithdrawAction(pending[0].underlying, pending[0].effective))
        twin.end_day()
        summary = bench.end_day()
        # An offer has a price of its own, and a defaulter's cash is withheld.
        if not pending[0].acquirer and not bench.house.members.defaults.rows:
            self.done["action"] += 1
            for firm in FIRMS:
                rounding = sum(
                    10 * abs(each.net) for each in bench.house.ledger.of_member(firm) if each.contract.symbol[0] in "CP"
                )
                assert abs(bench.worth(firm) - twin.worth(firm)) <= rounding + 10, (firm, pending)
        return summary

    def check_positions(self):
        totals = Counter()
        for each in self.bench.house.ledger.everything():
            assert each.long >= 0 and each.short >= 0 and (each.long or not each.long_cost)
            totals.update({(each.contract, "net"): each.net, (each.contract, "cost"): each.cost})
            totals.update({"cash": sum(each.cash.values()), (each.contract.symbol, "interest"): each.long})
        totals.subtract({(symbol, "interest"): n for symbol, n in self.bench.house.ledger.open_interest.items()})
        assert not any(totals.values()), {key: total for key, total in totals.items() if total}

    def check_cash(self, summary):
        assert sum(summary.net_cash.values()) + summary.outside == 0
        lines = [
            line for firm in FIRMS for line in self.bench.statement(firm).lines if line.position.holder.member == firm
        ]
        by_clearer = Counter()
        for line in lines:
            by_clearer[line.clearer] += sum(line.position.cash.values())
        assert {firm: cash for firm, cash in by_clearer.items() if cash} == {
            firm: cash for firm, cash in summary.net_cash.items() if cash
        }
        if not (self.bench.house.members.defaults.rows or self.done["end_fail"]):
            assert summary.outside == 0

    def check_margin_and_restart(self):
        """Margin that was kept up trade by trade is the margin of a venue that starts from the journal."""

        def view():
            house = self.bench.house
            return encode(
                [
                    (
                        house.statements.so_far(firm).lines,
                        [house.risk.uncovered(firm, "", each) for each in (False, True)],
                    )
                    for firm in FIRMS
                ]
            )

        before = view()
        self.bench.restart()
        assert view() == before

    def account(self):
        return self.random.choice(FIRMS), self.random.choice(list(ACCOUNTS))

    def position(self, wanted=lambda position: True):
        found = [each for each in self.bench.house.ledger.everything() if each.is_open and wanted(each)]
        if not found:
            raise Refusal(Reason.OTHER, "nothing to choose from")
        return self.random.choice(found)

    def near(self, symbol):
        listing = self.bench.listing(symbol)
        ticks = (listing.reference or px(60)) // listing.tick + self.random.randint(-9, 9)
        return Fraction(max(1, ticks) * listing.tick, px(1))

    def trade(self):
        bench, symbol = self.bench, self.random.choice(self.favourites)
        size, more = self.random.randint(1, 40) * bench.listing(symbol).lot, {}
        if symbol == "BOND" and self.random.random() < 0.5:
            end = bench.market.calendar.add(bench.today, 4)
            more["buy_back"] = BuyBack(size * 100 + 7, end, size * 100 + 33)
        bench.trade(self.account(), self.account(), size, float(self.near(symbol)), symbol, **more)

    def self_trade(self):
        symbol, firm = self.random.choice(self.favourites), self.random.choice(FIRMS)
        seller, buyer = ((firm, self.random.choice(list(ACCOUNTS))) for _ in range(2))
        self.bench.trade(buyer, seller, 7 * self.bench.listing(symbol).lot, float(self.near(symbol)), symbol)

    def rest(self):
        symbol, (firm, account) = self.random.choice(self.favourites), self.account()
        side = self.random.choice(list(Side))
        self.bench.order(firm, side, self.random.randint(1, 9), float(self.near(symbol)), symbol, account=account)

    def release(self):
        collateral_accounts = [each for firm in FIRMS for each in self.bench.house.collateral.of_member(firm)]
        for each in self.random.sample(collateral_accounts, min(1, len(collateral_accounts))):
            asset, held = self.random.choice(sorted(each.assets.items()))
            self.bench.do(c.MoveCollateral(each.collateral_account, -self.random.randint(1, held), asset))

    def pay(self):
        self.bench.pay(self.random.choice(FIRMS))

    def correct_price(self):
        """The last that was fixed of anything that has traded lately, final or not."""
        symbol = self.some_trade().deal.symbol
        mark = self.bench.house.valuation.mark(symbol)
        if mark.price:
            self.bench.do(EnterPrices((PriceEntry(PriceKind.SETTLEMENT, symbol, mark.price + px(0.02), mark.day),)))

    def some_trade(self):
        return self.random.choice(self.bench.trades[-16:])

    def amend(self):
        deal = self.some_trade().deal
        correction = CorrectTrade(deal.number, "an error", deal.price + self.bench.listing(deal.symbol).tick)
        self.bench.do(self.random.choice([CancelTrade(deal.number, "an error"), correction]))

    def give_up(self):
        bench, trade, to = self.bench, self.some_trade(), Holder(*self.account())
        lot = bench.listing(trade.deal.symbol).lot
        size = self.random.randint(1, trade.deal.quantity // lot) * lot
        bench.do(c.TransferTrade(trader(trade.buyer.member), "t", trade.deal.number, Side.BUY, size, to))
        for waiting in list(bench.house.give_ups.waiting.rows.values()):
            bench.do(c.AnswerGiveUp(trader(waiting.taker), waiting.id, True))

    def transfer(self):
        each = self.position(lambda each: each.contract.value_date is None)
        sizes = self.random.randint(0, each.long), self.random.randint(0, each.short)
        self.bench.do(c.TransferPosition(None, each.holder, Holder(*self.account()), each.contract.symbol, *sizes))

    def exercise(self):
        each = self.position(lambda each: each.long and each.contract.symbol[0] in "CP")
        size, abandon = self.random.randint(1, each.long), self.random.random() < 0.3
        self.bench.do(c.InstructExercise(None, each.holder, each.contract.symbol, size, abandon))

    def deposit(self):
        purpose, group = self.random.choice(list(Purpose)), self.random.choice(list(Group))
        collateral_account, asset = (
            CollateralAccount(self.random.choice(FIRMS), purpose, group),
            self.random.choice([CASH, "VELA", "RIOS"]),
        )
        self.bench.do(c.MoveCollateral(collateral_account, self.random.randint(1, 10**5), asset))

    def fail(self):
        each = self.position(lambda each: each.contract.value_date == self.bench.today and each.net)
        side = Side.BUY if each.net > 0 else Side.SELL
        self.bench.do(c.ReportFail(each.holder, each.contract, side, self.random.randint(1, abs(each.net))))

    def end_fail(self):
        fails = self.bench.house.deliveries.fails.rows
        self.bench.do(c.EndFail(next(iter(fails), ""), self.random.choice([None, px(30), px(101), px(101)])))

    def mishap(self):
        bench, choose, tomorrow = self.bench, self.random.choice, self.bench.house.day.next_trading_day
        affected = {each.symbol: px(choose([-3.21, 41.07])) for each in bench.house.disruptions.affected()}
        actions = (
            CorporateAction("VELA", Action.SPLIT, tomorrow, 1, 2),
            CorporateAction("VELA", Action.CONSOLIDATION, tomorrow, 7, 2),
            CorporateAction("VELA", Action.BONUS_ISSUE, tomorrow, 7, 8),
            CorporateAction("RIOS", Action.RIGHTS, tomorrow, amount=px(0.37)),
            CorporateAction("RIOS", Action.TAKEOVER, tomorrow, 3, 1, px(choose([2, 90])), "VELA"),
        )
        by_season = {
            "VELA": [*map(c.AnnounceAction, actions), SuspendUnderlying("VELA", choose([True, False]))],
            "POWER": [c.DecideDisruption(choose([c.Decision.ADJUST, c.Decision.SETTLE]), affected)]
            if affected
            else [
                c.DeclareDisruption(tomorrow + timedelta(days=choose([3, 40])), tomorrow + timedelta(days=45), "a law")
            ],
        }
        possible = [command for each in self.underlyings for command in by_season.get(each.code, ())]
        if possible and self.random.random() < 0.5:
            bench.do(choose(possible))

    def default(self):
        """One step a day: declared, ported and closed out, then settled."""
        bench, defaults = self.bench, self.bench.house.members.defaults.rows
        if not defaults:
            if self.random.random() < 0.8:
                raise Refusal(Reason.OTHER, "not today")
            bench.do(c.DeclareDefault(self.random.choice(["ALBA", "CIMA", "DUNA"]), "insolvent"))
            return
        member = next(iter(defaults))
        bench.house.defaults.what_if(member, Fraction(-1, 10))
        with suppress(Refusal):
            bench.do(c.SettleDefault(member, {Group.FINANCIAL: 12_345}))
            return
        with suppress(Refusal):
            bench.do(c.PortAccount(Holder(member, "00002"), Holder("ALBA" if member == "DUNA" else "BRIO", "00002")))
        with suppress(Refusal):
            bench.do(c.CloseOut(member, Holder("BRIO", "00002"), percent=40))
        bench.do(c.CloseOut(member, Holder("BRIO", "00001")))

    def prices(self):
        bench, entries = self.bench, []
        for each in self.underlyings:
            if each is POWER:
                days = [bench.today - timedelta(days=back) for back in range(5)]
                hours = [(day, hour) for day in days for hour in relevant_hours(day, Load.BASE)]
                entries += [
                    PriceEntry(PriceKind.HOUR, "POWER", self.random.randint(-500, 15_000) * px(0.01), day, hour=hour)
                    for day, hour in hours
                ]
            elif each.price:
                price = bench.house.underlyings.price(each.code) * self.random.randint(96, 104) // 100
                entries += [PriceEntry(kind, each.code, price) for kind in (PriceKind.LAST, PriceKind.CLOSE)]
        entries.append(PriceEntry(PriceKind.SETTLEMENT, "BOND", px(100) + self.random.randint(-999_999, 999_999)))
        bench.do(EnterPrices(tuple(entries)))
        if IBEX in self.underlyings:
            bench.price("FIBXF7", 12_003.7)


@pytest.mark.parametrize("seed", range(int(os.environ.get("LONJA_SEEDS", 2))))
@pytest.mark.parametrize("season", SEASONS)
def test_longs_equal_shorts_and_the_cash_comes_to_nothing_each_day(season, seed):
    business = Business(season, seed)
    business.run(days=9)
    assert business.done["trade"] > 10

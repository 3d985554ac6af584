"""Work grows no faster than the job. It is counted in calls, so the machine's speed has no part in it."""

import sys
from dataclasses import replace
from decimal import Decimal
from functools import cache

from tests.venue.clearing.support import IBEX, VELA, Cleared, clearing_member, non_clearing_member
from tests.venue.support import BUY, OWN, SELL, px, trader
from venue.model.clearing.commands import MoveCollateral
from venue.model.clearing.position import Contract, Holder
from venue.model.clearing.records import CollateralAccount, Purpose
from venue.model.order_commands import NewOrder
from venue.reference.underlying import Group


def calls(work):
    count = 0

    def on_call(*_):
        nonlocal count
        count += 1

    sys.setprofile(on_call)
    try:
        work()
    finally:
        sys.setprofile(None)
    return count


@cache
def costs(pairs):
    """With this many clearing members besides the usual, each with a member, positions and collateral."""
    firms = [each for n in range(pairs) for each in (clearing_member(f"C{n}"), non_clearing_member(f"N{n}", f"C{n}"))]
    bench = Cleared(IBEX, *firms, risk_limit=10**9)
    venue, house = bench.venue, bench.house
    for firm in firms:
        for code in firm.accounts:
            house.collateral.add(CollateralAccount(firm.code, Purpose.POSITION, Group.FINANCIAL, code), "EUR", 100)
            for symbol in ("FIBXF7", "FIBXG7"):
                side = BUY if firm.clears_through else SELL
                house.ledger.add(Holder(firm.code, code), Contract(symbol, Group.FINANCIAL), side, 1, 12_000_000)
    bench.trade("ALBA", "BRIO", 1, 12000)

    def deposit_and_trade():
        for cents in (10**9, -1):
            venue.execute(MoveCollateral(CollateralAccount("ALBA", Purpose.POSITION, Group.FINANCIAL, OWN), cents))
        for firm, side in (("ALBA", BUY), ("BRIO", SELL)):
            venue.execute(NewOrder(trader(firm), "id", "FIBXF7", side, 1, px(12000)))

    return {
        "trade": calls(deposit_and_trade),
        "statement": calls(lambda: house.statements.so_far("ALBA")),
        "end of day": calls(lambda: list(venue.advance(bench.time("2026-12-22T10:30")))),
    }


def test_a_members_business_costs_the_same_however_much_the_others_hold():
    for work in ("trade", "statement"):
        assert costs(60)[work] <= 1.1 * costs(20)[work], work


def test_the_end_of_day_grows_in_step_with_the_members():
    small, middle, large = (costs(pairs)["end of day"] for pairs in (20, 40, 60))
    assert large - middle <= 1.02 * (middle - small)


def order_cost(shares):
    """Of an order and its trade, for a member with every series of that many related shares."""
    terms = {"offset_group": "shares", "offset_percent": Decimal(50), "lists": ("stock-future", "european-option")}
    bench = Cleared(IBEX, *(replace(VELA, code=f"S{n}", **terms) for n in range(shares)), risk_limit=10**9)
    for at, symbol in enumerate(bench.symbols()):
        for firm, side in zip(("ALBA", "BRIO"), (BUY, SELL) if at % 3 else (SELL, BUY), strict=True):
            if bench.terms(symbol).is_derivative:
                bench.house.ledger.add(Holder(firm, OWN), Contract(symbol, Group.FINANCIAL), side, 1, 0)
    bench.trade("ALBA", "BRIO", 1, 24, "FS0F7")
    orders = [NewOrder(trader(firm), "id", "FS0F7", side, 1, px(24)) for firm, side in (("ALBA", BUY), ("BRIO", SELL))]
    return calls(lambda: [bench.venue.execute(order) for order in orders])


def test_an_order_costs_the_same_however_many_positions_its_member_has():
    assert order_cost(12) <= 1.02 * order_cost(2)


def option_trade_cost(held):
    """For a member that holds this many other options on the same share."""
    bench = Cleared(VELA, risk_limit=10**9)
    for symbol in bench.symbols("PVELA")[:held]:
        for firm, side in (("ALBA", BUY), ("BRIO", SELL)):
            bench.house.ledger.add(Holder(firm, OWN), Contract(symbol, Group.FINANCIAL), side, 1, 0)
    bench.trade("ALBA", "BRIO", 1, 1, "CVELA24G7")
    sides = ("ALBA", BUY), ("BRIO", SELL)
    orders = [NewOrder(trader(firm), "id", "CVELA24G7", side, 1, px(1.1)) for firm, side in sides]
    return calls(lambda: [bench.venue.execute(order) for order in orders])


def test_a_trade_in_an_option_revalues_no_other_series():
    assert option_trade_cost(12) <= 1.02 * option_trade_cost(2)

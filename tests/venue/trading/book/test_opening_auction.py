"""Orders gather from 08:55, and meet at one price at 09:00. The future's reference price is 12000."""

import random
from dataclasses import replace

import pytest

from tests.venue.clearing.support import IBEX, Cleared, clearing_member
from tests.venue.support import BUY, SELL, px, refused
from venue.common.refusal import Reason
from venue.market.depth import shown_depth
from venue.model.order import OrderStatus, TimeInForce
from venue.model.supervision import Halt, Resume, SetBand
from venue.reference.participant import SelfTrade

FUTURE = "FIBXF7"


def gathering(*extra):
    bench = Cleared(replace(IBEX, lists=("ibex-future",)), *extra, clock="2026-12-21T08:56")
    bench.do(SetBand(FUTURE, px(12000)))
    return bench


@pytest.fixture
def bench():
    return gathering()


def enter(bench, bids, offers):
    """Each is a quantity and a price."""
    return [
        bench.order(firm, side, quantity, price, FUTURE)
        for firm, side, orders in (("ALBA", BUY, bids), ("BRIO", SELL, offers))
        for quantity, price in orders
    ]


def traded(bench):
    """The prices, and the volume."""
    return {each.deal.price / px(1) for each in bench.trades}, sum(each.deal.quantity for each in bench.trades)


def shown(bench):
    return [shown_depth(bench.listing(FUTURE), side, 5) for side in (BUY, SELL)]


@pytest.mark.parametrize(
    ("bids", "offers", "price", "volume"),
    [
        ([(5, 12030), (5, 12020), (9, 12010)], [(3, 12010), (8, 12020), (9, 12030)], 12020, 10),
        ([(10, 12030), (4, 12020)], [(10, 12020), (2, 12030)], 12030, 10),
        ([(9, 12030)], [(4, 11990)], 12030, 4),
        ([(4, 12030)], [(9, 11990)], 11990, 4),
        ([(4, 12900)], [(4, 11990)], 12000, 4),
        ([(4, 12030)], [(4, 12010)], 12010, 4),
        ([(4, 11980)], [(4, 11950)], 11980, 4),
    ],
    ids=["most volume", "least left", "buyers left", "sellers left", "the reference", "just above", "just below"],
)
def test_the_price(bench, bids, offers, price, volume):
    enter(bench, bids, offers)
    assert bench.trades == []
    bench.move_to("09:00")
    assert traded(bench) == ({price}, volume)
    assert bench.held("ALBA") == (volume, 0)


def test_a_better_price_trades_first_and_then_an_earlier_order_even_across_a_restart(bench):
    bids = enter(bench, [(4, 12010), (4, 12010), (4, 12010), (2, 12020)], [])
    bench.replace(bids[0], quantity=5)  # more loses its place
    bench.replace(bids[1], quantity=3)  # less keeps it
    bench.restart()
    enter(bench, [], [(7, 12010)])
    bench.restart("09:30")
    assert [bench.current(each).filled for each in bids] == [0, 3, 2, 2]
    assert {each.deal.time for each in bench.trades} == {bench.time("09:00")}
    assert bench.depth(BUY, FUTURE) == [(px(12010), 7, 2)]


def test_a_crossed_book_shows_only_its_price_and_what_each_side_would_trade_at_it(bench):
    enter(bench, [(5, 12020), (1, 11900)], [(3, 12030)])
    assert shown(bench) == [[(px(12020), 5, 1), (px(11900), 1, 1)], [(px(12030), 3, 1)]]
    crossing = enter(bench, [(2, 12025)], [(6, 12010)])
    assert shown(bench) == [[(px(12020), 7, 2)], [(px(12020), 6, 1)]]
    bench.cancel(crossing[1])
    bench.move_to("09:00")
    assert bench.trades == []


def test_it_takes_no_order_before_it_starts_nor_one_that_cannot_wait(bench):
    for terms in ({"time_in_force": TimeInForce.IMMEDIATE_OR_CANCEL}, {"min_quantity": 1}):
        with refused(Reason.UNSUPPORTED, "execution conditions"):
            bench.order("ALBA", BUY, 1, 12000, FUTURE, **terms)
    with refused(Reason.MARKET_CLOSED):
        bench.report("BRIO", "BRIO", "ALBA", 1, 12000, FUTURE)
    bench.move_to("2026-12-22T08:54")
    with refused(Reason.MARKET_CLOSED):
        enter(bench, [(1, 12000)], [])


def test_a_series_that_is_halted_at_the_open_has_its_auction_when_it_resumes(bench):
    enter(bench, [(2, 12030), (2, 12020)], [(2, 11990), (2, 11980)])
    bench.do(Halt(FUTURE))
    bench.move_to("10:00")
    assert bench.trades == []
    bench.do(Resume(FUTURE))
    assert traded(bench) == ({12000}, 4)


def test_a_member_that_prevents_self_trades_does_not_meet_itself():
    bench = gathering(clearing_member("ALBA", self_trade=SelfTrade.CANCEL_INCOMING))
    enter(bench, [(2, 12010)], [(2, 12000)])
    own = bench.order("ALBA", SELL, 2, 11990, FUTURE)
    bench.move_to("09:00")
    assert (bench.current(own).status, bench.held("ALBA"), bench.held("BRIO")) == (
        OrderStatus.CANCELLED,
        (2, 0),
        (0, 2),
    )
    assert 12000 <= traded(bench)[0].pop() <= 12010


@pytest.mark.parametrize("seed", range(25))
def test_any_book_trades_the_most_that_one_price_allows_in_order_of_priority(bench, seed):
    generator = random.Random(seed)
    centre = 12000 + generator.randint(-8, 8)
    bids, offers = (
        [(generator.randint(1, 6), centre + generator.randint(-6, 6)) for _ in range(generator.randint(1, 9))]
        for _ in range(2)
    )
    orders = enter(bench, bids, offers)
    indicated = shown(bench)[0][0][0]

    def volume_at(price):
        return min(sum(n for n, limit in bids if limit >= price), sum(n for n, limit in offers if limit <= price))

    most = max(map(volume_at, range(11980, 12020)))
    bench.restart("09:00")
    assert traded(bench) == ({indicated / px(1)} if most else set(), most)
    assert volume_at(indicated / px(1)) == most
    for side in (BUY, SELL):
        left = most
        for order in sorted((each for each in orders if each.side is side), key=lambda each: -side.sign * each.price):
            assert bench.current(order).filled == min(left, order.quantity)
            left -= min(left, order.quantity)
    bid, offer = (bench.depth(side, FUTURE)[:1] for side in (BUY, SELL))
    assert not (bid and offer) or bid[0][0] < offer[0][0]

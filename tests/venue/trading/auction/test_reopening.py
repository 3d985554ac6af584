"""The same auction reopens a halted instrument of another market."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.support import BUY, MARKET, SELL, member, px, refused, trader
from tests.venue.trading.voice.support import CimdBench, M
from venue.common.refusal import Reason
from venue.model.auction import CancelAuction
from venue.model.order import OrderStatus
from venue.model.quoting import Propose
from venue.model.supervision import Halt
from venue.reference.participant import SelfTrade, Status
from venue.rulebooks.medip import MEDIP
from venue.rulebooks.send import SEND


@pytest.fixture
def bench():
    return CimdBench(rules=SEND)


def reopen(bench):
    bench.do(Halt("BOND", "news is pending"))
    bench.call(reopening=True)


def test_only_a_halted_instrument_reopens_and_it_takes_no_other_auction(bench):
    with refused(Reason.MARKET_CLOSED):
        bench.call(reopening=True)
    bench.do(Halt("BOND"))
    with refused(Reason.MARKET_CLOSED):
        bench.call()
    bench.call(reopening=True, starts_at=bench.time("10:15"))
    assert bench.listing().phase == "halted"
    bench.move_to("10:15")
    assert bench.listing().phase == "auction"


@pytest.mark.parametrize("restarts", [False, True])
def test_a_reopening_takes_in_the_book_and_leaves_its_limit_orders_there(bench, restarts):
    bench.order("ALBA", SELL, 2 * M, 100.1)
    reopen(bench)
    bench.order("BRIO", BUY, 3 * M, 100.2, expire_date=date(2026, 12, 22)), bench.order("CIMA", BUY, M, None)
    assert not bench.trades
    (bench.restart if restarts else bench.move_to)("10:30")
    assert bench.standing() == [("CIMA", "ALBA", M, px(100.2)), ("BRIO", "ALBA", M, px(100.2))]
    assert [price for _, price, _ in bench.prints()] == [px(100.2)] * 2
    assert bench.trades[0].seen_by("ALBA").buyer.member == ""  # the market's own book is blind
    bench.restart("2026-12-22T10:00")
    bench.order("DUNA", SELL, 2 * M, 100.2)
    assert bench.standing()[-1] == ("BRIO", "DUNA", 2 * M, px(100.2))


def test_a_reopening_is_not_void_because_the_price_has_moved(bench):
    reopen(bench)
    bench.order("ALBA", BUY, M, 101), bench.order("BRIO", SELL, M, 100.5)  # the last price is 100
    bench.move_to("10:30")
    assert bench.standing() == [("ALBA", "BRIO", M, px(100.5))]


def test_time_priority_runs_through_a_reopening(bench):
    older = bench.order("ALBA", BUY, M, 99)
    reopen(bench)
    bench.order("BRIO", BUY, M, 99), bench.replace(older, 2 * M)
    at_market = bench.order("CIMA", BUY, M, None)
    bench.move_to("10:30")
    bench.order("DUNA", SELL, M, 99)
    assert bench.standing() == [("BRIO", "DUNA", M, px(99))]
    assert bench.current(at_market).status is OrderStatus.CANCELLED


def test_a_cancelled_reopening_leaves_the_instrument_halted(bench):
    reopen(bench)
    bench.order("ALBA", BUY, M, 101), bench.order("BRIO", SELL, M, 100)
    bench.do(CancelAuction("BOND"))
    bench.restart()
    assert bench.listing().phase == "halted" and not bench.trades


def test_a_makers_proposal_takes_part_in_a_reopening():
    bench = CimdBench(member("ALBA", markets={MARKET: Status.MAKER}), rules=replace(MEDIP, auctions=True))
    bench.restart()
    bench.do(Propose(trader("ALBA"), "Q", "BOND", px(99.9), px(100.1), 10 * M, 10 * M))
    reopen(bench)
    bench.order("BRIO", BUY, 5 * M, None)
    bench.move_to("10:30")
    assert bench.standing() == [("BRIO", "ALBA", 5 * M, px(100.1))]


def test_a_reopening_keeps_the_markets_minimum_size():
    bench = CimdBench()
    bench.do(Halt("LIQUID"))
    bench.call("LIQUID", reopening=True)
    with refused(Reason.QUANTITY):
        bench.order("ALBA", BUY, M - 1000, 100, "LIQUID")
    assert bench.order("ALBA", BUY, M, 100, "LIQUID").status is OrderStatus.OPEN  # the SSTI, and not an auction's LIS


def test_a_reopening_that_ends_at_the_close_leaves_its_dated_orders_in_the_book(bench):
    bench.do(Halt("BOND"))
    bench.call(until="17:30", reopening=True)
    bench.order("ALBA", BUY, M, 99, expire_date=date(2026, 12, 23)), bench.order("BRIO", BUY, M, 98)
    bench.restart("2026-12-22T09:00")
    assert bench.depth(BUY) == [(px(99), M, 1)]


def test_a_reopening_shows_no_voice_order_that_has_a_waiver():
    """CIMD 5.2: no order in an illiquid instrument is published."""
    bench = CimdBench()
    bench.order("ALBA", BUY, M, 99.5)
    reopen(bench)
    bench.order("BRIO", BUY, 2 * M, 99)
    assert bench.screen() == [[(px(99), 2 * M)], []]


def test_self_trade_prevention_holds_for_the_books_orders_in_a_reopening(bench):
    bench.order("ALBA", SELL, M, 100)
    reopen(bench)
    newer = bench.order("ALBA", BUY, M, 100)
    bench.reconfigure(member("ALBA", self_trade=SelfTrade.CANCEL_INCOMING))
    bench.move_to("10:30")
    assert not bench.trades and bench.current(newer).status is OrderStatus.CANCELLED

"""Hours (SEND Smart 4.1), halts, maturity, and issues that wait for admission (4.5)."""

from datetime import date

import pytest

from tests.venue.support import BUY, SELL, Bench, bill, bond, px, refused
from venue.common.refusal import Reason
from venue.model.market_state import MarketPhaseChanged
from venue.model.order import OrderStatus
from venue.model.publication import Release, TradePublished
from venue.model.supervision import Halt, RefuseAdmission, Resume

NEW_ISSUE = {"trading_from": date(2026, 12, 21), "issue_date": date(2026, 12, 29), "admission_date": date(2026, 12, 29)}


def assert_nothing_trades(bench, saying, symbol="BOND"):
    for attempt in (
        lambda: bench.order("ALBA", BUY, 1000, 100, symbol),
        lambda: bench.request("ALBA", "BRIO", symbol=symbol),
        lambda: bench.report("ALBA", "ALBA", "BRIO", symbol=symbol),
    ):
        with refused(Reason.MARKET_CLOSED, saying):
            attempt()


@pytest.mark.parametrize("clock", ["2026-12-21T08:59:59", "2026-12-21T17:30", "2026-12-25T10:00", "2026-12-27T10:00"])
def test_nothing_trades_outside_the_hours_or_on_a_closing_day(clock):
    assert_nothing_trades(Bench(clock=clock), "09:00 to 17:30")


@pytest.mark.parametrize("clock", ["2026-12-21T09:00", "2026-12-21T17:29:59", "2027-07-01T09:00"])
def test_the_market_trades_from_nine_to_half_past_five_in_madrid(clock):
    assert Bench(clock=clock).cross().deal.quantity == 1000


def test_every_open_and_close_that_fell_due_while_the_venue_was_down_runs_once(bench):
    bench.restart("2026-12-28T10:00")  # it closes on the 21st, and opens on the 22nd, 23rd, 24th and 28th
    assert [event.is_open for event in bench.told(MarketPhaseChanged)] == [False, True] * 4
    assert not bench.restart("2026-12-28T10:01")


def test_an_order_can_be_cancelled_after_hours(bench):
    order = bench.order("ALBA", BUY, 1000, 99, expire_date=date(2026, 12, 22))
    bench.move_to("20:00")
    bench.cancel(order)
    assert order.status is OrderStatus.CANCELLED


def test_a_halt_stops_every_mode_keeps_what_was_open_and_outlasts_a_restart(bench):
    order, unwanted = bench.order("ALBA", SELL, 1000, 100), bench.order("ALBA", SELL, 1000, 101)
    quote, alleged = bench.quote("BRIO", bench.request("ALBA", "BRIO")), bench.report("ALBA", "ALBA", "BRIO")
    bench.do(Halt("BOND", "pending news"))
    bench.restart()
    assert_nothing_trades(bench, "pending news")
    for attempt in (
        lambda: bench.replace(order, 2000),
        lambda: bench.accept("ALBA", quote),
        lambda: bench.agree("BRIO", alleged),
    ):
        with refused(Reason.MARKET_CLOSED):
            attempt()
    bench.cancel(unwanted)
    bench.do(Resume("BOND"))
    bench.order("BRIO", BUY, 2000, 101)
    bench.accept("ALBA", quote)
    bench.agree("BRIO", alleged)
    assert [trade.deal.mode for trade in bench.trades] == ["book", "rfq", "bilateral"]


def test_the_book_closes_once_its_trades_would_settle_at_maturity_and_negotiation_a_day_before_it():
    bench = Bench(bill("BILL", maturity_date=date(2026, 12, 24)))
    order = bench.order("ALBA", BUY, 1000, 2.6, "BILL", expire_date=date(2026, 12, 30))
    bench.move_to("2026-12-22T09:00")
    assert order.status is OrderStatus.EXPIRED
    with refused(Reason.MARKET_CLOSED, "matures before"):
        bench.order("ALBA", BUY, 1000, 2.6, "BILL")
    with refused(Reason.OTHER, "must fall before"):
        bench.report("ALBA", "ALBA", "ALBA", price=2.5, symbol="BILL")
    assert bench.report("ALBA", "ALBA", "ALBA", price=2.5, symbol="BILL", value_date=date(2026, 12, 23))
    bench.move_to("2026-12-24T10:00")
    assert_nothing_trades(bench, "matured", "BILL")


def test_an_issue_does_not_trade_before_its_final_terms_are_published():
    assert_nothing_trades(Bench(bond("BOND", **NEW_ISSUE), clock="2026-12-18T10:00"), "trades from 2026-12-21")


def test_trades_before_admission_are_marked_conditional_and_settle_no_earlier_than_it():
    bench = Bench(bond("BOND", **NEW_ISSUE))
    deal = bench.cross().deal
    assert (deal.conditional, deal.value_date) == (True, date(2026, 12, 29))
    assert bench.told(TradePublished)[0].print.conditional
    with refused(Reason.OTHER, "earliest value date is 2026-12-29"):
        bench.report("ALBA", "ALBA", "ALBA", value_date=date(2026, 12, 28))
    bench.move_to("2026-12-29T10:00")
    assert not bench.cross().deal.conditional


def test_conditional_trades_of_every_mode_fall_if_the_issue_is_not_admitted():
    bench = Bench(bond("BOND", **NEW_ISSUE))
    bench.cross()
    bench.accept("BRIO", bench.request("ALBA", "BRIO", price=100, firm=True))
    bench.report("ALBA", "ALBA", "ALBA")
    bench.cross(symbol="LIQUID")
    order = bench.order("ALBA", BUY, 1000, 99, expire_date=date(2026, 12, 30))
    bench.restart("2026-12-29T08:00")
    bench.do(RefuseAdmission("BOND"))
    assert bench.prints() == [(Release.CANCELLED, px(100), 1000)] * 3
    assert [trade.cancelled for trade in bench.trades] == [True, True, True, False]
    assert bench.current(order).status is OrderStatus.EXPIRED
    bench.restart("2026-12-30T10:00")
    assert_nothing_trades(bench, "not admitted")


def test_conditional_trades_still_fall_after_admission_was_put_off_past_their_value_date():
    bench = Bench(bond("BOND", **NEW_ISSUE))
    bench.cross()
    bench.reconfigure(bond("BOND", **NEW_ISSUE | {"admission_date": date(2027, 1, 5)}))
    bench.move_to("2027-01-04T10:00")
    bench.do(RefuseAdmission("BOND"))
    assert bench.trades[0].cancelled


def test_an_admitted_issue_keeps_its_trades():
    bench = Bench(bond("BOND", **NEW_ISSUE))
    bench.cross()
    bench.move_to("2026-12-30T10:00")
    with refused(Reason.TOO_LATE):
        bench.do(RefuseAdmission("BOND"))

"""SEND Smart 5 and 5.4."""

import random
from datetime import date, time

from tests.venue.support import BUY, MARKET, Bench, bill, px
from tests.venue.trading.quotes.support import TEN, medip
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.listing_state import ListingChanged
from venue.model.market_control import SetHours
from venue.model.order import OrderStatus
from venue.model.supervision import SetBand
from venue.model.trade import BuyBack


def test_the_closing_price_is_the_last_outright_trade_in_any_mode(bench):
    bench.cross(price=101)
    bench.report("ALBA", "ALBA", "ALBA", price=102)
    bench.report("ALBA", "ALBA", "ALBA", price=103, buy_back=BuyBack(1_00, date(2027, 1, 22), 2_00))
    bench.restart("2026-12-22T09:00")
    assert (bench.listing().reference, bench.listing().state.statistics.trades) == (px(102), 0)


def test_cancelling_the_last_trade_gives_the_close_back_to_the_one_before(bench):
    bench.cross(price=101)
    bench.cross(price=102)
    bench.move_to("18:00")
    bench.do(CancelTrade(2, "in error"))
    bench.restart("2026-12-22T09:00")
    assert bench.listing().reference == px(101)


def test_the_days_figures_always_equal_a_count_of_the_standing_trades():
    rng, bench = random.Random(1), Bench(bill("BILL", reference_price=0))
    for _ in range(400):
        standing, roll = [trade.deal for trade in bench.trades if not trade.cancelled], rng.random()
        rate, quantity = rng.randint(-3, 3) / 10, rng.randint(1, 9) * 1000
        if roll < 0.4 or not standing:
            bench.report("ALBA", "ALBA", "ALBA", quantity, rate, "BILL", deferred=roll < 0.1)
        elif roll < 0.8:
            bench.do(CancelTrade(rng.choice(standing).number, "in error"))
        else:
            deal = rng.choice(standing)
            bench.do(CorrectTrade(deal.number, "in error", px(rate), deal.quantity + quantity))
        deals = [trade.deal for trade in bench.trades if not trade.cancelled and not trade.deal.deferral]
        prices, day = [deal.price for deal in deals] or [0], bench.listing("BILL").state.statistics
        assert (day.trades, day.volume) == (len(deals), sum(deal.quantity for deal in deals))
        assert (day.high, day.low, day.last_price) == (max(prices), min(prices), prices[-1])


def test_cancelling_yesterdays_last_trade_moves_the_close_and_the_band_at_once(bench):
    bench.cross(price=101), bench.cross(price=109)
    bench.restart("2026-12-22T10:00")
    order = bench.order("CIMA", BUY, 1000, 115)
    bench.do(CancelTrade(2, "in error"))
    listing = bench.listing()
    assert (listing.close, str(listing.band)) == (px(101), "90.9 to 111.1")
    assert bench.told(ListingChanged) and bench.current(order).status is OrderStatus.CANCELLED


def test_a_day_that_loses_all_its_trades_gives_the_close_back_to_an_earlier_day(bench):
    bench.cross(price=101)
    bench.move_to("2026-12-28T10:00")
    bench.report("ALBA", "ALBA", "ALBA", price=102, value_date=date(2027, 2, 1))
    bench.move_to("2026-12-29T10:00")
    bench.report("ALBA", "ALBA", "ALBA", price=103, value_date=date(2027, 2, 1))
    bench.restart("2027-01-29T10:00")
    for number, close in ((3, 102), (2, 101)):
        bench.do(CancelTrade(number, "in error"))
        assert (bench.listing().close, bench.listing().reference) == (px(close), px(close))


def test_amending_an_earlier_days_close_leaves_a_later_days(bench):
    bench.report("ALBA", "ALBA", "ALBA", price=101)
    bench.move_to("2026-12-22T10:00")
    bench.cross(price=102)
    bench.move_to("2026-12-23T10:00")
    bench.do(CorrectTrade(1, "in error", px(105)))
    assert (bench.listing().close, bench.listing().reference) == (px(102), px(102))
    bench.do(CancelTrade(2, "in error"))
    assert bench.listing().reference == px(105)


def test_a_reference_that_supervision_sets_is_no_closing_price_and_lasts_until_the_next_close(bench):
    bench.cross(price=101), bench.cross(price=102)
    bench.move_to("2026-12-22T10:00")
    bench.do(SetBand("BOND", px(95)))
    assert (bench.listing().close, bench.listing().reference) == (px(102), px(95))
    bench.do(CancelTrade(2, "in error"))
    bench.restart("2026-12-23T10:00")
    assert (bench.listing().close, bench.listing().reference) == (px(101), px(95))
    bench.cross(price=96)
    bench.move_to("17:30")
    assert (bench.listing().close, bench.listing().reference) == (px(96), px(95))
    bench.move_to("2026-12-24T09:00")
    assert bench.listing().reference == px(96)


def test_a_deferred_price_that_comes_out_during_a_longer_session_moves_no_band_until_the_next(bench):
    bench.report("ALBA", "ALBA", "ALBA", price=108, deferred=True)
    bench.do(SetHours(MARKET, date(2026, 12, 23), time(9), time(19)))
    bench.move_to("2026-12-23T18:00")
    assert bench.prints()[0][1] == px(108)
    bench.restart()
    assert (bench.listing().close, bench.listing().reference) == (px(100), px(100))
    bench.move_to("2026-12-24T09:00")
    assert (bench.listing().close, bench.listing().reference) == (px(108), px(108))


def test_amending_a_trade_does_not_bring_a_deferred_price_into_the_close(bench):
    bench.cross(price=101)
    bench.report("ALBA", "ALBA", "ALBA", price=108, deferred=True)
    bench.cross(price=102)
    bench.move_to("2026-12-22T10:00")
    bench.do(CancelTrade(3, "in error"))
    assert (bench.listing().close, bench.listing().reference) == (px(101), px(101))


def test_the_two_hour_statistics_run_from_the_days_own_open():
    """MEDIP 27.2 c."""
    bench = medip(clock="2026-12-21T07:00")
    bench.do(SetHours(MARKET, date(2026, 12, 21), time(9), time(17, 30)))
    bench.move_to("09:30")
    bench.propose("ALBA")
    bench.take("CIMA", BUY)
    for clock, volume in (("10:59:59", TEN), ("11:00", 0)):
        bench.restart(clock)
        assert bench.listing().state.period.volume == volume


def test_amending_a_trade_of_an_earlier_period_leaves_the_present_periods_statistics():
    bench = medip()
    bench.propose("ALBA", size=3 * TEN)
    bench.take("CIMA", BUY, 2 * TEN, 100.2)
    bench.move_to("12:00")
    bench.take("CIMA", BUY)
    bench.do(CorrectTrade(1, "in error", px(100.2), TEN))
    state = bench.listing().state
    assert (state.period.volume, state.period.high) == (TEN, px(100.1))
    assert (state.statistics.volume, state.statistics.high) == (2 * TEN, px(100.2))

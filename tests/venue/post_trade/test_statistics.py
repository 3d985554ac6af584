"""SEND Smart 5 and 5.4."""

import random
from datetime import date

from tests.venue.support import Bench, bill, px
from venue.post_trade.amendment import CancelTrade, CorrectTrade
from venue.post_trade.trade import BuyBack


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

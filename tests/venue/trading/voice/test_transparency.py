"""CIMD 5.2, 5.5 and 6.4: waivers, deferrals and the weekly aggregates."""

import pytest

from tests.venue.support import BUY, CLIENTS, LIS_POST, LIS_PRE, OWN, SELL, SSTI_POST, px
from tests.venue.trading.voice.support import SSTI_PRE, M
from venue.model.amendment import CancelTrade
from venue.model.messages import Public
from venue.model.publication import Release, free_print
from venue.model.trade import DeferralFlag


def bid(bench, quantity, price, firm="ALBA"):
    return bench.order(firm, BUY, quantity, price, "LIQUID")


def free(bench, trade, clock):
    public = free_print(trade.deal, bench.market, bench.time(clock))
    return public and (public.price, public.quantity)


def test_orders_show_whole_up_to_the_ssti_as_a_simple_average_up_to_the_lis_and_not_above(bench):
    bid(bench, SSTI_PRE, 99), bid(bench, SSTI_PRE + 1000, 99.5), bid(bench, LIS_PRE, 99.9)
    averaged = bid(bench, LIS_PRE - 1000, 99.7)
    bench.restart()
    assert bench.screen("LIQUID") == [[(px(99.6), 0), (px(99), SSTI_PRE)], []]
    bench.cancel(averaged)
    assert bench.screen("LIQUID")[0][0] == (px(99.5), 0)
    assert bench.noted("pre-trade")[-1]["buy"] == [[px(99.5), 0, 0], [px(99), SSTI_PRE, 1]]


def test_no_order_in_an_illiquid_instrument_is_published(bench):
    bench.order("ALBA", BUY, 1000, 99)
    assert bench.screen() == [[], []] and not bench.noted("pre-trade")


def test_a_waiver_outlasts_a_fill_but_not_a_change_of_size(bench):
    large, averaged = bid(bench, LIS_PRE, 100), bid(bench, 3 * M, 99)
    bench.order("BRIO", SELL, LIS_PRE - 1000, 100, "LIQUID")
    assert bench.screen("LIQUID")[0] == [(px(99), 0)] and len(bench.noted("pre-trade")) == 1
    bench.cancel(large), bench.replace(averaged, SSTI_PRE)
    assert bench.screen("LIQUID")[0] == [(px(99), SSTI_PRE)]


@pytest.mark.parametrize(
    ("symbol", "quantity", "account", "flag"),
    [
        ("LIQUID", LIS_POST, CLIENTS, DeferralFlag.LARGE),
        ("LIQUID", LIS_POST - 1000, CLIENTS, None),
        ("BOND", 1000, CLIENTS, DeferralFlag.ILLIQUID),
        ("LIQUID", SSTI_POST + 1000, OWN, DeferralFlag.SIZE),
        ("LIQUID", SSTI_POST, OWN, None),
    ],
)
def test_a_trade_is_deferred_unasked_on_each_of_the_three_grounds(bench, symbol, quantity, account, flag):
    bench.order("ALBA", SELL, quantity, 100, symbol, account=account)
    bench.order("BRIO", BUY, quantity, 100, symbol, account=CLIENTS)
    deferral = bench.trades[0].deal.deferral
    assert (deferral and deferral.flag) == flag
    assert bench.prints() == ([] if flag else [(Release.NEW, px(100), quantity)])


def test_an_undeferred_voice_trade_is_free_to_the_public_after_15_minutes(bench):
    trade = bench.register(symbol="LIQUID")
    assert (free(bench, trade, "10:14:59"), free(bench, trade, "10:15")) == (None, (px(100), M))


def test_the_price_is_public_before_19_on_d_plus_2_and_the_volume_before_9_after_four_weeks(bench):
    trade = bench.register(price=100.5)
    bench.restart("2026-12-23T17:59")
    assert not bench.prints() and not bench.listing().state.statistics.trades and bench.listing().reference == px(100)
    bench.move_to("19:00")
    assert bench.prints() == [(Release.NEW, px(100.5), None)] and free(bench, trade, "18:59") == (px(100.5), None)
    bench.restart("2027-01-18T23:59")
    assert not bench.prints() and free(bench, trade, "23:59") == (px(100.5), None)
    bench.move_to("2027-01-19T09:00")
    assert bench.prints() == [(Release.CHANGED, px(100.5), M)] and free(bench, trade, "08:59") == (px(100.5), M)


def test_sovereign_volumes_come_out_only_as_a_weekly_aggregate_on_the_fifth_tuesday(bench):
    first = bench.register(M, 100, "STATE")
    bench.do(CancelTrade(bench.register(7 * M, 90, "STATE").deal.number, "it cannot settle"))
    public = bench.move_to("2026-12-24T10:00")
    bench.call("STATE", 101)
    bench.order("ALBA", BUY, 3 * M, None, "STATE"), bench.order("BRIO", SELL, 3 * M, None, "STATE")
    public += bench.move_to("2026-12-28T10:00")
    bench.register(5 * M, 102, "STATE")  # of the next week
    public += bench.restart("2027-01-25T23:59")
    assert not bench.noted("aggregate")
    public += bench.move_to("2027-01-26T08:44")
    [week] = bench.noted("aggregate")
    assert (week["monday"], week["trades"], week["volume"]) == ("2026-12-21", 2, 4 * M)
    assert week["average_price"] == px(100.75)
    public += bench.restart("2027-03-01T10:00")
    assert [week["volume"] for week in bench.noted("aggregate")] == [4 * M, 5 * M]
    prints = [event.print for event in public if isinstance(event, Public) and hasattr(event, "print")]
    assert [(each.price, each.quantity) for each in prints] == [(px(price), None) for price in (100, 101, 102)]
    assert free(bench, first, "2030-01-01T00:00") == (px(100), None)

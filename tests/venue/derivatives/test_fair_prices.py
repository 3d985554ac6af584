"""Nobody sets a price alone, and no price offers a sure profit (MEFF Contracts 2.3.1)."""

import math
from dataclasses import replace
from datetime import date, time
from itertools import pairwise

import pytest

from tests.venue.clearing.support import BONO, CLIENT, IBEX, POWER, VELA, Cleared, euros, margin
from tests.venue.derivatives.support import FEBRUARY, enter_hours, mark
from tests.venue.support import BUY, CLIENTS, MARKET, SELL, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind, Source
from venue.model.clearing.lack import Need
from venue.model.market_control import SetHours
from venue.model.messages import FollowUp
from venue.reference.instrument import Product
from venue.reference.underlying import Group
from venue.rulebooks.meff import MEFF

SWAP = "SBASE-2027M02"  # 672 hours


@pytest.fixture
def closing():
    """In the closing window. Yesterday January's future settled at 12,000."""
    bench = Cleared(IBEX, groups=MEFF.groups)
    bench.price("FIBXF7", 12000)
    bench.move_to("2026-12-22T17:20")
    return bench


def settled(bench, symbol="FIBXF7"):
    bench.end_day()
    return mark(bench, symbol)


def live(bench, symbol="FIBXF7"):
    return bench.house.valuation.price(bench.listing(symbol))


def grown(price, days):
    return px(round(price * math.exp(0.02 * days / 365)))


@pytest.mark.parametrize("sides", [("ALBA", ("ALBA", CLIENTS)), (("ALBA", CLIENT), ("BRIO", CLIENT))])
def test_a_trade_of_one_member_or_one_client_with_itself_moves_no_price(closing, sides):
    closing.trade(*sides, 500, 13000)
    assert live(closing) == px(12000)
    assert settled(closing) == (px(12000), Source.PREVIOUS)


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ([("ALBA", BUY, 12990), ("ALBA", SELL, 13000)], (px(12000), Source.PREVIOUS)),
        (
            [("ALBA", BUY, 12100), ("ALBA", SELL, 12101), ("BRIO", BUY, 12010), ("CIMA", SELL, 12110)],
            (px(12060), Source.MID),
        ),
        (
            [("ALBA", BUY, 12100), ("ALBA", SELL, 12101), ("BRIO", BUY, 12010), ("BRIO", SELL, 12110)],
            (px(12000), Source.PREVIOUS),
        ),
        ([("ALBA", BUY, 12700), ("BRIO", SELL, 13100)], (px(12000), Source.PREVIOUS)),
    ],
)
def test_the_closing_book_counts_only_where_two_firms_quote_close_together(closing, orders, expected):
    for firm, side, price in orders:
        closing.order(firm, side, 1, price, "FIBXF7")
    assert settled(closing) == expected


@pytest.mark.parametrize(("megawatts", "expected"), [(9, (px(60), Source.PREVIOUS)), (10, (px(65), Source.TRADE))])
def test_a_small_reported_trade_sets_no_price(megawatts, expected):
    bench = Cleared(POWER, groups=MEFF.groups)
    bench.price(SWAP, 60)
    bench.next_day()
    bench.trade("ALBA", "BRIO", megawatts, 65, SWAP)
    assert settled(bench, SWAP) == expected


def test_one_megawatt_with_oneself_earns_nothing_in_a_series_that_has_no_price():
    bench, future = Cleared(POWER, groups=MEFF.groups), "FBASE-2028"
    bench.trade("ALBA", "BRIO", 5, 60, future)
    before = margin(bench, "BRIO", Group.ENERGY)
    bench.trade("ALBA", "ALBA", 1, 660, future)
    summary = bench.end_day()
    assert (summary.net_cash, margin(bench, "BRIO", Group.ENERGY)) == ({}, before)
    assert summary.waiting == [f"{future}: it has never had a settlement price: enter one"]


def test_an_annulled_or_corrected_trade_counts_as_it_stands(closing):
    for quantity, price in ((1, 12010), (1, 12020), (50, 13000)):
        closing.trade("ALBA", "BRIO", quantity, price)
    closing.restart()
    closing.do(CancelTrade(3, "an error"))
    assert live(closing) == px(12020)
    closing.do(CorrectTrade(2, "an error", px(12030)))
    assert settled(closing) == (px(12020), Source.WINDOW)


def test_annulling_the_days_only_trade_brings_back_the_price_before_it(closing):
    closing.trade("ALBA", "BRIO", 1, 13000)
    closing.do(CancelTrade(1, "an error"))
    assert (live(closing), settled(closing)) == (px(12000), (px(12000), Source.PREVIOUS))


def test_the_window_is_the_end_of_the_days_own_hours(closing):
    closing.trade("ALBA", "BRIO", 1, 12100)
    closing.do(SetHours(MARKET, closing.today, time(9), time(19)))
    closing.move_to("18:50")
    closing.trade("ALBA", "BRIO", 1, 12200)
    assert settled(closing) == (px(12200), Source.WINDOW)


def test_two_firms_cannot_take_a_future_far_from_its_index(closing):
    closing.price("IBEX35", 12000, PriceKind.LAST)
    closing.trade("ALBA", "BRIO", 1, 13000)
    furthest = 12000 * math.exp(0.02 * 24 / 365) * (1 + 0.02 * (1 + 24 / 365))
    assert live(closing) / px(1) == pytest.approx(furthest, abs=1)
    assert settled(closing) == (px(math.floor(furthest)), Source.WINDOW)


def test_a_far_future_follows_the_nearer_one_and_not_its_own_trade_of_the_morning():
    bench = Cleared()
    bench.trade("ALBA", "BRIO", 1, 12060, "FIBXH7")
    bench.move_to("17:29")
    bench.trade("ALBA", "BRIO", 1, 11000)
    assert settled(bench, "FIBXH7") == (grown(11000, 63), Source.NEARER)


def test_a_far_bond_future_keeps_its_spread_to_the_nearer_one():
    bench = Cleared(BONO)
    for symbol, price in (("FB10H7", 125), ("FB10M7", 124.4)):
        bench.price(symbol, price)
    bench.next_day()
    bench.trade("ALBA", "BRIO", 1, 123, "FB10H7")
    assert settled(bench, "FB10M7") == (px(122.4), Source.NEARER)


def test_an_option_is_never_below_what_exercising_brings_and_its_neighbours_make_room():
    bench = Cleared(VELA)
    bench.move_to("17:20")
    bench.trade("ALBA", "BRIO", 1, 0.5, "CVELA22F7")
    bench.trade("ALBA", "BRIO", 1, 1.5, "CVELA25F7")
    bench.close("VELA", 24)
    bench.end_day()
    prices = [mark(bench, f"CVELA{strike}F7")[0] for strike in range(22, 27)]
    assert prices[0] >= px(2) and prices[3] == px(1.5)
    assert all(0 <= low - high <= px(1) for low, high in pairwise(prices))


def test_an_entered_dividend_takes_the_place_of_the_yield():
    bench = Cleared(VELA)
    bench.price("VELA", 1.5, PriceKind.DIVIDEND, day=date(2027, 1, 8))
    bench.close("VELA", 25)
    assert settled(bench, "FVELAF7")[0] == px(round(23.5 * math.exp(0.02 * 25 / 365), 2))


# The Mini: 2.3.1.2


def test_the_mini_has_the_main_price_at_once_and_never_another(closing):
    closing.trade("ALBA", "BRIO", 10, 12000)
    closing.trade("BRIO", "ALBA", 100, 12000, "FMIXF7")
    closing.price("FMIXF7", 11500)
    assert live(closing) == px(11500)
    closing.price("FIBXF7", 11400)
    assert (live(closing, "FMIXF7"), margin(closing, "ALBA").required) == (px(11400), 0)
    with refused(Reason.PRICE, "FMIXF7 has the price of FIBXF7, which is 11400"):
        closing.price("FMIXF7", 11405)


# Marking during the day


def test_futures_and_options_follow_their_underlying_during_the_day():
    bench = Cleared(VELA)
    bench.trade("ALBA", "CIMA", 100, 0.62, "PVELA24G7")
    bench.trade("BRIO", "ALBA", 1, 24.1, "FVELAG7")
    bench.next_day()
    bench.price("VELA", 18, PriceKind.LAST)
    assert margin(bench, "CIMA").value == -euros(60_000)  # it is worth what exercising brings
    assert live(bench, "FVELAG7") == px(round(18 * math.exp(0.02 * 59 / 365), 2))
    before = margin(bench, "CIMA")
    bench.restart()
    assert margin(bench, "CIMA") == before


def test_a_trade_between_two_firms_marks_a_third_firms_positions(closing):
    closing.trade("ALBA", "BRIO", 10, 12000)
    closing.trade("CIMA", "DUNA", 1, 11000)
    assert margin(closing, "ALBA").required == euros(10 * 10 * (1000 + 1100))


def test_a_swap_in_delivery_has_its_known_hours_and_risks_only_the_rest():
    bench = Cleared(POWER, clock="2027-01-29T10:00")
    bench.trade("ALBA", "BRIO", 1, 60, SWAP)
    bench.next_day("2027-02-08")
    for day in range(1, 8):
        enter_hours(bench, date(2027, 2, day), lambda hour: 160)
    expected = euros(7 * 24 * 100 + 21 * 24 * 9)
    assert margin(bench, "BRIO", Group.ENERGY).required == expected
    bench.next_day("2027-02-10")
    assert (margin(bench, "BRIO", Group.ENERGY).required, mark(bench, SWAP)) == (expected, (px(85), Source.KNOWN_HOURS))


def test_a_sold_option_far_from_the_money_needs_the_minimum():
    bench = Cleared()
    symbol = bench.request_series("IBEX35", bench.terms("CIBX12000F7").product, expiry=FEBRUARY, strike=px(20000))
    bench.price("FIBXG7", 12000)
    bench.trade("ALBA", "BRIO", 1000, 1, symbol)
    assert margin(bench, "BRIO").scan == euros(1000 * 60)  # half a percent


# Slips


@pytest.mark.parametrize(
    ("kind", "symbol", "price", "doubt"),
    [
        (PriceKind.SETTLEMENT, "FIBXF7", 11.9, "11.9 is far from 12016, where FIBXF7 last stood"),
        (PriceKind.SETTLEMENT, "FIBXF7", 11000, None),
        (PriceKind.SETTLEMENT, "CIBX12000F7", 25, "25 is far from 259, where CIBX12000F7 last stood"),
        (PriceKind.SETTLEMENT, "CIBX12000F7", 500, None),
        (PriceKind.CLOSE, "VELA", 2400, "2400 is far from 24, where VELA last stood"),
        (PriceKind.LAST, "VELA", 25, None),
        (PriceKind.DIVIDEND, "VELA", 12, "a dividend of 12 is large for VELA, which is at 24"),
        (PriceKind.VOLATILITY, "VELA", 2, "2 is far from 20, where the volatility of VELA last stood"),
    ],
)
def test_a_price_far_from_the_last_is_questioned_with_both(kind, symbol, price, doubt):
    bench = Cleared(IBEX, VELA)
    bench.price("CIBX12000F7", 259)
    bench.do(EnterPrices((PriceEntry(kind, symbol, px(price)),)))
    assert [each.text for each in bench.told(FollowUp)] == ([doubt] if doubt else [])


def test_before_it_runs_the_end_of_day_names_what_is_held_and_has_no_price_today():
    bench = Cleared(replace(IBEX, lists=("ibex-future",)), VELA, POWER)
    for symbol, price in {"FIBXF7": 12000, "FVELAF7": 24, SWAP: 60}.items():
        bench.trade("ALBA", "BRIO", 1, price, symbol)
    assert bench.house.end_of_day.lacks() == []
    bench.next_day()
    bench.close("VELA", 24)
    assert [each[:2] for each in bench.house.end_of_day.lacks()] == [(Need.PRICE, "IBEX35"), (Need.PRICE, SWAP)]


def test_a_report_in_a_future_on_request_moves_no_other_price(closing):
    symbol = closing.request_series("IBEX35", Product.FUTURE, expiry=date(2026, 12, 29))
    closing.trade("ALBA", "BRIO", 10, 12000)
    closing.trade("CIMA", "BRIO", 50, 6000, symbol)
    assert live(closing) == px(12000)
    assert settled(closing) == (px(12000), Source.WINDOW)
    lowest = 12000 * math.exp(-0.02 * 17 / 365) * (1 - 0.02 * (1 + 7 / 365))  # its forward, less the bound
    assert mark(closing, symbol)[0] == pytest.approx(px(round(lowest)), abs=px(2))


def test_a_report_in_an_option_on_request_moves_no_standard_strike(closing):
    calm = closing.twin()
    symbol = closing.request_series("IBEX35", Product.CALL, expiry=FEBRUARY, strike=px(12001))
    closing.trade("CIMA", "BRIO", 50, 1000, symbol)
    assert settled(closing, "CIBX12000G7") == settled(calm, "CIBX12000G7")

"""Trades that members agree directly (MEFF Exchange 7.5), and annulments (9.10)."""

from datetime import date

import pytest

from tests.venue.clearing.support import IBEX, VELA, Cleared, euros
from tests.venue.derivatives.support import EXPIRY_DAY, JANUARY, cash_to_date, holdings, mark
from tests.venue.support import BUY, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.commands import AnnounceAction
from venue.model.clearing.derivatives import Source
from venue.model.clearing.position import Cash
from venue.reference.instrument import Product


@pytest.fixture
def bench():
    return Cleared(IBEX, VELA)


def test_a_reported_trade_is_cleared_once_the_other_side_agrees_and_leaves_the_book_alone(bench):
    resting = bench.order("CIMA", BUY, 5, 12010, "FIBXF7")
    waiting = bench.report("BRIO", "BRIO", "ALBA", 3, 12000, "FIBXF7")
    bench.restart()
    assert holdings(bench, "ALBA") == {}
    bench.agree("ALBA", waiting)
    assert (bench.held("ALBA"), bench.held("BRIO"), bench.current(resting).leaves) == ((3, 0), (0, 3), 5)


def test_a_broker_with_both_mandates_registers_a_trade_at_once(bench):
    bench.report("FARO", "BRIO", "ALBA", 3, 12000, "FIBXF7")
    assert bench.held("ALBA") == (3, 0)


def test_a_pre_arranged_trade_adds_to_the_volume_and_sets_no_price(bench):
    bench.trade("CIMA", "BRIO", 1, 12000)
    bench.report("FARO", "BRIO", "ALBA", 30, 12900, "FIBXF7")
    bench.restart()
    state = bench.listing("FIBXF7").state
    assert (state.volume, state.statistics.last_price, state.statistics.high) == (31, px(12000), px(12000))
    bench.end_day()
    assert mark(bench, "FIBXF7") == (px(12000), Source.TRADE)
    assert bench.cash("ALBA") == {Cash.VARIATION: -euros(30 * 900 * 10)}


def test_the_volume_follows_amendments_of_the_day_and_starts_afresh_on_the_next(bench):
    numbers = []
    for quantity in (10, 20, 40):
        bench.report("FARO", "BRIO", "ALBA", quantity, 12000, "FIBXF7")
        numbers.append(bench.trades[-1].deal.number)
    bench.do(CancelTrade(numbers[0], "an evident error"))
    bench.do(CorrectTrade(numbers[1], "an evident error", px(12000), 2))
    assert bench.listing("FIBXF7").state.volume == 2 + 40
    bench.next_day()
    bench.do(CancelTrade(numbers[2], "an evident error"))
    assert bench.listing("FIBXF7").state.volume == 0


def test_where_a_market_allows_deferral_a_deferred_trade_stays_out_of_the_volume():
    bench = Cleared(IBEX, deferral_on_request=True)
    bench.report("FARO", "BRIO", "ALBA", 30, 12000, "FIBXH7", deferred=True)
    assert (bench.held("ALBA", "FIBXH7"), bench.listing("FIBXH7").state.volume) == ((30, 0), 0)
    bench.do(CancelTrade(bench.trades[-1].deal.number, "an evident error"))
    assert bench.listing("FIBXH7").state.volume == 0


def test_a_reported_trade_keeps_to_the_tick_and_the_price_filter(bench):
    with refused(Reason.PRICE, "steps of 1"):
        bench.report("BRIO", "BRIO", "ALBA", 1, 12000.5, "FIBXF7")
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.report("BRIO", "BRIO", "ALBA", 1, 10000, "FIBXF7")


def test_a_series_that_is_not_standard_trades_only_by_report_and_at_any_premium(bench):
    symbol = bench.request_series("VELA", Product.CALL, expiry=JANUARY, strike=px(24.35))
    with refused(Reason.MARKET_CLOSED, "has no book"):
        bench.order("ALBA", BUY, 1, 1, symbol)
    bench.trade("ALBA", "BRIO", 1, 20, symbol)  # MEFF Contracts 5.3.2.1
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.PREMIUM: -euros(2000)}


def test_an_annulled_trade_leaves_no_position_and_sets_no_settlement_price(bench):
    bench.trade("ALBA", "BRIO", 1, 12000)
    bench.do(CancelTrade(bench.trade("CIMA", "BRIO", 4, 12900).deal.number, "an evident error"))
    bench.end_day()
    assert (holdings(bench, "CIMA"), bench.cash("CIMA"), bench.held("BRIO")) == ({}, {}, (0, 1))
    assert mark(bench, "FIBXF7") == (px(12000), Source.TRADE)


@pytest.mark.parametrize(("symbol", "price", "paid"), [("FIBXF7", 12000, 2 * 10 * 50), ("CIBX12000F7", 200, -400)])
def test_an_annulment_on_the_next_day_returns_what_was_paid(bench, symbol, price, paid):
    number = bench.trade("ALBA", "BRIO", 2, price, symbol).deal.number
    bench.price("FIBXF7", 12050)
    bench.next_day()
    assert cash_to_date(bench, "ALBA") == euros(paid)
    bench.do(CancelTrade(number, "a technical failure"))
    bench.restart()
    bench.end_day()
    assert (cash_to_date(bench, "ALBA"), bench.house.ledger.everything()) == (0, [])


def test_a_correction_changes_the_position_and_its_price(bench):
    bench.do(CorrectTrade(bench.trade("ALBA", "BRIO", 5, 12100).deal.number, "an evident error", px(12010), 2))
    bench.price("FIBXF7", 12000)
    bench.end_day()
    assert (bench.held("ALBA"), bench.cash("ALBA")) == ((2, 0), {Cash.VARIATION: -euros(200)})


def test_a_trade_stands_once_its_series_or_its_shares_have_been_adjusted():
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    numbers = [bench.trade("ALBA", "BRIO", 1, 24, symbol).deal.number for symbol in ("FVELAF7", "FVELAG7")]
    bench.close("VELA", 24)
    bench.do(AnnounceAction(CorporateAction("VELA", Action.SPLIT, date(2027, 1, 18), 1, 2)))
    bench.next_day()
    for number in numbers:
        with refused(Reason.TOO_LATE, "adjusted"):
            bench.do(CancelTrade(number, "an evident error"))

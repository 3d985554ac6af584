"""Daily settlement prices, the expiry average, and an underlying that is suspended at expiry."""

import math
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
import QuantLib as ql

from tests.venue.clearing.support import BONO, IBEX, POWER, RIOS, VELA, Cleared, euros
from tests.venue.derivatives.support import EXPIRY_DAY, JANUARY, cash_to_date, deliveries, holdings, mark
from tests.venue.support import BUY, SELL, px, refused
from venue.common.refusal import Reason
from venue.model.clearing.derivatives import EnterPrices, PriceEntry, PriceKind, Source, SuspendUnderlying
from venue.model.clearing.position import Cash
from venue.reference.instrument import Product

YEARS = 25 / 365  # from 21 December to January's expiry


@pytest.fixture
def bench():
    return Cleared(IBEX)


def quote(bench, bid, offer, symbol="FIBXF7"):
    bench.order("ALBA", BUY, 1, bid, symbol)
    bench.order("BRIO", SELL, 1, offer, symbol)


def trade_at_the_close(bench, quantity, price, symbol="FIBXF7", buyer="CIMA", seller="DUNA"):
    if bench.venue.context.clock.now < bench.time("17:20"):
        bench.move_to("17:20")
    return bench.trade(buyer, seller, quantity, price, symbol)


EVIDENCE = (  # the weakest first
    (lambda bench: bench.trade("CIMA", "DUNA", 1, 11930, "FMIXF7"), 11930, Source.TRADE),
    (lambda bench: bench.close("IBEX35", 12100), round(12100 * math.exp(0.02 * YEARS)), Source.THEORETICAL),
    (lambda bench: quote(bench, 11900, 11950, "FMIXF7"), 11925, Source.MID),
    (lambda bench: quote(bench, 12000, 12011), 12005.5, Source.MID),
    (lambda bench: trade_at_the_close(bench, 1, 11930, "FMIXF7"), 11930, Source.WINDOW),
    (lambda bench: trade_at_the_close(bench, 1, 12002), 12002, Source.WINDOW),
    (lambda bench: trade_at_the_close(bench, 3, 12010), 12008, Source.WINDOW),
    (lambda bench: bench.price("FIBXF7", 12003.7), 12003.7, Source.GIVEN),
)


@pytest.mark.parametrize("strongest", range(len(EVIDENCE)))
def test_the_best_evidence_gives_the_price_of_the_future_and_of_its_mini(bench, strongest):
    for give, _, _ in EVIDENCE[: strongest + 1]:
        give(bench)
    bench.move_to("18:00")
    bench.restart()  # the day's orders have gone, and the end of day is still to come
    bench.end_day()
    _, price, source = EVIDENCE[strongest]
    assert (mark(bench, "FIBXF7"), mark(bench, "FMIXF7")) == ((px(price), source), (px(price), Source.FOLLOWED))


def test_with_no_news_yesterdays_price_stands(bench):
    bench.price("FIBXF7", 12003.7)
    quote(bench, 12000, 12010)
    bench.next_day()
    bench.end_day()
    assert (mark(bench, "FIBXF7"), mark(bench, "FMIXF7")[0]) == ((px(12003.7), Source.PREVIOUS), px(12003.7))


@pytest.mark.parametrize(("bid", "offer"), [(12000, 900_000), (1, 12020)])
def test_a_quote_outside_the_price_filter_makes_no_mid(bench, bid, offer):
    quote(bench, bid, offer)
    bench.end_day()
    assert mark(bench, "FIBXF7")[1] is Source.PREVIOUS


def test_a_stock_futures_theoretical_price_allows_for_the_dividend_yield():
    bench = Cleared(replace(VELA, dividend_yield=Decimal(8)))
    bench.close("VELA", 25)
    bench.end_day()
    assert mark(bench, "FVELAF7") == (px(round(25 * math.exp(-0.06 * YEARS), 2)), Source.THEORETICAL)


def test_an_index_option_is_valued_on_its_future_at_the_volatility_of_its_last_trade(bench):
    def black(future, days, volatility):
        years = days / 365
        return ql.blackFormula(ql.Option.Call, 12000, future, volatility * math.sqrt(years), math.exp(-0.02 * years))

    def settle(future):
        bench.price("FIBXF7", future)
        bench.next_day()
        bench.restart()
        return mark(bench, "CIBX12000F7")

    assert settle(12100) == (px(round(black(12100, 25, 0.2))), Source.THEORETICAL)
    trade_at_the_close(bench, 1, 450, "CIBX12000F7")
    assert settle(12100) == (px(450), Source.WINDOW)
    spread = ql.blackFormulaImpliedStdDev(ql.Option.Call, 12000, 12100, 450, math.exp(-0.02 * 24 / 365))
    assert settle(12300)[0] == px(round(black(12300, 23, spread / math.sqrt(24 / 365))))
    bench.price("IBEX35", 15, PriceKind.VOLATILITY)
    assert settle(12300)[0] == px(round(black(12300, 22, 0.15)))


def test_prices_are_entered_all_or_none():
    bench = Cleared(IBEX, VELA, POWER)
    good = PriceEntry(PriceKind.CLOSE, "VELA", px(30))
    for wrong, reason, saying in (
        (PriceEntry(PriceKind.SETTLEMENT, "NONE", 1), Reason.UNKNOWN_INSTRUMENT, "NONE"),
        (PriceEntry(PriceKind.SETTLEMENT, "FIBXF7", 0), Reason.PRICE, "positive"),
        (PriceEntry(PriceKind.SETTLEMENT, "FIBXF7", px(10**6)), Reason.PRICE, "below"),
        (PriceEntry(PriceKind.SETTLEMENT, "FIBXF7", 1, JANUARY), Reason.OTHER, "is for today"),
        (PriceEntry(PriceKind.PROVISIONAL, "SBASE-20261222", 1), Reason.UNSUPPORTED, "due to settle"),
        (PriceEntry(PriceKind.CLOSE, "BOND", 1), Reason.UNKNOWN_INSTRUMENT, "no underlying"),
        (PriceEntry(PriceKind.CLOSE, "VELA", 0), Reason.PRICE, "positive"),
        (PriceEntry(PriceKind.CLOSE, "VELA", 1, JANUARY), Reason.OTHER, "to 2026-12-21"),
        (PriceEntry(PriceKind.LAST, "VELA", 1, time=bench.time("11:00")), Reason.OTHER, "earlier today"),
        (PriceEntry(PriceKind.DIVIDEND, "IBEX35", 1), Reason.UNSUPPORTED, "no dividend"),
        (PriceEntry(PriceKind.VOLATILITY, "VELA", px(501)), Reason.PRICE, "1 to 500"),
        (PriceEntry(PriceKind.HOUR, "POWER", 1, hour=25), Reason.OTHER, "1 to 24"),
        (PriceEntry(PriceKind.HOUR, "POWER", 1, date.max, hour=1), Reason.OTHER, "to 2026-12-22"),
    ):
        with refused(reason, saying):
            bench.do(EnterPrices((good, wrong)))
    assert bench.house.underlyings.price("VELA") == px(24)


@pytest.mark.parametrize("price", [0.000001, 999_999.999999])
def test_the_days_end_at_the_most_extreme_prices_that_are_accepted(price):
    bench = Cleared(IBEX, VELA, BONO, clock="2027-03-05T10:00")
    for symbol, traded in {"FIBXH7": 12000, "PIBX12000H7": 9, "FVELAH7": 24, "PVELA24H7": 1, "FB10H7": 80}.items():
        bench.trade("ALBA", "BRIO", 10**12, traded, symbol)
        bench.price(symbol, price)
    bench.price("BOND", price)
    for day in ("2027-03-08", "2027-03-19"):
        bench.next_day(day)
        bench.restart()
        bench.close("VELA", price)
        bench.price("BOND", price)
    bench.price("FIBXH7", price)
    assert bench.end_day().waiting == []
    assert {sum(each.net_cash.values()) for each in bench.summaries()} == {0}


# The expiry average: 2.3.1.1 and 3.2


@pytest.fixture
def expiring():
    bench = Cleared(IBEX, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 1, 12000)
    return bench


def index_at(bench, *ticks):
    bench.do(EnterPrices(tuple(PriceEntry(PriceKind.LAST, "IBEX35", px(p), time=bench.time(at)) for at, p in ticks)))


def test_the_index_settles_at_the_mean_of_one_value_a_minute_from_a_quarter_past_four(expiring):
    bench = expiring
    bench.trade("CIMA", "BRIO", 2, 20, "CIBX12000F7")
    bench.move_to("17:00")
    ticks = [(f"16:{15 + n}:01", 12000 + n) for n in range(30)]
    ticks += [(f"16:{15 + n}:30", 1) for n in range(30)] + [("16:14:59", 1), ("16:45:00", 1)]
    index_at(bench, *ticks[:20:-1])
    bench.restart()
    index_at(bench, *ticks[:21])
    bench.close("IBEX35", 13000)
    bench.end_day()
    assert mark(bench, "FIBXF7") == mark(bench, "FMIXF7") == (px(12014.5), Source.FINAL)
    assert (bench.cash("ALBA"), holdings(bench, "BRIO")) == ({Cash.VARIATION: euros(145)}, {})
    assert bench.cash("CIMA") == {Cash.PREMIUM: -euros(40), Cash.EXPIRY: euros(29)}


def test_the_average_waits_for_every_minute_and_the_expiry_is_done_when_the_last_arrives(expiring):
    bench = expiring
    bench.move_to("17:00")
    index_at(bench, ("10:00", 1), *((f"16:{minute}", 12000) for minute in range(15, 45) if minute != 20))
    assert bench.end_day().waiting == ["FIBXF7: its final price waits for the value of IBEX35 on 2027-01-15 at 16:20"]
    bench.next_day()
    bench.restart()
    index_at(bench, ("2027-01-15T16:20", 12300))
    assert (mark(bench, "FMIXF7"), holdings(bench, "ALBA")) == ((px(12010), Source.FINAL), {})
    bench.end_day()
    assert cash_to_date(bench, "ALBA") == euros(100)


def test_a_given_price_ends_the_wait_too(expiring):
    expiring.next_day()
    expiring.price("FIBXF7", 11990)
    assert expiring.end_day().waiting == []
    assert expiring.cash("ALBA") == {Cash.EXPIRY: -euros(100)}
    assert mark(expiring, "PIBX12000F7") == (px(10), Source.FINAL)


def test_an_expiry_on_any_other_day_takes_the_close(bench):
    symbol = bench.request_series("IBEX35", Product.PUT, expiry=bench.today, strike=px(12050))
    bench.trade("ALBA", "BRIO", 1, 45, symbol)
    bench.move_to("17:00")
    index_at(bench, ("16:15", 11000))
    bench.close("IBEX35", 12010.3)
    bench.end_day()
    assert bench.cash("ALBA") == {Cash.PREMIUM: -euros(45), Cash.EXPIRY: euros(39.7)}


# Shares at expiry: 4.4, 4.5 and 4.8


@pytest.fixture
def shares():
    """ALBA is long of a future that delivers, and CIMA of one that settles in cash."""
    bench = Cleared(replace(VELA, lists=("stock-future", "cash-stock-future")), RIOS, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 2, 24.1, "FVELAF7")
    bench.trade("CIMA", "BRIO", 2, 24.1, "FVELAF7C")
    return bench


def test_a_stock_future_delivers_at_the_close_and_so_costs_the_price_of_its_trade(shares):
    shares.close("VELA", 25)
    shares.end_day()
    assert shares.cash("ALBA") == shares.cash("CIMA") == {Cash.VARIATION: euros(180)}
    assert deliveries(shares, "ALBA") == [("VELA", date(2027, 1, 19), 200, euros(5000))]  # less 180, 200 x 24.10
    assert holdings(shares, "CIMA") == {}


@pytest.mark.parametrize("kind", [PriceKind.LAST, PriceKind.CLOSE])
def test_a_suspension_postpones_the_delivery_and_leaves_the_cash_price_to_the_exchange(shares, kind):
    bench = shares
    bench.price("VELA", 23, kind)
    bench.do(SuspendUnderlying("VELA"))
    assert bench.end_day().waiting == [
        "FVELAF7C: its final price waits for the exchange's own price for the contracts on VELA, which is suspended"
    ]
    assert deliveries(bench, "ALBA") == [("VELA", JANUARY, 200, euros(4600))]
    bench.restart()
    bench.next_day("2027-01-20")
    bench.do(SuspendUnderlying("VELA", suspended=False))
    bench.price("FVELAF7C", 20)  # as it opened again
    bench.end_day()
    assert deliveries(bench, "ALBA") == [("VELA", date(2027, 1, 22), 200, euros(4600))]
    assert (cash_to_date(bench, "CIMA"), holdings(bench, "CIMA")) == (-euros(820), {})


def test_after_ten_business_days_a_postponed_delivery_is_made_anyway(shares):
    shares.do(SuspendUnderlying("VELA"))
    assert "waits for the last price of VELA" in shares.house.end_of_day.lacks()[0].text  # never the configured one
    shares.price("VELA", 24, PriceKind.LAST)
    shares.next_day("2027-01-29")
    assert deliveries(shares, "ALBA")[0][1] == JANUARY
    shares.end_day()
    assert deliveries(shares, "ALBA") == [("VELA", date(2027, 2, 2), 200, euros(4800))]

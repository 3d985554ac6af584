"""Series that the venue lists by itself, and on request."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.clearing.support import BONO, IBEX, POWER, RIOS, VELA, Cleared
from tests.venue.derivatives.support import EXPIRY_DAY, FEBRUARY, JANUARY, MARCH, holdings
from tests.venue.support import BUY, px, refused
from venue.common.refusal import Reason
from venue.derivatives import series
from venue.model.clearing.derivatives import PriceKind, StopListing
from venue.model.order import OrderStatus
from venue.reference.instrument import Product
from venue.reference.underlying import Kind, Load

FUTURE, CALL, SWAP = Product.FUTURE, Product.CALL, Product.SWAP
ODD_DAY = date(2027, 2, 3)


@pytest.fixture
def bench():
    return Cleared(IBEX, VELA, RIOS, BONO, POWER)


def strikes(bench, expiry=JANUARY):
    calls = map(bench.terms, bench.symbols("CVELA"))
    return sorted(each.strike / px(1) for each in calls if each.expiry == expiry)


def delivery(first, last):
    return {"delivery_start": date.fromisoformat(first), "delivery_end": date.fromisoformat(last)}


def test_each_contract_has_the_terms_of_its_general_conditions(bench):
    expected = {  # the multiplier, whether it is American, whether it delivers, and the expiry
        "FIBXF7": (10, False, False, JANUARY),
        "FMIXF7": (1, False, False, JANUARY),
        "PIBX12000G7": (1, False, False, FEBRUARY),
        "FVELAH7": (100, False, True, MARCH),
        "FRIOSF7C": (100, False, False, JANUARY),
        "CVELA24F7": (100, True, True, JANUARY),
        "PRIOS8.25F7E": (100, False, True, JANUARY),
        "FVELAZ7D": (1000, False, False, date(2027, 12, 17)),
        "FB10H7": (1000, False, True, date(2027, 3, 10)),
    }
    found = {
        each.symbol: (each.multiplier, each.american, each.physical, each.expiry) for each in map(bench.terms, expected)
    }
    assert found == expected


def test_an_expiry_makes_way_for_the_next_and_is_forgotten_a_week_later():
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    order = bench.order("ALBA", BUY, 1, 20, "FVELAF7", expire_date=date(2027, 2, 1))
    bench.close("VELA", 24)
    assert (bench.symbols("FVELAU7"), strikes(bench, date(2027, 6, 18))) == ([], [])
    bench.next_day()
    assert (bench.symbols("FVELAU7"), strikes(bench, date(2027, 6, 18))) == (["FVELAU7"], [22, 23, 24, 25, 26])
    assert bench.current(order).status is OrderStatus.EXPIRED
    with refused(Reason.MARKET_CLOSED, "the last trading day of FVELAF7 was 2027-01-15"):
        bench.order("ALBA", BUY, 1, 24, "FVELAF7")
    bench.next_day("2027-01-25")
    bench.restart()
    with refused(Reason.UNKNOWN_INSTRUMENT):
        bench.order("ALBA", BUY, 1, 24, "FVELAF7")


def test_an_expired_series_is_kept_for_as_long_as_it_waits_for_its_price():
    bench = Cleared(replace(RIOS, lists=("cash-stock-future",)), clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 1, 8, "FRIOSF7C")
    bench.next_day("2027-02-22")
    bench.restart()
    assert holdings(bench, "ALBA") == {"FRIOSF7C": 1}
    bench.price("FRIOSF7C", 9)
    bench.next_day()
    assert "FRIOSF7C" not in bench.venue.context.listings.by_symbol


def test_strikes_follow_the_close_overnight():
    bench = Cleared(VELA)
    bench.close("VELA", 25.01)  # 5.6.1: above the highest strike but one
    assert strikes(bench) == [22, 23, 24, 25, 26]
    bench.next_day()
    assert strikes(bench) == [22, 23, 24, 25, 26, 27]
    bench.close("VELA", 20.2)
    bench.next_day()
    assert strikes(bench) == [19, 19.5, 20, 21, 22, 23, 24, 25, 26, 27]
    assert len(bench.symbols("PVELA")) == len(bench.symbols("CVELA"))


def test_options_are_listed_as_soon_as_their_underlying_has_a_price():
    bench = Cleared(replace(VELA, price=None))
    bench.restart()
    assert (strikes(bench), bench.listing("FVELAF7").phase) == ([], "trading")
    bench.price("VELA", 30, PriceKind.LAST)
    assert strikes(bench) == [28, 29, 30, 31, 32]


def test_a_stop_lists_nothing_new_and_leaves_the_open_series_trading():
    bench = Cleared(VELA)
    bench.do(StopListing("VELA"))
    bench.close("VELA", 26)
    bench.next_day()
    with refused(Reason.UNSUPPORTED, "no new series"):
        bench.request_series("VELA", FUTURE, expiry=ODD_DAY)
    assert bench.trade("ALBA", "BRIO", 1, 26, bench.request_series("VELA", FUTURE, expiry=JANUARY)).deal.price == px(26)
    assert strikes(bench)[-1] == 26
    bench.do(StopListing("VELA", stopped=False))
    bench.next_day()
    assert strikes(bench)[-1] == 28


@pytest.mark.parametrize("kind", [Kind.INDEX, Kind.DIVIDEND_INDEX, Kind.NOTIONAL_BOND, Kind.POWER])
def test_the_day_still_ends_after_an_underlying_is_configured_as_another_kind(kind):
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    bench.reconfigure(replace(VELA, kind=kind, lists=()))
    assert bench.end_day().day == JANUARY


@pytest.mark.parametrize(
    ("code", "product", "terms", "symbol", "has_book"),
    [
        ("IBEX35", FUTURE, {"expiry": JANUARY}, "FIBXF7", True),
        ("IBEX35", FUTURE, {"expiry": date(2027, 4, 16), "multiplier": 1}, "FMIXJ7", True),
        ("IBEX35", FUTURE, {"expiry": ODD_DAY}, "FIBX-270203", False),
        ("IBEX35", CALL, {"expiry": JANUARY, "strike": px(15000)}, "CIBX15000F7", True),
        ("IBEX35", CALL, {"expiry": JANUARY, "strike": px(12001)}, "CIBX12001F7", False),
        ("VELA", FUTURE, {"expiry": ODD_DAY, "physical": False}, "FVELA-270203C", False),
        ("VELA", CALL, {"expiry": JANUARY, "strike": px(24), "american": False}, "CVELA24F7E", True),
        ("VELA", CALL, {"expiry": JANUARY, "strike": px(24), "physical": False}, "CVELA24F7C", False),
        ("VELA", FUTURE, {"expiry": date(2030, 12, 20), "on_dividends": True}, "FVELAZ0D", True),
        ("BONO10", FUTURE, {"expiry": date(2027, 12, 10)}, "FB10Z7", True),
        ("POWER", SWAP, delivery("2027-01-09", "2027-01-10"), "SBASE-2027WE01", False),
        ("POWER", FUTURE, delivery("2027-01-04", "2027-01-08") | {"load": Load.PEAK}, "FPEAK-2027WD01", False),
    ],
)
def test_a_series_on_request_is_listed_once_and_has_a_book_only_if_it_is_standard(
    bench, code, product, terms, symbol, has_book
):
    assert bench.request_series(code, product, **terms) == symbol
    bench.restart()
    assert bench.request_series(code, product, "BRIO", **terms) == symbol
    assert (not bench.listing(symbol).obstacle) is has_book


def test_what_the_general_conditions_do_not_have_is_refused(bench):
    for code, product, terms, reason, saying in (
        ("NONE", FUTURE, {"expiry": JANUARY}, Reason.UNKNOWN_INSTRUMENT, "no underlying"),
        ("VELA", Product.BOND, {"expiry": JANUARY}, Reason.UNSUPPORTED, "no such contract"),
        ("VELA", SWAP, {"expiry": JANUARY}, Reason.UNSUPPORTED, "no such contract"),
        ("VELA", FUTURE, {"expiry": JANUARY, "load": Load.PEAK}, Reason.UNSUPPORTED, "no such contract"),
        ("BONO10", CALL, {"expiry": JANUARY, "strike": px(100)}, Reason.UNSUPPORTED, "no such contract"),
        ("VELA", FUTURE, {}, Reason.OTHER, "a business day"),
        ("VELA", FUTURE, {"expiry": date(2026, 12, 18)}, Reason.OTHER, "from 2026-12-21"),
        ("VELA", FUTURE, {"expiry": date(2026, 12, 25)}, Reason.OTHER, "a business day"),
        ("VELA", FUTURE, {"expiry": date.max}, Reason.OTHER, "to 2031-12-21"),
        ("VELA", FUTURE, {"expiry": JANUARY, "strike": px(24)}, Reason.PRICE, "an option has a strike"),
        ("VELA", CALL, {"expiry": JANUARY}, Reason.PRICE, "an option has a strike"),
        ("VELA", CALL, {"expiry": JANUARY, "strike": 0}, Reason.PRICE, "positive"),
        ("VELA", CALL, {"expiry": JANUARY, "strike": px(24.005)}, Reason.PRICE, "multiple of 0.01"),
        ("IBEX35", CALL, {"expiry": JANUARY, "strike": px(12000.5)}, Reason.PRICE, "multiple of 1"),
        ("IBEX35", CALL, {"expiry": JANUARY, "strike": px(9000), "american": True}, Reason.UNSUPPORTED, "style"),
        ("IBEX35", FUTURE, {"expiry": JANUARY, "physical": True}, Reason.UNSUPPORTED, "settlement"),
        ("IBEX35", FUTURE, {"expiry": JANUARY, "multiplier": 5}, Reason.UNSUPPORTED, "is 10"),
        ("IBEX35", FUTURE, {"expiry": ODD_DAY, "multiplier": 1}, Reason.UNSUPPORTED, "only its standard"),
        ("VELA", FUTURE, {"expiry": MARCH, "on_dividends": True}, Reason.UNSUPPORTED, "only its standard"),
        ("BONO10", FUTURE, {"expiry": date(2027, 2, 10)}, Reason.UNSUPPORTED, "only its standard"),
        ("POWER", SWAP, {}, Reason.OTHER, "first and last days"),
        ("POWER", SWAP, delivery("2026-12-21", "2026-12-27"), Reason.OTHER, "after today"),
        ("POWER", SWAP, delivery("2027-02-01", "2027-04-30"), Reason.OTHER, "a delivery period is"),
        ("POWER", FUTURE, delivery("2027-01-04", "2027-01-04"), Reason.OTHER, "for a swap, a day"),
        ("POWER", SWAP, delivery("2027-01-09", "2027-01-10") | {"load": Load.PEAK}, Reason.OTHER, "no peak hours"),
        ("POWER", SWAP, delivery("2027-01-09", "2027-01-10") | {"physical": True}, Reason.UNSUPPORTED, "settlement"),
    ):
        with refused(reason, saying):
            bench.request_series(code, product, **terms)


def test_a_series_whose_trading_would_be_over_is_refused():
    with refused(Reason.TOO_LATE, "was 2027-03-08"):
        Cleared(BONO, clock="2027-03-09T10:00").request_series("BONO10", FUTURE, expiry=date(2027, 3, 10))
    with refused(Reason.TOO_LATE, "has passed"):
        Cleared(POWER, clock="2027-01-09T10:00").request_series("POWER", SWAP, **delivery("2027-01-11", "2027-01-17"))


def test_a_firm_asks_for_only_so_many_new_series_a_day(monkeypatch):
    monkeypatch.setattr(series, "MOST_REQUESTS", 1)
    bench = Cleared(VELA)
    first = bench.request_series("VELA", FUTURE, expiry=ODD_DAY)
    bench.restart()
    assert bench.request_series("VELA", FUTURE, expiry=ODD_DAY) == first
    with refused(Reason.LIMIT):
        bench.request_series("VELA", FUTURE, expiry=date(2027, 2, 4))
    bench.next_day()
    assert bench.request_series("VELA", FUTURE, expiry=date(2027, 2, 4)) == "FVELA-270204"

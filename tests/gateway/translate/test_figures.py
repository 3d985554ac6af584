"""Prices and yields in reports on orders."""

from decimal import Decimal

import pytest

from tests.gateway.translate.dialogues import change, quote, request_quote, respond
from tests.support.member import BUY, SELL


def test_the_average_price_of_a_bill_is_the_average_of_its_fills_prices(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    alba.order(SELL, 1000, 2.5, "LT0927"), alba.order(SELL, 3000, 2.4, "LT0927")
    brio.order(BUY, 4000, 2.4, "LT0927")
    first, second = brio.drain("150=F")
    assert first[6] == first[669]
    assert float(second[6]) == pytest.approx((float(first[669]) + 3 * float(second[669])) / 4, abs=1e-6)


def test_the_average_price_of_a_negotiated_bill_is_its_price(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    request_quote(alba, "BRIO", symbol="LT0927")
    quote(brio, brio.expect("35=R"), 2.45)
    fill = respond(alba, alba.expect("35=S")[117], symbol="LT0927")
    assert fill[6] == fill[669] != fill[31]


def test_an_open_order_shows_the_yield_at_which_it_would_trade(market):
    alba, brio = market.log_on("ALBA", "BRIO")
    accepted = alba.order(BUY, 2000, 99)
    replaced = change(alba, "G", accepted, "38=2000|40=2|44=99.5")
    alba.send("H", f"11={replaced[11]}|55=OB36|54=1")
    status = alba.expect("150=I")
    brio.order(SELL, 1000, 99.5)
    assert alba.expect("150=F").all(236) == [replaced[236]] == [status[236]]
    assert Decimal(accepted[236]) > Decimal(replaced[236])
    assert change(alba, "F", replaced)[236] is None


def test_an_orders_yield_follows_the_value_date(venue):
    alba = venue.log_on("ALBA")
    before = alba.order(BUY, 1000, 95, "BO29")[236]
    venue.move_clock("2027-01-21T10:00")
    alba, brio = venue.log_on("ALBA", "BRIO")
    after = alba.order(BUY, 1000, 95, "BO29")[236]
    brio.order(SELL, 1000, 95, "BO29")
    assert alba.expect("150=F")[236] == after != before


def test_an_order_has_no_yield_where_none_can_be_given(venue):
    alba = venue.log_on("ALBA")
    assert alba.order(BUY, 100_000, 100, "FRN34")[236] is None
    for symbol in ("OB36", "PS46", "BO29"):
        for side, price in ((BUY, 0.001), (SELL, 999_999)):
            assert "150=0" in alba.order(side, 1000, price, symbol)
    assert "236=900" in alba.order(BUY, 1000, 900, "LT0927")

from datetime import date

import pytest

from tests.venue.support import BUY, MARKET, SELL, bond, px, refused
from tests.venue.trading.quotes.support import M, blind, dealer
from venue.common.refusal import Reason
from venue.model.breach import Breach
from venue.model.market_control import Suspend, WithdrawOrder
from venue.model.order import OrderStatus, TimeInForce
from venue.model.rfq import Echo, News, RfqNotice
from venue.model.special_terms import SpecialTerms
from venue.model.supervision import Halt

WHOLE = SpecialTerms(all_or_none=True)
LATER = SpecialTerms(value_date=date(2026, 12, 29))


def test_specialised_members_enter_positions_of_a_lot_or_more_for_the_next_business_day():
    bench = blind(dealer("DUNA"))
    with refused(Reason.NOT_AUTHORISED, "specialised"):
        bench.order("DUNA", BUY, M, 100)
    with refused(Reason.QUANTITY, "600000"):
        bench.order("ALBA", BUY, 599_000, 100)
    assert bench.cross(600_000).deal.value_date == date(2026, 12, 22)


def test_positions_trade_by_price_and_time_and_only_an_increase_loses_priority():
    bench = blind()
    first, second = bench.order("ALBA", SELL, M, 100), bench.order("BRIO", SELL, 3 * M, 100)
    bench.order("CIMA", SELL, M, 100)
    bench.order("CIMA", SELL, M, 99.99)
    bench.replace(first, 2 * M)
    bench.replace(second, M)
    bench.order("DUNA", BUY, 5 * M, 100)
    assert [seller for seller, *_ in bench.deals()] == ["CIMA", "BRIO", "CIMA", "ALBA"]


def test_a_member_never_trades_with_its_own_position_and_a_general_broker_enters_none():
    bench = blind()
    bench.order("ALBA", SELL, M, 100)
    assert bench.order("ALBA/2", BUY, M, 100).status is OrderStatus.CANCELLED
    with refused(Reason.NOT_AUTHORISED, "themselves"):
        bench.order("FARO", BUY, M, 100, member="BRIO")
    assert (bench.deals(), bench.depth(SELL)) == ([], [(px(100), M, 1)])


def test_an_all_or_none_position_trades_whole_and_with_one_counterparty():
    bench = blind()
    bench.order("ALBA", SELL, 2 * M, 100)
    bench.order("BRIO", SELL, 2 * M, 100)
    whole = bench.order("CIMA", BUY, 3 * M, 100, special_terms=WHOLE)
    bench.restart()
    bench.take("DUNA", SELL, 2 * M, 100)
    assert bench.deals() == []
    bench.take("DUNA", SELL, 4 * M, 100)
    assert bench.deals() == [("DUNA", "CIMA", 3 * M, px(100))] and bench.current(whole).status is OrderStatus.FILLED


def test_a_position_with_a_later_value_date_meets_only_one_with_the_same():
    bench = blind()
    for day in (date(2026, 12, 21), date(2026, 12, 25)):
        with refused(Reason.OTHER):
            bench.order("ALBA", SELL, M, 100, special_terms=SpecialTerms(value_date=day))
    bench.order("ALBA", SELL, M, 100, special_terms=LATER)
    bench.take("BRIO", BUY, M, 100)
    bench.order("CIMA", BUY, 2 * M, 100, special_terms=LATER)
    bench.accept("ALBA", bench.asked()["ALBA"].request_id)
    assert [(trade.buyer.member, trade.deal.value_date) for trade in bench.trades] == [("CIMA", LATER.value_date)] * 2


def remainder(bench, **more):
    """CIMA clears ALBA's and BRIO's offers, and has 3 million left."""
    bench.order("ALBA", SELL, M, 99.99)
    bench.order("BRIO", SELL, M, 100)
    return bench.order("CIMA", BUY, 5 * M, 100, **more)


def test_a_remainder_is_offered_in_turn_to_those_who_traded_and_after_30_seconds_to_all():
    bench = blind()
    order = remainder(bench)
    offered = bench.asked()
    assert [(firm, each.quantity, each.price) for firm, each in offered.items()] == [("ALBA", 3 * M, px(100))]
    assert "CIMA" not in repr(offered) and bench.depth(BUY) == []
    bench.order("DUNA", SELL, M, 100)
    with refused(Reason.NOT_FOUND):
        bench.accept("BRIO", offered["ALBA"].request_id)
    bench.restart("10:00:15")
    assert list(bench.asked()) == ["BRIO"]
    bench.restart("10:00:29")
    assert bench.current(order).filled == 2 * M
    bench.move_to("10:00:30")
    assert bench.deals()[2:] == [("DUNA", "CIMA", M, px(100))] and bench.depth(BUY) == [(px(100), 2 * M, 1)]


def test_a_member_takes_part_of_a_remainder_or_declines_and_it_passes_on_at_once():
    bench = blind()
    remainder(bench)
    request = bench.asked()["ALBA"].request_id
    with refused(Reason.QUANTITY):
        bench.accept("ALBA", request, echo=Echo(quantity=4 * M))
    bench.accept("ALBA", request, echo=Echo(quantity=M))
    assert bench.asked()["BRIO"].quantity == 2 * M
    bench.decline("BRIO", request)
    assert bench.deals()[2:] == [("ALBA", "CIMA", M, px(100))] and bench.depth(BUY) == [(px(100), 2 * M, 1)]


def test_a_new_position_from_the_member_that_is_asked_takes_the_remainder_ahead_of_others():
    bench = blind()
    order = remainder(bench)
    bench.order("DUNA", SELL, 3 * M, 100)
    bench.order("ALBA", SELL, M, 100.01)
    assert len(bench.deals()) == 2
    bench.order("ALBA", SELL, 3 * M, 100)
    assert bench.deals()[2:] == [("ALBA", "CIMA", 3 * M, px(100))]
    assert (bench.current(order).status, bench.venue.trading.referrals.by_id) == (OrderStatus.FILLED, {})


def test_a_remainder_does_not_come_before_a_better_price_on_the_screen():
    bench = blind()
    remainder(bench)
    bench.order("DUNA", BUY, M, 100.01)
    bench.order("ALBA", SELL, M, 100)
    assert bench.deals()[2:] == [("ALBA", "DUNA", M, px(100.01))]


def test_a_position_cannot_be_withdrawn_while_its_remainder_is_negotiated():
    bench = blind()
    order = remainder(bench)
    for change in (bench.cancel, bench.replace):
        with refused(Reason.OTHER, "30 seconds"):
            change(order)
    bench.move_to("10:00:30")
    bench.cancel(order)
    assert bench.listing().orders() == []


def test_an_immediate_position_leaves_no_remainder():
    bench = blind()
    assert remainder(bench, time_in_force=TimeInForce.IMMEDIATE_OR_CANCEL).leaves == 0 and not bench.asked()


@pytest.mark.parametrize("crossed", [False, True])
@pytest.mark.parametrize("halted", [False, True])
def test_a_remainder_never_trades_in_a_halt_or_after_the_close(halted, crossed):
    bench, dated = blind(clock="2026-12-21T10:00" if halted else "2026-12-21T17:29:50"), date(2026, 12, 23)
    order = remainder(bench, expire_date=dated)
    bench.order("DUNA", SELL, M, 100 if crossed else 100.01, expire_date=dated)
    if halted:
        bench.do(Halt("BOND"))
    bench.move_to("18:00")
    assert len(bench.deals()) == 2 and not bench.asked()
    assert bench.current(order).status is (OrderStatus.CANCELLED if crossed else OrderStatus.OPEN)


def test_a_remainder_does_not_wait_for_a_member_that_is_suspended():
    bench = blind()
    remainder(bench)
    bench.do(Suspend(MARKET, "ALBA"))
    assert list(bench.asked()) == ["BRIO"]


def test_a_position_whose_yield_is_off_the_market_is_refused():
    """At 3% and 9.4 years, 100 basis points are between 7.5 and 8.5 of price."""
    bench = blind()
    for side, price in ((BUY, 109), (SELL, 91), (SELL, 0.001), (BUY, 999_999)):
        with refused(Reason.PRICE_OUTSIDE_BAND, "off the market"):
            bench.order("ALBA", side, M, price)
    with refused(Reason.PRICE_OUTSIDE_BAND):
        bench.order("ALBA", BUY, M, 1.499, "BILL")
    bench.order("ALBA", BUY, M, 1.5, "BILL")
    bench.cross(M, 107)
    assert bench.order("ALBA", BUY, M, 109).status is OrderStatus.OPEN


def test_supervision_withdraws_a_position_and_those_negotiating_it_hear_at_once():
    bench = blind()
    order = remainder(bench)
    bench.do(WithdrawOrder(order.number, "off the market"))
    (ended,) = bench.told(RfqNotice, news=News.ENDED)
    assert (ended.to.firm, ended.quantity) == ("ALBA", 3 * M)  # and not the 5 million of the whole position
    with refused(Reason.NOT_FOUND):
        bench.do(WithdrawOrder(order.number, "again"))
    bench.move_to("10:01")
    assert bench.listing().orders() == []


def test_a_compulsory_bid_that_leaves_the_screen_must_be_replaced_within_five_minutes():
    bench = blind(bond("BOND", category="compulsory"), dealer("DUNA"))
    bench.order("ALBA", BUY, M, 100)
    bench.order("BRIO", BUY, M, 100)
    bench.order("CIMA", SELL, M, 101)  # an offer is voluntary, and stands in for nothing
    bench.move_to("11:00")
    assert "Please quote BOND" in bench.news("CIMA") and not bench.news("DUNA")
    bench.take("CIMA", SELL, 2 * M, 100)
    bench.restart("11:05:00")
    bench.order("ALBA", BUY, M, 99)
    bench.move_to("11:05:01")
    assert "Please quote BOND" in bench.news("BRIO") and not bench.news("ALBA")
    bench.order("BRIO", BUY, M, 99)
    bench.restart("17:30")
    assert bench.breaches(Breach.QUOTING) == [("BRIO", "BOND"), ("CIMA", "BOND")]


def test_an_all_or_none_position_that_is_reduced_trades_with_one_that_it_now_fits():
    bench = blind()
    whole = bench.order("ALBA", SELL, 3 * M, 100, special_terms=WHOLE)
    bench.order("BRIO", BUY, 2 * M, 100)
    bench.replace(whole, M, special_terms=WHOLE)
    assert bench.deals() == [("ALBA", "BRIO", M, px(100))]


def test_a_remainder_on_offer_trades_on_the_screen_as_soon_as_a_better_price_appears():
    """37.5 goes before 37.9."""
    bench = blind()
    bench.order("ALBA", SELL, M, 100)
    bench.order("BRIO", BUY, 3 * M, 100.1)
    offer = bench.asked()["ALBA"].request_id
    bench.order("CIMA", SELL, M, 100.05)
    assert bench.deals()[1:] == [("CIMA", "BRIO", M, px(100.05))]
    assert bench.depth(BUY) == [(px(100.1), M, 1)]
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", offer)


def test_a_member_that_could_do_better_on_the_screen_may_not_take_a_remainder():
    bench = blind()
    bench.order("ALBA", SELL, M, 100)
    bench.order("BRIO", BUY, 3 * M, 100)
    offer = bench.asked()["ALBA"].request_id
    bench.order("CIMA", BUY, M, 100.2)
    with refused(Reason.PRICE, "better price"):
        bench.accept("ALBA", offer)


def test_a_remainder_that_is_taken_keeps_its_special_value_date():
    bench = blind()
    bench.order("ALBA", SELL, M, 100, special_terms=LATER)
    bench.order("BRIO", BUY, 3 * M, 100, special_terms=LATER)
    assert bench.accept("ALBA", bench.asked()["ALBA"].request_id).deal.value_date == LATER.value_date

"""SEND Smart 2 and 4.2: who may trade, and on which account. Then each firm's pre-trade risk limits."""

from dataclasses import replace

import pytest

from tests.venue.support import BUY, CLIENTS, OWN, SELL, Bench, broker, encode, member, px, refused
from venue.common.refusal import Reason
from venue.model.order import OrderStatus, TimeInForce
from venue.model.supervision import CancelOnDisconnect, KillSwitch
from venue.model.trade import TradeCaptured
from venue.reference.participant import SelfTrade
from venue.rulebooks.send import SEND

EVERY_MODE = {
    "book": lambda bench, quantity: bench.order("ALBA", BUY, quantity, 100),
    "rfq": lambda bench, quantity: bench.request("ALBA", "BRIO", quantity=quantity),
    "bilateral": lambda bench, quantity: bench.report("ALBA", "ALBA", "BRIO", quantity),
}


@pytest.mark.parametrize("mode", EVERY_MODE)
def test_a_firm_trades_only_in_the_markets_that_admitted_it(mode):
    with refused(Reason.NOT_AUTHORISED, "not admitted"):
        EVERY_MODE[mode](Bench(member("ALBA", markets={})), 1000)


def test_a_broker_enters_orders_for_the_members_that_gave_it_a_mandate(bench):
    order = bench.order("FARO", SELL, 1000, 100, member="ALBA")
    assert (order.member, order.entered_by, order.account) == ("ALBA", "FARO", OWN)
    bench.order("CIMA", BUY, 1000, 100)
    assert {event.to.firm for event in bench.told(TradeCaptured)} == {"ALBA", "FARO", "CIMA"}
    with refused(Reason.NOT_AUTHORISED, "no mandate"):
        bench.order("FARO", SELL, 1000, 100, member="CIMA")


def test_a_broker_never_trades_for_itself_nor_a_member_for_another(bench):
    with refused(Reason.PARTY):
        bench.order("FARO", SELL, 1000, 100)
    with refused(Reason.NOT_AUTHORISED):
        bench.order("FARO", SELL, 1000, 100, member="FARO")
    with refused(Reason.NOT_AUTHORISED):
        bench.order("ALBA", SELL, 1000, 100, member="BRIO")


def test_a_broker_sees_only_the_side_that_it_entered_whatever_its_mandates(bench):
    bench.order("FARO", SELL, 1000, 100, member="ALBA")
    bench.order("BRIO", BUY, 1000, 100)
    assert b"ALBA" in encode(bench.heard_by("FARO")) and b"BRIO" not in encode(bench.heard_by("FARO"))


def test_an_order_goes_to_one_of_the_members_accounts_and_by_default_to_the_first(bench):
    assert bench.order("ALBA", BUY, 1000, 99).account == OWN
    assert bench.order("ALBA", BUY, 1000, 99, account=CLIENTS).account == CLIENTS
    with refused(Reason.ACCOUNT):
        bench.order("ALBA", BUY, 1000, 99, account="99999")


def test_the_ccv_of_an_order_reaches_its_trade(bench):
    bench.order("ALBA", SELL, 1000, 100, account=CLIENTS, ccv="12345678901234567890")
    bench.order("BRIO", BUY, 1000, 100)
    assert bench.trades[-1].seller.ccv == "12345678901234567890"


@pytest.mark.parametrize("mode", EVERY_MODE)
def test_the_largest_order_holds_in_every_mode(mode):
    bench = Bench(member("ALBA", max_order_quantity=5000))
    EVERY_MODE[mode](bench, 5000)
    with refused(Reason.LIMIT, "largest order"):
        EVERY_MODE[mode](bench, 6000)


def test_the_largest_order_also_holds_for_replacements_quotes_acceptances_and_its_broker():
    bench = Bench(member("ALBA", max_order_quantity=5000))
    order = bench.order("ALBA", BUY, 5000, 99)
    request = bench.request("BRIO", "ALBA", quantity=6000, price=100, firm=True)
    alleged = bench.report("BRIO", "BRIO", "ALBA", 6000)
    for attempt in (
        lambda: bench.replace(order, 6000),
        lambda: bench.quote("ALBA", request),
        lambda: bench.accept("ALBA", request),
        lambda: bench.agree("ALBA", alleged),
        lambda: bench.order("FARO", BUY, 6000, 99, member="ALBA"),
    ):
        with refused(Reason.LIMIT):
            attempt()


def test_a_brokers_own_largest_order_holds_for_all_that_it_enters():
    bench = Bench(broker("FARO", "ALBA", "BRIO", max_order_quantity=5000))
    order = bench.order("FARO", BUY, 5000, 99, member="ALBA")
    for attempt in (
        lambda: bench.order("FARO", BUY, 6000, 99, member="ALBA"),
        lambda: bench.replace(order, 6000),
        lambda: bench.report("FARO", "ALBA", "BRIO", 6000),
    ):
        with refused(Reason.LIMIT, "FARO"):
            attempt()


def test_open_exposure_counts_every_session_and_book_and_survives_a_restart():
    bench = Bench(member("ALBA", max_open_quantity=10_000))
    order = bench.order("ALBA", SELL, 6000, 100)
    bench.order("ALBA/2", BUY, 3000, 2.6, "BILL")
    bench.order("FARO", BUY, 1000, 99, member="ALBA")
    bench.restart()
    with refused(Reason.LIMIT, "has 10000"):
        bench.order("ALBA", BUY, 1000, 99)
    with refused(Reason.LIMIT):
        bench.replace(order, 7000)
    bench.order("BRIO", BUY, 2000, 100)
    assert bench.replace(order, 8000).leaves == 6000


def own_offer_between_two_others(choice, rules=SEND):
    bench = Bench(member("ALBA", self_trade=choice), rules=rules)
    bench.order("BRIO", SELL, 1000, 100)
    own = bench.order("FARO", SELL, 1000, 100, member="ALBA")
    bench.order("CIMA", SELL, 1000, 100)
    return bench, own


def sellers(bench):
    return [trade.seller.member for trade in bench.trades]


def test_cancel_incoming_stops_an_order_where_it_meets_its_own_firm():
    bench, own = own_offer_between_two_others(SelfTrade.CANCEL_INCOMING)
    assert bench.order("ALBA", BUY, 3000, 100).status is OrderStatus.CANCELLED
    assert (sellers(bench), own.status) == (["BRIO"], OrderStatus.OPEN)


def test_cancel_resting_removes_the_older_order_and_trades_on():
    bench, own = own_offer_between_two_others(SelfTrade.CANCEL_RESTING)
    bench.order("ALBA", BUY, 3000, 100)
    assert (sellers(bench), own.status) == (["BRIO", "CIMA"], OrderStatus.CANCELLED)
    assert bench.depth(BUY) == [(px(100), 1000, 1)]


@pytest.mark.parametrize("choice", [SelfTrade.CANCEL_INCOMING, SelfTrade.CANCEL_RESTING])
def test_fill_or_kill_does_not_count_on_orders_that_it_may_not_meet(choice):
    bench, _ = own_offer_between_two_others(choice)
    bench.order("ALBA", BUY, 3000, 100, time_in_force=TimeInForce.FILL_OR_KILL)
    assert (bench.trades, bench.depth(SELL)) == ([], [(px(100), 3000, 3)])


@pytest.mark.parametrize(("choice", "offered"), [(SelfTrade.ALLOW, True), (SelfTrade.CANCEL_INCOMING, False)])
def test_a_firm_trades_with_itself_unless_both_it_and_the_market_prevent_that(choice, offered):
    bench, _ = own_offer_between_two_others(choice, replace(SEND, allows_self_trade_prevention=offered))
    bench.order("ALBA", BUY, 3000, 100)
    assert sellers(bench) == ["BRIO", "ALBA", "CIMA"]


def test_the_kill_switch_takes_back_all_that_a_firm_could_trade_on_and_does_not_say_why_to_others(bench):
    bench.order("ALBA", BUY, 1000, 99)
    bench.order("FARO", BUY, 1000, 99, member="ALBA")
    bench.order("FARO", BUY, 1000, 98, member="BRIO")
    request = bench.request("ALBA", "CIMA", price=100, firm=True)
    quote = bench.quote("ALBA", bench.request("CIMA", "ALBA"))
    alleged = bench.report("ALBA", "ALBA", "CIMA")
    bench.do(KillSwitch("ALBA"))
    assert len(bench.heard_by("CIMA")) >= 3 and b"kill" not in encode(bench.heard_by("CIMA"))
    assert bench.depth(BUY) == [(px(98), 1000, 1)]
    for offer in (request, quote):
        with refused(Reason.NOT_FOUND):
            bench.accept("CIMA", offer)
    with refused(Reason.NOT_FOUND):
        bench.agree("CIMA", alleged)


@pytest.mark.parametrize("mode", EVERY_MODE)
def test_the_kill_switch_refuses_new_business_across_a_restart_until_it_is_released(bench, mode):
    bench.do(KillSwitch("ALBA"))
    bench.restart()
    with refused(Reason.NOT_AUTHORISED, "kill switch"):
        EVERY_MODE[mode](bench, 1000)
    bench.do(KillSwitch("ALBA", engaged=False))
    bench.restart()
    assert EVERY_MODE[mode](bench, 1000)


def test_a_brokers_kill_switch_leaves_its_members_own_orders(bench):
    bench.order("FARO", BUY, 1000, 99, member="ALBA")
    bench.order("ALBA", BUY, 1000, 98)
    bench.do(KillSwitch("FARO"))
    assert bench.depth(BUY) == [(px(98), 1000, 1)]


def test_cancel_on_disconnect_takes_the_orders_and_quotes_of_that_session_alone(bench):
    bench.order("ALBA", BUY, 1000, 99)
    bench.order("ALBA/2", BUY, 1000, 98)
    gone, kept = (bench.quote(session, bench.request("BRIO", "ALBA")) for session in ("ALBA", "ALBA/2"))
    bench.do(CancelOnDisconnect("ALBA"))
    assert bench.depth(BUY) == [(px(98), 1000, 1)]
    with refused(Reason.NOT_FOUND):
        bench.accept("BRIO", gone)
    assert bench.accept("BRIO", kept).seller.session == "ALBA/2"

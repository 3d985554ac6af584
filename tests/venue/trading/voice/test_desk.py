"""CIMD 4, 5.1, 5.3, 5.4, 5.6, 8, 9 and 11: voice orders, indications and the broker's discretion."""

from dataclasses import replace
from datetime import date, time
from decimal import Decimal

import pytest

from tests.venue.support import BUY, MARKET, SELL, bond, px, refused, trader
from tests.venue.trading.voice.support import MARTA, SSTI_PRE, CimdBench, M
from venue.common.refusal import Reason
from venue.model.market_control import HaltMarket, SetHours
from venue.model.order import OrderStatus
from venue.model.order_commands import OrderChanged
from venue.model.special_terms import SpecialTerms
from venue.model.supervision import Halt, KillSwitch, Resume, SetBand
from venue.model.trade import BuyBack, Party, TradeCaptured
from venue.model.voice import Broker, Hold, Indicate, InterestShown, Match, Remove, Show, WithdrawIndication
from venue.rulebooks.cimd import CIMD

FORWARD = date(2027, 1, 15)


def indicate(bench, firm="ALBA", own_id="mine", price=99.5, **more):
    bench.do(Indicate(trader(firm), "BOND", BUY, M, px(price), own_id=own_id, **more))
    return bench.venue.trading.voice.interests.find_own(firm, own_id).id


def shown(bench, withdrawn=False):
    return {each.to.firm: (each.quantity, each.price) for each in bench.told(InterestShown, withdrawn=withdrawn)}


def test_voice_orders_trade_by_price_then_time_at_the_earlier_orders_price(bench):
    for firm, price in (("ALBA", 100), ("BRIO", 100.0001), ("CIMA", 100)):
        bench.order(firm, BUY, M, price)
    bench.enter("ALBA", SELL, M, 101)
    bench.order("DUNA", SELL, 2 * M, 99)
    assert bench.standing() == [("BRIO", "DUNA", M, px(100.0001)), ("ALBA", "DUNA", M, px(100))]


def test_a_voice_order_is_at_least_the_ssti_but_only_in_a_liquid_instrument():
    bench = CimdBench(bond("BOND", ssti_pre=SSTI_PRE))
    with refused(Reason.QUANTITY, str(SSTI_PRE)):
        bench.order("ALBA", BUY, SSTI_PRE - 1000, 100, "LIQUID")
    with refused(Reason.QUANTITY, str(SSTI_PRE)):
        bench.register(SSTI_PRE - 1000, symbol="LIQUID")
    assert bench.order("ALBA", BUY, SSTI_PRE, 100, "LIQUID").leaves and bench.order("ALBA", BUY, 1000, 100).leaves


def test_voice_prices_and_yields_have_four_decimals_and_the_lower_yield_bids_more(bench):
    for symbol, price in (("BOND", 100.00005), ("BILL", 2.50005)):
        with refused(Reason.PRICE):
            bench.order("ALBA", BUY, M, price, symbol)
    bench.order("ALBA", BUY, M, 2.5002, "BILL"), bench.order("BRIO", BUY, M, 2.5001, "BILL")
    bench.order("CIMA", SELL, M, 2.6, "BILL")
    assert bench.standing() == [("BRIO", "CIMA", M, px(2.5001))]


def test_the_value_date_is_two_target_days_on_unless_both_orders_name_another():
    bench = CimdBench(clock="2026-12-23T10:00")
    bench.enter("ALBA", BUY, M, 100, value_date=FORWARD), bench.order("BRIO", SELL, M, 100)
    assert not bench.trades
    bench.enter("CIMA", SELL, M, 100, value_date=FORWARD), bench.order("DUNA", BUY, M, 100)
    assert [trade.deal.value_date for trade in bench.trades] == [FORWARD, date(2026, 12, 28)]


def test_voice_trades_are_outright_only(bench):
    with refused(Reason.UNSUPPORTED, "outright"):
        bench.report("FARO", "ALBA", "BRIO", buy_back=BuyBack(px(1000), FORWARD, px(1001)))


def test_names_and_settlement_instructions_are_given_up_after_a_voice_trade(bench):
    bench.order("ALBA", SELL, M, 100)
    assert not bench.heard_by("BRIO")
    bench.order("BRIO", BUY, M, 100)
    given = {each.order.member: each.counterparty for each in bench.told(OrderChanged) if each.deal}
    assert given["BRIO"] == Party("ALBA", settlement_bic="ALBAESMMXXX", settlement_account="ALBA-00001")
    assert given["ALBA"] == Party("BRIO", settlement_bic="BRIOESMMXXX", settlement_account="BRIO-00001")


def test_an_indication_never_trades_and_nobody_hears_of_it_until_the_broker_shows_it(bench):
    bench.order("BRIO", SELL, M, 99)
    indication = indicate(bench)
    assert not bench.events and not bench.trades
    bench.do(Show(MARTA, indications=(indication,), to=("DUNA",)))
    assert shown(bench) == {"DUNA": (M, px(99.5))} and "ALBA" not in repr(bench.events)
    bench.restart()
    bench.do(WithdrawIndication(trader("ALBA"), "mine"))
    assert list(shown(bench, withdrawn=True)) == ["DUNA"]


def test_an_indication_is_replaced_by_its_owner_and_ends_with_the_day_or_a_kill_switch():
    bench = CimdBench(open_requests=1)
    live = bench.venue.trading.voice.interests.indications
    indicate(bench), indicate(bench, "BRIO")
    with refused(Reason.DUPLICATE):
        indicate(bench)
    with refused(Reason.LIMIT):
        indicate(bench, own_id="more")
    with refused(Reason.NOT_FOUND):
        bench.do(WithdrawIndication(trader("CIMA"), "mine"))
    indicate(bench, own_id="new", price=99, replaces="mine")
    bench.do(KillSwitch("BRIO"))
    assert [(each.client, each.price) for each in live.values()] == [("ALBA", px(99))]
    bench.move_to("18:00")
    assert not live


def test_grouped_orders_are_shown_as_one_at_the_price_that_suits_all_until_one_changes(bench):
    orders = bench.order("ALBA", BUY, M, 99.6), bench.order("BRIO", BUY, 2 * M, 99.5)
    bench.do(Show(MARTA, tuple(order.number for order in orders)))
    assert shown(bench) == dict.fromkeys(("CIMA", "DUNA", "EBRO"), (3 * M, px(99.5)))
    bench.order("DUNA", SELL, M, 99.6)
    assert list(shown(bench, withdrawn=True)) == ["CIMA", "DUNA", "EBRO"]


def test_what_is_shown_states_an_unusual_value_date_and_groups_no_other(bench):
    forward, usual = bench.enter("ALBA", BUY, M, 99, value_date=FORWARD), bench.order("BRIO", BUY, M, 99)
    with refused(Reason.OTHER, "value date"):
        bench.do(Show(MARTA, (forward.number, usual.number)))
    with refused(Reason.PARTY):
        bench.do(Show(MARTA, (forward.number,), to=("ALBA",)))
    bench.do(Show(MARTA, (forward.number,), to=("DUNA",)))
    assert [each.value_date for each in bench.told(InterestShown)] == [FORWARD]


def test_a_held_order_waits_and_goes_to_the_back_when_it_is_released(bench):
    held = bench.enter("ALBA", BUY, 2 * M, 100, held=True)
    bench.order("BRIO", SELL, M, 100)
    bench.restart()
    assert not bench.trades
    bench.do(Hold(MARTA, held.number, False))
    bench.order("CIMA", BUY, M, 100)
    bench.do(Hold(MARTA, held.number)), bench.do(Hold(MARTA, held.number, False))
    bench.order("DUNA", SELL, M, 100)
    assert bench.standing() == [("ALBA", "BRIO", M, px(100)), ("CIMA", "DUNA", M, px(100))]


def test_the_broker_matches_chosen_orders_for_a_chosen_amount_within_their_limits(bench):
    bench.order("DUNA", BUY, M, 100.3)  # the best bid, which discretion may pass over
    wanted = ("ALBA", BUY, 2 * M, 100.2), ("BRIO", BUY, 2 * M, 100.1), ("CIMA", SELL, 5 * M, 100)
    orders = tuple(bench.enter(*terms, held=True).number for terms in wanted)
    for price in (100.2, 99.9):
        with refused(Reason.PRICE, "outside the limit"):
            bench.do(Match(MARTA, orders, px(price)))
    with refused(Reason.QUANTITY):
        bench.do(Match(MARTA, orders, px(100.05), 5 * M))
    bench.do(Match(MARTA, orders, px(100.05), 3 * M))
    assert bench.standing() == [("ALBA", "CIMA", 2 * M, px(100.05)), ("BRIO", "CIMA", M, px(100.05))]


def test_each_use_of_discretion_is_recorded_with_who_and_why(bench):
    buy, sell = bench.order("ALBA", BUY, 2 * M, 100).number, bench.enter("BRIO", SELL, 2 * M, 100, held=True).number
    for command, *terms in ((Show, (buy,)), (Hold, buy), (Match, (buy, sell), None, M), (Remove, buy, "SEND")):
        with refused(Reason.OTHER, "give a reason"):
            bench.do(command(Broker("marta", " "), *terms))
        bench.do(command(MARTA, *terms))
    assert [each.text for each in bench.told(OrderChanged)] == ["routed by the desk to SEND"]
    bench.do(Remove(MARTA, sell))
    notes = bench.noted("discretion")
    assert [note["action"] for note in notes] == ["enter", "show", "hold", "match", "route", "withdraw"]
    assert {(note["operator"], note["reason"]) for note in notes} == {("marta", "the client asked")}


def test_a_broker_acts_only_for_its_own_clients(bench):
    order, indication = bench.order("DUNA", BUY, M, 99), indicate(bench, "DUNA")
    for command in (Remove(MARTA, order.number), Hold(MARTA, order.number), Show(MARTA, indications=(indication,))):
        with refused(Reason.NOT_FOUND):
            bench.do(command)
    with refused(Reason.NOT_AUTHORISED):
        bench.enter("DUNA", BUY, M, 99)
    with refused(Reason.NOT_AUTHORISED):
        bench.register(buyer="DUNA")


def test_a_negotiated_trade_is_confirmed_to_both_clients_and_its_key_books_once(bench):
    bench.register(key="row 1", value_date=FORWARD)
    copies = {each.to.firm: each.trade for each in bench.told(TradeCaptured)}
    assert (copies["ALBA"].buyer.settlement_bic, copies["BRIO"].seller.member) == ("BRIOESMMXXX", "ALBA")
    bench.restart("2026-12-22T10:00")
    with refused(Reason.DUPLICATE, "booked on 2026-12-21"):
        bench.register(key="row 1")
    with refused(Reason.PARTY):
        bench.register(buyer="ALBA")


def test_the_desk_trades_from_8_to_18_unless_the_hours_are_extended():
    bench = CimdBench(clock="2026-12-21T07:59")
    with refused(Reason.MARKET_CLOSED):
        bench.register()
    bench.move_to("08:00")
    order = bench.order("ALBA", BUY, M, 100)
    bench.do(SetHours(MARKET, date(2026, 12, 22), time(8), time(19)))
    bench.move_to("18:00")
    assert bench.current(order).status is OrderStatus.EXPIRED
    bench.move_to("2026-12-22T18:30")
    assert bench.register().deal.trade_date == date(2026, 12, 22)


@pytest.mark.parametrize(
    ("stop", "start"), [(Halt("BOND"), Resume("BOND")), (HaltMarket(MARKET, "force majeure"), HaltMarket(MARKET, ""))]
)
def test_a_suspension_or_an_interruption_stops_all_that_the_desk_could_trade(bench, stop, start):
    match = Match(MARTA, (bench.order("ALBA", BUY, M, 100).number, bench.enter("BRIO", SELL, M, 100, held=True).number))
    bench.do(stop)
    for attempt in (bench.register, bench.call, lambda: bench.do(match), lambda: indicate(bench)):
        with refused(Reason.MARKET_CLOSED):
            attempt()
    bench.do(start), bench.do(match)
    assert len(bench.trades) == 1


def test_an_order_for_another_value_date_lasts_for_the_day(bench):
    forward = SpecialTerms(value_date=date(2027, 1, 15))
    with refused(Reason.UNSUPPORTED, "lasts for the day"):
        bench.order("ALBA", BUY, M, 99, special_terms=forward, expire_date=date(2026, 12, 22))
    order = bench.order("ALBA", BUY, M, 99, special_terms=forward, expire_date=date(2026, 12, 21))
    bench.move_to("18:00")
    assert bench.current(order).status is OrderStatus.EXPIRED


def test_an_order_for_same_day_value_leaves_the_book_at_the_cut_off():
    bench = CimdBench(rules=replace(CIMD, same_day_cut_off=time(14)))
    order = bench.enter("ALBA", BUY, M, 99, value_date=date(2026, 12, 21))
    for clock, status in (("14:00", OrderStatus.OPEN), ("14:00:01", OrderStatus.CANCELLED)):
        bench.restart(clock)
        assert bench.current(order).status is status


def test_a_held_order_falls_when_the_band_leaves_it_behind(bench):
    order = bench.enter("ALBA", BUY, M, 108, held=True)
    bench.do(SetBand("BOND", width=Decimal(5)))
    assert bench.current(order).status is OrderStatus.CANCELLED


def test_an_order_that_is_to_be_held_is_refused_while_an_auction_would_match_it(bench):
    bench.call(price=100)
    bench.enter("ALBA", BUY, M, None)
    with refused(Reason.MARKET_CLOSED, "in an auction"):
        bench.enter("BRIO", SELL, M, None, held=True)


def test_same_day_value_lasts_as_long_as_an_extended_session(bench):
    today = date(2026, 12, 21)
    order = bench.enter("CIMA", BUY, M, 99, value_date=today)
    bench.do(SetHours(MARKET, today, time(8), time(19, 30)))
    bench.move_to("19:29")
    assert bench.register(value_date=today).deal.value_date == today
    assert bench.current(order).status is OrderStatus.OPEN

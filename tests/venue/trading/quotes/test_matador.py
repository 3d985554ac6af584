from datetime import date, time

from tests.venue.support import BUY, MARKET, SELL, bond, px, refused, trader
from tests.venue.trading.quotes.support import TEN, M, maker, matador
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.breach import Breach
from venue.model.market_control import SetHours, WaiveSpread
from venue.model.order import Change, OrderStatus
from venue.model.order_commands import OrderChanged
from venue.model.quoting import NilReport, ScreenChanged
from venue.model.rfq import Echo
from venue.model.special_terms import SpecialTerms
from venue.trading.quotes.screens import best


def test_a_matador_quote_is_a_makers_two_sided_of_100_million_pesetas_and_at_most_a_point_wide():
    bench = matador()
    with refused(Reason.NOT_AUTHORISED):
        bench.propose("CIMA")
    with refused(Reason.UNSUPPORTED):
        bench.propose("ALBA", indicative=True)
    with refused(Reason.PRICE, "both"):
        bench.propose("ALBA", offer=None)
    with refused(Reason.QUANTITY):
        bench.propose("ALBA", size=599_000)
    with refused(Reason.PRICE, "at most 1 apart"):
        bench.propose("ALBA", 99.5, 100.5001)
    bench.propose("ALBA", 99.5125, 100.5125, 600_000)
    assert bench.depth(SELL) == [(px(100.5125), 600_000, 1)]


def test_supervision_suspends_the_maximum_spread_and_restores_it():
    bench = matador()
    bench.do(WaiveSpread(MARKET))
    assert "suspended" in bench.news("CIMA")
    bench.restart()
    bench.propose("ALBA", 95, 105)
    bench.do(WaiveSpread(MARKET, False))
    with refused(Reason.PRICE):
        bench.propose("BRIO", 95, 105)


def test_the_matador_screen_names_the_makers_of_the_best_prices_and_follows_their_proposals():
    bench = matador()
    bench.propose("ALBA", 99.9, 100.2)
    bench.propose("BRIO", 99.8, 100.1)
    bench.take("CIMA", BUY, M)
    bench.restart()
    screens = bench.venue.trading.screens
    bid, offer = (best(bench.listing(), screens.of("BOND"), side) for side in (BUY, SELL))
    assert (bid.firm, offer.firm, offer.offer_size) == ("ALBA", "BRIO", 9 * M) and screens.may_see("FARO", bid)
    bench.withdraw("ALBA")
    assert [(event.entry.bid, event.entry.offer) for event in bench.told(ScreenChanged)] == [(None, None)]
    bench.move_to("17:30")
    assert screens.of("BOND") == []


def test_a_matador_trade_names_both_parties_and_settles_in_seven_business_days():
    bench = matador()
    bench.propose("ALBA")
    bench.take("CIMA", BUY, M)
    fills = bench.told(OrderChanged, change=Change.FILLED)
    assert {fill.order.member: fill.counterparty.member for fill in fills} == {"CIMA": "ALBA", "ALBA": "CIMA"}
    assert fills[0].counterparty.account == "" and fills[0].deal.value_date == date(2026, 12, 31)


def test_makers_quote_the_compulsory_issues_and_a_lead_manager_its_own_for_six_weeks():
    new = bond("NEW", issue_date=date(2026, 11, 10), lead_manager="BRIO")
    bench = matador(bond("BOND", category="compulsory"), new)
    bench.propose("ALBA")
    bench.move_to("17:30")
    assert bench.breaches(Breach.QUOTING) == [("BRIO", "BOND"), ("BRIO", "NEW")]
    bench.move_to("2026-12-22T09:00")
    assert bench.compliance("BRIO", "NEW") is None


def test_a_maker_that_has_had_a_price_owes_one_in_return_and_may_not_decline():
    bench = matador()
    bench.quote("BRIO", bench.request("ALBA", "BRIO"))
    bench.restart()
    returned = bench.request("BRIO", "ALBA")
    with refused(Reason.NOT_AUTHORISED, "return price"):
        bench.decline("ALBA", returned)
    bench.quote("ALBA", returned)
    for asker, asked in (("ALBA", "BRIO"), ("BRIO", "ALBA")):  # the two are even
        bench.decline(asked, bench.request(asker, asked))
    bench.move_to("17:30")
    assert bench.breaches(Breach.RETURN_PRICE) == []


def test_the_maker_that_takes_a_standing_price_owes_the_return_and_silence_is_a_breach():
    bench = matador()
    bench.propose("ALBA", 99, 99.5)
    bench.propose("ALBA", 99.9, 100.3)
    bench.propose("BRIO")
    bench.propose("ALBA", 100.1, 100.3)
    bench.request("BRIO", "ALBA")
    bench.request("ALBA", "BRIO")
    bench.restart("17:30")
    assert bench.breaches(Breach.RETURN_PRICE) == [("ALBA", "BOND")]


def test_no_return_price_is_owed_by_or_to_a_member_that_is_no_maker():
    bench = matador()
    bench.quote("ALBA", bench.request("CIMA", "ALBA"))
    assert bench.decline("CIMA", bench.request("ALBA", "CIMA"))


def timed(bench, price=100, until="11:00", firm="CIMA", quantity=3 * M):
    return bench.order(firm, BUY, quantity, price, special_terms=SpecialTerms(expire_time=bench.time(until)))


def test_a_timed_order_goes_to_every_maker_until_it_is_filled_or_its_time_ends():
    bench = matador(maker("DUNA"))
    with refused(Reason.UNSUPPORTED):
        timed(bench, firm="ALBA")
    with refused(Reason.OTHER, "later today"):
        timed(bench, until="10:00")
    order = timed(bench)
    asked = bench.asked()
    assert {firm: each.counterparty for firm, each in asked.items()} == dict.fromkeys(("ALBA", "BRIO", "DUNA"), "CIMA")
    bench.decline("DUNA", asked["DUNA"].request_id)
    bench.accept("BRIO", asked["BRIO"].request_id, echo=Echo(quantity=M))
    bench.restart("10:59:59")
    assert (bench.current(order).leaves, bench.depth(BUY)) == (2 * M, [])
    bench.restart("11:00")
    assert bench.current(order).status is OrderStatus.EXPIRED and bench.deals() == [("BRIO", "CIMA", M, px(100))]


def test_a_proposal_fills_the_timed_orders_that_it_reaches_by_price_and_then_time():
    bench = matador()
    for firm, price in (("CIMA", 100.1), ("CIMA", 100), ("DUNA", 100.2), ("DUNA", None)):
        timed(bench, price, firm=firm, quantity=M if price else 2 * M)
    bench.propose("ALBA")
    assert bench.deals() == [
        ("ALBA", firm, size, px(100.1)) for firm, size in (("DUNA", 2 * M), ("DUNA", M), ("CIMA", M))
    ]
    assert bench.depth(SELL) == [(px(100.1), TEN - 4 * M, 1)]


def test_a_timed_order_can_be_cancelled_until_it_is_filled():
    bench = matador()
    order = timed(bench)
    request = bench.asked()["ALBA"].request_id
    bench.cancel(order)
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", request)


def test_a_timed_order_keeps_its_time_when_the_close_is_put_off():
    bench = matador()
    order = timed(bench, until="17:45")
    bench.do(SetHours(MARKET, date(2026, 12, 21), time(9), time(18)))
    bench.move_to("17:45")
    assert bench.current(order).status is OrderStatus.EXPIRED


def test_each_maker_accounts_for_every_period_by_a_trade_or_a_nil_report():
    bench = matador(maker("DUNA"))
    with refused(Reason.NOT_AUTHORISED):
        bench.do(NilReport(trader("CIMA")))
    bench.propose("ALBA")
    bench.take("CIMA", BUY, M)
    bench.move_to("12:15")
    bench.do(NilReport(trader("BRIO")))
    bench.propose("DUNA", offer=100)
    bench.take("CIMA", BUY, M)  # after noon, so it belongs to tomorrow
    bench.restart("12:30")
    assert bench.breaches(Breach.NIL_REPORT) == [("DUNA", "")]
    bench.restart("2026-12-22T12:30")
    assert bench.breaches(Breach.NIL_REPORT) == [("ALBA", ""), ("BRIO", ""), ("DUNA", "")]


def test_a_cancelled_trade_accounts_for_no_period():
    bench = matador(maker("DUNA"))
    for firm, trades in (("ALBA", 1), ("BRIO", 2), ("DUNA", 1)):
        for _ in range(trades):
            bench.propose(firm, size=M)
            bench.take("CIMA", BUY, M)
        bench.restart()
        bench.do(CancelTrade(bench.trades[-1].deal.number, "an error"))
    bench.do(NilReport(trader("DUNA")))
    bench.restart("12:30")
    assert bench.breaches(Breach.NIL_REPORT) == [("ALBA", "")]


def test_the_last_published_matador_trade_that_stands_makes_the_close():
    bench = matador()

    def trade(price):
        bench.propose("ALBA", price - 0.5, price)
        bench.take("CIMA", BUY, M, price)
        return bench.trades[-1].deal.number

    trade(100.5), trade(101)
    wrong = trade(109)
    bench.move_to("12:10")
    trade(102)  # for tomorrow's publication
    bench.restart("17:29")
    bench.do(CancelTrade(wrong, "an error"))
    assert bench.listing().reference == px(100)
    bench.restart("17:30")
    assert bench.listing().close == px(101)
    bench.restart("2026-12-22T17:29")
    assert bench.listing().reference == px(101)
    bench.move_to("2026-12-24T10:00")
    assert (bench.listing().reference, bench.listing("LIQUID").reference) == (px(102), px(100))


def test_a_timed_order_cannot_last_into_another_day():
    bench = matador()
    with refused(Reason.OTHER, "later today"):
        bench.order("CIMA", BUY, M, 100, special_terms=SpecialTerms(expire_time=bench.time("2026-12-22T00:00")))


def test_a_matador_close_follows_its_trade_on_a_later_day():
    bench = matador()
    for offer in (100.1, 100.3):
        bench.propose("ALBA", offer=offer)
        bench.take("CIMA", BUY, price=offer)
    bench.restart("2026-12-23T10:00")
    bench.do(CancelTrade(2, "in error"))
    assert (bench.listing().close, bench.listing().reference) == (px(100.1), px(100.1))

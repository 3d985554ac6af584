"""CIMD 6: calling an auction, its orders, and the two kinds."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.support import BUY, LIS_POST, SELL, px, refused
from tests.venue.trading.quotes.support import blind, dealer, matador, medip
from tests.venue.trading.voice.support import FIRMS, MARTA, CimdBench, M, client
from venue.common.refusal import Reason
from venue.market.depth import shown_depth
from venue.model.amendment import CancelTrade
from venue.model.auction import AuctionKind, CancelAuction, OpenAuction
from venue.model.messages import Announcement
from venue.model.order import OrderStatus, TimeInForce
from venue.model.publication import Release
from venue.model.supervision import Halt
from venue.model.voice import Match, Remove
from venue.reference.participant import SelfTrade
from venue.rulebooks.cimd import CIMD
from venue.rulebooks.send import SEND


def test_an_auction_is_announced_to_every_participant_with_its_terms():
    bench = CimdBench(rules=replace(CIMD, interposed_instructions="at CIMDESM0XXX, account 1"))
    bench.call(price=100.25, starts_at=bench.time("10:15"), minimum=2 * M, multiple=M)
    for firm in FIRMS:
        assert bench.news(firm).splitlines() == [
            "Fixed-price auction from 10:15:00 to 10:30:00",
            "Price 100.25",
            "Minimum 2000000, in multiples of 1000000",
            "Value date 2026-12-23",
            "Settlement against CIMD at CIMDESM0XXX, account 1",
        ]
    bench.restart("10:14:59")
    assert bench.listing().phase == "trading"
    bench.move_to("10:15")
    assert bench.listing().phase == "auction"


def test_an_auction_is_held_within_the_hours_one_at_a_time_and_on_sound_terms(bench):
    for until in ("09:59", "18:01", "2026-12-22T10:30"):
        with refused(Reason.MARKET_CLOSED):
            bench.call(until=until)
    with refused(Reason.PRICE):
        bench.do(OpenAuction("BOND", AuctionKind.FIXED, bench.time("10:30")))
    with refused(Reason.QUANTITY):
        bench.call(multiple=1500)
    bench.call(until="18:00")
    with refused(Reason.DUPLICATE):
        bench.call()
    bench.order("ALBA", BUY, M, 100), bench.order("BRIO", SELL, M, 100)
    bench.move_to("18:00")
    assert bench.standing() == [("ALBA", "BRIO", M, px(100))]


def test_an_auction_order_in_a_liquid_instrument_is_large_in_scale(bench):
    bench.call("LIQUID"), bench.call("BOND")
    with refused(Reason.QUANTITY, str(LIS_POST)):
        bench.order("ALBA", BUY, LIS_POST - 1000, 100, "LIQUID")
    assert bench.order("ALBA", BUY, LIS_POST, 100, "LIQUID").leaves == LIS_POST
    assert bench.order("ALBA", BUY, 1000, 100).leaves == 1000


def test_each_order_meets_the_minimum_and_the_multiple_by_itself(bench):
    bench.call(minimum=2 * M, multiple=M)
    first = bench.order("ALBA", BUY, 2 * M, 100)
    for quantity in (M, 2 * M + 1000):
        with refused(Reason.QUANTITY):
            bench.order("ALBA", BUY, quantity, 100)
    with refused(Reason.QUANTITY):
        bench.replace(first, M)


@pytest.mark.parametrize(
    ("symbol", "allowed", "too_fine"),
    [("BOND", 100.01, 100.005), ("SHORT", 100.001, 100.0005), ("BILL", 2.501, 2.5005)],
)
def test_auction_prices_have_two_decimals_from_five_years_and_three_below_and_in_bills(
    bench, symbol, allowed, too_fine
):
    bench.call(symbol)
    assert bench.order("ALBA", BUY, M, allowed, symbol).price == px(allowed)
    with refused(Reason.PRICE):
        bench.order("ALBA", BUY, M, too_fine, symbol)


def test_an_auction_takes_no_conditions_and_a_fixed_price_one_no_limit(bench):
    bench.call(), bench.call("STATE", 100)
    for terms in ({"time_in_force": TimeInForce.IMMEDIATE_OR_CANCEL}, {"expire_date": date(2026, 12, 22)}):
        with refused(Reason.UNSUPPORTED):
            bench.order("ALBA", BUY, M, 100, **terms)
    with refused(Reason.UNSUPPORTED, "a side and a volume only"):
        bench.order("ALBA", BUY, M, 100, "STATE")


def test_orders_are_changed_and_withdrawn_until_the_end(bench):
    bench.call()
    raised, lowered, gone = (bench.order(firm, BUY, 2 * M, 100) for firm in ("ALBA", "BRIO", "CIMA"))
    bench.replace(raised, 3 * M), bench.replace(lowered, M), bench.cancel(gone)
    bench.order("DUNA", SELL, 2 * M, 100)
    bench.move_to("10:30")
    assert bench.standing() == [("BRIO", "DUNA", M, px(100)), ("ALBA", "DUNA", M, px(100))]


def test_a_fixed_price_auction_matches_at_once_in_time_order_and_hides_its_volumes(bench):
    bench.call(price=100.25)
    bench.order("ALBA", BUY, 2 * M, None)
    second = bench.order("BRIO", BUY, 5 * M, None)
    assert bench.screen() == [[], []]
    bench.restart()
    bench.order("CIMA", SELL, 3 * M, None)
    assert bench.standing() == [("ALBA", "CIMA", 2 * M, px(100.25)), ("BRIO", "CIMA", M, px(100.25))]
    assert (bench.news(), bench.prints(), bench.screen()) == ("Orders cross at 100.25.", [], [[], []])
    assert bench.current(second).leaves == 4 * M
    bench.move_to("10:30")
    assert bench.current(second).status is OrderStatus.CANCELLED and bench.news() == "The auction is over: ended."


def test_the_desk_enters_and_cancels_auction_orders_for_its_clients_but_cannot_match_them(bench):
    bench.call(price=100)
    order = bench.enter("ALBA", BUY, 2 * M, None)
    bench.enter("BRIO", SELL, M, None)
    bench.do(Remove(MARTA, order.number))
    assert bench.standing() == [("ALBA", "BRIO", M, px(100))] and not bench.listing().orders()
    bench.call("STATE")
    both = bench.enter("ALBA", BUY, M, 100, "STATE"), bench.enter("BRIO", SELL, M, 100, "STATE")
    with refused(Reason.MARKET_CLOSED, "algorithm"):
        bench.do(Match(MARTA, tuple(order.number for order in both)))


def test_the_operator_cancels_an_auction_before_it_starts_or_with_its_live_orders(bench):
    bench.call(price=100, starts_at=bench.time("10:15"))
    bench.do(CancelAuction("BOND"))
    assert "cancelled by the operator" in bench.news()
    bench.move_to("10:20")
    assert bench.listing().phase == "trading"
    bench.call(price=100, until="11:00")
    order = bench.order("ALBA", BUY, 2 * M, None)
    bench.order("BRIO", SELL, M, None)
    bench.move_to("10:45")  # past the end of the first
    bench.do(CancelAuction("BOND", "the price is stale"))
    assert "the price is stale" in bench.news() and bench.current(order).status is OrderStatus.CANCELLED
    assert bench.standing() == [("ALBA", "BRIO", M, px(100))]


def test_the_call_shows_the_best_bid_and_offer_until_there_is_a_price_and_then_only_that(bench):
    bench.call()
    for firm, side, quantity, price in (("ALBA", BUY, 2, 99.9), ("BRIO", BUY, 9, 99.8), ("CIMA", SELL, 3, 100.1)):
        bench.order(firm, side, quantity * M, price)
    assert bench.screen() == [[(px(99.9), 2 * M)], [(px(100.1), 3 * M)]]
    bench.order("DUNA", BUY, M, 100.1)
    assert bench.screen() == [[(px(100.1), M)]] * 2 and not bench.trades


def test_an_auction_publishes_nothing_of_its_orders(bench):
    bench.call("LIQUID")
    bench.order("ALBA", BUY, LIS_POST, 100, "LIQUID"), bench.order("BRIO", SELL, LIS_POST, 100, "LIQUID")
    bench.move_to("10:30")
    assert bench.trades and not bench.prints() and not bench.noted("pre-trade")


def test_market_orders_are_served_first_then_better_limits_then_the_earliest_at_the_price(bench):
    bench.call()
    for firm, price in (("ALBA", 100), ("BRIO", 100), ("CIMA", 100.1), ("DUNA", None)):
        bench.order(firm, BUY, 2 * M, price)
    bench.order("EBRO", SELL, 5 * M, 100)
    bench.move_to("10:30")
    assert [deal[:3] for deal in bench.standing()] == [
        ("DUNA", "EBRO", 2 * M),
        ("CIMA", "EBRO", 2 * M),
        ("ALBA", "EBRO", M),
    ]
    assert bench.news() == "The auction is over: resolved at 100, for 5000000." and not bench.listing().orders()


def test_a_void_auction_cancels_its_orders(bench):
    bench.call()
    orders = bench.order("ALBA", BUY, M, 101), bench.order("BRIO", SELL, M, 100.5)  # the last price is 100
    bench.move_to("10:30")
    assert "void" in bench.news() and {bench.current(order).status for order in orders} == {OrderStatus.CANCELLED}


@pytest.mark.parametrize("restarts", [False, True])
def test_the_last_price_counts_a_deferred_trade_only_once_it_is_public(bench, restarts):
    bench.register(price=100.9)
    for day, prices in (("2026-12-23", []), ("2026-12-24", [px(101)])):
        (bench.restart if restarts else bench.move_to)(f"{day}T10:00")
        bench.call()
        bench.order("ALBA", BUY, M, 101), bench.order("BRIO", SELL, M, 100.5)
        assert [price for price, _, _ in shown_depth(bench.listing(), SELL, 1)] == (prices or [px(100.5)])
        bench.move_to("10:30")
        assert [trade[-1] for trade in bench.standing()[1:]] == prices


def test_an_auction_may_have_another_value_date(bench):
    bench.call(price=100, value_date=date(2026, 12, 28))
    bench.order("ALBA", BUY, M, None), bench.order("BRIO", SELL, M, None)
    assert bench.trades[0].deal.value_date == date(2026, 12, 28)


def test_each_side_of_an_auction_trade_knows_only_the_interposed_counterparty(bench):
    bench.call(price=100)
    bench.order("ALBA", BUY, M, None), bench.order("BRIO", SELL, M, None)
    [trade] = bench.trades
    assert (trade.seen_by("ALBA").seller.member, trade.seen_by("BRIO").buyer.member) == ("CIMD", "CIMD")
    assert "BRIO" not in repr(bench.heard_by("ALBA")) and "ALBA" not in repr(bench.heard_by("BRIO"))


def test_voice_orders_wait_out_an_auction(bench):
    bid, offer = bench.order("ALBA", BUY, M, 99), bench.order("BRIO", SELL, M, 101)
    bench.call()
    bench.order("CIMA", SELL, M, 99), bench.replace(offer, price=98)
    assert not bench.trades
    bench.move_to("10:30")
    assert bench.standing() == [("ALBA", "BRIO", M, bid.price)] and not bench.trades[0].deal.interposed


def test_a_forward_bid_on_top_does_not_keep_the_rest_crossed_after_an_auction(bench):
    bench.enter("CIMA", BUY, M, 100, value_date=date(2027, 1, 15))
    bid, offer = bench.order("ALBA", BUY, M, 99), bench.order("BRIO", SELL, M, 101)
    bench.call()
    bench.replace(offer, price=98)
    bench.move_to("10:30")
    assert bench.standing() == [("ALBA", "BRIO", M, bid.price)]


def test_a_halt_stops_orders_and_cancels_an_auction_that_ends_during_it(bench):
    bench.call()
    bench.order("ALBA", BUY, M, 100), bench.order("BRIO", SELL, M, 100)
    bench.do(Halt("BOND"))
    with refused(Reason.MARKET_CLOSED):
        bench.order("CIMA", BUY, M, 100)
    bench.move_to("10:30")
    assert "halted" in bench.news() and not bench.trades and not bench.listing().orders()


@pytest.mark.parametrize(("fixed", "limit"), [(100, None), (None, 100)])
@pytest.mark.parametrize(("setting", "left"), [(SelfTrade.CANCEL_INCOMING, BUY), (SelfTrade.CANCEL_RESTING, SELL)])
def test_self_trade_prevention_holds_in_auctions(fixed, limit, setting, left):
    bench = CimdBench(client("ALBA", self_trade=setting))
    bench.call(price=fixed)
    bench.order("ALBA", BUY, M, limit), bench.order("ALBA", SELL, M, limit)
    assert [order.side for order in bench.listing().orders()] == [left] and not bench.trades
    if limit:
        bench.order("ALBA", left.opposite, M, 101 if left is BUY else 99)
        assert len(bench.listing().orders()) == 2


def call(bench, **terms):
    return bench.do(OpenAuction("BOND", AuctionKind.VARIABLE, bench.time("10:30"), **terms))


@pytest.mark.parametrize("make", [medip, matador])
def test_a_market_in_which_every_trade_needs_a_proposal_holds_no_auction(make):
    """MEDIP 21.1, AIAF 39.2."""
    with refused(Reason.UNSUPPORTED, "holds no auctions"):
        call(make())


def test_an_auction_adds_to_its_markets_rules_and_only_those_who_may_see_the_book_hear_of_it():
    """AIAF 10.4, 13.7, 16.2 and 36.1 d."""
    bench = blind(dealer("DUNA"))
    call(bench, minimum=1000)
    assert {each.to.firm for each in bench.told(Announcement)} == {"ALBA", "BRIO", "CIMA"}
    for firm, quantity, price, reason in (
        ("DUNA", M, 100, Reason.NOT_AUTHORISED),
        ("ALBA", 599_000, 100, Reason.QUANTITY),
        ("ALBA", M, 115, Reason.PRICE_OUTSIDE_BAND),
    ):
        with refused(reason):
            bench.order(firm, BUY, quantity, price)
    bench.order("ALBA", BUY, M, 100), bench.order("BRIO", SELL, M, 100)
    bench.move_to("10:30")
    assert bench.trades and not bench.heard_by("DUNA") and not bench.heard_by("FARO")


def test_a_limit_that_only_a_price_outside_the_band_could_meet_does_not_void_the_auction():
    """At 80 the market sell would meet the most volume, but the band starts at 90."""
    bench = CimdBench(rules=SEND)
    bench.call()
    bench.order("ALBA", SELL, 5 * M, None), bench.order("BRIO", BUY, M, 100), bench.order("CIMA", BUY, 4 * M, 80)
    bench.move_to("10:30")
    assert bench.standing() == [("BRIO", "ALBA", M, px(100))]


def test_a_fixed_price_auctions_trades_show_in_no_print_or_statistic_until_its_announced_end():
    """CIMD 6.2.1, in a market that would publish them at once."""
    bench = CimdBench(rules=SEND)
    bench.call(price=101)
    bench.order("ALBA", SELL, 3 * M, None)
    for size in (M, 2 * M):
        bench.order("BRIO", BUY, size, None)
        assert not bench.prints()
    bench.do(CancelTrade(1, "in error"))
    assert not bench.prints()
    bench.do(CancelAuction("BOND"))
    bench.restart("10:29:59")
    assert not bench.prints() and bench.listing().state.statistics.trades == 0
    bench.restart("10:30")
    assert bench.prints() == [(Release.NEW, px(101), 2 * M)] and bench.listing().state.statistics.volume == 2 * M
    bench.move_to("17:30")
    assert bench.listing().close == px(101)

"""AIAF 27 to 35 and 43 to 47, which run beside either system."""

from dataclasses import replace
from datetime import date

import pytest

from tests.venue.support import BUY, MARKET, SELL, member, px, refused, trader
from tests.venue.trading.quotes.support import M, QuoteBench, blind, dealer, matador
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade
from venue.model.auction import AuctionKind, OpenAuction
from venue.model.bilateral import ReportTrade, Terms
from venue.model.breach import Breach
from venue.model.publication import Release, free_print
from venue.model.quoting import RequestClientBid, WaiveObligations, Waiver
from venue.model.rfq import Echo, Quote, QuotePublished
from venue.model.trade import TradeType
from venue.model.voice import Reassign
from venue.rulebooks.aiaf import AIAF_BLIND
from venue.trading.quotes.screens import best


def post(bench, session, bid=99.9, offer=100.1, size=M):
    bench.propose(session, bid, offer, size, indicative=True)


def test_the_standard_screen_names_the_best_quoters_binds_nobody_and_clears_at_the_close():
    bench = blind(dealer("DUNA"))
    post(bench, "ALBA", 99.8, 100.1)
    bench.move_to("10:01")
    post(bench, "DUNA", 100.2, 100.3)
    post(bench, "BRIO", None, 100.1)
    bench.restart()
    entries = bench.venue.trading.screens.of("BOND")
    assert [best(bench.listing(), entries, side).firm for side in (BUY, SELL)] == ["DUNA", "ALBA"]
    assert bench.take("CIMA", BUY, M).filled == 0
    bench.move_to("17:30")
    assert bench.venue.trading.screens.of("BOND") == []


def test_a_screen_entry_has_two_decimals_and_25_million_pesetas_unless_it_is_a_bid_for_clients():
    bench = blind()
    with refused(Reason.PRICE, "0.01"):
        post(bench, "ALBA", 99.905)
    with refused(Reason.QUANTITY, "150000"):
        post(bench, "ALBA", size=149_000)
    with refused(Reason.UNSUPPORTED, "indicative"):
        bench.propose("ALBA")
    post(bench, "ALBA", size=150_000)
    post(bench, "BRIO", offer=None, size=1000)
    assert [(each.bid_size, each.offer_size) for each in bench.venue.trading.screens.of("BOND")] == [
        (150_000, 150_000),
        (1000, 0),
    ]


def test_a_broker_sees_only_its_own_page_and_an_outsider_none():
    bench = blind(member("DUNA", markets={}))
    post(bench, "ALBA")
    post(bench, "FARO")
    screens = bench.venue.trading.screens
    seen = {
        firm: [each.firm for each in screens.of("BOND") if screens.may_see(firm, each)]
        for firm in bench.directory.participants
    }
    assert (seen["BRIO"], seen["FARO"], seen["DUNA"]) == (["ALBA", "FARO"], ["FARO"], [])


def test_a_proposal_to_another_member_is_accepted_electronically_for_the_next_business_day():
    bench = blind()
    trade = bench.accept("ALBA", bench.quote("BRIO", bench.request("ALBA", "BRIO", quantity=M)))
    assert trade.deal.value_date == date(2026, 12, 22) and trade.seen_by("ALBA").seller.member == "BRIO"


def test_a_report_is_confirmed_on_its_day_and_amended_until_the_next_business_day():
    bench, later = blind(), date(2026, 12, 30)
    number = bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO", value_date=later)).deal.number
    unanswered = bench.report("ALBA", "ALBA", "BRIO")
    bench.move_to("2026-12-22T10:00")
    with refused(Reason.NOT_FOUND):
        bench.agree("BRIO", unanswered)
    correction = bench.report("BRIO", "ALBA", "BRIO", price=101, type=TradeType.CORRECTION, amends=number)
    assert bench.agree("ALBA", correction).deal.price == px(101)
    bench.move_to("2026-12-23T10:00")
    with refused(Reason.TOO_LATE):
        bench.report("BRIO", "ALBA", "BRIO", price=101, type=TradeType.REVERSAL, amends=number)


def buy_from_client(bench, firm="ALBA", client="C1", **more):
    terms = Terms("BOND", 1000, px(100), firm, firm, **more)
    bench.do(ReportTrade(trader(firm), bench.own_id(), terms, seller_client=client))
    return bench.trades[-1]


def test_a_member_reports_its_trade_with_a_client_alone_and_in_any_size():
    trade = buy_from_client(blind())
    assert (trade.seller.client, trade.buyer.client, trade.seen_by("BRIO").seller.client) == ("C1", "", "")


def ask(bench, client="C1", quantity=150_000, firm="ALBA"):
    bench.do(RequestClientBid(firm, client, "BOND", quantity))
    return bench.asked()[firm]


@pytest.mark.parametrize(
    ("answer", "breach"),
    [
        (lambda bench, request: None, True),
        (lambda bench, request: bench.do(Quote(trader("ALBA"), "Q", request, px(99))), False),
        (lambda bench, request: buy_from_client(bench), False),
        (lambda bench, request: buy_from_client(bench, client="C2"), True),
        (lambda bench, request: buy_from_client(bench, trade_date=date(2026, 12, 18)), True),
        (lambda bench, request: post(bench, "ALBA", offer=None, size=150_000), False),
        (lambda bench, request: post(bench, "ALBA", bid=None), True),
        (lambda bench, request: bench.do(WaiveObligations(Waiver(MARKET, "", "", date(2026, 12, 21), ""))), False),
    ],
)
def test_a_member_must_bid_for_a_clients_small_holding_by_the_close(answer, breach):
    bench = blind()
    request = ask(bench).request_id
    with refused(Reason.NOT_FOUND):
        bench.do(Quote(trader("BRIO"), "Q", request, px(99)))
    bench.restart()
    answer(bench, request)
    bench.restart("17:30")
    assert bench.breaches(Breach.CLIENT_BID) == [("ALBA", "BOND")] * breach


@pytest.mark.parametrize(
    ("besides", "breach"),
    [
        (lambda bench, request: None, True),
        (lambda bench, request: buy_from_client(bench, trade_date=date(2026, 12, 18)), True),
        (lambda bench, request: buy_from_client(bench), False),
        (lambda bench, request: bench.do(Quote(trader("ALBA"), "Q", request, px(99))), False),
    ],
)
def test_a_purchase_answers_a_client_only_if_it_follows_the_request_and_stands(besides, breach):
    bench = blind()
    buy_from_client(bench)
    request = ask(bench).request_id
    cancelled = buy_from_client(bench)
    besides(bench, request)
    bench.restart()
    bench.do(CancelTrade(cancelled.deal.number, "in error"))
    bench.restart("17:30")
    assert bench.breaches(Breach.CLIENT_BID) == [("ALBA", "BOND")] * breach


@pytest.mark.parametrize(
    ("echo", "reason"),
    [
        (Echo("BILL"), Reason.UNKNOWN_INSTRUMENT),
        (Echo(quantity=1000), Reason.QUANTITY),
        (Echo(value_date=date(2028, 1, 4)), Reason.OTHER),
    ],
)
def test_a_bid_for_a_client_is_on_the_terms_of_its_request(echo, reason):
    bench = blind()
    with refused(reason):
        bench.do(Quote(trader("ALBA"), "Q", ask(bench).request_id, px(99), echo=echo))


def test_a_clients_requests_add_up_and_above_25_million_pesetas_the_member_is_free():
    bench = blind(open_requests=3)
    assert "must" in ask(bench, quantity=100_000).text
    bench.restart()
    assert "may" in ask(bench, quantity=51_000).text and "must" in ask(bench, "C2").text
    with refused(Reason.LIMIT):
        ask(bench)
    assert "must" in ask(bench, firm="BRIO").text
    bench.move_to("2026-12-22T10:00")
    assert bench.breaches(Breach.CLIENT_BID) == [("ALBA", "BOND"), ("BRIO", "BOND")] and "must" in ask(bench).text


@pytest.mark.parametrize(("made", "due"), [("12:00:00", "2026-12-21"), ("12:00:01", "2026-12-22")])
def test_trades_from_noon_to_noon_are_published_at_half_past_twelve(made, due):
    bench = matador(clock=f"2026-12-21T{made}")
    bench.propose("ALBA")
    bench.take("CIMA", BUY, M)
    assert bench.prints() == []
    buy_from_client(bench)
    bench.restart(f"{due}T12:29:59")
    assert bench.prints() == []
    bench.move_to("12:30")
    assert bench.prints() == [(Release.NEW, px(100.1), M), (Release.NEW, px(100), 1000)]


def test_members_see_a_blind_brokers_trade_at_once_and_the_public_at_half_past_twelve():
    bench = blind()
    deal = bench.cross(M).deal
    assert bench.prints() == [(Release.NEW, px(100), M)] and "ALBA" not in repr(bench.heard_by("BRIO"))
    assert [bool(free_print(deal, bench.market, bench.time(at))) for at in ("12:29:59", "12:30")] == [False, True]


@pytest.mark.parametrize(("reported", "late"), [("12:30:00", False), ("12:30:01", True)])
def test_a_trade_that_is_reported_after_its_deadline_registers_as_a_breach(reported, late):
    bench = blind(clock=f"2026-12-21T{reported}")
    buy_from_client(bench, agreed_at=bench.time("11:59"))
    assert len(bench.deals()) == 1 and bench.breaches(Breach.LATE_REPORT) == [("ALBA", "BOND")] * late


def test_a_price_between_two_members_is_not_public_before_the_daily_publication():
    bench = blind()
    bench.quote("BRIO", bench.request("ALBA", "BRIO", quantity=M))
    assert not bench.told(QuotePublished) and not bench.notes("quote")


@pytest.mark.parametrize(("ends", "published"), [("12:30", "2026-12-21T12:30"), ("13:00", "2026-12-22T12:30")])
def test_a_fixed_price_auctions_trades_go_out_with_the_first_publication_after_its_end(ends, published):
    bench = QuoteBench(rules=replace(AIAF_BLIND, live_book_trades=False))
    bench.do(OpenAuction("BOND", AuctionKind.FIXED, bench.time(ends), px(100)))
    bench.order("ALBA", SELL, M, None), bench.order("BRIO", BUY, M, None)
    assert bench.trades[0].deal.embargo == bench.time(published)
    bench.move_to(published)
    assert bench.prints() == [(Release.NEW, px(100), M)]


def test_a_trade_that_is_reassigned_after_its_publication_is_published_again():
    bench = QuoteBench(rules=replace(AIAF_BLIND, reassignment_minutes=60), clock="2026-12-21T11:50")
    bench.report("FARO", "ALBA", "BRIO", M)
    bench.move_to("12:40")
    bench.do(Reassign(1, BUY, "CIMA", "misheard"))
    assert bench.prints() == [(Release.CANCELLED, px(100), M), (Release.NEW, px(100), M)]
    assert not bench.venue.trading.register.publication.deferred.rows

"""The checks that hold however a trade arises or changes: who may trade, in which account, size and price."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.venue.support import BUY, CLIENTS, MARKET, OWN, SELL, Bench, bond, broker, member, px, refused
from tests.venue.trading.quotes.support import TEN, blind, dealer, medip
from tests.venue.trading.voice.support import SSTI_PRE, CimdBench, M
from venue.common.refusal import Reason
from venue.model.amendment import ChangeAccount, CorrectTrade
from venue.model.bilateral import Outcome, ReportNotice
from venue.model.market_control import Suspend
from venue.model.order import OrderStatus
from venue.model.quoting import RequestClientBid
from venue.model.rfq import News, RfqNotice
from venue.model.voice import Broker, Reassign, Show
from venue.reference.participant import Account, Capacity
from venue.rulebooks.cimd import CIMD
from venue.rulebooks.send import SEND

TODAY = date(2026, 12, 21)
OWN_ACCOUNT_ONLY = replace(SEND, own_account_only=True, reassignment_minutes=30)
INTO_A_CLIENT_ACCOUNT = {
    "order": lambda bench: bench.order("ALBA", BUY, 1000, 99, account=CLIENTS),
    "replacement": lambda bench: bench.replace(bench.order("ALBA", BUY, 1000, 99), account=CLIENTS),
    "request": lambda bench: bench.request("ALBA", "BRIO", account=CLIENTS),
    "quote": lambda bench: bench.quote("BRIO", bench.request("ALBA", "BRIO"), account=CLIENTS),
    "acceptance": lambda bench: bench.accept(
        "ALBA", bench.quote("BRIO", bench.request("ALBA", "BRIO")), account=CLIENTS
    ),
    "report": lambda bench: bench.report("ALBA", "ALBA", "BRIO", accounts=(CLIENTS, "")),
    "answer": lambda bench: bench.agree("BRIO", bench.report("ALBA", "ALBA", "BRIO"), CLIENTS),
    "change of account": lambda bench: bench.do(ChangeAccount(bench.cross().deal.number, BUY, CLIENTS)),
    "reassignment": lambda bench: bench.do(Reassign(bench.cross().deal.number, BUY, "CIMA", "misheard", CLIENTS)),
    "auction": lambda bench: (bench.call(), bench.order("ALBA", BUY, 1000, 99, account=CLIENTS)),
}


@pytest.mark.parametrize("way", INTO_A_CLIENT_ACCOUNT)
def test_no_way_leads_into_a_client_account_where_members_trade_for_themselves(way):
    with refused(Reason.ACCOUNT, "own account only"):
        INTO_A_CLIENT_ACCOUNT[way](CimdBench(rules=OWN_ACCOUNT_ONLY))


def test_an_order_falls_when_its_account_becomes_a_clients_in_such_a_market():
    bench = Bench(rules=OWN_ACCOUNT_ONLY)
    order = bench.order("ALBA", BUY, 1000, 99)
    bench.reconfigure(member("ALBA", accounts={OWN: Account(code=OWN, capacity=Capacity.CLIENTS)}))
    assert bench.current(order).status is OrderStatus.CANCELLED


def test_only_a_general_account_takes_a_ccv_from_an_order():
    """SEND Smart, Annex II. Any other account has its own, which an order may repeat."""
    named = Account(code=CLIENTS, capacity=Capacity.CLIENTS, holder_id="OLMO", ccv="OLMO-1")
    bench = Bench(member("ALBA", accounts={OWN: Account(code=OWN), CLIENTS: named}))
    for account in (OWN, CLIENTS):
        with refused(Reason.ACCOUNT, "general account"):
            bench.order("ALBA", BUY, 1000, 99, account=account, ccv="OTHER")
    order = bench.order("ALBA", BUY, 1000, 99, account=CLIENTS, ccv="OLMO-1")
    with refused(Reason.ACCOUNT, "general account"):
        bench.replace(order, ccv="OTHER")


def test_a_ccv_stays_behind_when_its_order_or_its_trade_moves_to_another_account(bench):
    order = bench.order("BRIO", BUY, 3000, 99, account=CLIENTS, ccv="CLIENT-7")
    assert bench.replace(order, 2000).ccv == "CLIENT-7"
    bench.order("ALBA", SELL, 1000, 99)
    assert bench.replace(order, account=OWN).ccv == ""
    assert bench.trades[0].buyer.ccv == "CLIENT-7"
    bench.do(ChangeAccount(1, BUY, OWN))
    assert bench.trades[0].buyer.ccv == ""


def test_a_medip_broker_enters_no_order_for_its_member():
    bench = medip()
    bench.propose("BRIO")
    with refused(Reason.NOT_AUTHORISED, "themselves"):
        bench.take("FARO", BUY, TEN, member="ALBA")


@pytest.mark.parametrize(
    ("make", "watchers"),
    [
        (Bench, {"ALBA", "BRIO", "CIMA", "DUNA", "FARO"}),  # SEND Smart 4.1: the book is public
        (medip, {"ALBA", "CIMA", "DUNA"}),  # 27.2: participants, which a broker is not
        (lambda: blind(dealer("DUNA")), {"ALBA", "CIMA"}),  # AIAF 16.2: the specialised members
    ],
)
def test_a_members_book_is_closed_to_the_suspended_and_to_those_who_may_not_use_it(make, watchers):
    bench = make()
    bench.do(Suspend(MARKET, "BRIO", TODAY))
    firms = bench.venue.context.firms.by_code
    assert {code for code, firm in firms.items() if firm.may_see_book(bench.market)} == watchers


def test_a_member_that_is_no_longer_specialised_loses_its_positions_and_the_remainder_that_it_was_offered():
    bench = blind()
    resting = bench.order("ALBA", SELL, M, 100.5)
    bench.order("ALBA", SELL, M, 100)
    bench.order("BRIO", BUY, 3 * M, 100)
    bench.reconfigure(dealer("ALBA"))
    assert bench.current(resting).status is OrderStatus.CANCELLED
    assert bench.depth(BUY) == [(px(100), 2 * M, 1)]


def test_a_suspended_firm_is_sent_no_request_or_report_and_the_refusal_does_not_say_why():
    bench = blind()
    bench.do(Suspend(MARKET, "BRIO", TODAY))
    for attempt in (
        lambda: bench.request("ALBA", "BRIO"),
        lambda: bench.report("ALBA", "ALBA", "BRIO"),
        lambda: bench.do(RequestClientBid("BRIO", "a client", "BOND", 1000)),
    ):
        with refused(Reason.PARTY, "BRIO is not a member of HOME"):
            attempt()


def test_the_desk_shows_nothing_to_a_suspended_firm():
    bench = CimdBench()
    order = bench.order("ALBA", BUY, M, 99)
    bench.do(Suspend(MARKET, "BRIO", TODAY))
    with refused(Reason.PARTY, "not a member"):
        bench.do(Show(Broker("marta", "the client asked"), (order.number,), to=("BRIO",)))


def test_a_suspension_ends_the_requests_and_reports_that_wait_for_the_firm(bench):
    request = bench.request("ALBA", "BRIO", "CIMA")
    quote = bench.quote("BRIO", request)
    bench.report("ALBA", "ALBA", "BRIO")
    bench.do(Suspend(MARKET, "BRIO", TODAY))
    assert {notice.to.firm for notice in bench.told(ReportNotice, outcome=Outcome.WITHDRAWN)} == {"ALBA", "BRIO"}
    assert [notice.to.firm for notice in bench.told(RfqNotice, news=News.ENDED)] == ["BRIO"]
    assert "suspended" not in repr(bench.heard_by("ALBA"))
    with refused(Reason.NOT_FOUND):
        bench.accept("ALBA", quote)
    bench.accept("ALBA", bench.quote("CIMA", request))
    assert not bench.heard_by("BRIO")


def test_what_a_firm_agreed_earlier_is_held_to_its_limit_of_now_and_the_other_side_does_not_learn_it(bench):
    quote = bench.quote("BRIO", bench.request("ALBA", "BRIO", quantity=9000))
    report = bench.report("BRIO", "BRIO", "ALBA", 9000)
    bench.reconfigure(member("BRIO", max_order_quantity=7000))
    for attempt in (lambda: bench.accept("ALBA", quote), lambda: bench.agree("ALBA", report)):
        with refused(Reason.NOT_AUTHORISED, "the seller may not make this trade now"):
            attempt()


def test_a_brokers_report_is_held_to_the_brokers_limit_of_now_too(bench):
    report = bench.report("FARO", "ALBA", "CIMA", 9000)
    bench.reconfigure(broker("FARO", "ALBA", max_order_quantity=7000))
    with refused(Reason.NOT_AUTHORISED, "the seller may not"):
        bench.agree("CIMA", report)


def test_the_ssti_holds_for_a_request_and_a_correction_as_for_a_voice_order():
    """CIMD 5.1."""
    bench = CimdBench(rules=replace(CIMD, rfq_mic="CIMD"))
    bench.register(SSTI_PRE, symbol="LIQUID")
    for attempt in (
        lambda: bench.request("ALBA", "BRIO", quantity=SSTI_PRE - 1000, symbol="LIQUID"),
        lambda: bench.do(CorrectTrade(1, "misheard", quantity=SSTI_PRE - 1000)),
    ):
        with refused(Reason.QUANTITY, f"minimum size in LIQUID is {SSTI_PRE}"):
            attempt()


def test_a_proposal_is_held_to_the_off_market_check_as_a_position_is():
    """At 93 a 3% bond with nine years to run yields 3.9%, and at 91 it yields 4.2%."""
    bench = medip(bond("BOND"), off_market_basis_points=Decimal(100))
    with refused(Reason.PRICE_OUTSIDE_BAND, "off the market"):
        bench.propose("ALBA", 90, 91)
    bench.propose("ALBA", 90, 93)
    assert bench.depth(SELL) == [(px(93), TEN, 1)]

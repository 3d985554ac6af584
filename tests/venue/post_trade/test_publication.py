"""SEND Smart 4.1 and 4.4."""

from datetime import date

import pytest

from tests.venue.support import CLIENTS, LIS_POST, OWN, SSTI_POST, Bench, bond, px, refused
from venue.common.refusal import Reason
from venue.model.amendment import CancelTrade, CorrectTrade
from venue.model.messages import Public
from venue.model.publication import Release
from venue.model.statistics import Statistics
from venue.model.trade import BuyBack


def deferred(bench, quantity=7000, symbol="BOND", accounts=(OWN, OWN)):
    return bench.report("FARO", "ALBA", "BRIO", quantity, 105, symbol, accounts, deferred=True)


def test_a_trade_is_published_at_once_unless_deferral_is_asked_for(bench):
    for make in (
        lambda: bench.cross(LIS_POST),
        lambda: bench.report("ALBA", "ALBA", "ALBA", LIS_POST),
        lambda: bench.accept("BRIO", bench.request("ALBA", "BRIO", quantity=LIS_POST, price=100, firm=True)),
    ):
        make()
        assert bench.prints() == [(Release.NEW, px(100), LIS_POST)]


@pytest.mark.parametrize(
    ("symbol", "quantity", "accounts", "flag"),
    [
        ("BOND", 1000, (CLIENTS, CLIENTS), "ILQD"),
        ("LIQUID", SSTI_POST, (OWN, OWN), "SIZE"),
        ("LIQUID", LIS_POST - 1000, (OWN, OWN), "SIZE"),
        ("LIQUID", LIS_POST, (OWN, OWN), "LRGS"),
        ("LIQUID", LIS_POST, (CLIENTS, CLIENTS), "LRGS"),
    ],
)
def test_each_ground_for_deferral_has_its_flag(bench, symbol, quantity, accounts, flag):
    assert deferred(bench, quantity, symbol, accounts).deal.deferral.flag == flag


@pytest.mark.parametrize(
    ("quantity", "accounts"), [(SSTI_POST - 1000, (OWN, OWN)), (SSTI_POST, (CLIENTS, OWN)), (SSTI_POST, (OWN, CLIENTS))]
)
def test_a_deferral_without_a_ground_refuses_the_trade(bench, quantity, accounts):
    with refused(Reason.OTHER, "can be deferred only"):
        deferred(bench, quantity, "LIQUID", accounts)


def test_the_size_deferral_needs_the_answering_side_on_its_own_account_too(bench):
    alleged = bench.report("ALBA", "ALBA", "BRIO", SSTI_POST, symbol="LIQUID", deferred=True)
    request = bench.request("ALBA", "BRIO", quantity=SSTI_POST, symbol="LIQUID", deferred=True)
    with refused(Reason.OTHER, "own accounts"):
        bench.agree("BRIO", alleged, CLIENTS)
    with refused(Reason.OTHER, "own accounts"):
        bench.quote("BRIO", request, account=CLIENTS)
    assert bench.agree("BRIO", alleged).deal.deferral.flag == "SIZE"
    assert bench.accept("ALBA", bench.quote("BRIO", request)).deal.deferral.flag == "SIZE"


def test_only_an_issue_that_matures_after_28_days_can_be_deferred():
    bench = Bench(bond("SHORT", maturity_date=date(2027, 1, 18)), bond("BOND", maturity_date=date(2027, 1, 19)))
    assert deferred(bench).deal.deferral
    with refused(Reason.OTHER, "mature after 2027-01-18"):
        deferred(bench, symbol="SHORT")


@pytest.mark.parametrize("step", [Bench.move_to, Bench.restart])
def test_the_price_comes_out_after_two_business_days_and_the_volume_after_28_days_each_once(step):
    bench = Bench(clock="2026-12-23T10:00")
    deferred(bench)
    for clock, prints in (
        ("2026-12-28T17:29:59", []),
        ("2026-12-28T17:30", [(Release.NEW, px(105), None)]),
        ("2027-01-20T17:29:59", []),
        ("2027-01-20T17:30", [(Release.CHANGED, px(105), 7000)]),
        ("2027-03-01T10:00", []),
    ):
        step(bench, clock)
        assert bench.prints() == prints
    assert not bench.venue.trading.register.publication.deferred.rows


def test_releases_that_fell_due_while_the_venue_was_down_come_out_in_order(bench):
    deferred(bench)
    bench.restart("2027-02-01T10:00")
    assert bench.prints() == [(Release.NEW, px(105), None), (Release.CHANGED, px(105), 7000)]


@pytest.mark.parametrize("mode", ["bilateral", "rfq"])
def test_a_deferred_trade_shows_in_no_public_event_or_statistic_and_makes_its_close_only_once_published(bench, mode):
    if mode == "rfq":
        bench.accept("BRIO", bench.request("ALBA", "BRIO", price=105, firm=True, deferred=True))
    else:
        deferred(bench)
    assert (bench.told(Public), bench.listing().state.statistics) == ([], Statistics())
    bench.cross(price=101)
    bench.do(CancelTrade(2, "the search for the last price must pass over the deferred trade"))
    assert bench.listing().state.statistics == Statistics(first_number=2)
    for clock, close in (("2026-12-22T10:00", 100), ("2026-12-23T17:29", 100), ("2026-12-24T10:00", 105)):
        bench.restart(clock)
        assert (bench.listing().reference, bench.listing().close) == (px(close), px(close))
        assert not bench.listing().state.statistics.trades


def test_amending_a_deferred_trade_shows_no_more_than_is_due(bench):
    bench.report("ALBA", "ALBA", "ALBA", 7000, deferred=True, value_date=date(2027, 1, 8))
    bench.do(CorrectTrade(1, "in error", px(101)))
    assert not bench.prints()
    bench.move_to("2026-12-24T10:00")
    assert bench.prints() == [(Release.NEW, px(101), None)]
    bench.do(CancelTrade(1, "in error"))
    assert bench.prints() == [(Release.CANCELLED, px(101), None)]
    bench.restart("2027-02-01T10:00")
    assert not bench.prints()


def test_a_sell_buy_back_is_published_with_its_volume_and_without_a_price(bench):
    """SEND Smart 5: only outright trades have prices."""
    bench.report("ALBA", "ALBA", "ALBA", 5000, 150, buy_back=BuyBack(7500_00, date(2027, 1, 22), 7510_00))
    assert bench.prints() == [(Release.NEW, None, 5000)]


def test_a_correction_of_a_volume_that_is_still_deferred_is_not_announced(bench):
    bench.report("ALBA", "ALBA", "ALBA", 5000, deferred=True, value_date=date(2027, 2, 1))
    bench.move_to("2026-12-28T10:00")
    bench.do(CorrectTrade(1, "in error", quantity=3000))
    assert bench.prints() == []
    bench.move_to("2027-01-18T17:30")
    assert bench.prints() == [(Release.CHANGED, px(100), 3000)]

"""A corporate action reaches all that names the share, and a holiday all that falls on it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.venue.clearing.support import BONO, IBEX, POWER, RIOS, VELA, Cleared, euros, holder_of, margin
from tests.venue.derivatives.support import EXPIRY_DAY, FEBRUARY, JANUARY, deliveries, holdings
from tests.venue.support import BUY, MARKET, OWN, SELL, px, refused
from venue.common.refusal import Reason
from venue.model.clearing import commands as c
from venue.model.clearing.adjustments import Action, CorporateAction
from venue.model.clearing.derivatives import PriceKind
from venue.model.clearing.position import Cash
from venue.model.clearing.records import CASH, CollateralAccount, Purpose
from venue.reference.market import Market
from venue.reference.underlying import Group

MONDAY, TUESDAY, WEDNESDAY = (date(2026, 12, day) for day in (21, 22, 23))
POT = CollateralAccount("CIMA", Purpose.POSITION, Group.FINANCIAL, OWN)


@pytest.fixture
def bench():
    """CIMA has pledged 1,001 VELA, and ALBA is to get 500 from BRIO on Wednesday, at 23. They close at 24."""
    bench = Cleared(*(replace(each, haircut=Decimal(25)) for each in (VELA, RIOS)))
    bench.do(c.MoveCollateral(POT, 1001, "VELA"))
    bench.trade("ALBA", "BRIO", 5, 1, "CVELA23F7")
    bench.do(c.InstructExercise(None, holder_of("ALBA"), "CVELA23F7", 5))
    bench.close("RIOS", 8)
    return bench


def announce(bench, action, *terms, effective=TUESDAY, **more):
    bench.do(c.AnnounceAction(CorporateAction("VELA", action, effective, *terms, **more)))


def pledged(bench):
    return bench.house.collateral.of_member("CIMA")[0].assets


@pytest.mark.parametrize(
    ("action", "terms", "assets", "delivery"),
    [
        (Action.SPLIT, (1, 2), {"VELA": 2002}, ("VELA", 1000, 11_500)),
        (Action.CONSOLIDATION, (10, 1), {"VELA": 100, CASH: euros(24)}, ("VELA", 50, 11_500)),
        (Action.BONUS_ISSUE, (3, 4), {"VELA": 1334, CASH: euros(12)}, ("VELA", 666, 11_500 - 12)),
        (Action.RIGHTS, (1, 0, px(2)), {"VELA": 1001, CASH: euros(2002)}, ("VELA", 500, 10_500)),
        (Action.MERGER, (1, 3, 0, "RIOS"), {"RIOS": 3003}, ("RIOS", 1500, 11_500)),
        (Action.TAKEOVER, (1, 2, px(8), "RIOS"), {"RIOS": 2002, CASH: euros(8008)}, ("RIOS", 1000, 7500)),
        (Action.TAKEOVER, (1, 0, px(24)), {CASH: euros(24_024)}, None),
    ],
)
def test_pledged_shares_and_pending_deliveries_keep_their_worth(bench, action, terms, assets, delivery):
    announce(bench, action, *terms)
    bench.close("VELA", 24)
    bench.end_day()
    bench.restart()
    assert (pledged(bench), bench.house.collateral.value(POT, haircuts=False)) == (assets, euros(24_024))
    if delivery:
        assert deliveries(bench, "ALBA") == [(delivery[0], WEDNESDAY, delivery[1], euros(delivery[2]))]
    assert margin(bench, "ALBA").value + bench.cash("ALBA").get(Cash.EXPIRY, 0) == euros(500)


def test_a_fail_follows_its_shares_into_a_merger(bench):
    bench.next_day(WEDNESDAY)
    bench.do(c.ReportFail(holder_of("BRIO"), bench.positions("BRIO")[0].contract, SELL))
    announce(bench, Action.MERGER, 1, 3, 0, "RIOS", effective=date(2026, 12, 24))
    bench.next_day()
    assert holdings(bench, "BRIO") == {"RIOS": -1500}
    bench.do(c.EndFail(next(iter(bench.house.deliveries.fails.rows))))
    assert holdings(bench, "BRIO") == {}


def test_while_an_action_waits_all_stays_on_the_old_terms_and_its_close_ends_the_halt_at_once(bench):
    announce(bench, Action.RIGHTS, amount=px(6))
    bench.price("VELA", 24, PriceKind.LAST)
    assert str(bench.house.end_of_day.lacks()[0]) == "VELA: enter the close of VELA on 2026-12-21"
    bench.next_day()
    bench.price("VELA", 18, PriceKind.LAST)
    assert bench.house.collateral.value(POT, haircuts=False) == euros(24_024)
    with refused(Reason.OTHER, "cannot move until"):
        bench.do(c.MoveCollateral(POT, -1, "VELA"))
    bench.price("VELA", 24, PriceKind.CLOSE, day=MONDAY)
    assert bench.house.collateral.value(POT, haircuts=False) == euros(24_024)
    assert bench.order("ALBA", BUY, 1, 18, "FVELAF7").leaves == 1


def test_an_expiry_that_waits_for_its_close_delivers_before_a_split_is_applied():
    bench = Cleared(VELA, clock=EXPIRY_DAY)
    bench.trade("ALBA", "BRIO", 1, 24, "FVELAF7")
    announce(bench, Action.SPLIT, 1, 2, effective=date(2027, 1, 18))
    bench.next_day()
    bench.price("VELA", 24, PriceKind.CLOSE, day=JANUARY)
    assert deliveries(bench, "ALBA") == [("VELA", date(2027, 1, 20), 200, euros(2400))]


def test_a_dividend_that_was_announced_for_an_old_share_is_restated(bench):
    bench.price("VELA", 0.2, PriceKind.DIVIDEND, day=MONDAY)
    bench.price("VELA", 1, PriceKind.DIVIDEND, day=date(2027, 6, 1))
    announce(bench, Action.SPLIT, 1, 2)
    bench.next_day()
    future = bench.terms("FVELAZ7D")
    assert bench.house.underlyings.state("VELA").dividends == {MONDAY: px(0.2), date(2027, 6, 1): px(0.5)}
    assert bench.house.valuation.dividends(future) == px(0.6)
    bench.price("VELA", 0.55, PriceKind.DIVIDEND, day=date(2027, 6, 1))
    assert bench.house.valuation.dividends(future) == px(0.65)


def test_what_rounding_gives_an_option_is_taken_back_in_cash():
    bench = Cleared(VELA)
    bench.trade("ALBA", "BRIO", 1000, 2.1, "CVELA22F7")
    announce(bench, Action.CONSOLIDATION, 40, 1)  # two and a half shares become three
    bench.end_day()
    assert bench.cash("ALBA")[Cash.ROUNDING] == -euros(1000 * 0.5 * 84)


def with_holidays(bench, *days):
    markets = {MARKET: Market(MARKET, replace(bench.market.rules, holidays=days))}
    bench.directory = replace(bench.directory, markets=markets)
    bench.restart()


def test_a_holiday_that_is_added_moves_the_expiries_on_it_and_one_that_is_removed_moves_them_back():
    bench, symbols = Cleared(IBEX, BONO, POWER), ("FIBXG7", "CIBX12000G7", "FB10H7", "FBASE-2027M02")
    listed, before = bench.symbols(), [bench.terms(each) for each in symbols]
    bench.trade("ALBA", "BRIO", 1, 12000, "FIBXG7")
    with_holidays(bench, FEBRUARY, date(2027, 3, 10), date(2027, 1, 29))
    moved = [date(2027, 2, 18), date(2027, 2, 18), date(2027, 3, 11), date(2027, 1, 28)]
    assert ([bench.terms(each).expiry for each in symbols], sorted(bench.symbols())) == (moved, sorted(listed))
    with_holidays(bench)
    assert [bench.terms(each) for each in symbols] == before


def test_nothing_falls_due_on_a_new_holiday(bench):
    bench.next_day()
    bench.trade("ALBA", "BRIO", 1, 1, "CVELA23F7")
    bench.end_day()
    with_holidays(bench, WEDNESDAY)
    thursday = bench.time("2026-12-24T10:00")
    assert (bench.house.payments.open_of("ALBA")[-1].due, bench.house.calls.daily.rows["ALBA"].due) == (
        thursday,
        thursday,
    )
